"""Linear programs over ranges and half-spaces, in exact numbers, for spaces with too many vertices to
list.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from .exact import ZERO, Affine, Point, evaluate


class Minimum(NamedTuple):
    point: Point
    held_axes: list[int]
    """These parameters have a reduced cost, so every minimiser has them at the same end of their range."""
    tight_sides: list[int]
    """These sides have a dual price, so every minimiser lies on them."""


def minimiser(
    objective: Affine,
    ranges: Sequence[tuple[mpq, mpq]],
    sides: Sequence[Affine],
    check: Callable[[], None] = lambda: None,
) -> Point | None:
    """A point that minimises the objective, or None if there is no point at all."""
    found = minimum(objective, ranges, sides, check)
    return None if found is None else found.point


def minimum(
    objective: Affine, ranges: Sequence[tuple[mpq, mpq]], sides: Sequence[Affine], check: Callable[[], None]
) -> Minimum | None:
    """None says that there is no point at all. `check` is called before each pivot, and may raise.

    This is the dual simplex method for bounded variables, with Bland's rule. The variables are the
    parameters, followed by a slack for each side. A row of the tableau gives a basic variable in terms of the
    others.
    """
    count, costs = len(ranges), list(objective[1:])
    start = tuple(high if cost < 0 else low for (low, high), cost in zip(ranges, costs, strict=True))
    values, limits = (
        [*start, *(evaluate(side, start) for side in sides)],
        [*ranges, *[(ZERO, None)] * len(sides)],
    )
    tableau, basic, others = (
        [list(side[1:]) for side in sides],
        list(range(count, len(values))),
        list(range(count)),
    )

    def shortfall(variable: int) -> mpq:
        (low, high), value = limits[variable], values[variable]
        return low - value if value < low else high - value if high is not None and value > high else ZERO

    while violated := [(variable, row) for row, variable in enumerate(basic) if shortfall(variable)]:
        check()
        leaving, row = min(violated)
        change, pivot_row = shortfall(leaving), tableau[row]
        movable = [
            (abs(costs[column] / entry), variable, column)
            for column, (variable, entry) in enumerate(zip(others, pivot_row, strict=True))
            if entry and values[variable] != limits[variable][entry * change > 0]
        ]
        if not movable:
            return None
        _, entering, column = min(movable)
        step, pivot = change / pivot_row[column], pivot_row[column]
        values[entering] += step
        for variable, entries in zip(basic, tableau, strict=True):
            values[variable] += entries[column] * step
        pivot_row[:] = [-entry / pivot for entry in pivot_row]
        pivot_row[column] = 1 / pivot
        terms = [(place, entry) for place, entry in enumerate(pivot_row) if entry]
        for entries in (*tableau, costs):
            if entries is not pivot_row and (factor := entries[column]):
                entries[column] = ZERO
                for place, entry in terms:
                    entries[place] += factor * entry
        basic[row], others[column] = entering, leaving
    priced = [variable for variable, cost in zip(others, costs, strict=True) if cost]
    held_axes = [variable for variable in priced if variable < count]
    tight_sides = [variable - count for variable in priced if variable >= count]
    return Minimum(tuple(values[:count]), held_axes, tight_sides)
