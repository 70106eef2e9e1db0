"""Exact coordinates in which a polytope is well rounded, however narrow, skew or flat it is.

The coordinates are the slacks of some of the constraints, as in a tableau of the simplex method. Each is
scaled by its value at the analytic centre, and pivots go on until no other slack changes much faster than a
coordinate does. The chosen constraints then span nearly the greatest volume in the norm of the Dikin
ellipsoid. A thin slab becomes one side of a box, and a chain of inequalities becomes a simplex. Floating
point only proposes the centre; the change of coordinates is affine and exact, so it keeps shares of volume.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..._model.exact import ONE, ZERO, Affine, Point, common_divisor
from ..._model.matroids import Indices
from ..._model.programs import minimum
from ..._model.weights import Floats
from ..._stop import heed
from .body import Body

_Slack: TypeAlias = dict[int, mpq]
"""An affine function, as its nonzero coefficients by coordinate, and its constant under `_CONSTANT`."""
_CONSTANT = -1
"""No coordinate has this number."""

_ROUGH_RATE, _FINE_RATE = mpq(1000), mpq(11, 10)
"""A slack that changes so many times faster than a coordinate takes its place: on the way to the centre, and
at it. Lower rates round better, and take more pivots."""
_STEPS = 2**30
"""A drawn coordinate is a multiple of about this part of its value at the centre. More steps would make the
exact numbers longer."""
_FAR = mpq(10**100)
"""A scaled upper bound beyond this is left to the other constraints, which are nearer."""
_MANY_SIDES = 50
"""From so many sides on, floats seek an interior point first. The exact linear program takes cubic time."""


class RoundedPolytope:
    """A polytope that is not empty. Making it heeds the stop."""

    def __init__(self, ranges: Sequence[tuple[mpq, mpq]], sides: Sequence[Affine]) -> None:
        tableau = _SlackTableau(ranges, sides)
        tableau.find_interior()
        tableau.move_to_centre()
        tableau.exchange(_FINE_RATE)
        self.dimension = len(tableau.point)
        units = {axis: _power_of_two(value) for axis, value in tableau.point.items()}
        self.body = tableau.body(units)
        """The polytope in the new coordinates. Its inner point is the analytic centre."""
        self.parameter_slopes = tableau.parameter_slopes(units)
        """For each parameter that is neither constant nor a coordinate, the direction in which it grows."""
        self._lows = [low for low, _ in ranges]
        places = {axis: place for place, axis in enumerate([*units, _CONSTANT])}
        steps = {axis: unit / _STEPS for axis, unit in units.items()} | {_CONSTANT: ONE}
        self._slacks: list[tuple[mpq, Indices, NDArray[np.object_]]] = []
        """Each is a factor, the places of its terms and their whole coefficients."""
        for slack in tableau.slacks:
            heed()
            terms = [coefficient * steps[axis] for axis, coefficient in slack.items()]
            factor = common_divisor(terms) if terms else ONE
            whole = np.array([int(term / factor) for term in terms], object)
            self._slacks.append((factor, np.array([places[axis] for axis in slack], np.int64), whole))

    def point(self, coordinates: Floats) -> Point:
        """The exact point of the polytope next to one of the body.

        Where rounding has crossed a side, the point moves towards the centre by as little as it takes.
        """
        pull = 1 / _STEPS
        while True:
            counts = np.append(np.rint(coordinates * _STEPS).astype(np.int64), 1).astype(object)
            slacks = [factor * whole.dot(counts[places]) for factor, places, whole in self._slacks]
            if min(slacks) >= 0:
                return tuple(low + slack for low, slack in zip(self._lows, slacks, strict=False))
            assert pull <= 1, "the centre is well inside"
            coordinates, pull = coordinates + pull * (self.body.inner - coordinates), 2 * pull


class _SlackTableau:
    """The slacks of the lower ends of the ranges, of their upper ends, and of the sides, in this order."""

    def __init__(self, ranges: Sequence[tuple[mpq, mpq]], sides: Sequence[Affine]) -> None:
        self._widths = [high - low for low, high in ranges]
        slacks = [{axis: ONE} for axis in range(len(ranges))]
        slacks += [{_CONSTANT: width, axis: -ONE} for axis, width in enumerate(self._widths)]
        lows = {axis: low for axis, (low, _) in enumerate(ranges)}
        for side in sides:
            heed()
            slopes = {axis: slope for axis, slope in enumerate(side[1:]) if slope}
            slacks.append({_CONSTANT: side[0] + _value(slopes, lows), **slopes})
        self.slacks = [{axis: c for axis, c in slack.items() if c} for slack in slacks]
        self.point = {axis: width / 2 for axis, width in enumerate(self._widths)}
        """It has an entry for each coordinate."""
        self._users: dict[int, set[int]] = defaultdict(set)
        """By coordinate, the numbers of the slacks that may depend on it."""
        for number, slack in enumerate(self.slacks):
            for axis in slack:
                self._users[axis].add(number)

    def find_interior(self) -> None:
        """Drop a coordinate for each equation, stated or implied, and move to the relative interior."""
        stated = {frozenset(slack.items()) for slack in self.slacks}
        equations = [s for s in self.slacks if frozenset((a, -c) for a, c in s.items()) in stated]
        while True:
            for slack in filter(_varies, equations):
                axis = max(slack.keys() - {_CONSTANT}, key=lambda a: abs(slack[a]) * self._widths[a])
                self._substitute(axis, slack, keeps_axis=False)
                del self.point[axis]
            if not (equations := self._enter_interior()):
                return

    def move_to_centre(self) -> None:
        while self.point:
            self.exchange(_ROUGH_RATE)
            units = {axis: _power_of_two(value) for axis, value in self.point.items()}
            if (nearer := self.body(units).towards_centre()) is None:
                return
            self.point = {axis: units[axis] * mpq(x) for axis, x in zip(units, nearer.tolist(), strict=True)}

    def exchange(self, rate: mpq) -> None:
        """Pivot until no slack changes faster than this. Each pivot multiplies the basis's volume by more."""
        has_changed = True
        while has_changed:
            has_changed = False
            for slack in filter(_varies, self.slacks):
                heed()
                value = _value(slack, self.point)
                change, axis = max((abs(c) * self.point[a], a) for a, c in slack.items() if a != _CONSTANT)
                if change > rate * value:
                    self._substitute(axis, slack, keeps_axis=True)
                    self.point[axis], has_changed = value, True

    def body(self, units: Mapping[int, mpq]) -> Body:
        """Each coordinate is measured in its unit, and each side by its slack at the point."""
        widths, heights, slopes = dict.fromkeys(units, _FAR), [], []
        for slack in self.slacks:
            heed()
            if min(slack.values(), default=ZERO) >= 0:
                continue
            axis, *others = slack.keys() - {_CONSTANT}
            if not others and slack[axis] < 0:
                widths[axis] = min(widths[axis], -slack[_CONSTANT] / slack[axis] / units[axis])
            else:
                value = _value(slack, self.point)
                heights.append(float(slack.get(_CONSTANT, ZERO) / value))
                slopes.append(_scaled(slack, units, value))
        return Body(
            np.array([float(width) if width < _FAR else np.inf for width in widths.values()]),
            np.array(heights),
            np.array(slopes).reshape(len(heights), len(units)),
            np.array([float(self.point[axis] / unit) for axis, unit in units.items()]),
        )

    def parameter_slopes(self, units: Mapping[int, mpq]) -> Floats:
        """The gradients of the parameters that depend on several coordinates, with a greatest entry of 1."""
        rows = []
        for slack in self.slacks[: len(self._widths)]:
            heed()
            if len(sizes := [abs(c) * units[a] for a, c in slack.items() if a != _CONSTANT]) > 1:
                rows.append(_scaled(slack, units, max(sizes)))
        return np.array(rows).reshape(len(rows), len(units))

    def _enter_interior(self) -> list[_Slack]:
        """Move from the middle of the ranges to the interior, or return slacks that are zero everywhere.

        A linear program maximises a margin that all sides keep. If that is zero, its dual names equations.
        """
        count, axes = len(self._widths), list(self.point)
        ends = {*axes, *(count + axis for axis in axes)}
        sides = [slack for number, slack in enumerate(self.slacks) if number not in ends and _varies(slack)]
        if all(_value(slack, self.point) > 0 for slack in sides):
            return []
        if len(sides) >= _MANY_SIDES and (proposed := self._proposed_interior(sides)):
            self.point = proposed
            return []
        rows = []
        for slack in sides:
            heed()
            margin = self._greatest_term(slack)
            rows.append((*(slack.get(axis, ZERO) for axis in (_CONSTANT, *axes)), -margin))
        ranges = [*((ZERO, self._widths[axis]) for axis in axes), (-ONE, ONE)]
        found = minimum((*[ZERO] * len(ranges), -ONE), ranges, rows, heed)
        assert found is not None, "the polytope is not empty"
        best = dict(zip(axes, found.point, strict=False))
        if not found.point[-1]:
            held = [axes[place] for place in found.held_axes]
            at_ends = [self.slacks[count + axis if best[axis] else axis] for axis in held]
            return at_ends + [sides[number] for number in found.tight_sides]
        pairs = [(_value(slack, best), _value(slack, self.point)) for slack in sides]
        share = _power_of_two(min(first / (first - last) for first, last in pairs if last <= 0) / 4)
        self.point = {axis: x + share * (self.point[axis] - x) for axis, x in best.items()}
        return []

    def _proposed_interior(self, sides: Sequence[_Slack]) -> dict[int, mpq] | None:
        """Floating point proposes a point, and exact arithmetic checks it."""
        units = {axis: self._widths[axis] for axis in self.point}
        heights, slopes = [], []
        for slack in sides:
            heed()
            size = max(self._greatest_term(slack), abs(slack.get(_CONSTANT, ZERO)))
            heights.append(float(slack.get(_CONSTANT, ZERO) / size))
            slopes.append(_scaled(slack, units, size))
        body = Body(np.ones(len(units)), np.array(heights), np.array(slopes), np.full(len(units), 0.5))
        if (shares := body.entered()) is None:
            return None
        point = {axis: units[axis] * mpq(share) for axis, share in zip(units, shares.tolist(), strict=True)}
        return point if all(_value(slack, point) > 0 for slack in filter(_varies, self.slacks)) else None

    def _greatest_term(self, slack: _Slack) -> mpq:
        return max(abs(c) * self._widths[a] for a, c in slack.items() if a != _CONSTANT)

    def _substitute(self, axis: int, slack: _Slack, keeps_axis: bool) -> None:
        """The slack becomes the coordinate of this number, or else it is held at zero."""
        solved = {other: -c / slack[axis] for other, c in slack.items() if other != axis}
        if keeps_axis:
            solved[axis] = 1 / slack[axis]
        users = [number for number in self._users.pop(axis) if axis in self.slacks[number]]
        for user in (self.slacks[number] for number in users):
            heed()
            factor = user.pop(axis)
            for other, coefficient in solved.items():
                if total := user.get(other, ZERO) + factor * coefficient:
                    user[other] = total
                else:
                    del user[other]
        for other in solved:
            self._users[other].update(users)


def _varies(slack: _Slack) -> bool:
    return any(axis != _CONSTANT for axis in slack)


def _value(slack: _Slack, point: Mapping[int, mpq]) -> mpq:
    return sum((c if axis == _CONSTANT else c * point[axis] for axis, c in slack.items()), ZERO)


def _scaled(slack: _Slack, units: Mapping[int, mpq], divisor: mpq) -> list[float]:
    return [float(slack[axis] * unit / divisor) if axis in slack else 0.0 for axis, unit in units.items()]


def _power_of_two(number: mpq) -> mpq:
    """One that is within a factor of 2 of a positive number."""
    return mpq(2) ** (gmpy2.bit_length(number.numerator) - gmpy2.bit_length(number.denominator))
