"""Greedy improvements. The guarantee does not rest on them."""

import numpy as np
from numpy.typing import NDArray

from ..._jit import TwoD, kernel
from ..._model.matroids import Indices
from ..._stop import Stop
from ..graph.forests import root
from .capped import Capped
from .loads import load_ratios

_ROUND_SHARE = 8
"""A round closes about one part in this many of the gap to the budget, so that rounds are few."""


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
                choices, keys = np.flatnonzero(removed), load_ratios(capped, margins)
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


def _margins(capped: Capped, removed: NDArray[np.bool_]) -> Indices:
    """Per edge, the damage with it removed less the damage with it kept."""
    margins = np.zeros_like(capped.heights)
    nodes = np.arange(capped.nodes)
    links, peeled = np.zeros_like(nodes), np.full_like(nodes, capped.nodes)
    _minimum_forest(capped.ends, removed, nodes.copy(), np.zeros_like(nodes), links, peeled)
    _exchange(capped.ends, capped.heights, capped.top, removed, links, peeled, nodes, margins)
    return margins


@kernel
def _minimum_forest(
    ends: TwoD[Indices],
    removed: NDArray[np.bool_],
    sets: Indices,
    degree: Indices,
    links: Indices,
    peeled: Indices,
) -> None:
    """Run Kruskal's algorithm, then root the forest by peeling off leaves.

    `links` gets each node's edge to its parent, which is what remains of the exclusive or of its edges.
    `peeled` gets numbers that grow towards the roots; a root keeps its entry.
    """
    for edge in range(len(ends)):
        u, v = root(sets, ends[edge, 0]), root(sets, ends[edge, 1])
        if u != v and not removed[edge]:
            sets[u] = v
            for side in range(2):
                degree[ends[edge, side]] += 1
                links[ends[edge, side]] ^= edge
    clock = 0
    for start in range(len(sets)):
        leaf = start
        while degree[leaf] == 1:
            edge = links[leaf]
            degree[leaf], peeled[leaf] = 0, clock
            clock += 1
            leaf = ends[edge, 0] + ends[edge, 1] - leaf
            degree[leaf] -= 1
            links[leaf] ^= edge


@kernel
def _exchange(
    ends: TwoD[Indices],
    heights: Indices,
    top: int,
    removed: NDArray[np.bool_],
    links: Indices,
    peeled: Indices,
    skips: Indices,
    margins: Indices,
) -> None:
    """Compare each edge outside the forest with the path between its ends.

    A kept edge replaces those on the path that no lighter one does; `skips` leads past the others.
    A removed edge would replace the heaviest.
    """
    for node in range(len(links)):
        if peeled[node] < len(links):
            margins[links[node]] = top - heights[links[node]]
    for edge in range(len(ends)):
        if margins[edge]:  # in the forest
            continue
        u, v = ends[edge, 0], ends[edge, 1]
        while True:
            if not removed[edge]:
                u, v = root(skips, u), root(skips, v)
            if u == v:
                break
            if peeled[u] > peeled[v]:
                u, v = v, u
            if peeled[u] == len(links):
                margins[edge] = top - heights[edge]
                break
            link = links[u]
            parent = ends[link, 0] + ends[link, 1] - u
            if removed[edge]:
                margins[edge] = max(margins[edge], heights[link] - heights[edge])
            else:
                margins[link], skips[u] = heights[edge] - heights[link], parent
            u = parent
