"""Kernels built on Kruskal's algorithm."""

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats


@lean_subroutine
def reset(parent: Indices) -> None:
    for node in range(len(parent)):
        parent[node] = node


@lean_subroutine
def root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@lean_subroutine
def join(parent: Indices, u: int, v: int) -> bool:
    u, v = root(parent, u), root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@kernel
def greedy(nodes: int, ends: TwoD[Indices], order: Indices) -> Indices:
    """The edges that Kruskal's algorithm takes from `order`."""
    parent, taken, count = np.empty(nodes, np.int64), np.empty(nodes, np.int64), 0
    reset(parent)
    for edge in order:
        if join(parent, ends[edge, 0], ends[edge, 1]):
            taken[count] = edge
            count += 1
            if count == nodes - 1:
                break
    return taken[:count]


@kernel
def minimal_removal(nodes: int, ends: TwoD[Indices], gone: Mask) -> Mask:
    """Shrink the removal `gone` in place, and return Kruskal's forest without it.

    Edges that Kruskal's algorithm would skip anyway are restored. So are, heaviest first, as many as are
    needed to keep the rank.
    """
    parent, taken = np.empty(nodes, np.int64), np.zeros(len(ends), np.bool_)
    reset(parent)
    for edge in range(len(ends)):
        if gone[edge]:
            gone[edge] = root(parent, ends[edge, 0]) != root(parent, ends[edge, 1])
        else:
            taken[edge] = join(parent, ends[edge, 0], ends[edge, 1])
    for edge in range(len(ends) - 1, -1, -1):
        if gone[edge] and join(parent, ends[edge, 0], ends[edge, 1]):
            gone[edge], taken[edge] = False, True
    return taken


@kernel
def contracted(nodes: int, ends: TwoD[Indices], edges: Indices) -> Indices:
    """Per node, the smallest node of its component under these edges."""
    parent = np.empty(nodes, np.int64)
    reset(parent)
    for edge in edges:
        join(parent, ends[edge, 0], ends[edge, 1])
    for node in range(nodes):
        parent[node] = parent[parent[node]]
    return parent


@kernel
def cover(nodes: int, ends: TwoD[Indices], thickness: Indices, layers: int) -> Indices:
    """Per edge, the position from which on its ends are joined in each of `layers` successive forests.

    An edge enters up to `thickness` forests, so every cut between such ends is at least `layers` thick
    (Nagamochi and Ibaraki). The answer is `len(ends)` for ends that never are.
    """
    size = len(ends)
    forests = np.empty((layers, nodes), np.int64)
    for layer in range(layers):
        reset(forests[layer])
    # This is a copy of the last forest, linked by size and uncompressed, with the time of each link.
    above, since, sizes = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    for node in range(nodes):
        above[node], since[node], sizes[node] = node, size, 1
    links = 0
    for edge in range(size):
        u, v = ends[edge, 0], ends[edge, 1]
        low, high = 0, layers
        while low < high:
            middle = (low + high) // 2
            if root(forests[middle], u) == root(forests[middle], v):
                low = middle + 1
            else:
                high = middle
        for layer in range(low, min(layers, low + thickness[edge])):
            join(forests[layer], u, v)
        if low < layers <= low + thickness[edge]:
            while above[u] != u:
                u = above[u]
            while above[v] != v:
                v = above[v]
            if sizes[u] > sizes[v]:
                u, v = v, u
            above[u], since[u] = v, edge
            sizes[v] += sizes[u]
            links += 1
            if links == nodes - 1:
                break
    covered = np.empty(size, np.int64)
    for edge in range(size):
        u, v, time = ends[edge, 0], ends[edge, 1], 0
        while u != v and time < size:
            if since[u] > since[v]:
                u, v = v, u
            time, u = since[u], above[u]
        covered[edge] = time
    return covered


@lean_subroutine
def extend(ends: TwoD[Indices], parent: Indices, order: Indices, banned: Indices, found: Indices) -> int:
    """Continue Kruskal's algorithm until `found` is full. Returns how many edges it has found."""
    count = 0
    for edge in order:
        if count == len(found):
            break
        if not banned[edge] and join(parent, ends[edge, 0], ends[edge, 1]):
            found[count], count = edge, count + 1
    return count


@lean_subroutine
def _replace(
    ends: TwoD[Indices], parent: Indices, base: Indices, rest: Indices, banned: Indices, out: Indices
) -> int:
    """Write the greedy basis without the `banned` edges: what is left of `base`, extended from `rest`."""
    reset(parent)
    count = 0
    for edge in base:
        if not banned[edge]:
            join(parent, ends[edge, 0], ends[edge, 1])
            out[count] = edge
            count += 1
    return count + extend(ends, parent, rest, banned, out[count : len(base)])


@lean_subroutine
def mark(marks: Indices, edges: Indices, change: int) -> None:
    for edge in edges:
        marks[edge] += change


@lean_subroutine
def _weight(values: Floats, edges: Indices) -> float:
    total = 0.0
    for edge in edges:
        total += values[edge]
    return total


@kernel
def damages(
    nodes: int, ends: TwoD[Indices], base: Indices, rest: Indices, rivals: TwoD[Indices], levels: Floats
) -> Floats:
    """Per row of `rivals` (padded with -1), the weight its removal adds; `rest` is all but the `base`."""
    parent = np.empty(nodes, np.int64)
    banned, basis = np.zeros(len(ends) + 1, np.int64), np.empty(nodes, np.int64)
    whole = _weight(levels, base)
    result = np.empty(len(rivals), np.float64)
    for row in range(len(rivals)):
        mark(banned, rivals[row], 1)
        count = _replace(ends, parent, base, rest, banned, basis)
        result[row] = _weight(levels, basis[:count]) - whole
        mark(banned, rivals[row], -1)
    return result
