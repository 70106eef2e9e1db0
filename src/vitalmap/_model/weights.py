"""Affine weights, compared in floating point where that is safe and exactly where it is not."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from operator import truediv
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .exact import ONE, ZERO, Affine, Point, common_divisor, evaluate, subtract
from .matroids import Indices, indices
from .polytope import Polytope

Floats: TypeAlias = NDArray[np.float64]

ROUNDOFF = 2.0**-52
"""This is twice the greatest relative error of one operation in floating point."""
_SAFE_BITS = 300
"""Floats stay within 2 to the power of plus or minus this, far from overflow and underflow."""
_HUGE = mpq(2) ** (3 * _SAFE_BITS)
"""It is far beyond any weight, and still far from overflow."""


class Weights:
    """One affine function per element. Floats are in multiples of `unit`, which is 1 for usual data."""

    def __init__(self, rows: Sequence[Affine], corners: Sequence[Point]) -> None:
        """The box around the `corners` holds every point that will be asked about."""
        self.rows = rows
        self._reach = [max(map(abs, axis)) or ONE for axis in zip(*corners, strict=True)]
        self.unit, self.table = _scaled(rows, [ONE, *self._reach])

    def select(self, elements: Indices) -> Weights:
        part = object.__new__(Weights)
        part.rows = [self.rows[e] for e in elements.tolist()]
        part._reach, part.unit, part.table = self._reach, self.unit, self.table.take(elements, 1)
        return part

    def to_float(self, number: mpq) -> float:
        """In multiples of `unit`, and clipped far beyond any weight so that it cannot overflow."""
        return float(max(-_HUGE, min(number / self.unit, _HUGE)))

    def floats(self, elements: Indices, points: Sequence[Point]) -> tuple[Floats, float]:
        """The weights, one row per point, and a bound on the rounding error of any of them."""
        places, table = self.factors(points), self.table.take(elements, 1)
        # einsum, unlike BLAS, starts no threads and rounds alike in every process.
        magnitude = np.einsum("j,je->e", np.abs(places).max(axis=0), np.abs(table)).max(initial=0.0)
        return np.einsum("pj,je->pe", places, table), self.error(float(magnitude))

    def factors(self, points: Sequence[Point]) -> Floats:
        """Per point, the factors of the rows of `table`, which has a column per element."""
        return np.array([[1.0, *map(float, map(truediv, point, self._reach))] for point in points])

    def vertex_factors(self, cell: Polytope) -> Floats:
        """The `factors` of a cell's vertices, from the floats that it has."""
        if self._float_reach is None:
            return self.factors(cell.vertices)
        factors = np.ones((len(cell.vertices), len(self.table)))
        np.divide(cell.floats, self._float_reach, out=factors[:, 1:])
        return factors

    def error(self, magnitude: float) -> float:
        """A bound on the rounding error of a weight whose terms have at most this size in all."""
        return (len(self.table) + 8) * ROUNDOFF * magnitude + 2.0 ** (-2 * _SAFE_BITS)

    def grain(self, point: Point) -> mpq:
        """A number of which any difference of two weights at `point` is a whole multiple, or 0."""
        steps = self._steps
        if steps is None:
            return ZERO
        return (
            common_divisor([steps[0], *(s * x for s, x in zip(steps[1:], point, strict=True))]) or self.unit
        )

    def next_above(self, bar: mpq, point: Point) -> float:
        """In floats, the least damage above `bar` that a removal can have at `point`. This prunes ties."""
        grain = self.grain(point)
        return self.to_float((bar // grain + 1) * grain if grain else bar)

    def order(self, elements: Indices, point: Point) -> Indices:
        """`elements` from cheap to dear at `point`; ties keep their given order."""
        (values,), error = self.floats(elements, [point])
        return elements[self.sort(elements, point, values, error)[0]]

    def sort(self, elements: Indices, point: Point, values: Floats, error: float) -> tuple[Indices, Indices]:
        """The exact, stable argsort of `elements` with these floats; and along it, ranks that ties share."""
        order = values.argsort()
        values = values[order]
        apart = np.ones(len(order), dtype=np.bool_)
        np.greater(values[1:] - values[:-1], 2 * error, out=apart[1:])
        if apart.all():
            return order, np.arange(len(order))
        if self.to_float(self.grain(point)) <= 4 * error:
            self._settle(elements, point, order, apart)
        ranks = apart.cumsum()
        return np.sort(ranks * len(order) + order) % len(order), ranks

    def total(self, added: Iterable[int], subtracted: Iterable[int] = ()) -> Affine:
        """The sum of some rows less the sum of others."""
        zero, row = (ZERO,) * (len(self._reach) + 1), self.rows.__getitem__
        plus = tuple([sum(column, ZERO) for column in zip(zero, *map(row, added), strict=True)])
        return functools.reduce(subtract, map(row, subtracted), plus)

    def difference(self, first: Indices, second: Indices, rows: Indices | None = None) -> Affine:
        """The weight of one set less that of another. If there are `rows`, the sets hold indices of those."""
        balance = np.zeros(len(self.rows) if rows is None else len(rows), np.int8)
        balance[first] = 1
        balance[second] -= 1
        plus, minus = (balance > 0).nonzero()[0], (balance < 0).nonzero()[0]
        if rows is not None:
            plus, minus = rows[plus], rows[minus]
        return self.total(plus.tolist(), minus.tolist())

    def _settle(self, elements: Indices, point: Point, order: Indices, apart: NDArray[np.bool_]) -> None:
        """Sort exactly the runs of `order` that rounding cannot tell apart, and mend `apart`."""
        runs, kinds = apart.cumsum(), self._kinds[elements[order]]
        mixed = np.unique(runs[1:][~apart[1:] & (kinds[1:] != kinds[:-1])])
        for start, end in zip(np.searchsorted(runs, mixed), np.searchsorted(runs, mixed + 1), strict=True):
            run = kinds[start:end].tolist()
            value = {kind: evaluate(self.rows[kind], point) for kind in set(run)}
            ranked = sorted(zip(map(value.__getitem__, run), order[start:end].tolist(), strict=True))
            order[start:end] = [position for _, position in ranked]
            apart[start + 1 : end] = [a != b for (a, _), (b, _) in itertools.pairwise(ranked)]

    @functools.cached_property
    def _float_reach(self) -> Floats | None:
        return np.array(self._reach, np.float64) if _is_safe(self._reach) else None

    @functools.cached_property
    def _kinds(self) -> Indices:
        """Per element, the first one with the same row."""
        first: dict[Affine, int] = {}
        return indices([first.setdefault(row, e) for e, row in enumerate(self.rows)])

    @functools.cached_property
    def _steps(self) -> list[mpq] | None:
        """Per column, the common divisor of its differences; None once one is too fine to be of use."""
        steps = []
        for column in zip(*self.rows, strict=True):
            step = ZERO
            for start in range(0, len(column), 256):
                step = common_divisor([step, *[x - column[0] for x in column[start : start + 256]]])
                if step.denominator.bit_length() > _SAFE_BITS:
                    return None
            steps.append(step)
        return steps or None


def _scaled(rows: Sequence[Affine], reach: list[mpq]) -> tuple[mpq, Floats]:
    """A unit and, as floats in it, a row per coefficient, for parameters divided by their reach."""
    shape = len(rows), len(reach)
    if _is_safe(reach):
        try:
            flat = np.fromiter(itertools.chain.from_iterable(rows), np.float64, math.prod(shape))
        except OverflowError:
            pass
        else:
            if 2.0**-_SAFE_BITS < np.abs(flat).max(initial=0.0) < 2.0**_SAFE_BITS:
                return ONE, (flat.reshape(shape) * np.array(reach, dtype=np.float64)).T.copy()
    entries = [c * r for row in rows for c, r in zip(row, reach, strict=True)]
    unit = max(map(abs, entries), default=ZERO) or ONE
    return unit, np.array([float(entry / unit) for entry in entries]).reshape(shape).T.copy()


def _is_safe(numbers: list[mpq]) -> bool:
    return all(abs(x.numerator.bit_length() - x.denominator.bit_length()) < _SAFE_BITS for x in numbers)
