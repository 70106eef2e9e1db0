"""This lays out a network on a cell, bounds a removal from below, and finds where to split the cell.

It does in floating point what `CellBounds` does exactly.
"""

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import mark, numbers
from ..union_find import reset
from .cell_graph import CellGraph, sort_at
from .excesses import AllowedLoss, RivalBounds, compare
from .forests import extend

_RIVAL, _CHAMPION, _COMMON, _RESTORED, _REPAIRED = range(5)
"""These are the bases of `CellBounds.excess_terms`."""
_TERMS = (_RIVAL, _CHAMPION), (_COMMON, _RESTORED), (_CHAMPION, _REPAIRED)
"""Each term of an excess is the weight of one basis less that of another."""
_TIE_SHARE = 0.4
"""The gap between the two linear functions counts for this share of its size against the bends of the bounds.

With more, cells are split along ties that a bend then moves. With less, they are split at harmless bends.
"""


@kernel
def sorted_weights(
    table: TwoD[Floats], factors: TwoD[Floats], elements: Indices
) -> tuple[Indices, Floats, float]:
    """Return the order of the elements at the centre, their weights in that order, and the largest size.

    `table` has the coefficients by term and element, and `factors` the terms' values by vertex. The weights
    have a column for each vertex and a last one for the centre.
    """
    vertices, terms = factors.shape
    by_term = np.zeros((terms, vertices + 1), np.float64)
    largest_factor = np.zeros(terms, np.float64)
    for term in range(terms):
        for vertex in range(vertices):
            by_term[term, vertex] = factors[vertex, term]
            by_term[term, vertices] += factors[vertex, term] / vertices
            largest_factor[term] = max(largest_factor[term], abs(factors[vertex, term]))
    at_centre = np.zeros((len(elements), 1), np.float64)
    magnitude = 0.0
    for i in range(len(elements)):
        size = 0.0
        for term in range(terms):
            at_centre[i, 0] += by_term[term, vertices] * table[term, elements[i]]
            size += largest_factor[term] * abs(table[term, elements[i]])
        magnitude = max(magnitude, size)
    order = numbers(len(elements))
    sort_at(order, at_centre, 0)
    values = np.zeros((len(elements), vertices + 1), np.float64)
    for place in range(len(elements)):
        for term in range(terms):
            coefficient = table[term, elements[order[place]]]
            for vertex in range(vertices + 1):
                values[place, vertex] += by_term[term, vertex] * coefficient
    return order, values, magnitude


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


@inlined
def _compared_bases(graph: CellGraph, rival: Indices, champion: Indices, vertex: int) -> Indices:
    """Return the five bases whose differences make up a rival's excess at a vertex, each as a row."""
    nodes, rank, ends, values, _ = graph
    size = len(ends)
    in_rival, in_champion = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    mark(in_rival, rival, 1)
    mark(in_champion, champion, 1)
    at_centre, at_vertex = numbers(size), numbers(size)
    sort_at(at_vertex, values, vertex)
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


@kernel
def separating_signs(
    graph: CellGraph, rival: Indices, champion: Indices, vertex: int, margin: float, bends_only: bool
) -> Indices:
    """Return the greatest term of a rival's excess at a vertex, as a sign per edge.

    The result is empty unless the term cuts the cell by more than the `margin`. With `bends_only`, the gap
    between the two linear functions does not count as a term, and otherwise only for its `_TIE_SHARE`.
    """
    _, rank, ends, values, vertices = graph
    bases = _compared_bases(graph, rival, champion, vertex)
    greatest, most = 0, -np.inf
    for term in range(1 if bends_only else 0, len(_TERMS)):
        added, subtracted = _TERMS[term]
        height = 0.0
        for i in range(rank):
            height += values[bases[added, i], vertex] - values[bases[subtracted, i], vertex]
        if term == 0:
            height *= _TIE_SHARE
        if height > most:
            greatest, most = term, height
    added, subtracted = _TERMS[greatest]
    signs = np.zeros(len(ends), np.int64)
    mark(signs, bases[added], 1)
    mark(signs, bases[subtracted], -1)
    heights = np.zeros(vertices, np.float64)
    for edge in range(len(ends)):
        if signs[edge]:
            for column in range(vertices):
                heights[column] += signs[edge] * values[edge, column]
    lowest = np.inf
    for height in heights:
        lowest = min(lowest, height)
    return signs if lowest < -margin and heights[vertex] > margin else signs[:0]
