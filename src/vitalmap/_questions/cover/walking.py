"""Nearly uniform points of a polytope from random walks, and the diagnostic of whether those have mixed.

The walk is hit-and-run along fixed directions in turn: the coordinates, and the long axes of the Dikin
ellipsoid, along which steps in the coordinates would make slow progress. Independent chains start far apart,
and run in stages of doubling length until one stage passes the diagnostic. Each point then ends a further
walk of its own from where a chain stands.
"""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stopped, heed
from .body import Body

CHAINS = 128
"""More would sharpen the diagnostic, and make it slower."""
_GREATEST_R_HAT = 1.05
"""At this split R-hat, each half of a stage is worth about ten independent points per chain."""
_FIRST_SWEEPS = 16
"""The length of half of the first stage. A sweep takes one step in each direction."""
_MOST_WORK = 60_000_000
"""The chains give up before each has updated so many slacks. More would let harder polytopes mix, and make
the user wait longer to hear that one has not."""
_STEP_WORK = 40
"""A step's overhead takes as long as updating so many slacks."""
_LONG_AXIS = 1 / 4
"""An axis joins the directions if the barrier's curvature along it is below this part of that along the
coordinates. A step along it costs more, as it changes every slack."""
_MOST_AXES = 1_000
"""In more dimensions the ellipsoid is left out, since finding its axes would hold up a stop for too long."""


class _Direction(NamedTuple):
    """The slacks that a step changes, and their rates. The first `rising` of them grow."""

    slacks: Indices
    rates: Floats
    rising: int


class WalkSampler:
    """It heeds the stop. One that comes while the chains mix leaves them unmixed, and is not raised.

    The diagnostic watches every slack, every axis of the ellipsoid, and the gradients that are `watched`.
    """

    def __init__(self, body: Body, watched: Floats, random: np.random.Generator) -> None:
        self._body, self._dimension = body, len(body.inner)
        self._directions: list[_Direction] = []
        self._watched = np.vstack([body.slopes, watched])
        if self._dimension <= _MOST_AXES:
            curvatures, axes, gradients = body.dikin_axes()
            self._directions += [_direction(body.rates(axis)) for axis in axes[curvatures < _LONG_AXIS]]
            self._watched = np.vstack([self._watched, gradients])
        for axis in range(self._dimension):
            self._directions.append(_direction(body.rates(np.eye(1, self._dimension, axis)[0])))
        self._states = np.repeat(body.inner[:, None], CHAINS, axis=1)
        """A column for each chain."""
        self.has_mixed, self._sweeps = False, _FIRST_SWEEPS // 2
        with contextlib.suppress(Stopped):
            self._mix(random)

    def points(self, random: np.random.Generator, count: int) -> Floats:
        """At most as many as there are chains."""
        states = self._states[:, :count]
        for _ in range(self._sweeps):
            states = self._swept(states, random.random((len(self._directions), count)))
        return states.T

    def _mix(self, random: np.random.Generator) -> None:
        """The chains start by going nearly to one end of each chord. All before a stage is its warm-up."""
        self._states = self._swept(self._states, random.choice([0.05, 0.95], (len(self._directions), CHAINS)))
        work = sum(len(direction.slacks) + _STEP_WORK for direction in self._directions)
        sweeps = _FIRST_SWEEPS
        self._moments(random, sweeps)
        while 4 * sweeps * work <= _MOST_WORK:
            means, variances = np.concatenate([self._moments(random, sweeps) for _ in range(2)], axis=2)
            if (split_r_hat(means, variances) <= _GREATEST_R_HAT).all():
                self.has_mixed, self._sweeps = True, sweeps // 2
                return
            sweeps *= 2

    def _moments(self, random: np.random.Generator, sweeps: int) -> Floats:
        """Advance the chains. Returns the means and the variances, by watched quantity and chain."""
        first = self._observed()
        sums = np.zeros((2, *first.shape))
        for _ in range(sweeps):
            self._states = self._swept(self._states, random.random((len(self._directions), CHAINS)))
            changes = self._observed() - first
            sums += changes, changes**2
        mean, square = sums / sweeps
        return np.array([first + mean, square - mean**2])

    def _observed(self) -> Floats:
        return np.vstack([self._states, self._watched @ self._states])

    def _swept(self, states: Floats, shares: Floats) -> Floats:
        """In each direction, every chain moves to its share of the chord. The first slacks are the state."""
        slacks = self._body.slacks(states.T).T.copy()
        for (changed, rates, rising), share in zip(self._directions, shares, strict=True):
            heed()
            own = np.maximum(slacks[changed], 0)
            reaches = own / rates
            back, forth = reaches[:rising].min(axis=0), -reaches[rising:].max(axis=0)
            own += rates * (share * (back + forth) - back)
            slacks[changed] = own
        return slacks[: self._dimension]


def split_r_hat(means: Floats, variances: Floats) -> Floats:
    """Gelman and Rubin's ratio of the spread of all chains to that within one, for each row.

    The columns are the halves of the chains. The ratio is infinite for a quantity that has not moved.
    """
    between, within = means.var(axis=1, ddof=1), variances.mean(axis=1)
    return np.sqrt(1 + np.divide(between, within, out=np.full(len(means), np.inf), where=within > 0))


def _direction(rates: Floats) -> _Direction:
    rising, falling = np.flatnonzero(rates > 1e-100), np.flatnonzero(rates < -1e-100)
    slacks = np.concatenate([rising, falling])
    return _Direction(slacks, rates[slacks, None], len(rising))
