"""The table within a sheet of cells, which may also hold a title, empty rows and a row of totals."""

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted
from ..options import Note
from ..tables.cells import Cells, cells_of, is_missing, label
from ..tables.money import to_amount
from ..tables.table import Table, looks_numeric
from .bare import GridRow, Locate, bare_table
from .totals import without_totals

_SAMPLE = 60
"""The header is sought among so many rows, whose second half shows how full the data are. More would allow
longer titles, and take longer on wide sheets."""
_UNIT = r"(?:[kmcgµ]?(?:m|wh?|var?|v|a|s|ohms?|Ω|g|t|f|hz|l|bps|bit)"
_UNIT += r"|h|hrs?|min|sec|mi|ft|in|p\.?u\.?|deg|eur|usd)"
_UNITS = re.compile(
    rf"-*|[%$€£°]|[(\[].*[)\]]|(?:{_UNIT}|[$€£])(?:/{_UNIT})?|(?:int|float)[0-9]*|integer|double|str|string|text|bool"
    "|miles|met(?:er|re)s|feet|hours|minutes|days|years|mph|id|name",
    re.IGNORECASE,
)


class CellGrid(NamedTuple):
    """The cells of a text or a sheet, before any is taken for a heading."""

    rows: Sequence[GridRow]
    """Those that are not empty. A workbook's may end early; in text that means damage."""
    locate: Locate
    origin: str
    kind: str
    is_text: bool
    notation: Literal["unknown", "continental"] = "unknown"


def find_table(grid: CellGrid, note: Note, *, has_header: bool) -> Table:
    rows, locate, origin, kind, is_text, notation = grid
    if not len(rows):
        raise InputError(f"{origin}: there is no table")
    top = header_row(rows)
    start = min(top, _titles(rows))
    if (
        not has_header
        and (table := bare_table(rows[start:], lambda row: locate(start + row), origin, note)) is not None
    ):
        if start:
            note(f"{locate(start)} is the first of the table; skipped {counted(start, 'row')} above it")
        return replace(table, notation=notation, typed=not is_text)
    is_numbered = has_header and _numbers_matrix(rows[start])
    top = start if is_numbered else top
    header = [label(cell) for cell in rows[top]]
    if all(looks_numeric(name) for name in header if name) and not is_numbered:
        raise InputError(f"{locate(top)}: expected a header with the names of the columns, not numbers")
    if top + 1 == len(rows):
        raise InputError(f"{locate(top)}: there are no rows below the header")
    if top:
        note(f"{locate(top)} is the header; skipped {counted(top, 'row')} above it")
    width = len(header) if is_text else max(map(len, rows))
    least = _length(header) if is_text else 0
    if _gives_units(rows[top + 1 : top + _SAMPLE]):
        note(f"{locate(top + 1)}: skipped the row of units")
        top += 1
    body = rows[top + 1 :]
    if not isinstance(body, np.ndarray) and set(map(len, body)) != {width}:
        body = [_fitted(row, least, width, locate(number)) for number, row in enumerate(body, top + 1)]
    cells = np.asarray(body, dtype=object).T if is_text else map(cells_of, zip(*body, strict=True))
    names = _names(header + [""] * (width - len(header)))
    columns = {
        name or f"column {number}": _with_amounts(column)
        for number, (name, column) in enumerate(zip(names, cells, strict=True), 1)
        if name or any(map(label, column))
    }
    table = Table(
        origin,
        kind,
        columns,
        np.arange(len(body)),
        lambda row: locate(top + 1 + row),
        notation="unknown",
        typed=not is_text,
    )
    return replace(without_totals(table, note), notation=notation)


def _numbers_matrix(row: GridRow) -> bool:
    """Whether the row has a blank corner and then different numbers, as pandas heads a matrix."""
    corner, *names = map(label, row)
    return not corner and len(set(names)) == len(names) > 1 and all(map(str.isdigit, names))


def _with_amounts(cells: Cells) -> Cells:
    """The column with texts such as $10.00 marked as numbers. A long one is judged by a sample."""
    if not any(map(to_amount, cells[:: len(cells) // 500 + 1])):
        return cells
    return cells_of(to_amount(cell) or cell for cell in cells)


def _length(row: GridRow) -> int:
    """Up to the last cell with something in it."""
    return max((number for number, cell in enumerate(row, 1) if label(cell)), default=0)


def header_row(rows: Sequence[GridRow]) -> int:
    """The first row that is as full as the data, give or take a nameless index column."""
    rows = rows[:_SAMPLE]
    filled = [[cell for cell in row if label(cell)] for row in rows]
    usual = statistics.median_high(map(len, filled[len(rows) // 2 :]))
    top = next(number for number, cells in enumerate(filled) if len(cells) >= usual)
    above = filled[top - 1] if top else []
    # A row with numbers below one of words alone is data, under a header that leaves some columns nameless.
    if (
        2 * len(above) >= usual
        and any(map(looks_numeric, filled[top]))
        and not any(map(looks_numeric, above))
    ):
        return top - 1
    return top


def _titles(rows: Sequence[GridRow]) -> int:
    """How many of the first rows hold one text each."""
    alone = (_length(row) == 1 and not looks_numeric(row[0]) for row in rows[:_SAMPLE])
    return next((number for number, is_title in enumerate(alone) if not is_title), 0)


def _gives_units(rows: Sequence[GridRow]) -> bool:
    """Whether the first of these rows has words above numbers: known units, or any if the rest is blank."""
    words = ["" if is_missing(cell) else label(cell) for cell in rows[0]]
    numeric = [all(k < len(row) and looks_numeric(row[k]) for row in rows[1:4]) for k in range(len(words))]
    if len(rows) < 2 or any(map(looks_numeric, words)) or not any(itertools.compress(words, numeric)):
        return False
    names = [
        k for k, is_number in enumerate(numeric) if not is_number and k < len(rows[1]) and label(rows[1][k])
    ]
    return all(map(_UNITS.fullmatch, words)) or (bool(names) and not any(words[k] for k in names))


def _fitted(row: GridRow, least: int, width: int, place: str) -> GridRow:
    if len(row) < least or _length(row) > width:
        cause = (
            "is the file truncated?" if len(row) < least else "a cell with the separator in it needs quotes"
        )
        raise InputError(f"{place}: {counted(len(row), 'cell')} under a header of {least}; {cause}")
    return [*row[:width], *[""] * (width - len(row))]


def _names(header: list[str]) -> list[str]:
    """A repeated name goes to none of its columns, so that using it is an error."""
    header = [" ".join(name.split()) for name in header]
    counts = Counter(header)
    return [
        f"{name} (column {number})" if name and counts[name] > 1 else name
        for number, name in enumerate(header, 1)
    ]
