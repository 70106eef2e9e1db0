"""Kernels that bound removals on a whole cell, by the greatest weight on a circuit, which is convex.

Edges are in the greedy order of the cell's centre. `values` has a row per edge and a column per vertex of the
cell, and `orders` has the edges from light to heavy for each vertex.
"""

import numpy as np

from ..._jit import kernel, lean_kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats

ABOVE, VIA, SEEN, PATH = range(4)
"""The rows of a rooted forest: per node its parent, its edge to the parent and a mark; and the last path."""
_MIXING_ROUNDS = 3
_MIXING_STEPS = 8


@kernel
def _bare_forest(nodes: int) -> Indices:
    forest = np.empty((4, nodes), np.int64)
    for node in range(nodes):
        forest[ABOVE, node] = forest[VIA, node] = forest[SEEN, node] = -1
    return forest


@lean_kernel
def _link(forest: Indices, node: int, parent: int, edge: int) -> None:
    """Hang the tree of `node` below `parent`. The edges on the way to its old root turn round."""
    while node >= 0:
        above, via = forest[ABOVE, node], forest[VIA, node]
        forest[ABOVE, node], forest[VIA, node] = parent, edge
        node, parent, edge = above, node, via


@lean_kernel
def _path(forest: Indices, ends: Indices, edge: int) -> tuple[int, int]:
    """Write the nodes whose upward edges join the ends of an edge, which is asked about only once.

    Returns their number, or -1 if there is no path, and how many of them are on the side of the first end.
    """
    u, v = ends[edge, 0], ends[edge, 1]
    while u < 0 or forest[SEEN, u] != edge:  # The ends climb in turns, until one meets the other's trail.
        if u >= 0:
            forest[SEEN, u], u = edge, forest[ABOVE, u]
        elif v < 0:
            return -1, 0
        u, v = v, u
    count = first = 0
    for side in range(2):
        node, first = ends[edge, side], count
        while node != u:
            forest[PATH, count], node, count = node, forest[ABOVE, node], count + 1
    return count, first


@kernel
def _rooted(nodes: int, ends: Indices, base: Indices) -> Indices:
    forest = _bare_forest(nodes)
    for edge in base:
        _link(forest, ends[edge, 0], ends[edge, 1], edge)
    return forest


@lean_kernel
def _raise(values: Floats, row: int, floors: Floats, floor: int) -> None:
    for vertex in range(values.shape[1]):
        values[row, vertex] = max(values[row, vertex], floors[floor, vertex])


@kernel
def exits(nodes: int, ends: Indices, values: Floats, priority: Indices, levels: Floats) -> None:
    """Raise `levels`, a copy of `values`, to the weights at which the edges stop bearing a load.

    At each level, take the forest that prefers edges by `priority`. An edge has left it once a path of
    preferred edges is there; the path is the one that is there first at the centre. An edge without such a
    path is in the last forest, and its load ends with those of the edges whose circuits run through it.
    """
    lightest, last = _bare_forest(nodes), _bare_forest(nodes)
    for edge in priority:
        u, v = ends[edge, 0], ends[edge, 1]
        count, first = _path(lightest, ends, edge)
        if count < 0:
            _link(lightest, u, v, edge)
            _link(last, u, v, edge)
            continue
        heaviest, position = edge, -1
        for i in range(count):
            other = lightest[VIA, lightest[PATH, i]]
            _raise(levels, edge, values, other)
            if other > heaviest:
                heaviest, position = other, i
        if position >= 0:
            lightest[ABOVE, lightest[PATH, position]] = -1
            _link(lightest, u if position < first else v, v if position < first else u, edge)
        for i in range(_path(last, ends, edge)[0]):
            _raise(levels, last[VIA, last[PATH, i]], levels, edge)


@kernel
def contraction(
    nodes: int, ends: Indices, values: Floats, base: Indices, stays: Mask, margin: float, labels: Indices
) -> int:
    """Contract the edges of `base` that are protected and lighter than all others across their cuts.

    `stays` marks the protected edges at first, and the contracted ones at the end. `labels` receives the new
    number of each node, and the result is their count. Nodes that are left without an edge get the number 0.
    """
    forest, in_base = _rooted(nodes, ends, base), np.zeros(len(ends), np.int64)
    for edge in base:
        in_base[edge] = 1
    for edge in range(len(ends)):
        if not in_base[edge]:
            stays[edge] = False
            for i in range(_path(forest, ends, edge)[0]):
                other, vertex = forest[VIA, forest[PATH, i]], 0
                while stays[other] and vertex < values.shape[1]:
                    stays[other], vertex = values[other, vertex] + margin < values[edge, vertex], vertex + 1
    parent, numbers, count = np.empty(nodes, np.int64), np.zeros(nodes, np.int64), 0
    _reset(parent)
    for edge in base:
        if stays[edge]:
            _join(parent, ends[edge, 0], ends[edge, 1])
    for edge in base:
        for side in range(2):
            root = _root(parent, ends[edge, side])
            if not stays[edge] and not numbers[root]:
                numbers[root] = count = count + 1
    for node in range(nodes):
        labels[node] = max(numbers[_root(parent, node)] - 1, 0)
    return max(count, 1)


@lean_kernel
def _reset(parent: Indices) -> None:
    for node in range(len(parent)):
        parent[node] = node


@lean_kernel
def _root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = node = parent[parent[node]]
    return node


@lean_kernel
def _join(parent: Indices, u: int, v: int) -> bool:
    u, v = _root(parent, u), _root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@lean_kernel
def _extend(ends: Indices, parent: Indices, order: Indices, banned: Indices, found: Indices) -> int:
    """Continue Kruskal's algorithm until `found` is full. Returns how many edges it has found."""
    count = 0
    for edge in order:
        if count == len(found):
            break
        if not banned[edge] and _join(parent, ends[edge, 0], ends[edge, 1]):
            found[count], count = edge, count + 1
    return count


@lean_kernel
def _without(ends: Indices, parent: Indices, basis: Indices, banned: Indices, gone: Indices) -> int:
    """Start Kruskal's algorithm from what is left of a basis. Returns how many of its edges are `gone`."""
    _reset(parent)
    count = 0
    for edge in basis:
        if banned[edge]:
            gone[count], count = edge, count + 1
        else:
            _join(parent, ends[edge, 0], ends[edge, 1])
    return count


@lean_kernel
def _mark(marks: Indices, edges: Indices, change: int) -> None:
    for edge in edges:
        marks[edge] += change


@lean_kernel
def _difference(values: Floats, vertex: int, first: Indices, second: Indices) -> float:
    total = 0.0
    for i in range(len(first)):
        total += values[first[i], vertex] - values[second[i], vertex]
    return total


@kernel
def frozen_bounds(
    nodes: int, ends: Indices, values: Floats, base: Indices, rest: Indices, rivals: Indices
) -> tuple[Floats, Floats]:
    """Per rival and vertex, the damage with the centre's bases, and the convex bound of the listing.

    `rivals` has a row of edges each, padded with -1. `rest` has the edges outside the `base`. The bound
    of a rival that lowers the rank is minus infinity.
    """
    size, vertices = values.shape
    forest, raised, in_base = _rooted(nodes, ends, base), values.copy(), np.zeros(size, np.int64)
    for edge in base:
        in_base[edge] = 1
    for edge in rest:
        for i in range(_path(forest, ends, edge)[0]):
            _raise(raised, edge, values, forest[VIA, forest[PATH, i]])
    parent, banned = np.empty(nodes, np.int64), np.zeros(size + 1, np.int64)
    gone, found = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    linear, convex = np.zeros((len(rivals), vertices)), np.zeros((len(rivals), vertices))
    for row in range(len(rivals)):
        _mark(banned, rivals[row], 1)
        lost = _without(ends, parent, base, banned, gone)
        count = _extend(ends, parent, rest, banned, found[:lost])
        _mark(banned, rivals[row], -1)
        for vertex in range(vertices if count < lost else 0):
            convex[row, vertex] = -np.inf
        for i in range(count):
            for vertex in range(vertices):
                linear[row, vertex] += values[found[i], vertex] - values[gone[i], vertex]
                convex[row, vertex] += raised[found[i], vertex] - values[gone[i], vertex]
        for edge in rivals[row]:
            for vertex in range(vertices if edge >= 0 else 0):
                convex[row, vertex] += raised[edge, vertex] - values[edge, vertex]
    return linear, convex


@kernel
def _bound(
    nodes: int,
    rank: int,
    ends: Indices,
    values: Floats,
    orders: Indices,
    frozen: Indices,
    rival: Indices,
    in_champion: Indices,
    excess: Floats,
) -> None:
    """Write `CellBounds.excess` for each vertex. It is a convex bound whatever order is `frozen`."""
    work = np.empty((5, nodes), np.int64)
    parent, kept, basis, gone, found = work[0], work[1], work[2, :rank], work[3], work[4]
    banned = np.zeros(len(ends) + 1, np.int64)
    for edge in rival:
        banned[edge] = in_champion[edge]
    _reset(parent)
    _extend(ends, parent, frozen, banned, basis)
    lost = _without(ends, kept, basis, in_champion, gone)
    for vertex in range(len(orders)):
        for node in range(nodes):
            parent[node] = kept[node]
        _extend(ends, parent, orders[vertex], in_champion, found[:lost])
        excess[vertex] = _difference(values, vertex, gone[:lost], found)
    for edge in rival:
        banned[edge] = 1
    _reset(parent)
    _extend(ends, parent, frozen, banned, basis)
    for edge in range(len(ends)):
        banned[edge] = 1 - banned[edge] + banned[edge] * in_champion[edge]
    for edge in basis:
        banned[edge] = 0
    for vertex in range(len(orders)):
        _reset(parent)
        _extend(ends, parent, orders[vertex], banned, found[:rank])
        excess[vertex] += _difference(values, vertex, basis, found)


@lean_kernel
def _widest_gap(one: Floats, other: Floats, share: float, lower: Floats, loss: float) -> tuple[float, int]:
    """By how much, and at which vertex, a mixture of two excesses is furthest above the loss allowed."""
    widest, where = -np.inf, 0
    for vertex in range(len(one)):
        gap = (1 - share) * one[vertex] + share * other[vertex] - loss * lower[vertex]
        if gap > widest:
            widest, where = gap, vertex
    return widest, where


@kernel
def excesses(
    nodes: int,
    rank: int,
    ends: Indices,
    values: Floats,
    orders: Indices,
    rivals: Indices,
    champion: int,
    linear: Floats,
    excess: Floats,
    allowed: Floats,
    offsets: Floats,
    margin: float,
) -> tuple[Floats, int, int]:
    """Turn the convex bounds in `excess` into bounds on what each rival gains on the champion.

    Returns the champion's concave bound plus the `offsets`, and the rival and vertex that are furthest above
    the `allowed` loss, or -1. The listing's bound is kept if it is clearly negative, or if the `linear` damages show that no
    bound would do. Otherwise `_bound` replaces it. If no rival has failed yet, it is then mixed with the
    bounds that are exact at its worst vertices. A mixture is never left within `margin` of zero.
    """
    vertices = len(orders)
    in_champion, centre = np.zeros(len(ends) + 1, np.int64), np.empty(len(ends), np.int64)
    nothing, lower = np.zeros(vertices), np.zeros(vertices)
    mixed, other = np.zeros(vertices), np.zeros(vertices)
    _reset(centre)
    _mark(in_champion, rivals[champion], 1)
    _bound(nodes, rank, ends, values, orders, centre, centre[:0], in_champion, nothing)
    for vertex in range(vertices):
        lower[vertex] = offsets[vertex] - nothing[vertex]
    widest, worst, where, hopeless = 0.0, -1, -1, False
    for row in range(len(rivals)):
        own, loss = excess[row], allowed[row]
        for vertex in range(vertices):
            own[vertex] += nothing[vertex]
            other[vertex] = linear[row, vertex] - linear[champion, vertex]
        if row == champion or _widest_gap(own, own, 0.0, lower, 0.0)[0] < -margin:
            continue
        gap, vertex = _widest_gap(other, other, 0.0, lower, loss)
        if gap > margin and other[vertex] > margin:
            if not hopeless or gap > widest:
                widest, worst, where, hopeless = gap, row, vertex, True
            continue
        _bound(nodes, rank, ends, values, orders, centre, rivals[row], in_champion, own)
        first_gap, first_vertex = gap, vertex = _widest_gap(own, own, 0.0, lower, loss)
        if hopeless or gap <= max(widest, margin):
            continue
        for i in range(vertices):
            mixed[i] = own[i]
        for _ in range(_MIXING_ROUNDS):
            _bound(nodes, rank, ends, values, orders, orders[vertex], rivals[row], in_champion, other)
            best = 0.0
            for step in range(1, _MIXING_STEPS + 1):
                trial, at = _widest_gap(mixed, other, step / _MIXING_STEPS, lower, loss)
                if trial < gap:
                    gap, vertex, best = trial, at, step / _MIXING_STEPS
            for i in range(vertices):
                mixed[i] = (1 - best) * mixed[i] + best * other[i]
            if not best or gap < -8 * margin:
                break
        if gap < -8 * margin:
            for i in range(vertices):
                own[i] = mixed[i] if mixed[i] < -margin else max(mixed[i], 2 * margin)
        else:
            widest, worst, where = first_gap, row, first_vertex
    return lower, worst, where
