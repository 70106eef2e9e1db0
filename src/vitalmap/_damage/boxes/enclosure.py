"""Bounds on a damage within a box, for which each term may take any value of its range by itself.

Where the damage is known to be monotone in a term, that term goes to one end. Otherwise the value after the
loss and the baseline are bounded apart.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._model.matroids import Mask, indices
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..prepared import PreparedProblem
from .terms import Data, Ranges, Terms

Preparer: TypeAlias = Callable[[Problem], PreparedProblem]


class Trends(NamedTuple):
    """By term, whether a function may rise with its strain somewhere in the box, and whether it may fall."""

    rises: Mask
    falls: Mask

    def times(self, sign: int) -> Trends:
        return self if sign > 0 else Trends(self.falls, self.rises)


class Enclosure:
    """The ends of all terms on a box of parameters."""

    def __init__(self, terms: Terms, prepare: Preparer, ranges: Ranges, easy: Data, hard: Data) -> None:
        self.terms, self.ranges = terms, ranges
        self.easy, self.hard = easy, hard
        self._prepare = prepare
        self._follower = terms.problem.follower

    @classmethod
    def whole(cls, terms: Terms, prepare: Preparer) -> Enclosure:
        ranges = terms.problem.space.ranges
        easy, hard = ([terms.end(term, ranges, end) for term in range(len(terms))] for end in (False, True))
        return cls(terms, prepare, ranges, easy, hard)

    def narrowed(self, changes: Sequence[tuple[int, mpq, mpq]]) -> Enclosure:
        """Each change gives a parameter a new lower and upper end."""
        if not changes:
            return self
        ranges, easy, hard = list(self.ranges), self.easy.copy(), self.hard.copy()
        for axis, low, high in changes:
            ranges[axis] = low, high
        for term in self.terms.moved_by(axis for axis, _, _ in changes):
            easy[term], hard[term] = (self.terms.end(term, ranges, end) for end in (False, True))
        return Enclosure(self.terms, self._prepare, ranges, easy, hard)

    # Problems with data from within the ends.

    @cached_property
    def easiest(self) -> PreparedProblem:
        return self._prepare(self.terms.with_data(self.easy))

    @cached_property
    def hardest(self) -> PreparedProblem:
        return self._prepare(self.terms.with_data(self.hard))

    def relaxed(self, trends: Trends, kept: Sequence[int]) -> PreparedProblem:
        """The problem over the `kept` parameters, in which all else is as a function with these trends likes.

        Any parameter that moves a term without a known trend has to be kept.
        """
        data = self._mixed(self.hard, self.easy, np.flatnonzero(trends.falls).tolist())
        if kept:
            zeros = (ZERO,) * len(kept)
            data = [row and row + zeros for row in data]
            for term in self.terms.moved_by(kept):
                data[term] = self.terms.end(term, self.ranges, not trends.falls[term], kept)
        return self._prepare(self.terms.with_data(data, self.ranges, kept))

    @staticmethod
    def _mixed(mostly: Data, other: Data, exceptions: Iterable[int]) -> Data:
        data = mostly.copy()
        for term in exceptions:
            data[term] = other[term]
        return data

    def slopes(self, prepared: PreparedProblem, removal: Removal) -> dict[int, mpq]:
        """By term, those of the value of a problem without parameters."""
        return self.terms.numbered(prepared.slopes(removal, ()))

    # What the curvature of the values proves.

    @property
    def _anchor(self) -> PreparedProblem:
        """The end at which a convex value is flattest, or a concave one."""
        return self.easiest if self._follower.is_convex else self.hardest

    def _steep(self, removal: Removal) -> list[int]:
        """The terms in which the tangent at the anchor is as steep as any value can be anywhere."""
        steepest = self._follower.steepest_slope
        return [term for term, slope in self.slopes(self._anchor, removal).items() if slope == steepest]

    def _opposite(self, steep: Sequence[int]) -> PreparedProblem:
        """Here every value is furthest from a tangent at the anchor that has these steep terms."""
        if self._follower.is_convex:
            own, other, whole = self.easy, self.hard, self.hardest
        else:
            own, other, whole = self.hard, self.easy, self.easiest
        return self._prepare(self.terms.with_data(self._mixed(other, own, steep))) if steep else whole

    def apart(self, higher: Removal | None, lower: Removal) -> tuple[PreparedProblem, PreparedProblem]:
        """Two problems. The value after one removal less that after another is nowhere more than the first
        value in the first problem less the second value in the second. None stands for every removal.
        """
        if self._follower.is_convex:
            return self._opposite(self._steep(lower)), self.easiest
        return self.hardest, self._opposite([] if higher is None else self._steep(higher))

    def trends(self, removal: Removal | None) -> Trends:
        """Those of the damage of a removal, or of every removal."""
        if removal is None or not self._follower.has_substitutes:
            return self._common_trends
        is_lost = self._mask(self.terms.problem.risks.lost(removal))
        return Trends(~is_lost, is_lost)

    @cached_property
    def _common_trends(self) -> Trends:
        """Every damage rises with a term that never moves the baseline.

        It falls with one that always moves the baseline at the steepest slope.
        """
        follower, steep = self._follower, self._steep(())
        if self._opposite(steep).baseline(()) == self._anchor.baseline(()):
            return Trends(~self._mask(steep), self._mask(steep))
        moving = filter(self.terms.moves, self.terms.fields)
        if follower.is_convex and all(field in follower.supermodular_fields for field in moving):
            return Trends(~self._mask(steep), self._mask([*steep, *self.slopes(self.hardest, ())]))
        return Trends(~self._mask([]), ~self._mask([]))

    def _mask(self, terms: Sequence[int]) -> Mask:
        mask = np.zeros(len(self.terms), np.bool_)
        mask[indices(terms)] = True
        return mask
