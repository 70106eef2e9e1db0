"""An amount as a sum of terms, where a node may have several rows in some of the tables that it uses.

In `t*(load + extra)`, with `load` from a table of customers and `extra` from one of nodes, `t*load` counts
for each customer, and `t*extra` only once.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from ..._errors import InputError
from .formula import Formula

ONCE = -1
"""The group of what has one value for each node: numbers, parameters, and columns without repeated nodes."""
_Steps: TypeAlias = list[Any]
"""A part of an expression, in postfix order."""


class _Operand(NamedTuple):
    steps: _Steps
    groups: frozenset[int]
    """Those of its columns, apart from `ONCE`."""
    terms: dict[int, _Steps] | None
    """By the group whose rows it counts for, each summand; None if the operand is no such sum."""

    @property
    def is_per_row(self) -> bool:
        return self.terms is not None and ONCE not in self.terms


def split(formula: Formula, groups: Mapping[str, int]) -> dict[int, Formula]:
    """By group of rows, the term that counts for each row. `groups` gives the group of each column."""
    assert formula.expression
    if set(groups.values()) <= {ONCE}:
        return {ONCE: formula}
    stack: list[_Operand] = []
    for step in formula.expression.steps:
        if step.kind == "sign":
            right, left = stack.pop(), stack.pop()
            stack.append(_combined(left, right, step))
        else:
            is_column = step.kind == "name" and step.text in formula.columns
            group = groups[formula.columns[step.text]] if is_column else ONCE
            stack.append(_Operand([step], frozenset({group} - {ONCE}), {group: [step]}))
    if (terms := stack.pop().terms) is None:
        raise InputError(
            f"{formula.expression.label}: a node has several rows, and it is not clear which of them a "
            "product pairs; multiply only columns of one table, or by a table with one row for each node"
        )
    found = {}
    for group, steps in terms.items():
        expression = replace(formula.expression, steps=steps)
        columns = {name: column for name, column in formula.columns.items() if name in expression.names}
        found[group] = replace(formula, expression=expression, columns=columns)
    return found


def _combined(left: _Operand, right: _Operand, sign: Any) -> _Operand:
    steps, groups = [*left.steps, *right.steps, sign], left.groups | right.groups
    terms: dict[int, _Steps] | None = None
    if sign.text in "+-":
        if left.terms is not None and right.terms is not None:
            zero = [sign._replace(kind="number", text="0")]
            terms = left.terms | {
                group: [*left.terms.get(group, zero), *term, sign] for group, term in right.terms.items()
            }
    elif not right.groups and left.terms is not None:
        terms = {group: [*term, *right.steps, sign] for group, term in left.terms.items()}
    elif not left.groups and right.terms is not None and sign.text == "*":
        terms = {group: [*left.steps, *term, sign] for group, term in right.terms.items()}
    elif len(groups) == 1 and (left.is_per_row or right.is_per_row or not left.groups):
        terms = dict.fromkeys(groups, steps)
    return _Operand(steps, groups, terms)
