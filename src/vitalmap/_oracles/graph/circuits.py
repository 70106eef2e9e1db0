"""Convex bounds on damages and loads on a whole cell, from the greatest weight on a circuit.

The circuits are those of the cell's centre. The greatest of some affine weights is convex, so a bound that is
made of such maxima and holds at the vertices also holds between them. Edges are in the greedy order of the
centre, and `values` has a row per edge and a column per vertex.
"""

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import mark
from ..union_find import join, singletons
from .cell_graph import CellGraph, raise_row
from .dynamic_forest import (
    EDGE,
    PARENT,
    PATH,
    add_edge,
    bare_forest,
    downwards,
    find_path,
    forest_of,
    link,
    path_edge,
)
from .forests import extend


@kernel
def exits(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], priority: Indices, levels: TwoD[Floats]
) -> None:
    """Raise `levels`, a copy of `values`, to the weights at which the edges stop bearing a load.

    At each level, take the forest that prefers edges by `priority`. An edge has left it once a path of
    preferred edges is there; the path is the one that is there first at the centre. An edge without such a
    path is in the last forest, and its load ends with those of the edges whose circuits run through it.
    """
    lightest = bare_forest(nodes)  # This is the cheapest forest, at the centre, of the edges so far.
    last = bare_forest(nodes)
    parent = singletons(nodes)
    for edge in priority:
        u, v = ends[edge, 0], ends[edge, 1]
        if join(parent, u, v):
            add_edge(lightest, ends, edge)
            add_edge(last, ends, edge)
            continue
        length, on_first_side = find_path(lightest, ends, edge)
        heaviest, position = edge, -1
        for i in range(length):
            other = path_edge(lightest, i)
            raise_row(levels, edge, values, other)
            if other > heaviest:
                heaviest, position = other, i
        if position >= 0:
            lightest[PARENT, lightest[PATH, position]] = -1
            below, above = (u, v) if position < on_first_side else (v, u)
            link(lightest, below, above, edge)
        for i in range(find_path(last, ends, edge)[0]):
            raise_row(levels, path_edge(last, i), levels, edge)


@lean_subroutine
def _fall_apart(
    forest: TwoD[Indices], from_the_top: Indices, banned: Indices, parent: Indices, gone: Indices
) -> int:
    """Make `parent` a union-find of the forest without the `banned` edges, and write those into `gone`.

    Returns their number.
    """
    count = 0
    for node in from_the_top:
        edge = forest[EDGE, node]
        parent[node] = node
        if edge >= 0 and banned[edge]:
            gone[count] = edge
            count += 1
        elif edge >= 0:
            parent[node] = parent[forest[PARENT, node]]
    return count


@kernel
def frozen_bounds(
    graph: CellGraph, base: Indices, rest: Indices, rivals: TwoD[Indices]
) -> tuple[Floats, Floats]:
    """Return for each rival and vertex the damage if the centre's order is frozen, and a convex bound.

    The bound counts each replacement, and each removed edge outside the base, at the greatest weight on its
    circuit. It is minus infinity for a rival that lowers the rank. `rivals` has a row of edges each, padded
    with -1, and `rest` has the edges outside the `base`.
    """
    nodes, _, ends, values, vertices = graph
    forest = forest_of(nodes, ends, base)
    from_the_top = downwards(forest)
    maxima = values.copy()
    for edge in rest:
        for i in range(find_path(forest, ends, edge)[0]):
            raise_row(maxima, edge, values, path_edge(forest, i))
    parent = np.empty(nodes, np.int64)
    banned = np.zeros(len(ends) + 1, np.int64)
    gone, found = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    linear, convex = np.zeros((len(rivals), vertices)), np.zeros((len(rivals), vertices))
    for row in range(len(rivals)):
        rival = rivals[row]
        mark(banned, rival, 1)
        lost = _fall_apart(forest, from_the_top, banned, parent, gone)
        count = extend(ends, parent, rest, banned, found[:lost])
        mark(banned, rival, -1)
        if count < lost:
            for vertex in range(vertices):
                convex[row, vertex] = -np.inf
        for i in range(count):
            for vertex in range(vertices):
                linear[row, vertex] += values[found[i], vertex] - values[gone[i], vertex]
                convex[row, vertex] += maxima[found[i], vertex] - values[gone[i], vertex]
        for edge in rival:
            if edge >= 0:
                for vertex in range(vertices):
                    convex[row, vertex] += maxima[edge, vertex] - values[edge, vertex]
    return linear, convex
