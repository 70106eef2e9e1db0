"""What the adversary can buy, as opposed to what the follower then lacks: elements, shared risks or nodes."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from gmpy2 import mpq

from .exact import ONE, ZERO
from .matroids import Graphic, Indices, indices
from .numbering import Position


class SharedRisk(NamedTuple):
    elements: Iterable[int]
    cost: mpq = ONE
    protected: bool = False


@dataclass(frozen=True, eq=False)
class Risks(ABC):
    """Parallel sequences with an entry for each risk. Budgets, protection and removals count risks."""

    names: Sequence[str]
    costs: Sequence[mpq]
    protected: Sequence[bool]

    noun: ClassVar[str]
    """What messages call one."""

    def __len__(self) -> int:
        return len(self.names)

    def cost(self, removal: Iterable[int]) -> mpq:
        return sum((self.costs[risk] for risk in removal), ZERO)

    def named(self, removal: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.names.__getitem__, removal))

    @cached_property
    def numbers(self) -> dict[str, Position]:
        """By name, each risk."""
        return {name: Position(risk) for risk, name in enumerate(self.names)}

    @abstractmethod
    def select(self, elements: Indices) -> Self:
        """The risks of a problem that has only these elements, which ascend."""

    def _only(self, risks: Sequence[int]) -> Self:
        costs, protected = [self.costs[risk] for risk in risks], [self.protected[risk] for risk in risks]
        return replace(self, names=self.named(risks), costs=costs, protected=protected)

    def as_elements(self, ids: Sequence[str]) -> ElementRisks:
        """Risks of which each is one of the problem's elements, at any cost."""
        return ElementRisks(ids, [ONE] * len(ids), [False] * len(ids))

    @abstractmethod
    def lost(self, removal: Iterable[int]) -> list[Position]:
        """The elements that these risks take, ascending."""

    @abstractmethod
    def compressed(self) -> tuple[Indices, Indices]:
        """Two arrays, such that risk r takes `elements[starts[r]:starts[r + 1]]`. The starts come first."""

    def lost_nodes(self, removal: Iterable[int]) -> list[int]:
        """The nodes of the network that go too."""
        return []


@dataclass(frozen=True, eq=False)
class ElementRisks(Risks):
    """Risk i is element i."""

    noun = "element"

    def lost(self, removal: Iterable[int]) -> list[Position]:
        return sorted(map(Position, removal))

    def compressed(self) -> tuple[Indices, Indices]:
        return np.arange(len(self) + 1), np.arange(len(self))

    def select(self, elements: Indices) -> Self:
        return self._only(elements.tolist())

    def as_elements(self, ids: Sequence[str]) -> ElementRisks:
        return self

    def grouped(self, shared: Mapping[str, SharedRisk]) -> SharedRisks:
        """The shared risks, followed by each element that none of them takes.

        A shared risk does not take a protected element. Its name must not be an element's.
        """
        members = [
            tuple(Position(e) for e in sorted(set(risk.elements)) if not self.protected[e])
            for risk in shared.values()
        ]
        alone = sorted(set(range(len(self))).difference(*members))
        return SharedRisks(
            [*shared, *self.named(alone)],
            [*(risk.cost for risk in shared.values()), *(self.costs[e] for e in alone)],
            [*(risk.protected for risk in shared.values()), *(self.protected[e] for e in alone)],
            [*members, *((Position(e),) for e in alone)],
        )


@dataclass(frozen=True, eq=False)
class SharedRisks(Risks):
    """Each risk takes several elements at once. Risks may overlap."""

    members: Sequence[tuple[Position, ...]]
    """The elements that each risk takes, ascending."""
    nodes: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """By name, the nodes whose links a risk takes, if it was given so. Only the readers use them."""

    noun = "risk"

    def lost(self, removal: Iterable[int]) -> list[Position]:
        return sorted({element for risk in removal for element in self.members[risk]})

    def compressed(self) -> tuple[Indices, Indices]:
        starts = [0, *itertools.accumulate(map(len, self.members))]
        return indices(starts), indices([element for own in self.members for element in own])

    def select(self, elements: Indices) -> Self:
        """A risk goes if none of its elements stays."""
        members = self._members_among(elements)
        kept = [risk for risk, own in enumerate(members) if own or not self.members[risk]]
        return replace(self._only(kept), members=[members[risk] for risk in kept])

    def _members_among(self, elements: Indices) -> list[tuple[Position, ...]]:
        numbers = {element: Position(number) for number, element in enumerate(elements.tolist())}
        return [tuple([numbers[element] for element in own if element in numbers]) for own in self.members]


@dataclass(frozen=True, eq=False)
class NodeRisks(SharedRisks):
    """Risk i is node i of the network, which takes its links and its supply with it."""

    noun = "node"

    @classmethod
    def of(cls, network: Graphic, costs: Sequence[mpq], protected: Sequence[bool]) -> NodeRisks:
        links: list[list[Position]] = [[] for _ in network.nodes]
        for link, ends in enumerate(network.ends.tolist()):
            for node in set(ends):
                links[node].append(Position(link))
        return cls(network.nodes, costs, protected, list(map(tuple, links)))

    def lost_nodes(self, removal: Iterable[int]) -> list[int]:
        return list(removal)

    def select(self, elements: Indices) -> Self:
        return replace(self, members=self._members_among(elements))
