"""CSV and its relatives, with whichever separator the rows agree on."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ... import _limits
from ..._errors import InputError
from ..files.csv_writer import original_cell
from ..files.reading import check_count
from ..options import Note
from ..tables.cells import cells_of
from ..tables.table import Table, by_line
from .grid import CellGrid, find_table

_SEPARATORS = "\t;|,"
"""On a tie the earlier wins, since commas also occur within numbers and prose."""
_SAMPLE = 200_000
"""The separator and the quotes are guessed from so many characters. Rows that hold geometry are long, and
each candidate takes a pass."""
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_GUARDED = re.compile(r"'\s*[-=+@\t\n\uff0b-\uff20]")
"""Most files with apostrophes have none that could guard a formula."""
_COMMENTS = re.compile(r"\A(?:[#%].*\n)+")
_NUMBERS = re.compile(r"[-+0-9.eE \t\n]+")
_FENCE = re.compile(r"\A\s*?```\w*$|^```\s*\Z", re.MULTILINE)


def read(text: str, name: str, note: Note, has_header: bool) -> Table:
    return find_table(read_grid(text, name), note, has_header=has_header)


def read_grid(text: str, name: str) -> CellGrid:
    if "```" in text:
        text = _FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), text)
    if declared := _DECLARATION.match(text):
        separator = declared[1]
        text = text[declared.end() - 1 :]
    else:
        separator = _separator(text[:_SAMPLE])
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text)
    limit = csv.field_size_limit(_limits.FILE_BYTES)
    try:
        rows, lines = _plain_rows(text, separator) or _rows(
            text, separator, _quote(text[:_SAMPLE], separator), name
        )
    finally:
        csv.field_size_limit(limit)
    if "'" in text and _GUARDED.search(text):
        rows = [list(map(original_cell, row)) for row in rows]
    grid = CellGrid(rows, by_line(name, lines), name, "TSV" if separator == "\t" else "CSV", is_text=True)
    return grid._replace(notation="continental") if separator == ";" else grid


def _reader(text: str, separator: str, quote: str = '"', *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=strict
    )


def _separator(sample: str) -> str:
    if _NUMBERS.fullmatch(body := _COMMENTS.sub("", sample)):
        return "\t" if "\t" in body else " " if " " in body.strip() else ","
    best = max(_SEPARATORS, key=lambda separator: _agreement(sample, separator))
    if _agreement(sample, best):
        return best
    return " " if _agreement(sample, " ") else ","


def _quote(sample: str, separator: str) -> str:
    """An apostrophe, if only that makes the rows as long as the first; databases export geometry so."""
    if separator + "'" not in sample:
        return '"'

    def even_rows(quote: str) -> int:
        try:
            widths = list(map(len, itertools.islice(_reader(sample, separator, quote, strict=True), 30)))
        except csv.Error:
            return 0
        return widths.count(widths[0])

    return max("\"'", key=even_rows)


def _agreement(sample: str, separator: str) -> int:
    """How many of the first rows have the usual number of cells, if that is more than one."""
    widths: Counter[int] = Counter()
    try:
        rows = (row for row in _reader(sample, separator, strict=False) if "".join(row).strip())
        for row in itertools.islice(rows, 60):
            widths[len(row)] += 1
    except csv.Error:
        pass
    count = max((count for width, count in widths.items() if width > 1), default=0)
    return count if 3 * count >= widths[1] and (separator != " " or count > widths[1]) else 0


def _plain_rows(text: str, separator: str) -> tuple[Any, Sequence[int]] | None:
    """As `_rows`, but an array, and much sooner; only if nothing is quoted, padded, empty or uneven."""
    text = text.rstrip("\n")
    if (
        separator == " "
        or not separator.isascii()
        or any(sign in text for sign in ('"', separator + "'", separator + " "))
    ):
        return None
    first_line = text.partition("\n")[0]
    if not first_line.replace(separator, "").strip() or re.search(rf"\n[\s{re.escape(separator)}]", text):
        return None
    if (count := text.count("\n") + 1) > _limits.ELEMENTS:
        return None
    signs = np.frombuffer(text.encode(errors="replace") + b"\n", dtype=np.uint8)
    breaks = signs[(signs == ord("\n")) | (signs == ord(separator))] == ord("\n")
    if len(breaks) % count or not breaks.reshape(count, -1)[:, -1].all():
        return None
    return cells_of(text.replace("\n", separator).split(separator)).reshape(count, -1), range(1, count + 1)


def _rows(text: str, separator: str, quote: str, name: str) -> tuple[list[list[str]], list[int]]:
    """The rows that are not empty, and the line on which each begins."""
    rows, lines = [], []
    line = 1
    most = _limits.ELEMENTS + 1
    reader = _reader(text, separator, quote, strict=True)
    try:
        for row in reader:
            if "".join(row).strip():
                rows.append(row)
                lines.append(line)
                if len(rows) > most:
                    check_count(len(rows) - 1, name)
            line = reader.line_num + 1  # type: ignore[attr-defined]
    except csv.Error as error:
        cause = (
            "is never closed; is the file truncated?" if "end of data" in str(error) else "ends within a cell"
        )
        raise InputError(f"{name}, line {line}: a quotation {cause}") from None
    return rows, lines
