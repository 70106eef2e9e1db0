"""Writing a problem as an instance file, a table, or an instance for mstisolver."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE, Point
from ..._model.matroids import Graphic
from ..._model.numbers import TOO_LONG, too_long
from ..._model.problem import Problem
from ..._model.wording import listed
from ..files.atomic import replacing
from ..options import Note
from .instance import instance_text
from .table_file import write_table

_LARGEST_SUM = 2**62
"""mstisolver adds weights, and costs, in 64-bit integers."""


def write_problem(problem: Problem, path: str | os.PathLike[str], point: Point | None, note: Note) -> None:
    """Write in the format that the suffix names. With a point, the weights are fixed there."""
    writers = {".json": _write_json, ".csv": write_table, ".tsv": write_table, ".msti": _write_msti}
    write = writers.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    write(problem if point is None else _fixed(problem, point), Path(path), note)


def _fixed(problem: Problem, point: Point) -> Problem:
    fixed = problem.fixed(point)
    demand = fixed.demand
    rows = [*demand.demands, *demand.supplies, *demand.capacities] if demand else fixed.weights
    if any(too_long(row[0]) for row in rows if row):
        raise InputError(f"{'an amount' if demand else 'a weight'} at this point is too long: {TOO_LONG}")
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
    for is_used, part in (
        (problem.demand is not None, "demand"),
        (bool(problem.sources), "sources"),
        (not problem.risks.are_elements, "shared risks or lost nodes"),
    ):
        if is_used:
            raise InputError(f"{path}: a .msti file cannot hold {part}; write .json instead")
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
