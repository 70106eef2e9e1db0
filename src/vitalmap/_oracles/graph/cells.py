"""A removal's lower bound in a network on a cell, and where to split the cell.

This does in floating point what `CellBounds` does exactly.
"""

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import mark, numbers
from ..union_find import reset
from .cell_graph import CellGraph
from .excesses import AllowedLoss, RivalBounds, compare
from .forests import extend

_RIVAL, _CHAMPION, _COMMON, _RESTORED, _REPAIRED = range(5)
"""These are the bases of `CellBounds.excess_terms`."""
_TERMS = (_RIVAL, _CHAMPION), (_COMMON, _RESTORED), (_CHAMPION, _REPAIRED)
"""Each term of an excess is the weight of one basis less that of another."""


def least_damages(graph: CellGraph, removal: Indices) -> Floats:
    """Return the concave lower bound on the damage of a removal, at each vertex.

    A comparison without rivals gives it, and a kernel of its own would take long to compile.
    """
    linear, excess, lower = np.zeros((3, 1, graph.vertices))
    compare(
        graph, RivalBounds(removal[None], 0, linear, excess), AllowedLoss(np.zeros(1), lower[0], 0.0), True
    )
    return lower[0]


@lean_subroutine
def _greedy_basis(
    ends: TwoD[Indices], parent: Indices, order: Indices, banned: Indices, basis: Indices
) -> int:
    reset(parent)
    return extend(ends, parent, order, banned, basis)


@kernel
def compared_bases(graph: CellGraph, rival: Indices, champion: Indices, at_vertex: Indices) -> Indices:
    """Return the five bases whose differences make up a rival's excess at a vertex, each as a row."""
    nodes, rank, ends, _, _ = graph
    size = len(ends)
    in_rival, in_champion = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    mark(in_rival, rival, 1)
    mark(in_champion, champion, 1)
    at_centre = numbers(size)
    parent = np.empty(nodes, np.int64)
    banned = np.empty(size, np.int64)
    bases = np.empty((5, rank), np.int64)
    _greedy_basis(ends, parent, at_centre, in_rival, bases[_RIVAL])
    _greedy_basis(ends, parent, at_centre, in_champion, bases[_CHAMPION])
    for edge in range(size):
        banned[edge] = in_rival[edge] & in_champion[edge]
    _greedy_basis(ends, parent, at_centre, banned, bases[_COMMON])

    # The restored basis is the cheapest one within the rival's basis and the rival's own edges.
    for edge in range(size):
        banned[edge] = not in_rival[edge] or in_champion[edge] > 0
    for edge in bases[_RIVAL]:
        banned[edge] = 0
    _greedy_basis(ends, parent, at_vertex, banned, bases[_RESTORED])

    # The repaired basis is the cheapest one that holds what the champion leaves of the common one.
    kept = _greedy_basis(ends, parent, bases[_COMMON], in_champion, bases[_REPAIRED])
    extend(ends, parent, at_vertex, in_champion, bases[_REPAIRED, kept:])
    return bases


def separating_signs(
    graph: CellGraph, rival: Indices, champion: Indices, vertex: int, margin: float, bends_only: bool
) -> Indices:
    """Return the greatest term of a rival's excess at a vertex, as a sign per edge.

    The result is empty unless the term cuts the cell by more than the `margin`. With `bends_only`, the gap
    between the two linear functions does not count as a term.
    """
    weights = graph.values[:, vertex]
    bases = compared_bases(graph, rival, champion, weights.argsort(kind="stable"))
    totals = weights[bases].sum(axis=1).tolist()
    added, subtracted = max(
        _TERMS[1:] if bends_only else _TERMS, key=lambda term: totals[term[0]] - totals[term[1]]
    )
    signs = np.zeros(len(weights), np.int64)
    signs[bases[added]] = 1
    signs[bases[subtracted]] -= 1
    edges = signs.nonzero()[0]
    heights = np.einsum("e,ev->v", signs[edges], graph.values[edges, : graph.vertices])
    return signs if heights.min() < -margin and heights[vertex] > margin else signs[:0]
