"""What the search needs to know of a matroid: the value of a removal, and loads that bound its extensions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices, Mask, Matroid, indices
from ..._model.risks import Risks
from ..._model.weights import Floats
from ..._stop import Stop

LEGAL, CUT, HOPELESS = -1, -2, -3
"""A removal is legal, or a cut that more lost nodes may mend, or a cut that nothing affordable mends."""
BARRED = -(2**61)
"""The load of a risk that is in no legal extension."""


class Takers(NamedTuple):
    """In compressed rows, the risks that take each element."""

    starts: Indices
    risks: Indices

    @classmethod
    def of(cls, risks: Risks, size: int) -> Takers:
        assert risks.members is not None
        elements = indices([element for members in risks.members for element in members])
        owners = np.repeat(np.arange(len(risks)), indices(list(map(len, risks.members))))
        order = np.argsort(elements, kind="stable")
        return cls(np.searchsorted(elements[order], np.arange(size + 1)), owners[order])

    @property
    def elements(self) -> Indices:
        """The element of each entry of `risks`."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def select(self, elements: Indices) -> Takers:
        sizes = np.diff(self.starts)[elements]
        starts = np.append(0, sizes.cumsum())
        entries = np.arange(starts[-1]) + np.repeat(self.starts[elements] - starts[:-1], sizes)
        return Takers(starts, self.risks[entries])

    def by_risk(self, amounts: Indices, count: int) -> Indices:
        """Per risk, the sum of its elements' amounts."""
        sums = np.zeros(count, np.int64)
        np.add.at(sums, self.risks, amounts[self.elements])
        return sums


@dataclass(frozen=True)
class Market:
    """What is for sale under one set of rules."""

    matroid: Matroid
    takers: Takers
    are_nodes: bool
    sources: Sequence[int]
    """The matroid has these nodes merged. A lost source takes its links, and waives no rank."""
    costs: Indices
    """A risk that cannot be bought costs more than the budget."""
    budget: int
    coloops: Callable[[Matroid], Sequence[int]]
    """It finds some of the elements that are in every basis of a part of the matroid."""


class Relaxation(ABC):
    """It is made from a market and a greedy order, and then serves any weights that the order sorts."""

    sweeps = 1
    """How many calls of `loads`, with new prices each time, are worth averaging at a node of the search."""
    seconds = 0.0
    """The nominal time of one call."""

    @abstractmethod
    def __init__(self, market: Market, order: Indices) -> None: ...

    @classmethod
    @abstractmethod
    def needed(cls, market: Market, order: Indices, limits: Indices, stop: Stop) -> Mask:
        """By place, False only if the places before its limit span the element whenever it is not lost.

        No limit is above its own place.
        """

    @abstractmethod
    def weigh(self, weights: Indices, penalty: int | None) -> None:
        """Take weights by element, which never fall along the order, or in a catalogue along each group.

        A `penalty` makes cuts legal, at that price per unit of rank. No weight is above it.
        """

    @abstractmethod
    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        """The weight that a removal leaves, and its state: one of the constants, or a risk that must follow.

        For a cut that is not legal, the weight serves only as the start from which loads count.
        """

    @abstractmethod
    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        """Per risk, such that up to `count` more available risks legally add at most the sum of theirs.

        The loads are kept away from risks with high `prices`.
        """

    def is_settled(self, count: int) -> bool:
        """Whether other prices would give no better loads."""
        return self.sweeps == 1
