"""The relaxation of a cheapest basis, which each kind of matroid fills in."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..._model.matroids import Indices, Mask, Matroid
from ..._stop import Stop
from .relaxation import Relaxation
from .takers import Takers


@dataclass(frozen=True)
class Exposure:
    """A matroid, the risks that take its elements, and what those cost under one set of rules."""

    matroid: Matroid
    takers: Takers
    loses_nodes: bool
    """Whether risk i is node i of the network."""
    sources: Sequence[int]
    """The matroid has these nodes merged. A lost source takes its links, and waives no rank."""
    costs: Indices
    """A risk that cannot be bought costs more than the budget."""
    budget: int
    coloops: Callable[[Matroid], Sequence[int]]
    """It finds some of the elements that are in every basis of a part of the matroid."""


class MatroidRelaxation(Relaxation):
    """It is made for one greedy order, and then serves any weights that this order sorts."""

    @abstractmethod
    def __init__(self, exposure: Exposure, order: Indices) -> None: ...

    @classmethod
    @abstractmethod
    def needed(cls, exposure: Exposure, order: Indices, limits: Indices, stop: Stop) -> Mask:
        """By place, False only if the places before its limit span the element whenever it is not lost.

        No limit is above its own place.
        """

    @abstractmethod
    def weigh(self, weights: Indices, penalty: int | None) -> None:
        """Take weights by element, which never fall along the order within any summand of the matroid.

        A `penalty` makes cuts legal, at that price per unit of rank. No weight is above it.
        """
