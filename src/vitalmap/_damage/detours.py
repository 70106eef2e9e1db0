"""What a removal does to trips, in the detail that reports show. A damage of None is infinite."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from .._model.exact import Affine, Point
from .._model.numbering import Removal

FEW_TRIPS = 5
"""Of so few trips, reports show every route. More would hide each other in a drawing."""
LISTED_TRIPS = 20
"""So many of the trips and of the origins that lose most are named. Each trip costs a walk of two routes."""


class Route(NamedTuple):
    origin: int
    """For a trip from the nearest source, that source."""
    links: Sequence[int]
    """In the order of travel."""
    weight: mpq


class Detour(NamedTuple):
    """One trip before and after a removal."""

    destination: int
    amount: mpq
    before: Route
    after: Route | None
    """None if the trip is stranded."""
    damage: mpq | None


class TripTally(NamedTuple):
    trips: int
    amount: mpq


class OriginLoss(NamedTuple):
    origin: int
    amount: mpq
    """That of its trips which are delayed or stranded."""
    damage: mpq | None


class TripChanges(NamedTuple):
    functions: tuple[Affine, Affine]
    """The `Response.function` before and after the removal."""
    delayed: TripTally
    """The trips that still have a route, and pay more."""
    stranded: TripTally
    short: Sequence[int]
    """The destinations of the stranded trips."""
    detours: Sequence[Detour]
    """The delayed and stranded trips that lose most, worst first."""
    unharmed: Sequence[Detour]
    """The other trips, if there are only `FEW_TRIPS` in all."""
    origins: Sequence[OriginLoss]
    """Those that lose most, worst first. It is empty if all trips have one origin, or the nearest source."""
    shifts: dict[int, mpq]
    """By link, how its flow changes, if it does. Both directions count together."""


class TripReporter(Protocol):
    """The `PreparedProblem` of a follower with trips has this method too."""

    def trip_changes(self, removal: Removal, point: Point) -> TripChanges: ...
