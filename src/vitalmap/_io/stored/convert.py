"""Writing a problem as an instance file, a table, or an instance for mstisolver."""

import os
from dataclasses import replace
from pathlib import Path

from ..._errors import InputError
from ..._model.exact import Point
from ..._model.numbers import TOO_LONG, too_long
from ..._model.problem import Problem
from ..files.atomic import replacing
from ..options import Note
from .followers.known import stored_follower
from .instance import instance_text
from .msti_file import write_msti
from .table_file import write_table


def write_problem(problem: Problem, path: str | os.PathLike[str], point: Point | None, note: Note) -> None:
    """Write in the format that the suffix names. With a point, the weights are fixed there."""
    writers = {".json": _write_json, ".csv": write_table, ".tsv": write_table, ".msti": write_msti}
    write = writers.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    write(problem if point is None else _fixed(problem, point), Path(path), note)


def _fixed(problem: Problem, point: Point) -> Problem:
    fixed = problem.fixed(point)
    quantities = [*fixed.follower.element_quantities.values(), *fixed.follower.node_quantities.values()]
    if any(too_long(row[0]) for rows in quantities for row in rows if row):
        raise InputError(f"{stored_follower(problem).quantity_noun} at this point is too long: {TOO_LONG}")
    if not (formula := problem.description.formula) or not point:
        return fixed
    return replace(
        fixed, description=replace(problem.description, formula=f"{formula} at {problem.space.text(point)}")
    )


def _write_json(problem: Problem, path: Path, note: Note) -> None:
    """One element to a line, so that people can read and edit the file."""
    with replacing(path) as stream:
        # A file's name may hold a lone surrogate, whose escape is JSON's too.
        stream.write((instance_text(problem, readable=True) + "\n").encode(errors="backslashreplace"))
