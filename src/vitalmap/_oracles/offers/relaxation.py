"""Offers as relaxations for the search over risks. Floats propose, within a bound on their error."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.exact import Point
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats, Weights
from ..risks.relaxation import HOPELESS, LEGAL, Extensions, Relaxation
from ..risks.scale import Scale
from .loads import UnitPrices
from .supply import SortedSupply

_PARTS = 2**10
"""A unit of the scale has so many parts. More make averages finer, and leave less room for sums."""
_GREATEST_UNITS = 2.0**36
"""No damage is more units than this, so that the loads of many thousand risks can be added in 64 bits."""
_UNDERFLOW = 2.0**-900
"""This is added to every error bound. It covers the shares that are too small for a float."""
_PROGRAM_ROUNDINGS = 4
"""The dynamic program adds up whole groups, so its error is at most so many `roundoff`s of the total."""


class Precision(NamedTuple):
    """How the floats of a relaxation relate to the exact weights."""

    unit: mpq
    """A weight is its float times this."""
    largest: float
    """No float of a weight is greater in size."""
    error: float
    """No float of a weight is further off than this."""
    grain: mpq
    """The difference of any two weights is a multiple of this, unless it is 0."""

    @classmethod
    def of(cls, weights: Weights, point: Point, values: Floats, error: float) -> Precision:
        """`values` are the floats of all weights at the point, with this `error`."""
        return cls(weights.unit, float(np.abs(values).max()) + error, error, weights.grain(point))


class OffersRelaxation(Relaxation):
    sweeps = 5

    def __init__(
        self,
        supply: SortedSupply,
        prices: UnitPrices,
        pays: bool,
        precision: Precision,
        bonus: Floats | None = None,
    ) -> None:
        """`pays` makes cuts legal. The `bonus` is by place, and is a weight times a share of the total."""
        self._supply = supply
        self._prices = prices
        self._pays = pays
        self.seconds = 3e-5 + 1e-7 * len(supply.order)
        largest = precision.largest
        rounding, most_lost = supply.roundoff * largest, supply.most_lost
        self._error = 2 * most_lost * (rounding + 2 * precision.error) + _UNDERFLOW * max(largest, 1.0)
        """No value, load or bonus is further off than this."""
        self._program_error = _PROGRAM_ROUNDINGS * rounding

        network = supply.network
        whole = precision.unit * network.unit * network.graph.total
        finest = max(2 * most_lost * largest / _GREATEST_UNITS, 8 * self._error)
        self.scale = Scale.fitted(precision.grain * network.unit, finest, whole, _PARTS)
        self._step = float(self.scale.unit / whole)

        own_bonus = np.zeros(len(supply.costs)) if bonus is None else supply.by_risk(bonus)
        self.bonus = None if bonus is None else self._above(own_bonus)
        self._program = supply.cap_program(prices, own_bonus)

    def reward(self, bonus: Indices) -> None:
        super().reward(bonus)
        shares = bonus.astype(np.float64) * (self._step / _PARTS)
        self._program_error += _PROGRAM_ROUNDINGS * self._supply.roundoff * float(shares.sum())
        self._program = self._supply.cap_program(self._prices, shares)

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        added, is_cut = self._supply.damage(self._prices, bought)
        return round(added / self._step) * _PARTS, HOPELESS if is_cut and not self._pays else LEGAL

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        return self._above(self._supply.sweep(self._prices, bought, available, count, prices))

    def best_extension(self, extensions: Extensions) -> tuple[int, int] | None:
        if self._program is None:
            return None
        gain, risk = self._program.best_extension(extensions)
        return int(self._above(np.array(gain + self._program_error))), risk

    def _above(self, amounts: Floats) -> Indices:
        """In parts of the scale, and no less than what these amounts add to a value."""
        units = np.minimum((amounts + self._error) / self._step, 4 * _GREATEST_UNITS)
        return np.ceil((units + self.scale.slack) * _PARTS).astype(np.int64)


class CutRelaxation(Relaxation):
    """The value of a removal is one unit if it is a cut, however little is missing, and otherwise 0."""

    def __init__(self, supply: SortedSupply) -> None:
        graph = supply.network.graph
        self._supply = supply
        self._prices = UnitPrices(np.zeros(len(supply.order)), np.ones(len(graph.ranks)))
        self._least = float(mpq(1, graph.total))
        """No cut takes a smaller share."""
        is_sharp = 2 * _PROGRAM_ROUNDINGS * supply.roundoff < self._least
        self._program = supply.cap_program(self._prices, np.zeros(len(supply.costs))) if is_sharp else None

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        return self.scale.parts if self._supply.damage(self._prices, bought)[1] else 0, LEGAL

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        is_needed = self._supply.sweep(self._prices, bought, available, count, prices) >= self._least / 2
        return np.where(is_needed, self.scale.parts, 0)

    def best_extension(self, extensions: Extensions) -> tuple[int, int] | None:
        if self._program is None:
            return None
        missing, risk = self._program.best_extension(extensions)
        return self.scale.parts if missing >= self._least / 2 else 0, risk
