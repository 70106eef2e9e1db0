"""The removals of a graph that may exceed a threshold somewhere on a box, in floating point.

A removal does no more damage than the sum of its loads. So each round computes loads, and lists the sets with
enough load. If those are too many, it protects the edges that are in none of them and contracts the graph.
`values` has a row per edge of the `Minor` and a column per vertex of the box.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from ..sorting import rising
from . import circuits, shrinking
from .knapsack import LoadKnapsack
from .minor import Minor
from .packing import COST_PADDING

_SWEEPS = (3, 10, 30)
"""The Frank-Wolfe steps of each round. More tighten the loads, but the first rounds' minors are large."""
_ROOM_GROWTH = 8
"""A round lists so many times fewer removals than the next, whose bound is tighter.

With a higher factor, more rounds are needed. With a lower one, a loose bound hands the caller a long list.
"""


class Candidates(NamedTuple):
    removals: Indices | None
    """Rows of places, padded with -1, of which some may lower the rank. None says that there are too many."""
    upper: Floats
    """Per vertex, a convex bound on the damage of these removals."""


def contracted(graph: Minor, values: Floats, error: float, removable: Mask) -> tuple[Minor, Indices]:
    """Return the minor in which only these edges can be removed, and the edges that it keeps."""
    ends = graph.ends.copy()
    base = np.flatnonzero(graph.in_base)
    nodes = shrinking.contract(graph.nodes, ends, values, base, ~removable, 2 * error)
    kept = np.flatnonzero(ends[:, 0] != ends[:, 1])
    costs = np.where(removable, graph.costs, graph.budget + 1)[kept]
    in_base, places = graph.in_base[kept], graph.places[kept]
    return Minor(nodes, ends.take(kept, 0), costs, graph.budget, graph.max_removals, in_base, places), kept


def candidates(
    graph: Minor, values: Floats, error: float, dominated: Mask, thresholds: Floats, room: int, stop: Stop
) -> Candidates:
    """Where the greatest damage is above the positive thresholds, one of the candidates does it.

    That holds up to rounding, and between the vertices for any concave function with these values there.
    `dominated` is a part of `Minor.dominated`.
    """
    removable = (graph.costs <= graph.budget) & ~dominated
    keys = np.zeros(graph.size)
    for number, sweeps in enumerate(_SWEEPS, 1):
        later_rounds = len(_SWEEPS) - number
        graph, kept = contracted(graph, values, error, removable)
        values, keys = values.take(kept, 0), keys[kept]
        knapsack = loaded(graph, values, keys, sweeps, stop)
        found = knapsack.above(thresholds, graph.max_removals, room // _ROOM_GROWTH**later_rounds)
        if found is not None:
            break
        removable = np.zeros(graph.size, np.bool_)
        removable[graph.costs <= graph.budget] = knapsack.reaching(thresholds)
    return Candidates(found, knapsack.upper)


def loaded(
    graph: Minor, values: Floats, keys: Floats, sweeps: int, stop: Stop, inertia: int = 0
) -> LoadKnapsack:
    """Return the loads of the removable edges, which Frank-Wolfe steps even out as for a packing.

    Each step prefers the edges with the least `keys`, which then become the loads per cost so far. Step k
    has the weight k in those, and the given keys have the weight `inertia`.
    """
    loads, levels = np.zeros_like(values), np.empty_like(values)
    rates = np.where(graph.costs <= graph.budget, 1 / (graph.costs + COST_PADDING), 0.0)
    keys[rates == 0] = -1.0
    prior = inertia * keys
    total = 0
    for sweep in range(1, sweeps + 1):
        stop.check()
        levels[:] = values
        circuits.exits(graph.nodes, graph.ends, values, rising(keys), levels)
        loads += sweep * (levels - values)
        total += sweep
        np.divide(prior + loads.sum(axis=1) * rates, inertia + total, out=keys, where=rates > 0)
    free = rates.nonzero()[0]
    return LoadKnapsack(graph.places[free], loads.take(free, 0) / total, graph.costs[free], graph.budget)
