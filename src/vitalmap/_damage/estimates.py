"""The terms in which a cover asks about a list of removals: at one point after another, and on boxes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq

from .._model.exact import Point
from .._model.matroids import Indices
from .._model.numbering import Removal
from .._model.weights import Floats
from .._oracles.oracle import Goal
from .._stop import Stop
from .outcomes import Best


class Site(NamedTuple):
    """A point in two forms, of which mostly one is needed. With many parameters, the exact one is slow."""

    exact: Callable[[], Point]
    floats: Callable[[], Floats]
    """Each is within a few roundings of the greater end of its range."""

    @classmethod
    def of(cls, point: Point) -> Site:
        return cls(lambda: point, lambda: np.array(point, np.float64))


class Estimate(NamedTuple):
    """What some removals do at a point. Nothing may be proven with it."""

    ratios: Floats
    """Per removal, its damage as a share of `damage`."""
    damage: mpq
    """The greatest damage that is known at the point, which is at least 0."""
    reference: mpq
    """What a relative damage is a share of."""

    def against(self, damage: mpq) -> Estimate:
        """The same, once a removal is known that does this damage."""
        if damage <= self.damage:
            return self
        return Estimate(self.ratios * float(self.damage / damage), damage, self.reference)


class Improvement(NamedTuple):
    """What a local search from the best of some removals finds at a point. Nothing may be proven with it."""

    estimate: Estimate
    removal: Removal | None
    """It is legal, and does the estimate's damage. None says that one of the given removals does."""


class Appraisal(NamedTuple):
    """How a list of removals compares with all others, at a point."""

    estimate: Estimate
    reached: mpq | None
    """One of the list is proven to do at least this damage. None says that the list is empty."""
    best: Best
    """Its `damage` and `bound` are proven limits of the greatest damage, and its removal is minimal."""


class Box(NamedTuple):
    """A part of the ranges, each of which runs from -1 to 1 here. Halving is exact in floating point."""

    centre: tuple[float, ...]
    radii: tuple[float, ...]

    def halves(self, axis: int) -> list[Box]:
        radii, step = list(self.radii), self.radii[axis] / 2
        radii[axis], before, after = step, self.centre[:axis], self.centre[axis + 1 :]
        return [Box((*before, self.centre[axis] + shift, *after), tuple(radii)) for shift in (-step, step)]


class Remainder(NamedTuple):
    """What is left to prove on a box."""

    ratio: float
    """The list is proven to reach this throughout, against the removals that the box was asked about."""
    rivals: Indices | None
    """The removals that may still beat the list, as rows padded with -1. None stands for all removals."""
    axes: Indices
    """Per rival, or once for all, the axis to halve."""
    suspects: Sequence[tuple[Point, Removal]] = ()
    """The rivals that are most likely to beat the list, and where."""


class BoxMethod(Protocol):
    @property
    def whole(self) -> Box: ...

    def step(
        self, box: Box, rivals: Indices | None, listed: Sequence[Removal], stop: Stop
    ) -> Remainder | None:
        """Rivals that are listed need no comparison. None says that halving the box is unlikely to help."""
        ...


class Estimator(Protocol):
    """A follower's quick form of `Pointwise`. Where it answers None, the exact search takes over."""

    def estimate(self, site: Site, removals: Sequence[Removal]) -> Estimate | None: ...

    def improve(self, site: Site, removals: Sequence[Removal]) -> Improvement | None: ...

    def appraise(
        self, site: Site, removals: Sequence[Removal], goal: Goal, stop: Stop
    ) -> Appraisal | None: ...

    def box_method(self, ratio: mpq) -> BoxMethod | None:
        """A way to prove the ratio for a list without making a map."""
        ...
