"""`vitalmap inspect`."""

from argparse import Namespace

from gmpy2 import mpq

from .._io.inspection.overview import Column, survey
from .._io.shell import command_line
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Linear, Matroid, Partition
from .._model.numbers import exact_text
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
    columns = [("Column", "Values", "Blanks"), *map(_column, found.columns)]
    print(
        text.lines([*text.columns(facts), "", *text.columns(columns if found.columns else []), ""]),
        flush=True,
    )
    words, reasons = ["vitalmap", "solve", *arguments.files, *found.suggestion], list(found.reasons)
    if found.budget is None or arguments.budget is not None:
        words += ["--budget", exact_text(budget)]
    if found.budget is None:
        reasons.append(
            "--budget 2 is only a start: it allows removals that cost 2 in all, at 1 each without --cost"
        )
    if problem.keep_rank:
        words += ["--keep-rank"] * bool(arguments.keep_rank)
    elif (
        problem.penalty is None
        and budget
        and (cuts := _cuts(problem.matroid, budget, graph if problem.matroid is found.matroid else None))
    ):
        words.append("--keep-rank")
        reasons.append(
            f"--keep-rank rules out {cuts}, whose damage is infinite; --penalty W prices them instead"
        )
        if graph and len(graph.bridges) == found.elements:
            reasons.append("every edge is a bridge, so under --keep-rank nothing can be removed")
    for reason in reasons:
        note(reason)
    print(text.lines(["Try:", f"  {command_line(words)}"]))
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


def _cuts(matroid: Matroid, budget: mpq, graph: Connectivity | None) -> str:
    """The removals of so many elements that may lower the rank, in words; nothing if there are none."""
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


def _column(column: Column) -> tuple[str, str, str]:
    values = f"{rounded(column.minimum)} to {rounded(column.maximum)}" if column.numeric else "text"
    return column.name, values + f", and {column.strays}" * bool(column.strays), f"{column.blanks:,}"
