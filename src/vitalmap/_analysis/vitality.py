"""Where each element adds damage to some worst removal.

A map names one of several equally bad removals, and which one depends on the order of the rows. So this
lists all the worst removals afresh, at points that depend on the polytope alone.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model.exact import Point
from .._model.solution import Solution
from .._questions.inquiry import Inquiry
from .._questions.leaders import leaders
from .._stop import Stop, Stopped
from .samples import sample_points
from .stopwatch import stopwatch

_POINTS = {2_000: 256, 5_000: 128, 10_000: 64, 25_000: 32}
"""For problems with up to so many elements. Larger ones get the fewest."""
_FEWEST_POINTS = 16
_HEAD_START = 2
"""In points: the first one also pays for preparing the problem."""
_SECONDS = 8.0
"""Of processor time, for all points. Only hard problems come near it."""


class Sample(NamedTuple):
    point: Point
    strategy: int
    """The map's at that point."""
    vital: set[int]
    more_ties: bool


def survey(solution: Solution) -> list[Sample]:
    """As many points as the time allows, rounded down to a power of two; none if that is too few."""
    polytope, spent = solution.problem.space.polytope, stopwatch()
    varies = polytope.dimension and solution.status != "cut"
    count = next((n for most, n in _POINTS.items() if len(solution.problem.ids) <= most), _FEWEST_POINTS)
    points = sample_points(polytope, count) if varies else [polytope.centre()]
    samples: list[Sample] = []

    def too_slow() -> bool:
        """Whether this has fallen behind the pace for the next number of points that counts."""
        wanted = min(len(points), max(_FEWEST_POINTS, 1 << len(samples).bit_length()))
        return spent() > _SECONDS * min(1, (len(samples) + _HEAD_START) / wanted)

    inquiry = Inquiry(solution.problem, Stop(poll=too_slow))
    costs = inquiry.rules.in_integers()[0]
    rules = inquiry.rules.protecting(inquiry.prepared.under(inquiry.rules).spared.tolist())
    twins = {}
    for group in inquiry.prepared.ground.twins:
        for cost in np.unique(costs[group]):
            alike = group[costs[group] == cost].tolist()
            twins.update(dict.fromkeys(alike, alike))
    with contextlib.suppress(Stopped):
        for point, strategy in zip(points, strategies_at(solution, points), strict=True):
            worst = leaders(inquiry, point, rules, 1, solution.strategies[strategy])
            if not worst.finished:
                break
            named = {e for witness in worst.found for e in witness.removal}
            vital = {twin for e in named for twin in twins.get(e, [e])}
            samples.append(Sample(point, strategy, vital, worst.more_ties))
            inquiry.stop.check()
    if len(samples) == len(points):
        return samples
    return samples[: 1 << len(samples).bit_length() - 1] if len(samples) >= _FEWEST_POINTS else []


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
