"""The key of a table of nodes: the column that says which node each row belongs to."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Indices, indices
from ..._model.wording import listed, shown
from ..geometry.coordinates import coordinate_columns
from ..geometry.shapes import shape_column
from ..tables.cells import is_nameless, node_key, node_keys
from ..tables.matching import folded
from ..tables.table import Network, Table
from .node_roles import names_counter, names_id, names_node, names_place


class KeyKind(IntEnum):
    """What a column looks like, from the likeliest key to the least likely."""

    NODE = 0
    PLACE = 1
    ID = 2
    DIFFERENT_NUMBERS = 3
    ROW_COUNTER = 4
    REPEATED_NUMBERS = 5


@dataclass(frozen=True, eq=False)
class Key:
    column: str
    kind: KeyKind
    names: list[str]
    """The column's cells."""
    nodes: Indices
    """The node of each row, or -1."""
    padded: int
    """How many rows found their node only without leading zeros."""

    @cached_property
    def rows_matched(self) -> int:
        return int((self.nodes >= 0).sum())

    @cached_property
    def nodes_matched(self) -> int:
        return len(np.unique(self.nodes[self.nodes >= 0]))

    @property
    def has_strangers(self) -> bool:
        """Whether it holds a name that is no node's."""
        return any(not is_nameless(self.names[row]) for row in np.flatnonzero(self.nodes < 0).tolist())

    @property
    def counts_rows(self) -> bool:
        """Whether it may match numbered nodes merely because it numbers the rows."""
        if self.kind == KeyKind.ROW_COUNTER:
            return True
        different = set(self.names)
        return any(different == set(map(str, range(first, first + len(self.names)))) for first in (0, 1))


def unpadded(name: str) -> str:
    return (name.lstrip("0") or "0") if name.isascii() and name.isdigit() else name


def named_key(network: Network, table: Table, column: str) -> Key:
    key = _KeyMatcher(network).key(table, column)
    if not key.rows_matched:
        raise InputError(
            f"{table.origin}: --node-key: column {shown(column)} holds {listed(key.names[:3])}, but the "
            f"network's nodes are such as {listed(network.keys[:3])}"
        )
    return key


def likely_keys(network: Network, table: Table, amounts: Collection[str], ends: Collection[str]) -> list[Key]:
    """The key, and after it the columns that fit no worse but give another join.

    `amounts` are the columns that cannot be the key, and `ends` those that name the ends of the links.
    """
    places = (*(coordinate_columns(table) or ()), shape_column(table))
    columns = [name for name in table.columns if name not in places] or list(table.columns)
    matcher = _KeyMatcher(network, ends)
    keys = [matcher.key(table, name) for name in columns if name not in amounts]
    if not (keys := [key for key in keys if key.rows_matched]):
        raise InputError(
            f"{table.origin}: no column names the network's nodes, such as {listed(network.keys[:3])}"
        )
    likeliest = min(keys, key=lambda key: (key.kind, -key.nodes_matched, key.padded))
    widest = min(keys, key=lambda key: (-key.nodes_matched, key.kind, key.padded))
    chosen: Key | None = likeliest
    if widest.nodes_matched > likeliest.nodes_matched:
        chosen = _weighed(likeliest, widest, len(network.nodes))
    if chosen is None:
        raise _ambiguous(table, likeliest, widest)
    others = [key for key in keys if not np.array_equal(key.nodes, chosen.nodes)]
    rivals = [key for key in others if key.nodes_matched >= chosen.nodes_matched]
    for rival in rivals:
        if rival.kind == chosen.kind and rival.padded <= chosen.padded:
            raise _ambiguous(table, chosen, rival)
    if chosen.counts_rows:
        rivals += [
            key
            for key in others
            if key not in rivals
            and (key.rows_matched > chosen.rows_matched or (key.kind <= KeyKind.ID and not key.has_strangers))
        ]
    return [chosen, *rivals]


def _weighed(likeliest: Key, widest: Key, size: int) -> Key | None:
    """Between the column that looks most like a key and one that names more nodes; None if in doubt."""
    serves = 2 * likeliest.rows_matched >= widest.rows_matched
    if widest.rows_matched == widest.nodes_matched == size:
        # A table of the nodes themselves may well be keyed by its index, as pandapower's are.
        if not widest.counts_rows:
            return widest
        if likeliest.has_strangers:
            if likeliest.kind != KeyKind.NODE or not serves:
                return widest
            is_feature_id = widest.kind == KeyKind.ROW_COUNTER and folded(widest.column).endswith("id")
            return likeliest if is_feature_id else None
        if likeliest.kind == KeyKind.NODE:
            return likeliest
        is_named = likeliest.kind == KeyKind.PLACE or widest.has_strangers
        return likeliest if is_named and widest.kind == KeyKind.ROW_COUNTER else widest
    if likeliest.kind == KeyKind.NODE and widest.counts_rows:
        return likeliest
    if not serves:
        return widest
    if likeliest.kind == KeyKind.PLACE and widest.kind == KeyKind.ID:
        return None if widest.counts_rows else widest
    return None if likeliest.counts_rows and widest.counts_rows else likeliest


def _ambiguous(table: Table, first: Key, second: Key) -> InputError:
    row = int(np.argmax(first.nodes != second.nodes))
    return InputError(
        f"{table.place(row)}: columns {shown(first.column)} and {shown(second.column)} could both name the "
        f"nodes, but one says {shown(first.names[row])} and the other {shown(second.names[row])}; "
        "say which column it is with --node-key"
    )


class _KeyMatcher:
    """A table may call the nodes by their keys or by their names."""

    def __init__(self, network: Network, ends: Collection[str] = ()) -> None:
        self._ends = ends
        self._is_exact = any(node_key(key) != key for key in network.keys)
        spellings = [network.keys] if network.keys == network.nodes else [network.keys, network.nodes]
        self._known = [({name: node for node, name in enumerate(n)}, _by_number(n)) for n in spellings]

    def key(self, table: Table, column: str) -> Key:
        names = table.labels(column) if self._is_exact else node_keys(table.labels(column))
        different = list(dict.fromkeys(names))
        numbers, keys = _by_number(different), []
        for exact, by_number in self._known:
            padded = {
                name: by_number[number]
                for number, index in numbers.items()
                if number in by_number and (name := different[index]) not in exact
            }
            nodes = indices([exact.get(name, padded.get(name, -1)) for name in names])
            matched = [name for name in different if name in exact or name in padded]
            kind = self._kind(column, matched, len(different) == len(names))
            keys.append(Key(column, kind, names, nodes, sum(name in padded for name in names)))
        return max(keys, key=lambda key: (key.nodes_matched, -key.padded))

    def _kind(self, column: str, matched: list[str], is_unique: bool) -> KeyKind:
        if names_node(column, self._ends):
            return KeyKind.NODE
        if names_place(column):
            return KeyKind.PLACE
        # Words do not match by chance, as small numbers do.
        if names_id(column) or not all(name.replace(".", "").lstrip("-").isdigit() for name in matched):
            return KeyKind.ID
        if names_counter(column):
            return KeyKind.ROW_COUNTER
        if not is_unique:
            return KeyKind.REPEATED_NUMBERS
        return KeyKind.ID if folded(column).endswith(("id", "name")) else KeyKind.DIFFERENT_NUMBERS


def _by_number(names: Sequence[str]) -> dict[str, int]:
    """The index of each whole number without its leading zeros, unless two names would then meet."""
    numbers = [(unpadded(name), index) for index, name in enumerate(names) if name.isdigit()]
    counts = Counter(number for number, _ in numbers)
    return {number: index for number, index in numbers if counts[number] == 1}
