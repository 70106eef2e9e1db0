"""Heuristic separation of the rows in which lighter edges of I join the ends of each edge of S.

It runs on a *skeleton*, a small graph whose links are the edges in the support of the LP solution, and links
of length zero that stand for paths of other edges.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import TwoD, kernel, lean_kernel, lean_subroutine
from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats

Sets = NDArray[np.int8]
"""A row per set, and a column per possible member."""

IN_S, IN_I = 1, 2
TOLERANCE = 1e-6
_MIN_VIOLATION = 1e-3
"""A set is proposed only if its row is violated by more than this."""
_MAX_SETBACK = 0.7
"""A set keeps growing while its violation is at most this far below its best so far."""
_MAX_LENGTH = 3.0
"""A longer path under z is assumed to give no violated row."""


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
    waiting: Mask


@kernel
def skeleton(nodes: int, ends: TwoD[Indices], x: Floats, z: Floats) -> tuple[int, Indices, Indices]:
    """Returns the node count, and per link, in greedy order, its ends and its edge (-1 for a path)."""
    name, parent = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    count = used = 0
    for node in range(nodes):
        parent[node], name[node] = node, -1
    for edge in range(len(ends)):
        if x[edge] > 0 or z[edge] > 0:
            used += 1
            for node in ends[edge, 0], ends[edge, 1]:
                if name[node] < 0:
                    name[node], count = count, count + 1
    links, real = np.zeros((used + count, 2), np.int64), np.zeros(used + count, np.int64)
    size = 0
    for edge in range(len(ends)):
        u, v = ends[edge, 0], ends[edge, 1]
        if x[edge] > 0 or z[edge] > 0:
            links[size, 0], links[size, 1], real[size] = name[u], name[v], edge
            size += 1
            continue
        while parent[u] != u:
            parent[u] = u = parent[parent[u]]
        while parent[v] != v:
            parent[v] = v = parent[parent[v]]
        if u != v and name[u] >= 0 and name[v] >= 0:
            links[size, 0], links[size, 1], real[size] = name[u], name[v], -1
            size += 1
        if name[u] > name[v] or (name[u] == name[v] and u < v):  # A named node stays the root.
            u, v = v, u
        parent[u] = v
    return count, links[:size], real[:size]


@lean_subroutine
def _shortest_paths(graph: Skeleton, length: Floats, arc: int, radius: float) -> float:
    """Find distances below `radius` from the tail of `arc` over lighter links. Returns that of its head."""
    tails, first, arcs, _, _, _, distance, via, queue, waiting = graph
    for node in range(len(distance)):
        distance[node] = radius
    goal, head, tail, room = tails[arc ^ 1], 0, 1, len(queue)
    queue[0], distance[tails[arc]] = tails[arc], 0.0
    while head != tail:
        node = queue[head]
        head, waiting[node] = head + 1 if head + 1 < room else 0, False
        for slot in range(first[node], first[node + 1]):
            step = arcs[slot]
            if step >> 1 >= arc >> 1:
                break
            other, reached = tails[step ^ 1], distance[node] + length[step >> 1]
            if reached < distance[other] and reached < distance[goal]:
                distance[other], via[other] = reached, step
                if not waiting[other] and length[step >> 1] == 0:
                    head = head - 1 if head else room - 1
                    queue[head] = other
                elif not waiting[other]:
                    queue[tail] = other
                    tail = tail + 1 if tail + 1 < room else 0
                waiting[other] = True
    return distance[goal]


@lean_kernel
def violated_paths(graph: Skeleton, sets: TwoD[Sets]) -> int:
    """Write a set for each edge whose shortest path under z gives a violated row. Returns their number."""
    tails, via, found = graph.tails, graph.via, 0
    for link in range(len(graph.x)):
        radius = graph.x[link] + graph.lifted[link] - TOLERANCE
        if radius > 0 and found < len(sets) and _shortest_paths(graph, graph.z, 2 * link, radius) < radius:
            node, sets[found, link] = tails[2 * link + 1], IN_S
            while node != tails[2 * link]:
                sets[found, via[node] >> 1], node = IN_I, tails[via[node]]
            found += 1
    return found


@kernel
def shortcuts(graph: Skeleton, length: Floats, wanted: Indices) -> Mask:
    """At [i, link], whether the i-th wanted edge gets a shorter path once the link joins I."""
    tails, distance = graph.tails, graph.distance
    helps, near_end = np.zeros((len(wanted), len(length)), np.bool_), np.zeros(len(distance))
    for i in range(len(wanted)):
        alone = _shortest_paths(graph, length, 2 * wanted[i], _MAX_LENGTH)
        for node in range(len(distance)):
            near_end[node] = distance[node]
        _shortest_paths(graph, length, 2 * wanted[i] + 1, _MAX_LENGTH)
        for arc in range(2 * wanted[i]):
            if length[arc >> 1] > 0 and near_end[tails[arc]] + distance[tails[arc ^ 1]] < alone - TOLERANCE:
                helps[i, arc >> 1] = True
    return helps


@kernel
def grow(
    graph: Skeleton, length: Floats, wanted: Indices, helps: TwoD[Mask], seed: int, best_roles: Sets
) -> int:
    """Grow S from one of the `wanted` edges, greedily by the edges whose paths add least to z(I).

    Writes the most violated set on the way, if it is violated enough. Overwrites `length`, and returns the
    number of shortest path searches.
    """
    tails, _, _, x, z, lifted, _, via, _, _ = graph
    role, stale = np.zeros(len(x), np.int64), np.zeros(len(wanted), np.bool_)
    closeness = np.zeros(len(wanted))  # _MAX_LENGTH less the path's length, once I touches it.
    violation, best, heaviest, searches, chosen = 0.0, -np.inf, 0, 0, wanted[seed]
    while chosen >= 0 and _shortest_paths(graph, length, 2 * chosen, _MAX_LENGTH) < _MAX_LENGTH:
        violation += x[chosen] + z[chosen] * (role[chosen] == IN_I)
        role[chosen], node, heaviest = IN_S, tails[2 * chosen + 1], max(heaviest, chosen)
        while node != tails[2 * chosen]:
            link, node = via[node] >> 1, tails[via[node]]
            if not role[link] and z[link] > 0:
                role[link], length[link], violation = IN_I, 0.0, violation - z[link]
                for i in range(len(wanted)):
                    stale[i] |= helps[i, link] or wanted[i] == link
        if violation + lifted[heaviest] > best + TOLERANCE:
            best = violation + lifted[heaviest]
            for link in range(len(x) if best > _MIN_VIOLATION else 0):
                best_roles[link] = role[link]
        chosen, gain = -1, best - _MAX_SETBACK - violation - lifted[heaviest]
        for i in range(len(wanted)):
            link = wanted[i]
            if role[link] != IN_S and stale[i]:
                closeness[i] = _MAX_LENGTH - _shortest_paths(graph, length, 2 * link, _MAX_LENGTH)
                stale[i], searches = False, searches + 1
            own = x[link] + z[link] * (role[link] == IN_I) - (_MAX_LENGTH - closeness[i])
            if role[link] != IN_S and own > gain:
                chosen, gain = link, own
    return searches
