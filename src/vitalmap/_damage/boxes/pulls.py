"""Which way the slopes of a damage pull each parameter. This guides a search, and proves nothing."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Point
from ..prepared import Slopes
from .enclosure import Enclosure, Trends


class Pulls:
    def __init__(self, enclosure: Enclosure, trends: Trends, held: Mapping[int, mpq]) -> None:
        """The parameters that are `held` keep these values."""
        self._enclosure, self._held = enclosure, held
        may_rise, may_fall = enclosure.terms.directions(*trends)
        # A parameter that moves nothing goes with the majority, so that the point is short to describe.
        is_mostly_high = np.count_nonzero(may_rise) >= np.count_nonzero(may_fall)
        self._is_high = np.where(may_rise | may_fall, may_rise, is_mostly_high)
        self._doubtful = [axis for axis in np.flatnonzero(may_rise & may_fall).tolist() if axis not in held]
        self._conflicts = dict.fromkeys(self._doubtful, ZERO)
        """How much of the pull to one side the pull to the other has cancelled so far."""
        self._strengths = dict.fromkeys(self._doubtful, ZERO)

    def add(self, after: Slopes, before: Slopes, sign: int) -> None:
        """Follow the slopes of `sign` times the value after a loss less the baseline."""
        terms, ranges = self._enclosure.terms, self._enclosure.ranges
        gains, losses = terms.numbered(after), terms.numbered(before)
        for axis in self._doubtful:
            up = down = ZERO
            for term, rate in terms.by_axis[axis]:
                if slope := gains.get(term, ZERO) - losses.get(term, ZERO):
                    pull = sign * slope * rate
                    up, down = up + max(pull, ZERO), down - min(pull, ZERO)
            if up != down:
                self._is_high[axis] = up > down
            width = ranges[axis][1] - ranges[axis][0]
            self._conflicts[axis] += width * min(up, down)
            self._strengths[axis] += width * (up + down)

    def corner(self) -> Point:
        point = [
            ends[is_high]
            for ends, is_high in zip(self._enclosure.ranges, self._is_high.tolist(), strict=True)
        ]
        for axis, value in self._held.items():
            point[axis] = value
        return tuple(point)

    def blamed(self, unknown: Collection[int]) -> list[int]:
        """The parameters that most likely keep the corner from its bound, the most telling first.

        The `unknown` ones move terms without a known trend, and count as far as they move the baseline.
        """
        enclosure = self._enclosure
        widths = {axis: enclosure.ranges[axis][1] - enclosure.ranges[axis][0] for axis in self._doubtful}
        if unknown:
            slopes, moves = enclosure.slopes(enclosure.hardest, ()), enclosure.terms.by_axis

            def effect(axis: int) -> tuple[mpq, mpq]:
                moved = sum((abs(rate) * slopes.get(term, ZERO) for term, rate in moves[axis]), ZERO)
                return widths[axis] * moved + self._strengths[axis], widths[axis]

            return sorted(sorted(unknown), key=effect, reverse=True)
        ranked = sorted(
            widths, key=lambda x: (self._conflicts[x], self._strengths[x], widths[x]), reverse=True
        )
        return [axis for axis in ranked if self._conflicts[axis]] or ranked[:1]
