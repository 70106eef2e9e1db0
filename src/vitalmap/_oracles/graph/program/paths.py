"""Proposes rows in which the ends of each edge of S are joined by lighter edges of I.

The search runs on a skeleton: the edges that a solution uses, and free links that stand for all the others.
"""

import numpy as np
from numpy.typing import NDArray

from ...._jit import kernel
from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats

Sets = NDArray[np.int8]
"""A row per set, and a column per possible member."""

TOLERANCE = 1e-6
_WORTHWHILE = 1e-3
"""A set's violation from which on it is proposed."""
_DEFICIT = 0.7
"""A set goes on growing while it is at most this far behind its best."""


@kernel
def skeleton(nodes: int, ends: Indices, x: Floats, z: Floats) -> tuple[int, Indices, Indices]:
    """Its nodes, and per link its ends, and its edge or -1 if it is free. Links keep the greedy order."""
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


@kernel
def _spread(
    tails: Indices,
    first: Indices,
    arcs: Indices,
    length: Floats,
    arc: int,
    radius: float,
    distance: Floats,
    via: Indices,
    queue: Indices,
    waiting: Mask,
) -> float:
    """Distances below `radius` from the tail of `arc` over lower links; returns that of its head."""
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
                if not waiting[other]:
                    waiting[other] = True
                    if length[step >> 1] == 0:
                        head = head - 1 if head else room - 1
                        queue[head] = other
                    else:
                        queue[tail] = other
                        tail = tail + 1 if tail + 1 < room else 0
    return distance[goal]


@kernel
def violated_sets(
    tails: Indices,
    first: Indices,
    arcs: Indices,
    x: Floats,
    z: Floats,
    lifted: Floats,
    noise: Floats,
    effort: int,
    sets: Sets,
) -> int:
    """Write sets of links as rows of `sets`, 1 for S and 2 for I, and say how many.

    Single edges come from shortest paths under z. With `effort` searches to spare, each edge also grows
    into a set, taking in the edges whose paths cost less than their x once I is paid for.
    """
    size, nodes, found = len(x), len(first) - 1, 0
    distance, near_end, length = np.zeros(nodes), np.zeros(nodes), np.zeros(size)
    via, queue, waiting = np.zeros(nodes, np.int64), np.zeros(nodes + 1, np.int64), np.zeros(nodes, np.bool_)
    alone, wanted, count = np.zeros(size), np.zeros(size, np.int64), 0
    for link in range(size):
        length[link] = z[link] * (1 + noise[link])
    for link in range(size):
        if x[link] + lifted[link] > 0 and found < len(sets):
            radius = x[link] + lifted[link] - TOLERANCE
            if _spread(tails, first, arcs, z, 2 * link, radius, distance, via, queue, waiting) < radius:
                node, sets[found, link] = tails[2 * link + 1], 1
                while node != tails[2 * link]:
                    sets[found, via[node] >> 1], node = 2, tails[via[node]]
                found += 1
            elif x[link] > 0:
                wanted[count], count = link, count + 1
    if effort <= 0:
        return found
    # helps[i, link]: paying for the link brings the i-th wanted edge near to being worth its path.
    helps = np.zeros((count, size), np.bool_)
    for i in range(count):
        arc = 2 * wanted[i]
        alone[i] = _spread(tails, first, arcs, length, arc, 3.0, near_end, via, queue, waiting)
        _spread(tails, first, arcs, length, arc + 1, 3.0, distance, via, queue, waiting)
        for step in range(arc):
            if z[step >> 1] > 0 and near_end[tails[step]] + distance[tails[step ^ 1]] < alone[i] - TOLERANCE:
                helps[i, step >> 1] = True
    role, cost, stale = np.zeros(size, np.int64), np.zeros(count), np.zeros(count, np.bool_)
    covered, offset = np.zeros(count, np.bool_), int(noise[0] * 1e9)
    for turn in range(count):
        i = (turn + offset) % count
        if covered[i] or effort <= 0 or found == len(sets):
            continue
        for link in range(size):
            role[link], length[link] = 0, z[link] * (1 + noise[link])
        for j in range(count):
            cost[j], stale[j] = 9.0, False
        violation, best, heaviest = 0.0, -9.0, -1
        while i >= 0:
            link = wanted[i]
            if _spread(tails, first, arcs, length, 2 * link, 3.0, distance, via, queue, waiting) == 3.0:
                break
            violation += x[link] + (z[link] if role[link] == 2 else 0.0)
            role[link], node, heaviest = 1, tails[2 * link + 1], max(heaviest, link)
            while node != tails[2 * link]:
                step, node = via[node] >> 1, tails[via[node]]
                if role[step] == 0 and z[step] > 0:
                    role[step], length[step], violation = 2, 0.0, violation - z[step]
                    for j in range(count):
                        stale[j] |= helps[j, step] or wanted[j] == step
            if violation + lifted[heaviest] > best + TOLERANCE:
                best = violation + lifted[heaviest]
                if best > _WORTHWHILE:
                    for step in range(size):
                        sets[found, step] = role[step]
            i, gain = -1, best - _DEFICIT - violation - lifted[heaviest]
            for j in range(count):
                link = wanted[j]
                if role[link] != 1:
                    if stale[j]:
                        cost[j] = _spread(
                            tails, first, arcs, length, 2 * link, 2.0, distance, via, queue, waiting
                        )
                        stale[j], effort = False, effort - 1
                    own = x[link] + (z[link] if role[link] == 2 else 0.0) - cost[j]
                    if own > gain and cost[j] < 2.0:
                        i, gain = j, own
        if best > _WORTHWHILE:
            for j in range(count):
                covered[j] |= sets[found, wanted[j]] == 1
            found += 1
    return found
