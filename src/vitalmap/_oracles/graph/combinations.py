"""Branch and bound over the removals of a network on a cell, as combinations of `clusters`.

A removal is a set of clusters with different pivots, and its bound at a vertex is the sum of their *gains*.
Clusters with the same first pivot exclude each other, and form a *group*. A multiple-choice knapsack over the
groups, which counts only edges, bounds what further clusters can add.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import ThreeD, TwoD, inlined, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import write_padded
from .clusters import budget_left

_NEXT, _TAKEN, _LEFT = range(3)
"""A node of the search has its next cluster, its number of edges, and the budget that is left."""


class ValuedClusters(NamedTuple):
    """The arrays of a `ClusterTable`, with what the clusters gain and what their edges cost."""

    members: TwoD[Indices]
    pivots: TwoD[Indices]
    sizes: Indices
    gains: TwoD[Floats]
    """Per cluster and vertex."""
    costs: Indices
    budget: int


class CombinationGoal(NamedTuple):
    thresholds: Floats
    """A removal is wanted if it exceeds that of some vertex. Further columns of the gains do not count."""
    seeks_best: bool
    """Whether only the best removal at each vertex is wanted, so that each find raises the thresholds."""
    margin: float
    """They are raised to this much above the find, which passes over ties."""
    steps: int


class _ChosenClusters(NamedTuple):
    """The clusters that take part in a search, group by group, and the results of `knapsack` for them."""

    numbers: Indices
    table: ThreeD[Floats]
    groups: Indices


class _SearchStack(NamedTuple):
    nodes: TwoD[Indices]
    sums: TwoD[Floats]
    """Per depth and vertex, the gains so far."""
    edges: Indices
    pivots: Indices


@kernel
def gains_of(
    members: TwoD[Indices], pivots: TwoD[Indices], values: TwoD[Floats], by_pivot: TwoD[Floats]
) -> Floats:
    """Return for each row and vertex the weights `by_pivot` of its pivots, less those of its members."""
    result = np.zeros((len(members), values.shape[1]), np.float64)
    for row in range(len(members)):
        for i in range(members.shape[1]):
            edge, pivot = members[row, i], pivots[row, i]
            if edge >= 0:
                for vertex in range(values.shape[1]):
                    result[row, vertex] += by_pivot[pivot, vertex] - values[edge, vertex]
    return result


@kernel
def counting_sort(keys: Indices, count: int) -> Indices:
    """Return the stable order of keys that are less than `count`."""
    starts = np.zeros(count + 1, np.int64)
    for key in keys:
        starts[key + 1] += 1
    for key in range(count):
        starts[key + 1] += starts[key]
    order = np.empty(len(keys), np.int64)
    for i in range(len(keys)):
        order[starts[keys[i]]] = i
        starts[keys[i]] += 1
    return order


@kernel
def knapsack(
    gains: TwoD[Floats], pivots: TwoD[Indices], sizes: Indices, chosen: Indices, most_rows: int
) -> tuple[Floats, Indices]:
    """Return the knapsack table, and the group of each of the `chosen` clusters, which come group by group.

    Per group, number of edges and vertex, the table has the most that clusters from that group on can gain.
    If it would need more than `most_rows`, earlier groups overwrite later ones. Two rows give the first.
    """
    width = pivots.shape[1]
    vertices = gains.shape[1]
    groups = np.empty(len(chosen), np.int64)
    count = 0
    for i in range(len(chosen)):
        if i == 0 or pivots[chosen[i], 0] != pivots[chosen[i - 1], 0]:
            count += 1
        groups[i] = count - 1
    rows = min(count + 1, most_rows)
    table = np.zeros((rows, width + 1, vertices), np.float64)
    for i in range(len(chosen) - 1, -1, -1):
        cluster = chosen[i]
        own, later = groups[i] % rows, (groups[i] + 1) % rows
        if i == len(chosen) - 1 or groups[i + 1] != groups[i]:
            for left in range(1, width + 1):
                for vertex in range(vertices):
                    table[own, left, vertex] = table[later, left, vertex]
        for left in range(sizes[cluster], width + 1):
            for vertex in range(vertices):
                total = gains[cluster, vertex] + table[later, left - sizes[cluster], vertex]
                table[own, left, vertex] = max(table[own, left, vertex], total)
    return table, groups


@kernel
def reaching(
    gains: TwoD[Floats], sizes: Indices, chosen: Indices, best: TwoD[Floats], thresholds: Floats
) -> Indices:
    """Return the chosen clusters that may exceed a threshold, with the `best` that other edges can gain."""
    found = np.empty(len(chosen), np.int64)
    count = 0
    for cluster in chosen:
        left = len(best) - 1 - sizes[cluster]
        reaches = False
        for vertex in range(len(thresholds)):
            reaches |= gains[cluster, vertex] + best[left, vertex] > thresholds[vertex]
        found[count] = cluster
        count += reaches
    return found[:count]


@inlined
def _may_exceed(sums: Floats, further: Floats, thresholds: Floats) -> bool:
    exceeds = False
    for vertex in range(len(thresholds)):
        exceeds |= sums[vertex] + further[vertex] > thresholds[vertex]
    return exceeds


@inlined
def _append(stack: _SearchStack, taken: int, clusters: ValuedClusters, cluster: int) -> bool:
    """Write a cluster after the `taken` edges. Returns False if it shares a pivot with them."""
    is_disjoint = True
    for i in range(clusters.sizes[cluster]):
        stack.edges[taken + i] = clusters.members[cluster, i]
        stack.pivots[taken + i] = clusters.pivots[cluster, i]
        for j in range(taken):
            is_disjoint &= stack.pivots[j] != clusters.pivots[cluster, i]
    return is_disjoint


@inlined
def _report(
    stack: _SearchStack, depth: int, taken: int, goal: CombinationGoal, found: ThreeD[Indices], count: int
) -> int:
    """Write the current removal where it is wanted. Returns the new count, or -1 if there is no room."""
    for vertex in range(len(goal.thresholds)):
        if stack.sums[depth, vertex] > goal.thresholds[vertex]:
            row = vertex if goal.seeks_best else count
            if row == len(found):
                return -1
            write_padded(found[row, 0], stack.edges, taken)
            write_padded(found[row, 1], stack.pivots, taken)
            count += 1
            if not goal.seeks_best:
                break
            goal.thresholds[vertex] = stack.sums[depth, vertex] + goal.margin
    return count


@lean_subroutine
def _search(
    clusters: ValuedClusters,
    choice: _ChosenClusters,
    goal: CombinationGoal,
    stack: _SearchStack,
    found: ThreeD[Indices],
) -> tuple[int, bool]:
    members, _, sizes, gains, costs, budget = clusters
    chosen, table, groups = choice
    nodes, sums, _, _ = stack
    width = len(nodes)
    at = depth = taken = count = 0
    for _ in range(goal.steps):
        if (
            at == len(chosen)
            or taken == width
            or not _may_exceed(sums[depth], table[groups[at], width - taken], goal.thresholds)
        ):
            if depth == 0:
                return count, True
            depth -= 1
            at, taken, budget = nodes[depth, _NEXT], nodes[depth, _TAKEN], nodes[depth, _LEFT]
            continue
        cluster, group = chosen[at], groups[at]
        at += 1
        size = sizes[cluster]
        if taken + size > width:
            continue
        for vertex in range(len(goal.thresholds)):
            sums[depth + 1, vertex] = sums[depth, vertex] + gains[cluster, vertex]
        if not _may_exceed(sums[depth + 1], table[group + 1, width - taken - size], goal.thresholds):
            continue
        left = budget_left(costs, budget, members, cluster, size)
        if left < 0 or not _append(stack, taken, clusters, cluster):
            continue
        nodes[depth, _NEXT], nodes[depth, _TAKEN], nodes[depth, _LEFT] = at, taken, budget
        depth += 1
        taken += size
        budget = left
        count = _report(stack, depth, taken, goal, found, count)
        if count < 0:
            return len(found), False
    return count, False


@kernel
def combine(
    clusters: ValuedClusters,
    order: Indices,
    best: TwoD[Floats],
    goal: CombinationGoal,
    found: ThreeD[Indices],
) -> tuple[int, bool]:
    """List the removals above a threshold. Returns how many, and whether the search has come to its end.

    `order` goes by the first pivots, and `best` the first row of its knapsack table. `found` receives a
    row of edges and a row of pivots for each removal, padded with -1. If the goal `seeks_best`, it has a
    place for each vertex.
    """
    chosen = reaching(clusters.gains, clusters.sizes, order, best, goal.thresholds)
    table, groups = knapsack(clusters.gains, clusters.pivots, clusters.sizes, chosen, len(chosen) + 1)
    width = clusters.members.shape[1]
    nodes = np.empty((width, 3), np.int64)
    sums = np.zeros((width + 1, len(goal.thresholds)), np.float64)
    stack = _SearchStack(nodes, sums, np.empty(width, np.int64), np.empty(width, np.int64))
    return _search(clusters, _ChosenClusters(chosen, table, groups), goal, stack, found)
