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
_STARTS = r"(?:starts?|begins?)[\s_]*with|starts"
_WORD_RULE = re.compile(
    rf"(`(?:[^`]|``)+`|[^`]+?)\s+(?:(?:is|does)\s+)?(not\s+)?(in|isin|{_STARTS})(?:\s+|(?=[(\[{{'\"]))(\S.*)",
    re.I | re.S,
)
_ITEM = re.compile(r"""(?:^|,)\s*('[^']*'(?=\s*(?:,|$))|"[^"]*"(?=\s*(?:,|$))|[^,]*)""")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_AND = r"\s(?:and|or|&+|\|+)\s"
_SECOND_RULE = re.compile(rf"{_AND}.*[<>=]", re.I)
_SECOND_IN_WORDS = re.compile(rf"{_AND}(.*)", re.I)
_LIST_SIGNS = re.compile(r"[,;|]|\sor\s|[*%]$", re.I)
"""With these, a value that no row has may be meant as a list or a prefix."""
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
    way_out: str = ""
    """How to give several rules, unless the option is repeated for that."""

    @classmethod
    def parse(cls, text: object, option: str = "--rows", way_out: str = "") -> "RowRule":
        # The signs in `band in '<5','>9'` belong to the values.
        match = _RULE.fullmatch(text.strip()) if isinstance(text, str) else None
        rule = cls.in_words(text, option, way_out) if isinstance(text, str) else None
        if match and not (rule and not is_rule(_QUOTED.sub("", match.string))):
            value = RuleValue.parse(match[3])
            rule = cls(option, match.string, _unquoted(match[1]), _SIGNS[match[2]], [value], way_out=way_out)
            if not value.is_quoted and _SECOND_RULE.search(value.text):
                raise rule._of_several()
        if rule is None:
            raise InputError(
                f"{option} {shown(text)}: expected a column, one of = != < <= > >=, and a value; "
                "or COL in A,B, or COL starts A"
            )
        return rule

    @classmethod
    def in_words(cls, text: str, option: str, way_out: str = "") -> "RowRule | None":
        """A rule such as `kind in tank,reservoir` or `Region not starts us-`, if the text is one."""
        if not (match := _WORD_RULE.fullmatch(text.strip())):
            return None
        items = match[4][1:-1] if match[4][0] + match[4][-1] in ("()", "[]", "{}") else match[4]
        values = [
            value for value in map(RuleValue.parse, _ITEM.findall(items)) if value.text or value.is_quoted
        ]
        compare = operator.ne if match[2] else operator.eq
        is_prefix = match[3].lower() not in ("in", "isin")
        return cls(option, text, _unquoted(match[1]), compare, values, is_prefix, way_out) if values else None

    def _of_several(self) -> InputError:
        several = f"give each rule its own {self.option}; a row must meet them all"
        return InputError(f"{self.option} {shown(self.text)}: {self.way_out or several}")

    def _refuse_second(self, table: Table) -> None:
        """Only the table tells `a and kind in b` from a name such as `Parks and Gardens in Kent`."""
        for value in self.values:
            rest = None if value.is_quoted else _SECOND_IN_WORDS.search(value.text)
            if rest and (second := self.in_words(rest[1], "")) and find(second.column, table.columns):
                raise self._of_several()

    def met(self, table: Table) -> NDArray[np.bool_]:
        """A blank equals only a blank, and is neither less nor more than anything."""
        self._refuse_second(table)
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
            yield f"{self.option} {shown(self.text)} is met by no row; {self._values_of(tables)}"

    def unmet(self, origin: str, noun: str, tables: Sequence[Table]) -> InputError:
        """The error if no row of these tables meets the rule. `noun` says what a row is."""
        return InputError(
            f"{origin}: no {noun} meets {self.option} {shown(self.text)}; {self._values_of(tables)}"
        )

    def _values_of(self, tables: Sequence[Table]) -> str:
        cells = (cell for table in tables for cell in table.labels(table.column(self.column, "")))
        return f"the values: {listed(dict.fromkeys(cells))}{_spelling(self.values)}"

    def idle_values(self, tables: Sequence[Table]) -> Iterator[str]:
        """A note on the values of a list that no row has, which may be mistyped."""
        if self.compare in (operator.eq, operator.ne) and (len(self.values) > 1 or _spelling(self.values)):
            found = [self._matches(table, table.column(self.column, self.option)) for table in tables]
            is_found = [any(rows.any() for rows in own) for own in zip(*found, strict=True)]
            if idle := [value for value, seen in zip(self.values, is_found, strict=True) if not seen]:
                texts = listed(value.text for value in idle)
                yield f"{self.option} {shown(self.text)}: no row has {texts}{_spelling(idle)}"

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


def _spelling(values: Sequence[RuleValue]) -> str:
    """It ends a message on values that no row has, if they look like a list or a pattern."""
    is_doubtful = any(not value.is_quoted and _LIST_SIGNS.search(value.text) for value in values)
    return (
        "; a list is written COL in A,B or COL not in A,B, and a prefix COL starts A" if is_doubtful else ""
    )


def _starting(table: Table, name: str, prefix: RuleValue) -> NDArray[np.bool_]:
    return table.where(name, lambda cell: label(cell).casefold().startswith(prefix.text.casefold()))


def _unquoted(column: str) -> str:
    column = label(column)
    return column[1:-1].replace("``", "`") if column.startswith("`") else RuleValue.parse(column).text
