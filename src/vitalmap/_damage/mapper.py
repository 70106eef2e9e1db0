"""What the solver needs from a follower to make a map."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import cast

from gmpy2 import mpq

from .._methods.cell import Method
from .._model.exact import ONE, Affine, Point
from .._model.numbering import ElementSet, Removal
from .._model.polytope import Polytope
from .._model.solution import Solution


class Mapper(ABC):
    """A method may number the risks in its own way. `adopt` and `export` translate its cells' strategies."""

    method: Method
    """It is sent to the workers."""
    beta: mpq = ONE
    """The approximation factor of its oracle."""

    @abstractmethod
    def adopt(self, removal: Removal) -> ElementSet | None:
        """None if the removal cannot serve as a strategy."""

    def export(self, strategy: ElementSet) -> Removal:
        return cast(Removal, strategy)

    @abstractmethod
    def tangent(self, removal: Removal, cell: Polytope) -> Callable[[Point], Affine]:
        """For a point of the cell, the linear piece that the value after this removal follows there."""

    def quick_loss(self) -> Removal:
        """Some harmful removal, for a run that was stopped early. Its damage is nowhere negative."""
        return ()

    def trusts(self, earlier: Solution) -> bool:
        """Whether the guarantees of a result to resume can be relied on."""
        return True
