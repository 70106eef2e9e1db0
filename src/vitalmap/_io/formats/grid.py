"""The table within a sheet of cells, which may also hold a title, empty rows and a row of totals."""

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted
from ..cells import cells_of, label
from ..options import Note
from ..table import Table, by_line, looks_numeric

Row = Sequence[Any]

_SAMPLE = 60
_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt"}


def find_table(
    rows: Sequence[Row], lines: Sequence[int], origin: str, kind: str, note: Note, *, is_text: bool
) -> Table:
    """`rows` are the rows that are not empty. A workbook's may end early; in text that means damage."""
    if not rows:
        raise InputError(f"{origin}: there is no table")
    top = _header_row(rows[:_SAMPLE])
    locate = by_line(origin, lines, "line" if is_text else "row")
    header = [label(cell) for cell in rows[top]]
    if all(looks_numeric(name) for name in header if name):
        raise InputError(f"{locate(top)}: expected a header with the names of the columns, not numbers")
    if top + 1 == len(rows):
        raise InputError(f"{locate(top)}: there are no rows below the header")
    if top:
        note(f"{locate(top)} is the header; skipped {counted(top, 'row')} above it")
    width = len(header) if is_text else max(map(len, rows))
    least = _length(header) if is_text else 0
    body = [
        row if len(row) == width else _fitted(row, least, width, locate(number))
        for number, row in enumerate(rows[top + 1 :], top + 1)
    ]
    names = _names(header + [""] * (width - len(header)))
    columns = {
        name or f"column {number}": cells_of(cells)
        for number, (name, cells) in enumerate(zip(names, zip(*body, strict=True), strict=True), 1)
        if name or any(map(label, cells))
    }
    table = Table(
        origin, kind, columns, np.arange(len(body)), lambda row: locate(top + 1 + row), notation="unknown"
    )
    if _ends_in_totals(table):
        note(f"{table.place(len(table) - 1)}: skipped the row of totals")
        return table.select(table.rows[:-1])
    return table


def _length(row: Row) -> int:
    """Up to the last cell with something in it."""
    return max((number for number, cell in enumerate(row, 1) if label(cell)), default=0)


def _header_row(rows: Sequence[Row]) -> int:
    """The first row that is as full as the data, give or take a nameless index column."""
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


def _fitted(row: Row, least: int, width: int, place: str) -> Row:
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


def _ends_in_totals(table: Table) -> bool:
    """Whether the last row calls itself a total and is one; a supplier may be called Total, too."""
    words = (label(cells[-1]).casefold().rstrip(":") for cells in table.columns.values())
    if len(table) < 3 or _TOTALS.isdisjoint(words):
        return False
    for name in table.columns:
        try:
            *parts, total = table.numbers(name).expand()
        except InputError:
            continue
        if total and abs(sum(filter(None, parts)) - total) * 1000 <= abs(total):
            return True
    return False
