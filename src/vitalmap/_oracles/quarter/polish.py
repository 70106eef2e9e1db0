"""Greedy improvements of a removal, by each edge's marginal damage. The guarantee does not rest on them."""

import numpy as np

from ..._jit import TwoD, kernel
from ..._model.matroids import Indices, Mask
from ..._stop import Stop
from ..graph.forests import greedy
from ..graph.trees import peeled
from ..union_find import root, singletons
from .capped import Capped
from .loads import load_ratios

_ROUND_SHARE = 8
"""A round closes about one part in this many of the gap to the budget.

With more parts there are more rounds. With fewer, more edges change at once, on stale margins.
"""


def polish(capped: Capped, start: list[int], stop: Stop) -> list[int]:
    """Put back the least useful edges until the budget holds, then spend the rest on the most useful."""
    removed = np.zeros(len(capped.heights), np.bool_)
    removed[start] = True
    spare = capped.budget - capped.cost(start)
    while True:
        stop.check()
        margins = _margins(capped, removed)
        changed = np.flatnonzero(removed & (margins == 0))
        if not len(changed):
            if spare < 0:
                choices = np.flatnonzero(removed)
                keys = load_ratios(capped, margins)
            else:
                choices = np.flatnonzero(~removed & (margins > 0) & (capped.costs <= spare))
                keys = -load_ratios(capped, margins)
            changed = _first_few(capped, choices[np.argsort(keys[choices], kind="stable")], abs(spare))
        if not len(changed):
            return np.flatnonzero(removed).tolist()
        spare += capped.cost(changed[removed[changed]]) - capped.cost(changed[~removed[changed]])
        removed[changed] ^= True


def _first_few(capped: Capped, ranked: Indices, gap: int) -> Indices:
    spent = np.cumsum(capped.costs[ranked], dtype=np.float64)
    return ranked[: max(1, np.count_nonzero(spent <= gap // _ROUND_SHARE))]


def _margins(capped: Capped, removed: Mask) -> Indices:
    """Return for each edge the damage with it removed less the damage with it kept."""
    tree = greedy(capped.nodes, capped.ends, np.flatnonzero(~removed))
    return _exchange(capped.nodes, capped.ends, capped.heights, capped.top, removed, tree)


@kernel
def _exchange(
    nodes: int, ends: TwoD[Indices], heights: Indices, top: int, removed: Mask, tree: Indices
) -> Indices:
    """Return the margins, by comparing each edge outside the `tree` with the path between its ends.

    A kept edge replaces those on the path that no lighter one does, which are then contracted. A removed edge
    would replace the heaviest, or join two trees.
    """
    parent, upward, peeled_at, _ = peeled(nodes, ends, tree)
    contracted = singletons(nodes)
    margins = np.zeros(len(ends), np.int64)
    for edge in tree:
        margins[edge] = top - heights[edge]
    for edge in range(len(ends)):
        if margins[edge]:  # The edge is in the tree.
            continue
        u, v = ends[edge, 0], ends[edge, 1]
        while True:
            if not removed[edge]:
                u, v = root(contracted, u), root(contracted, v)
            if u == v:
                break
            if peeled_at[u] > peeled_at[v]:
                u, v = v, u
            if peeled_at[u] == nodes:  # Both are roots.
                margins[edge] = top - heights[edge]
                break
            if removed[edge]:
                margins[edge] = max(margins[edge], heights[upward[u]] - heights[edge])
            else:
                margins[upward[u]] = heights[edge] - heights[upward[u]]
                contracted[u] = parent[u]
            u = parent[u]
    return margins
