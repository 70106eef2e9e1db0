"""What the searches find, in positions and `mpq`. A damage or a bound of None is infinite."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import Point
from .._model.numbering import Position, Removal


def size(amount: mpq | None) -> mpq | float:
    """A key for comparing amounts of which some may be infinite."""
    return math.inf if amount is None else amount


class Best(NamedTuple):
    """The worst removal that a search found at one point. If its damage is infinite, it is a cheapest cut."""

    removal: Removal
    damage: mpq | None
    bound: mpq | None
    """No legal removal does more damage."""


class FoundWitness(NamedTuple):
    """A removal, and exactly what it does at a point."""

    point: Point
    removal: Removal
    damage: mpq | None


class Peak(NamedTuple):
    """The worst removal and point that a search of the whole polytope found."""

    witness: FoundWitness
    bound: mpq | None
    """No legal removal has a greater objective value anywhere."""
    finished: bool


class Extreme(NamedTuple):
    """One end of the range of a removal's damage."""

    witness: FoundWitness
    bound: mpq | None
    """The damage goes beyond this nowhere."""
    finished: bool = True


class FoundLoss(NamedTuple):
    """An entry of a ranking."""

    removal: Removal
    damage: mpq | None
    cut: bool
    """Whether it lowers the rank."""
    replacement: Position | None = None
    """This is known for the loss of a single element only."""
    stranded: int | None = None
    """The number of nodes that a cut of a network parts from the rest."""
    rank_lost: mpq | None = None
    """If it is known and an amount, how much a cut leaves without."""
    flow: mpq | None = None
    """For a single loss among routes, the amount that travels over its link, or over the busiest of them."""


class Leaders(NamedTuple):
    """The worst minimal removals at one point."""

    found: list[FoundWitness]
    """The worst comes first."""
    bound: mpq | None
    """No minimal removal that is left out does more damage."""
    finished: bool
    more_ties: bool = False
