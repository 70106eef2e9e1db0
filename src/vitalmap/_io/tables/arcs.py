"""Making links of a directed network's opposite arcs."""

import itertools
import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._model.matroids import Indices, indices
from ..._model.wording import counted
from ..geometry.lines import tips
from ..options import Note
from .cells import cells_of, combinations, label, node_key, truth
from .matching import find, folded
from .table import BOTH_WAYS, Coded, Network, Table, looks_numeric

_RULES = {"mean": lambda a, b: (a + b) / 2, "min": np.minimum, "max": np.maximum}
_WAYS = ("osmid", "osmwayid", "wayid")
_PER_ARC = ("id", "key", "reversed")
"""Columns in which the two directions of one link have no reason to agree."""
_NOISE = 10**9
"""Numbers that differ by less than one part in this differ only by rounding."""
_MOST_COMPARED = 400
"""With more pairs of arcs between two nodes, arcs are matched by sorting. Comparing every pair matches them
better, but its time grows with the square of their number."""

_Pair: TypeAlias = tuple[int, int]


def as_arcs(table: Table) -> Table:
    """A table's edges as arcs, but for those that a column `directed` exempts."""
    assert table.network
    arcs = np.ones(len(table), dtype=np.bool_)
    if name := find("directed", table.columns):
        arcs = table.where(name, lambda cell: truth(cell) is not False)
    return replace(table, network=replace(table.network, arcs=arcs))


def undirected(network: Network) -> Network:
    """Its arcs are paired like any others, but each carries both ways."""
    return replace(network, directions=np.full(len(network.ends), BOTH_WAYS))


def reversed_rows(network: Network) -> int:
    """How many edges have another that runs the other way."""
    u, v = network.ends[network.ends[:, 0] != network.ends[:, 1]].T
    if (u < v).all():
        return 0
    there = np.sort(u * len(network.nodes) + v)
    back = np.sort(v * len(network.nodes) + u)
    return int((there[np.searchsorted(there, back) % len(there)] == back).sum())


def pair_opposites(table: Table, numbers: Mapping[str, Coded], note: Note) -> tuple[Indices, Indices]:
    """For each link its first arc and the opposite one, or the first again if there is none."""
    network = table.network
    assert network
    assert network.arcs is not None
    identities, one_way = _identities(table), _one_way(table)
    sides: defaultdict[_Pair, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for row, (u, v) in zip(
        np.flatnonzero(network.arcs).tolist(), network.ends[network.arcs].tolist(), strict=True
    ):
        if u != v:
            sides[(u, v) if u < v else (v, u)][u > v].append(row)
        elif identities[row][0]:  # the two directions of a street that ends where it began
            sides[u, v][len(sides[u, v][0]) > len(sides[u, v][1])].append(row)
    matcher = _ArcMatcher(table, numbers, identities)
    partner, apart = np.arange(len(table)), 0
    for (u, v), (there, back) in sides.items():
        if there and back:
            pairs = matcher.pairs(*([row for row in rows if not one_way[row]] for rows in (there, back)))
            if u != v:
                apart += min(len(there), len(back)) - len(pairs)
            for a, b in pairs:
                partner[min(a, b)] = max(a, b)
                partner[max(a, b)] = -1
    if apart:
        note(
            f"kept {counted(apart, 'pair')} of opposite arcs apart: they are one-way, or differ in osmid, "
            "key or line"
        )
    first = np.flatnonzero(partner >= 0)
    return indices(first.tolist()), partner[first]


def _identities(table: Table) -> list[tuple[Hashable, ...]]:
    """What the source says each arc is: its ways in OpenStreetMap, its key if that is a name, its course."""
    ways = keys = courses = [None] * len(table)
    if name := next((name for name in table.columns if folded(name) in _WAYS), None):
        ways = table.convert(
            name, lambda cell, _: frozenset(map(node_key, re.findall(r"[\w./-]+", label(cell)))) or None
        ).expand()
    if name := find("key", table.columns):
        keys = table.convert(
            name, lambda cell, _: None if looks_numeric(cell) else label(cell) or None
        ).expand()
    assert table.network
    if (lines := table.network.lines) is not None and _meet(table.network):
        courses = [_course(line.points) if line else b"" for line in lines]  # type: ignore[misc]
    return list(zip(ways, keys, courses, strict=True))


def _meet(network: Network) -> bool:
    """Some maps draw each direction beside the road; their lines say nothing about which road it is."""
    assert network.lines is not None
    points = tips(network.lines).reshape(-1, 2).round(6)
    return len(np.unique(points[~np.isnan(points[:, 0])], axis=0)) <= len(network.nodes)


def _course(points: NDArray[np.float64]) -> bytes:
    inner = points[1:-1].round(6) + 0.0
    return min(inner.tobytes(), inner[::-1].tobytes())


def _one_way(table: Table) -> list[bool]:
    name = find("oneway", table.columns)
    return table.where(name, truth).tolist() if name else [False] * len(table)


class _ArcMatcher:
    """Pairs the arcs that run between two nodes one way with those that run the other."""

    def __init__(
        self, table: Table, numbers: Mapping[str, Coded], identities: list[tuple[Hashable, ...]]
    ) -> None:
        self._table = table
        self._numbers = list(numbers.values())
        self._identities = identities
        self._compared = [name for name in table.columns if folded(name) not in _PER_ARC]

    def pairs(self, there: list[int], back: list[int]) -> list[_Pair]:
        if len(there) == len(back) == 1:
            return [(there[0], back[0])] if self._may_be_one(there[0], back[0]) else []
        if len(there) * len(back) <= _MOST_COMPARED:
            candidates = [pair for pair in itertools.product(there, back) if self._may_be_one(*pair)]
            return _disjoint(sorted(candidates, key=self._disagreement))
        pairs = _equal(there, back, lambda row: (self._identities[row], self._used(row)))
        taken = set(itertools.chain(*pairs))
        there, back = (
            sorted(set(rows) - taken, key=lambda row: (self._used(row), row)) for rows in (there, back)
        )
        return pairs + _equal(there, back, self._identities.__getitem__)

    def _may_be_one(self, a: int, b: int) -> bool:
        first, second = self._identities[a], self._identities[b]
        return first == second or all(
            x is None or y is None or x == y for x, y in zip(first, second, strict=True)
        )

    def _used(self, row: int) -> tuple[object, ...]:
        return tuple(values[codes[row]] for values, codes in self._numbers)

    def _disagreement(self, pair: _Pair) -> tuple[bool, int, object]:
        """By identity; then by how many columns differ; then by how far the numbers in use do."""
        a, b = pair
        columns = (self._table.distinct(name) for name in self._compared)
        unequal = sum(not _agree(cells[codes[a]], cells[codes[b]]) for cells, codes in columns)
        spans = ((values[codes[a]], values[codes[b]]) for values, codes in self._numbers)
        gap = sum(abs(x - y) / (abs(x) + abs(y)) for x, y in spans if x != y)
        return self._identities[a] != self._identities[b], unequal, gap


def _agree(a: object, b: object) -> bool:
    if label(a) == label(b):
        return True
    try:
        x, y = float(a), float(b)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return False
    return abs(x - y) * _NOISE <= abs(x)


def _disjoint(candidates: Sequence[_Pair]) -> list[_Pair]:
    pairs, taken = [], set[int]()
    for pair in candidates:
        if taken.isdisjoint(pair):
            pairs.append(pair)
            taken.update(pair)
    return pairs


def _equal(there: list[int], back: list[int], key: Callable[[int], Hashable]) -> list[_Pair]:
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for row in there:
        waiting[key(row)].append(row)
    return [(waiting[key(row)].popleft(), row) for row in back if waiting[key(row)]]


def merge_opposites(
    numbers: Mapping[str, Coded], first: Indices, second: Indices, rule: str
) -> tuple[dict[str, Coded], int]:
    """The links' columns, and how many links have arcs that differ in any."""
    merged, differ = {}, np.zeros(len(first), dtype=np.bool_)
    for name, (values, codes) in numbers.items():
        examples, pairs = combinations([codes[first], codes[second]], len(first))
        there, back = values[codes[first[examples]]], values[codes[second[examples]]]
        merged[name] = Coded(cells_of(_RULES[rule](there, back)), pairs)  # type: ignore[operator]
        differ |= (abs(there - back) * _NOISE > abs(there))[pairs]
    return merged, int(differ.sum())
