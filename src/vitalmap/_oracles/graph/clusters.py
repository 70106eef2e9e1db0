"""Kernels that split the convex bound of a removal into a sum over its clusters.

Edges are in the greedy order of a cell's centre. Each edge outside the base closes a circuit, and an edge's
row has a bit for each circuit that holds it. The pivots of the rows of a removal F, in echelon form, are its
replacements and its own edges outside the base. With w^ the greatest weight on a circuit,

    D_F <= w^(pivots) - w(F).

A *cluster* is an edge, or the union of two clusters that share a pivot. Every removal falls into clusters
with different pivots, and its bound is the sum of theirs.
"""

import math

import numpy as np

from ..._jit import ThreeD, TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from .shrinking import is_lighter

BITS = 62
"""A word of a row holds so many circuits."""
_GROWTH = 3
"""Each further edge makes at least about so many times as many clusters."""


@kernel
def circuits(
    nodes: int, ends: TwoD[Indices], base: Indices, rest: Indices, values: TwoD[Floats], rows: TwoD[Indices]
) -> Floats:
    """Write the `rows` of all edges, which start as zeros. Returns w^ for each edge of the `rest`."""
    degree, link, height = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    above, sums = np.zeros(nodes, np.int64), np.zeros((nodes, rows.shape[1]), np.int64)
    for edge in base:
        for side in range(2):
            degree[ends[edge, side]] += 1
            link[ends[edge, side]] ^= edge
    for column in range(len(rest)):
        edge, word, bit = rest[column], column // BITS, 1 << column % BITS
        rows[edge, word] = bit
        for side in range(2):
            sums[ends[edge, side], word] ^= bit
    # Peel leaves: what is left of a node's links is its edge upwards, and ancestors get greater heights.
    height_now = -nodes
    for node in range(nodes):
        while degree[node] == 1:
            edge, degree[node], height[node] = link[node], 0, height_now
            parent = above[node] = ends[edge, 0] ^ ends[edge, 1] ^ node
            for word in range(rows.shape[1]):
                rows[edge, word] = sums[node, word]
                sums[parent, word] ^= sums[node, word]
            degree[parent] -= 1
            link[parent] ^= edge
            node, height_now = parent, height_now + 1
    raised = np.empty((len(rest), values.shape[1]), np.float64)
    for column in range(len(rest)):
        edge = rest[column]
        u, v = ends[edge, 0], ends[edge, 1]
        for vertex in range(values.shape[1]):
            raised[column, vertex] = values[edge, vertex]
        while u != v:
            if height[u] > height[v]:
                u, v = v, u
            edge, u = link[u], above[u]
            for vertex in range(values.shape[1]):
                raised[column, vertex] = max(raised[column, vertex], values[edge, vertex])
    return raised


@kernel
def protect_dominated(
    rows: TwoD[Indices], values: TwoD[Floats], margin: float, costs: Indices, budget: int
) -> None:
    """As `Minor.dominated`: protect each edge that has the row of a lighter one, which costs no more."""
    mask = 1
    while mask < 2 * len(rows):
        mask = 2 * mask + 1
    last, before = np.zeros(mask + 1, np.int64), np.empty(len(rows), np.int64)  # Chains of a hash table.
    for edge in range(len(rows)):
        key = 0
        for word in range(rows.shape[1] if costs[edge] <= budget else 0):
            key = (key + rows[edge, word] % 1_000_003) * 40503 & mask
        other = last[key] - 1
        while other >= 0 and costs[edge] <= budget:
            is_like = costs[other] <= costs[edge]
            for word in range(rows.shape[1]):
                is_like &= rows[other, word] == rows[edge, word]
            if is_like and is_lighter(values, other, edge, margin):
                costs[edge] = budget + 1
            other = before[other] - 1
        if costs[edge] <= budget:
            before[edge], last[key] = last[key], edge + 1


@lean_subroutine
def _eliminate(rows: TwoD[Indices], edges: Indices, size: int, pivots: Indices, sums: Indices) -> bool:
    """Write the rising pivots of the first `size` edges. False if their loss lowers the rank.

    A reduced row is kept in `sums` as the bit set of the edges whose rows add up to it.
    """
    for new in range(size):
        own, word, at = 1 << new, 0, 0
        while True:
            bits = 0
            for i in range(new + 1):
                if own >> i & 1:
                    bits ^= rows[edges[i], word]
            if not bits:
                word += 1
                if word == rows.shape[1]:
                    return False
                continue
            pivot = BITS * word + int(math.log2(bits & -bits) + 0.5)
            while at < new and pivots[at] < pivot:
                at += 1
            if at == new or pivots[at] != pivot:
                break
            own ^= sums[at]
        for i in range(new, at, -1):
            pivots[i], sums[i] = pivots[i - 1], sums[i - 1]
        pivots[at], sums[at] = pivot, own
    return True


@lean_subroutine
def _unite(members: TwoD[Indices], one: int, other: int, size: int, union: int) -> bool:
    """Merge two rising rows, which have `size` entries between them. False if they share one."""
    i = j = 0
    for k in range(size, members.shape[1]):
        members[union, k] = -1
    for k in range(size):
        a, b = members[one, i], members[other, j]
        if a == b:
            return False
        if b < 0 or 0 <= a < b:
            members[union, k], i = a, i + 1
        else:
            members[union, k], j = b, j + 1
    return True


@kernel
def grow(
    rows: TwoD[Indices],
    costs: Indices,
    budget: int,
    members: TwoD[Indices],
    pivots: TwoD[Indices],
    sizes: Indices,
) -> int:
    """Write the clusters that the budget pays for and that keep the rank. Returns their number.

    The rows of `members` are padded with -1. The result is -1 as soon as `sizes` seems too short.
    """
    width, columns, count = members.shape[1], BITS * rows.shape[1], 0
    sums, starts = np.empty(width, np.int64), np.zeros(width + 2, np.int64)
    # Per size and pivot, the number of clusters and a linked list of them.
    tally, head = np.zeros((width, columns), np.int64), np.zeros((width, columns), np.int64)
    following = np.empty((len(sizes), width), np.int64)
    for size in range(1, width + 1):
        tries = len(rows) if size == 1 else 0
        for small in range(1, size // 2 + 1):
            for column in range(columns):
                tries += tally[small, column] * tally[size - small, column]
        if count + tries * _GROWTH ** (width - size) * (size > 1) + len(rows) >= len(sizes):
            return -1
        for edge in range(len(rows) if size == 1 else 0):
            for i in range(width):
                members[count, i] = -1 if i else edge
            count += costs[edge] <= budget and _eliminate(rows, members[count], 1, pivots[count], sums)
        mask = 1
        while mask < 2 * tries:
            mask = 2 * mask + 1
        table = np.zeros(mask + 1, np.int64)  # Finds the unions that have been made already.
        for one in range(starts[size // 2 + 1]):
            for slot in range(sizes[one]):
                entry = head[size - sizes[one], pivots[one, slot]]
                while entry > width * (one + 1):
                    other, entry = (entry - 1) // width, following[(entry - 1) // width, (entry - 1) % width]
                    if not _unite(members, one, other, size, count):
                        continue
                    key, left = 0, budget
                    for i in range(size):
                        key = (key + members[count, i]) * 40503 & mask
                        left = max(left - costs[members[count, i]], -1)
                    same = 0
                    while table[key] and same < size:
                        if members[table[key], same] == members[count, same]:
                            same += 1
                        else:
                            key, same = key + 1 & mask, 0
                    if left >= 0 and not same and _eliminate(rows, members[count], size, pivots[count], sums):
                        table[key], count = count, count + 1
        starts[size + 1] = count
        for row in range(starts[size], count):
            sizes[row] = size
            for slot in range(size if size < width else 0):
                column = pivots[row, slot]
                following[row, slot], head[size, column] = head[size, column], width * row + slot + 1
                tally[size, column] += 1
    return count


@kernel
def gains(
    members: TwoD[Indices], pivots: TwoD[Indices], values: TwoD[Floats], raised: TwoD[Floats]
) -> Floats:
    """Per row and vertex, the `raised` weights of the pivots less the weights of the members."""
    result = np.zeros((len(members), values.shape[1]), np.float64)
    for row in range(len(members)):
        for i in range(members.shape[1]):
            edge, pivot = members[row, i], pivots[row, i]
            for vertex in range(values.shape[1] if edge >= 0 else 0):
                result[row, vertex] += raised[pivot, vertex] - values[edge, vertex]
    return result


@kernel
def knapsack(
    gain: TwoD[Floats], pivots: TwoD[Indices], sizes: Indices, chosen: Indices, groups: Indices
) -> Floats:
    """Per group, number of edges and vertex, the most that clusters from that group on can gain.

    The `chosen` clusters come in groups with the same first pivot, which exclude each other. `groups`
    receives the number of each one's group.
    """
    width, vertices, count = pivots.shape[1], gain.shape[1], 0
    for i in range(len(chosen)):
        count += i == 0 or pivots[chosen[i], 0] != pivots[chosen[i - 1], 0]
        groups[i] = count - 1
    table, later = np.zeros((count + 1, width + 1, vertices), np.float64), count
    for i in range(len(chosen) - 1, -1, -1):
        row, group = chosen[i], groups[i]
        for left in range(1, width + 1 if group < later else 0):
            for vertex in range(vertices):
                table[group, left, vertex] = table[later, left, vertex]
        later = group
        for left in range(sizes[row], width + 1):
            for vertex in range(vertices):
                total = gain[row, vertex] + table[group + 1, left - sizes[row], vertex]
                table[group, left, vertex] = max(table[group, left, vertex], total)
    return table


@kernel
def reaching(
    gain: TwoD[Floats], sizes: Indices, chosen: Indices, best: TwoD[Floats], thresholds: Floats
) -> Indices:
    """Those of the `chosen` that may exceed a threshold, with the `best` that the other edges can gain."""
    found, count = np.empty(len(chosen), np.int64), 0
    for row in chosen:
        left, reaches = len(best) - 1 - sizes[row], False
        for vertex in range(len(thresholds)):
            reaches |= gain[row, vertex] + best[left, vertex] > thresholds[vertex]
        found[count] = row
        count += reaches
    return found[:count]


@kernel
def combine(
    gain: TwoD[Floats],
    members: TwoD[Indices],
    pivots: TwoD[Indices],
    sizes: Indices,
    costs: Indices,
    budget: int,
    chosen: Indices,
    thresholds: Floats,
    rises: bool,
    margin: float,
    steps: int,
    found: ThreeD[Indices],
) -> tuple[int, bool]:
    """List the removals of `chosen` clusters above a threshold. Returns how many, and whether those are all.

    `found` receives a row of edges and a row of pivots for each, padded with -1. If the search `rises`,
    `found` has a place for the best at each vertex. A removal then raises the thresholds to a `margin` above
    its bounds, which passes over ties.
    """
    width, vertices, count = members.shape[1], len(thresholds), 0
    groups = np.empty(len(chosen), np.int64)
    table = knapsack(gain, pivots, sizes, chosen, groups)
    sums, stack = np.zeros((width + 1, vertices), np.float64), np.empty((width, 3), np.int64)
    edges, used = np.empty(width, np.int64), np.empty(width, np.int64)
    at = depth = taken = 0
    for _ in range(steps):
        is_open = fits = False
        for vertex in range(vertices if at < len(chosen) else 0):
            is_open |= sums[depth, vertex] + table[groups[at], width - taken, vertex] > thresholds[vertex]
        if not is_open or taken == width:
            if depth == 0:
                return count, True
            depth -= 1
            at, taken, budget = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            continue
        row, at, left = chosen[at], at + 1, budget
        size = sizes[row]
        for vertex in range(vertices if taken + size <= width else 0):
            total = sums[depth + 1, vertex] = sums[depth, vertex] + gain[row, vertex]
            fits |= total + table[groups[at - 1] + 1, width - taken - size, vertex] > thresholds[vertex]
        for i in range(size if fits else 0):
            edges[taken + i], used[taken + i] = members[row, i], pivots[row, i]
            left = max(left - costs[members[row, i]], -1)
            for j in range(taken):
                fits &= used[j] != pivots[row, i]
        if not fits or left < 0:
            continue
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = at, taken, budget
        depth, taken, budget = depth + 1, taken + size, left
        for vertex in range(vertices):
            if sums[depth, vertex] > thresholds[vertex]:
                place = vertex if rises else count
                if place == len(found):
                    return count, False
                for i in range(width):
                    found[place, 0, i] = edges[i] if i < taken else -1
                    found[place, 1, i] = used[i] if i < taken else -1
                count += 1
                if not rises:
                    break
                thresholds[vertex] = sums[depth, vertex] + margin
    return count, False


@kernel
def by_first_pivot(pivots: TwoD[Indices], columns: int) -> Indices:
    """The numbers of the clusters, in the order that `knapsack` needs."""
    starts, order = np.zeros(columns + 1, np.int64), np.empty(len(pivots), np.int64)
    for row in range(len(pivots)):
        starts[pivots[row, 0] + 1] += 1
    for column in range(columns):
        starts[column + 1] += starts[column]
    for row in range(len(pivots)):
        order[starts[pivots[row, 0]]] = row
        starts[pivots[row, 0]] += 1
    return order
