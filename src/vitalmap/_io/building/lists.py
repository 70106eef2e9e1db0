"""Costs, prices and protection by name: from a file, or from a mapping."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._model.problem import Problem
from ..._model.wording import counted, listed, shown
from ..options import ModelOptions, Note
from ..tables.cells import label, node_key, to_flag
from ..tables.table import Table
from ..tables.validation import check_unique, not_negative
from .ids import positions_by_name
from .list_files import ListFile, ListSubject


class Entry(NamedTuple):
    name: object
    value: Any
    place: Callable[[], str]


def with_lists(
    problem: Problem, cost: object, protected: object, options: ModelOptions, note: Note
) -> Problem:
    """What a list does not name keeps its cost, or its protection."""
    risks = problem.risks
    if cost is not None:
        costs = by_risk(amounts(cost, "--cost", ListSubject.of_risks(problem), options, note), problem, note)
        rest = [
            name for risk, name in enumerate(risks.names) if risk not in costs and not risks.protected[risk]
        ]
        if rest:
            usual = "1" if all(cost == 1 for cost in risks.costs) else "as it is"
            note(
                f"--cost does not list {counted(len(rest), risks.noun)}, "
                f"whose cost stays {usual}: {listed(rest)}"
            )
        risks = replace(risks, costs=[costs.get(risk, old) for risk, old in enumerate(risks.costs)])
    if protected is not None:
        table = ListFile(protected, "--protected", ListSubject.of_risks(problem), options, note).table()
        marks = by_risk(_marks(table), problem, note)
        risks = replace(risks, protected=[marks.get(risk, old) for risk, old in enumerate(risks.protected)])
    return replace(problem, risks=risks)


def amounts(given: Any, option: str, subject: ListSubject, options: ModelOptions, note: Note) -> list[Entry]:
    """Numbers of zero or more. A row with a blank gives none."""
    if hasattr(given, "items"):
        return [
            Entry(name, not_negative(value, f"{option}: {shown(name)}"), lambda: option)
            for name, value in given.items()
        ]
    return table_amounts(ListFile(given, option, subject, options, note).table())


def table_amounts(table: Table) -> list[Entry]:
    """As `amounts`, for a table of names and values."""
    column = list(table.columns)[1]
    entries = [entry for entry in _entries(table, table.numbers(column).expand()) if entry.value is not None]
    for entry in entries:
        if entry.value < 0:
            not_negative(entry.value, f"{entry.place()}, column {shown(column)}")
    return entries


def by_risk(entries: list[Entry], problem: Problem, note: Note) -> dict[int, Any]:
    known = set(problem.risks.names)
    for entry in entries:
        if not label(entry.name):
            raise InputError(f"{entry.place()}: a value has a blank id")
    names = [label(name) if label(name) in known else node_key(name) for name, _, _ in entries]
    found = positions_by_name(names, problem, lambda row: entries[row].place(), note)
    values: dict[int, Any] = {}
    for risks, entry in zip(found, entries, strict=True):
        for risk in risks:
            if values.setdefault(risk, entry.value) != entry.value:
                name = shown(problem.risks.names[risk])
                raise InputError(f"{entry.place()}: {name} was given another value under another name")
    return values


def _marks(table: Table) -> list[Entry]:
    """A plain list protects all that it names."""
    names, *values = table.columns
    if values:
        return _entries(table, table.convert(values[0], to_flag).expand())
    return [
        Entry(name, True, partial(table.place, row)) for row, name in enumerate(table.labels(names)) if name
    ]


def _entries(table: Table, values: list[Any]) -> list[Entry]:
    names = table.labels(next(iter(table.columns)))
    named = [row for row, name in enumerate(names) if name]
    check_unique([names[row] for row in named], lambda k: table.place(named[k]))
    return [Entry(names[row], value, partial(table.place, row)) for row, value in enumerate(values)]
