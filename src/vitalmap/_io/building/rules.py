"""Rules such as `kv >= 220` or `kind in tank,reservoir`, and the rows that meet them."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import listed, shown
from ..tables.cells import UNSAVED, label, truth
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


class RuleValue(NamedTuple):
    text: str
    is_quoted: bool

    @classmethod
    def parse(cls, given: str) -> "RuleValue":
        text = label(given)
        is_quoted = len(text) > 1 and text[0] == text[-1] in "'\"" and text[0] not in text[1:-1]
        return cls(text[1:-1] if is_quoted else text, is_quoted)


@dataclass(frozen=True)
class RowRule:
    option: str
    text: str
    column: str
    compare: Callable[[Any, Any], bool]
    values: Sequence[RuleValue]
    """Several only for a test of equality, which any of them may pass."""
    is_prefix: bool = False

    @classmethod
    def parse(cls, text: object, option: str = "--rows", way_out: str = "") -> "RowRule":
        """`way_out` says how to give several rules, unless the option is repeated for that."""
        if isinstance(text, str) and (match := _RULE.fullmatch(text.strip())):
            value = RuleValue.parse(match[3])
            if not value.is_quoted and _SECOND_RULE.search(value.text):
                several = f"give each rule its own {option}; a row must meet them all"
                raise InputError(f"{option} {shown(text)}: {way_out or several}")
            return cls(option, text, _unquoted(match[1]), _SIGNS[match[2]], [value])
        if isinstance(text, str) and (rule := cls.in_words(text, option)):
            return rule
        raise InputError(
            f"{option} {shown(text)}: expected a column, one of = != < <= > >=, and a value; "
            "or COL in A,B, or COL starts A"
        )

    @classmethod
    def in_words(cls, text: str, option: str) -> "RowRule | None":
        """A rule such as `kind in tank,reservoir` or `Region not starts us-`, if the text is one."""
        if not (match := _WORD_RULE.fullmatch(text.strip())):
            return None
        items = match[4][1:-1] if match[4][0] + match[4][-1] in ("()", "[]") else match[4]
        values = [
            value for value in map(RuleValue.parse, _ITEM.findall(items)) if value.text or value.is_quoted
        ]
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

    def doubts(self, tables: Sequence[Table]) -> Iterator[str]:
        """Notes on a rule within an expression, where it is no error that no row meets it."""
        if any(self.met(table).any() for table in tables):
            yield from self.idle_values(tables)
        else:
            cells = (cell for table in tables for cell in table.labels(table.column(self.column, "")))
            values = listed(dict.fromkeys(cells))
            yield f"{self.option} {shown(self.text)} is met by no row; the values: {values}"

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
            # Every finite number compares with an infinite bound as 0 does with its sign.
            values = np.array([x if x is None else 0 for x in values])
            bound = math.copysign(1, bound)
        met[~infinite] = np.array([x is not None and self.compare(x, bound) for x in values], np.bool_)[codes]
        return met

    def _equal(self, table: Table, name: str, given: RuleValue) -> NDArray[np.bool_]:
        value = given.text.casefold()
        if not value:
            return table.blanks(name, numeric=table.is_numeric(name, mostly=True))
        equal = table.where(name, lambda cell: label(cell).casefold() == value)
        if given.is_quoted and not table.is_numeric(name):
            return equal
        if value in ("true", "false", "yes", "no"):
            return table.where(name, lambda cell: truth(cell) == truth(value))
        if looks_numeric(value):
            wanted = to_number(value, f"{self.option} {shown(self.text)}")
            rows = table.where(name, looks_numeric)
            values, codes = table.select(np.flatnonzero(rows)).numbers(name)
            equal[rows] = (values == wanted)[codes]
            equal |= table.where(name, lambda cell: isinstance(cell, bool | np.bool_) and int(cell) == wanted)
        return equal


def _starting(table: Table, name: str, prefix: RuleValue) -> NDArray[np.bool_]:
    return table.where(name, lambda cell: label(cell).casefold().startswith(prefix.text.casefold()))


def _unquoted(column: str) -> str:
    column = label(column)
    return column[1:-1].replace("``", "`") if column.startswith("`") else column
