"""A problem as one table, with the options that read it back."""

from pathlib import Path

from ..._model.numbers import exact_text
from ..._model.problem import Problem
from ..building.rules import is_rule
from ..files.csv_writer import write_csv
from ..options import ModelOptions, Note
from ..shell import command_line
from .followers.known import stored_follower
from .risks import stored_risks
from .table_draft import TableDraft


def write_table(problem: Problem, path: Path, note: Note) -> None:
    table = TableDraft(path, problem.space)
    id_column = table.add("id", problem.ids)
    options = stored_follower(problem).add_columns(problem, table)
    options |= stored_risks(problem).add_columns(table)
    reading = ModelOptions(
        id=id_column,
        sources=_sources(problem, table),
        where=problem.space.constraints,
        budget=exact_text(problem.budget),
        penalty=None if problem.penalty is None else exact_text(problem.penalty),
        keep_rank=problem.keep_rank,
        **options,
    )
    write_csv(path, list(table.columns), zip(*table.columns.values(), strict=True))
    if problem.target is not None:
        note(f"the table does not hold the target {exact_text(problem.target)}")
    note(f"read the table with: {command_line(reading.arguments())}")


def _sources(problem: Problem, table: TableDraft) -> str | None:
    network, sources = problem.network, problem.follower.sources
    if network is None or not sources:
        return None
    table.require_links(network)
    names = ",".join(network.nodes[node] for node in sources)
    if is_rule(names):
        table.refuse("sources whose names look like a rule")
    return names
