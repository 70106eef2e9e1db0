"""What the adversary can buy, as opposed to what the follower then lacks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from .exact import ONE, ZERO
from .matroids import Graphic
from .numbering import Position


class SharedRisk(NamedTuple):
    elements: Iterable[int]
    cost: mpq = ONE
    protected: bool = False


@dataclass(frozen=True, eq=False)
class Risks:
    """Parallel sequences with an entry for each risk. Budgets, protection and removals count risks."""

    names: Sequence[str]
    costs: Sequence[mpq]
    protected: Sequence[bool]
    members: Sequence[tuple[Position, ...]] | None = None
    """The elements that each risk takes, ascending. Risks may overlap. None says that risk i is element i."""
    are_nodes: bool = False
    """Whether risk i is node i of the network, which takes its links and its supply with it."""

    @classmethod
    def of_nodes(cls, network: Graphic, costs: Sequence[mpq], protected: Sequence[bool]) -> Risks:
        links: list[list[Position]] = [[] for _ in network.nodes]
        for link, ends in enumerate(network.ends.tolist()):
            for node in set(ends):
                links[node].append(Position(link))
        return cls(network.nodes, costs, protected, list(map(tuple, links)), are_nodes=True)

    def grouped(self, shared: Mapping[str, SharedRisk]) -> Risks:
        """From single elements: the shared risks, followed by each element that none of them takes.

        A shared risk does not take a protected element. Its name must not be an element's.
        """
        members = [
            tuple(Position(e) for e in sorted(set(risk.elements)) if not self.protected[e])
            for risk in shared.values()
        ]
        alone = sorted(set(range(len(self))).difference(*members))
        return Risks(
            [*shared, *self.named(alone)],
            [*(risk.cost for risk in shared.values()), *(self.costs[e] for e in alone)],
            [*(risk.protected for risk in shared.values()), *(self.protected[e] for e in alone)],
            [*members, *((Position(e),) for e in alone)],
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def are_elements(self) -> bool:
        return self.members is None

    @property
    def noun(self) -> str:
        """What messages call one."""
        return "element" if self.are_elements else "node" if self.are_nodes else "risk"

    def cost(self, removal: Iterable[int]) -> mpq:
        return sum((self.costs[risk] for risk in removal), ZERO)

    def named(self, removal: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.names.__getitem__, removal))

    def lost(self, removal: Iterable[int]) -> list[Position]:
        """The elements that these risks take, ascending."""
        if self.members is None:
            return sorted(map(Position, removal))
        return sorted({element for risk in removal for element in self.members[risk]})

    def lost_nodes(self, removal: Iterable[int]) -> list[int]:
        return list(removal) if self.are_nodes else []
