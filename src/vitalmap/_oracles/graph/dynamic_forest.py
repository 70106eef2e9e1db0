"""A rooted forest that can take in edges and give them up, and that finds the path between two nodes.

It is one array with a column per node, which is cheap to pass to a subroutine. A link makes one end the root
of its tree first, by turning round the edges above it.
"""

import numpy as np

from ..._jit import TwoD, lean_subroutine, subroutine
from ..._model.matroids import Indices

PARENT, EDGE, SEEN, PATH = range(4)
"""The rows hold each node's parent, its edge to the parent and a time stamp, and the path found last.

A root has the parent -1.
"""


@subroutine
def bare_forest(nodes: int) -> Indices:
    forest = np.empty((4, nodes), np.int64)
    for node in range(nodes):
        forest[PARENT, node] = forest[EDGE, node] = forest[SEEN, node] = -1
    return forest


@lean_subroutine
def link(forest: TwoD[Indices], node: int, parent: int, edge: int) -> None:
    """Make `node` the root of its tree, and hang it below `parent` unless that is -1."""
    while node >= 0:
        old_parent, old_edge = forest[PARENT, node], forest[EDGE, node]
        forest[PARENT, node], forest[EDGE, node] = parent, edge
        parent, edge = node, old_edge
        node = old_parent


@lean_subroutine
def add_edge(forest: TwoD[Indices], ends: TwoD[Indices], edge: int) -> None:
    """Join two trees by an edge. The end that is nearer to its root goes below, which keeps this quick."""
    u, v = ends[edge, 0], ends[edge, 1]
    above_u, above_v = u, v
    while above_u >= 0:  # The ends climb in turns.
        above_u, above_v = above_v, forest[PARENT, above_u]
        u, v = v, u
    link(forest, u, v, edge)


@subroutine
def forest_of(nodes: int, ends: TwoD[Indices], edges: Indices) -> Indices:
    forest = bare_forest(nodes)
    for edge in edges:
        add_edge(forest, ends, edge)
    return forest


@lean_subroutine
def find_path(forest: TwoD[Indices], ends: TwoD[Indices], edge: int) -> tuple[int, int]:
    """Write into the row PATH the nodes whose edges to their parents join the ends of `edge`.

    Returns their number, and how many of them are on the side of the first end. There must be such a path,
    and each edge may be asked about only once, since its number serves as the time stamp.
    """
    u, v = ends[edge, 0], ends[edge, 1]
    while u < 0 or forest[SEEN, u] != edge:  # The ends climb in turns, until one meets the other's trail.
        if u >= 0:
            forest[SEEN, u] = edge
            u = forest[PARENT, u]
        u, v = v, u
    count = on_first_side = 0
    for side in range(2):
        on_first_side = count
        node = ends[edge, side]
        while node != u:
            forest[PATH, count] = node
            count += 1
            node = forest[PARENT, node]
    return count, on_first_side


@lean_subroutine
def path_edge(forest: TwoD[Indices], position: int) -> int:
    """Return an edge of the path that was found last."""
    return forest[EDGE, forest[PATH, position]]


@subroutine
def downwards(forest: TwoD[Indices]) -> Indices:
    """List the nodes, each after its parent."""
    nodes = forest.shape[1]
    order = np.empty(nodes, np.int64)
    is_listed = np.zeros(nodes, np.int64)
    count = 0
    for start in range(nodes):
        node = start
        while node >= 0 and not is_listed[node]:
            count += 1
            node = forest[PARENT, node]
        node = start
        position = count
        while node >= 0 and not is_listed[node]:
            position -= 1
            order[position] = node
            is_listed[node] = 1
            node = forest[PARENT, node]
    return order
