"""Uniform points of a polytope, by rejection from exponentially tilted coordinates.

Give each side a price that is not negative, and let c(x) be the sum of the prices times the slacks at x. A
proposal comes from a box around the polytope with a density proportional to exp(c(x)), so its coordinates are
independent truncated exponentials. If it is inside, it is kept with the chance exp(-c(x)). What is kept is
uniform for any prices. They are chosen to keep the most, which is a convex problem.
"""

from __future__ import annotations

import math

import numpy as np

from ..._model.weights import Floats
from ..._stop import heed
from .body import Body

_ENTRIES_PER_POINT = 400_000
"""A point may take so many coordinates and slacks on average. More would spare some polytopes the walk, and
make their points slower."""
_TRIAL_POINTS = 10
"""The chance of success is estimated from the proposals for so many points."""
_MOST_ENTRIES = 200_000
"""So many are proposed between two looks at the stop."""
_FLAT = 1e-4
"""Below this tilt, series replace formulas that would cancel."""


class RejectionSampler:
    """The body's inner point has to be its analytic centre. All methods heed the stop."""

    def __init__(self, body: Body) -> None:
        self._widths = _enclosing_widths(body)
        self._heights, self._slopes = body.heights, body.slopes * self._widths
        self._prices = self._best_prices()
        self._tilts = self._prices @ self._slopes
        self._most_proposals = max(_MOST_ENTRIES // sum(self._slopes.shape), 1)

    def is_practical(self) -> bool:
        """A simplex takes a few times the root of its dimension in proposals, so that is always allowed."""
        allowed = max(_ENTRIES_PER_POINT / sum(self._slopes.shape), 10 * math.sqrt(len(self._widths)))
        random, proposed, kept = np.random.default_rng(0), 0, 0.0
        while kept < _TRIAL_POINTS and proposed < _TRIAL_POINTS * allowed:
            _, chances = self._proposals(random, proposed + _TRIAL_POINTS)
            proposed, kept = proposed + len(chances), kept + chances.sum()
        return kept >= _TRIAL_POINTS

    def points(self, random: np.random.Generator, count: int) -> Floats:
        found, proposed = list[Floats](), 0
        while len(found) < count:
            points, chances = self._proposals(random, proposed + count)
            found.extend(points[random.random(len(chances)) < chances])
            proposed += len(chances)
        return np.array(found[:count]) * self._widths

    def _proposals(self, random: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """At most so many points of the unit cube, and the chance with which each is kept."""
        heed()
        shares = random.random((min(count, self._most_proposals), len(self._widths)))
        rates = np.maximum(np.abs(self._tilts), 1e-100)
        distances = -np.log1p(shares * np.expm1(-rates)) / rates
        points = np.where(self._tilts > 0, 1 - distances, distances)
        slacks = self._heights + points @ self._slopes.T
        return points, np.exp(-np.maximum(slacks @ self._prices, 0)) * (slacks >= 0).all(axis=1)

    def _best_prices(self) -> Floats:
        if not len(self._heights):
            return np.zeros(0)
        from scipy.optimize import minimize

        start, limits = np.zeros(len(self._heights)), [(0, None)] * len(self._heights)
        return np.maximum(minimize(self._log_mass, start, jac=True, method="L-BFGS-B", bounds=limits).x, 0)

    def _log_mass(self, prices: Floats) -> tuple[float, Floats]:
        """The logarithm of the integral of exp(c) over the cube, and its gradient: the mean slacks."""
        heed()
        tilts = prices @ self._slopes
        is_flat, rates = np.abs(tilts) < _FLAT, np.maximum(np.abs(tilts), _FLAT)
        masses = np.where(is_flat, tilts / 2, np.maximum(tilts, 0) + np.log(-np.expm1(-rates) / rates))
        distances = 1 / rates + np.exp(-rates) / np.expm1(-rates)
        means = np.where(is_flat, 1 / 2 + tilts / 12, np.where(tilts > 0, 1 - distances, distances))
        return float(prices @ self._heights + masses.sum()), self._heights + self._slopes @ means


def _enclosing_widths(body: Body) -> Floats:
    """The widths of a box around the body.

    As multiples of their values at the analytic centre, the m slacks sum to m everywhere. Four times that
    allows for an inexact centre. Each side then bounds a coordinate by the widths of the others.
    """
    widths = np.minimum(body.widths, 4 * len(body.slacks(body.inner)) * body.inner)
    falls = np.maximum(-body.slopes, 0)
    for _ in range(3):
        greatest = body.heights + np.maximum(body.slopes, 0) @ widths
        steepest = (falls / greatest[:, None]).max(axis=0, initial=1e-100)
        widths = np.minimum(widths, (1 + 1e-6) / steepest)
    return widths
