"""Bounds for a matroid on a cell, from the greedy order at its centre and the weights at its vertices."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property, partial

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._model.accuracy import Accuracy
from .._model.exact import Affine, evaluate
from .._model.matroids import Indices
from .._model.numbering import Place
from .._model.polytope import Polytope
from .._model.weights import Floats
from .._oracles.baselines import least_baselines
from .._oracles.interdiction import Interdiction
from .._oracles.ordering import GreedyOrder
from .cell_orders import CellOrders


class CellBounds(CellOrders):
    def __init__(self, interdiction: Interdiction, elements: Indices, cell: Polytope) -> None:
        super().__init__(interdiction.weights, elements, cell)
        self.interdiction = interdiction
        self.centre = GreedyOrder(interdiction, self.elements, self.point)
        self._bases = {frozenset[Place](): self.centre.base}

    @cached_property
    def running_maxima(self) -> Indices:
        """Per vertex and place, the heaviest element up to that place: the running maximum."""
        is_record = self.ranks == np.maximum.accumulate(self.ranks, axis=1)
        return np.maximum.accumulate(np.where(is_record, self.centre.everything, 0), axis=1)

    @cached_property
    def overtaking(self) -> NDArray[np.bool_]:
        """Which elements overtake another one somewhere on the cell."""
        return (self.running_maxima != self.centre.everything).any(axis=0)

    def lifted(self, vertex: int) -> GreedyOrder:
        """The centre's order, with the running maximum of the weights at a vertex."""
        elements = self.centre.elements
        return GreedyOrder(
            self.interdiction, elements, self.cell.vertices[vertex], elements[self.running_maxima[vertex]]
        )

    def excess_terms(
        self, rival: Collection[Place], champion: Collection[Place], order: Indices
    ) -> list[tuple[Indices, Indices]]:
        """Three pairs of bases whose differences sum to the local bound on y_rival - y_champion at a vertex.

        The bound is convex and exact at the centre. With the shared elements taken away first, it is
        the rival's convex bound less the champion's concave one, so swaps far from where the two differ
        cancel. The terms are the gap between the two linear functions, and what each bound adds to its
        function; none is positive at the centre if the champion is best there.
        """
        shared = set(rival) & set(champion)
        common, rival_basis, champion_basis = map(self.avoiding, (shared, rival, champion))
        restored = self.restored(rival_basis, set(rival) - shared, order)
        repaired = self.repaired(common, champion, order)
        return [(rival_basis, champion_basis), (common, restored), (champion_basis, repaired)]

    def avoiding(self, removed: Collection[Place]) -> Indices:
        """The centre's basis without these. Each vertex asks for the same ones."""
        if (key := frozenset(removed)) not in self._bases:
            self._bases[key] = self.centre.avoiding(removed)
        return self._bases[key]

    def excess(self, rival: Collection[Place], champion: Collection[Place], vertex: int) -> mpq:
        point, terms = self.cell.vertices[vertex], self.excess_terms(rival, champion, self.order(vertex))
        return sum(evaluate(self.centre.difference(*term), point) for term in terms)

    def separating_plane(
        self, rival: Collection[Place], champion: Collection[Place], vertex: int
    ) -> Affine | None:
        """The greatest term of a rival's excess at a vertex, if its zero set cuts the cell."""
        terms = self.excess_terms(rival, champion, self.values[vertex].argsort(kind="stable"))
        signs = np.zeros((len(terms), self.values.shape[1]))
        for row, (added, subtracted) in zip(signs, terms, strict=True):
            row[added] = 1
            row[subtracted] -= 1
        heights = np.einsum("te,ve->tv", signs, self.values)
        greatest = heights[:, vertex].argmax()
        margin = (2 * len(self.centre.base)) ** 2 * self.error
        if heights[greatest, vertex] > margin and heights[greatest].min() < -margin:
            return self.centre.difference(*terms[greatest])
        point, terms = self.cell.vertices[vertex], self.excess_terms(rival, champion, self.order(vertex))
        plane = max((self.centre.difference(*term) for term in terms), key=lambda term: evaluate(term, point))
        return plane if self.cell.is_cut_by(plane) else None

    def least_damage(self, champion: Collection[Place], vertex: int) -> mpq:
        """The concave lower bound on the champion's damage."""
        centre = self.centre
        repaired = self.repaired(centre.base, champion, self.order(vertex))
        return evaluate(centre.difference(repaired, centre.base), self.cell.vertices[vertex])

    def restored(self, basis: Indices, removed: Collection[Place], order: Indices) -> Indices:
        """The cheapest basis in a vertex's order among the elements of `basis` and those of `removed`."""
        within = np.zeros(len(order), np.bool_)
        within[basis] = True
        within[list(removed)] = True
        return self.centre.matroid.basis(order[within[order]])

    def repaired(self, basis: Indices, removed: Collection[Place], order: Indices) -> Indices:
        """The cheapest basis in a vertex's order that avoids `removed` and holds the rest of `basis`."""
        fresh = np.ones(len(order), np.bool_)
        fresh[basis] = False
        return self.centre.avoiding(removed, np.concatenate([basis, order[fresh[order]]]))

    def value(self, removed: Collection[Place], vertex: int) -> mpq:
        """The weight of the cheapest basis without `removed` at the vertex."""
        basis = self.centre.elements[self.centre.avoiding(removed, self.order(vertex))]
        return evaluate(self.interdiction.ground.total(basis), self.cell.vertices[vertex])

    def offsets(self, accuracy: Accuracy) -> list[mpq]:
        """Per vertex, what the measure adds to a damage."""
        return [accuracy.offset(partial(self.value, (), vertex)) for vertex in range(len(self.cell.vertices))]

    def least_offsets(self, accuracy: Accuracy) -> Floats:
        """Floats below the `offsets`, by more than a sum with them will round."""
        if not accuracy.counts_baseline:
            return np.zeros(len(self.values))
        ground, basis = self.interdiction.ground, self.centre.matroid.basis
        settled = [ground.weights.to_float(evaluate(ground.settled.weight, x)) for x in self.cell.vertices]
        return least_baselines(basis, self.values, self.error, np.array(settled))
