"""The weight or an amount of each row, from an expression over columns or from a blend of columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Number

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO, Affine
from ..._model.expression import Expression, parameter_terms, parse_expression, quoted
from ..._model.numbers import TOO_LONG, exact_text, to_number, too_long
from ..._model.space import Space
from ..._model.wording import listed, shown, unknown
from ..options import ModelOptions, Note
from ..tables.cells import cells_of, combinations, label
from ..tables.matching import find, folded
from ..tables.table import Coded, Table, looks_numeric
from .naming import ENDS_IN_ID, is_money
from .rules import RowRule, is_rule

_COUNTS = re.compile(r"(?:min|order)?(?:qty|quantity)|count|(?:in)?stock|pieces|pcs|units|moq|packsize")
_IDENTIFIERS = ("id", "key", "index", "name", "label", "node", "column1", "osmid", "fid", "objectid")


@dataclass(frozen=True)
class Formula:
    parameters: Sequence[str]
    columns: dict[str, str]
    """For each name that stands for a column, the table's spelling of it."""
    expression: Expression | None
    """None for a blend, in which each parameter's coefficient is the column of its name."""
    text: str
    noun: str = "the weight"
    rules: Mapping[str, RowRule] = field(default_factory=dict)
    """By its text with the brackets, each rule. It is among the `columns`, as one of ones and zeros."""

    @classmethod
    def blend(cls, table: Table, names: Sequence[str], options: ModelOptions) -> Formula:
        options.refuse(["weight"], "--blend already gives the weight")
        columns = {name: table.column(name, "--blend") for name in names}
        if not names or len(set(columns.values())) < len(names):
            raise InputError(f"--blend needs different columns, not {listed(names) or 'none'}")
        for name in given_ranges(options):
            if name not in names:
                raise InputError(
                    f"with --blend, --param can only narrow a share: {unknown('share', name, names)}"
                )
        return cls(names, columns, None, "a blend of " + ", ".join(map(quoted, names)))

    @classmethod
    def parse(
        cls,
        origin: str,
        known: Collection[str],
        given: object,
        options: ModelOptions,
        *,
        noun: str = "the weight",
        kind: str = "column",
        is_alone: bool = False,
    ) -> Formula:
        """`known` are the columns. A formula that `is_alone` has all the problem's parameters; any other
        has only those that it uses.
        """
        text = given if isinstance(given, str) else exact_text(to_number(given, noun))
        is_column = not looks_numeric(text) and text.casefold() in map(str.casefold, known)
        expression = parse_expression(quoted(text) if is_column else text, noun, has_rules=True)
        ranges, used = given_ranges(options), set(expression.names)
        parameters = [name for name in ranges if is_alone or name in used]
        for name in parameters:
            if name in known:
                raise InputError(f"{origin}: parameter {shown(name)} has the name of a column; rename it")
        columns, rules = {}, {}
        for name in expression.names:
            if name in expression.rules:
                rules[name] = _parse_rule(name, known, kind, origin, noun)
                columns[name] = name
            elif name not in ranges:
                if (column := find(name, known)) is None:
                    cause = unknown(f"{kind} or parameter", name, [*known, *ranges])
                    if kind == "node column" and not known:
                        cause += "; --nodes FILE gives the nodes columns"
                    raise InputError(f"{origin}: {expression.label}: {cause}")
                columns[name] = column
        return cls(parameters, columns, expression, text.strip(), noun, rules)

    def source(self, column: str) -> str:
        """The table's column behind one of the `columns`."""
        return self.rules[column].column if column in self.rules else column

    def space(self, options: ModelOptions, note: Note) -> Space:
        """The space of a problem that has no other parameters than this formula's."""
        ranges = given_ranges(options)
        if self.expression is None:
            constraints = [" + ".join(map(quoted, self.parameters)) + " = 1", *options.constraints]
            constraints += [f"0 <= {quoted(name)} <= 1" for name in ranges]
            return Space.build(dict.fromkeys(self.parameters, (0, 1)) | ranges, constraints)
        space, used = Space.build(ranges, options.constraints), set(self.expression.names)
        if idle := [name for name in space.names if name not in used]:
            note(f"the weight does not depend on parameter {listed(idle)}")
        return space

    def rows(self, size: int, numbers: Mapping[str, Coded], place: Callable[[int], str]) -> list[Affine]:
        """Evaluate once for each combination of cells that occurs."""
        examples, codes = combinations([numbers[name].codes for name in self.columns.values()], size)
        arrays = {name: numbers[c].values[numbers[c].codes[examples]] for name, c in self.columns.items()}
        if self.expression:
            values = parameter_terms(self.parameters) | {name: {0: array} for name, array in arrays.items()}
            terms = self.expression.terms(values, lambda example: place(examples[example]))
        else:
            terms = dict(enumerate(arrays.values(), 1))
        slots = [terms.get(slot, ZERO) for slot in range(len(self.parameters) + 1)]
        lists = [slot.tolist() if isinstance(slot, np.ndarray) else [slot] * len(examples) for slot in slots]
        rows = cells_of(zip(*lists, strict=True))
        if self.expression and len(self.expression.steps) > 1:  # a column's own numbers were checked
            for example, row in zip(examples.tolist(), rows, strict=True):
                if any(map(too_long, row)):
                    raise InputError(f"{place(example)}: {self.noun} is too long: {TOO_LONG}")
        return rows[codes].tolist()


def _parse_rule(bracketed: str, known: Collection[str], kind: str, origin: str, noun: str) -> RowRule:
    """The rule, with the table's spelling of its column."""
    text = bracketed[1:-1]
    if not is_rule(text) and not RowRule.in_words(text, ""):
        raise InputError(
            f"{origin}: in {noun}, square brackets hold a rule such as [kv >= 220], not {shown(text)}; "
            "backticks quote the name of a column"
        )
    way_out = "give each rule its own square brackets; their product is 1 where a row meets them all"
    rule = RowRule.parse(text, f"in {noun}, the rule", way_out)
    if (column := find(rule.column, known)) is None:
        raise InputError(f"{origin}: {rule.option} {shown(text)}: {unknown(kind, rule.column, known)}")
    return replace(rule, column=column)


def given_ranges(options: ModelOptions) -> dict[str, object]:
    """One value fixes a parameter."""
    return {
        label(name): (ends, ends) if isinstance(ends, str | Number) else ends
        for name, ends in (options.params or {}).items()
    }


def weight_candidates(table: Table, taken: Collection[str]) -> list[str]:
    """The numeric columns among which the weight has to be chosen.

    A single column of plain numbers goes before those written as money, unless it counts what they price.
    """
    names = free_numbers(table, taken)
    plain = [name for name in names if not is_money(table, name)]
    return plain if len(plain) == 1 and not _COUNTS.fullmatch(folded(plain[0])) else names


def free_numbers(table: Table, taken: Collection[str]) -> list[str]:
    """Numeric columns without another role.

    A stray word must not hide a column, or another would be guessed in its place. A number as a name
    suggests that the header is missing.
    """
    return [
        name
        for name in table.columns
        if name not in taken
        and name not in table.reserved
        and folded(name) not in _IDENTIFIERS
        and not ENDS_IN_ID.search(name)
        and not looks_numeric(name)
        and table.is_numeric(name, mostly=True)
    ]
