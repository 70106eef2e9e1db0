"""The value of an amount in rows that may hold `inf`, or nothing at all."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO, Affine
from ..._model.expression import Terms, parameter_terms
from ..._model.numbers import to_number
from ..._model.sparse import deficit, negated, to_dense
from ..options import Note
from ..tables.cells import cells_of, combinations, is_unlimited
from ..tables.table import Coded, Table
from .formula import Formula
from .variation import Variation

_MaybeInfinite: TypeAlias = Terms | float | None
"""A finite value, an infinite one, or none for want of a row."""


def finite(table: Table, name: str) -> Table:
    """With 1 standing in for `inf`, so that the column can be read as numbers."""
    if not (unlimited := table.where(name, is_unlimited)).any():
        return table
    cells = cells_of(table.columns[name])
    cells[unlimited] = 1
    return table.with_columns({name: cells})


def limits(table: Table, name: str) -> Coded:
    """A column's numbers, with `math.inf` where there is no limit."""
    values, codes = finite(table, name).numbers(name)
    unlimited = table.where(name, is_unlimited)
    if name in table.unlimited_at_zero:
        unlimited |= (values == 0)[codes]
    return Coded(cells_of([*values, math.inf]), np.where(unlimited, len(values), codes))


class Arithmetic:
    """`inf` times 0 is 0, and so is a number over `inf`. A product with a missing value is missing."""

    def __init__(self, formula: Formula, variation: Variation, note: Note) -> None:
        assert formula.expression
        self._formula, self._expression = formula, formula.expression
        self._variation = variation
        self._note = note
        self._may_vanish = False
        """Whether a factor of `inf` is 0 for some values of the parameters, but not for all."""

    def rows(
        self, size: int, numbers: Mapping[str, Coded], place: Callable[[int], str]
    ) -> list[Affine | None]:
        """As `Formula.rows`, with None for an unlimited amount."""
        numbers = {name: numbers[name] for name in self._formula.columns.values()}
        is_special = np.zeros(size, dtype=np.bool_)
        for values, codes in numbers.values():
            is_special |= np.array([value is None or isinstance(value, float) for value in values])[codes]
        found = np.full(size, None)
        if len(plain := np.flatnonzero(~is_special)):
            part = {name: column.select(plain) for name, column in numbers.items()}
            found[plain] = cells_of(self._formula.rows(len(plain), part, lambda row: place(int(plain[row]))))
        if len(special := np.flatnonzero(is_special)):
            examples, kinds = combinations([codes[special] for _, codes in numbers.values()], len(special))
            amounts = (self._row(numbers, row, place) for row in special[examples].tolist())
            found[special] = cells_of(amounts)[kinds]
        if self._may_vanish:
            self._note(
                f"{self._expression.label} multiplies inf by a factor that can be 0; "
                "it stays unlimited even there"
            )
        return found.tolist()

    def _row(self, numbers: Mapping[str, Coded], row: int, place: Callable[[int], str]) -> Affine | None:
        values: dict[str, _MaybeInfinite] = dict(parameter_terms(self._formula.parameters))
        for name, column in self._formula.columns.items():
            cell = numbers[column].values[numbers[column].codes[row]]
            values[name] = cell if cell is None or isinstance(cell, float) else {0: cell}
        stack: list[_MaybeInfinite] = []
        try:
            for step in self._expression.steps:
                if step.kind == "number":
                    stack.append({0: to_number(step.text, self._expression.label)})
                elif step.kind == "name":
                    stack.append(values[step.text])
                else:
                    right, left = stack.pop(), stack.pop()
                    stack.append(self._apply(step, left, right))
        except InputError as error:
            raise InputError(f"{place(row)}: {error}") from None
        if not isinstance(value := stack.pop(), float):
            return self._affine(value or {})
        if value < 0:
            raise InputError(f"{place(row)}: {self._formula.noun} must not be negative, but is -inf")
        return None

    def _apply(self, sign: Any, left: _MaybeInfinite, right: _MaybeInfinite) -> _MaybeInfinite:
        if (left is None or right is None) and (sign.text in "*/" or left is right):
            return None
        left, right = left or {0: ZERO}, right or {0: ZERO}
        if isinstance(left, dict) and isinstance(right, dict):
            operands = [sign._replace(kind="name", text=name) for name in ("left", "right")]
            return replace(self._expression, steps=[*operands, sign]).terms({"left": left, "right": right})
        if sign.text in "+-":
            first, second = (side if isinstance(side, float) else 0.0 for side in (left, right))
            if math.isnan(total := first + second if sign.text == "+" else first - second):
                raise InputError(f"{self._expression.label} is inf minus inf, which has no value")
            return total
        if sign.text == "/" and isinstance(right, float):
            if isinstance(left, float):
                raise InputError(f"{self._expression.label} is inf over inf, which has no value")
            return {0: ZERO}
        if direction := self._direction(left) * self._direction(right):
            return direction * math.inf
        if sign.text == "/":
            raise InputError(f"division by zero in {self._expression.label}")
        return {0: ZERO}

    def _direction(self, factor: Terms | float) -> int:
        """The sign that a factor has over all values of the parameters."""
        if isinstance(factor, float):
            return 1 if factor > 0 else -1
        space = self._variation.space
        (row,) = self._variation.rows(self._formula, [self._affine(factor)])
        is_negative, is_positive = bool(deficit(row, space)), bool(deficit(negated(row), space))
        if is_negative and is_positive:
            raise InputError(
                f"{self._expression.label} multiplies inf by a factor that changes its sign with the "
                "parameters; narrow them, or give a finite limit"
            )
        if is_positive and any(factor) and not self._may_vanish:
            self._may_vanish = space.least(to_dense(row, len(space.names))) == 0
        return int(is_positive) - int(is_negative)

    def _affine(self, terms: Terms) -> Affine:
        return tuple(terms.get(slot, ZERO) for slot in range(len(self._formula.parameters) + 1))
