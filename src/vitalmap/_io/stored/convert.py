"""Writing a problem as an instance file, a table, or an instance for mstisolver."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE, Point
from ..._model.expression import quoted
from ..._model.matroids import Graphic, Linear, Matroid, Partition
from ..._model.numbers import TOO_LONG, exact_text, too_long
from ..._model.problem import Problem
from ..._model.wording import listed
from ..files.atomic import replacing
from ..files.csv_writer import write_csv
from ..options import ModelOptions, Note
from ..shell import command_line
from ..tables.matching import unique
from .instance import instance_text

_LARGEST_SUM = 2**62
"""mstisolver adds weights, and costs, in 64-bit integers."""


def write_problem(problem: Problem, path: str | os.PathLike[str], point: Point | None, note: Note) -> None:
    """Write in the format that the suffix names. With a point, the weights are fixed there."""
    writers = {".json": _write_json, ".csv": _write_table, ".tsv": _write_table, ".msti": _write_msti}
    write = writers.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    write(problem if point is None else _fixed(problem, point), Path(path), note)


def _fixed(problem: Problem, point: Point) -> Problem:
    fixed = problem.fixed(point)
    if any(too_long(value) for (value,) in fixed.weights):
        raise InputError(f"a weight at this point is too long: {TOO_LONG}")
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


class _Sheet:
    """Columns under names that no parameter has."""

    def __init__(self, parameters: Sequence[str]) -> None:
        self._parameters = parameters
        self.columns: dict[str, Iterable[object]] = {}

    def add(self, wanted: str, cells: Iterable[object]) -> str:
        name = unique([*self._parameters, *self.columns, "_".join(wanted.split())])[-1]
        self.columns[name] = cells
        return name


def _write_table(problem: Problem, path: Path, note: Note) -> None:
    space, sheet = problem.space, _Sheet(problem.space.names)
    options: dict[str, Any] = {"id": sheet.add("id", problem.ids)} | _add_matroid(
        problem.matroid, sheet, path
    )
    constants, *coefficients = zip(*problem.weights, strict=True)
    terms = [quoted(sheet.add("weight", constants))]
    for name, column in zip(space.names, coefficients, strict=True):
        terms.append(f"{quoted(name)}*{quoted(sheet.add(f'per_{name}', column))}")
    if any(cost != 1 for cost in problem.risks.costs):
        options["cost"] = sheet.add("cost", problem.risks.costs)
    if any(problem.risks.protected):
        options["protected"] = sheet.add("protected", problem.risks.protected)
    reading = ModelOptions(
        weight=" + ".join(terms),
        params={
            name: list(map(exact_text, ends)) for name, ends in zip(space.names, space.ranges, strict=True)
        },
        where=space.constraints,
        budget=exact_text(problem.budget),
        penalty=None if problem.penalty is None else exact_text(problem.penalty),
        keep_rank=problem.keep_rank,
        **options,
    )
    write_csv(path, list(sheet.columns), zip(*sheet.columns.values(), strict=True))
    if problem.target is not None:
        note(f"the table does not hold the target {exact_text(problem.target)}")
    note(f"read the table with: {command_line(reading.arguments())}")


def _add_matroid(matroid: Matroid, sheet: _Sheet, path: Path) -> dict[str, Any]:
    """Add the columns that describe the matroid, and return the options that name them."""
    if isinstance(matroid, Graphic):
        source, target = np.array(matroid.nodes, dtype=object)[matroid.ends.T]
        return {"ends": [sheet.add("source", source), sheet.add("target", target)]}
    if isinstance(matroid, Linear):
        axes = zip(*matroid.vectors, strict=True)
        return {"vector": [sheet.add(f"v{axis}", entries) for axis, entries in enumerate(axes, 1)]}
    if not isinstance(matroid, Partition):
        raise InputError(f"{path}: a table cannot hold a matroid that is given by a function")
    if len(set(matroid.take)) > 1:
        raise InputError(f"{path}: --take cannot give each group its own count; write .json instead")
    if matroid.names is None:
        return {"take": matroid.take[0]}
    return {
        "group": sheet.add("group", np.array(matroid.names, dtype=object)[matroid.groups]),
        "take": matroid.take[0],
    }


def _write_msti(problem: Problem, path: Path, note: Note) -> None:
    """A problem with a target becomes an edge blocker instance."""
    graph = _plain_graph(problem, path)
    weights, weight_factor = _integers([weight for (weight,) in problem.weights])
    costs, cost_factor = _integers(problem.risks.costs)
    if problem.target is None:
        kind, limit = "msti", math.floor(problem.budget * cost_factor)
        goal = f"cap {limit}"
    else:
        kind, limit = (
            "mebsp",
            sum(c for c, fixed in zip(costs, problem.risks.protected, strict=True) if not fixed),
        )
        goal = f"target_weight {math.ceil(problem.target * weight_factor)}"
    costs = [limit + 1 if fixed else cost for cost, fixed in zip(costs, problem.risks.protected, strict=True)]
    target = abs(problem.target or 0) * weight_factor
    if max(sum(map(abs, weights)), sum(costs), limit, target) >= _LARGEST_SUM:
        raise InputError(f"{path}: as exact integers, the numbers are too large for mstisolver's 64 bits")
    nodes, ends = _numbered(graph)
    lines = [f"problem_type {kind}", f"n_verts {nodes}", f"n_edges {graph.size}", goal]
    for edge in sorted(range(graph.size), key=weights.__getitem__):
        lines.append(f"edge {ends[edge][0]} {ends[edge][1]} {weights[edge]} {costs[edge]}")
    with replacing(path) as stream:
        stream.write("\n".join([*lines, ""]).encode())
    for things, factor in (("weights", weight_factor), ("costs", cost_factor)):
        if factor != 1:
            note(f"the {things} were multiplied by {factor} to make them integers")
    if any(problem.risks.protected):
        note(f"protected edges have the prohibitive cost {limit + 1}")
    if problem.target is not None and problem.budget:
        note("the file has the target and not the budget, as it cannot hold both")


def _plain_graph(problem: Problem, path: Path) -> Graphic:
    if not isinstance(problem.matroid, Graphic):
        raise InputError(f"{path}: a .msti file can only hold a network")
    if problem.space.names:
        raise InputError(
            f"{path}: a .msti file has fixed weights; give {listed(problem.space.names)} with --at"
        )
    if problem.penalty is not None or problem.keep_rank:
        raise InputError(f"{path}: a .msti file cannot hold --penalty or --keep-rank")
    return problem.matroid


def _integers(numbers: Sequence[mpq]) -> tuple[list[int], mpq]:
    """The numbers times the least factor that makes all of them whole, and that factor."""
    factor = ONE * gmpy2.lcm(*{number.denominator for number in numbers})
    return [int(number * factor) for number in numbers], factor


def _numbered(graph: Graphic) -> tuple[int, list[list[int]]]:
    """How many nodes have an edge, and the ends counted from 0; nodes named by numbers keep their order."""
    used = np.unique(graph.ends).tolist()
    if all(graph.nodes[node].isdigit() for node in used):
        used.sort(key=lambda node: (len(graph.nodes[node]), graph.nodes[node]))
    numbers = np.zeros(len(graph.nodes), dtype=np.int64)
    numbers[used] = np.arange(len(used))
    return len(used), numbers[graph.ends].tolist()
