"""The demand or the supply of each node: an expression's value in each of its rows, added up."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.exact import ONE, ZERO
from ..._model.matroids import Indices
from ..._model.sparse import Sparse, summed
from ..._model.wording import counted, listed, shown
from ..options import Note
from ..tables.cells import Cells, cells_of, distinct, node_key
from ..tables.table import Coded, Table
from .caveats import mixed_units
from .formula import Formula
from .node_columns import NodeColumns, Part, zero_fill
from .terms import ONCE, split
from .unlimited import Arithmetic, limits
from .variation import Variation, is_id


class NodeAmount:
    """Tables that share a column of the formula form a group, whose rows are read as those of one table.

    An entry is one term of the formula in one row of a group, or at one node.
    """

    def __init__(self, formula: Formula, nodes: NodeColumns, note: Note, *, is_supply: bool) -> None:
        self._formula = formula
        self._nodes = nodes
        self._note = note
        self._is_supply = is_supply
        self._size = len(nodes.network.nodes)
        self._tables, self._groups = _grouped(formula, nodes)
        self._rows = dict(enumerate(map(nodes.rows, self._tables))) | {ONCE: nodes.rows([])}
        self._parts: dict[str, list[Part]] = {}
        self._numbers = {name: self._read(name) for name in self._groups}
        repeating = {
            name: group if len(self._rows[group].nodes) > self._size else ONCE
            for name, group in self._groups.items()
        }
        self._terms = split(formula, repeating)
        self._entries = np.concatenate([self._rows[group].nodes for group in self._terms])
        """The node of each entry."""
        for group in sorted(set(self._groups.values())):
            self._note_sums(group)

    def _read(self, name: str) -> Coded:
        """The column's number in each row of its group; None at a node that has no row."""
        nodes, rows = self._nodes, self._rows[self._groups[name]]
        column = self._formula.source(name)
        is_open = ~nodes.left_out(column)[rows.nodes]
        parts = self._parts[name] = nodes.cells(column, rows, is_open)
        for _, _, entries in parts:
            is_open[entries] = False
        if (lacking := is_open & (rows.tables >= 0)).any():
            raise InputError(
                f"{nodes.tables[rows.tables[lacking.argmax()]][1].origin}: {self._formula.noun} uses these "
                f"rows, but they have no column {shown(column)}; {zero_fill(column)} or the like gives "
                "them one"
            )
        self._excuse(name, rows.nodes[is_open])
        numbers = np.full(len(rows.nodes), None)
        if rule := self._formula.rules.get(name):
            for table, _, entries in parts:
                numbers[entries] = cells_of([ZERO, ONE])[rule.met(table).astype(np.int64)]
            for doubt in rule.doubts([table for table, _, _ in parts]):
                self._note(doubt)
        else:
            nodes.refuse_blanks(name, parts, rows.nodes)
            for table, own, entries in parts:
                numbers[entries] = self._numbers_of(table, own)
        different, codes = distinct(numbers)
        return Coded(cells_of(different), codes)

    def _numbers_of(self, table: Table, column: str) -> Cells:
        if units := mixed_units(table, column):
            self._note(f"column {shown(column)} is read without its units, which differ: {units}")
        values, codes = limits(table, column) if self._is_supply else table.numbers(column)
        return values[codes]

    def _excuse(self, name: str, unlisted: Indices) -> None:
        """Tables of plants and maps of customers list only some nodes; a table of demands must say so."""
        nodes, group = self._nodes, self._groups[name]
        fellows = [other for other in self._groups if self._groups[other] == group]
        if not len(unlisted) or any(node_key(nodes.fill(other)) == "0" for other in fellows):
            return
        if not self._is_supply and not any(nodes.tables[n][0].by_position for n in self._tables[group]):
            nodes.refuse_missing(self._formula.source(name), unlisted)
        if name == fellows[0]:
            self._note(
                f"{self._origins(group)}: there is no row for {counted(len(unlisted), 'node')}, where "
                f"column {listed(fellows)} adds nothing to {self._formula.noun}"
            )

    def _origins(self, group: int) -> str:
        return " and ".join(self._nodes.tables[number][1].origin for number in sorted(self._tables[group]))

    def _note_sums(self, group: int) -> None:
        origins, noun = self._origins(group), self._formula.noun
        if len(self._tables[group]) > 1:
            columns = listed(name for name in self._groups if self._groups[name] == group)
            self._note(
                f"{origins}: the rows of all these tables add to {noun}, as they share column {columns}; "
                "if it means something else in one of them, rename it there"
            )
        if several := np.flatnonzero(np.bincount(self._rows[group].nodes) > 1).tolist():
            self._note(
                f"{origins}: {noun} is the sum of several rows at {counted(len(several), 'node')}: "
                f"{listed(self._nodes.network.nodes[node] for node in several)}"
            )

    def classes(self, column: str) -> Sequence[str | None]:
        """Each entry's value in a column of `--vary`: that of its row if it has one, else of its node."""
        nodes = self._nodes
        if is_id(column, nodes.names):
            return cells_of(nodes.network.nodes)[self._entries].tolist()
        name = nodes.column(column, "--vary")
        found = []
        for group, term in self._terms.items():
            own = [self._groups[used] for used in term.columns.values()] if group == ONCE else [group]
            if sharing := [g for g in own if self._tables[g].intersection(nodes.having(name))]:
                rows = self._rows[sharing[0]]
                classes = np.full(len(rows.nodes), None)
                for table, spelling, entries in nodes.cells(name, rows):
                    classes[entries] = cells_of(table.labels(spelling))
            else:
                classes = nodes.gather(name, Table.labels)[self._rows[group].nodes]
            found += classes.tolist()
        return found

    def totals(self, variation: Variation) -> list[Sparse | None]:
        """By node; None if unlimited. The factors of `--vary` apply to the demand."""
        rows: list[Any] = []
        for group, term in self._terms.items():
            nodes = self._rows[group].nodes
            start = len(rows)
            numbers = {}
            for name in term.columns.values():
                values, codes = self._numbers[name]
                numbers[name] = Coded(values, codes if self._groups[name] == group else codes[nodes])
            rows += Arithmetic(term, variation, self._note).rows(
                len(nodes),
                numbers,
                lambda row, start=start: self.place_of_entry(start + row),  # type: ignore[misc]
            )
        limited = [row or () for row in rows]
        convert = variation.rows if self._is_supply else variation.multiplied
        by_node: list[list[Sparse]] = [[] for _ in range(self._size)]
        for node, row in zip(self._entries.tolist(), convert(self._formula, limited), strict=True):
            by_node[node].append(row)
        totals: list[Sparse | None] = [own[0] if len(own) == 1 else summed(own) for own in by_node]
        for node, row in zip(self._entries.tolist(), rows, strict=True):
            if row is None:
                totals[node] = None
        return totals

    def place(self, node: int) -> str:
        return self.place_of_entry(int(np.argmax(self._entries == node)))

    def place_of_entry(self, entry: int) -> str:
        node = int(self._entries[entry])
        for group, term in self._terms.items():
            if 0 <= entry < len(self._rows[group].nodes):
                for name in term.columns.values():
                    row = entry if self._groups[name] == group else node
                    for table, _, entries in self._parts[name]:
                        if row in entries:
                            return table.place(int(np.searchsorted(entries, row)))
            entry -= len(self._rows[group].nodes)
        return self._nodes.place(None, node)

    def unit(self) -> str:
        """The columns' own, unless a number in the expression may convert it."""
        assert self._formula.expression
        steps = self._formula.expression.steps
        if any(step.kind == "number" and step.text not in ("1", "-1") for step in steps):
            return ""
        read = [parts for name, parts in self._parts.items() if name not in self._formula.rules]
        units = {table.units.get(own, "") for parts in read for table, own, _ in parts}
        return units.pop() if len(units) == 1 else ""


def _grouped(formula: Formula, nodes: NodeColumns) -> tuple[list[set[int]], dict[str, int]]:
    """The tables of `--nodes` in each group, and the group of each column."""
    having = {
        name: {n for n in nodes.having(formula.source(name)) if not nodes.tables[n][0].is_own}
        for name in formula.columns.values()
    }
    groups: list[set[int]] = [set()]
    for tables in filter(None, having.values()):
        linked = [group for group in groups if group & tables]
        groups = [*(group for group in groups if not group & tables), tables.union(*linked)]
    numbers = {
        name: next(number for number, group in enumerate(groups) if tables <= group)
        for name, tables in having.items()
    }
    return groups, numbers
