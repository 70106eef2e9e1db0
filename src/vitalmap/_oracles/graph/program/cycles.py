"""Separation of the subtour rows of the spanning tree polytope: k nodes span at most k - 1 edges."""

import numpy as np

from ...._jit import TwoD, kernel
from ...._model.matroids import Indices
from ...._model.weights import Floats
from .paths import TOLERANCE, Sets


@kernel
def violated_subtours(tails: Indices, first: Indices, arcs: Indices, x: Floats, sets: TwoD[Sets]) -> int:
    """Write node sets whose subtour row `x` violates as rows of `sets`. Returns their number.

    This is a fractional pebble game. Each node can carry one unit, and each edge is charged to its ends. An
    edge fits if charges can be shifted until its ends have one unit more to spare than it needs. Otherwise
    the nodes that its ends can reach form a violated set.
    """
    nodes, found, stamp = len(first) - 1, 0, 0
    load, carried = np.zeros(nodes), np.zeros(len(tails))
    seen, via, queue = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for edge in range(len(x)):
        u, v = tails[2 * edge], tails[2 * edge + 1]
        fits, tail = 0.0, 1
        stamp += 1
        seen[u], queue[0] = stamp, u
        while u != v:
            fits = min(x[edge], 1 - load[u] - load[v])
            if fits > x[edge] - TOLERANCE:
                break
            stamp += 1
            seen[u], seen[v], queue[0], queue[1], head, tail, spare = stamp, stamp, u, v, 0, 2, -1
            while head < tail and spare < 0:
                for arc in arcs[first[queue[head]] : first[queue[head] + 1]]:
                    other = tails[arc ^ 1]
                    if carried[arc] > 1e-9 and seen[other] != stamp:
                        seen[other], via[other], queue[tail], tail = stamp, arc, other, tail + 1
                        if load[other] < 1 - 1e-9:
                            spare = other
                head += 1
            if spare < 0:
                break
            shift, node = 1 - load[spare], spare
            while node != u and node != v:
                shift, node = min(shift, carried[via[node]]), tails[via[node]]
            load[spare] += shift
            load[node] -= shift
            while spare != node:
                carried[via[spare]] -= shift
                carried[via[spare] ^ 1] += shift
                spare = tails[via[spare]]
        if fits < x[edge] - TOLERANCE and found < len(sets):
            for i in range(tail):
                sets[found, queue[i]] = 1
            found += 1
        if fits > 0:
            carried[2 * edge] = fits
            load[u] += fits
    return found


@kernel
def expanded_rows(
    parent: Indices,
    upward: Indices,
    depth: Indices,
    ends: TwoD[Indices],
    part: Indices,
    entering: Indices,
    sets: TwoD[Sets],
    rows: Indices,
    variables: Indices,
) -> int:
    """Write a row per set of parts: its `entering` edges, and its edges of the base on their cycles."""
    used, last_row = 0, np.zeros(len(ends), np.int64)
    for row in range(len(sets)):
        inside = sets[row]
        if used + len(ends) > len(rows):
            break
        for edge in entering:
            u, v = ends[edge, 0], ends[edge, 1]
            if inside[part[u]] and inside[part[v]]:
                rows[used], variables[used], used = row, edge, used + 1
                while u != v:
                    if depth[u] < depth[v]:
                        u, v = v, u
                    if inside[part[u]] and inside[part[parent[u]]] and last_row[upward[u]] != row + 1:
                        last_row[upward[u]] = row + 1
                        rows[used], variables[used], used = row, len(ends) + upward[u], used + 1
                    u = parent[u]
    return used
