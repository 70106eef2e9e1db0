"""`vitalmap inspect`."""

import shlex
from argparse import Namespace

from .._io.survey import Column, survey
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Linear, Partition
from .._model.numbers import exact_text
from .._reports import text
from .._reports.captions import rounded
from .console import note
from .model_arguments import model_options


def run(arguments: Namespace) -> int:
    found = survey(arguments.files, model_options(arguments), note)
    matroid, budget = found.matroid, 2 if found.budget is None else found.budget
    facts, may_cut = [("Format", found.format), ("Elements", f"{found.elements:,}")], False
    if isinstance(matroid, Graphic):
        graph = Connectivity(matroid)
        may_cut = graph.edge_connectivity <= budget
        facts += [
            ("Nodes", f"{len(matroid.nodes):,}"),
            ("Components", f"{graph.components:,}"),
            ("Bridges", f"{len(graph.bridges):,}"),
            (
                "Edge connectivity",
                f"{graph.edge_connectivity:,}" + " (the least within a component)" * (graph.components > 1),
            ),
        ]
    elif isinstance(matroid, Partition) and matroid.names is not None:
        sizes = [len(members) for members in matroid.members()]
        facts.append(("Groups", f"{len(sizes):,}, of {min(sizes):,} to {max(sizes):,} elements"))
    elif isinstance(matroid, Linear):
        facts.append(("Rank", f"{matroid.rank:,}"))
    words = ["vitalmap", "solve", *arguments.files, *found.suggestion]
    if found.budget is None or arguments.budget is not None:
        words += ["--budget", exact_text(found.budget) if arguments.budget else "2"]
    if arguments.keep_rank or (may_cut and arguments.penalty is None):
        words.append("--keep-rank")
    columns = (
        text.columns([("Column", "Values", "Blanks"), *map(_column, found.columns)]) if found.columns else []
    )
    print(text.lines([*text.columns(facts), "", *columns, "", "Try:", f"  {shlex.join(words)}"]))
    return 0


def _column(column: Column) -> tuple[str, str, str]:
    values = f"{rounded(column.minimum)} to {rounded(column.maximum)}" if column.numeric else "text"
    return column.name, values, f"{column.blanks:,}"
