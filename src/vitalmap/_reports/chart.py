"""Coordinates for drawing: each free parameter becomes a position from 0 to 1.

Positions are exact, so ranges that floating point cannot hold or resolve are drawn like any other.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import mul

from gmpy2 import mpq

from .._model.exact import ONE, ZERO, Affine, Echelon, Point, evaluate, subtract
from .._model.polytope import Polytope
from .._model.space import Space
from .._model.sparse import to_sparse
from .captions import rounded


def power_of_ten(number: mpq) -> mpq:
    """The greatest one that does not exceed a positive number."""
    power = mpq(10) ** (number.numerator.num_digits() - number.denominator.num_digits() + 2)
    while power > number:
        power /= 10
    return power


def short_point(cell: Polytope) -> Point:
    """A point well inside `cell` whose free coordinates are short decimals."""
    while cell.dimension:
        axis = cell.axes[0]
        ruler, middle = Ruler.over(cell, axis), cell.centre()[axis]
        step = power_of_ten(min(middle - ruler.low, ruler.high - middle) / 2)
        cell = section_at(cell, axis, round(middle / step) * step) or cell
    return cell.vertices[0]


def section_at(cell: Polytope, axis: int, value: mpq) -> Polytope | None:
    return cell.section((-value, *(mpq(i == axis) for i in range(len(cell.vertices[0])))))


@dataclass(frozen=True)
class Ruler:
    """A range of positive width along one side of a drawing."""

    low: mpq
    high: mpq

    @classmethod
    def over(cls, cell: Polytope, axis: int) -> Ruler:
        values = [vertex[axis] for vertex in cell.vertices]
        return cls(min(values), max(values))

    @property
    def width(self) -> mpq:
        return self.high - self.low

    @property
    def digits(self) -> int:
        """Significant digits that tell values a ten-thousandth of the width apart."""
        return 5 + int(max(abs(self.low), abs(self.high)) / self.width).bit_length() // 3

    def position(self, value: mpq) -> mpq:
        return (value - self.low) / self.width

    def ticks(self) -> list[tuple[float, str]]:
        """Round values in the range, each as its position and label. Long labels get more room."""
        most = 6 if self.digits < 8 else 2
        unit = power_of_ten(self.width / most)
        step = next(k * unit for k in (1, 2, 5, 10) if k * unit * most >= self.width)
        values = [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(float(self.position(value)), rounded(value, self.digits)) for value in values]


class Chart:
    """The free parameters in drawing order: a map shows the first two and is sliced along the rest."""

    def __init__(self, space: Space, titles: Sequence[str] = ()) -> None:
        """The `titles`, if given, take the place of the parameters' names."""
        self.names, self.polytope = titles or space.names, space.polytope
        slopes = _slopes(self.polytope)
        self.corners = _blend_of_three(space, slopes)
        """If the map is a triangle, the parameters at its left, right and top corner."""
        self.axes = list(dict.fromkeys((*self.corners[:2], *self.polytope.axes)))
        self.rulers = [Ruler.over(self.polytope, axis) for axis in self.axes]
        if self.corners:
            self.rulers[:2] = [Ruler(ZERO, max(map(self.blend_total, self.polytope.vertices)))] * 2
        self._origin = self.polytope.vertices[0]
        self._steps = [
            tuple(ruler.width * slope for slope in slopes[axis])
            for axis, ruler in zip(self.axes, self.rulers, strict=True)
        ]
        self._origin = self.point([-position for position in self.positions(self._origin)])

    @property
    def dimension(self) -> int:
        return len(self.axes)

    def blend_total(self, point: Point) -> mpq:
        """What the three parameters of the triangle add up to; constant on a slice."""
        return sum((point[corner] for corner in self.corners), ZERO)

    def positions(self, point: Point) -> list[mpq]:
        return [ruler.position(point[axis]) for axis, ruler in zip(self.axes, self.rulers, strict=True)]

    def point(self, positions: list[mpq]) -> Point:
        columns = zip(self._origin, *self._steps, strict=True)
        return tuple(evaluate(column, tuple(positions)) for column in columns)

    def restrict(self, function: Affine) -> Affine:
        """A function of the parameters as a function of positions."""
        slopes = (sum(map(mul, function[1:], step), ZERO) for step in self._steps)
        return (evaluate(function, self._origin), *slopes)

    def title(self, side: int) -> str:
        """The name of a side's parameter, with its partner if the two are a blend."""
        axis, step = self.axes[side], self._steps[side]
        tied = [other for other, change in enumerate(step) if change and other != axis]
        sums = {vertex[axis] + vertex[other] for other in tied for vertex in self.polytope.vertices}
        name = self.names[axis]
        if len(tied) == len(sums) == 1:
            return f"{name}   ({self.names[tied[0]]} = {rounded(sums.pop())} \N{MINUS SIGN} {name})"
        return name


class SceneChart:
    """For a page that shows a few points of a space without a polytope. Each has a position of its own."""

    def __init__(self, points: Iterable[Point]) -> None:
        self._points = list(dict.fromkeys(points))

    def positions(self, point: Point) -> list[mpq]:
        return [mpq(point == other) for other in self._points]

    def restrict(self, function: Affine) -> Affine:
        """A function of the positions that agrees with this one at each of the points."""
        slopes = to_sparse(function[1:])
        return function[0], *(sum((c * point[i] for i, c in slopes), ZERO) for point in self._points)


def _slopes(polytope: Polytope) -> dict[int, Point]:
    """Per free parameter, how all parameters change as it grows by one and the other free ones stay."""
    directions = Echelon()
    for vertex in polytope.vertices[1:]:
        directions.add(subtract(vertex, polytope.vertices[0]))
    slopes: dict[int, Point] = {}
    for axis, row in reversed(directions.pivots):
        for later, slope in slopes.items():
            row = subtract(tuple(row), tuple(row[later] * entry for entry in slope))
        slopes[axis] = tuple(entry / row[axis] for entry in row)
    return slopes


def _blend_of_three(space: Space, slopes: dict[int, Point]) -> tuple[int, ...]:
    """Three parameters from 0 upwards, of which the first two grow only at the cost of the third."""
    for first, second in itertools.combinations(space.polytope.axes, 2):
        for third in range(len(space.names)):
            trades = all(
                {i: slope for i, slope in enumerate(slopes[axis]) if slope} == {axis: ONE, third: -ONE}
                for axis in (first, second)
            )
            if trades and not any(space.ranges[axis][0] for axis in (first, second, third)):
                return first, second, third
    return ()
