"""The interface for bounding many removals on a cell in floating point, which a kind of matroid may offer."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from .._model.matroids import Indices, Mask
from .._model.weights import Floats
from .._stop import Stop
from .interdiction import CellMinor
from .ordering import GreedyOrder


class Comparison(Protocol):
    """The bounds of some rivals."""

    highs: Floats
    """Per rival and vertex, a convex upper bound on its damage; minus infinity if it lowers the rank."""

    def damages(self) -> Floats:
        """The damage of each rival at the centre."""
        ...

    def excesses(
        self, champion: int, allowances: Floats, offsets: Floats
    ) -> tuple[Floats, Floats, tuple[int, int] | None]:
        """Per vertex, a convex bound on each rival's gain on the champion, and the champion's concave bound.

        The latter includes the `offsets`. A rival's bound is tightened only while that may bring its loss
        within its allowance. If it is nowhere above the margin, it is clearly negative or it is
        `CellBounds.excess`. Last come a rival that fails and its worst vertex, if floats show one.
        """
        ...


class Loads(Protocol):
    """Per element a convex function, such that a removal does no more damage than the sum of its loads."""

    places: Indices
    """The elements that have loads. Some worst removal at each point takes no others."""
    upper: Floats
    """Per vertex, a bound on the load of every removal."""

    def reaching(self, thresholds: Floats) -> Mask:
        """Which of the `places` may be in a removal whose load exceeds the threshold at some vertex."""
        ...

    def above(self, thresholds: Floats, width: int, room: int) -> Indices | None:
        """All such removals within the budget, legal or not, as padded rows of places. None if too many."""
        ...


class Screening(Protocol):
    margin: float
    """A bound on the rounding error of every result."""

    @property
    def has_loads(self) -> bool:
        """Whether `loads` is valid and likely to be tight."""
        ...

    def compare(self, rivals: Indices) -> Comparison:
        """The rivals are rows of places, padded with -1."""
        ...

    def least_damages(self, removal: Indices) -> Floats:
        """`CellBounds.least_damage` at each vertex."""
        ...

    def loads(self, ranks: Indices, stop: Stop) -> Loads:
        """Elements that others dominate in each order of `ranks` get none."""
        ...

    def rivals(self, loads: Loads, thresholds: Floats) -> Indices | None:
        """The removals whose loads and `highs` each exceed the threshold at a vertex. None if too many."""
        ...

    def searched_rivals(
        self, champion: Indices, ranks: Indices, thresholds: Floats, stop: Stop
    ) -> tuple[Indices, bool]:
        """Some rivals, from a search that renews the loads, and whether they are all that are needed."""
        ...

    def minor(self, removable: Mask) -> tuple[Indices, CellMinor]:
        """The elements that are left, and their minor, if only these places can be removed."""
        ...


ScreeningFactory: TypeAlias = Callable[[GreedyOrder, Floats, float], Screening]
"""Takes the centre's order, the weights at the vertices and their error."""
