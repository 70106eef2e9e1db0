"""CSV and its relatives, with whichever separator the rows agree on."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ... import _limits
from ..._errors import InputError
from ..csv_writer import original_cell
from ..files import check_count
from ..options import Note
from ..table import Table
from .grid import find_table

_SEPARATORS = "\t;|,"
"""On a tie the earlier wins, since commas also occur within numbers and prose."""
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_GUARDED = re.compile(r"'\s*[-=+@\t\n\uff0b-\uff20]")
"""Most files with apostrophes have none that could guard a formula."""
_FENCE = re.compile(r"\A\s*?```\w*$|^```\s*\Z", re.MULTILINE)


def read(text: str, name: str, note: Note) -> Table:
    if "```" in text:
        text = _FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), text)
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:200_000])
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text)
    limit = csv.field_size_limit(_limits.FILE_BYTES)
    try:
        rows, lines = _rows(text, separator, name)
    finally:
        csv.field_size_limit(limit)
    if _GUARDED.search(text):
        rows = [list(map(original_cell, row)) for row in rows]
    table = find_table(rows, lines, name, "TSV" if separator == "\t" else "CSV", note, is_text=True)
    return replace(table, notation="continental") if separator == ";" else table


def _reader(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(sample: str) -> str:
    best = max(_SEPARATORS, key=lambda separator: _agreement(sample, separator))
    return best if _agreement(sample, best) else " " if _agreement(sample, " ") else ","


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


def _rows(text: str, separator: str, name: str) -> tuple[list[list[str]], list[int]]:
    """The rows that are not empty, and the line on which each begins."""
    rows, lines, line = [], [], 1
    reader = _reader(text, separator, strict=True)
    try:
        for row in reader:
            if "".join(row).strip():
                rows.append(row)
                lines.append(line)
                check_count(len(rows) - 1, name)
            line = reader.line_num + 1  # type: ignore[attr-defined]
    except csv.Error as error:
        cause = (
            "is never closed; is the file truncated?" if "end of data" in str(error) else "ends within a cell"
        )
        raise InputError(f"{name}, line {line}: a quotation {cause}") from None
    return rows, lines
