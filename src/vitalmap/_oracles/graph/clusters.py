"""Kernels that list the clusters of a network: the parts into which the bound of any removal falls.

Edges are in the greedy order of a cell's centre. Each edge outside the base closes a circuit, and an edge's
*row* has a bit for each circuit that holds it. Gaussian elimination over GF(2) brings the rows of a removal F
into echelon form. Its *pivots* are then the circuits of its replacements and of its own edges outside the
base. With w^ the greatest weight on a circuit, the damage of F is at most

    w^(pivots) - w(F).

A *cluster* is an edge, or the union of two clusters that share a pivot. Every removal falls into clusters
with different pivots, and its bound is the sum of theirs. `combinations` puts them together again.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from .cell_graph import is_lighter, raise_row
from .trees import peeled

BITS = 62
"""A word of a row holds so many circuits."""
_GROWTH = 3
"""Each further edge is expected to make at least so many times as many clusters, so `grow` can give up early.

With a higher guess it gives up on clusters that would have fitted, and with a lower one it gives up later.
"""
_HASH_FACTOR = 40503
"""This is Knuth's multiplier for hashing."""
_POSITIONS = 64
"""No cluster has so many edges, since `_eliminate` keeps a set of them in one word."""


class ClusterTable(NamedTuple):
    """Each array has a row per cluster. Smaller clusters come first."""

    members: TwoD[Indices]
    """The edges ascend, and are padded with -1."""
    pivots: TwoD[Indices]
    """The pivots ascend, and are as many as the edges."""
    sizes: Indices


class _EdgeRows(NamedTuple):
    rows: TwoD[Indices]
    costs: Indices
    budget: int


class _PivotIndex(NamedTuple):
    """Per size and pivot, a linked list of the clusters of that size that have that pivot, latest first.

    A link is 1 + `_POSITIONS` * cluster + the pivot's position in the cluster, or 0 at the end of a list.
    """

    head: TwoD[Indices]
    following: TwoD[Indices]
    lengths: TwoD[Indices]
    starts: Indices
    """Per size, the first cluster."""


@kernel
def circuit_rows(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], base: Indices, rest: Indices
) -> tuple[Indices, Floats]:
    """Return the rows of all edges, and w^ in each column of the weights for each edge of the `rest`."""
    parent, upward, height, leaves_first = peeled(nodes, ends, base)
    words = len(rest) // BITS + 1
    rows = np.zeros((len(ends), words), np.int64)
    # A circuit holds the edge above a node if just one end of its closing edge is in the node's subtree.
    subtrees = np.zeros((nodes, words), np.int64)
    for circuit in range(len(rest)):
        edge = rest[circuit]
        word, bit = circuit // BITS, 1 << circuit % BITS
        rows[edge, word] = bit
        for side in range(2):
            subtrees[ends[edge, side], word] ^= bit
    for node in leaves_first:
        for word in range(words):
            rows[upward[node], word] = subtrees[node, word]
            subtrees[parent[node], word] ^= subtrees[node, word]

    maxima = np.empty((len(rest), values.shape[1]), np.float64)
    for circuit in range(len(rest)):
        edge = rest[circuit]
        for vertex in range(values.shape[1]):
            maxima[circuit, vertex] = values[edge, vertex]
        u, v = ends[edge, 0], ends[edge, 1]
        while u != v:
            if height[u] > height[v]:
                u, v = v, u
            raise_row(maxima, circuit, values, upward[u])
            u = parent[u]
    return rows, maxima


@lean_subroutine
def _hash_mask(entries: int) -> int:
    """Return the size less 1 of a hash table for so many entries. The size is a power of two."""
    mask = 1
    while mask < 2 * entries:
        mask = 2 * mask + 1
    return mask


@kernel
def protect_dominated(
    rows: TwoD[Indices], values: TwoD[Floats], margin: float, costs: Indices, budget: int
) -> None:
    """As `Minor.dominated` does, protect each edge that has the row of a lighter one that costs no more."""
    mask = _hash_mask(len(rows))
    # The edges are chained by the hash of their rows. A link is an edge plus 1, or 0.
    head, following = np.zeros(mask + 1, np.int64), np.empty(len(rows), np.int64)
    for edge in range(len(rows)):
        if costs[edge] > budget:
            continue
        key = 0
        for word in range(rows.shape[1]):
            if rows[edge, word]:
                key = (key + word + rows[edge, word] % 1_000_003) * _HASH_FACTOR & mask
        other = head[key] - 1
        while other >= 0 and costs[edge] <= budget:
            can_stand_in = costs[other] <= costs[edge]
            for word in range(rows.shape[1]):
                can_stand_in &= rows[other, word] == rows[edge, word]
            if can_stand_in and is_lighter(values, other, edge, margin):
                costs[edge] = budget + 1
            other = following[other] - 1
        if costs[edge] <= budget:
            following[edge] = head[key]
            head[key] = edge + 1


@lean_subroutine
def _eliminate(rows: TwoD[Indices], edges: Indices, size: int, pivots: Indices, sums: Indices) -> bool:
    """Write the rising pivots of the first `size` edges. Returns False if their loss lowers the rank.

    A reduced row is kept in `sums` as the bit set of the edges whose rows add up to it.
    """
    for new in range(size):
        summands = 1 << new
        word = at = 0
        while True:
            bits = 0
            for i in range(new + 1):
                if summands >> i & 1:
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
            summands ^= sums[at]
        for i in range(new, at, -1):
            pivots[i], sums[i] = pivots[i - 1], sums[i - 1]
        pivots[at], sums[at] = pivot, summands
    return True


@lean_subroutine
def _merge(members: TwoD[Indices], one: int, other: int, size: int, union: int) -> bool:
    """Merge two clusters of `size` edges in all into the row `union`. Returns False if they share an edge."""
    i = j = 0
    for k in range(size, members.shape[1]):
        members[union, k] = -1
    for k in range(size):
        a, b = members[one, i], members[other, j]
        if a == b:
            return False
        if b < 0 or 0 <= a < b:
            members[union, k] = a
            i += 1
        else:
            members[union, k] = b
            j += 1
    return True


@lean_subroutine
def budget_left(costs: Indices, budget: int, members: TwoD[Indices], cluster: int, size: int) -> int:
    """Return the budget that is left after a cluster, or -1 if it costs too much."""
    for i in range(size):
        budget = max(budget - costs[members[cluster, i]], -1)
    return budget


@lean_subroutine
def _free_slot(known: Indices, members: TwoD[Indices], cluster: int, size: int) -> int:
    """Return a cluster's slot in the hash table `known`, or -1 if an equal cluster is there already."""
    mask = len(known) - 1
    slot = 0
    for i in range(size):
        slot = (slot + members[cluster, i]) * _HASH_FACTOR & mask
    matched = 0
    while known[slot] and matched < size:
        if members[known[slot], matched] == members[cluster, matched]:
            matched += 1
        else:
            slot = (slot + 1) & mask
            matched = 0
    return -1 if matched else slot


@lean_subroutine
def _add_unions(
    edges: _EdgeRows, clusters: ClusterTable, index: _PivotIndex, size: int, work: Indices
) -> int:
    """Add the clusters of this size, from the pairs of smaller ones that share a pivot. Returns the count.

    `work` starts as zeros. It has room for the sums of `_eliminate`, and then for a hash table.
    """
    rows, costs, budget = edges
    members, pivots, sizes = clusters
    width = members.shape[1]
    sums, known = work[:width], work[width:]
    count = index.starts[size]
    for one in range(index.starts[size // 2 + 1]):
        for pivot in pivots[one, : sizes[one]]:
            entry = index.head[size - sizes[one], pivot]
            while entry > _POSITIONS * (one + 1):  # A pair is made only from its earlier cluster.
                other, position = (entry - 1) // _POSITIONS, (entry - 1) % _POSITIONS
                entry = index.following[other, position]
                if not _merge(members, one, other, size, count):
                    continue
                if budget_left(costs, budget, members, count, size) < 0:
                    continue
                slot = _free_slot(known, members, count, size)
                if slot >= 0 and _eliminate(rows, members[count], size, pivots[count], sums):
                    known[slot] = count
                    count += 1
    return count


@lean_subroutine
def _add_single_edges(edges: _EdgeRows, clusters: ClusterTable, sums: Indices) -> int:
    rows, costs, budget = edges
    members, pivots, _ = clusters
    count = 0
    for edge in range(len(rows)):
        for i in range(members.shape[1]):
            members[count, i] = -1 if i else edge
        if costs[edge] <= budget and _eliminate(rows, members[count], 1, pivots[count], sums):
            count += 1
    return count


@lean_subroutine
def _record(clusters: ClusterTable, index: _PivotIndex, size: int, count: int) -> None:
    """Note that the clusters of this size end at `count`, and index them unless they cannot grow."""
    head, following, lengths, starts = index
    width = clusters.members.shape[1]
    starts[size + 1] = count
    for cluster in range(starts[size], count):
        clusters.sizes[cluster] = size
        if size < width:
            for position in range(size):
                pivot = clusters.pivots[cluster, position]
                following[cluster, position] = head[size, pivot]
                head[size, pivot] = 1 + _POSITIONS * cluster + position
                lengths[size, pivot] += 1


@kernel
def grow(rows: TwoD[Indices], costs: Indices, budget: int, clusters: ClusterTable) -> int:
    """Write the clusters that the budget pays for and that keep the rank. Returns their number.

    The result is -1 as soon as the table seems too short.
    """
    edges = _EdgeRows(rows, costs, budget)
    room, width = clusters.members.shape
    circuits = BITS * rows.shape[1]
    head, lengths = np.zeros((width, circuits), np.int64), np.zeros((width, circuits), np.int64)
    index = _PivotIndex(head, np.empty((room, width), np.int64), lengths, np.zeros(width + 2, np.int64))
    count = 0
    for size in range(1, width + 1):
        pairs = 0
        for small in range(1, size // 2 + 1):
            for pivot in range(circuits):
                pairs += lengths[small, pivot] * lengths[size - small, pivot]
        if count + pairs * _GROWTH ** (width - size) + len(rows) >= room:
            return -1
        work = np.zeros(width + _hash_mask(pairs) + 1, np.int64)
        if size == 1:
            count = _add_single_edges(edges, clusters, work)
        else:
            count = _add_unions(edges, clusters, index, size, work)
        _record(clusters, index, size, count)
    return count
