"""Kernels built on Kruskal's algorithm."""

import numpy as np

from ..._jit import kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats


@kernel
def _reset(parent: Indices) -> None:
    for node in range(len(parent)):
        parent[node] = node


@kernel
def _root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _join(parent: Indices, u: int, v: int) -> bool:
    u, v = _root(parent, u), _root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@kernel
def greedy(nodes: int, ends: Indices, order: Indices) -> Indices:
    """The edges that Kruskal's algorithm takes from `order`."""
    parent, taken, count = np.empty(nodes, np.int64), np.empty(nodes, np.int64), 0
    _reset(parent)
    for edge in order:
        if _join(parent, ends[edge, 0], ends[edge, 1]):
            taken[count] = edge
            count += 1
            if count == nodes - 1:
                break
    return taken[:count]


@kernel
def minimal_removal(nodes: int, ends: Indices, gone: Mask) -> Mask:
    """Shrink the removal `gone` in place, and return Kruskal's forest without it.

    Edges that Kruskal's algorithm would skip anyway are restored. So are, heaviest first, as many as are
    needed to keep the rank.
    """
    parent, taken = np.empty(nodes, np.int64), np.zeros(len(ends), np.bool_)
    _reset(parent)
    for edge in range(len(ends)):
        if gone[edge]:
            gone[edge] = _root(parent, ends[edge, 0]) != _root(parent, ends[edge, 1])
        else:
            taken[edge] = _join(parent, ends[edge, 0], ends[edge, 1])
    for edge in range(len(ends) - 1, -1, -1):
        if gone[edge] and _join(parent, ends[edge, 0], ends[edge, 1]):
            gone[edge], taken[edge] = False, True
    return taken


@kernel
def contracted(nodes: int, ends: Indices, edges: Indices) -> Indices:
    """Per node, the smallest node of its component under these edges."""
    parent = np.empty(nodes, np.int64)
    _reset(parent)
    for edge in edges:
        _join(parent, ends[edge, 0], ends[edge, 1])
    for node in range(nodes):
        parent[node] = parent[parent[node]]
    return parent


@kernel
def cover(nodes: int, ends: Indices, thickness: Indices, layers: int) -> Indices:
    """Per edge, the position from which on its ends are joined in each of `layers` successive forests.

    An edge enters up to `thickness` forests, so every cut between such ends is at least `layers` thick
    (Nagamochi and Ibaraki). The answer is `len(ends)` for ends that never are.
    """
    size = len(ends)
    forests = np.empty((layers, nodes), np.int64)
    for layer in range(layers):
        _reset(forests[layer])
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
            if _root(forests[middle], u) == _root(forests[middle], v):
                low = middle + 1
            else:
                high = middle
        for layer in range(low, min(layers, low + thickness[edge])):
            _join(forests[layer], u, v)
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


@kernel
def _extend(
    ends: Indices, parent: Indices, order: Indices, banned: Indices, wanted: int, found: Indices
) -> int:
    """Continue Kruskal's algorithm until `wanted` unbanned edges are `found`. Returns how many were."""
    count = 0
    for edge in order:
        if count == wanted:
            break
        if not banned[edge] and _join(parent, ends[edge, 0], ends[edge, 1]):
            found[count] = edge
            count += 1
    return count


@kernel
def _replace(
    ends: Indices, parent: Indices, base: Indices, rest: Indices, banned: Indices, out: Indices
) -> int:
    """Write the greedy basis without the `banned` edges: what is left of `base`, extended from `rest`."""
    _reset(parent)
    count = 0
    for edge in base:
        if not banned[edge]:
            _join(parent, ends[edge, 0], ends[edge, 1])
            out[count] = edge
            count += 1
    return count + _extend(ends, parent, rest, banned, len(base) - count, out[count:])


@kernel
def _mark(marks: Indices, edges: Indices, change: int) -> None:
    for edge in edges:
        marks[edge] += change


@kernel
def _weight(values: Floats, edges: Indices) -> float:
    total = 0.0
    for edge in edges:
        total += values[edge]
    return total


@kernel
def damages(
    nodes: int, ends: Indices, base: Indices, rest: Indices, rivals: Indices, levels: Floats
) -> Floats:
    """Per row of `rivals` (padded with -1), the weight its removal adds; `rest` is all but the `base`."""
    parent = np.empty(nodes, np.int64)
    banned, basis = np.zeros(len(ends) + 1, np.int64), np.empty(nodes, np.int64)
    whole = _weight(levels, base)
    result = np.empty(len(rivals), np.float64)
    for row in range(len(rivals)):
        _mark(banned, rivals[row], 1)
        count = _replace(ends, parent, base, rest, banned, basis)
        result[row] = _weight(levels, basis[:count]) - whole
        _mark(banned, rivals[row], -1)
    return result
