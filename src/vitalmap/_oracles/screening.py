"""The interface for comparing many rivals at once in floating point, which a kind of matroid may offer."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from .._model.matroids import Indices
from .._model.weights import Floats
from .ordering import GreedyOrder


class Screening(Protocol):
    margin: float
    """A bound on the rounding error of every result."""

    def damages(self) -> Floats:
        """The damage of each rival at the centre."""
        ...

    def excesses(self, champion: int) -> tuple[Floats, Floats]:
        """Per vertex, `CellBounds.excess` of each rival, and `CellBounds.least_damage` of the champion."""
        ...


ScreeningFactory: TypeAlias = Callable[[GreedyOrder, Indices, Floats, float], Screening]
"""Takes the centre's order, the rivals (rows of places padded with -1), the vertex weights and their error.
"""
