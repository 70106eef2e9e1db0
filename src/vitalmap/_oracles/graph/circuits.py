"""Kernels that bound removals on a whole cell, by the greatest weight on a circuit, which is convex.

Edges are in the greedy order of the cell's centre. `values` has a row per edge and a column per vertex of the
cell.
"""

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from .forests import extend, join, mark, reset, root
from .hanging import ABOVE, PATH, VIA, bare_forest, connect, downwards, link, path, rooted

_MIXING_ROUNDS = 3
_MIXING_STEPS = 8
"""A mixture takes in one more bound per round, with a share that is a multiple of one over this."""
_MOST_RESCUES = 16
"""So many rivals are tried in the order of their nearness, and the others as they come."""
_SMALL_TREE = 5
_SHORT_LIST = 32
"""Up to this length, it pays to tighten the bounds of rivals that share nothing with the champion."""


@lean_subroutine
def _raise(values: TwoD[Floats], row: int, floors: TwoD[Floats], floor: int) -> None:
    for vertex in range(values.shape[1]):
        values[row, vertex] = max(values[row, vertex], floors[floor, vertex])


@kernel
def exits(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], priority: Indices, levels: TwoD[Floats]
) -> None:
    """Raise `levels`, a copy of `values`, to the weights at which the edges stop bearing a load.

    At each level, take the forest that prefers edges by `priority`. An edge has left it once a path of
    preferred edges is there; the path is the one that is there first at the centre. An edge without such a
    path is in the last forest, and its load ends with those of the edges whose circuits run through it.
    """
    lightest, last = bare_forest(nodes), bare_forest(nodes)
    parent = np.empty(nodes, np.int64)
    reset(parent)
    for edge in priority:
        u, v = ends[edge, 0], ends[edge, 1]
        if join(parent, u, v):
            connect(lightest, ends, edge)
            connect(last, ends, edge)
            continue
        count, first = path(lightest, ends, edge)
        heaviest, position = edge, -1
        for i in range(count):
            other = lightest[VIA, lightest[PATH, i]]
            _raise(levels, edge, values, other)
            if other > heaviest:
                heaviest, position = other, i
        if position >= 0:
            lightest[ABOVE, lightest[PATH, position]] = -1
            link(lightest, u if position < first else v, v if position < first else u, edge)
        for i in range(path(last, ends, edge)[0]):
            _raise(levels, last[VIA, last[PATH, i]], levels, edge)


@lean_subroutine
def sort(edges: Indices, values: TwoD[Floats], vertex: int) -> None:
    """Shell's method, which is quick on the few edges of a circuit."""
    gap = len(edges)
    while gap > 1:
        gap = gap // 3 if gap > 16 else 1
        for i in range(gap, len(edges)):
            edge, at = edges[i], i
            while at >= gap and values[edges[at - gap], vertex] > values[edge, vertex]:
                edges[at], at = edges[at - gap], at - gap
            edges[at] = edge


@lean_subroutine
def _saving(
    ends: TwoD[Indices],
    values: TwoD[Floats],
    labels: Indices,
    edges: Indices,
    tree: Indices,
    parent: Indices,
    vertex: int,
) -> float:
    """One entry of `add_savings` for a small tree. A pass finds each next edge, and nothing is sorted."""
    for edge in tree:
        u, v = labels[ends[edge, 0]], labels[ends[edge, 1]]
        parent[u], parent[v] = u, v
    saving = 0.0
    for own in tree:
        least, lightest = np.inf, own
        for edge in edges:
            if values[edge, vertex] < least and (
                root(parent, labels[ends[edge, 0]]) != root(parent, labels[ends[edge, 1]])
            ):
                least, lightest = values[edge, vertex], edge
        join(parent, labels[ends[lightest, 0]], labels[ends[lightest, 1]])
        saving += values[own, vertex] - least
    return saving


@lean_subroutine
def add_savings(
    ends: TwoD[Indices],
    values: TwoD[Floats],
    labels: Indices,
    edges: Indices,
    tree: Indices,
    parent: Indices,
    sums: Floats,
) -> None:
    """Add per vertex by how much a cheapest spanning forest of `edges` is lighter than `tree`, which is one.

    Nodes with the same label count as one.
    """
    for vertex in range(len(sums) if len(edges) > len(tree) else 0):
        if len(tree) <= _SMALL_TREE:
            sums[vertex] += _saving(ends, values, labels, edges, tree, parent, vertex)
            continue
        sort(edges, values, vertex)
        for edge in edges:
            u, v = labels[ends[edge, 0]], labels[ends[edge, 1]]
            parent[u], parent[v] = u, v
        count = 0
        for edge in edges:
            if count < len(tree) and join(parent, labels[ends[edge, 0]], labels[ends[edge, 1]]):
                sums[vertex] += values[tree[count], vertex] - values[edge, vertex]
                count += 1


@kernel
def frozen_bounds(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], base: Indices, rest: Indices, rivals: TwoD[Indices]
) -> tuple[Floats, Floats]:
    """Per rival and vertex, the damage with the centre's bases, and the convex bound of the listing.

    `rivals` has a row of edges each, padded with -1. `rest` has the edges outside the `base`. The bound
    of a rival that lowers the rank is minus infinity.
    """
    size, vertices = values.shape
    forest, raised = rooted(nodes, ends, base), values.copy()
    from_the_top = downwards(forest)
    for edge in rest:
        for i in range(path(forest, ends, edge)[0]):
            _raise(raised, edge, values, forest[VIA, forest[PATH, i]])
    parent, banned = np.empty(nodes, np.int64), np.zeros(size + 1, np.int64)
    gone, found = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    linear, convex = np.zeros((len(rivals), vertices)), np.zeros((len(rivals), vertices))
    for row in range(len(rivals)):
        mark(banned, rivals[row], 1)
        lost = 0
        for node in from_the_top:  # Each node points to the top of the part that it is left in.
            edge, parent[node] = forest[VIA, node], node
            if edge >= 0 and banned[edge]:
                gone[lost], lost = edge, lost + 1
            elif edge >= 0:
                parent[node] = parent[forest[ABOVE, node]]
        count = extend(ends, parent, rest, banned, found[:lost])
        mark(banned, rivals[row], -1)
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


@subroutine
def bound(
    nodes: int,
    rank: int,
    ends: TwoD[Indices],
    values: TwoD[Floats],
    frozen: Indices,
    rival: Indices,
    in_champion: Indices,
    excess: Floats,
) -> None:
    """Write `CellBounds.excess` for each vertex. It is a convex bound whatever order is `frozen`."""
    work, edges = np.empty((6, nodes), np.int64), np.empty(len(ends), np.int64)
    parent, labels, basis = work[0], work[1], work[2, :rank]
    gone, found, on_circuits = work[3], work[4], work[5]
    banned = np.zeros(len(ends) + 1, np.int64)
    for edge in rival:
        banned[edge] = in_champion[edge]
    reset(parent)
    extend(ends, parent, frozen, banned, basis)

    # What the champion's own edges are replaced with, if the rest of that basis stays.
    lost = count = 0
    reset(labels)
    for edge in basis:
        if in_champion[edge]:
            gone[lost], lost = edge, lost + 1
        else:
            join(labels, ends[edge, 0], ends[edge, 1])
    for node in range(nodes):
        labels[node] = labels[labels[node]]
    for edge in frozen:
        if not in_champion[edge] and labels[ends[edge, 0]] != labels[ends[edge, 1]]:
            edges[count], count = edge, count + 1
    for node in range(nodes):
        parent[node] = labels[node]
    extend(ends, parent, edges[:count], in_champion, found[:lost])
    for vertex in range(len(excess)):
        excess[vertex] = 0.0
        for i in range(lost):
            excess[vertex] += values[gone[i], vertex] - values[found[i], vertex]
    add_savings(ends, values, labels, edges[:count], found[:lost], parent, excess)

    # What the rival's own edges would save in its basis. Only their circuits can change.
    for edge in rival:
        banned[edge] = 1
    reset(parent)
    extend(ends, parent, frozen, banned, basis)
    forest, lost, count = rooted(nodes, ends, basis), 0, 0
    for edge in rival:
        if edge >= 0 and not in_champion[edge]:
            edges[count], count = edge, count + 1
            for i in range(path(forest, ends, edge)[0]):
                other = forest[VIA, forest[PATH, i]]
                if not banned[other]:
                    banned[other], edges[count], on_circuits[lost] = 1, other, other
                    count, lost = count + 1, lost + 1
    reset(labels)
    add_savings(ends, values, labels, edges[:count], on_circuits[:lost], parent, excess)


@lean_subroutine
def _widest_gap(one: Floats, other: Floats, share: float, lower: Floats, loss: float) -> tuple[float, int]:
    """By how much, and at which vertex, a mixture of two excesses is furthest above the loss allowed."""
    widest, where = -np.inf, 0
    for vertex in range(len(one)):
        gap = (1 - share) * one[vertex] + share * other[vertex] - loss * lower[vertex]
        if gap > widest:
            widest, where = gap, vertex
    return widest, where


@subroutine
def _is_rescued(
    nodes: int,
    rank: int,
    ends: TwoD[Indices],
    values: TwoD[Floats],
    orders: TwoD[Indices],
    rival: Indices,
    in_champion: Indices,
    excess: Floats,
    lower: Floats,
    loss: float,
    margin: float,
) -> bool:
    """Mix an excess with the bounds that are exact at its worst vertices, until it is within the loss.

    Only then is it overwritten, and no entry is left within `margin` of zero. `orders` keeps the order at
    each vertex, or -1 until that is needed.
    """
    mixed, other = excess.copy(), excess.copy()
    gap, vertex = _widest_gap(mixed, other, 0.0, lower, loss)
    for _ in range(_MIXING_ROUNDS):
        order = orders[vertex]
        if order[0] < 0:
            reset(order)
            sort(order, values, vertex)
        bound(nodes, rank, ends, values, order, rival, in_champion, other)
        if other[vertex] - loss * lower[vertex] > margin:
            break  # No bound is lower at this vertex.
        best = 0.0
        for step in range(1, _MIXING_STEPS + 1):
            trial, at = _widest_gap(mixed, other, step / _MIXING_STEPS, lower, loss)
            if trial < gap:
                gap, vertex, best = trial, at, step / _MIXING_STEPS
        for i in range(len(mixed)):
            mixed[i] = (1 - best) * mixed[i] + best * other[i]
        if gap < -8 * margin:
            for i in range(len(mixed)):
                excess[i] = mixed[i] if mixed[i] < -margin else max(mixed[i], 2 * margin)
            return True
        if not best:
            break
    return False


@kernel
def excesses(
    nodes: int,
    rank: int,
    ends: TwoD[Indices],
    values: TwoD[Floats],
    rivals: TwoD[Indices],
    champion: int,
    linear: TwoD[Floats],
    excess: TwoD[Floats],
    allowed: Floats,
    lower: Floats,
    margin: float,
    hurries: bool,
) -> tuple[int, int]:
    """Turn the convex bounds in `excess` into bounds on what each rival gains on the champion.

    The champion's concave bound is added to `lower`. Returns a rival that exceeds the `allowed` loss and a
    vertex where it does, or -1. Rivals are tried by how near to the centre their `linear` damage exceeds it,
    since the nearest is the likeliest to border on the champion's region. Once one has failed, a bound is
    tightened only if that is likely to get its rival dropped, and never if the caller `hurries`.
    """
    vertices = len(lower)
    in_champion, centre = np.zeros(len(ends) + 1, np.int64), np.empty(len(ends), np.int64)
    nothing, gain, beyond = np.zeros(vertices), np.zeros(vertices), np.zeros(len(rivals))
    orders = np.empty((vertices, len(ends)), np.int64)
    for vertex in range(vertices if len(ends) else 0):
        orders[vertex, 0] = -1
    reset(centre)
    mark(in_champion, rivals[champion], 1)
    bound(nodes, rank, ends, values, centre, centre[:0], in_champion, nothing)
    for vertex in range(vertices):
        lower[vertex] -= nothing[vertex]
    for row in range(len(rivals)):
        inside = 0.0
        for vertex in range(vertices):
            excess[row, vertex] += nothing[vertex]
            gain[vertex] = linear[row, vertex] - linear[champion, vertex]
            inside += (gain[vertex] - allowed[row] * lower[vertex]) / vertices
        gap, vertex = _widest_gap(gain, gain, 0.0, lower, allowed[row])
        if gap > margin and gain[vertex] > margin:
            beyond[row] = gap / max(gap - inside, gap)
    widest, worst, where, is_beaten = margin, -1, -1, False
    for _ in range(_MOST_RESCUES):
        row = 0
        for other in range(len(rivals)):
            row = other if beyond[other] > beyond[row] else row
        if beyond[row] <= 0:
            break
        own, loss, beyond[row] = excess[row], allowed[row], -1.0
        bound(nodes, rank, ends, values, centre, rivals[row], in_champion, own)
        if not _is_rescued(
            nodes, rank, ends, values, orders, rivals[row], in_champion, own, lower, loss, margin
        ):
            for vertex in range(vertices):
                gain[vertex] = linear[row, vertex] - linear[champion, vertex]
            worst, where, is_beaten = row, _widest_gap(gain, gain, 0.0, lower, loss)[1], True
            break
    for row in range(len(rivals)):
        if hurries and worst >= 0:
            break
        own, loss, shared = excess[row], allowed[row], 0
        if row == champion or beyond[row] < 0 or _widest_gap(own, own, 0.0, lower, 0.0)[0] < -margin:
            continue
        for edge in rivals[row]:
            shared += edge >= 0 and in_champion[edge] > 0
        if is_beaten and (beyond[row] > 0 or (not shared and len(rivals) > _SHORT_LIST)):
            continue
        bound(nodes, rank, ends, values, centre, rivals[row], in_champion, own)
        gap, vertex = _widest_gap(own, own, 0.0, lower, loss)
        if is_beaten or gap <= widest:
            continue
        if not _is_rescued(
            nodes, rank, ends, values, orders, rivals[row], in_champion, own, lower, loss, margin
        ):
            widest, worst, where = gap, row, vertex
    return worst, where
