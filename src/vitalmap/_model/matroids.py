"""Matroids on the elements 0, 1, ..., size - 1, in plain Python."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._errors import OracleError
from .._stop import Stop
from .exact import ZERO

Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def indices(elements: Sequence[int] | Sequence[Sequence[int]]) -> Indices:
    return np.array(elements, dtype=np.int64)


def max_removals(costs: Indices, budget: int) -> int:
    """How many elements the budget can pay for."""
    prices, counts = np.unique(costs, return_counts=True)
    total = 0
    for price, count in zip(prices.tolist(), counts.tolist(), strict=True):
        bought = min(count, budget // price) if price else count
        total, budget = total + bought, budget - bought * price
    return total


class Matroid(ABC):
    """`size`, `builder` and `select` make a matroid; subclasses override the rest for speed.

    Where removal costs appear they are integers, and one above the budget marks a protected element.
    """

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

    @property
    def network(self) -> Graphic | None:
        """The graph whose edges the elements are, if there is one."""
        return None

    @property
    def sources(self) -> tuple[int, ...]:
        """If there are any, a node of the network has to reach one of these instead of all other nodes."""
        return ()

    @property
    def summands(self) -> Indices | None:
        """If the matroid is known to be a direct sum, each element's part. No circuit spans two parts."""
        return None

    def cut_off(self, lost: Sequence[int], lost_nodes: Sequence[int] = ()) -> list[list[str]]:
        """The names of what is left without after a loss, in the parts that it falls into."""
        return []

    def waived(self, lost_nodes: Sequence[int]) -> int:
        """By how much the rank that is required falls if these nodes of the network are lost."""
        return 0

    def cover(self, costs: Indices, budget: int) -> Indices:
        """Per element, an index such that those up to it span the element after any removal.

        The answer is `size` where none is known. Here: of enough disjoint bases one stays whole.
        """
        rest, last = np.arange(self.size), 0
        for _ in range(max_removals(costs, budget) + 1):
            layer = self.basis(rest)
            if len(layer) < self.rank:
                return np.full(self.size, self.size)
            last = int(layer.max(initial=last))
            rest = np.setdiff1d(rest, layer[costs[layer] <= budget], assume_unique=True)
        return np.full(self.size, last)

    def always_spanned(self, elements: Indices, by: Indices, costs: Indices, budget: int) -> Mask:
        """Which of the elements are known to stay in the span of others, `by`, after any removal."""
        return np.zeros(len(elements), np.bool_)

    def circuit_maxima(self, values: NDArray[np.float64], base: Indices) -> NDArray[np.float64]:
        """Per element outside the greedy `base`, at least the greatest of `values` on its circuit there."""
        inside = np.full(self.size, -np.inf)
        inside[base] = values[base]
        return np.maximum(values, np.maximum.accumulate(inside))

    def cheapest_cut(self, costs: Indices, budget: int, stop: Stop) -> list[int] | None:
        """A cheapest removal within the budget that lowers the rank, if there is one."""
        if (self.cover(costs, budget) < self.size).all():
            return None
        dearest_first, prices = np.argsort(-costs, kind="stable").tolist(), costs.tolist()
        cut: list[int] | None = None
        # A cut meets every basis: branch on the first element of one basis that it holds.
        pending: list[tuple[list[int], list[int], int]] = [([], [], 0)]
        while pending:
            stop.check()
            removed, kept, spent = pending.pop()
            if spent > budget:
                continue
            decided = {*removed, *kept}
            basis = self.basis(indices(kept + [e for e in dearest_first if e not in decided])).tolist()
            if len(basis) < self.rank:
                cut, budget = removed, spent - 1
                continue
            for i in range(len(kept), len(basis)):
                pending.append(([*removed, basis[i]], basis[:i], spent + prices[basis[i]]))
        return cut


@dataclass(frozen=True, eq=False)
class Graphic(Matroid):
    """The forests of a graph; parallel edges and loops are allowed."""

    nodes: Sequence[str]
    ends: Indices
    """Shape (size, 2): indices of `nodes`."""

    @property
    def size(self) -> int:
        return len(self.ends)

    @cached_property
    def _columns(self) -> list[list[int]]:
        return self.ends.T.tolist()

    def builder(self) -> Callable[[int], bool]:
        parent, (tails, heads) = list(range(len(self.nodes))), self._columns

        def add(edge: int) -> bool:
            u, v = tails[edge], heads[edge]
            while parent[u] != u:
                parent[u] = u = parent[parent[u]]
            while parent[v] != v:
                parent[v] = v = parent[parent[v]]
            parent[u] = v
            return u != v

        return add

    def basis(self, order: Indices) -> Indices:
        return indices(list(islice(filter(self.builder(), order.tolist()), max(len(self.nodes) - 1, 0))))

    def select(self, elements: Indices) -> Graphic:
        return type(self)(self.nodes, self.ends.take(elements, 0))

    @property
    def network(self) -> Graphic:
        return self

    def components(self, lost: Sequence[int] = ()) -> Indices:
        """Per node, the least node of its component. In each round, a root joins the least one beside it."""
        root, (u, v) = np.arange(len(self.nodes)), np.delete(self.ends, indices(lost), axis=0).T
        while len(u):
            np.minimum.at(root, np.maximum(u, v), np.minimum(u, v))
            while ((above := root[root]) != root).any():
                root = above
            apart = root[u] != root[v]
            u, v = root[u[apart]], root[v[apart]]
        return root

    def cut_off(self, lost: Sequence[int], lost_nodes: Sequence[int] = ()) -> list[list[str]]:
        """The parts into which components fall, largest first, less the mainland of each component.

        The mainland is the part with the sources, or else the largest. Lost nodes belong to no part.
        """
        before, after, parts = self.components().tolist(), self.components(lost), dict[int, list[int]]()
        is_left = ~np.isin(after, after[indices([*self.sources, *lost_nodes])])
        for node, part in zip(np.flatnonzero(is_left).tolist(), after[is_left].tolist(), strict=True):
            parts.setdefault(part, []).append(node)
        mainland, found = {before[node] for node in self.sources}, []
        for members in sorted(parts.values(), key=lambda m: (-len(m), min(self.nodes[node] for node in m))):
            if before[members[0]] in mainland:
                found.append([self.nodes[node] for node in members])
            mainland.add(before[members[0]])
        return found

    def waived(self, lost_nodes: Sequence[int]) -> int:
        """By how much the rank that is required falls, since a forest need not reach the lost nodes."""
        if not (lost := set(lost_nodes).difference(self.sources)):
            return 0
        labels, sizes = self._whole_components
        parts = [labels[node] for node in lost]
        return len(lost) - sum(int(parts.count(part) == sizes[part]) for part in set(parts))

    @cached_property
    def _whole_components(self) -> tuple[Indices, Indices]:
        labels = self.components()
        return labels, np.bincount(labels)


@dataclass(frozen=True, eq=False)
class Rooted(Graphic):
    """The forests in which no two sources are connected. In `ends`, all sources are merged into the first."""

    unmerged: Graphic
    merged: tuple[int, ...]

    @classmethod
    def of(cls, network: Graphic, sources: Sequence[int]) -> Rooted:
        ends = np.where(np.isin(network.ends, indices(sources)), min(sources), network.ends)
        return cls(network.nodes, ends, network, tuple(sorted(sources)))

    @property
    def network(self) -> Graphic:
        return self.unmerged

    @property
    def sources(self) -> tuple[int, ...]:
        return self.merged

    def select(self, elements: Indices) -> Rooted:
        return Rooted(self.nodes, self.ends.take(elements, 0), self.unmerged.select(elements), self.merged)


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
        sizes = np.bincount(groups, minlength=len(self.take))
        # NumPy sorts short integers by their digits, which is several times quicker.
        by_group = np.argsort(groups.astype(np.min_scalar_type(len(sizes))), kind="stable")
        ends = np.repeat(sizes.cumsum() - sizes + indices(self.take), sizes)
        return order[np.sort(by_group[np.arange(len(order)) < ends])]

    @property
    def summands(self) -> Indices:
        return self.groups

    def circuit_maxima(self, values: NDArray[np.float64], base: Indices) -> NDArray[np.float64]:
        greatest = np.full(len(self.take), -np.inf)
        np.maximum.at(greatest, self.groups[base], values[base])
        return np.maximum(values, greatest[self.groups])

    def members(self) -> list[Indices]:
        """Per group, its elements in ascending order."""
        sizes = np.bincount(self.groups, minlength=len(self.take))
        return np.split(np.argsort(self.groups, kind="stable"), sizes.cumsum()[:-1])

    def cover(self, costs: Indices, budget: int) -> Indices:
        covered = np.full(len(self.take), self.size)
        removals = max_removals(costs, budget)
        for group, members in enumerate(self.members()):
            if (enough := max(self.take[group] + removals, 1)) <= len(members):
                covered[group] = members[enough - 1]
        return covered[self.groups]

    def cheapest_cut(self, costs: Indices, budget: int, stop: Stop) -> list[int] | None:
        cuts = [
            members[np.argsort(costs[members], kind="stable")][: max(len(members) - take, 0) + 1].tolist()
            for members, take in zip(self.members(), self.take, strict=False)
            if take and len(members)
        ]
        price, cut = min(((sum(costs[cut].tolist()), cut) for cut in cuts), default=(budget + 1, []))
        return cut if price <= budget else None

    def cut_off(self, lost: Sequence[int], lost_nodes: Sequence[int] = ()) -> list[list[str]]:
        """Each named group that can supply fewer than it did."""
        before, after = (
            np.minimum(np.bincount(members, minlength=len(self.take)), self.take)
            for members in (self.groups, np.delete(self.groups, indices(lost)))
        )
        return [[name] for name, short in zip(self.names or (), after < before, strict=False) if short]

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
        rows: dict[int, dict[int, mpq]] = {}  # By its first column, a row's other entries over the first.

        def add(element: int) -> bool:
            vector = self.vectors[element]
            rest = {column: entry for column, entry in enumerate(vector) if entry}
            while rest and len(rows) < len(vector):
                lead = rest.pop(first := min(rest))
                if first not in rows:
                    rows[first] = {column: entry / lead for column, entry in rest.items()}
                    return True
                for column, entry in rows[first].items():
                    if left := rest.pop(column, ZERO) - lead * entry:
                        rest[column] = left
            return False

        return add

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
