"""What the adversary can buy, as opposed to what the follower then lacks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from .exact import ZERO
from .numbering import Position


@dataclass(frozen=True, eq=False)
class Risks:
    """Parallel sequences with an entry for each risk. Budgets, protection and removals count risks.

    Here risk i is the loss of element i.
    """

    names: Sequence[str]
    costs: Sequence[mpq]
    protected: Sequence[bool]

    def __len__(self) -> int:
        return len(self.names)

    def cost(self, removal: Iterable[int]) -> mpq:
        return sum((self.costs[risk] for risk in removal), ZERO)

    def named(self, removal: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.names.__getitem__, removal))

    def lost(self, removal: Iterable[int]) -> list[Position]:
        """The elements that these risks take, ascending."""
        return sorted(map(Position, removal))
