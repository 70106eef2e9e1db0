"""The minor of a network on a cell: the edges that no allowed removal can affect there are taken out.

A protected edge of the base is contracted if it is lighter, at every vertex, than each edge across its cut.
An edge is deleted if more successive forests than a removal can hit each have a path between its ends that is
lighter at every vertex. `values` has a row per edge and a column per vertex.
"""

import numpy as np

from ..._jit import TwoD, kernel
from ..._model.exact import added
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats, Weights
from ..interdiction import CellMinor
from ..union_find import join, reset, root, singletons
from .cell_graph import is_lighter
from .dynamic_forest import add_edge, bare_forest, find_path, forest_of, path_edge


def shrunk(
    minor: CellMinor, weights: Weights, values: Floats, error: float, base: Indices, most_removed: int | None
) -> CellMinor:
    """Return a smaller minor in which each removal of up to `most_removed` removable edges keeps its value.

    The edges are in the greedy order of the centre, whose forest is `base`, and each of the `values` is
    within `error`. If `most_removed` is None, a removal may have any size, and only loops are deleted.
    """
    ends = minor.ends.copy()
    stays = ~minor.removable
    nodes = contract(minor.nodes, ends, values, base, stays, 2 * error)
    if most_removed is None:
        is_needed = ends[:, 0] != ends[:, 1]
    else:
        layers = most_removed + 1
        is_needed = _needed(nodes, ends, values, np.where(minor.removable, 1, layers), layers, 2 * error)
    left = is_needed.nonzero()[0]
    settled = added([minor.settled, *map(weights.rows.__getitem__, minor.edges[stays].tolist())])
    return CellMinor(nodes, minor.edges[left], ends.take(left, 0), minor.removable[left], settled)


@kernel
def contract(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], base: Indices, stays: Mask, margin: float
) -> int:
    """Contract the edges of `base` that are protected and lighter than all others across their cuts.

    `stays` marks the protected edges at first, and the contracted ones at the end. `ends` receives the new
    numbers of the nodes, and the result is their count. Nodes that have only loops get the number 0.
    """
    forest = forest_of(nodes, ends, base)
    in_base = np.zeros(len(ends), np.int64)
    for edge in base:
        in_base[edge] = 1
    for edge in range(len(ends)):
        if not in_base[edge]:
            stays[edge] = False
            for i in range(find_path(forest, ends, edge)[0]):
                other = path_edge(forest, i)
                stays[other] = stays[other] and is_lighter(values, other, edge, margin)
    parent = singletons(nodes)
    for edge in base:
        if stays[edge]:
            join(parent, ends[edge, 0], ends[edge, 1])
    new_numbers = np.zeros(nodes, np.int64)  # They count from 1, so that 0 stands for none.
    count = 0
    for edge in base:
        for side in range(2):
            top = root(parent, ends[edge, side])
            if not stays[edge] and not new_numbers[top]:
                count += 1
                new_numbers[top] = count
    for edge in range(len(ends)):
        for side in range(2):
            ends[edge, side] = max(new_numbers[root(parent, ends[edge, side])] - 1, 0)
    return max(count, 1)


@kernel
def _needed(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], thickness: Indices, layers: int, margin: float
) -> Mask:
    """Mark all edges but those that have a path of lighter ones in each of `layers` successive forests.

    An edge enters up to `thickness` forests, so a removal that is less thick leaves one of the paths whole.
    """
    is_needed = np.zeros(len(ends), np.bool_)
    left = thickness.copy()
    parent = np.empty(nodes, np.int64)
    for _ in range(layers):
        forest = bare_forest(nodes)
        reset(parent)
        for edge in range(len(ends)):
            if root(parent, ends[edge, 0]) != root(parent, ends[edge, 1]):
                is_needed[edge] = True
                if left[edge]:
                    join(parent, ends[edge, 0], ends[edge, 1])
                    add_edge(forest, ends, edge)
                    left[edge] -= 1
            if is_needed[edge]:
                continue
            for i in range(find_path(forest, ends, edge)[0]):
                if not is_lighter(values, path_edge(forest, i), edge, margin):
                    is_needed[edge] = True
                    break
    return is_needed
