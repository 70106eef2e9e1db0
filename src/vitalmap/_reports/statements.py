"""What every report states about its problem: its size, its rules, its sources and what is proven."""

import math

from gmpy2 import mpq

from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted
from . import places
from .captions import plural, rounded
from .caveats import caveats, labelled, routine_notes, sentence, without_options
from .prose import Prose
from .subjects.known import subject_of


def facts(problem: Problem) -> list[str]:
    """The size of a problem and its rules."""
    subject = subject_of(problem)
    found = [
        counted(len(problem.ids), subject.term) + subject.extent(),
        f"budget {rounded(problem.budget, 20)}"
        + subject.risks.context(f", counted in {subject.risks.plural}"),
    ]
    if protected := sum(problem.risks.protected):
        found.append(f"{protected:,} protected")
    if problem.penalty is not None:
        found.append(subject.penalty_fact.format(rounded(problem.penalty, 20)))
    if problem.keep_rank:
        found.append(subject.no_cuts_fact)
    return found


def guarantee(solution: Solution, noun: str = "removal") -> str:
    """What the run proved."""
    problem, subject = solution.problem, subject_of(solution.problem)
    if solution.status == "cut":
        return budget_cuts(problem, " everywhere")
    where = "at every point, " if problem.space.polytope.dimension else ""
    if solution.guarantee >= 1:
        claim = f"Exact: {where}no {noun} does more damage than the one shown"
    else:
        measure = "damage" if solution.measure == "damage" else subject.total_measure
        reach = f"at least {_proven(solution)}% of the greatest {measure}"
        claim = f"Proven: {where}the {noun} shown reaches {reach}"
    if problem.keep_rank:
        claim += f", among those that {subject.cuts_not}"
    return f"Partial result, stopped early. {claim}." if solution.status == "partial" else f"{claim}."


def budget_cuts(problem: Problem, where: str) -> str:
    """What is proven if the budget buys a cut."""
    return f"The budget can {subject_of(problem).cut_term_infinitive}, so the damage is infinite{where}."


def _proven(solution: Solution) -> str:
    """In percent, rounded down: to one decimal, or as many as it takes to show that eps is met."""
    ratio, scale = solution.guarantee, 1000
    while scale < 10**18 and mpq(math.floor(ratio * scale), scale) < 1 - solution.eps <= ratio:
        scale *= 10
    return rounded(mpq(100 * math.floor(ratio * scale), scale), 20)


def provenance(problem: Problem) -> list[str]:
    """What was read and how, with every caveat and note."""
    return [*_reading(problem), *closing_notes(problem)]


def _reading(problem: Problem) -> list[str]:
    description, subject = problem.description, subject_of(problem)
    read = []
    if files := ", ".join(description.files):
        read.append(f"From {files}.")
    if formula := _formula(problem):
        read.append(f"{subject.formula_title}: {formula}.")
    return [*filter(None, [" ".join(read), subject.limits]), *map(labelled, caveats(description))]


def _formula(problem: Problem) -> str:
    return ", in ".join(filter(None, [problem.description.formula, problem.description.unit]))


def preamble(problem: Problem, heading: str) -> list[str]:
    """The first lines of a summary on a terminal."""
    return [*filter(None, [problem.description.title]), heading, *_reading(problem)]


def closing_notes(problem: Problem) -> list[str]:
    """The last lines of a summary on a terminal."""
    return list(map(labelled, routine_notes(problem.description)))


def page_caveats(problem: Problem) -> list[str]:
    """Those for the top of a page. The `background` has the routine notes."""
    return [sentence(without_options(caveat), problem.description) for caveat in caveats(problem.description)]


def background(prose: Prose, budgeted: bool) -> list[tuple[str, str]]:
    """What was read and assumed, as terms with their text, which has a line for each paragraph."""
    description, space = prose.problem.description, prose.problem.space
    ranges = [
        f"{name} = {rounded(low)}"
        if low == high
        else f"{name} from {rounded(low, 17)} to {rounded(high, 17)}"
        for name, (low, high) in zip(prose.problem.parameter_titles, space.ranges, strict=True)
    ]
    parameters = (
        "; ".join([*ranges, *space.constraints]) if space.has_vertices else places.ranges(prose.problem)
    )
    terms = {
        "Read from": ", ".join(description.files),
        prose.subject.formula_title: _formula(prose.problem),
        "Parameters": places.with_typed_names(prose.problem, parameters),
        "Rules": "; ".join(rules(prose, budgeted)[1:]),
        "Damage": prose.subject.definition(),
        "Notes on the data": "\n".join(sentence(note, description) for note in routine_notes(description)),
        "For a new run": "\n".join(
            sentence(caveat, description)
            for caveat in caveats(description)
            if without_options(caveat) != caveat
        ),
    }
    return [(term, text) for term, text in terms.items() if text]


def rules(prose: Prose, budgeted: bool = True) -> list[str]:
    """The size comes first. `budgeted` is false where the loss is given, so only a penalty bears on it."""
    problem, subject = prose.problem, prose.subject
    found = [counted(len(problem.ids), subject.noun) + subject.extent()]
    if budgeted:
        losses = plural(subject.loss_noun)
        if all(cost == 1 for cost in problem.risks.costs):
            is_mixed = not all(problem.risks.protected[risk] for risk in problem.lone_risks)
            singles = f" or single {subject.noun}s" if is_mixed else ""
            found.append(f"{losses} of up to {subject.risks.counted(int(problem.budget))}{singles}")
        else:
            found.append(f"{losses} whose removal costs add up to at most {rounded(problem.budget, 20)}")
        if protected := sum(problem.risks.protected):
            found.append(f"{subject.risks.counted(protected)} protected")
        if problem.keep_rank:
            found.append(f"only {losses} that {subject.cuts_not}")
    if problem.penalty is not None:
        found.append(subject.penalty_rule(problem.penalty))
    return found
