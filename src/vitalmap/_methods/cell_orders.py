"""The greedy orders of some elements at the centre and at the vertices of a cell."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._model.exact import Affine, subtract
from .._model.matroids import Indices
from .._model.polytope import Polytope
from .._model.weights import Weights


class CellOrders:
    """Elements are addressed by their place in the centre's order, and vertices by number."""

    def __init__(self, weights: Weights, elements: Indices, cell: Polytope) -> None:
        self.weights = weights
        self.cell = cell
        self.point = cell.centre()
        values, self.error = weights.floats(elements, [self.point, *cell.vertices])
        order, _ = weights.sort(elements, self.point, values[0], self.error)
        self.elements = elements[order]
        """By place."""
        self.values = values[1:].take(order, 1)
        """By vertex and place, the weights to within the `error`."""
        self._sorted: dict[int, tuple[Indices, Indices]] = {}

    def order(self, vertex: int) -> Indices:
        """The places from light to heavy at a vertex, exactly."""
        if vertex not in self._sorted:
            point, values = self.cell.vertices[vertex], self.values[vertex]
            self._sorted[vertex] = self.weights.sort(self.elements, point, values, self.error)
        return self._sorted[vertex][0]

    @cached_property
    def ranks(self) -> Indices:
        """Per vertex, integers that compare exactly as the weights there."""
        ranks = np.empty(self.values.shape, np.int64)
        for vertex, row in enumerate(ranks):
            order = self.order(vertex)
            row[order] = self._sorted[vertex][1]
        return ranks

    def crossing(self, *, by_rank: bool = False) -> Affine | None:
        """A hyperplane of two equal weights that cuts the cell, or None if the order holds throughout.

        Neighbours in the order meet close to the centre. Of them, take the pair whose hyperplane best
        halves the direction in which the weights change most. With `by_rank` that change is measured in
        ranks, so that one factor on all weights does not count.
        """
        pairs = np.flatnonzero((self.ranks[:, :-1] > self.ranks[:, 1:]).any(axis=0))
        if not len(pairs):
            return None
        values = self.ranks.astype(np.float64) if by_rank else self.values
        moves = values / (np.abs(values).max() or 1.0)
        heights = moves[:, pairs] - moves[:, pairs + 1]
        moves -= moves.mean(axis=1, keepdims=True)
        moves -= moves.mean(axis=0)
        products = np.einsum("ie,je->ij", moves, moves)
        lengths = products.diagonal()
        one, other = np.unravel_index(np.argmax(lengths[:, None] + lengths - 2 * products), products.shape)
        along = np.einsum("v,vp->p", products[one] - products[other], heights)
        fit = np.abs(along) / (np.sqrt((heights**2).sum(axis=0)) + 1e-300)
        place, rows = pairs[np.argmax(fit)], self.weights.rows
        return subtract(rows[self.elements[place]], rows[self.elements[place + 1]])
