"""The oracle interface: what an oracle is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from gmpy2 import mpq

from .._errors import InternalError
from .._model.exact import ONE, ZERO
from .._model.numbering import ElementSet
from .._model.numbers import exact_text
from .._stop import Stop
from .ordering import GreedyOrder


@dataclass(frozen=True)
class Goal:
    """When an answer is good enough."""

    ratio: mpq = ONE
    offset: mpq = ZERO
    """Added to damages before they are compared: the baseline, under the total measure."""
    enough: mpq | None = None
    """If given, any removal with this much damage will do, and no lesser one is of interest."""
    tries_exact: bool = False
    """Whether to go on, for a short and fixed amount of work, in the hope of an exact answer."""

    def threshold(self, damage: mpq) -> mpq:
        """Having `damage`, only removals above this threshold need to be found."""
        return (damage + self.offset) / self.ratio - self.offset


EXACT = Goal()


@dataclass(frozen=True)
class OracleAnswer:
    removal: ElementSet
    damage: mpq
    bound: mpq
    """No legal removal does more damage."""

    def __post_init__(self) -> None:
        check_bound(self.damage, self.bound)


def check_bound(reached: mpq, bound: mpq) -> None:
    """End the run if a removal has reached more than what was proven for all removals."""
    if reached > bound:
        raise InternalError(f"a removal reaches {exact_text(reached)}, above the bound {exact_text(bound)}")


class Oracle(Protocol):
    @property
    def beta(self) -> mpq:
        """Unless stopped, an answer has at least this ratio, times the goal's, to its bound."""
        ...

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        """Once `stop` is due, give the best answer so far or raise `Stopped`. `hint` is a legal removal."""
        ...
