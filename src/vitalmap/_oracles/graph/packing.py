"""The packing bound: a distribution of spanning forests per level whose loads are even.

For any forest T that spans the first t edges, removing F costs them at most |T & F| in rank. So the damage
of F is at most the sum of its loads, where an edge's *load* is the expected range of weights over which it
is in the forest. Frank-Wolfe steps, here called sweeps, even out the loads per cost.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..union_find import root, singletons
from .inseparable import EDGE, LEVEL
from .trees import peeled

COST_PADDING = 1e-3
"""This is added to a cost before a load is divided by it, so that the cost may be 0."""
_EDGE_BITS = 24
"""A key has an edge's load per cost in its high bits, and its number in so many low ones."""
_NEVER = 1 << 62


class SweepInput(NamedTuple):
    nodes: int
    events: TwoD[Indices]
    """The rows of `inseparable.merge_events`."""
    levels: Floats
    bonus: Floats
    costs: Indices


class ForestDistribution(NamedTuple):
    """The entries from `first[e]` up to `first[e + 1]` say how many `times` edge e leaves at a `level`."""

    first: Indices
    level: Indices
    times: Indices
    total: int
    """The number of forests, in which those of sweep k count k + 1 times."""


@subroutine
def _end_loads_at_bridges(nodes: int, events: TwoD[Indices], displaced: Indices, exits: Indices) -> None:
    """End the load of each edge of the final forest where it becomes a bridge of the forest and later edges.

    Nothing later can replace a bridge, so a removal that keeps the rank gains nothing from it. Going back
    in time, each of the `displaced` rows of `events` closes a cycle, and the path is contracted.
    """
    rows = np.zeros(len(events), np.int64)
    for row in displaced:
        rows[row] = -1
    count = 0
    for row in range(len(events)):
        if rows[row] == 0:
            rows[count] = row
            count += 1
            edge = events[row, EDGE]
            if edge >= 0:
                exits[edge] = edge
    parent, upward, height, _ = peeled(nodes, events, rows[:count])
    top = singletons(nodes)
    for i in range(len(displaced) - 1, -1, -1):
        row = displaced[i]
        level = exits[events[row, EDGE]]
        u, v = root(top, events[row, 0]), root(top, events[row, 1])
        while u != v:
            if height[u] > height[v]:
                u, v = v, u
            edge = events[upward[u], EDGE]
            if edge >= 0:
                exits[edge] = max(edge, level)
            top[u] = parent[u]
            u = root(top, u)


@lean_subroutine
def _climb(above: Indices, keys: Indices, node: int, key: int) -> int:
    """Return the top of what the edges up to `key` join to a node, and shorten the way there."""
    while keys[node] <= key:
        if keys[above[node]] <= keys[node]:
            above[node] = above[above[node]]
        else:
            node = above[node]
    return node


@inlined
def _precedence(node: int) -> int:
    """This is Knuth's multiplicative hash. A scattered order of the nodes keeps the merge tree shallow."""
    return node * 2654435761 & 0xFFFFFFFF


@lean_subroutine
def _insert(above: Indices, keys: Indices, u: int, v: int, key: int) -> int:
    """Add an edge to a minimum spanning forest. Returns the key of the edge that drops out, or `_NEVER`.

    The forest is held as a merge tree: a node points to one of higher precedence, with the key from which on
    the two are connected. An insertion merges two paths of that tree, and one key may be left over.
    """
    while key != _NEVER:
        u, v = _climb(above, keys, u, key), _climb(above, keys, v, key)
        if u == v:
            break
        if _precedence(u) > _precedence(v):
            u, v = v, u
        next_node, next_key = above[u], keys[u]
        above[u], keys[u] = v, key
        u, key = next_node, next_key
    return key


@kernel
def sweep(given: SweepInput, loads: Floats, all_exits: TwoD[Indices], done: int) -> None:
    """Do one sweep per row of `all_exits`, after `done` earlier ones, and update the `loads`.

    A sweep keeps the forest of least load per cost while the events pass. Its row receives the level at which
    each edge leaves that forest.
    """
    nodes, events, levels, bonus, costs = given
    size = len(levels)
    above, keys = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    row_of = np.empty(size, np.int64)
    displaced = np.empty(size, np.int64)
    for step in range(len(all_exits)):
        exits = all_exits[step]
        highest = 1e-300
        for edge in range(size):
            exits[edge] = edge
            highest = max(highest, (loads[edge] + bonus[edge]) / (costs[edge] + COST_PADDING))
        for node in range(nodes):
            above[node], keys[node] = node, _NEVER
        entered = count = 0
        for row in range(len(events)):
            edge = events[row, EDGE]
            key = -1  # A merge is never displaced.
            if edge >= 0:
                share = max(0.0, loads[edge] + bonus[edge]) / (costs[edge] + COST_PADDING) / highest
                key = int(share * 2.0**36) << _EDGE_BITS | (size - 1 - edge)
                row_of[edge] = row
                entered += 1
            key = _insert(above, keys, events[row, 0], events[row, 1], key)
            if key != _NEVER:
                dropped = size - 1 - (key & ((1 << _EDGE_BITS) - 1))
                exits[dropped] = events[row, LEVEL]
                displaced[count] = row_of[dropped]
                count += 1
        if count < entered:
            _end_loads_at_bridges(nodes, events, displaced[:count], exits)
        rate = 2.0 / (done + step + 2)
        for edge in range(size):
            loads[edge] += rate * (levels[exits[edge]] - levels[edge] - loads[edge])


@kernel
def distribution(all_exits: TwoD[Indices]) -> ForestDistribution:
    sweeps, size = all_exits.shape
    first = np.zeros(size + 1, np.int64)
    level = np.empty(sweeps * size, np.int64)
    times = np.empty(sweeps * size, np.int64)
    after_entry = np.zeros(size, np.int64)  # For each level, this is one more than its latest entry.
    used = 0
    for edge in range(size):
        for step in range(sweeps):
            leaves_at = all_exits[step, edge]
            if leaves_at > edge:
                if after_entry[leaves_at] <= first[edge]:
                    level[used] = leaves_at
                    times[used] = 0
                    used += 1
                    after_entry[leaves_at] = used
                times[after_entry[leaves_at] - 1] += step + 1
        first[edge + 1] = used
    return ForestDistribution(first, level[:used], times[:used], sweeps * (sweeps + 1) // 2)


@kernel
def tabulate(
    forests: ForestDistribution, levels: Floats, bonus: Floats, coarse_costs: Indices, columns: int
) -> tuple[Floats, Floats]:
    """Return the loads under `levels`, and a knapsack table.

    For each edge and scaled budget, the table has the most that the edges from there on can add.
    """
    first, level, times, total = forests
    size = len(levels)
    loads = np.empty(size, np.float64)
    table = np.empty((size + 1, columns), np.float64)
    for left in range(columns):
        table[size, left] = 0.0
    for edge in range(size - 1, -1, -1):
        load = 0.0
        for entry in range(first[edge], first[edge + 1]):
            load += times[entry] * (levels[level[entry]] - levels[edge])
        loads[edge] = load / total
        cost = min(coarse_costs[edge], columns)
        profit = loads[edge] + bonus[edge]
        row, later = table[edge], table[edge + 1]
        for left in range(cost):
            row[left] = later[left]
        for left in range(cost, columns):
            row[left] = max(later[left], later[left - cost] + profit)
    return loads, table
