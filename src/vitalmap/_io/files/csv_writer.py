"""CSV in which a spreadsheet finds numbers and text, and never a formula."""

import csv
import io
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from gmpy2 import mpq

from ..._model.numbers import exact_text
from .atomic import replacing

_FORMULA = re.compile(r"'*(?:\s*[-=+@\uff0b\uff0d\uff1d\uff20]|[\t\r])")
"""Leading apostrophes are part of the pattern, so that guarding can be undone."""
_NUMBER = re.compile(r"-?[0-9]+(?:/[0-9]+|(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")


def safe_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would take it for a formula."""
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def original_cell(text: str) -> str:
    """Undo `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write exact numbers exactly and None as a blank; with tabs if the name ends in .tsv."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if Path(path).suffix.lower() == ".tsv" else ",")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    with replacing(path) as stream:
        # Without the byte-order mark, Excel reads accents in the system's code page.
        stream.write(content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace"))


def _cell(value: object) -> str:
    if type(value) is str:
        return value if value[:1].isalnum() else safe_cell(value)
    if value is None or type(value) is int or (type(value) is float and value >= 0):
        return "" if value is None else str(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Rational):
        return exact_text(mpq(int(value.numerator), int(value.denominator)))
    return safe_cell(str(value))
