"""Bounds on the damage to a basis: that of one removal on a cell, and a crude one for all removals."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import ZERO, Affine, Point
from ..._model.numbering import Place
from ..._oracles.interdiction import Interdiction
from ..bracket import Bracket


class BasisBracket(Bracket):
    """Swaps that are far from the removed elements change both bases alike, and cancel in these bounds."""

    def __init__(self, bounds: CellBounds, removed: Collection[Place], refund: mpq = ZERO) -> None:
        """`refund` is taken off the damage."""
        self.removed = removed
        self.basis = bounds.avoiding(removed)
        """The cheapest one at the centre, after the removal."""
        self._bounds = bounds
        constant, *slopes = bounds.centre.difference(self.basis, bounds.centre.base)
        super().__init__(bounds.cell, (constant - refund, *slopes))

    def rise(self, vertex: int) -> Affine:
        bounds, centre = self._bounds, self._bounds.centre
        return centre.difference(centre.base, bounds.restored(self.basis, self.removed, bounds.order(vertex)))

    def fall(self, vertex: int) -> Affine:
        bounds, centre = self._bounds, self._bounds.centre
        return centre.difference(self.basis, bounds.repaired(centre.base, self.removed, bounds.order(vertex)))


def crude_bound(interdiction: Interdiction, corners: Iterable[Point]) -> mpq:
    """If the rank stays, each lost element costs at most the spread of the weights, which is convex."""
    if not interdiction.max_removals:
        return ZERO
    weights, spread = interdiction.weights, ZERO
    for corner in corners:
        values, error = weights.floats(interdiction.elements, [corner])
        spread = max(spread, mpq(float(np.ptp(values)) + 4 * error) * weights.unit)
    return interdiction.max_removals * spread
