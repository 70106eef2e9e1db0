"""Arithmetic over numbers and names that is affine in the parameters. Nothing here runs as Python."""

from __future__ import annotations

import itertools
import operator
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from .. import _limits
from .._errors import InputError
from .exact import ONE, ZERO, Affine, negate, subtract
from .numbers import TOO_LONG, to_number
from .wording import shown, unknown

Terms: TypeAlias = dict[int, Any]
"""The constant under 0 and the coefficient of parameter k under k + 1: an `mpq`, or an array of them."""

_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{_NAME})|`(?P<quoted>(?:[^`]|``)++)`|(?P<sign>[<>=]=|\*\*|\S)"
)
_IN_RULE = r"""`[^`]*`|(?<=[\s=<>,(\[])(?:'[^']*'|"[^"]*")(?=\s*[,)\]])|[^\[\]]"""
"""Backticks protect a bracket in a column's name, and quotes one in a value. O'Brien opens no quotation."""
_RULE_OR_TOKEN = re.compile(rf"(?P<rule>\[(?:{_IN_RULE}|\[(?:{_IN_RULE})*+\])*+\])|{_TOKEN.pattern}")
_SPELLINGS = {
    "==": "=",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DOT OPERATOR}": "*",
    "\N{DIVISION SIGN}": "/",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{LESS-THAN OR SLANTED EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{GREATER-THAN OR SLANTED EQUAL TO}": ">=",
}
_HINTS = {
    "<": "the polytope is closed, so write <=",
    ">": "the polytope is closed, so write >=",
    "^": "only + - * / are allowed",
    "**": "only + - * / are allowed",
    ",": "the decimal mark is a point",
    "`": "the closing backtick is missing",
}
_RULE_HINTS = {
    **dict.fromkeys(["=", "<", "<=", ">", ">=", "!"], "a rule goes in square brackets, as in [kv >= 220]*km"),
    "[": "the closing square bracket is missing",
}


class _Token(NamedTuple):
    kind: Literal["number", "name", "rule", "sign", "end"]
    text: str
    start: int


@dataclass(frozen=True)
class Expression:
    """Steps in postfix order, so that a long sum needs no recursion."""

    label: str
    """How messages refer to the expression."""
    steps: Sequence[_Token]
    rules: Collection[str] = ()
    """The names that are rules in square brackets, such as "[kv >= 220]"."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(step.text for step in self.steps if step.kind == "name"))

    def terms(self, values: Mapping[str, Terms], place: Callable[[int], str] = str) -> Terms:
        """The value, given that of every name. `place` names a row of the arrays."""
        stack: list[Terms] = []
        for kind, text, _ in self.steps:
            if kind == "number":
                stack.append({0: to_number(text, self.label)})
            elif kind == "name":
                stack.append(values[text])
            else:
                right, left = stack.pop(), stack.pop()
                stack.append(self._apply(text, left, right, place))
        return stack.pop()

    def affine(self, parameters: Sequence[str]) -> Affine:
        """The value of an expression over parameters alone."""
        for name in self.names:
            if name not in parameters:
                raise InputError(f"{self.label}: {unknown('parameter', name, parameters)}")
        terms = self.terms(parameter_terms(parameters))
        return tuple(terms.get(slot, ZERO) for slot in range(len(parameters) + 1))

    def _apply(self, sign: str, left: Terms, right: Terms, place: Callable[[int], str]) -> Terms:
        if sign in "+-":
            combine = operator.add if sign == "+" else operator.sub
            return left | {slot: combine(left.get(slot, ZERO), value) for slot, value in right.items()}
        if sign == "*" and any(right):
            left, right = right, left
        if any(right):
            fault = "multiplies two parameters" if sign == "*" else "divides by a parameter"
            raise InputError(f"{self.label} is not affine in the parameters: it {fault}")
        factor = right[0] if sign == "*" else self._inverse(right[0], place)
        return {slot: self._checked(value * factor) for slot, value in left.items()}

    def _inverse(self, divisor: Any, place: Callable[[int], str]) -> Any:
        try:
            return ONE / divisor
        except ZeroDivisionError:
            row = f"{place(divisor.tolist().index(ZERO))}: " if isinstance(divisor, np.ndarray) else ""
            raise InputError(f"{row}division by zero in {self.label}") from None

    def _checked(self, product: Any) -> Any:
        """Stop a chain of products that would fill the memory; an array is judged by its first entry."""
        sample: mpq = product[0] if isinstance(product, np.ndarray) else product
        if max(sample.numerator.num_digits(), sample.denominator.num_digits()) > 10 * _limits.NUMBER_DIGITS:
            raise InputError(f"{self.label}: {TOO_LONG}")
        return product


def parameter_terms(parameters: Sequence[str]) -> dict[str, Terms]:
    return {name: {slot: ONE} for slot, name in enumerate(parameters, 1)}


def quoted(name: str) -> str:
    """`name` as an expression must spell it."""
    return name if re.fullmatch(_NAME, name) else "`" + name.replace("`", "``") + "`"


def parse_expression(text: str, what: str = "the weight", *, has_rules: bool = False) -> Expression:
    """If the expression is over columns, it `has_rules`: whatever is in square brackets is then one name."""
    parser = _ExpressionParser(text, what, _RULE_OR_TOKEN if has_rules else _TOKEN)
    expression = parser.expression()
    parser.finish()
    return expression


def parse_constraint(text: str, names: Sequence[str]) -> list[Affine]:
    """The half-spaces of a comparison, or of a chain of comparisons, over the parameters `names`."""
    parser = _ExpressionParser(text, "the constraint")
    sides, signs = [parser.expression()], []
    while sign := parser.take("<=", ">=", "="):
        signs.append(sign.text)
        sides.append(parser.expression())
    parser.finish()
    if not signs:
        raise InputError(f"{parser.label} needs one of <=, >= and =")
    halfspaces = []
    for relation, (left, right) in zip(
        signs, itertools.pairwise(side.affine(names) for side in sides), strict=True
    ):
        if relation != ">=":
            halfspaces.append(subtract(right, left))
        if relation != "<=":
            halfspaces.append(negate(subtract(right, left)))
    return halfspaces


def _tokens(text: str, pattern: re.Pattern[str]) -> list[_Token]:
    tokens = []
    for match in pattern.finditer(text):
        if match.lastgroup == "rule":
            tokens.append(_Token("rule", match[0], match.start()))
        elif match["number"]:
            tokens.append(_Token("number", match[0], match.start()))
        elif match["sign"]:
            tokens.append(_Token("sign", _SPELLINGS.get(match[0], match[0]), match.start()))
        else:
            tokens.append(_Token("name", match["name"] or match["quoted"].replace("``", "`"), match.start()))
    return [*tokens, _Token("end", "", len(text))]


class _ExpressionParser:
    """Recursive descent; only brackets recurse."""

    def __init__(self, text: str, what: str, pattern: re.Pattern[str] = _TOKEN) -> None:
        if not isinstance(text, str):
            raise InputError(f"{what} must be text, not {shown(text)}")
        self.label = f"{what} {shown(text, 120)}"
        self._ahead = _tokens(unicodedata.normalize("NFC", text), pattern)[::-1]
        self._rules = {token.text for token in self._ahead if token.kind == "rule"}
        self._hints = _HINTS if pattern is _TOKEN else _HINTS | _RULE_HINTS
        self._steps: list[_Token] = []

    def expression(self) -> Expression:
        self._steps = []
        self._sum(0)
        return Expression(self.label, self._steps, self._rules)

    def take(self, *signs: str) -> _Token | None:
        token = self._ahead[-1]
        return self._ahead.pop() if token.kind == "sign" and token.text in signs else None

    def finish(self) -> None:
        if self._ahead[-1].kind != "end":
            raise self._unexpected("an operator")

    def _sum(self, depth: int) -> None:
        if depth > _limits.EXPRESSION_DEPTH:
            raise InputError(f"{self.label}: brackets may nest at most {_limits.EXPRESSION_DEPTH} deep")
        self._product(depth)
        while sign := self.take("+", "-"):
            self._product(depth)
            self._steps.append(sign)

    def _product(self, depth: int) -> None:
        self._factor(depth)
        while sign := self.take("*", "/"):
            self._factor(depth)
            self._steps.append(sign)

    def _factor(self, depth: int) -> None:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.text == "-"
        if self.take("("):
            self._sum(depth + 1)
            if not self.take(")"):
                raise self._unexpected("an operator or ')'")
        elif self._ahead[-1].kind in ("number", "name"):
            self._steps.append(self._ahead.pop())
        elif self._ahead[-1].kind == "rule":
            self._steps.append(self._ahead.pop()._replace(kind="name"))
        else:
            raise self._unexpected("a number, a name or '('")
        if negative:
            self._steps += [_Token("number", "-1", 0), _Token("sign", "*", 0)]

    def _unexpected(self, wanted: str) -> InputError:
        kind, text, start = self._ahead[-1]
        if kind == "end":
            return InputError(f"{self.label} ends where {wanted} should follow")
        hint = self._hints.get(text) if kind == "sign" else None
        if kind != "sign" or text == "(":
            hint = "write * for a product, and backticks around a name with spaces or signs"
        found = f"{self.label}: expected {wanted} at character {start + 1}, not {shown(text)}"
        return InputError(f"{found}; {hint}" if hint else found)
