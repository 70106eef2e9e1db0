"""Kernels built on Kruskal's algorithm: greedy forests, damages, and which edges are safely spanned."""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import filled, mark
from ..union_find import flatten, join, reset, root, singletons


@kernel
def greedy(nodes: int, ends: TwoD[Indices], order: Indices) -> Indices:
    """Return the edges that Kruskal's algorithm takes from `order`."""
    parent = singletons(nodes)
    taken = np.empty(nodes, np.int64)
    count = 0
    for edge in order:
        if join(parent, ends[edge, 0], ends[edge, 1]):
            taken[count] = edge
            count += 1
            if count == nodes - 1:
                break
    return taken[:count]


@lean_subroutine
def extend(ends: TwoD[Indices], parent: Indices, order: Indices, banned: Indices, found: Indices) -> int:
    """Continue Kruskal's algorithm until `found` is full. Returns how many edges it has found."""
    count = 0
    for edge in order:
        if count == len(found):
            break
        if not banned[edge] and join(parent, ends[edge, 0], ends[edge, 1]):
            found[count] = edge
            count += 1
    return count


@kernel
def minimal_removal(nodes: int, ends: TwoD[Indices], gone: Mask) -> Mask:
    """Shrink the removal `gone` in place, and return Kruskal's forest without it.

    Edges that Kruskal's algorithm would skip anyway are restored. So are, heaviest first, as many as are
    needed to keep the rank.
    """
    parent = singletons(nodes)
    taken = np.zeros(len(ends), np.bool_)
    for edge in range(len(ends)):
        if gone[edge]:
            gone[edge] = root(parent, ends[edge, 0]) != root(parent, ends[edge, 1])
        else:
            taken[edge] = join(parent, ends[edge, 0], ends[edge, 1])
    for edge in range(len(ends) - 1, -1, -1):
        if gone[edge] and join(parent, ends[edge, 0], ends[edge, 1]):
            gone[edge] = False
            taken[edge] = True
    return taken


@kernel
def contracted(nodes: int, ends: TwoD[Indices], edges: Indices) -> Indices:
    """Return for each node the smallest node of its component under these edges."""
    parent = singletons(nodes)
    for edge in edges:
        join(parent, ends[edge, 0], ends[edge, 1])
    flatten(parent)
    return parent


class _TimedSets(NamedTuple):
    """A union-find that can tell when two nodes were joined.

    It cannot be that of `union_find`, since compressing a path would lose the times on it. Union by size
    keeps the paths short instead.
    """

    parent: Indices
    since: Indices
    """Per node, the time at which it got its parent. These times rise towards the root."""
    sizes: Indices


@lean_subroutine
def _join_at(sets: _TimedSets, u: int, v: int, time: int) -> None:
    parent, since, sizes = sets
    while parent[u] != u:
        u = parent[u]
    while parent[v] != v:
        v = parent[v]
    if sizes[u] > sizes[v]:
        u, v = v, u
    parent[u] = v
    since[u] = time
    sizes[v] += sizes[u]


@lean_subroutine
def _time_joined(sets: _TimedSets, u: int, v: int, never: int) -> int:
    time = 0
    while u != v and time < never:
        if sets.since[u] > sets.since[v]:
            u, v = v, u
        time = sets.since[u]
        u = sets.parent[u]
    return time


@lean_subroutine
def _enter_layers(forests: TwoD[Indices], u: int, v: int, thickness: int) -> bool:
    """Add an edge to the first `thickness` forests that it fits. Returns whether the last forest took it."""
    layers = len(forests)
    low, high = 0, layers
    while low < high:
        middle = (low + high) // 2
        if root(forests[middle], u) == root(forests[middle], v):
            low = middle + 1
        else:
            high = middle
    for layer in range(low, min(layers, low + thickness)):
        join(forests[layer], u, v)
    return low < layers <= low + thickness


@kernel
def cover(nodes: int, ends: TwoD[Indices], thickness: Indices, layers: int) -> Indices:
    """Return for each edge the level from which on its ends are joined in each of `layers` forests.

    An edge enters up to `thickness` successive forests, so every cut between such ends is at least `layers`
    thick (Nagamochi and Ibaraki). The answer is `len(ends)` for ends that never are.
    """
    size = len(ends)
    forests = np.empty((layers, nodes), np.int64)
    for layer in range(layers):
        reset(forests[layer])
    last_forest = _TimedSets(singletons(nodes), filled(nodes, size), filled(nodes, 1))
    links = 0
    for edge in range(size):
        u, v = ends[edge, 0], ends[edge, 1]
        if _enter_layers(forests, u, v, thickness[edge]):
            _join_at(last_forest, u, v, edge)
            links += 1
            if links == nodes - 1:
                break
    covered = np.empty(size, np.int64)
    for edge in range(size):
        covered[edge] = _time_joined(last_forest, ends[edge, 0], ends[edge, 1], size)
    return covered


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
    """Return the weight that each row of `rivals` adds to the `base`. `rest` has the other edges.

    The rows are padded with -1. The new forest is what a row leaves of the base, extended from the rest.
    """
    parent = np.empty(nodes, np.int64)
    basis = np.empty(len(base), np.int64)
    banned = np.zeros(len(ends) + 1, np.int64)
    baseline = _weight(levels, base)
    result = np.empty(len(rivals), np.float64)
    for row in range(len(rivals)):
        mark(banned, rivals[row], 1)
        reset(parent)
        count = extend(ends, parent, base, banned, basis)
        count += extend(ends, parent, rest, banned, basis[count:])
        result[row] = _weight(levels, basis[:count]) - baseline
        mark(banned, rivals[row], -1)
    return result
