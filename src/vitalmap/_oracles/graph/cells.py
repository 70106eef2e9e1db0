"""Kernels that lay out a network on a cell, and find where to split it.

`values` has a row per edge, a column per vertex of the cell, and a last column for the centre.
"""

import numpy as np

from ..._jit import TwoD, kernel
from ..._model.matroids import Indices
from ..._model.weights import Floats
from .circuits import add_savings, bound, sort
from .forests import extend, join, mark, reset


@kernel
def arrange(
    table: TwoD[Floats],
    factors: TwoD[Floats],
    nodes: int,
    edges: Indices,
    ends: TwoD[Indices],
    costs: Indices,
    values: TwoD[Floats],
) -> tuple[Indices, int, float]:
    """Sort the `edges`, `ends` and `costs` by the weights at the centre, and write the `values`.

    Returns the places of the greedy base followed by the others, the rank, and the weights' magnitude.
    """
    size, vertices, terms = len(edges), len(factors), len(table)
    by_term, reach = np.zeros((terms, vertices + 1), np.float64), np.zeros(terms, np.float64)
    for term in range(terms):
        for vertex in range(vertices):
            by_term[term, vertex] = factors[vertex, term]
            by_term[term, vertices] += factors[vertex, term] / vertices
            reach[term] = max(reach[term], abs(factors[vertex, term]))
    middle, old = np.zeros((size, 1), np.float64), np.empty((size, 4), np.int64)
    order, magnitude = np.empty(size, np.int64), 0.0
    for i in range(size):
        old[i, 0], old[i, 1], old[i, 2], old[i, 3] = edges[i], ends[i, 0], ends[i, 1], costs[i]
        order[i], own = i, 0.0
        for term in range(terms):
            middle[i, 0] += by_term[term, vertices] * table[term, edges[i]]
            own += reach[term] * abs(table[term, edges[i]])
        magnitude = max(magnitude, own)
    sort(order, middle, 0)
    parent, places, rank, others = np.empty(nodes, np.int64), np.empty(size, np.int64), 0, 0
    reset(parent)
    for place in range(size):
        i = order[place]
        edges[place], ends[place, 0], ends[place, 1], costs[place] = (
            old[i, 0],
            old[i, 1],
            old[i, 2],
            old[i, 3],
        )
        for term in range(terms):
            coefficient = table[term, old[i, 0]]
            for vertex in range(vertices + 1):
                values[place, vertex] += by_term[term, vertex] * coefficient
        if join(parent, old[i, 1], old[i, 2]):
            places[rank], rank = place, rank + 1
        else:
            order[others], others = place, others + 1
    for i in range(others):
        places[rank + i] = order[i]
    return places, rank, magnitude


@kernel
def least_damages(
    nodes: int, rank: int, ends: TwoD[Indices], values: TwoD[Floats], removal: Indices
) -> Floats:
    """Per vertex, the concave lower bound on the damage of a removal."""
    removed, centre = np.zeros(len(ends) + 1, np.int64), np.empty(len(ends), np.int64)
    lower = np.zeros(values.shape[1] - 1, np.float64)
    reset(centre)
    mark(removed, removal, 1)
    bound(nodes, rank, ends, values, centre, centre[:0], removed, lower)
    for vertex in range(len(lower)):
        lower[vertex] = -lower[vertex]
    return lower


@kernel
def baselines(nodes: int, ends: TwoD[Indices], values: TwoD[Floats], base: Indices) -> Floats:
    """Per vertex, the weight of a cheapest spanning forest."""
    labels, edges = np.empty(nodes, np.int64), np.empty(len(ends), np.int64)
    sums = np.zeros(values.shape[1] - 1, np.float64)
    reset(labels)
    reset(edges)
    add_savings(ends, values, labels, edges, base, np.empty(nodes, np.int64), sums)
    for vertex in range(len(sums)):
        sums[vertex] = -sums[vertex]
        for edge in base:
            sums[vertex] += values[edge, vertex]
    return sums


@kernel
def separate(
    nodes: int,
    rank: int,
    ends: TwoD[Indices],
    values: TwoD[Floats],
    rival: Indices,
    champion: Indices,
    vertex: int,
    margin: float,
    bends_only: bool,
) -> tuple[Indices, Indices]:
    """`CellBounds.separating_plane` as the places that it adds and subtracts; none unless it clearly cuts.

    With `bends_only`, the gap between the two linear functions does not count as a term.
    """
    size = len(ends)
    parent, bases = np.empty(nodes, np.int64), np.empty((5, rank), np.int64)
    banned, orders = np.zeros((5, size + 1), np.int64), np.empty((2, size), np.int64)
    mark(banned[0], rival, 1)
    mark(banned[1], champion, 1)
    reset(orders[0])
    reset(orders[1])
    sort(orders[1], values, vertex)
    for edge in range(size):
        banned[2, edge], banned[3, edge] = (
            banned[0, edge] & banned[1, edge],
            1 - banned[0, edge] + banned[1, edge],
        )
    # The bases without the rival, the champion and what they share; then the restored and the repaired one.
    for row in range(4):
        for edge in bases[0, : rank if row == 3 else 0]:
            banned[3, edge] = 0
        reset(parent)
        extend(ends, parent, orders[row // 3], banned[row], bases[row])
    reset(parent)
    kept = extend(ends, parent, bases[2], banned[1], bases[4])
    extend(ends, parent, orders[1], banned[1], bases[4, kept:])

    signs, most, first, second = banned[4], -np.inf, 0, 1
    for term in range(1 if bends_only else 0, 3):
        height, added, subtracted = 0.0, 2 * term % 3, 1 if term == 0 else term + 2
        for i in range(rank):
            height += values[bases[added, i], vertex] - values[bases[subtracted, i], vertex]
        if height > most:
            most, first, second = height, added, subtracted
    mark(signs, bases[first], 1)
    mark(signs, bases[second], -1)
    heights, count, other = np.zeros(values.shape[1] - 1, np.float64), 0, 0
    for edge in range(size):
        for column in range(len(heights) if signs[edge] else 0):
            heights[column] += signs[edge] * values[edge, column]
        orders[0, count] = orders[1, other] = edge
        count, other = count + (signs[edge] > 0), other + (signs[edge] < 0)
    cuts = False
    for height in heights:
        cuts |= height < -margin and heights[vertex] > margin
    return orders[0, : count * cuts], orders[1, : other * cuts]
