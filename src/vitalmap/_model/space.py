"""The parameters by name, and the polytope they range over."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from .. import _limits
from .._errors import InputError
from .._stop import Stopped, heed, heeding
from .clipping import Clipping
from .exact import ONE, Affine, Point, evaluate, primitive, to_fractions
from .expression import parse_constraint
from .numbers import exact_text, to_number
from .polytope import Polytope
from .wording import counted, unknown

_UNHURRIED_VERTICES = 30_000
"""Intersecting the constraints may make so many vertices even if the time is up."""


@dataclass(frozen=True)
class Space:
    """Ranges alone need no vertices until `polytope` is asked for, so there can be any number of them."""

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
        _check_count(given, is_stored)
        far = _beyond(
            [side for _, side in sides], [x for ends in given for x in ends if x is not None], len(names)
        )
        clipping = Clipping(
            Polytope.box([(-far if lo is None else lo, far if hi is None else hi) for lo, hi in given])
        )
        for text, side in sides:
            _cut(clipping, text, side, is_stored)
        polytope, closed = clipping.polytope(), []
        for name, (low, high), values in zip(names, given, zip(*polytope.vertices, strict=True), strict=True):
            if max(map(abs, values)) == far:
                raise InputError(f"the polytope is unbounded: give parameter {name!r} a finite range")
            closed.append((min(values) if low is None else low, max(values) if high is None else high))
        space = cls(names, tuple(closed), tuple(constraints), is_stored)
        vars(space)["polytope"] = polytope
        return space

    @cached_property
    def polytope(self) -> Polytope:
        """Raises `InputError` if the parameters are too many to list its vertices."""
        _check_count(self.ranges, self.is_stored)
        return Polytope.box(self.ranges)

    @cached_property
    def extremes(self) -> tuple[Point, Point]:
        """The least and the greatest value of each parameter."""
        axes = list(zip(*self.polytope.vertices, strict=True)) if self.constraints else self.ranges
        return tuple(map(min, axes)), tuple(map(max, axes))

    def least(self, function: Affine) -> mpq:
        if self.constraints and any(function[1:]):
            return min(evaluate(function, vertex) for vertex in self.polytope.vertices)
        return evaluate(
            function, tuple(ends[slope < 0] for ends, slope in zip(self.ranges, function[1:], strict=True))
        )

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
        for name in values:
            if name not in self.names:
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

    def _complete(self, known: dict[str, mpq]) -> Point:
        if not self.constraints:
            for name, (low, high) in zip(self.names, self.ranges, strict=True):
                if name not in known and low != high:
                    raise InputError(f"parameter {name!r} needs a value")
            return tuple(known.get(name, low) for name, (low, _) in zip(self.names, self.ranges, strict=True))
        rest: Polytope | None = self.polytope
        for name, value in known.items():
            rest = rest and rest.section((-value, *(mpq(name == other) for other in self.names)))
        if rest is None:
            raise self._outside(known, " and ".join(self.constraints))
        if rest.dimension:
            raise InputError(f"parameter {self.names[rest.axes[0]]!r} needs a value")
        return rest.vertices[0]

    @staticmethod
    def _outside(known: dict[str, mpq], constraint: str) -> InputError:
        where = ", ".join(f"{name}={exact_text(value)}" for name, value in known.items())
        return InputError(f"the point {where} is outside the polytope: it violates {constraint}")


def _check_count(ranges: Sequence[tuple[mpq | None, mpq | None]], is_stored: bool) -> None:
    count = sum(low is None or low != high for low, high in ranges)
    if count > _limits.PARAMETERS and not is_stored:
        raise InputError(f"there are {count} parameters; the limit is {_limits.PARAMETERS}")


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
