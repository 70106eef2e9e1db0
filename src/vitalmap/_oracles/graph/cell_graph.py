"""A network with its weights at the vertices of a cell, as all kernels on cells take it."""

from typing import NamedTuple

from ..._jit import TwoD, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import ROUNDOFF, Floats

LOAD_SWEEPS = 24
"""So many Frank-Wolfe steps even out the loads on a cell.

More tighten the loads, but each is a pass over all edges and vertices, and widens `rounding_error`.
"""
_INSERTION_SORT = 16
"""`sort_at` goes over to plain insertion once its gap is at most this.

Insertion is the slower, the larger this is. With a smaller one, short lists take needless passes.
"""


class CellGraph(NamedTuple):
    """The edges are in the greedy order of the cell's centre."""

    nodes: int
    rank: int
    ends: TwoD[Indices]
    values: TwoD[Floats]
    """The weights have a row per edge and a column per vertex. A column for the centre may follow."""
    vertices: int


def rounding_error(removed: int, rank: int, error: float, largest: float) -> float:
    """Bound the rounding error of any bound on a cell, from the error and the size of its weights."""
    # The errors of the edges that two bases share cancel, but summing those edges still rounds.
    return 8 * (removed + 1) * error + 4 * (rank + removed + 1 + LOAD_SWEEPS) ** 2 * ROUNDOFF * largest


@lean_subroutine
def is_lighter(values: TwoD[Floats], edge: int, other: int, margin: float) -> bool:
    """Whether an edge is lighter than the other by more than the margin, in every column."""
    for vertex in range(values.shape[1]):  # noqa: SIM110 - numba has no generator expressions
        if values[edge, vertex] + margin >= values[other, vertex]:
            return False
    return True


@lean_subroutine
def raise_row(values: TwoD[Floats], row: int, floors: TwoD[Floats], floor: int) -> None:
    """Raise a row of `values` to at least a row of `floors`."""
    for vertex in range(values.shape[1]):
        values[row, vertex] = max(values[row, vertex], floors[floor, vertex])


@lean_subroutine
def sort_at(edges: Indices, values: TwoD[Floats], vertex: int) -> None:
    """Sort edges by their weights at a vertex. Shell's method is quick on the few edges of a circuit."""
    gap = len(edges)
    while gap > 1:
        gap = gap // 3 if gap > _INSERTION_SORT else 1
        for i in range(gap, len(edges)):
            edge = edges[i]
            at = i
            while at >= gap and values[edges[at - gap], vertex] > values[edge, vertex]:
                edges[at] = edges[at - gap]
                at -= gap
            edges[at] = edge
