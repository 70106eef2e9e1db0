"""Kernels that make the minor of a network on a cell. `values` has a row per edge and a column per vertex."""

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .forests import join, reset, root
from .hanging import PATH, VIA, bare_forest, connect, path, rooted


@lean_subroutine
def is_lighter(values: TwoD[Floats], edge: int, other: int, margin: float) -> bool:
    for vertex in range(values.shape[1]):  # noqa: SIM110 - numba has no generator expressions
        if values[edge, vertex] + margin >= values[other, vertex]:
            return False
    return True


@kernel
def contract(
    nodes: int, ends: TwoD[Indices], values: TwoD[Floats], base: Indices, stays: Mask, margin: float
) -> int:
    """Contract the edges of `base` that are protected and lighter than all others across their cuts.

    `stays` marks the protected edges at first, and the contracted ones at the end. `ends` receives the new
    numbers of the nodes, and the result is their count. Nodes that have only loops get the number 0.
    """
    forest, in_base = rooted(nodes, ends, base), np.zeros(len(ends), np.int64)
    for edge in base:
        in_base[edge] = 1
    for edge in range(len(ends)):
        if not in_base[edge]:
            stays[edge] = False
            for i in range(path(forest, ends, edge)[0]):
                other = forest[VIA, forest[PATH, i]]
                stays[other] = stays[other] and is_lighter(values, other, edge, margin)
    parent, numbers, count = np.empty(nodes, np.int64), np.zeros(nodes, np.int64), 0
    reset(parent)
    for edge in base:
        if stays[edge]:
            join(parent, ends[edge, 0], ends[edge, 1])
    for edge in base:
        for side in range(2):
            top = root(parent, ends[edge, side])
            if not stays[edge] and not numbers[top]:
                numbers[top] = count = count + 1
    for edge in range(len(ends)):
        for side in range(2):
            ends[edge, side] = max(numbers[root(parent, ends[edge, side])] - 1, 0)
    return max(count, 1)


@kernel
def mark_needed(
    nodes: int,
    ends: TwoD[Indices],
    values: TwoD[Floats],
    thickness: Indices,
    layers: int,
    margin: float,
    needed: Mask,
) -> None:
    """Mark all edges but those that have a path of lighter ones in each of `layers` successive forests.

    An edge enters up to `thickness` forests, so a removal that is less thick leaves one of the paths whole.
    """
    left, parent = thickness.copy(), np.empty(nodes, np.int64)
    for _ in range(layers):
        forest = bare_forest(nodes)
        reset(parent)
        for edge in range(len(ends)):
            if root(parent, ends[edge, 0]) != root(parent, ends[edge, 1]):
                needed[edge] = True
                if left[edge]:
                    join(parent, ends[edge, 0], ends[edge, 1])
                    connect(forest, ends, edge)
                    left[edge] -= 1
            for i in range(0 if needed[edge] else path(forest, ends, edge)[0]):
                if not is_lighter(values, forest[VIA, forest[PATH, i]], edge, margin):
                    needed[edge] = True
                    break
