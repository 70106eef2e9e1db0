"""One removal's damage on a cell, between a concave and a convex bound that meet at the centre."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import ZERO, Affine, Point, evaluate
from ..._model.numbering import Place
from ..._oracles.interdiction import Interdiction


class Range(NamedTuple):
    """The two bounds at a vertex."""

    low: mpq
    high: mpq
    plane: Affine
    """A tie of two sums of weights. It cuts the cell unless the bounds agree."""


class Bracket:
    def __init__(self, bounds: CellBounds, removed: Collection[Place]) -> None:
        self.bounds, self.removed, centre = bounds, removed, bounds.centre
        self._frozen = centre.avoiding(removed)
        self._linear = centre.difference(self._frozen, centre.base)
        self._within, self._fresh = np.zeros((2, len(centre.elements)), np.bool_)
        self._within[self._frozen] = self._within[list(removed)] = self._fresh[:] = True
        self._fresh[centre.base] = False

    def at(self, vertex: int) -> Range:
        """Each bound leaves the centre's linear function by a term that is at most 0 at the centre."""
        centre, order, point = (
            self.bounds.centre,
            self.bounds.order(vertex),
            self.bounds.cell.vertices[vertex],
        )
        restored = centre.matroid.basis(order[self._within[order]])
        repaired = centre.avoiding(self.removed, np.concatenate([centre.base, order[self._fresh[order]]]))
        terms = centre.difference(centre.base, restored), centre.difference(self._frozen, repaired)
        middle, rise, fall = (evaluate(function, point) for function in (self._linear, *terms))
        return Range(middle - fall, middle + rise, terms[fall > rise])


def crude_bound(interdiction: Interdiction, corners: Iterable[Point]) -> mpq:
    """If the rank stays, each lost element costs at most the spread of the weights, which is convex."""
    weights, spread = interdiction.weights, ZERO
    for corner in corners if interdiction.max_removals else ():
        values, error = weights.floats(interdiction.elements, [corner])
        spread = max(spread, mpq(float(np.ptp(values)) + 4 * error) * weights.unit)
    return interdiction.max_removals * spread
