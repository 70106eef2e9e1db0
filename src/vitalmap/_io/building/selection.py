"""Which rows count, and what blanks mean: `--rows`, `--fill`, `--skip-incomplete`, `--drop-zones`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..options import Aside, ModelOptions, Note
from ..shell import command_line
from ..tables.cells import UNSAVED, is_missing, is_unlimited, label, to_cell
from ..tables.matching import find
from ..tables.table import Table
from .rules import RowRule


class Selection:
    """Each fill and rule is applied once, as soon as its column exists: `distance` comes late."""

    def __init__(self, options: ModelOptions, note: Note) -> None:
        self._fills = given_fills(options)
        self._rules = list(map(RowRule.parse, options.row_rules))
        self._note = note
        self._may_skip = options.skip_incomplete
        self.ruled: set[str] = set()
        """The columns that a rule has looked at."""

    def apply(self, table: Table, *, last: bool, of_nodes: Collection[str] = ()) -> Table:
        """A fill may be meant for one of the columns `of_nodes` instead."""
        for name in [name for name in self._fills if last or find(name, table.columns)]:
            if find(name, table.columns) or not find(name, of_nodes):
                table = filled(table, table.column(name, "--fill"), self._fills.pop(name), self._note)
        for rule in [rule for rule in self._rules if last or find(rule.column, table.columns)]:
            self._rules.remove(rule)
            table = self._kept(table, rule)
        return table

    def complete(
        self, table: Table, numeric: Sequence[str], named: Sequence[str], causes: Mapping[str, str]
    ) -> Table:
        """The rows that have a value in all these columns. `causes` says why a computed column has none."""
        blanks = {name: table.blanks(name, numeric=name in numeric) for name in (*numeric, *named)}
        incomplete = np.zeros(len(table), dtype=np.bool_)
        for rows in blanks.values():
            incomplete |= rows
        if not incomplete.any():
            return table
        row = int(incomplete.argmax())
        name = next(name for name, rows in blanks.items() if rows[row])
        fault = f"{table.place(row)}: column {shown(name)} has no value"
        if name in causes:
            fault += f", as {causes[name]}"
        elif word := label(table.columns[name][row]):
            fault += f" ({shown(word)})"
        way_out = (
            f", and --fill {command_line([name + '=VALUE'])} would fill the column" if name in numeric else ""
        )
        return self.skipping(table, incomplete, fault, "with a blank in a column that is used", way_out)

    def skipping(
        self, table: Table, rows: NDArray[np.bool_], fault: str, kind: str, way_out: str = ""
    ) -> Table:
        """Without these rows, which are an error unless they may be skipped."""
        count = counted(int(rows.sum()), "row")
        if rows.all():
            raise InputError(f"{fault}, and no row is complete")
        if not self._may_skip:
            raise InputError(f"{fault}; --skip-incomplete would drop {count}{way_out}")
        self._note(f"skipped {count} {kind}; the first: {fault}")
        return table.select(np.flatnonzero(~rows))

    def _kept(self, table: Table, rule: RowRule) -> Table:
        met = rule.met(table)
        name = table.column(rule.column, "--rows")
        self.ruled.add(name)
        if not met.any():
            raise rule.unmet(table.origin, "row", [table])
        for doubt in rule.idle_values([table]):
            self._note(doubt)
        blank = int((~met & table.blanks(name, numeric=True)).sum())
        message = f"--rows {shown(rule.text)} left out {int((~met).sum()):,} of {counted(len(table), 'row')}"
        if blank:
            message += f", {blank:,} of them for a blank"
        self._note(Aside(message) if met.all() else message)
        return only(table, met)


def given_fills(options: ModelOptions) -> dict[str, object]:
    return {label(name).strip("`"): value for name, value in (options.fill or {}).items()}


def filled(table: Table, name: str, value: object, note: Note) -> Table:
    numeric = table.is_numeric(name, mostly=True)
    blanks = table.blanks(name, numeric=numeric) & ~table.where(name, lambda cell: cell == UNSAVED)
    if not label(value) or (numeric and is_missing(value)):
        raise InputError(f"--fill needs a value for column {shown(name)}")
    if not blanks.any():
        return table
    cells = table.columns[name]
    cells = np.fromiter(cells, dtype=object) if cells.dtype != object else cells.copy()
    # As a number, the value is not subject to the file's decimal mark.
    is_number = numeric and not is_unlimited(value)
    cells[blanks] = to_number(value, f"--fill {name}") if is_number else label(to_cell(value))
    note(f"{counted(int(blanks.sum()), 'blank')} in column {shown(name)} read as {shown(value)} (--fill)")
    return table.with_columns({name: cells})


def only(table: Table, kept: NDArray[np.bool_]) -> Table:
    """These rows, and the nodes that they touch."""
    if kept.all():
        return table
    table = table.select(np.flatnonzero(kept))
    return replace(table, network=table.network and table.network.without_isolated())


def connectors(table: Table) -> NDArray[np.bool_]:
    """Which rows lead to or from a zone centroid."""
    if not table.network or not table.network.zones:
        return np.zeros(len(table), dtype=np.bool_)
    is_zone = np.array([node in table.network.zones for node in table.network.nodes])
    return is_zone[table.network.ends[:, 0]] | is_zone[table.network.ends[:, 1]]


def without_zones(table: Table, note: Note) -> Table:
    rows = connectors(table)
    if not table.network or not rows.any():
        raise InputError(
            f"--drop-zones does not apply: {table.origin} has no zone centroids apart from its junctions"
        )
    if rows.all():
        raise InputError(f"{table.origin}: --drop-zones leaves nothing, as every link ends at a zone")
    note(
        f"left out {counted(len(table.network.zones), 'zone centroid')} and "
        f"{counted(int(rows.sum()), 'connector')}"
    )
    return only(table, ~rows)
