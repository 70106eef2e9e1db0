"""The one shape that every reader produces: named columns, one row per element."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.matroids import Indices
from ..._model.numbers import to_number
from ..._model.wording import shown, unknown
from ..files.reading import check_cells
from ..options import Columns
from .cells import (
    Cells,
    ambiguous_mark,
    cells_of,
    distinct,
    is_missing,
    is_nameless,
    label,
    labels_of,
    marks,
    written_number,
)
from .matching import find

_SIMPLE = {mark: re.compile(rf"-?[0-9]{{1,30}}(?:[{mark}][0-9]{{1,30}})?") for mark in ".,"}
"""Nearly every number is written so, and needs no more care."""


FORWARD, BOTH_WAYS, BACKWARD = 1, 0, -1
"""The direction in which a row carries. Forward is from its first end to its second."""


class Coded(NamedTuple):
    """Row i holds `values[codes[i]]`, so that each value is parsed and stored once."""

    values: Cells
    codes: Indices

    def expand(self) -> list[Any]:
        return self.values[self.codes].tolist()

    def select(self, rows: Indices) -> Coded:
        return Coded(self.values, self.codes[rows])


class Layout(NamedTuple):
    points: NDArray[np.float64]
    """Shape (nodes, 2): x and y, or longitude and latitude; NaN where unknown."""
    degrees: bool
    """Whether the source calls them longitude and latitude."""
    crs: str = ""
    """The coordinate system, if the source names it."""


class NodeData(NamedTuple):
    """A table of the nodes' columns. It is read on demand, so that its faults stop only those who use it."""

    read: Callable[[], Table]
    names: Sequence[str]
    """What each row calls its node."""
    rows: Indices
    """The first row of each node of the network, or -1."""
    nodes: Indices
    """The node of each row, or -1."""
    is_own: bool = False
    """Whether the network's own file gives the table, and not `--nodes`."""
    by_position: bool = False
    """Whether the rows are points that were joined to the ends of lines."""

    @classmethod
    def own(cls, read: Callable[[], Table], nodes: Sequence[str]) -> tuple[NodeData]:
        """The data of a network whose file has a row for each node, in their order."""
        return (cls(read, nodes, np.arange(len(nodes)), np.arange(len(nodes)), is_own=True),)

    @classmethod
    def joined(cls, table: Table, names: Sequence[str], nodes: Indices, size: int) -> NodeData:
        """`size` is the number of the network's nodes."""
        listed, first = np.unique(nodes, return_index=True)
        rows = np.full(size, -1)
        rows[listed[listed >= 0]] = first[listed >= 0]
        return cls(lambda: table, names, rows, nodes)

    def select(self, nodes: Indices) -> NodeData:
        """For a network of only these nodes."""
        numbers = np.full(len(self.rows) + 1, -1)
        numbers[nodes] = np.arange(len(nodes))
        return self._replace(rows=self.rows[nodes], nodes=numbers[self.nodes])


@dataclass(frozen=True, eq=False)
class Network:
    nodes: list[str]
    """Unique names for people."""
    keys: list[str]
    """What the source calls the nodes when it refers to them."""
    ends: Indices
    arcs: NDArray[np.bool_] | None = None
    """Which edges are directed; None if none is."""
    layout: Layout | None = None
    titles: Mapping[str, str] = field(default_factory=dict)
    """By node, another name that the source gives it, which need not be unique."""
    lines: Cells | None = None
    """Each edge's `Shape`, or None where it has none."""
    zones: frozenset[str] = frozenset()
    """The nodes that stand for a district's traffic, and are no junctions."""
    anonymous: bool = False
    """Whether the source does not name the nodes, which are merely where its lines end."""
    node_data: tuple[NodeData, ...] = ()
    directions: Indices | None = None
    """The direction of each edge, unless the `arcs` carry forward and all other edges both ways."""
    bars_zones: bool = False
    """Whether the source forbids routes through its `zones`."""

    def select(self, rows: Indices) -> Network:
        arcs, lines = (None if part is None else part[rows] for part in (self.arcs, self.lines))
        directions = None if self.directions is None else self.directions[rows]
        return replace(self, ends=self.ends[rows], arcs=arcs, lines=lines, directions=directions)

    def without_isolated(self) -> Network:
        used, ends = np.unique(self.ends, return_inverse=True)
        nodes, keys = ([names[node] for node in used.tolist()] for names in (self.nodes, self.keys))
        layout = self.layout and self.layout._replace(points=self.layout.points[used])
        data = tuple(part.select(used) for part in self.node_data)
        return replace(self, nodes=nodes, keys=keys, ends=ends.reshape(-1, 2), layout=layout, node_data=data)


@dataclass(frozen=True, eq=False)
class Table:
    origin: str
    format: str
    columns: dict[str, Cells]
    rows: Indices
    """Each row's number in the source, from 0."""
    locate: Callable[[int], str]
    """The file and line of a row of the source."""
    network: Network | None = None
    notation: Literal["plain", "unknown", "continental", ".", ","] = "plain"
    """How text spells numbers: as programs do, with a decimal mark still to be found, or with a known one.
    "continental" is unknown too, but from a kind of file in which a point often sets off thousands."""
    ids: Cells | None = None
    """By row of the source, the ids to use if no column gives them."""
    weight: str | None = None
    cost: str | None = None
    """Like `weight`, the column that the format sets aside for this."""
    blend: tuple[str, ...] = ()
    """Columns of equal standing, one from each file, that are meant to be blended."""
    budget: mpq | None = None
    target: mpq | None = None
    keys: Cells | None = None
    """By row of the source, what a Python caller calls it."""
    typed: bool = True
    """Whether the source tells text from numbers, as delimited text does not."""
    reserved: tuple[str, ...] = ()
    """Columns that serve only where they are named, or as the ends of edges."""
    geometry: str | None = None
    """The column of shapes, if the source is a map."""
    crs: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, where the format states it."""
    doubts: Mapping[str, str] = field(default_factory=dict)
    """By column of a table of nodes, a caveat for those who use it."""
    unlimited_at_zero: tuple[str, ...] = ()
    """Columns in which, as a capacity, 0 means that there is no limit."""
    _distinct: dict[int, tuple[Cells, list[Any], Indices]] = field(default_factory=dict)
    """By the identity of a column's cells, which the entry keeps alive."""

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, row: int) -> str:
        return self.locate(int(self.rows[row]))

    def select(self, rows: Indices) -> Table:
        network = self.network and self.network.select(rows)
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows], network=network, _distinct={})

    def with_columns(self, columns: Mapping[str, Cells]) -> Table:
        return replace(self, columns={**self.columns, **columns})

    def distinct(self, name: str) -> tuple[list[Any], Indices]:
        cells = self.columns[name]
        if id(cells) not in self._distinct:
            self._distinct[id(cells)] = cells, *distinct(cells)
        return self._distinct[id(cells)][1:]

    def column(self, name: object, purpose: str) -> str:
        """The table's own spelling of a column that the user named."""
        text = label(name)
        found = find(text, self.columns) or find(text.strip("`"), self.columns)
        if found is None:
            raise InputError(f"{self.origin}: {purpose}: {unknown('column', text, self.columns)}")
        return found

    def convert(self, name: str, meaning: Callable[[Any, str], object]) -> Coded:
        """Apply `meaning` to each different cell; its second argument is for error messages."""
        cells, codes = self.distinct(name)
        values = []
        for code, cell in enumerate(cells):
            try:
                values.append(meaning(cell, name))
            except InputError:
                # Again, now that finding the place is worth its price.
                meaning(cell, f"{self.place(int(np.argmax(codes == code)))}, column {shown(name)}")
                raise
        return Coded(cells_of(values), codes)

    def labels(self, name: str) -> list[str]:
        cells, codes = self.distinct(name)
        return Coded(cells_of(labels_of(cells)), codes).expand()

    def counts_rows(self, name: str) -> bool:
        """Whether a column only numbers the rows in order, from 0 or from 1."""
        counters = ([str(row + first) for row in range(len(self))] for first in (0, 1))
        return self.labels(name) in counters

    def numbers(self, name: str) -> Coded:
        """Exact numbers, and None for missing ones."""
        mark = None if self.notation == "plain" else self._decimal_mark(name)
        is_simple = _SIMPLE[mark or "."].fullmatch

        def number(cell: Any, what: str) -> mpq | None:
            text = cell if type(cell) is str else ""
            if type(cell) in (int, float) and abs(cell) < 1e30:
                text = repr(cell)
            if is_simple(text):
                return mpq(text.replace(",", "."))
            if is_missing(cell):
                return None
            return written_number(cell, mark, what) if mark else to_number(cell, what)

        return self.convert(name, number)

    def blanks(self, name: str, *, numeric: bool) -> NDArray[np.bool_]:
        """Which rows have no value. Words such as NA count only in a column of numbers."""
        if self.columns[name].dtype != object:
            return np.isnan(self.columns[name])
        if numeric:
            return self.where(name, is_missing)
        cells, codes = self.distinct(name)
        return np.fromiter(map(is_nameless, labels_of(cells)), np.bool_, len(cells))[codes]

    def where(self, name: str, test: Callable[[Any], object]) -> NDArray[np.bool_]:
        """Which rows have a cell that passes the test."""
        cells, codes = self.distinct(name)
        return np.fromiter(map(test, cells), np.bool_, len(cells))[codes]

    def is_numeric(self, name: str, *, mostly: bool = False) -> bool:
        """Whether the column has values, and all of them, or at least half, look like numbers."""
        if self.columns[name].dtype != object:
            return not np.isnan(self.columns[name]).all()
        cells = [cell for cell in self.distinct(name)[0] if not is_missing(cell)]
        if mostly:
            return 2 * sum(map(looks_numeric, cells)) >= len(cells) > 0
        return bool(cells) and all(map(looks_numeric, cells))

    def _decimal_mark(self, name: str) -> str:
        """What the column itself shows; the other columns may only confirm that a sign is the mark."""
        if self.notation in (".", ","):
            return self.notation
        cells, codes = self.distinct(name)
        if mark := _evident_mark(cells):
            return mark
        doubtful = {sign: code for code, cell in enumerate(cells) if (sign := ambiguous_mark(cell))}
        if not doubtful:
            return "."
        others = {_evident_mark(self.distinct(n)[0]) for n in self.columns if self.is_numeric(n)}
        evident = others - {None} or ({"."} if self.notation == "unknown" else set())
        if len(doubtful) == 1 and evident == set(doubtful):
            return next(iter(doubtful))
        code = min(doubtful.values())
        raise InputError(
            f"{self.place(int(np.argmax(codes == code)))}, column {shown(name)}: {shown(cells[code])} could "
            "have three decimals or be in the thousands; name the decimal mark: --decimal . or --decimal ,"
        )


def _evident_mark(cells: Iterable[object]) -> str | None:
    return next((found for found in map(marks, cells) if len(found) == 1), None)


def looks_numeric(cell: object) -> bool:
    if marks(cell):
        return True
    try:
        to_number(cell, "")
    except InputError:
        return False
    return True


def column_names(given: Columns, table: Table) -> list[str]:
    """The names in an option's value, as the user spelled them."""
    if isinstance(given, str):
        parts: Iterable[object] = [given] if given in table.columns else given.split(",")
    else:
        parts = given if isinstance(given, Iterable) else [given]
    return [label(part).strip("`") for part in parts]


def spread_columns(given: Columns, table: Table, purpose: str) -> tuple[Table, list[str]]:
    """The named columns. If that is one with a sequence in each row, the table gains a column per item."""
    names = [table.column(name, purpose) for name in column_names(given, table)]
    if not names:
        raise InputError(f"{purpose} needs columns")
    cells = table.columns[names[0]]
    width = next((len(cell) for cell in cells if isinstance(cell, tuple)), 0)
    if len(names) > 1 or not width:
        return table, names
    for row, cell in enumerate(cells):
        if label(cell) and (not isinstance(cell, tuple) or len(cell) != width):
            raise InputError(f"{table.place(row)}: expected {width} items in {shown(names[0])}")
    parts = {
        f"{names[0]}[{i}]": cells_of(cell[i] if isinstance(cell, tuple) else None for cell in cells)
        for i in range(width)
    }
    return table.with_columns(parts), list(parts)


def from_records(records: Sequence[Mapping[str, object]], origin: str) -> dict[str, Cells]:
    """Columns from one mapping per row; a missing key is a blank."""
    names = dict.fromkeys(name for record in records for name in record)
    check_cells(len(records), len(names), origin)
    return {name: cells_of(record.get(name) for record in records) for name in names}


def by_line(name: str, lines: Sequence[int], word: str = "line") -> Callable[[int], str]:
    return lambda row: f"{name}, {word} {lines[row]}"


def encode(names: Iterable[str]) -> tuple[list[str], Indices]:
    """The different names in order of appearance, and the index of each name among them."""
    return distinct(cells_of(names))
