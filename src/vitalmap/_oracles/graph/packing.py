"""The packing bound: a distribution of spanning forests per level whose loads are even.

For any forest T spanning the first t edges, removing F costs them at most |T & F| in rank. So the
damage of F is at most the sum of its loads, an edge's load being the expected range of weights over
which it is in the forest.
"""

import numpy as np

from ..._jit import TwoD, kernel, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats

_EDGE_BITS = 24
_NEVER = 1 << 62


@subroutine
def _end_loads_at_bridges(nodes: int, events: TwoD[Indices], displaced: Indices, leaves: Indices) -> None:
    """End the load of each edge of the final forest where it becomes a bridge of the forest and later edges.

    Nothing later can replace a bridge, so a removal that keeps the rank gains nothing from it. Going back
    in time, each of the `displaced` rows of `events` closes a cycle, and the path is contracted.
    """
    final = np.zeros(len(events), np.int64)
    degree, link = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    height, top = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    for row in displaced:
        final[row] = -1
    for row in range(len(events)):
        if final[row] == 0:
            for node in events[row, 1], events[row, 2]:
                degree[node] += 1
                link[node] ^= row
    for node in range(nodes):
        height[node], top[node] = nodes, node
    # Peel leaves: what is left of a node's links is its edge upwards, and ancestors get greater heights.
    peeled = 0
    for node in range(nodes):
        while degree[node] == 1:
            row, degree[node], height[node] = link[node], 0, peeled
            node, peeled = events[row, 1] ^ events[row, 2] ^ node, peeled + 1
            degree[node] -= 1
            link[node] ^= row
            if events[row, 3] >= 0:
                leaves[events[row, 3]] = events[row, 3]
    for i in range(len(displaced) - 1, -1, -1):
        u, v, level = events[displaced[i], 1], events[displaced[i], 2], leaves[events[displaced[i], 3]]
        while True:
            while top[u] != u:
                top[u] = u = top[top[u]]
            while top[v] != v:
                top[v] = v = top[top[v]]
            if u == v:
                break
            if height[u] > height[v]:
                u, v = v, u
            row = link[u]
            top[u], edge = events[row, 1] ^ events[row, 2] ^ u, events[row, 3]
            if edge >= 0:
                leaves[edge] = max(edge, level)


@kernel
def sweep(
    nodes: int,
    events: TwoD[Indices],
    levels: Floats,
    bonus: Floats,
    costs: Indices,
    loads: Floats,
    exits: TwoD[Indices],
    done: int,
) -> None:
    """Do one Frank-Wolfe step (a sweep) per row of `exits`, after `done` earlier ones, and update `loads`.

    A step keeps the forest of least load per cost while the `events` pass, and records the level at
    which each edge is displaced. The forest is held as a merge tree: a node points to a node of higher
    precedence, with the key from which on the two are connected. Inserting an edge zips two paths of
    that tree, and the key that is left over is the displaced edge's.
    """
    size = len(levels)
    above, keys = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    rows, displaced = np.empty(size, np.int64), np.empty(size, np.int64)
    for step in range(len(exits)):
        leaves, top, count, entered = exits[step], 1e-300, 0, 0
        for edge in range(size):
            leaves[edge] = edge
            top = max(top, (loads[edge] + bonus[edge]) / (costs[edge] + 1e-3))
        for node in range(nodes):
            above[node], keys[node] = node, _NEVER
        for row in range(len(events)):
            level, u, v, edge = events[row, 0], events[row, 1], events[row, 2], events[row, 3]
            key = -1
            if edge >= 0:
                share = max(0.0, loads[edge] + bonus[edge]) / (costs[edge] + 1e-3) / top
                key = int(share * 2.0**36) << _EDGE_BITS | (size - 1 - edge)
                rows[edge] = row
                entered += 1
            while key != _NEVER:
                while keys[u] <= key:
                    if keys[above[u]] <= keys[u]:
                        above[u] = above[above[u]]
                    else:
                        u = above[u]
                while keys[v] <= key:
                    if keys[above[v]] <= keys[v]:
                        above[v] = above[above[v]]
                    else:
                        v = above[v]
                if u == v:
                    dropped = size - 1 - (key & ((1 << _EDGE_BITS) - 1))
                    leaves[dropped], displaced[count] = level, rows[dropped]
                    count += 1
                    break
                if u * 2654435761 & 0xFFFFFFFF > v * 2654435761 & 0xFFFFFFFF:
                    u, v = v, u
                next_node, next_key = above[u], keys[u]
                above[u], keys[u] = v, key
                u, key = next_node, next_key
        if count < entered:
            _end_loads_at_bridges(nodes, events, displaced[:count], leaves)
        rate = 2.0 / (done + step + 2)
        for edge in range(size):
            loads[edge] += rate * (levels[leaves[edge]] - levels[edge] - loads[edge])


@kernel
def distribution(exits: TwoD[Indices]) -> tuple[Indices, Indices, Indices]:
    """The sweeps as a sparse table (first, level, times), in which sweep k counts k + 1 times.

    Entries `first[e]` up to `first[e + 1]` say how often edge e leaves the forest at which level.
    """
    sweeps, size = exits.shape
    first, slot = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    level, times = np.empty(sweeps * size, np.int64), np.empty(sweeps * size, np.int64)
    used = 0
    for edge in range(size):
        for step in range(sweeps):
            leaves = exits[step, edge]
            if leaves > edge:
                if slot[leaves] <= first[edge]:
                    level[used], times[used] = leaves, 0
                    used += 1
                    slot[leaves] = used
                times[slot[leaves] - 1] += step + 1
        first[edge + 1] = used
    return first, level[:used], times[:used]


@kernel
def tabulate(
    first: Indices,
    level: Indices,
    times: Indices,
    total: int,
    levels: Floats,
    bonus: Floats,
    coarse_costs: Indices,
    columns: int,
) -> tuple[Floats, Floats]:
    """The loads under `levels`, and per place and scaled budget the most that later edges can add."""
    size = len(levels)
    loads, table = np.empty(size, np.float64), np.empty((size + 1, columns), np.float64)
    for left in range(columns):
        table[size, left] = 0.0
    for edge in range(size - 1, -1, -1):
        load = 0.0
        for entry in range(first[edge], first[edge + 1]):
            load += times[entry] * (levels[level[entry]] - levels[edge])
        loads[edge] = load / total
        cost, profit = min(coarse_costs[edge], columns), loads[edge] + bonus[edge]
        row, later = table[edge], table[edge + 1]
        for left in range(cost):
            row[left] = later[left]
        for left in range(cost, columns):
            row[left] = max(later[left], later[left - cost] + profit)
    return loads, table
