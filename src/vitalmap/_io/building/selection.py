"""Which rows count, and what blanks mean: `--rows`, `--fill`, `--skip-incomplete`, `--drop-zones`."""

import math
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import counted, listed, shown
from ..options import ModelOptions, Note
from ..shell import command_line
from ..tables.cells import UNSAVED, is_missing, is_unlimited, label, to_cell, truth
from ..tables.matching import find
from ..tables.table import Table, looks_numeric

_SIGNS: dict[str, Callable[[Any, Any], bool]] = {
    **dict.fromkeys(["<=", "\N{LESS-THAN OR EQUAL TO}"], operator.le),
    **dict.fromkeys([">=", "\N{GREATER-THAN OR EQUAL TO}"], operator.ge),
    **dict.fromkeys(["!=", "<>", "\N{NOT EQUAL TO}"], operator.ne),
    **dict.fromkeys(["==", "="], operator.eq),
    "<": operator.lt,
    ">": operator.gt,
}
_RULE = re.compile(rf"(`(?:[^`]|``)+`\s*|[^`<>=!]+?)({'|'.join(_SIGNS)})(?![<>=])(.*)", re.S)
_WORD_RULE = re.compile(
    r"(`(?:[^`]|``)+`|[^`]+?)\s+(not\s+)?(in|starts)\s+(?:(?<=starts )with\s+)?(\S.*)", re.I | re.S
)
_ITEM = re.compile(r"""(?:^|,)\s*('[^']*'(?=\s*(?:,|$))|"[^"]*"(?=\s*(?:,|$))|[^,]*)""")
_SECOND_RULE = re.compile(r"\s(and|or|&+|\|+)\s.*[<>=]", re.I)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.I)


def is_rule(text: str) -> bool:
    """Whether the text has a sign of comparison. A rule in words may as well be a name."""
    return bool(re.search("|".join(_SIGNS), text))


class Value(NamedTuple):
    text: str
    is_quoted: bool

    @classmethod
    def parse(cls, given: str) -> "Value":
        text = label(given)
        is_quoted = len(text) > 1 and text[0] == text[-1] in "'\"" and text[0] not in text[1:-1]
        return cls(text[1:-1] if is_quoted else text, is_quoted)


@dataclass(frozen=True)
class Rule:
    option: str
    text: str
    column: str
    compare: Callable[[Any, Any], bool]
    values: Sequence[Value]
    """Several only for a test of equality, which any of them may pass."""
    is_prefix: bool = False

    @classmethod
    def parse(cls, text: object, option: str = "--rows") -> "Rule":
        if isinstance(text, str) and (match := _RULE.fullmatch(text.strip())):
            value = Value.parse(match[3])
            if not value.is_quoted and _SECOND_RULE.search(value.text):
                several = f"give each rule its own {option}; a row must meet them all"
                way_out = "give one rule" if option == "--sources" else several
                raise InputError(f"{option} {shown(text)}: {way_out}")
            return cls(option, text, _unquoted(match[1]), _SIGNS[match[2]], [value])
        if isinstance(text, str) and (rule := cls.in_words(text, option)):
            return rule
        raise InputError(
            f"{option} {shown(text)}: expected a column, one of = != < <= > >=, and a value; "
            "or COL in A,B, or COL starts A"
        )

    @classmethod
    def in_words(cls, text: str, option: str) -> "Rule | None":
        """A rule such as `kind in tank,reservoir` or `Region not starts us-`, if the text is one."""
        if not (match := _WORD_RULE.fullmatch(text.strip())):
            return None
        items = match[4][1:-1] if match[4][0] + match[4][-1] in ("()", "[]") else match[4]
        values = [value for value in map(Value.parse, _ITEM.findall(items)) if value.text or value.is_quoted]
        compare = operator.ne if match[2] else operator.eq
        is_prefix = match[3].lower() == "starts"
        return cls(option, text, _unquoted(match[1]), compare, values, is_prefix) if values else None

    def met(self, table: Table) -> NDArray[np.bool_]:
        """A blank equals only a blank, and is neither less nor more than anything."""
        name, what = table.column(self.column, self.option), f"{self.option} {shown(self.text)}"
        if (unsaved := table.where(name, lambda cell: cell == UNSAVED)).any():
            raise InputError(f"{table.place(int(unsaved.argmax()))}: {what} meets {UNSAVED[1:-1]}")
        if self.compare in (operator.eq, operator.ne):
            return np.any(self._matches(table, name), axis=0) == (self.compare is operator.eq)
        return self._ordered(table, name, self.values[0].text, what)

    def idle_values(self, tables: Sequence[Table]) -> Iterator[str]:
        """A note on the values of a list that no row has, which may be mistyped."""
        if len(self.values) > 1:
            found = [self._matches(table, table.column(self.column, self.option)) for table in tables]
            is_found = [any(rows.any() for rows in own) for own in zip(*found, strict=True)]
            if idle := [value.text for value, seen in zip(self.values, is_found, strict=True) if not seen]:
                yield f"{self.option} {shown(self.text)}: no row has {listed(idle)}"

    def _matches(self, table: Table, name: str) -> list[NDArray[np.bool_]]:
        """For each value, the rows that have it."""
        test = _starting if self.is_prefix else self._equal
        return [test(table, name, value) for value in self.values]

    def _ordered(self, table: Table, name: str, value: str, what: str) -> NDArray[np.bool_]:
        if not looks_numeric(value) and not _INFINITE.fullmatch(value):
            if table.is_numeric(name, mostly=True):
                raise InputError(f"{what}: {shown(value)} is not a number, as those in the column are")
            return table.where(name, lambda cell: label(cell) and self.compare(label(cell), value))
        bound = float(value) if _INFINITE.fullmatch(value) else to_number(value, what)
        infinite = table.where(name, lambda cell: _INFINITE.fullmatch(label(cell)))
        met = np.zeros(len(table), dtype=np.bool_)
        met[infinite] = [self.compare(float(cell), bound) for cell in table.columns[name][infinite]]
        values, codes = table.select(np.flatnonzero(~infinite)).numbers(name)
        if isinstance(bound, float):
            values, bound = np.array([x if x is None else 0 for x in values]), math.copysign(1, bound)
        met[~infinite] = np.array([x is not None and self.compare(x, bound) for x in values], np.bool_)[codes]
        return met

    def _equal(self, table: Table, name: str, given: Value) -> NDArray[np.bool_]:
        value = given.text.casefold()
        if not value:
            return table.blanks(name, numeric=table.is_numeric(name, mostly=True))
        equal = table.where(name, lambda cell: label(cell).casefold() == value)
        if given.is_quoted and not table.is_numeric(name):
            return equal
        if value in ("true", "false", "yes", "no"):
            return table.where(name, lambda cell: truth(cell) == truth(value))
        if looks_numeric(value):
            wanted, rows = (
                to_number(value, f"{self.option} {shown(self.text)}"),
                table.where(name, looks_numeric),
            )
            values, codes = table.select(np.flatnonzero(rows)).numbers(name)
            equal[rows] = (values == wanted)[codes]
            equal |= table.where(name, lambda cell: isinstance(cell, bool | np.bool_) and int(cell) == wanted)
        return equal


def _starting(table: Table, name: str, prefix: Value) -> NDArray[np.bool_]:
    return table.where(name, lambda cell: label(cell).casefold().startswith(prefix.text.casefold()))


def _unquoted(column: str) -> str:
    column = label(column)
    return column[1:-1].replace("``", "`") if column.startswith("`") else column


class Selection:
    """Each fill and rule is applied once, as soon as its column exists: `distance` comes late."""

    def __init__(self, options: ModelOptions, note: Note) -> None:
        self._fills = given_fills(options)
        self._rules, self._note = list(map(Rule.parse, options.row_rules)), note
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
        way_out = f", and --fill {command_line([name + '=VALUE'])} would fill the column" * (name in numeric)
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

    def _kept(self, table: Table, rule: Rule) -> Table:
        met, name = rule.met(table), table.column(rule.column, "--rows")
        self.ruled.add(name)
        if not met.any():
            values = listed(dict.fromkeys(table.labels(name)))
            raise InputError(f"{table.origin}: no row meets --rows {shown(rule.text)}; the values: {values}")
        for doubt in rule.idle_values([table]):
            self._note(doubt)
        blank = int((~met & table.blanks(name, numeric=True)).sum())
        self._note(
            f"--rows {shown(rule.text)} left out {int((~met).sum()):,} of {counted(len(table), 'row')}"
            + f", {blank:,} of them for a blank" * bool(blank)
        )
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
