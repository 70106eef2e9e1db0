"""What a cover asks of a problem: a list of removals at one point after another, and on boxes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.matroids import Indices
from .._model.numbering import Removal
from .._model.problem import Problem
from .._model.weights import Floats
from .._oracles.oracle import Goal
from .._stop import Stop
from .known import prepare
from .outcomes import Best, Witness, size
from .prepared import PreparedProblem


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


class Contest(NamedTuple):
    """Some removals against all others, at a point."""

    estimate: Estimate
    reached: mpq | None
    """One of them is proven to do at least this damage. None says that there are none."""
    best: Best
    """Its `damage` and `bound` are proven limits of the greatest damage, and its removal is minimal."""


class Pointwise:
    """It never lists the vertices of the space. All removals must be legal, and none may be a cut."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def estimate(self, site: Site, removals: Sequence[Removal], stop: Stop) -> Estimate:
        return self._quick_estimate(site, removals) or _estimate(
            prepare(self.problem.fixed(site.exact())), removals, stop
        )

    def contest(self, site: Site, removals: Sequence[Removal], goal: Goal, stop: Stop) -> Contest:
        """The best of the removals stays the answer unless the `goal` needs a better one."""
        prepared = prepare(self.problem.fixed(site.exact()))
        estimate = self._quick_estimate(site, removals) or _estimate(prepared, removals, stop)
        hint = removals[int(estimate.ratios.argmax())] if removals else ()
        reached = prepared.damage(hint, ())
        removal, damage, bound = prepared.best((), prepared.rules, stop, goal, hint)
        stop.check()
        if removals and size(damage) <= size(reached):
            removal, damage = hint, reached
        else:
            removal, damage = prepared.minimal(Witness((), removal, damage), None, stop)[1:]
        return Contest(estimate.against(damage), reached if removals else None, Best(removal, damage, bound))

    def box_method(self, ratio: mpq) -> BoxMethod | None:
        """A way to prove the ratio for a list without making a map, if there is one."""
        return None

    def _quick_estimate(self, site: Site, removals: Sequence[Removal]) -> Estimate | None:
        """A subclass may have one that needs no exact damages."""
        return None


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


def _estimate(prepared: PreparedProblem, removals: Sequence[Removal], stop: Stop) -> Estimate:
    damages = []
    for removal in removals:
        stop.check()
        damages.append(prepared.damage(removal, ()))
    top = max([ZERO, *damages])
    ratios = np.array([float(max(damage, ZERO) / top) if top else float(not damage) for damage in damages])
    return Estimate(ratios, top, prepared.problem.reference((), prepared.baseline(())))
