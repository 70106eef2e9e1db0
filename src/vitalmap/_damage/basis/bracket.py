"""One removal's damage on a cell, between a concave and a convex bound that meet at the centre."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import ZERO, Affine, Point, evaluate
from ..._model.matroids import Indices
from ..._model.numbering import Place
from ..._oracles.interdiction import Interdiction


class Range(NamedTuple):
    """The two bounds at a vertex."""

    low: mpq
    high: mpq
    plane: Affine
    """A tie of two sums of weights. It cuts the cell unless the bounds agree."""


class Bracket:
    """Each bound leaves the centre's linear function by a term that is at most 0 at the centre."""

    def __init__(self, bounds: CellBounds, removed: Collection[Place], refund: mpq = ZERO) -> None:
        """`refund` is taken off the damage."""
        self.bounds, self.removed, centre = bounds, removed, bounds.centre
        self.basis = centre.avoiding(removed)
        """It is the cheapest at the centre, and `linear` is the damage if it is kept throughout."""
        constant, *slopes = centre.difference(self.basis, centre.base)
        self.linear = (constant - refund, *slopes)

    def rise(self, vertex: int, before: Indices, gone: Collection[Place] = ()) -> Affine:
        """The term of the convex bound, on the damage beyond that of `gone`, whose basis is `before`."""
        centre, order = self.bounds.centre, self.bounds.order(vertex)
        within = np.zeros(len(order), np.bool_)
        within[self.basis] = within[list(self.removed)] = True
        within[list(gone)] = False
        return centre.difference(before, centre.matroid.basis(order[within[order]]))

    def fall(self, vertex: int, before: Indices) -> Affine:
        """The term of the concave bound, which keeps what is left of the basis `before`."""
        centre, order = self.bounds.centre, self.bounds.order(vertex)
        fresh = np.ones(len(order), np.bool_)
        fresh[before] = False
        repaired = centre.avoiding(self.removed, np.concatenate([before, order[fresh[order]]]))
        return centre.difference(self.basis, repaired)

    def low(self, vertex: int) -> mpq:
        point = self.bounds.cell.vertices[vertex]
        return evaluate(self.linear, point) - evaluate(self.fall(vertex, self.bounds.centre.base), point)

    def high(self, vertex: int) -> mpq:
        point = self.bounds.cell.vertices[vertex]
        return evaluate(self.linear, point) + evaluate(self.rise(vertex, self.bounds.centre.base), point)

    def at(self, vertex: int) -> Range:
        base, point = self.bounds.centre.base, self.bounds.cell.vertices[vertex]
        terms = self.rise(vertex, base), self.fall(vertex, base)
        middle, rise, fall = (evaluate(function, point) for function in (self.linear, *terms))
        return Range(middle - fall, middle + rise, terms[fall > rise])


def crude_bound(interdiction: Interdiction, corners: Iterable[Point]) -> mpq:
    """If the rank stays, each lost element costs at most the spread of the weights, which is convex."""
    weights, spread = interdiction.weights, ZERO
    for corner in corners if interdiction.max_removals else ():
        values, error = weights.floats(interdiction.elements, [corner])
        spread = max(spread, mpq(float(np.ptp(values)) + 4 * error) * weights.unit)
    return interdiction.max_removals * spread
