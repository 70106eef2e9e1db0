"""`vitalmap inspect`."""

import functools
from argparse import Namespace

from gmpy2 import mpq

from .._io.inspection.columns import Column
from .._io.inspection.cuts import ConnectivityOf, reasons_to_keep_rank
from .._io.inspection.known import follower_facts
from .._io.inspection.overview import Overview, survey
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


def run(arguments: Namespace) -> int:
    found = survey(arguments.files, model_options(arguments), note)
    connectivity = functools.cache(Connectivity)
    facts = [("Format", found.format), ("Elements", f"{found.elements:,}")]
    facts += _matroid_facts(found.matroid, connectivity)
    facts += follower_facts(found.problem)
    facts += _model_facts(found.problem)
    lines = [*text.columns(facts), "", *text.columns(_columns("Column", found.columns)), ""]
    if found.node_columns:
        lines += [*text.columns(_columns("Node column", found.node_columns)), ""]
    print(text.lines(lines), flush=True)
    _suggest(found, arguments, connectivity)
    return 0


def _suggest(found: Overview, arguments: Namespace, connectivity: ConnectivityOf) -> None:
    """Print the commands to try, after a note for each option that they add."""
    reasons = list(found.reasons)
    usual = 1 if found.is_for_routes and found.elements > _MANY_ROADS else 2
    budget = mpq(usual) if found.budget is None else found.budget
    is_stored_budget = found.budget is not None and arguments.budget is None
    spending = [] if is_stored_budget else ["--budget", exact_text(budget)]
    if found.budget is None:
        reasons.append(
            f"--budget {usual} is only a start: it allows removals that cost {usual} in all, "
            "at 1 each without --cost"
        )

    def command(options: list[str], problem: Problem) -> str:
        free = sum(low != high for low, high in problem.space.ranges)
        words = ["vitalmap", "cover" if is_many(free) else "solve", *arguments.files, *options, *spending]
        against_cuts = reasons_to_keep_rank(problem, budget, connectivity)
        if against_cuts or arguments.keep_rank:
            words.append("--keep-rank")
        reasons.extend(against_cuts)
        return f"  {command_line(words)}"

    lines = ["Try:"]
    if found.for_demand:
        worst = ["vitalmap", "worst", *arguments.files, *found.for_demand, *spending]
        other = "shortest routes" if found.is_for_routes else "the cheapest spanning tree"
        lines += [f"  {command_line(worst)}", f"Or, for {other}:"]
    if found.for_amounts:
        lines += [command(*found.for_amounts), "Or, without quantities and posts:"]
    lines.append(command(found.suggestion, found.problem))
    for reason in reasons:
        note(reason)
    print(text.lines(lines))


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
