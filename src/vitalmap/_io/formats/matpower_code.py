"""The statements of a MATPOWER case that convert columns of power, as from kW to MW.

Only one form is understood: whole columns times or over a known number, outside any condition or loop.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.expression import parameter_terms, parse_expression
from ..._model.numbers import exact_text, too_long
from ..files.reading import line_at

BRACKETS = r"\((?:[^()]|" * 4 + r"\([^()]*\)" + r")*+\)" * 4
"""Round brackets, with others nested in them."""
ASSIGNED = r"[ \t]*(?:\.?[-+*/^])?=(?!=)"

_POWERS = {
    "bus": {"PD": 3, "QD": 4, "GS": 5, "BS": 6},
    "gen": {"PG": 2, "QG": 3, "QMAX": 4, "QMIN": 5, "MBASE": 7, "PMAX": 9, "PMIN": 10},
    "branch": {"RATE_A": 6, "RATE_B": 7, "RATE_C": 8},
}
"""By matrix, MATPOWER's names for its columns of power, and their numbers from 1."""
_STATEMENT = re.compile(rf"(?:\.\.\.\n|\[[^\[\]]*+\]|\{{[^{{}}]*+\}}|{BRACKETS}|'[^'\n]*+'|[^;,\n])++")
_SLICE = re.compile(r"(?<![\w.])(\w+\.)?(bus|gen|branch) ?\( ?: ?,([^()]*)\)")
_OPENS = re.compile(r"(?:if|for|parfor|while|switch|try|do|unwind_protect)\b")
_CLOSES = re.compile(r"(?:end(?:if|for|parfor|while|switch|_try_catch|_unwind_protect)?|until)\b")
_TARGETS = re.compile(rf"(?<![\w.])([A-Za-z][\w.]*+|\[[^\[\]]*+\]) ?(?:{BRACKETS})?{ASSIGNED}")
_ATOM = r"[A-Za-z]\w*|[0-9.]+(?:[eE][-+]?[0-9]+)?"
_RAISED = re.compile(rf"(?<![\w.])({_ATOM}) ?\^ ?(?:(-?[0-9])|\((-?[0-9])\))(?![\w.])")
_LONGEST = 500
"""A longer statement is data, and is not parsed as arithmetic."""
_COLUMNS = "_columns"
"""Stands for the columns in an expression. No variable of MATLAB's can have this name."""


class Scaling(NamedTuple):
    factor: mpq
    line: int
    """The first line that contributes to the factor."""

    def described(self, name: str, column: str) -> str:
        return (
            f"{name}, line {self.line}: column {column!r} is multiplied by {exact_text(self.factor)}, "
            "as the file's code says"
        )


Scalings = dict[tuple[str, int], Scaling]
"""By matrix and column, counted from 0."""


def find_scalings(text: str, matrices: Mapping[str, re.Match[str]]) -> tuple[Scalings, str]:
    """The factors, and the text with blanks in place of the statements that gave them.

    `text` has no comments. `matrices` holds the opening of each matrix, with its struct as group 1.
    """
    scalings: Scalings = {}
    if not re.search(r"\(\s*:", text):
        return scalings, text
    variables = _Variables()
    depth = 0
    has_begun = False
    kept, position = [], 0
    for match in _STATEMENT.finditer(text):
        statement = " ".join(match[0][: 4 * _LONGEST].replace("...\n", " ").split())
        if re.search(r"\breturn\b", statement) or (has_begun and re.match(r"function\b", statement)):
            break
        has_begun = has_begun or bool(statement)
        depth += bool(_OPENS.match(statement)) - bool(_CLOSES.match(statement))
        is_plain = depth == 0 and len(match[0]) <= _LONGEST
        target = _SLICE.match(statement) if is_plain else None
        opening = matrices.get(target[2]) if target else None
        if not (target and opening and opening[1] == target[1] and opening.end() < match.start()):
            variables.follow(statement, is_certain=is_plain)
        elif (columns := variables.columns(target)) and (factor := variables.factor(target, columns)):
            for key in {(target[2], column - 1) for column in columns}:
                earlier = scalings.get(key, Scaling(ONE, line_at(text, match.start())))
                scalings[key] = earlier._replace(factor=earlier.factor * factor)
            kept += [text[position : match.start()], re.sub(r"[^\n]", " ", match[0])]
            position = match.end()
    return scalings, "".join(kept) + text[position:]


class _Variables:
    """The numbers that the code has named so far."""

    def __init__(self) -> None:
        self._values: dict[str, mpq | None] = {
            name: mpq(number) for columns in _POWERS.values() for name, number in columns.items()
        }

    def follow(self, statement: str, *, is_certain: bool) -> None:
        """Whatever a statement may set to something that is not understood becomes unknown."""
        if re.search(r"= ?idx_(?:bus|gen|brch)\b", statement):
            return
        plain = re.fullmatch(r"([A-Za-z][\w.]*) ?=(?!=)(.*)", statement) if is_certain else None
        value = self._number(plain[2]) if plain else None
        for target in _TARGETS.findall(statement):
            for name in re.findall(r"[\w.]+", target):
                fields = [known for known in self._values if known.startswith(f"{name}__")]
                self._values.update(dict.fromkeys([_flat(name), *fields]))
        if plain:
            self._values[_flat(plain[1])] = value

    def columns(self, target: re.Match[str]) -> list[int] | None:
        """The numbers of a slice's columns, if all are columns of power."""
        powers = set(_POWERS[target[2]].values())
        columns: list[int] = []
        for item in re.sub(r" ?: ?", ":", target[3]).strip(" []").replace(",", " ").split():
            limits = list(map(self._number, item.split(":")))
            numbers = [int(limit) for limit in limits if limit is not None and limit in powers]
            if len(numbers) < len(limits) or len(limits) > 2:
                return None
            columns += range(numbers[0], numbers[-1] + 1)
        return columns if powers.issuperset(columns) else None

    def factor(self, target: re.Match[str], columns: list[int]) -> mpq | None:
        """By what a statement that begins with this slice multiplies it, if that is a positive number."""
        assignment = re.fullmatch(r" ?(\.?[*/])?=(.*)", target.string[target.end() :])
        if assignment is None:
            return None

        def named(source: re.Match[str]) -> str:
            is_same = source.group(1, 2) == target.group(1, 2) and self.columns(source) == columns
            return _COLUMNS if is_same else source[0]

        operator, value = assignment[1], _SLICE.sub(named, assignment[2])
        terms = self._terms(f"{_COLUMNS} {operator} ({value})" if operator else value)
        if not terms or terms.get(0) or terms.get(1, 0) <= 0 or too_long(terms[1]):
            return None
        return terms[1]

    def _number(self, text: str) -> mpq | None:
        terms = self._terms(text)
        return terms[0] if terms and terms.keys() == {0} and not too_long(terms[0]) else None

    def _terms(self, text: str) -> dict[int, mpq] | None:
        """The constant under 0 and the factor of the columns under 1; None for anything but arithmetic."""
        text = _RAISED.sub(_product, _flat(re.sub(r"\.(?=[*/^])", "", text)))
        if not re.fullmatch(r"[-+*/(). \w]+", text, re.ASCII):
            return None
        try:
            expression = parse_expression(text, "the code")
            known = {n: {0: value} for n in expression.names if (value := self._values.get(n)) is not None}
            if not set(expression.names) <= {*known, _COLUMNS}:
                return None
            return expression.terms(known | parameter_terms([_COLUMNS]), str)
        except InputError:
            return None


def _flat(text: str) -> str:
    """With a field such as mpc.baseMVA as one name."""
    return re.sub(r"(?<=[A-Za-z])\.(?=[A-Za-z])", "__", text)


def _product(power: re.Match[str]) -> str:
    """A small whole power, written out."""
    exponent = int(power[2] or power[3])
    operator = "*" if exponent > 0 else "/"
    return f"({operator.join(['1', *[power[1]] * abs(exponent)])})"
