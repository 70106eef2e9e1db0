"""Separation of the subtour rows of the spanning tree polytope: k nodes span at most k - 1 edges.

This is a fractional pebble game. Each node can carry one unit, and each edge is charged to its ends. An edge
fits if charges can be shifted until its ends have one unit more to spare than it needs. Otherwise the nodes
that its ends can reach form a violated set.
"""

from typing import NamedTuple

import numpy as np

from ...._jit import TwoD, kernel, lean_subroutine
from ...._model.matroids import Indices
from ...._model.weights import Floats
from ..trees import Adjacency, DepthFirstForest
from .paths import TOLERANCE, Sets
from .rows import RowEntries

_NEGLIGIBLE = 1e-9
"""A smaller charge counts as none. A larger limit proposes sets in vain, and a smaller one shifts noise."""


class _PebbleGame(NamedTuple):
    charge: Floats
    """Per node, what it carries in all."""
    carried: Floats
    """Per arc, the part of its edge that its tail carries."""
    seen: Indices
    via: Indices
    queue: Indices


@lean_subroutine
def _find_spare(graph: Adjacency, game: _PebbleGame, u: int, v: int, stamp: int) -> tuple[int, int]:
    """Return a node with room that u or v can shift charge to, or -1, and the length of the queue."""
    tails, first, arcs = graph
    charge, carried, seen, via, queue = game
    seen[u] = seen[v] = stamp
    queue[0], queue[1] = u, v
    head, tail = 0, 2
    spare = -1
    while head < tail and spare < 0:
        for arc in arcs[first[queue[head]] : first[queue[head] + 1]]:
            other = tails[arc ^ 1]
            if carried[arc] > _NEGLIGIBLE and seen[other] != stamp:
                seen[other] = stamp
                via[other] = arc
                queue[tail] = other
                tail += 1
                if charge[other] < 1 - _NEGLIGIBLE:
                    spare = other
        head += 1
    return spare, tail


@lean_subroutine
def _shift(tails: Indices, game: _PebbleGame, u: int, v: int, spare: int) -> None:
    """Shift as much charge as possible from u or v along the path that was found to `spare`."""
    charge, carried, _, via, _ = game
    amount = 1 - charge[spare]
    start = spare
    while start != u and start != v:
        amount = min(amount, carried[via[start]])
        start = tails[via[start]]
    charge[spare] += amount
    charge[start] -= amount
    node = spare
    while node != start:
        carried[via[node]] -= amount
        carried[via[node] ^ 1] += amount
        node = tails[via[node]]


@kernel
def violated_subtours(graph: Adjacency, x: Floats, sets: TwoD[Sets]) -> int:
    """Write node sets whose subtour row `x` violates as rows of `sets`. Returns their number."""
    tails = graph.tails
    nodes = len(graph.first) - 1
    charge, carried = np.zeros(nodes), np.zeros(len(tails))
    queue = np.zeros(nodes, np.int64)
    game = _PebbleGame(charge, carried, np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), queue)
    found = stamp = 0
    for edge in range(len(x)):
        u, v = tails[2 * edge], tails[2 * edge + 1]
        fitting = 0.0
        queue[0] = u  # A loop does not fit, and its set is its one node.
        reached = 1
        while u != v:
            fitting = min(x[edge], 1 - charge[u] - charge[v])
            if fitting > x[edge] - TOLERANCE:
                break
            stamp += 1
            spare, reached = _find_spare(graph, game, u, v, stamp)
            if spare < 0:
                break
            _shift(tails, game, u, v, spare)
        if fitting < x[edge] - TOLERANCE and found < len(sets):
            for i in range(reached):
                sets[found, queue[i]] = 1
            found += 1
        if fitting > 0:
            carried[2 * edge] = fitting
            charge[u] += fitting
    return found


@kernel
def expanded_rows(
    base: DepthFirstForest,
    ends: TwoD[Indices],
    part: Indices,
    entering: Indices,
    sets: TwoD[Sets],
    entries: RowEntries,
) -> int:
    """Write a row per set of parts: its `entering` edges, and its edges of the base on their cycles.

    `part` has the part of each node. Returns the number of entries.
    """
    parent, upward, depth, _ = base
    rows, variables = entries
    last_row = np.zeros(len(ends), np.int64)
    used = 0
    for row in range(len(sets)):
        inside = sets[row]
        if used + len(ends) > len(rows):
            break
        for edge in entering:
            u, v = ends[edge, 0], ends[edge, 1]
            if not (inside[part[u]] and inside[part[v]]):
                continue
            rows[used], variables[used] = row, edge
            used += 1
            while u != v:
                if depth[u] < depth[v]:
                    u, v = v, u
                if inside[part[u]] and inside[part[parent[u]]] and last_row[upward[u]] != row + 1:
                    last_row[upward[u]] = row + 1
                    rows[used], variables[used] = row, len(ends) + upward[u]
                    used += 1
                u = parent[u]
    return used
