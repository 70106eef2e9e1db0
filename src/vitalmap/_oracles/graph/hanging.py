"""Subroutines on a rooted forest that can take in edges and give them up."""

import numpy as np

from ..._jit import TwoD, lean_subroutine, subroutine
from ..._model.matroids import Indices

ABOVE, VIA, SEEN, PATH = range(4)
"""The rows of a rooted forest: per node its parent, its edge to the parent and a mark; and the last path."""


@subroutine
def bare_forest(nodes: int) -> Indices:
    forest = np.empty((4, nodes), np.int64)
    for node in range(nodes):
        forest[ABOVE, node] = forest[VIA, node] = forest[SEEN, node] = -1
    return forest


@lean_subroutine
def link(forest: TwoD[Indices], node: int, parent: int, edge: int) -> None:
    """Hang the tree of `node` below `parent`, which may be -1. The edges on the way to its old root turn
    round.
    """
    while node >= 0:
        above, via = forest[ABOVE, node], forest[VIA, node]
        forest[ABOVE, node], forest[VIA, node] = parent, edge
        node, parent, edge = above, node, via


@lean_subroutine
def connect(forest: TwoD[Indices], ends: TwoD[Indices], edge: int) -> None:
    """Join two trees by an edge. The end that is nearer to its root goes below, which keeps this quick."""
    u, v = ends[edge, 0], ends[edge, 1]
    one, other = u, v
    while one >= 0:
        one, other, u, v = other, forest[ABOVE, one], v, u
    link(forest, u, v, edge)


@lean_subroutine
def path(forest: TwoD[Indices], ends: TwoD[Indices], edge: int) -> tuple[int, int]:
    """Write the nodes whose upward edges join the ends of an edge, which is asked about only once.

    Returns their number, and how many of them are on the side of the first end. There must be such a path.
    """
    u, v = ends[edge, 0], ends[edge, 1]
    while u < 0 or forest[SEEN, u] != edge:  # The ends climb in turns, until one meets the other's trail.
        if u >= 0:
            forest[SEEN, u], u = edge, forest[ABOVE, u]
        u, v = v, u
    count = first = 0
    for side in range(2):
        node, first = ends[edge, side], count
        while node != u:
            forest[PATH, count], node, count = node, forest[ABOVE, node], count + 1
    return count, first


@subroutine
def rooted(nodes: int, ends: TwoD[Indices], base: Indices) -> Indices:
    forest = bare_forest(nodes)
    for edge in base:
        connect(forest, ends, edge)
    return forest


@subroutine
def downwards(forest: TwoD[Indices]) -> Indices:
    """The nodes, each after its parent."""
    nodes = forest.shape[1]
    order, placed, count = np.empty(nodes, np.int64), np.zeros(nodes, np.int64), 0
    for start in range(nodes):
        node = start
        while node >= 0 and not placed[node]:
            node, count = forest[ABOVE, node], count + 1
        node, at = start, count
        while node >= 0 and not placed[node]:
            order[at - 1], placed[node], node, at = node, 1, forest[ABOVE, node], at - 1
    return order
