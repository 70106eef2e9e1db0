"""A polytope in floating point, and its analytic centre."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.weights import Floats
from ..._stop import heed

_DECREMENT = 1e-3
"""A point with a smaller Newton decrement counts as the analytic centre."""
_TRUSTED_FACTOR = 100.0
"""Slacks may change by this factor before they are scaled anew, which takes exact arithmetic. A greater one
would leave Newton's equations worse conditioned."""
_SHIFTS = 10
"""The sides are moved back in so many steps. More reach narrower bodies, with worse conditioned equations."""


class Body(NamedTuple):
    """The points x with 0 <= x <= `widths` and `heights` + `slopes` x >= 0. A width may be infinite."""

    widths: Floats
    heights: Floats
    slopes: Floats
    inner: Floats
    """A point at which every slack is positive."""

    def slacks(self, point: Floats) -> Floats:
        """Those of the lower bounds, of the finite upper bounds and of the sides. Rows are points."""
        gaps = (self.widths - point)[..., np.isfinite(self.widths)]
        return np.concatenate([point, gaps, self.heights + point @ self.slopes.T], axis=-1)

    def rates(self, direction: Floats) -> Floats:
        """How fast each of the `slacks` grows."""
        axes = np.flatnonzero(direction)
        sides = self.slopes[:, axes] @ direction[axes]
        return np.concatenate([direction, -direction[np.isfinite(self.widths)], sides])

    def dikin_axes(self) -> tuple[Floats, Floats, Floats]:
        """The principal axes of the Dikin ellipsoid at `inner`, in a scale that gives the barrier the
        curvature 1 along each coordinate. Returns their curvatures, their directions, and the gradients of
        the positions along them.
        """
        bounds = 1 / self.inner**2 + 1 / (self.widths - self.inner) ** 2
        sides = self._relative_slopes(self.inner)
        hessian = np.diag(bounds) + sides.T @ sides
        scales = 1 / np.sqrt(hessian.diagonal())
        curvatures, axes = np.linalg.eigh(hessian * np.outer(scales, scales))
        return curvatures, axes.T * scales, axes.T / scales

    def towards_centre(self) -> Floats | None:
        """A point that is nearer to the analytic centre than `inner`, or None if that is the centre."""
        point, first = self.inner, self.slacks(self.inner)
        while np.abs(np.log(self.slacks(point) / first)).max() < np.log(_TRUSTED_FACTOR):
            heed()
            step, decrement = self._newton_step(point)
            if decrement < _DECREMENT:
                break
            slacks = self.slacks(point)
            changes = self.slacks(point + step) / slacks - 1
            lengths = np.array([1 / (1 + decrement), *(2.0 ** np.arange(-6, 7))])
            lengths = lengths[(lengths * changes.min() > -0.9) | (lengths == lengths[0])]
            gains = np.log1p(np.outer(lengths, changes)).sum(axis=1)
            point = point + lengths[gains.argmax()] * step
        return None if point is self.inner else point

    def entered(self) -> Floats | None:
        """A point with positive slacks, where `inner` is only within the widths. None proves nothing.

        The sides are shifted outwards to hold the point, and then move back while it follows the centre.
        """
        point = self.inner
        shift = 1 + np.abs(self.heights + self.slopes @ point).max()
        for _ in range(_SHIFTS):
            nearer = self._replace(heights=self.heights + shift, inner=point).towards_centre()
            point = point if nearer is None else nearer
            least = (self.heights + self.slopes @ point).min()
            if least > shift:
                return point
            violation = max(-least, 0.0)
            shift = violation + (shift - violation) / 4
        return None

    def _relative_slopes(self, point: Floats) -> Floats:
        return self.slopes / (self.heights + self.slopes @ point)[:, None]

    def _newton_step(self, point: Floats) -> tuple[Floats, float]:
        """The step for the logarithmic barrier, and its decrement. Few sides take a small system."""
        gaps, sides = self.widths - point, self._relative_slopes(point)
        scales = 1 / np.hypot(1 / point, 1 / gaps)
        gradient, sides = (1 / point - 1 / gaps + sides.sum(axis=0)) * scales, sides * scales
        if len(sides) < len(point):
            step = gradient - np.linalg.solve(np.eye(len(sides)) + sides @ sides.T, sides @ gradient) @ sides
        else:
            step = np.linalg.solve(np.eye(len(point)) + sides.T @ sides, gradient)
        return step * scales, float(np.sqrt(abs(step @ gradient)))
