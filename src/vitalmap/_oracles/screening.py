"""What a kind of matroid may offer to compare many rivals at once, in floating point."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from .._model.matroids import Indices
from .._model.weights import Floats
from .ordering import GreedyOrder


class Screening(Protocol):
    margin: float
    """How far off any figure can be."""

    def damages(self) -> Floats:
        """Per rival, at the centre."""
        ...

    def excesses(self, winner: int) -> tuple[Floats, Floats]:
        """Each rival's excess over the winner, and the winner's least damage, per vertex."""
        ...


ScreeningFactory: TypeAlias = Callable[[GreedyOrder, Indices, Floats, float], Screening]
"""From the centre's order, rows of places padded with -1, the weights per vertex, and their error."""
