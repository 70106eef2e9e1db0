"""The parameters by name, and the polytope they range over."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from .. import _limits
from .._errors import InputError
from .._stop import Stop, Stopped, heed, heeding
from .clipping import Clipping
from .exact import ONE, ZERO, Affine, Point, evaluate, negate, primitive, to_fractions
from .expression import parse_constraint
from .numbers import exact_text, to_number
from .polytope import Polytope
from .programs import minimiser
from .wording import counted, unknown

_UNHURRIED_VERTICES = 30_000
"""Intersecting the constraints may make so many vertices even if the time is up."""
_UNHURRIED_SECONDS = 1.5
"""A space's linear programs go on for so long even if the time is up. Longer would delay a stop, and shorter
would refuse more spaces and points under a short time limit."""


@dataclass(frozen=True)
class Space:
    """There can be any number of parameters, as long as `polytope`, which lists the vertices, is not asked
    for.
    """

    names: tuple[str, ...]
    ranges: tuple[tuple[mpq, mpq], ...]
    constraints: tuple[str, ...]
    is_stored: bool = field(default=False, compare=False)
    """The space of a stored result is exempt from the limits."""

    @classmethod
    def build(
        cls, ranges: Mapping[str, object], constraints: Sequence[str] = (), *, is_stored: bool = False
    ) -> Space:
        """Check ranges and constraints. An end of a range may be None or infinite."""
        names, given = tuple(ranges), [_range(name, ends) for name, ends in ranges.items()]
        if not constraints and all(end is not None for ends in given for end in ends):
            return cls(names, tuple(given), (), is_stored)
        sides = [(text, side) for text in constraints for side in parse_constraint(text, names)]
        ends = [x for pair in given for x in pair if x is not None]
        far = ONE if len(ends) == 2 * len(names) else _beyond([side for _, side in sides], ends, len(names))
        box = tuple((-far if low is None else low, far if high is None else high) for low, high in given)
        space = cls(names, box, tuple(constraints), is_stored)
        vars(space)["sides"] = [side for _, side in sides]
        known: dict[str, object] = {"sides": space.sides, "corner": space.corner}
        closed = []
        for axis, (name, pair) in enumerate(zip(names, given, strict=True)):
            unit = (ZERO, *(mpq(axis == other) for other in range(len(names)))) if None in pair else ()
            low = space.least(unit) if pair[0] is None else pair[0]
            high = -space.least(negate(unit)) if pair[1] is None else pair[1]
            if (pair[0] is None and low == -far) or (pair[1] is None and high == far):
                raise InputError(f"the polytope is unbounded: give parameter {name!r} a finite range")
            closed.append((low, high))
        built = replace(space, ranges=tuple(closed))
        if space.has_vertices:
            known["polytope"] = space.polytope
        vars(built).update(known)
        return built

    @cached_property
    def sides(self) -> list[Affine]:
        """The half-spaces of the constraints."""
        return [side for text in self.constraints for side in parse_constraint(text, self.names)]

    @cached_property
    def corner(self) -> Point:
        """Some vertex of the polytope. This raises `InputError` if there is none."""
        if self.constraints and self.has_vertices:
            return self.polytope.vertices[0]
        return self._lowest((ZERO,) * (len(self.names) + 1))

    @cached_property
    def centre(self) -> Point:
        """The mean of the vertices. If those are not listed and constraints rule it out, some other point."""
        if self.has_vertices:
            return self.polytope.centre()
        middle = tuple((low + high) / 2 for low, high in self.ranges)
        return middle if self.allows(middle) else self.corner

    def allows(self, point: Point) -> bool:
        """Whether a point within the ranges meets the constraints."""
        return all(evaluate(side, point) >= 0 for side in self.sides)

    @property
    def has_vertices(self) -> bool:
        """Whether the parameters are few enough to list the vertices."""
        return self.is_stored or self.free_count <= _limits.PARAMETERS

    @cached_property
    def free_count(self) -> int:
        """The number of parameters whose range is more than a point."""
        return sum(low != high for low, high in self.ranges)

    @property
    def varies(self) -> bool:
        """Whether it is more than a point. Without vertices, constraints are not looked at."""
        return not self.has_vertices or self.polytope.dimension > 0

    def refusal(self, cause: str) -> InputError:
        """The error of a question that has to list the vertices for this cause, which it names."""
        return InputError(
            f"there are {self.free_count:,} parameters, and the limit is {_limits.PARAMETERS} with {cause}; "
            "fix some with --param, or ask the question `cover`, which takes any number"
        )

    @cached_property
    def polytope(self) -> Polytope:
        if not self.has_vertices:
            raise InputError(
                f"there are {self.free_count:,} parameters, and the limit is {_limits.PARAMETERS}; the "
                "questions `worst`, `evaluate`, `curve` and `cover` take any number, as does `protect` "
                "without candidates"
            )
        if not self.constraints:
            return Polytope.box(self.ranges)
        clipping = Clipping(Polytope.box(self.ranges))
        for text in self.constraints:
            for side in parse_constraint(text, self.names):
                _cut(clipping, text, side, self.is_stored)
        return clipping.polytope()

    @cached_property
    def extremes(self) -> tuple[Point, Point]:
        """The corners of a box around all points, which is the smallest one if there are vertices."""
        is_tight = self.constraints and self.has_vertices
        axes = list(zip(*self.polytope.vertices, strict=True)) if is_tight else self.ranges
        return tuple(map(min, axes)), tuple(map(max, axes))

    def least(self, function: Affine) -> mpq:
        if self.constraints and self.has_vertices:
            return min(
                evaluate(function, vertex)
                for vertex in self.polytope.vertices[: None if any(function[1:]) else 1]
            )
        return evaluate(function, self._lowest(function))

    def timely_point(self, given: object, stop: Stop) -> Point:
        """As `point`. In many dimensions it can take long to find what is left to the constraints."""
        try:
            with heeding(stop.not_before(_UNHURRIED_SECONDS)):
                return self.point(given)
        except Stopped:
            raise InputError(
                "the time was up while the point was completed; give --at a value for each parameter, or "
                "allow more time"
            ) from None

    def point(self, given: object, keywords: Mapping[str, object] | None = None) -> Point:
        """The point with these values, by name or in order. Those that others determine may be missing."""
        if keywords and given is not None:
            raise InputError("give the point either as one argument or by keywords")
        given = keywords or given
        if hasattr(given, "keys"):
            values = dict(cast("Mapping[str, object]", given))
        else:
            row = (
                [] if given is None else [given] if np.ndim(cast(Any, given)) == 0 else list(cast(Any, given))
            )
            if len(row) > len(self.names):
                raise InputError(
                    f"the point has {len(row)} values for {counted(len(self.names), 'parameter')}"
                )
            values = dict(zip(self.names, row, strict=False))
        names = set(self.names)
        for name in values:
            if name not in names:
                raise InputError(unknown("parameter", name, self.names))
        known = {name: to_number(value, f"parameter {name}") for name, value in values.items()}
        for name, (low, high) in zip(self.names, self.ranges, strict=True):
            if name in known and not low <= known[name] <= high:
                raise self._outside(known, f"{exact_text(low)} <= {name} <= {exact_text(high)}")
        point = (
            tuple(known[n] for n in self.names) if len(known) == len(self.names) else self._complete(known)
        )
        for text in self.constraints:
            if any(evaluate(side, point) < 0 for side in parse_constraint(text, self.names)):
                raise self._outside(known, text)
        return point

    def pinned(self, point: Point) -> Space:
        """The same parameters, each held at its value."""
        return Space.build({name: (x, x) for name, x in zip(self.names, point, strict=True)})

    def named(self, point: Point) -> dict[str, Fraction]:
        return dict(zip(self.names, to_fractions(point), strict=True))

    def text(self, point: Point) -> str:
        pairs = zip(self.names, point, strict=True)
        return ", ".join(f"{name}={exact_text(x)}" for name, x in pairs) or "the only point"

    def _lowest(self, function: Affine) -> Point:
        grace = vars(self).setdefault("_grace", Stop(_UNHURRIED_SECONDS))

        def check() -> None:
            if grace.due():
                heed()

        try:
            point = minimiser(function, self.ranges, self.sides, check)
        except Stopped:
            raise InputError(
                "the time was up while the constraints were checked; allow more time, or use fewer "
                "constraints or parameters"
            ) from None
        if point is None:
            raise InputError("the polytope is empty: no point satisfies all the ranges and constraints")
        return point

    def _complete(self, known: dict[str, mpq]) -> Point:
        if not (self.constraints and self.has_vertices):
            return self._complete_without_vertices(known)
        rest: Polytope | None = self.polytope
        for name, value in known.items():
            rest = rest and rest.section((-value, *(mpq(name == other) for other in self.names)))
        if rest is None:
            raise self._outside(known, " and ".join(self.constraints))
        if rest.dimension:
            raise InputError(f"parameter {self.names[rest.axes[0]]!r} needs a value")
        return rest.vertices[0]

    def _complete_without_vertices(self, known: dict[str, mpq]) -> Point:
        box = [
            (known[n], known[n]) if n in known else ends
            for n, ends in zip(self.names, self.ranges, strict=True)
        ]
        point = tuple(low for low, _ in box)
        for axis in (axis for axis, (low, high) in enumerate(box) if low != high):
            unit = (ZERO, *(mpq(axis == other) for other in range(len(box))))
            lowest, highest = (minimiser(goal, box, self.sides, heed) for goal in (unit, negate(unit)))
            if lowest is None or highest is None:
                raise self._outside(known, " and ".join(self.constraints))
            if lowest[axis] != highest[axis]:
                raise InputError(f"parameter {self.names[axis]!r} needs a value")
            point = lowest
        return point

    @staticmethod
    def _outside(known: dict[str, mpq], constraint: str) -> InputError:
        where = ", ".join(f"{name}={exact_text(value)}" for name, value in known.items())
        return InputError(f"the point {where} is outside the polytope: it violates {constraint}")


def _cut(clipping: Clipping, text: str, side: Affine, is_stored: bool) -> None:
    advice = "use fewer constraints or parameters"
    try:
        with heeding(None) if is_stored or clipping.made <= _UNHURRIED_VERTICES else contextlib.nullcontext():
            heed()
            is_empty = not clipping.cut(side)
    except Stopped:
        raise InputError(
            f"the time was up while the constraints were intersected: those before {text!r} leave "
            f"{clipping.vertex_count:,} vertices; allow more time, or {advice}"
        ) from None
    if is_empty:
        raise InputError(f"the polytope is empty: no point within the other limits satisfies {text!r}")
    if clipping.vertex_count > _limits.VERTICES and not is_stored:
        raise InputError(
            f"the constraints up to {text!r} leave over {_limits.VERTICES:,} vertices, which is the limit; "
            + advice
        )


def _range(name: str, ends: object) -> tuple[mpq | None, mpq | None]:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a parameter needs a name, not {name!r}")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"parameter {name!r} needs a lower and an upper end, not {ends!r}")
    low, high = (
        None
        if end is None or (isinstance(end, str | float) and str(end).strip().lower() in ("", *unlimited))
        else to_number(end, f"the range of parameter {name!r}")
        for end, unlimited in zip(ends, (["-inf"], ["inf", "+inf"]), strict=True)
    )
    if low is not None and high is not None and low > high:
        raise InputError(
            f"the polytope is empty: {name!r} runs from {exact_text(low)} down to {exact_text(high)}"
        )
    return low, high


def _beyond(sides: list[Affine], ends: list[mpq], dimension: int) -> mpq:
    """A number above every coordinate of every vertex that these limits can form (Cramer's rule)."""
    entries = [abs(c) for side in sides + [(end, ONE) for end in ends] for c in primitive(side)]
    return math.factorial(dimension) * max([ONE, *entries]) ** dimension + 1
