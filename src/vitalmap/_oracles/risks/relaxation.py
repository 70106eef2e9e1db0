"""What the search over risks needs of a follower: a removal's value, and loads that bound its extensions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .scale import Scale

LEGAL, CUT, HOPELESS = -1, -2, -3
"""A removal is legal, or a cut that more lost nodes may mend, or a cut that nothing affordable mends."""
BARRED = -(2**61)
"""The load of a risk that is in no legal extension."""


class Extensions(NamedTuple):
    """The removals that add some of the available risks to those that are bought."""

    bought: Mask
    available: Mask
    left: int
    """What is left of the budget."""
    most: int
    """No more risks than this fit into it."""
    needed: int
    """They are of interest only if they add at least this much, so a bound below it need not be tight."""


class Relaxation(ABC):
    """The follower with fixed numbers, in integers. Masks and loads have an entry for each risk.

    The search gives a removal this value: what `assess` gives for it, less what it gives for the empty
    removal, plus the `offset` and the `bonus` of each of its risks.
    """

    scale = Scale()
    """It says what the integers stand for."""
    offset = 0
    bonus: Indices | None = None
    sweeps = 1
    """How many calls of `loads`, with new prices each time, are worth averaging at a node of the search."""
    seconds = 0.0
    """The nominal time of one call, by which reports count their work."""

    @abstractmethod
    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        """The follower's value after a removal, and its state: a constant above, or a risk that must follow.

        The `available` risks may still be bought with what is `left` of the budget. For a cut that is not
        legal, the value serves only as the start from which loads count.
        """

    @abstractmethod
    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        """Per risk, such that up to `count` more available risks legally add at most the sum of theirs.

        Where there is a choice, the loads should be kept away from risks with high `prices`.
        """

    def reward(self, bonus: Indices) -> None:
        """Give a relaxation that has no `bonus` this one, before any search."""
        self.bonus = bonus

    def best_extension(self, extensions: Extensions) -> tuple[int, int] | None:
        """If something better than loads is known: a bound on what extensions add, with their bonus, and the
        risk to try first, or -1.
        """
        return None

    def cases(self, extensions: Extensions) -> Sequence[Relaxation]:
        """If it helps where the loads are too high: relaxations whose bounds each hold for some of the
        extensions, and together for all that this one does. The last one has those that are left over.
        """
        return ()

    def is_settled(self, count: int) -> bool:
        """Whether other prices would give no better loads."""
        return self.sweeps == 1
