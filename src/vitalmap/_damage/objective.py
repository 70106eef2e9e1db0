"""What a search for a peak maximises, and where."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import Point
from .._model.polytope import Polytope


class PeakObjective(NamedTuple):
    """A damage, less the offset, over the divisor. Without either, it is the damage itself.

    On the cell, the divisor is positive and concave, and the offset is affine. So a convex bound on a damage
    whose objective value stays below some amount at the vertices of a part does so throughout that part.
    """

    cell: Polytope
    divisor: Callable[[Point], mpq] | None = None
    offset: Callable[[Point], mpq] | None = None

    @property
    def is_damage(self) -> bool:
        return self.divisor is None and self.offset is None

    def value(self, damage: mpq, point: Point) -> mpq:
        if self.offset is not None:
            damage -= self.offset(point)
        return damage if self.divisor is None else damage / self.divisor(point)

    def damage(self, value: mpq, point: Point) -> mpq:
        """The damage that has this objective value at the point."""
        if self.divisor is not None:
            value *= self.divisor(point)
        return value if self.offset is None else value + self.offset(point)
