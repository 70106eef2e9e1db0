"""The nodes' columns, from the network's own file and from `--nodes`."""

import functools
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Indices, Mask
from ..._model.wording import counted, listed, shown, unknown
from ..options import ModelOptions, Note
from ..shell import command_line
from ..tables.cells import Cells, cells_of, label, node_key
from ..tables.matching import find
from ..tables.table import Network, NodeData, Table
from .caveats import idle_notes
from .node_roles import used_columns
from .rules import RowRule
from .selection import filled, given_fills

Part: TypeAlias = tuple[Table, str, Indices]
"""Rows of one table, its spelling of a column, and what the rows stand for."""


class NodeRows(NamedTuple):
    """Rows of the tables of `--nodes`, in the order of their nodes. Each node has at least one entry."""

    nodes: Indices
    tables: Indices
    """The number of each row's table; -1 for a node without a row."""
    rows: Indices


class NodeColumns:
    """A table of `--nodes` replaces the network's own columns for the nodes that it lists."""

    def __init__(self, network: Network, origin: str, options: ModelOptions, note: Note) -> None:
        self.network = network
        self.origin = origin
        self.note = functools.cache(lambda message: note(message))
        """It says each thing once, though a column may be read for several purposes."""
        self.coordinates = options.coordinates
        self._options = options
        self._fills = given_fills(options)
        self._rules = [RowRule.parse(text, "--node-rows") for text in options.node_rules]
        self._parts: dict[str, list[Part]] = {}

    @cached_property
    def tables(self) -> list[tuple[NodeData, Table]]:
        return [(data, data.read()) for data in self.network.node_data]

    @cached_property
    def names(self) -> list[str]:
        names: list[str] = []
        for _, table in self.tables:
            names += [name for name in table.columns if not find(name, names)]
        return names

    def column(self, given: object, purpose: str) -> str:
        text = label(given)
        if found := find(text, self.names) or find(text.strip("`"), self.names):
            return found
        cause = unknown("node column", text, self.names)
        if not self.names:
            cause += "; --nodes FILE adds some"
        raise InputError(f"{self.origin}: {purpose}: {cause}")

    def having(self, name: str) -> list[int]:
        """The numbers of the tables with this column."""
        return [number for number, (_, table) in enumerate(self.tables) if find(name, table.columns)]

    def fill(self, name: str) -> object:
        return self._fills.get(find(name, self._fills) or "")

    @cached_property
    def kept(self) -> list[Mask]:
        """For each table, the rows that meet the rules of `--node-rows` on its columns."""
        kept = [np.ones(len(table), dtype=np.bool_) for _, table in self.tables]
        for rule in self._rules:
            name = self.column(rule.column, rule.option)
            tables = {number: self._filled(self.tables[number][1], name) for number in self.having(name)}
            verdicts = {number: rule.met(table) for number, table in tables.items()}
            if not any(met.any() for met in verdicts.values()):
                raise rule.unmet(self.origin, "row", list(tables.values()))
            for doubt in rule.idle_values(list(tables.values())):
                self.note(doubt)
            for number, met in verdicts.items():
                kept[number] &= met
                self.note(
                    f"{tables[number].origin}: {rule.option} {shown(rule.text)} left out "
                    f"{int((~met).sum()):,} of {counted(len(met), 'row')}"
                )
        return kept

    def note_idle(self) -> None:
        """Say which rows count although they are marked as out of service."""
        for (data, table), kept in zip(self.tables, self.kept, strict=True):
            counting = table.select(np.flatnonzero(kept & (data.nodes >= 0)))
            for doubt in idle_notes(counting, used_columns(self._options, table.columns), "--node-rows"):
                self.note(f"{table.origin}: {doubt}")

    def rows(self, tables: Collection[int]) -> NodeRows:
        """The rows of these tables that count. The network's own table is not among them."""
        size, pieces = len(self.network.nodes), []
        is_unlisted = np.ones(size, dtype=np.bool_)
        for number in sorted(tables):
            if not (data := self.tables[number][0]).is_own:
                rows = np.flatnonzero(self.kept[number] & (data.nodes >= 0))
                pieces.append([data.nodes[rows], np.full(len(rows), number), rows])
                is_unlisted[data.nodes[rows]] = False
        unlisted = np.flatnonzero(is_unlisted)
        entries = np.hstack([*pieces, [unlisted, np.full(len(unlisted), -1), np.full(len(unlisted), -1)]])
        return NodeRows(*entries[:, entries[0].argsort(kind="stable")])

    def left_out(self, name: str) -> Mask:
        """The nodes that have rows with this column, none of which `--node-rows` keeps."""
        left_out, counts = np.zeros((2, len(self.network.nodes)), dtype=np.bool_)
        for number in self.having(name):
            data = self.tables[number][0]
            nodes = data.nodes[self.kept[number] & (data.nodes >= 0)]
            left_out |= data.rows >= 0
            left_out[nodes] = False
            counts[nodes] |= not data.is_own
        return left_out & ~counts

    def cells(self, name: str, rows: NodeRows, wanted: Mask | None = None) -> list[Part]:
        """Where the wanted entries have this column: in their row, in the network's own table, or by fill."""
        is_open = np.ones(len(rows.nodes), dtype=np.bool_) if wanted is None else wanted.copy()
        parts = []
        for number in reversed(self.having(name)):
            data, table = self.tables[number]
            own = table.column(name, "")
            found = data.rows[rows.nodes] if data.is_own else np.where(rows.tables == number, rows.rows, -1)
            if len(entries := np.flatnonzero(is_open & (found >= 0))):
                is_open[entries] = False
                if own in table.doubts:
                    self.note(table.doubts[own])
                parts.append((self._filled(table.select(found[entries]), name), own, entries))
        if find(name, self._fills) and len(entries := np.flatnonzero(is_open)):
            blanks = {name: np.full(len(entries), None)}
            blank = Table(self.origin, "", blanks, rows.nodes[entries], self._unlisted)
            parts.append((self._filled(blank, name), name, entries))
        return parts

    def _filled(self, table: Table, name: str) -> Table:
        fill = find(name, self._fills)
        return filled(table, table.column(name, ""), self._fills[fill], self.note) if fill else table

    def parts(self, name: str) -> list[Part]:
        """One row with this column for each node that has any; of two tables, the later one gives it."""
        if name not in self._parts:
            size = len(self.network.nodes)
            chosen = NodeRows(np.arange(size), np.full(size, -1), np.full(size, -1))
            for number in reversed(self.having(name)):
                if not self.tables[number][0].is_own:
                    for node, row in self._agreed(number, name, chosen.tables < 0).items():
                        chosen.tables[node], chosen.rows[node] = number, row
            self._parts[name] = self.cells(name, chosen)
        return self._parts[name]

    def _agreed(self, number: int, name: str, wanted: Mask) -> dict[int, int]:
        """For the wanted nodes of a table, a row that stands for all of the node's rows with a value."""
        data, table = self.tables[number]
        cells = list(map(node_key, table.labels(table.column(name, ""))))
        nodes, kept = data.nodes.tolist(), self.kept[number].tolist()
        rows = np.flatnonzero((data.nodes >= 0) & wanted[data.nodes]).tolist()
        first: dict[int, int] = {}
        for row in sorted(rows, key=lambda row: (not kept[row], not cells[row])):
            earlier = first.setdefault(nodes[row], row)
            if kept[row] and cells[row] not in ("", cells[earlier]):
                raise InputError(
                    f"{table.place(row)}: node {shown(data.names[row])} needs one value in column "
                    f"{shown(name)}, but has {shown(cells[row])} here and {shown(cells[earlier])} at "
                    f"{table.place(earlier)}"
                )
        return first

    def _unlisted(self, node: int) -> str:
        return f"{self.origin}, node {shown(self.network.nodes[node])}"

    def gather(self, name: str, read: Callable[[Table, str], Any]) -> Cells:
        """For each node, what `read` makes of its cell; None if no table lists the node."""
        values = np.full(len(self.network.nodes), None)
        for table, own, nodes in self.parts(name):
            values[nodes] = cells_of(read(table, own))
        return values

    def place(self, name: str | None, node: int) -> str:
        for table, _, nodes in self.parts(name) if name else ():
            if node in nodes:
                return table.place(int(np.searchsorted(nodes, node)))
        return self._unlisted(node)

    def require(self, name: str) -> None:
        """Stop unless every node has a value in this numeric column."""
        parts, nodes = self.parts(name), np.arange(len(self.network.nodes))
        is_missing = np.ones(len(nodes), dtype=np.bool_)
        for _, _, found in parts:
            is_missing[found] = False
        self.refuse_missing(name, nodes[is_missing])
        self.refuse_blanks(name, parts, nodes)

    def refuse_missing(self, name: str, nodes: Indices) -> None:
        """Stop if there are any such nodes, which have no row with this column."""
        if missing := [self.network.nodes[node] for node in nodes.tolist()]:
            others = [other for _, names, _ in self.unreached(name) for other in names if other]
            instead = f", and has {listed(others[:3])}, which no link names" if others else ""
            raise InputError(
                f"{self.tables[self.having(name)[-1]][1].origin}: column {shown(name)} is used, but the "
                f"table lacks {counted(len(missing), 'node')} of the network: {listed(missing)}{instead}; "
                f"{zero_fill(name)} reads those that are missing as 0"
            )

    def refuse_blanks(self, name: str, parts: Sequence[Part], nodes: Indices) -> None:
        """`nodes` has the node of each entry that the parts stand for."""
        for table, own, entries in parts:
            if (blanks := table.blanks(own, numeric=True)).any():
                row = int(blanks.argmax())
                raise InputError(
                    f"{table.place(row)}: column {shown(name)} has no value for node "
                    f"{shown(self.network.nodes[nodes[entries[row]]])}; {zero_fill(name)} reads its "
                    f"{counted(int(blanks.sum()), 'blank')} as 0"
                )

    def unreached(self, name: str | None) -> Iterator[tuple[Table, list[str], NodeData]]:
        """Of each table with this column, the rows that belong to no node, and what they call theirs."""
        for (data, table), kept in zip(self.tables, self.kept, strict=True):
            rows = np.flatnonzero(kept & (data.nodes < 0))
            if len(rows) and (name is None or find(name, table.columns)):
                yield table.select(rows), [data.names[row] for row in rows.tolist()], data


def zero_fill(name: str) -> str:
    return f"--fill {command_line([name + '=0'])}"
