"""A map's conclusion, and what every page says about its problem, in plain words."""

from collections.abc import Sequence

from gmpy2 import mpq

from .._analysis.bridges import Bridge
from .._damage.outcomes import Witness
from .._model.exact import Point
from .._model.matroids import Graphic, Partition
from .._model.numbering import Removal
from .._model.problem import Problem
from .._model.wording import counted
from . import captions
from .content import Finding, Row, Scene, Section
from .prose import Prose, series
from .study import Study

_LISTED_BRIDGES = 500


def conclusion(study: Study) -> list[Finding]:
    """The last finding says what is proven."""
    whole, prose, (strategy, worst) = study.whole, study.prose, study.worst
    proof = Finding("guarantee", "How sure", captions.guarantee(whole, "loss"), whole.status == "partial")
    if whole.status == "cut":
        proof = Finding("guarantee", "What next", captions.REMEDY, True)
    elif not any(whole.strategies) and not whole.problem.budget:
        return [Finding("worst", "No loss", f"The budget is 0, so this shows {prose.choice}."), proof]
    harmful = tuple(study.original(e) for e in worst.removal if e not in study.padding[strategy])
    is_exact = whole.status == "cut" or (whole.guarantee == 1 and all(span.exact for span in study.spans))
    story = f"No loss {'that is counted does' if is_exact else 'was found that does'} any damage."
    if harmful:
        baseline = study.prepared.baseline(worst.point)
        story = loss_story(prose, worst._replace(removal=harmful), baseline, study.has_map)
    return [Finding("worst", "Worst case" + " found" * (not is_exact), story), *_vital(study, harmful), proof]


def loss_story(prose: Prose, witness: Witness, baseline: mpq, varies: bool) -> str:
    """What one loss does."""
    point, removal, damage = witness
    losing, stranded = f"Losing {prose.listing(removal)}", _stranded(prose.problem, removal)
    if damage is None:
        return f"{losing} {stranded or 'leaves no complete choice'}, and nothing can make up for that."
    where = f", at {prose.place(point)}" if varies else ""
    adds = f"adds {prose.damage(damage, baseline)} to {prose.choice}"
    penalty = f" It {stranded}, which is priced by the penalty." if stranded else ""
    return f"{losing} {adds}{where}.{penalty}"


def _stranded(problem: Problem, removal: Removal) -> str:
    matroid, names = problem.matroid, problem.description.node_names
    if isinstance(matroid, Graphic):
        nodes = [names.get(node, node) for part in matroid.cut_off(removal) for node in part]
        return f"cuts off {counted(len(nodes), 'node')} ({series(nodes, 4)})" if nodes else ""
    if isinstance(matroid, Partition) and (short := matroid.cut_off(removal)):
        return f"leaves too few offers for {series([name for (name,) in short])}"
    return ""


def _vital(study: Study, named: Sequence[int]) -> list[Finding]:
    prose, ranking = study.prose, study.ranking
    always = [study.original(entry.element) for entry in ranking if entry.share == 1]
    if not study.has_map:
        if not (twins := [element for element in always if element not in named]):
            return []
        return [
            Finding(
                "vital",
                "Just as bad",
                f"Other losses that are at least as bad involve {prose.listing(twins)}.",
            )
        ]
    loss, points = ("a worst loss", "sampled point") if study.is_sampled else ("the loss shown", "point")
    if always:
        verb = "is" if len(always) == 1 else "are"
        text = f"{prose.listing(always)} {verb} part of {loss} at every {points}."
    elif ranking:
        first, share = prose.name(study.original(ranking[0].element)), captions.percent(ranking[0].share)
        text = f"None was found. Closest is {first}, part of {loss} at {share} of the {points}s."
    else:
        return []
    return [Finding("vital", "Vital throughout", text)]


def exclusion(prose: Prose, bridges: Sequence[Bridge]) -> list[Finding]:
    """What keeping the rank leaves out."""
    problem = prose.problem
    if not problem.keep_rank or not problem.budget:
        return []
    text = f"Any loss that {captions.cut_phrases(problem)[0]} is left out, however bad."
    if bridges:
        name = prose.name(bridges[0].element)
        count = f"any one of {counted(len(bridges), prose.noun)}" if len(bridges) > 1 else name
        text += f" That includes the loss of {count}, which nothing can replace."
        if len(bridges) > 1 and bridges[0].stranded > 1:
            text += f" Losing {name} would cut off the most: {bridges[0].stranded:,} nodes."
    return [Finding("excluded", "Not counted", text, True)]


def bridge_list(prose: Prose, bridges: Sequence[Bridge], point: Point) -> list[Section]:
    if not bridges:
        return []
    rows = [
        Row(
            [prose.name(b.element), *[f"{b.stranded:,}"] * prose.is_network, _cut_off(prose.problem, b)],
            prose.is_network * b.stranded / bridges[0].stranded,
            Scene("Not counted", point, [b.element]),
        )
        for b in bridges[:_LISTED_BRIDGES]
    ]
    title = f"Not counted: {counted(len(bridges), prose.noun)} that nothing can replace"
    header = ["Link", "Nodes", "Cuts off"] if prose.is_network else ["Offer", "Leaves short"]
    note = f"The first {len(rows)} are listed; `vitalmap rank --budget 1 -o FILE.csv` lists them all."
    return [Section("bridges", title, header, rows, note * (len(rows) < len(bridges)))]


def _cut_off(problem: Problem, bridge: Bridge) -> str:
    matroid, names = problem.matroid, problem.description.node_names
    if isinstance(matroid, Partition):
        return matroid.names[bridge.some[0]] if matroid.names else "the choice"
    assert isinstance(matroid, Graphic)
    nodes = (matroid.nodes[node] for node in bridge.some)
    return series([names.get(node, node) for node in nodes], 4, bridge.stranded)


def background(prose: Prose, budgeted: bool) -> list[tuple[str, str]]:
    """What was read and assumed, as terms with their text."""
    description, space = prose.problem.description, prose.problem.space
    ranges = [
        f"{name} = {captions.rounded(low)}"
        if low == high
        else f"{name} from {captions.rounded(low, 17)} to {captions.rounded(high, 17)}"
        for name, (low, high) in zip(space.names, space.ranges, strict=True)
    ]
    measured = (
        "the cheapest set of links that keeps the nodes connected" if prose.is_network else prose.choice
    )
    limits = " Traffic, flow and capacity count only as far as they are in the weight." * prose.is_network
    terms = {
        "Read from": ", ".join(description.files),
        "Weight": ", in ".join(filter(None, [description.formula, description.unit])),
        "Parameters": "; ".join([*ranges, *space.constraints]),
        "Rules": "; ".join(rules(prose, budgeted)),
        "Damage": f"How much more {measured} weighs after a loss than before.{limits}",
    }
    return [(term, text) for term, text in terms.items() if text]


def rules(prose: Prose, budgeted: bool = True) -> list[str]:
    """`budgeted` is false where the loss is given, so that only a penalty bears on it."""
    problem, found = prose.problem, []
    if budgeted:
        if all(cost == 1 for cost in problem.risks.costs):
            found.append(f"losses of up to {counted(int(problem.budget), prose.noun)}")
        else:
            found.append(
                f"losses whose removal costs add up to at most {captions.rounded(problem.budget, 20)}"
            )
        if protected := sum(problem.risks.protected):
            found.append(f"{counted(protected, prose.noun)} protected")
        if problem.keep_rank:
            found.append(f"only losses that {captions.cut_phrases(problem)[1]}")
    if problem.penalty is not None:
        found.append(f"a penalty of {prose.amount(problem.penalty)} can replace any {prose.noun}")
    return found
