"""The range, the blanks and the stray words of each column, as `inspect` lists them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ZERO, Affine
from ..._model.followers.follower import Quantities
from ..._model.matroids import Indices
from ..._model.sparse import entries_of, is_many, to_dense
from ..._model.wording import listed, shown
from ..options import Note
from ..tables.cells import is_missing, label
from ..tables.table import Table, looks_numeric


@dataclass(frozen=True)
class Column:
    name: str
    numeric: bool
    blanks: int
    minimum: mpq | None = None
    maximum: mpq | None = None
    strays: str = ""
    """The words among its numbers."""


def table_column(table: Table, name: str, links: Indices, note: Note) -> Column:
    """`links` holds the rows of each element, which is blank if any of them is."""

    def blanks(*, numeric: bool) -> int:
        return int(table.blanks(name, numeric=numeric)[links].any(axis=1).sum())

    if table.is_numeric(name, mostly=True):
        try:
            low, high = extremes(table, name)
        except InputError as error:
            note(str(error))
        else:
            words = strays(table, name)
            examples = listed(word[:20] for word in words[:2])
            if len(words) > 2:
                examples += ", ..."
            return Column(name, True, blanks(numeric=True), low, high, examples)
    return Column(name, False, blanks(numeric=False))


def strays(table: Table, name: str) -> list[str]:
    """The different cells of a column that are neither numbers nor blank."""
    cells = table.columns[name]
    different = table.distinct(name)[0] if cells.dtype == object else np.unique(cells[np.isinf(cells)])
    return [label(cell) for cell in different if not is_missing(cell) and not looks_numeric(cell)]


def extremes(table: Table, name: str) -> tuple[mpq, mpq]:
    """The least and the greatest number in a column that has some."""
    cells = table.columns[name]
    if cells.dtype == object:
        rows = np.flatnonzero(table.where(name, looks_numeric))
    elif len(rows := np.flatnonzero(np.isfinite(cells))):  # only the extremes need to be made exact
        rows = rows[[cells[rows].argmin(), cells[rows].argmax()]]
    if not len(rows):
        raise InputError(f"{table.origin}: column {shown(name)} has no finite number")
    values = (table if len(rows) == len(table) > 2 else table.select(rows)).numbers(name).values
    return min(values), max(values)


def quantity_columns(quantities: Quantities, parameters: Sequence[str]) -> list[Column]:
    """The constants and the coefficients of a follower's data."""
    return [column for name, rows in quantities.items() for column in _coefficients(name, rows, parameters)]


def _coefficients(name: str, rows: Sequence[Affine | None], parameters: Sequence[str]) -> list[Column]:
    """An unlimited amount counts as a blank. Many parameters share one line."""
    entries = entries_of(rows)
    if not (limited := [row for row in entries if row is not None]):
        return []
    values: list[Sequence[mpq]]
    if is_many(len(parameters)):
        names = [name, "per parameter"]
        slopes = [entry for row in limited for index, entry in row if index]
        values = [[row[0][1] if row and not row[0][0] else ZERO for row in limited], slopes or [ZERO]]
    else:
        names = [name, *(f"per {parameter}" for parameter in parameters)]
        values = list(zip(*(to_dense(row, len(parameters)) for row in set(limited)), strict=True))
    blanks = len(entries) - len(limited)
    return [
        Column(name, True, blanks, min(cells), max(cells)) for name, cells in zip(names, values, strict=True)
    ]
