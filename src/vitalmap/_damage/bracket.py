"""One removal's damage on a cell, between a concave and a convex bound that meet at the centre."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import Affine, evaluate
from .._model.polytope import Polytope


class Range(NamedTuple):
    """The two bounds at a vertex."""

    low: mpq
    high: mpq
    plane: Affine
    """It cuts the cell unless the bounds agree."""


class Bracket(ABC):
    """The bounds are `linear` plus the `rise`, and `linear` less the `fall`.

    Each of the two terms is a maximum of finitely many affine functions, and is 0 at the centre. So a search
    that splits cells along those functions comes to an end.
    """

    def __init__(self, cell: Polytope, linear: Affine) -> None:
        self.cell = cell
        self.linear = linear
        """The damage if the follower kept its responses of the centre throughout the cell."""

    @abstractmethod
    def rise(self, vertex: int) -> Affine:
        """The function that attains the term of the convex bound at this vertex."""

    @abstractmethod
    def fall(self, vertex: int) -> Affine:
        """The function that attains the term of the concave bound at this vertex."""

    def low(self, vertex: int) -> mpq:
        point = self.cell.vertices[vertex]
        return evaluate(self.linear, point) - evaluate(self.fall(vertex), point)

    def high(self, vertex: int) -> mpq:
        point = self.cell.vertices[vertex]
        return evaluate(self.linear, point) + evaluate(self.rise(vertex), point)

    def at(self, vertex: int) -> Range:
        point = self.cell.vertices[vertex]
        rise, fall = self.rise(vertex), self.fall(vertex)
        middle = evaluate(self.linear, point)
        above, below = evaluate(rise, point), evaluate(fall, point)
        return Range(middle - below, middle + above, fall if below > above else rise)
