"""Where each element adds damage to some worst removal.

A map names one of several equally bad removals, and which one depends on the order of the rows. So this
lists all the worst removals afresh, at points that depend on the polytope alone.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._damage.inquiry import Inquiry
from .._damage.known import prepare
from .._damage.prepared import PreparedProblem
from .._effort import metering, tell_progress
from .._methods.envelope import envelope
from .._model.exact import ZERO, Affine, Point, evaluate
from .._model.numbering import Removal
from .._model.polytope import Polytope
from .._model.solution import Solution
from .._stop import Stop, Stopped
from .samples import sample_points

_POINTS = {2_000: 256, 5_000: 128, 10_000: 64, 25_000: 32}
"""For problems with up to so many elements. Larger ones get the fewest."""
_FEWEST_POINTS = 16
"""Shares from fewer points would be too coarse, so the ranking then falls back on the map's own removals."""
_HEAD_START = 2
"""In points: the first one also pays for preparing the problem."""
_EFFORT = 8.0
"""In nominal seconds, for the fewest points. Only hard problems come near it, and their maps take longer."""
_FINER_EFFORT = 1.4
"""More than the fewest points are taken while all fit into this. More gives finer shares and slower pages."""
_MOST_CORNERS = 48
"""`_linear_parts` gives up after so many searches, which cost about as much as the fewest points do."""
_STAGE = "the ranking"


class Sample(NamedTuple):
    point: Point
    strategy: int
    """The map's at that point."""
    vital: set[int]
    more_ties: bool


class VitalitySurvey(NamedTuple):
    even: list[Sample]
    """At evenly spread points."""
    extra: list[Sample]
    """In an exact map, one for each strategy whose regions hold none of those points."""


def survey(solution: Solution, thinning: int = 1) -> VitalitySurvey:
    """As many even points as the effort allows, rounded down to a power of two; none if that is too few.

    The number of points that suits the problem's size is divided by `thinning`, which is a power of two.
    """
    problem, polytope = solution.problem, solution.problem.space.polytope
    varies = polytope.dimension and solution.status != "cut"
    count = next((n for most, n in _POINTS.items() if len(problem.ids) <= most), _FEWEST_POINTS)
    count = max(count // thinning, _FEWEST_POINTS)
    points = sample_points(polytope, count) if varies else [polytope.centre()]
    samples: list[Sample] = []

    def is_too_slow() -> bool:
        """Whether this has fallen behind the pace for the next number of points that counts."""
        wanted = min(len(points), max(_FEWEST_POINTS, 1 << len(samples).bit_length()))
        tell_progress(_STAGE, len(samples) / len(points))
        if parts:  # Most points then need no search, so the first ones say nothing of the pace.
            return meter.exceeds(_EFFORT)
        effort = _FINER_EFFORT if _FEWEST_POINTS <= len(samples) < len(points) else _EFFORT
        return meter.exceeds(effort * min(1, (len(samples) + _HEAD_START) / wanted))

    prepared = prepare(problem)
    parts = _linear_parts(prepared, solution) if varies and problem.follower.is_convex else []
    with metering(prepared.size) as meter:
        sampler = _Sampler(prepared, solution.strategies, parts, Stop(poll=is_too_slow))
        sampler.extend(samples, zip(points, strategies_at(solution, points), strict=True))
        if (even := len(samples)) < len(points):
            return VitalitySurvey(samples[: 1 << even.bit_length() - 1] if even >= _FEWEST_POINTS else [], [])
        if varies and solution.guarantee == 1:
            met = {sample.strategy for sample in samples}
            missed = {tile.strategy: tile.cell for tile in solution.tiles if tile.strategy not in met}
            sampler.extend(samples, ((missed[s].centre(), s) for s in sorted(missed)[:count]))
    return VitalitySurvey(samples[:even], samples[even:])


def _linear_parts(prepared: PreparedProblem, solution: Solution) -> list[Polytope]:
    """For a convex follower, cells on each of which the greatest value is affine; none if they take too long.

    All inner points of such a cell have the same worst removals. For the value after a removal is convex and
    nowhere above that affine function, so if it meets it at an inner point, it does so throughout the cell.
    """
    polytope, calls = prepared.problem.space.polytope, itertools.count(1)
    if len(polytope.vertices) >= _MOST_CORNERS:
        return []

    def tangent(point: Point) -> tuple[None, Affine]:
        if (call := next(calls)) > _MOST_CORNERS:
            raise Stopped
        tell_progress("the corners of the ranking", call / _MOST_CORNERS)
        hint = solution.strategies[solution.strategy_at(point)]
        removal, damage, bound = prepared.best(point, prepared.rules, stop, hint=hint)
        if damage is None or damage != bound:
            raise Stopped
        return None, prepared.respond(removal, point).function

    with metering(prepared.size) as meter, contextlib.suppress(Stopped):
        stop = Stop(poll=lambda: meter.exceeds(_EFFORT / 2))
        return [facet.cell for facet in envelope(polytope, tangent, ZERO, maximize=True)]
    return []


class _Sampler:
    """The points inside one of the `parts` share a search."""

    def __init__(
        self, prepared: PreparedProblem, strategies: Sequence[Removal], parts: Sequence[Polytope], stop: Stop
    ) -> None:
        self._strategies, self._inquiry = strategies, Inquiry(prepared, stop, grace=0)
        self._rules, groups = prepared.interchangeable()
        self._twins = {risk: group for group in groups for risk in group}
        self._parts = parts
        self._searched: dict[int | Point, tuple[set[int], bool]] = {}

    def extend(self, samples: list[Sample], places: Iterable[tuple[Point, int]]) -> None:
        """Add a sample for each point and its strategy, until the stop is due."""
        with contextlib.suppress(Stopped):
            for point, strategy in places:
                key = next((i for i, part in enumerate(self._parts) if _is_inside(point, part)), point)
                if key not in self._searched:
                    self._searched[key] = self._search(point, strategy)
                samples.append(Sample(point, strategy, *self._searched[key]))

    def _search(self, point: Point, strategy: int) -> tuple[set[int], bool]:
        """The risks of all worst removals, and whether those were too many to list. Raises `Stopped`."""
        inquiry = self._inquiry
        inquiry.stop.check()
        worst = inquiry.prepared.leaders(inquiry, point, self._rules, 1, self._strategies[strategy])
        if not worst.finished:
            raise Stopped
        named = {e for witness in worst.found for e in witness.removal}
        return {twin for e in named for twin in self._twins.get(e, [e])}, worst.more_ties


def _is_inside(point: Point, cell: Polytope) -> bool:
    return all(evaluate(facet, point) > 0 for facet in cell.facets)


def strategies_at(solution: Solution, points: list[Point]) -> Iterator[int]:
    """`Solution.strategy_at`, but only among the regions whose box holds the point."""
    holder: dict[Point, int] = {}
    for tile in solution.tiles:
        near = points
        for axis, values in enumerate(zip(*tile.cell.vertices, strict=True)):
            low, high = min(values), max(values)
            near = [point for point in near if low <= point[axis] <= high]
        holder.update(
            (point, tile.strategy) for point in near if point not in holder and tile.cell.contains(point)
        )
    return (holder[point] if point in holder else solution.strategy_at(point) for point in points)
