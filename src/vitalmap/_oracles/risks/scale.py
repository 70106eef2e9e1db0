"""Weights as integers, so that a search adds and compares without rounding."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ONE, Point, common_divisor, evaluate
from ..._model.matroids import Indices
from ..._model.weights import Floats, Weights

_GREATEST_SUM = 2**48
"""In units. Times `_LEAST_PARTS`, a few such sums fit into 64 bits."""
_LEAST_PARTS = 2**10
"""A unit has at least so many parts. More lose less when loads are averaged, and leave less room for sums."""
_GREATEST_FLOAT = 2**900
"""A ratio above this is too near to overflow."""


@dataclass(frozen=True)
class Scale:
    """Weights are rounded to whole units. The search counts in parts of a unit, so that it can average."""

    unit: mpq = ONE
    parts: int = 2**20
    slack: int = 0
    """In units, how far rounding can move the value of a removal. It is 0 if the unit is the grain."""

    @classmethod
    def fitted(cls, grain: mpq, finest: float, whole: mpq, parts: int) -> Scale:
        """For damages that are multiples of the grain, and are held as floats in multiples of `whole`.

        No unit below `finest` times that will do, since the floats are off by a fraction of it.
        """
        if mpq(finest) * whole <= grain <= whole * _GREATEST_FLOAT:
            return cls(grain, parts, 0)
        return cls(mpq(finest) * whole, parts, 1)

    def above(self, damage: mpq) -> int:
        """The least value that a removal with more than this damage can have."""
        return (int(damage // self.unit) + 1 - self.slack) * self.parts

    def reaching(self, damage: mpq) -> int:
        """The least value that a removal with at least this damage can have."""
        return (-int(-damage // self.unit) - self.slack) * self.parts

    def bound(self, value: int) -> mpq:
        """The greatest damage of a removal whose value is at most this."""
        return (value // self.parts + self.slack) * self.unit


def rounded(
    weights: Weights, point: Point, values: Floats, error: float, summands: int, changes: int
) -> tuple[Scale, Indices]:
    """A scale for the weights at a point, and in its units their `values`, which are off by at most `error`.

    No sum in the search has more than `summands` terms, and no removal's value more than `changes`.
    """
    largest, limit = float(np.abs(values).max(initial=0.0)) + error, _GREATEST_SUM // (summands + 1)
    grain = weights.grain(point)
    grain = grain and common_divisor([grain, evaluate(weights.rows[0], point)])
    if (step := weights.to_float(grain)) > max(8 * error, largest / limit):
        scale = Scale(grain, _LEAST_PARTS * min(int(limit / max(largest / step, 1.0)), _LEAST_PARTS))
    else:
        step = max(error, largest / limit)
        scale = Scale(mpq(step) * weights.unit, _LEAST_PARTS, 2 * changes)
    return scale, np.rint(values / step).astype(np.int64)
