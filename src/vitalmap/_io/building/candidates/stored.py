"""Candidates for an instance or a result, under its own keys or in the columns that `convert` writes."""

import math
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ...._errors import InputError
from ...._model.exact import ZERO
from ...._model.expression import quoted
from ...._model.problem import Problem
from ...._model.risks import NodeRisks
from ...._model.sparse import entries_of, is_constant
from ...._model.wording import listed, shown, unknown
from ...options import ModelOptions, Note
from ...stored.members import RowReader
from ...tables.cells import Cells, cells_of, is_missing, is_unlimited
from ...tables.matching import find
from ...tables.table import Table
from ..elements import Elements, Ways
from ..followers.follower import FollowerBuilder
from ..followers.known import builder_of
from ..unlimited import limits
from .options import own_risk_columns

_BACK = "reverse_"
"""It opens the name of a quantity's value for the way back."""
_Terms: TypeAlias = dict[int, Any]
"""A constant under 0, and each parameter's coefficient under its number from 1."""


def like_instance(table: Table, problem: Problem, note: Note) -> tuple[Table, ModelOptions]:
    """The table gains a numeric column for each term of its quantities, and the options their formulas."""
    builder = builder_of(problem)
    options = builder.stored_options(problem, table) | _removals(table, problem, note)
    options["id"] = find("id", table.columns)
    options["fill"] = {name: 1 for name in ("cost", "quantity") if find(name, table.columns)}
    quantities = problem.follower.element_quantities
    if builder.can_be_directed and (column := find("one_way", table.columns)):
        options["one_way"] = f"{quoted(column)} = true"
    elif any(key.startswith(_BACK) for key in quantities):
        note("there is no column 'one_way', so each candidate carries both ways")
    for key, rows in quantities.items():
        is_unused = not find(key, table.columns) and all(row is None for row in entries_of(rows))
        if not key.startswith(_BACK) and not is_unused:
            table, options[key], used = _with_terms(table, key, problem, note)
            options["params"] = options.get("params", {}) | used
    return table, ModelOptions(**options)


def _removals(table: Table, problem: Problem, note: Note) -> dict[str, Any]:
    risks = problem.risks
    if isinstance(risks, NodeRisks):
        return {}
    cost, protected = find("cost", table.columns), find("protected", table.columns)
    if not cost and set(risks.costs) != {1}:
        note("there is no column 'cost', so removing one costs 1, or what the risk that takes it costs today")
    return {"cost": cost, "protected": protected, "lose_by": own_risk_columns(table, problem, note)}


def _with_terms(table: Table, key: str, problem: Problem, note: Note) -> tuple[Table, str, dict[str, Any]]:
    """The table with a column for each term of a quantity, the formula over those, and its parameters."""
    space = problem.space
    column = table.column(f"{key}#2" if key in space.names else key, "the source is an instance or a result")
    there = _terms(table, column, space.names)
    if None in there:
        raise InputError(f"{table.place(there.index(None))}: column {shown(column)} has no value")
    there = _with_coefficients(there, table, space.names, note)
    back = []
    if reverse := find(_BACK + key, table.columns):
        back = [own or usual for own, usual in zip(_terms(table, reverse, space.names), there, strict=True)]
    used = {space.names[index - 1]: index for index in sorted(set().union(*there, *back) - {0})}
    existing = entries_of(problem.follower.element_quantities[key])
    if not used and not all(row is None or is_constant(row) for row in existing):
        note(
            f"no candidate's {key} depends on a parameter; write it as an expression, or add columns per_NAME"
        )
    columns: dict[str, Cells] = {}
    for name, index in ({column: 0} | {f"{key} per {name}": index for name, index in used.items()}).items():
        columns[name] = cells_of(terms.get(index, ZERO) for terms in there)
        if back:
            columns[_BACK + name] = cells_of(terms.get(index, ZERO) for terms in back)
    products = [f"{quoted(name)}*{quoted(f'{key} per {name}')}" for name in used]
    ranges = {name: space.ranges[index - 1] for name, index in used.items()}
    return table.with_columns(columns), " + ".join([quoted(column), *products]), ranges


def _terms(table: Table, column: str, parameters: tuple[str, ...]) -> list[Any]:
    """Each cell as `_Terms`, or None for a blank."""
    if table.is_numeric(column):
        return [None if value is None else {0: value} for value in limits(table, column).expand()]
    reader = RowReader(parameters)

    def terms(cell: object, what: str) -> _Terms | None:
        if is_missing(cell):
            return None
        try:
            return {0: math.inf} if is_unlimited(cell) else {0: ZERO} | dict(reader.sparse(cell, column))
        except InputError as error:
            raise InputError(f"{what}: {error}") from None

    return table.convert(column, terms).expand()


def _with_coefficients(rows: list[_Terms], table: Table, names: tuple[str, ...], note: Note) -> list[_Terms]:
    """With the columns per_NAME added, or with the constant multiplied by the parameter in `factor`."""
    rows, numbers = list(map(dict, rows)), {name: index for index, name in enumerate(names, 1)}
    if names and (column := find("factor", table.columns)):
        for row, (terms, name) in enumerate(zip(rows, table.labels(column), strict=True)):
            if name and name not in numbers:
                raise InputError(f"{table.place(row)}: {unknown('parameter', name, names)}")
            if name and len(terms) > 1:
                raise InputError(f"{table.place(row)}: a factor can multiply only a number")
            if name:
                terms[numbers[name]] = terms.pop(0)
    for column in (name for name in table.columns if name.casefold().startswith("per_")):
        if (parameter := find(column[len("per_") :], names)) is None:
            note(f"column {shown(column)} is not used, as the parameters are {listed(names) or 'none'}")
            continue
        index = numbers[parameter]
        for terms, value in zip(rows, table.numbers(column).expand(), strict=True):
            terms[index] = terms.get(index, ZERO) + (value or ZERO)
    return rows


def with_ways_back(elements: Elements, builder: FollowerBuilder) -> Elements:
    """The links with the values for their way back that `like_instance` has put in the table, if any."""
    table, size = elements.table, len(elements.ids)
    if not builder.can_be_directed or not any(_BACK + name in table.columns for name in builder.columns):
        return elements
    both = {name: np.append(table.columns[name], table.columns[_BACK + name]) for name in builder.columns}
    table = table.select(np.tile(np.arange(size), 2)).with_columns(both)
    numbers = {name: builder.numbers(table, name) for name in both}
    rows = replace(
        elements,
        ids=[*elements.ids, *elements.ids],
        table=table,
        numbers=numbers,
        arcs=table,
        sides=(np.arange(len(table)),),
    )
    backs = elements.ways.backs if elements.ways else range(size)
    ways = Ways(rows, [None if back is None else size + link for link, back in enumerate(backs)])
    return replace(elements, ways=ways)
