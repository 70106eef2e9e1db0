"""`vitalmap inspect`."""

from argparse import Namespace

from gmpy2 import mpq

from .._io.inspection.overview import Column, survey
from .._io.shell import command_line
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Linear, Matroid, Partition
from .._model.numbers import exact_text
from .._model.problem import Problem
from .._model.sparse import is_many
from .._model.wording import counted
from .._reports import text
from .._reports.captions import rounded
from .console import note
from .model_arguments import model_options


def run(arguments: Namespace) -> int:
    found = survey(arguments.files, model_options(arguments), note)
    problem, budget = found.problem, mpq(2) if found.budget is None else found.budget
    graph = Connectivity(found.matroid) if isinstance(found.matroid, Graphic) else None
    facts = [("Format", found.format), ("Elements", f"{found.elements:,}"), *_facts(found.matroid, graph)]
    lines = [*text.columns([*facts, *_model_facts(problem)]), ""]
    lines += [*text.columns(_columns("Column", found.columns)), ""]
    if found.node_columns:
        lines += [*text.columns(_columns("Node column", found.node_columns)), ""]
    print(text.lines(lines), flush=True)
    free = sum(low != high for low, high in problem.space.ranges)
    command = "cover" if is_many(free) else "solve"
    words, reasons = ["vitalmap", command, *arguments.files, *found.suggestion], list(found.reasons)
    spending = ["--budget", exact_text(budget)] * (found.budget is None or arguments.budget is not None)
    words += spending
    if found.budget is None:
        reasons.append(
            "--budget 2 is only a start: it allows removals that cost 2 in all, at 1 each without --cost"
        )
    if problem.keep_rank:
        words += ["--keep-rank"] * bool(arguments.keep_rank)
    elif (
        problem.penalty is None
        and problem.demand is None
        and budget
        and (cuts := _cuts(problem, budget, graph if problem.matroid is found.matroid else None))
    ):
        words.append("--keep-rank")
        reasons.append(
            f"--keep-rank rules out {cuts}, whose damage is infinite; --penalty W prices them instead"
        )
        if (
            graph
            and problem.risks.are_elements
            and not problem.sources
            and len(graph.bridges) == found.elements
        ):
            reasons.append("every edge is a bridge, so under --keep-rank nothing can be removed")
    for reason in reasons:
        note(reason)
    lines = ["Try:", f"  {command_line(words)}"]
    if found.for_demand:
        first = ["vitalmap", "worst", *arguments.files, *found.for_demand, *spending]
        lines[1:1] = [f"  {command_line(first)}", "Or, for the cheapest spanning tree:"]
    print(text.lines(lines))
    return 0


def _facts(matroid: Matroid | None, graph: Connectivity | None) -> list[tuple[str, str]]:
    if graph and isinstance(matroid, Graphic):
        within = " (the least within a component)" * (graph.components > 1)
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
    risks, facts = problem.risks, []
    if problem.sources:
        facts.append(("Sources", f"{len(problem.sources):,}"))
    if not risks.are_elements and not risks.are_nodes:
        alone = len(problem.lone_risks)
        facts.append(
            ("Risks", f"{len(risks) - alone:,}" + f", and {counted(alone, 'single element')}" * bool(alone))
        )
    if is_many(len(problem.space.names)):
        facts.append(("Parameters", f"{len(problem.space.names):,}"))
    return facts


def _cuts(problem: Problem, budget: mpq, graph: Connectivity | None) -> str:
    """The removals of so many elements that may lower the rank, in words; nothing if there are none."""
    matroid = problem.matroid
    if problem.sources:
        return "any losses that cut nodes off from all sources"
    if not problem.risks.are_elements:
        return "any losses that " + ("split the network" if problem.network else "lower the rank")
    if isinstance(matroid, Graphic):
        graph = graph or Connectivity(matroid)
        bridges = f", such as that of any of its {counted(len(graph.bridges), 'bridge')}" * bool(
            graph.bridges
        )
        return f"the losses that split the network{bridges}" * (graph.edge_connectivity <= budget)
    if isinstance(matroid, Partition):
        spare = min(
            len(members) - take for members, take in zip(matroid.members(), matroid.take, strict=True)
        )
        return "the losses that leave too few to take" * (spare < budget)
    return "any losses that lower the rank" * isinstance(matroid, Linear)


def _columns(heading: str, columns: list[Column]) -> list[tuple[str, str, str]]:
    return [(heading, "Values", "Blanks"), *map(_column, columns)] if columns else []


def _column(column: Column) -> tuple[str, str, str]:
    values = f"{rounded(column.minimum)} to {rounded(column.maximum)}" if column.numeric else "text"
    return column.name, values + f", and {column.strays}" * bool(column.strays), f"{column.blanks:,}"
