"""The elements at one point, as the greedy algorithm meets them."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from .._model.exact import Affine, Point, evaluate
from .._model.matroids import Indices, indices
from .._model.numbering import Element, ElementSet, Place
from .._model.weights import Floats
from .interdiction import Interdiction


class GreedyOrder:
    """An interdiction at one point, its elements in greedy order. They are addressed by place in that order.

    The element at place i has the weight of row `rows[i]` at the point: its own row unless a method
    has lifted it. These weights never fall along the order.
    """

    def __init__(
        self, interdiction: Interdiction, elements: Indices, point: Point, rows: Indices | None = None
    ) -> None:
        self.interdiction, self.elements, self.point = interdiction, elements, point
        self.rows = elements if rows is None else rows
        self.matroid = interdiction.matroid.select(elements)
        self.costs = interdiction.costs[elements]
        self.everything = np.arange(len(elements))
        self.base = self.matroid.basis(self.everything)

    @classmethod
    def at(cls, interdiction: Interdiction, elements: Indices, point: Point) -> GreedyOrder:
        return cls(interdiction, interdiction.weights.order(elements, point), point)

    @cached_property
    def copies(self) -> Indices:
        """The places of the penalty's copies, if the rank must be kept without them; else none."""
        guard, origin = self.interdiction.ground.guard, self.interdiction.ground.origin
        return self.everything[:0] if guard is None else np.flatnonzero(origin[self.elements] >= guard.size)

    @property
    def hides_cuts(self) -> bool:
        """Whether a removal may keep the rank here and still be illegal."""
        return len(self.copies) > 0

    @cached_property
    def capped(self) -> GreedyOrder:
        """Where the rank is kept, a penalty only caps the weights. So each removal has the same value
        without the copies, and a search need not look at cuts.
        """
        if not self.hides_cuts:
            return self
        rows = np.where(self.everything < self.copies[0], self.rows, self.rows[self.copies[0]])
        return GreedyOrder(
            self.interdiction, np.delete(self.elements, self.copies), self.point, np.delete(rows, self.copies)
        )

    @cached_property
    def floats(self) -> tuple[Floats, float]:
        """The weights, never falling, and a bound on their rounding error."""
        (values,), error = self.interdiction.weights.floats(self.rows, [self.point])
        return np.maximum.accumulate(values), error

    @cached_property
    def baseline(self) -> mpq:
        return evaluate(self.interdiction.ground.total(self.rows[self.base]), self.point)

    @cached_property
    def cheapest(self) -> int:
        """The least cost of removing an element."""
        return int(self.costs.min(initial=self.interdiction.budget + 1))

    @cached_property
    def places(self) -> Indices:
        """Per element its place, or -1. The entry at -1 is -1 too, so padding stays padding."""
        places = np.full(self.interdiction.matroid.size + 1, -1)
        places[self.elements] = self.everything
        return places

    def weight(self, place: Place) -> mpq:
        return evaluate(self.interdiction.weights.rows[self.rows[place]], self.point)

    def find(self, removal: Iterable[Element]) -> list[Place]:
        """The places of those of the interdiction's elements that are in this ordering."""
        return [place for place in self.places[indices(list(removal))].tolist() if place >= 0]

    def name(self, places: Iterable[Place]) -> ElementSet:
        """The interdiction's elements at these places."""
        return tuple(sorted(self.elements[indices(list(places))].tolist()))

    def avoiding(self, removed: Collection[Place], order: Indices | None = None) -> Indices:
        """The greedy basis without `removed`."""
        present = np.ones(len(self.everything), np.bool_)
        present[list(removed)] = False
        order = self.everything if order is None else order
        return self.matroid.basis(order[present[order]])

    def difference(self, first: Indices, second: Indices) -> Affine:
        """The weight of one set less that of another."""
        return self.interdiction.weights.difference(first, second, self.rows)

    def damage(self, removed: Collection[Place]) -> mpq:
        """Of a removal that keeps the rank."""
        return evaluate(self.difference(self.avoiding(removed), self.base), self.point)
