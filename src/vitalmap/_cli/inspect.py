"""`vitalmap inspect`."""

import functools
from argparse import Namespace

from gmpy2 import mpq

from .._io.inspection.columns import Column
from .._io.inspection.cuts import ConnectivityOf, reasons_to_keep_rank
from .._io.inspection.known import follower_facts
from .._io.inspection.overview import ProposedModel, survey
from .._io.shell import command_line
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Linear, Matroid, Partition
from .._model.numbers import exact_text
from .._model.problem import Problem
from .._model.risks import SharedRisks
from .._model.sparse import is_many
from .._model.wording import counted
from .._reports import text
from .._reports.captions import rounded
from .console import note
from .model_arguments import model_options

_MANY_ROADS = 10_000
"""With more links, the suggested command closes only one. Pairs say more, but can then take minutes."""
_MOST_COMMANDS = 3
"""More would leave the user to choose among them before having seen any answer."""


def run(arguments: Namespace) -> int:
    found = survey(arguments.files, model_options(arguments), note)
    connectivity = functools.cache(Connectivity)
    facts = [("Format", found.format), ("Elements", f"{found.elements:,}")]
    facts += _matroid_facts(found.matroid, connectivity)
    if found.problem:
        facts += [*follower_facts(found.problem), *_model_facts(found.problem)]
    lines = [*text.columns(facts), "", *text.columns(_columns("Column", found.columns)), ""]
    if found.node_columns:
        lines += [*text.columns(_columns("Node column", found.node_columns)), ""]
    print(text.lines(lines), flush=True)
    reasons, lines = list(found.reasons), ["What is the file for?", *found.choices]
    for question, proposal in _questions(found.proposals):
        words, more = _command(question, proposal, found.budget, arguments, connectivity)
        reasons += more
        lines += [_purpose(question, proposal), f"  {command_line(words)}"]
    for reason in dict.fromkeys(reasons):
        note(reason)
    print(text.lines(lines))
    return 0


def _questions(proposals: list[ProposedModel]) -> list[tuple[str, ProposedModel]]:
    """The last question is `solve`, whose result the other commands take."""
    if not proposals:
        return []
    ordered = sorted(proposals[:_MOST_COMMANDS], key=lambda proposal: not proposal.is_aside)
    questions = [("worst", proposal) for proposal in ordered[:-1]] + [("solve", ordered[-1])]
    if len(questions) < _MOST_COMMANDS:
        likeliest = proposals[0]
        if likeliest.problem.space.free_count:
            return [("worst", likeliest), *questions] if likeliest is ordered[-1] else questions
        if set(likeliest.problem.risks.costs) == {1}:  # Otherwise a budget of 1 is not a single loss.
            questions.insert(0 if likeliest is ordered[-1] else 1, ("rank", likeliest))
    return questions


def _purpose(question: str, proposal: ProposedModel) -> str:
    opening = "To rank the single losses that" if question == "rank" else "To find which losses"
    where = ""
    if proposal.problem.space.free_count:
        where = " at each value of the parameters" if question == "solve" else " in the worst case"
    return f"{opening} {proposal.aim}{where}{proposal.condition}:"


def _command(
    question: str,
    proposal: ProposedModel,
    budget: mpq | None,
    arguments: Namespace,
    connectivity: ConnectivityOf,
) -> tuple[list[str], list[str]]:
    """Its words, and the reasons for the options that it adds. `budget` is the user's or the file's."""
    problem, reasons = proposal.problem, []
    if question == "solve" and is_many(problem.space.free_count):
        question = "cover"
    words = ["vitalmap", question, *proposal.files, *proposal.options]
    if question == "rank":
        budget = mpq(1)
        words += ["--top", "10", "--budget", "1"]
    elif budget is None:
        is_slow = proposal.is_for_routes and len(problem.ids) > _MANY_ROADS
        budget = mpq(1 if is_slow else 2)
        words += ["--budget", exact_text(budget)]
        reasons.append(
            "--budget is only a start: it says how many may be lost at once, or with --cost at what cost"
        )
    elif arguments.budget is not None:
        words += ["--budget", exact_text(budget)]
    against_cuts = reasons_to_keep_rank(problem, budget, connectivity)
    if against_cuts or arguments.keep_rank:
        words.append("--keep-rank")
    return words, reasons + against_cuts


def _matroid_facts(matroid: Matroid | None, connectivity: ConnectivityOf) -> list[tuple[str, str]]:
    if isinstance(matroid, Graphic):
        graph = connectivity(matroid)
        within = " (the least within a component)" if graph.components > 1 else ""
        return [
            ("Nodes", f"{len(matroid.nodes):,}"),
            ("Components", f"{graph.components:,}"),
            ("Bridges", f"{len(graph.bridges):,}"),
            ("Edge connectivity", f"{graph.edge_connectivity:,}{within}"),
        ]
    if isinstance(matroid, Partition) and matroid.names is not None:
        sizes = [len(members) for members in matroid.members()]
        return [("Groups", f"{len(sizes):,}, of {min(sizes):,} to {max(sizes):,} elements")]
    return [("Rank", f"{matroid.rank:,}")] if isinstance(matroid, Linear) else []


def _model_facts(problem: Problem) -> list[tuple[str, str]]:
    facts = []
    if sources := problem.follower.sources:
        facts.append(("Sources", f"{len(sources):,}"))
    if type(problem.risks) is SharedRisks:  # Elements and nodes have been counted already.
        alone = len(problem.lone_risks)
        beside = f", and {counted(alone, 'single element')}" if alone else ""
        facts.append(("Risks", f"{len(problem.risks) - alone:,}{beside}"))
    if is_many(len(problem.space.names)):
        facts.append(("Parameters", f"{len(problem.space.names):,}"))
    return facts


def _columns(heading: str, columns: list[Column]) -> list[tuple[str, str, str]]:
    return [(heading, "Values", "Blanks"), *map(_column, columns)] if columns else []


def _column(column: Column) -> tuple[str, str, str]:
    values = f"{rounded(column.minimum)} to {rounded(column.maximum)}" if column.numeric else "text"
    if column.strays:
        values += f", and {column.strays}"
    return column.name, values, f"{column.blanks:,}"
