"""The damage along one free parameter."""

from dataclasses import dataclass
from functools import cache, partial

from gmpy2 import mpq

from .._effort import tell_progress
from .._model.exact import ONE, ZERO, Affine, evaluate, subtract
from .chart import Ruler, power_of_ten
from .study import Study

_FINEST = mpq(1, 250)
"""Kinks closer together than this part of the range are not told apart."""
_MANY = 2_000
"""With more elements, the kinks of a concave value are too many and too slight, and the curve is sampled."""
_SAMPLES = 120
"""The points of a sampled curve. Each costs a response of the follower, and more make the line smoother."""
_FEWEST_SAMPLES = 16
"""Even a follower whose responses are slow gives so many, since fewer would not show the curve's shape."""


@dataclass(frozen=True)
class Stretch:
    """A longest interval with one strategy."""

    strategy: int
    points: list[tuple[mpq, mpq]]
    """Positions, ascending, each with the exact height there."""


@dataclass(frozen=True)
class DamageProfile:
    title: str
    ruler: Ruler
    stretches: list[Stretch]


def damage_curve(study: Study) -> DamageProfile:
    """If nothing is removed there is no damage, and the curve is the baseline."""
    damage = any(study.solution.strategies)
    has_few_kinks = len(study.problem.ids) <= _MANY or study.problem.follower.is_convex
    is_traced = has_few_kinks and study.held_subject.most_responses * _FINEST >= 1
    trace = _trace if is_traced else _sample
    stretches = [Stretch(s, trace(study, s, start, end, damage)) for start, end, s in _intervals(study)]
    heights = [height for stretch in stretches for _, height in stretch.points]
    low, high = ZERO if damage else min(heights), max(heights)
    margin = (high - low or ONE) / 8
    step = power_of_ten(margin)
    ruler = Ruler(low if damage else (low - margin / 2) // step * step, high + margin)
    title = study.prose.subject.with_unit("Damage" if damage else study.prose.subject.value_title)
    return DamageProfile(title, ruler, stretches)


def _intervals(study: Study) -> list[tuple[mpq, mpq, int]]:
    """In the chart's positions, which may run the other way."""
    found = []
    for first, last, strategy in study.solution.intervals():
        start, end = sorted(study.chart.positions(point)[0] for point in (first, last))
        found.append((start, end, strategy))
    return sorted(found)


def _sample(study: Study, strategy: int, start: mpq, end: mpq, damage: bool) -> list[tuple[mpq, mpq]]:
    prepared, removal = study.prepared, study.solution.strategies[strategy]
    height = partial(prepared.damage, removal) if damage else prepared.baseline
    count = int(max(_FEWEST_SAMPLES, min(_SAMPLES, study.held_subject.most_responses)))
    inner = (mpq(step, count) for step in range(count))
    points = []
    for position in (start, *(x for x in inner if start < x < end), end):
        tell_progress("the curve", float(position))
        points.append((position, height(study.chart.point([position]))))
    return points


def _trace(study: Study, strategy: int, start: mpq, end: mpq, damage: bool) -> list[tuple[mpq, mpq]]:
    """A concave or a convex value is straight between two points if one tangent fits at both."""

    @cache
    def tangents(position: mpq) -> tuple[Affine, Affine]:
        effect = study.effect(study.chart.point([position]), strategy)
        return study.chart.restrict(effect.before.function), study.chart.restrict(effect.after.function)

    def height(position: mpq) -> mpq:
        before, after = tangents(position)
        return evaluate(subtract(after, before) if damage else after, (position,))

    positions, pending = [start], [end]
    while pending:
        left, right = positions[-1], pending[-1]
        gaps = map(subtract, tangents(left), tangents(right))
        kinks = [-offset / slope for offset, slope in gaps if slope and left < -offset / slope < right]
        if kinks and right - left > _FINEST:
            pending.append(kinks[0])
        else:
            positions.append(pending.pop())
    return [(position, height(position)) for position in positions]
