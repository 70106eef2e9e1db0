"""The cheapest bases after many removals at once, in floating point with a bound on the rounding error."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Indices, Matroid, indices, max_removals
from ...._model.numbering import Removal
from ...._model.risks import ElementRisks
from ...._model.sparse import entries_of
from ...._model.weights import ROUNDOFF, Floats
from ...._oracles.oracle import Goal, check_bound
from ...._oracles.rules import Rules
from ...._stop import Stop
from ...estimates import Appraisal, BoxMethod, Estimate, Improvement, Site
from ...outcomes import Best

_LARGEST = mpq(2) ** 200
"""No product or sum of numbers below this comes near the greatest float."""
_UNDERFLOW = 2.0**-600
"""This is added to every error bound, and covers what is lost to underflow."""
_EXTRA_TERMS = 256
"""No sum has so many more terms than a basis and a removal have elements."""
_RELIABLE = 10**4
"""A damage in floating point is used only if it is so many times its rounding error.

A greater factor makes estimates more accurate, and sends more points to the exact search.
"""


def fits_floats(problem: BasisProblem) -> bool:
    """What could overflow is left to exact arithmetic."""
    numbers = [c for row in entries_of(problem.follower.weights) for _, c in row]
    numbers += [problem.penalty or 0, *(end for ends in problem.space.ranges for end in ends)]
    return max(map(abs, numbers)) < _LARGEST


class Sorted(Protocol):
    """The elements in the greedy order of one point. Removals are rows of elements, padded with -1."""

    def damages(self, lost: Indices) -> tuple[Floats, float]:
        """How much more the cheapest basis of the rest weighs; and the baseline."""
        ...

    def challengers(self, threshold: float, stop: Stop) -> Indices | None:
        """Removals, with a worst one if that exceeds the threshold. None if it takes a search.

        Those that are not legal get a damage of minus infinity.
        """
        ...


class FloatEstimator(ABC):
    """Its elements are the problem's, followed by the penalty's copies of a basis.

    A lost element adds a difference of two weights, so rounding the weights moves a damage only a little.
    Wherever that leaves an answer in doubt, the exact search gives it.
    """

    def __init__(self, problem: BasisProblem, matroid: Matroid) -> None:
        self.problem = problem
        rows = list(entries_of(problem.follower.weights))
        everything = np.arange(matroid.size)
        copies = everything[:0] if problem.penalty is None else matroid.basis(everything)
        rows += [((0, problem.penalty),)] * len(copies)
        self.matroid = matroid.select(np.append(everything, copies))
        self.rows = np.repeat(np.arange(len(rows)), list(map(len, rows)))
        self.columns = indices([index for row in rows for index, _ in row])
        self.coefficients = np.array([float(c) for row in rows for _, c in row])
        """The three arrays hold the entries of the weights that are not zero."""
        self.costs, self.budget = np.zeros(len(rows), np.int64), 0
        """Where risks take several elements, any number of those may be lost."""
        buys_elements = isinstance(problem.risks, ElementRisks)
        if buys_elements:
            costs, self.budget = Rules.of(problem).in_integers()
            self.costs = np.append(costs, np.full(len(copies), self.budget + 1))
        self.most_lost = max_removals(self.costs, self.budget)
        self.has_challengers = buys_elements and not (problem.keep_rank and len(copies))
        """Otherwise the copies would hide that a removal lowers the rank."""
        ends = np.array([(1, 1), *problem.space.ranges], np.float64)[self.columns].T * self.coefficients
        sizes = self._sums(np.abs(ends).max(axis=0))
        errors = (max(map(len, rows), default=0) + 8) * ROUNDOFF * sizes + _UNDERFLOW
        self.kept = self._relevant(
            self._sums(ends.min(axis=0)) - errors, self._sums(ends.max(axis=0)) + errors
        )
        """No other element can enter a basis."""
        self.error = float(errors[self.kept].max(initial=_UNDERFLOW))
        """A bound on the rounding error of a weight, anywhere in the ranges."""
        summing = (matroid.rank + self.most_lost + _EXTRA_TERMS) ** 2 * sizes[self.kept].max(initial=0.0)
        self.margin = float(16 * (self.most_lost + 1) * self.error + 4 * ROUNDOFF * summing)
        """A bound on that of a damage, or of a bound on one."""
        self._last: tuple[Sequence[Removal], Indices, Floats] | None = None

    @abstractmethod
    def sorted(self, values: Floats) -> Sorted: ...

    def values(self, site: Site) -> Floats:
        return self._sums(self.coefficients * np.concatenate(((1.0,), site.floats()))[self.columns])

    def lost(self, removals: Sequence[Removal]) -> tuple[Indices, Floats]:
        """The elements of each removal, padded with -1, and the penalty that its lost nodes waive."""
        if (last := self._last) is None or last[0] != removals:
            problem, taken = self.problem, list(map(self.problem.risks.lost, removals))
            width = max(map(len, taken), default=0)
            lost = indices([[*row, *[-1] * (width - len(row))] for row in taken]).reshape(len(taken), width)
            waived = [problem.follower.waived(problem.risks, removal) for removal in removals]
            refunds = float(problem.penalty or 0) * np.array(waived)
            self._last = last = removals, lost, refunds
        return last[1:]

    def box_method(self, ratio: mpq) -> BoxMethod | None:
        return None

    def improve(self, site: Site, removals: Sequence[Removal]) -> Improvement | None:
        return None

    def appraise(self, site: Site, removals: Sequence[Removal], goal: Goal, stop: Stop) -> Appraisal | None:
        if not self.has_challengers:
            return None
        order, margin = self.sorted(self.values(site)), mpq(self.margin)
        if (estimate := self._estimate(order, removals)) is None:
            return None
        removal, reached = removals[int(estimate.ratios.argmax())], estimate.damage - margin
        bound = goal.threshold(reached)
        best = Best(removal, reached, bound)
        if bound < reached + 8 * margin:
            return None
        if (found := order.challengers(float(bound - 2 * margin), stop)) is None:
            return None
        damages = order.damages(found)[0] if len(found) else np.zeros(0)
        if (top := mpq(damages.max(initial=0.0))) + margin > bound:
            ties = found[damages >= float(top) - self.margin]
            row = ties[(ties >= 0).sum(axis=1).argmin()]
            best = Best(tuple(sorted(row[row >= 0].tolist())), top - 3 * margin, top + 2 * margin)
        check_bound(reached, best.bound)
        return Appraisal(estimate.against(best.damage), reached, best)

    def estimate(self, site: Site, removals: Sequence[Removal]) -> Estimate | None:
        return self._estimate(self.sorted(self.values(site)), removals)

    def _estimate(self, order: Sorted, removals: Sequence[Removal]) -> Estimate | None:
        lost, refunds = self.lost(removals)
        damages, baseline = order.damages(lost)
        damages -= refunds
        if (top := float(damages.max(initial=0.0))) < _RELIABLE * self.margin:
            return None
        return Estimate(np.maximum(damages, 0.0) / top, mpq(top), mpq(baseline))

    def _sums(self, entries: Floats) -> Floats:
        return np.bincount(self.rows, entries, self.matroid.size).astype(np.float64, copy=False)

    def _relevant(self, lows: Floats, highs: Floats) -> Indices:
        """As `Ground.relevant`, from the least and the greatest of each weight."""
        order = highs.argsort(kind="stable")
        covered = self.matroid.select(order).cover(self.costs[order], self.budget)
        return np.sort(order[np.append(highs[order], np.inf)[covered] >= lows[order]])
