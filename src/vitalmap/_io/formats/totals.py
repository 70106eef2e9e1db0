"""Rows of totals and subtotals, which are no elements. A supplier may be called Total, too."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.wording import counted, shown
from ..options import Note
from ..shell import command_line
from ..tables.cells import Cells, label
from ..tables.table import Table

_STEMS = ("tota", "sum", "gesamt", "ergebnis", "average", "count")
_PLAIN = "totals?|totale|totaal|sum|summe|summa|suma|gesamt|ergebnis"
_CERTAIN = (
    "(?:sub|sous|grand)[- ]?total[se]?|total g[eé]n[eé]ral|(?:zwischen|gesamt|teil)(?:summe|ergebnis)"
    "|grand (?:average|count)"
)
_STATISTICS = ("average", "count")
_WORD = "|".join([_CERTAIN, _PLAIN, *_STATISTICS])
_CAPTION = re.compile(rf"({_WORD})(?:[\s:-]+(?:for |of )?(.*))?|(.*?)[\s:-]+({_WORD}):?")
_NEAREST = 100
"""A total reaches across at most so many subtotals, unless it reaches to the end of the table. More
would find deeper totals, in time that grows with the square of their number."""
_ROUNDING = 1000
"""A total may be off by one part in this, as exported numbers are often rounded. A coarser match would take
more real rows for totals."""


class _Caption(NamedTuple):
    column: str
    evident: bool
    """Whether more than a word such as Total sets the row apart."""
    names_group: bool
    """Whether the rest of the caption is a value of its column, as in "bolt Total"."""


def names_total(text: str) -> bool:
    """Whether a heading is a word such as Total, alone or with others."""
    return bool(_CAPTION.fullmatch(text.casefold()))


def without_totals(table: Table, note: Note) -> Table:
    """A row is skipped if it calls itself a total and is one. An evident one that is none gets a note."""
    if len(table) < 3 or not (captions := _captions(table)):
        return table
    evident = [row for row, caption in captions.items() if caption.evident]
    plain = [row for row, caption in captions.items() if not caption.evident]
    # One row that says just Total may be a sum by chance; several, or the very last, hardly are.
    telling = [row for row in plain if row == len(table) - 1 or captions[row].names_group]
    totals = _adding_up(table, evident, plain) if len(plain) > 1 else None
    if totals is None or not totals.issuperset(plain):
        totals = _adding_up(table, evident, telling)
    if doubtful := sorted(set(evident) - totals):
        column = captions[doubtful[0]].column
        caption = label(table.columns[column][doubtful[0]])
        note(
            f"{table.place(doubtful[0])}: {shown(caption)} looks like a total but is no sum of the rows "
            f"beside it, so it is read like the others ({counted(len(doubtful), 'such row')}); "
            f"{command_line(['--rows', f'{quoted(column)} != {caption}'])} leaves it out"
        )
    if not totals:
        return table
    which = "the row of totals" if len(totals) == 1 else f"{len(totals):,} rows of totals, from this one on"
    note(f"{table.place(min(totals))}: skipped {which}")
    kept = table.select(np.setdiff1d(table.rows, list(totals)))
    # Row numbers name elements, and must be those of the table without its totals.
    return replace(kept, rows=np.arange(len(kept)), locate=kept.place)


def _captions(table: Table) -> dict[int, _Caption]:
    found: dict[int, tuple[str, str, str, bool]] = {}
    for name in filter(lambda name: _may_have_caption(table.columns[name]), table.columns):
        cells, codes = table.distinct(name)
        texts = [label(cell).casefold() for cell in cells]
        matches = {
            code: match
            for code, text in enumerate(texts)
            if len(text) < 200 and (match := _CAPTION.fullmatch(text))
        }
        values = set(texts) - {""}
        for row in np.flatnonzero(np.isin(codes, list(matches))).tolist():
            match = matches[codes[row]]
            word, rest = match[1] or match[4], match[2] or match[3] or ""
            if word not in _STATISTICS or rest in values:
                found.setdefault(row, (name, word, rest, rest in values and word not in _STATISTICS))
    if not found or len(found) == len(table):
        return {}
    # A total leaves blank what every other row fills in.
    rows, sparse = list(found), np.zeros(len(table), dtype=np.bool_)
    for name in table.columns:
        blanks = table.blanks(name, numeric=False)
        if blanks.sum() == blanks[rows].sum():
            sparse |= blanks
    # Beside "Gel", a lone "Gel Total" may be a product.
    captions, several = {}, len(set(found.values())) > 1
    for row, (name, word, rest, names_group) in sorted(found.items()):
        evident = bool(sparse[row] or re.fullmatch(_CERTAIN, word) or (names_group and several))
        if evident or names_group or not rest:
            captions[row] = _Caption(name, evident, names_group)
    return captions


def _may_have_caption(cells: Cells) -> bool:
    """A quick test that spares most columns the search."""
    try:
        text = " ".join(cells.tolist()).lower()
    except TypeError:
        text = " ".join(cell for cell in cells if isinstance(cell, str)).lower()
    return any(stem in text for stem in _STEMS)


def _adding_up(table: Table, evident: list[int], plain: list[int]) -> set[int]:
    """Those of these rows that hold, in some column, the sum of the other rows as far as another total.

    Evident ones may also head their rows, as in a pivot table, or sum a single row.
    """
    totals: set[int] = set()
    rows, doubtful = sorted([*evident, *plain]), set(plain)
    for values in _numeric_columns(table) if rows else ():
        parts = [value or ZERO for value in values]
        # A closing =SUM over the whole column counts the subtotals as well.
        if evident[-1:] == [len(table) - 1] and parts[-1] and _agree(sum(parts[:-1], ZERO), parts[-1]):
            totals.add(evident[-1])
        for row in rows:
            parts[row] = ZERO
        above = [ZERO, *itertools.accumulate(parts)]
        for at, row in enumerate(rows):
            total = values[row]
            if row in doubtful:
                limits = [limit for limit in (-1, *rows[at - 1 : at]) if row - limit > 2]
            else:
                limits = [-1, len(table) - 1, *rows[max(at - _NEAREST, 0) : at + _NEAREST]]
            sums = (above[max(row, limit) + 1] - above[min(row, limit) + 1] for limit in limits)
            if total and any(_agree(part, total) for part in sums):
                totals.add(row)
    return totals


def _agree(parts: mpq, total: mpq) -> bool:
    return abs(parts - total) * _ROUNDING <= abs(total)


def _numeric_columns(table: Table) -> Iterator[list[mpq | None]]:
    for name in table.columns:
        try:
            yield table.numbers(name).expand()
        except InputError:
            continue
