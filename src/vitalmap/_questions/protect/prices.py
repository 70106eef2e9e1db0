"""The prices of protection, from a column of the source, a table of their own, or a mapping."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from gmpy2 import mpq

from ..._errors import InputError
from ..._io.building.ids import positions_by_name
from ..._io.options import ModelOptions, Note, Number
from ..._io.read import make_problem
from ..._io.solved import Solved
from ..._io.sources import read_source
from ..._io.tables.cells import label
from ..._io.tables.table import Table
from ..._io.tables.validation import check_unique, not_negative
from ..._model.numbering import Position
from ..._model.problem import Problem
from ..._model.wording import counted, shown

Prices: TypeAlias = str | os.PathLike[str] | Mapping[Any, Number]

_OPTION = "--protection-cost"


def protection_prices(
    given: Prices, problem: Problem, source: object, model: ModelOptions, note: Note
) -> dict[Position, mpq]:
    """An element without a price cannot be protected."""
    if hasattr(given, "items"):
        named = {name: not_negative(price, f"{_OPTION}: {shown(name)}") for name, price in given.items()}
    elif not isinstance(given, str | os.PathLike):
        raise InputError(
            f"{_OPTION} needs a column, a file or a mapping of ids to prices, not {shown(given)}"
        )
    elif isinstance(given, os.PathLike) or os.path.isfile(given):
        named = _from_file(given, note)
    else:
        named = _from_column(given, problem, source, model)
    if not all(map(label, named)):
        raise InputError(f"{_OPTION}: a price has a blank id")
    found = zip(positions_by_name(list(named), problem, _OPTION, note), named.values(), strict=True)
    prices = {Position(e): price for positions, price in found for e in positions}
    if missing := sum(
        e not in prices for e, protected in enumerate(problem.risks.protected) if not protected
    ):
        note(
            f"no price of protection is given for {counted(missing, 'element')}, so no plan holds any of them"
        )
    return prices


def _from_file(path: str | os.PathLike[str], note: Note) -> dict[str, mpq]:
    table = read_source(path, ModelOptions(), note)
    if not isinstance(table, Table) or len(table.columns) != 2:
        raise InputError(f"{path}: {_OPTION} needs a table of two columns: the ids, then their prices")
    first, second = table.columns
    ids, prices = table.labels(first), table.numbers(second).expand()
    check_unique(ids, table.place)
    return {
        name: not_negative(price, f"{table.place(row)}, column {shown(second)}")
        for row, (name, price) in enumerate(zip(ids, prices, strict=True))
        if price is not None
    }


def _from_column(column: str, problem: Problem, source: object, model: ModelOptions) -> dict[str, mpq]:
    """Reading the source again with the column as its costs keeps every rule for rows, ids and numbers."""
    table = None if isinstance(source, Solved) else read_source(source, model, lambda _: None)
    if not isinstance(table, Table):
        raise InputError(
            f"{_OPTION}: there is no file {shown(column)}, and an instance or a result has no columns; "
            "give a table of ids and prices"
        )
    priced = make_problem(
        table, replace(model, cost=table.column(column, _OPTION)), lambda _: None, problem.budget
    )
    return dict(zip(priced.risks.names, priced.risks.costs, strict=True))
