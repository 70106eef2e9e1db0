"""A problem as an instance for mstisolver, whose numbers are integers."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE, Affine
from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.wording import listed
from ..files.atomic import replacing
from ..options import Note
from .followers.known import stored_follower
from .risks import stored_risks

_LARGEST_SUM = 2**62
"""mstisolver adds weights, and costs, in 64-bit integers."""


def write_msti(problem: Problem, path: Path, note: Note) -> None:
    """A problem with a target becomes an edge blocker instance."""
    graph, rows = _plain_graph(problem, path)
    weights, weight_factor = _integers([weight for (weight,) in rows])
    costs, cost_factor = _integers(problem.risks.costs)
    if problem.target is None:
        kind = "msti"
        limit = math.floor(problem.budget * cost_factor)
        goal = f"cap {limit}"
    else:
        kind = "mebsp"
        limit = sum(cost for cost, fixed in zip(costs, problem.risks.protected, strict=True) if not fixed)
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


def _plain_graph(problem: Problem, path: Path) -> tuple[Graphic, Sequence[Affine]]:
    """The graph and its weights, if the problem has nothing that the format lacks."""
    if (graph := problem.network) is None:
        raise InputError(f"{path}: a .msti file can only hold a network")
    stored = stored_follower(problem)
    if (weights := stored.spanning_weights(problem)) is None:
        _refuse(path, stored.damage)
    if problem.follower.sources:
        _refuse(path, "sources")
    if not stored_risks(problem).fits_msti:
        _refuse(path, "shared risks or lost nodes")
    if problem.space.names:
        raise InputError(
            f"{path}: a .msti file has fixed weights; give {listed(problem.space.names)} with --at"
        )
    if problem.penalty is not None or problem.keep_rank:
        raise InputError(f"{path}: a .msti file cannot hold --penalty or --keep-rank")
    return graph, weights


def _refuse(path: Path, what: str) -> NoReturn:
    raise InputError(f"{path}: a .msti file cannot hold {what}; write .json instead")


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
