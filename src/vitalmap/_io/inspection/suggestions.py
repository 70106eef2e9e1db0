"""Options under which a table makes a sound problem, each with what it does and what speaks against it."""

import contextlib
import re
from collections import Counter
from dataclasses import replace
from itertools import combinations
from os.path import basename
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.connectivity import count_components
from ..._model.expression import quoted
from ..._model.matroids import Graphic
from ..._model.wording import counted, listed, shown
from ..building.builder import Builder
from ..building.caveats import idle_rows, is_length, is_price, mixed_units, row_per_direction, words
from ..building.formula import free_numbers
from ..building.selection import connectors
from ..geometry.coordinates import coordinate_columns, may_be_degrees
from ..options import ModelOptions, Note
from ..shell import command_line
from ..tables.cells import is_missing, label, node_key
from ..tables.matching import find, folded
from ..tables.table import Layout, Network, Table, looks_numeric
from .demand import demand_options
from .offers import differing_sizes, kinds_of_rows, likely_groups

_USUAL_WEIGHTS = ("weight", "length", "len", "dist", "distance", "km", "miles", "price", "cost")
_MORE_IS_BETTER = re.compile(r"speed|capacity|bandwidth|rating|^rate[abc]$|snom|^k?v$|volt|diameter|lanes")
_DEVICES = re.compile(r"transformer|trafo|xfmr|pump|valve|switch|breaker|coupler|converter", re.IGNORECASE)
"""Links that stand at one place, and so have no length."""
_KINDS = {"kind", "type", "category", "class", "component", "element"}
_MOST_STRAYS = 3
"""A column with more different words among its numbers is not offered as the weight."""


class Advice:
    """Only the first reading gives notes; those with more options would repeat them."""

    def __init__(self, table: Table, options: ModelOptions, note: Note) -> None:
        self._source, self.options = table, options
        self.builder = Builder(table, options, note)
        self.as_given = self.builder.table
        self.reasons: list[str] = []
        self.is_catalogue = False
        """Whether the rows are taken for offers only for want of anything better."""
        if not self.builder.knows_matroid():
            self._find_matroid()
        self._choose_rows()
        if self.builder.table.network:
            self._read_network(self.builder.table.network)
        self.for_demand: ModelOptions | None = None
        """The options for unserved demand, where the nodes seem to have some."""
        if self.builder.table.network:
            with contextlib.suppress(InputError):  # Listing the nodes' columns reports the fault.
                self.for_demand = demand_options(self.builder, self.options)
        if options.demand is not None:
            self.options, self.for_demand = self.for_demand or self.options, None
        elif options.weight is None and options.blend is None:
            self._choose_weight()

    def _suggest(self, reason: str, *, reread: bool = False, **changes: Any) -> None:
        flags = command_line(ModelOptions(**changes).arguments())
        self.reasons.append(f"{flags if len(flags) < 80 else flags[:40] + '...'} {reason}")
        if "rows" in changes:
            changes["rows"] = [*self.options.row_rules, *changes["rows"]]
        if "fill" in changes:
            changes["fill"] = {**(self.options.fill or {}), **changes["fill"]}
        self.options = replace(self.options, **changes)
        if reread:
            self.builder = Builder(self._source, self.options, lambda _: None)

    def _find_matroid(self) -> None:
        table = self.builder.table
        if ends := _likely_ends(table):
            self._suggest(
                "is a guess: no columns are named as ends, but these two name the same things",
                reread=True,
                ends=ends,
            )
        elif vector := _likely_vector(table):
            self._suggest(
                "is a guess: it reads each row as a vector, and these columns as its entries",
                reread=True,
                vector=vector,
            )
        elif len(table.columns) == 1 and not table.is_numeric(next(iter(table.columns)), mostly=True):
            raise InputError(
                f"{table.origin}: this is in no format that vitalmap reads; as a table it has one column, "
                "of text"
            )
        else:
            self.is_catalogue = True
            self._read_offers()

    def _read_offers(self) -> None:
        table = self.builder.table
        group, doubt = likely_groups(table), "if they are edges, name their ends with --ends U,V"
        if coordinate_columns(table) or table.geometry:
            doubt = "if they are nodes, inspect the edges and give this file to --nodes"
            group = group if any(map(is_price, table.columns)) else []
        if group and (unnamed := int(table.blanks(group[0], numeric=False).sum())):
            self._suggest(
                f"leaves out {counted(unnamed, 'row')} with no {shown(group[0])}, which may offer "
                "something else",
                reread=True,
                rows=[f"{quoted(group[0])} !="],
            )
        elif kinds := kinds_of_rows(table):
            self._suggest(
                f"leaves out the rows that have a value in {shown(kinds[1])} instead, and seem to offer "
                "something else",
                reread=True,
                rows=[f"{quoted(kinds[0])} !="],
            )
        self._suggest(
            f"is a guess: it reads the rows as offers that can replace each other"
            f"{' within a group' * bool(group)}, of which the cheapest is taken; {doubt}",
            reread=True,
            group=group or None,
            take=1,
        )
        if sizes := differing_sizes(self.builder.table, group):
            self.reasons.append(
                f"offers that differ in {listed(sizes)} replace each other; "
                "--rows or --group keeps them apart"
            )

    def _choose_rows(self) -> None:
        table = self.builder.table
        for rows, column, rules, certain in list(idle_rows(table, self.builder.selection.ruled)):
            marked = f"{counted(rows, 'row')} that column {shown(column)} marks as out of service"
            if certain and rows < len(self.builder.table):
                self._suggest(f"leaves out {marked}", reread=True, rows=rules)
            else:
                self.reasons.append(
                    f"the command uses {marked}; see {command_line(ModelOptions(rows=rules).arguments())}"
                )

    def _read_network(self, network: Network) -> None:
        if 0 < (rows := int(connectors(self.builder.table).sum())) < len(self.builder.table):
            self._suggest(
                f"leaves out the zone centroids and their {counted(rows, 'connector')}, which are no roads",
                reread=True,
                drop_zones=True,
            )
        if not self.builder.from_graph and (rows := row_per_direction(self.builder.table)):
            self._suggest(
                f"makes one link of two directions, as {rows:,} of {len(self.builder.table):,} rows have "
                "their reverse; "
                "if those are parallel lines, pass --opposite keep",
                opposite="mean",
            )
        if network.layout and self.options.coordinates is None and _looks_like_degrees(network.layout):
            self._suggest(
                "is a guess from the range of x and y: it measures and draws on the globe",
                reread=True,
                coordinates="degrees",
            )

    def _choose_weight(self) -> None:
        builder, table = self.builder, self.builder.table
        if table.blend:
            self._suggest("covers every mix of the files' distances", blend=list(table.blend))
            return
        places = () if table.network else (coordinate_columns(table) or ("", ""))[:2]
        names = free_numbers(table, [*builder.roles(), *builder.classes(), *places])
        obvious = builder.obvious_weight()
        names = list(
            dict.fromkeys(
                [*([obvious] if obvious and obvious not in (builder.derived, *places) else []), *names]
            )
        )
        variety = {name: self._variety(name) for name in names}
        usable, varied = ([name for name in names if variety[name] > least] for least in (0, 1))
        if (
            weight := min(varied, key=self._rank, default=table.weight if table.weight in usable else None)
        ) is None:
            self._suggest(
                "only counts elements, as no column of costs varies; the damage then says little", weight="1"
            )
            return
        if weight != table.weight:
            others = [name for name in varied if name != weight]
            reason = "is what the cheapest choice adds up" if self._rank(weight)[0] < 4 else "is a guess"
            if _MORE_IS_BETTER.search(folded(weight)):
                reason += ", and a poor one if more of it is better: the least total is sought"
            if weight == builder.derived:
                reason += ", computed from the coordinates"
            self._suggest(reason + f"; other columns: {listed(others)}" * bool(others), weight=quoted(weight))
        layout = table.network and table.network.layout
        if (
            weight == builder.derived
            and layout
            and may_be_degrees(layout)
            and self.options.coordinates is None
        ):
            self.reasons.append(
                "x and y are measured in a plane, but may be longitude and latitude: see --coordinates"
            )
        self._complete(weight)

    def _variety(self, name: str) -> int:
        """1 if a column is constant and 2 if it varies; 0 if it cannot serve as the weight."""
        table = self.builder.table
        if units := mixed_units(table, name):
            self.reasons.append(
                f"column {shown(name)} is no weight as it stands: its units differ, as {units}"
            )
            return 0
        if not table.is_numeric(name, mostly=True) or len(strays(table, name)) > _MOST_STRAYS:
            return 0
        try:
            return len(set(extremes(table, name)))
        except InputError:
            return 0

    def _rank(self, name: str) -> tuple[int, bool]:
        """The format's own weight; a telling name; reactance; the distance; others; row numbers."""
        table, word = self.builder.table, folded(name)
        blanks = table.blanks(name, numeric=True)
        parts = re.split(r"[\W_]+", name.casefold())
        if name in (table.weight, "label") or word == "weight":
            kind = 0
        elif name == self.builder.derived:
            kind = 3
        elif word in _USUAL_WEIGHTS or not set(parts).isdisjoint(_USUAL_WEIGHTS[:5]):
            kind = 1
        elif word == "x" and table.network and find("r", table.columns):
            kind = 2
        elif table.labels(name) in ([str(row + start) for row in range(len(table))] for start in (0, 1)):
            kind = 7
        else:
            kind = 6 if _MORE_IS_BETTER.search(word) else 4 if set(parts) & set(_USUAL_WEIGHTS) else 5
        return max(kind, 5) if 2 * blanks.sum() > len(table) else kind, bool(blanks.any())

    def _complete(self, weight: str) -> None:
        """Deal with the rows that have no number in the weight's column."""
        table, name = self.builder.table, quoted(weight)
        for word in strays(table, weight):
            rows = table.where(weight, lambda cell, word=word: label(cell) == word)  # type: ignore[misc]
            self._suggest(
                f"leaves out {counted(int(rows.sum()), 'row')} with no number{_splitting(table, rows)}",
                reread=True,
                rows=[f"{name} != {word}"],
            )
        table = self.builder.table
        values = table.numbers(weight)
        if table.network and 2 * len(table) >= (nodes := len(table.network.nodes)) * (nodes - 1):
            zeros = (values.values == 0)[values.codes]
            if 5 * zeros.sum() > len(table) > zeros.sum():
                self._suggest(
                    "is a guess: with so many zeros, 0 seems to mean that there is no edge",
                    rows=[f"{name} != 0"],
                )
        blanks = table.blanks(weight, numeric=True)
        if not blanks.any() or self.options.skip_incomplete:
            return
        count = counted(int(blanks.sum()), "row")
        if (
            table.network
            and weight != self.builder.derived
            and is_length(weight)
            and _are_devices(table, blanks)
        ):
            self._suggest(
                f"keeps {count} with no length, which seem to be links at one place, such as transformers "
                "or valves; if they do have a length, add it to the file",
                fill={weight: "0"},
            )
        else:
            self._suggest(
                f"drops {count} with a blank in {shown(weight)}{_splitting(table, blanks)}; "
                f"--fill {command_line([weight + '=VALUE'])} keeps them, if you know a value",
                skip_incomplete=True,
            )


def _are_devices(table: Table, rows: NDArray[np.bool_]) -> bool:
    """Whether each of these rows is called a device, by its file's name or in a column such as `type`."""
    chosen = table.select(np.flatnonzero(rows))
    named = np.array([bool(_DEVICES.search(basename(chosen.place(row)))) for row in range(len(chosen))])
    if " + " not in table.origin:  # the name of the only file sets no rows apart
        named[:] = False
    for name in chosen.columns:
        if not _KINDS.isdisjoint(words(name)):
            named |= chosen.where(name, lambda cell: _DEVICES.search(label(cell)))
    return bool(named.all())


def strays(table: Table, name: str) -> list[str]:
    """The different cells of a column that are neither numbers nor blank."""
    cells = table.columns[name]
    different = table.distinct(name)[0] if cells.dtype == object else np.unique(cells[np.isinf(cells)])
    return [label(cell) for cell in different if not is_missing(cell) and not looks_numeric(cell)]


def extremes(table: Table, name: str) -> tuple[mpq, mpq]:
    """The least and the greatest number in a column that has some."""
    cells = table.columns[name]
    if cells.dtype == object:
        rows = np.flatnonzero(table.where(name, looks_numeric))
    elif len(rows := np.flatnonzero(np.isfinite(cells))):  # only the extremes need to be made exact
        rows = rows[[cells[rows].argmin(), cells[rows].argmax()]]
    if not len(rows):
        raise InputError(f"{table.origin}: column {shown(name)} has no finite number")
    values = (table if len(rows) == len(table) > 2 else table.select(rows)).numbers(name).values
    return min(values), max(values)


def _splitting(table: Table, dropped: NDArray[np.bool_]) -> str:
    """What dropping these rows does to a network, if it splits it."""
    if table.network is None:
        return ""
    nodes, ends = table.network.nodes, table.network.ends
    parts = count_components(Graphic(nodes, ends[~dropped]))
    return f", leaving {parts:,} parts" * (parts > count_components(Graphic(nodes, ends)))


def _likely_ends(table: Table) -> list[str] | None:
    """Two columns of names or whole numbers, whose pairs mostly differ and form one large network."""
    sides = {}
    for name in list(table.columns)[:8]:
        if is_price(name) and table.is_numeric(name):
            continue
        cells = table.convert(name, lambda cell, _: node_key(cell)).expand()
        if all(cell.isdigit() or (cell and not looks_numeric(cell)) for cell in set(cells)):
            sides[name] = cells
    best, found = 0.2, None
    for u, v in combinations(sides, 2):
        nodes = {node: number for number, node in enumerate({*sides[u], *sides[v]})}
        pairs = {(nodes[a], nodes[b]) for a, b in zip(sides[u], sides[v], strict=True) if a != b}
        shared = len(set(sides[u]) & set(sides[v])) / len(nodes)
        if (
            shared > best
            and 3 * len(pairs) >= 2 * len(table)
            and Graphic(list(nodes), np.array(list(pairs))).rank >= 0.8 * (len(nodes) - 1)
        ):
            best, found = shared, [u, v]
    return found


def _likely_vector(table: Table) -> list[str] | None:
    """Numbered columns, such as v1, v2, v3, that hold mostly zeros."""
    stems = Counter(name.rstrip("0123456789") for name in table.columns if name[-1:].isdigit())
    for stem, count in stems.most_common(1):
        names = [name for name in table.columns if name.rstrip("0123456789") == stem != name]
        if count > 2 and all(
            table.is_numeric(name) and not table.blanks(name, numeric=True).any() for name in names
        ):
            zeros = sum(int(table.where(name, lambda cell: node_key(cell) == "0").sum()) for name in names)
            return names if 2 * zeros > count * len(table) else None
    return None


def _looks_like_degrees(layout: Layout) -> bool:
    """A drawing starts near the origin; a region of the globe seldom does."""
    points = layout.points[~np.isnan(layout.points[:, 0])]
    return (
        may_be_degrees(layout)
        and len(points) > 1
        and bool((2 * np.abs(points).min(axis=0) > np.ptp(points, axis=0) + 10).any())
    )
