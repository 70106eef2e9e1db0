"""Heuristic separation of the rows in which lighter edges of I join the ends of each edge of S.

Such a row is violated if the paths are short under the lengths z. The search runs on a *skeleton*, a small
graph whose links are the edges in the support of the LP solution, and links of length zero that stand for
paths of other edges.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import TwoD, kernel, lean_kernel, lean_subroutine
from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from ...arrays import filled
from ...union_find import root, singletons
from ..trees import Adjacency

Sets = NDArray[np.int8]
"""A table of sets has a row per set, and a column per possible member."""

IN_S, IN_I = 1, 2
"""These are the roles of a link in a proposed row. A link in neither set has 0."""
TOLERANCE = 1e-6
"""Numbers from the LP that differ by less count as equal. No proof relies on that.

A larger tolerance overlooks violated rows, and a smaller one chases the solver's rounding.
"""
_MIN_VIOLATION = 1e-3
"""A grown set is proposed only if its row is violated by more than this.

A higher limit stalls the bound sooner, and a lower one adds rows that barely move it.
"""
_MAX_SETBACK = 0.7
"""A set keeps growing while its violation is at most this far below its best so far.

More costs path searches. With less, sets are missed whose edges pay off only together.
"""
_MAX_LENGTH = 3.0
"""A longer path under z is assumed to give no violated row.

A higher limit makes each search visit more nodes, and a lower one misses rows around large cuts.
"""


class Skeleton(NamedTuple):
    """An `Adjacency` of links, the LP solution on them, and the working arrays of shortest paths."""

    tails: Indices
    first: Indices
    arcs: Indices
    x: Floats
    z: Floats
    lifted: Floats
    """What a link adds to a row if it is the heaviest of S."""
    distance: Floats
    via: Indices
    queue: Indices
    is_queued: Mask

    @classmethod
    def of(cls, links: Adjacency, x: Floats, z: Floats, lifted: Floats) -> Skeleton:
        nodes = len(links.first) - 1
        via, queue = np.zeros((2, nodes + 1), np.int64)
        return cls(*links, x, z, lifted, np.zeros(nodes), via, queue, np.zeros(nodes, np.bool_))


@kernel
def skeleton(nodes: int, ends: TwoD[Indices], x: Floats, z: Floats) -> tuple[int, Indices, Indices]:
    """Return the number of nodes, and for each link, in greedy order, its ends and its edge or else -1."""
    name = filled(nodes, -1)
    named = supported = 0
    for edge in range(len(ends)):
        if x[edge] > 0 or z[edge] > 0:
            supported += 1
            for node in ends[edge, 0], ends[edge, 1]:
                if name[node] < 0:
                    name[node] = named
                    named += 1
    links = np.zeros((supported + named, 2), np.int64)
    edges = np.zeros(supported + named, np.int64)
    parent = singletons(nodes)
    count = 0
    for edge in range(len(ends)):
        u, v = ends[edge, 0], ends[edge, 1]
        if x[edge] > 0 or z[edge] > 0:
            links[count, 0], links[count, 1] = name[u], name[v]
            edges[count] = edge
            count += 1
            continue
        u, v = root(parent, u), root(parent, v)
        if u != v and name[u] >= 0 and name[v] >= 0:
            links[count, 0], links[count, 1] = name[u], name[v]
            edges[count] = -1
            count += 1
        if name[u] > name[v] or (name[u] == name[v] and u < v):  # A named node stays the root.
            u, v = v, u
        parent[u] = v
    return named, links[:count], edges[:count]


@lean_subroutine
def _shortest_paths(graph: Skeleton, length: Floats, arc: int, radius: float) -> float:
    """Find distances below `radius` from the tail of `arc` over lighter links. Returns that of its head.

    This corrects labels from a circular queue, at whose front a node goes after a link of length zero.
    """
    tails, first, arcs, _, _, _, distance, via, queue, is_queued = graph
    for node in range(len(distance)):
        distance[node] = radius
    start, goal = tails[arc], tails[arc ^ 1]
    distance[start] = 0.0
    queue[0] = start
    head, tail = 0, 1
    while head != tail:
        node = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        is_queued[node] = False
        for slot in range(first[node], first[node + 1]):
            step = arcs[slot]
            if step >> 1 >= arc >> 1:
                break
            other = tails[step ^ 1]
            reached = distance[node] + length[step >> 1]
            if reached < distance[other] and reached < distance[goal]:
                distance[other], via[other] = reached, step
                if is_queued[other]:
                    continue
                is_queued[other] = True
                if length[step >> 1] == 0:
                    head = head - 1 if head else len(queue) - 1
                    queue[head] = other
                else:
                    queue[tail] = other
                    tail = tail + 1 if tail + 1 < len(queue) else 0
    return distance[goal]


@lean_kernel
def violated_paths(graph: Skeleton, sets: TwoD[Sets]) -> int:
    """Write a set for each edge whose shortest path under z gives a violated row. Returns their number."""
    tails, via = graph.tails, graph.via
    found = 0
    for link in range(len(graph.x)):
        radius = graph.x[link] + graph.lifted[link] - TOLERANCE
        if radius > 0 and found < len(sets) and _shortest_paths(graph, graph.z, 2 * link, radius) < radius:
            sets[found, link] = IN_S
            node = tails[2 * link + 1]
            while node != tails[2 * link]:
                sets[found, via[node] >> 1] = IN_I
                node = tails[via[node]]
            found += 1
    return found


@kernel
def shortcuts(graph: Skeleton, length: Floats, wanted: Indices) -> Mask:
    """Mark at [i, link] whether the i-th wanted edge gets a shorter path once the link joins I."""
    tails, distance = graph.tails, graph.distance
    helps = np.zeros((len(wanted), len(length)), np.bool_)
    from_first_end = np.zeros(len(distance))
    for i in range(len(wanted)):
        alone = _shortest_paths(graph, length, 2 * wanted[i], _MAX_LENGTH)
        for node in range(len(distance)):
            from_first_end[node] = distance[node]
        _shortest_paths(graph, length, 2 * wanted[i] + 1, _MAX_LENGTH)
        for arc in range(2 * wanted[i]):
            with_link = from_first_end[tails[arc]] + distance[tails[arc ^ 1]]
            if length[arc >> 1] > 0 and with_link < alone - TOLERANCE:
                helps[i, arc >> 1] = True
    return helps


@lean_subroutine
def _joining_gain(x: Floats, z: Floats, roles: Indices, link: int) -> float:
    """Return what a link adds to the violation as it joins S, before its path is paid for."""
    return x[link] + z[link] if roles[link] == IN_I else x[link]


@kernel
def grow(
    graph: Skeleton, length: Floats, wanted: Indices, helps: TwoD[Mask], seed: int, best_roles: Sets
) -> int:
    """Grow S from one of the `wanted` edges, greedily by the edges whose paths add least to z(I).

    Writes the most violated set on the way, if it is violated enough. Overwrites `length`, and returns the
    number of shortest path searches.
    """
    tails, _, _, x, z, lifted, _, via, _, _ = graph
    roles = np.zeros(len(x), np.int64)
    is_stale = np.zeros(len(wanted), np.bool_)
    closeness = np.zeros(len(wanted))  # This is _MAX_LENGTH less the path's length, once I touches the path.
    violation, best = 0.0, -np.inf
    heaviest = searches = 0
    chosen = wanted[seed]
    while chosen >= 0 and _shortest_paths(graph, length, 2 * chosen, _MAX_LENGTH) < _MAX_LENGTH:
        # The chosen edge joins S, and its path joins I.
        violation += _joining_gain(x, z, roles, chosen)
        roles[chosen] = IN_S
        heaviest = max(heaviest, chosen)
        node = tails[2 * chosen + 1]
        while node != tails[2 * chosen]:
            link = via[node] >> 1
            node = tails[via[node]]
            if not roles[link] and z[link] > 0:
                roles[link] = IN_I
                length[link] = 0.0
                violation -= z[link]
                for i in range(len(wanted)):
                    is_stale[i] |= helps[i, link] or wanted[i] == link
        if violation + lifted[heaviest] > best + TOLERANCE:
            best = violation + lifted[heaviest]
            if best > _MIN_VIOLATION:
                for link in range(len(x)):
                    best_roles[link] = roles[link]

        # The next edge is the one that adds most.
        chosen, most = -1, best - _MAX_SETBACK - violation - lifted[heaviest]
        for i in range(len(wanted)):
            link = wanted[i]
            if roles[link] == IN_S:
                continue
            if is_stale[i]:
                closeness[i] = _MAX_LENGTH - _shortest_paths(graph, length, 2 * link, _MAX_LENGTH)
                is_stale[i] = False
                searches += 1
            gain = _joining_gain(x, z, roles, link) - (_MAX_LENGTH - closeness[i])
            if gain > most:
                chosen, most = link, gain
    return searches
