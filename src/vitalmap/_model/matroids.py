"""Matroids on the elements 0, 1, ..., size - 1, in plain Python."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._errors import OracleError
from .exact import Echelon

Indices: TypeAlias = NDArray[np.int64]


def indices(elements: Sequence[int]) -> Indices:
    return np.array(elements, dtype=np.int64)


class Matroid(ABC):
    @property
    @abstractmethod
    def size(self) -> int: ...

    @abstractmethod
    def builder(self) -> Callable[[int], bool]:
        """A function that adds an element to a growing independent set, and says whether it fitted."""

    @abstractmethod
    def select(self, elements: Indices) -> Matroid:
        """The matroid whose element i is `elements[i]`. A repeat can stand in for its original."""

    def basis(self, order: Indices) -> Indices:
        """What the greedy algorithm takes from `order`, in that order."""
        return indices(list(filter(self.builder(), order.tolist())))

    @cached_property
    def rank(self) -> int:
        return len(self.basis(np.arange(self.size)))


@dataclass(frozen=True, eq=False)
class Graphic(Matroid):
    """The forests of a graph; parallel edges and loops are allowed."""

    nodes: Sequence[str]
    ends: Indices
    """Shape (size, 2): positions in `nodes`."""

    @property
    def size(self) -> int:
        return len(self.ends)

    @cached_property
    def _pairs(self) -> list[list[int]]:
        pairs: list[list[int]] = self.ends.tolist()
        return pairs

    def builder(self) -> Callable[[int], bool]:
        parent, pairs = list(range(len(self.nodes))), self._pairs

        def add(edge: int) -> bool:
            u, v = pairs[edge]
            while parent[u] != u:
                parent[u] = u = parent[parent[u]]
            while parent[v] != v:
                parent[v] = v = parent[parent[v]]
            parent[u] = v
            return u != v

        return add

    def select(self, elements: Indices) -> Graphic:
        return type(self)(self.nodes, self.ends[elements])


@dataclass(frozen=True, eq=False)
class Partition(Matroid):
    """Up to `take[g]` elements from each group g."""

    names: Sequence[str] | None
    """The groups' names; None for a uniform matroid, which is one nameless group."""
    groups: Indices
    take: Sequence[int]

    @property
    def size(self) -> int:
        return len(self.groups)

    def builder(self) -> Callable[[int], bool]:
        room, groups = list(self.take), self.groups.tolist()

        def add(element: int) -> bool:
            room[groups[element]] -= 1
            return bool(room[groups[element]] >= 0)

        return add

    def basis(self, order: Indices) -> Indices:
        groups = self.groups[order]
        by_group = np.argsort(groups, kind="stable")
        place = np.empty_like(by_group)
        place[by_group] = np.arange(len(order)) - np.searchsorted(groups[by_group], groups[by_group])
        return order[place < indices(self.take)[groups]]

    def select(self, elements: Indices) -> Partition:
        return replace(self, groups=self.groups[elements])


@dataclass(frozen=True, eq=False)
class Linear(Matroid):
    """Linearly independent sets of rational vectors."""

    vectors: Sequence[tuple[mpq, ...]]

    @property
    def size(self) -> int:
        return len(self.vectors)

    def builder(self) -> Callable[[int], bool]:
        span = Echelon()
        return lambda e: len(span.pivots) < len(self.vectors[e]) and span.add(self.vectors[e])

    def select(self, elements: Indices) -> Linear:
        return Linear([self.vectors[e] for e in elements.tolist()])


@dataclass(frozen=True, eq=False)
class Custom(Matroid):
    """The caller's own matroid: `independent` is asked about sets of ids."""

    ids: Sequence[str]
    independent: Callable[[frozenset[str]], bool]

    @property
    def size(self) -> int:
        return len(self.ids)

    def builder(self) -> Callable[[int], bool]:
        taken: set[str] = set()

        def add(element: int) -> bool:
            name = self.ids[element]
            if name in taken or not self._ask(frozenset((*taken, name))):
                return False
            taken.add(name)
            return True

        return add

    def _ask(self, ids: frozenset[str]) -> bool:
        try:
            answer = self.independent(ids)
        except Exception as error:
            raise OracleError(f"the independence function raised {error!r} on {sorted(ids)}") from error
        if not isinstance(answer, bool | np.bool_):
            raise OracleError(f"the independence function returned {answer!r} on {sorted(ids)}, not a bool")
        return bool(answer)

    def select(self, elements: Indices) -> Custom:
        return replace(self, ids=[self.ids[e] for e in elements.tolist()])
