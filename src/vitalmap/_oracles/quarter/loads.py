"""Step 2, dual side: even loads, and the upper bound that they prove.

Keep a spanning forest of the edges so far while the height rises. An edge's load is the range of
heights over which it is in the forest. At each height a removal lowers the rank by no more than it
takes from the forest, so its damage is at most its load. The same holds for a mixture of such sweeps.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._jit import TwoD, lean_kernel
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..graph.dynamic_forest import EDGE, PARENT, link
from .capped import Capped

_STEPS_PER_CALL = 20_000_000
"""The most steps along the forest between two checks for a stop. More delay it, and fewer take more calls."""


class _SweptEdges(NamedTuple):
    ends: TwoD[Indices]
    heights: Indices
    top: int
    ratios: Floats


def even_loads(capped: Capped, stop: Stop) -> Iterator[Indices]:
    """Yield the loads after each Frank-Wolfe step towards the least sum of squared load over cost."""
    loads = np.zeros_like(capped.heights)
    for step in count():
        swept = sweep(capped, load_ratios(capped, loads), stop)
        # Rounding up keeps the loads above a true mixture, and so keeps the bound valid.
        loads = loads - 2 * (loads - swept) // (step + 2)
        yield loads


def load_ratios(capped: Capped, loads: Indices) -> Floats:
    """Return load per cost, and -1 for a protected edge.

    The costs are padded so that their ratios, and with them the number of steps, are polynomial in the
    size of the graph. All the padding together is a small share of the budget.
    """
    padding = (capped.budget or 1) / (16 * capped.nodes * (len(loads) + 1))
    return np.where(capped.costs > capped.budget, -1.0, loads / (capped.costs + padding))


def damage_bound(capped: Capped, loads: Indices) -> mpq:
    """Return an upper bound on the damage of every removal within the budget, under the true weights.

    For any multiplier μ ≥ 0, a removal's load is at most μ·budget plus every edge's excess over μ·cost.
    Floating point only picks μ. One unit more per edge makes up for the rounding of the heights.
    """
    edges = np.flatnonzero(capped.costs <= capped.budget)
    edges = edges[np.argsort(capped.costs[edges] / (loads[edges] + 1))]
    items = list(zip((loads[edges] + 1).tolist(), capped.costs[edges].tolist(), strict=True))
    numerator, denominator = 0, 1
    spent = 0
    for load, cost in items:
        spent += cost
        if spent > capped.budget:
            numerator, denominator = load, cost
            break
    excess = sum(max(0, load * denominator - numerator * cost) for load, cost in items)
    return capped.unit * mpq(numerator * capped.budget + excess, denominator)


def sweep(capped: Capped, ratios: Floats, stop: Stop) -> Indices:
    """Return the loads of the forests that prefer the edges with low `ratios`.

    If the ratios are distinct, the damage of the j edges with the highest ratios equals their load.
    """
    loads = np.zeros_like(capped.heights)
    edges = _SweptEdges(capped.ends, capped.heights, capped.top, ratios)
    forest = np.full((2, capped.nodes), -1)
    stride = 1 + _STEPS_PER_CALL // capped.nodes
    for start in range(0, len(loads), stride):
        stop.check()
        end = min(start + stride, len(loads))
        _insert_edges(edges, start, end, forest, loads)
    return loads


@lean_kernel
def _insert_edges(edges: _SweptEdges, start: int, end: int, forest: TwoD[Indices], loads: Indices) -> None:
    """Go on with a sweep. An edge that closes a cycle displaces the one with the highest ratio on it."""
    ends, heights, top, ratios = edges
    for edge in range(start, end):
        u, v = ends[edge, 0], ends[edge, 1]
        link(forest, u, -1, -1)
        worst, highest = -1, ratios[edge]
        node = v
        while forest[PARENT, node] >= 0:
            if ratios[forest[EDGE, node]] > highest:
                worst, highest = node, ratios[forest[EDGE, node]]
            node = forest[PARENT, node]
        if node == u:
            if worst < 0:
                continue
            loads[forest[EDGE, worst]] -= top - heights[edge]
            forest[PARENT, worst] = forest[EDGE, worst] = -1
        forest[PARENT, u], forest[EDGE, u] = v, edge
        loads[edge] = top - heights[edge]
