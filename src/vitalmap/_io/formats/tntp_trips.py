"""The trips files of the Transportation Networks collection."""

import itertools
import re
from decimal import Decimal

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.numbers import exact_text, to_number
from ..._model.wording import shown
from ..files.reading import check_count, line_at
from ..options import Note
from ..tables.cells import cells_of
from ..tables.table import Table

REMARKS = r"([~<].*)"
"""The comments and the metadata."""
_TOTAL = re.compile(r"<TOTAL OD FLOW>[ \t]*(\S+)", re.IGNORECASE)
_ORIGIN = re.compile(r"origin[ \t]*([^\s:;]+)", re.IGNORECASE)
_ENTRIES = re.compile(r"(?:[\s;]*+[^\s:;]++[ \t]*+:[ \t]*+[^\s:;]++(?![ \t]*+:))*+[\s;]*+")
_ROUNDING = 10**4
"""The trips may miss their total by one part in this, since each was rounded when it was written. A coarser
match would let more truncated files pass."""


def read(text: str, name: str, note: Note) -> Table:
    """A row for each entry `destination : amount`, with the origin of its block."""
    body = re.sub(r"[~<].*", "", text)
    blocks = list(_ORIGIN.finditer(body))
    if not blocks or body[: blocks[0].start()].strip():
        line = line_at(body, len(body) - len(body.lstrip()))
        raise InputError(f"{name}, line {line}: expected 'Origin' and a zone, with which the trips begin")
    words: list[str] = []
    sizes = []
    for block, end in zip(blocks, [*(block.start() for block in blocks[1:]), len(body)], strict=True):
        entries = _ENTRIES.match(body, block.end(), end)
        assert entries
        if entries.end() < end:
            fault = shown(body[entries.end() : end].partition("\n")[0].strip(), 30)
            raise InputError(
                f"{name}, line {line_at(body, entries.end())}: expected 'destination : amount;', "
                f"not {fault}; is the file truncated?"
            )
        own = entries[0].replace(":", " ").replace(";", " ").split()
        words += own
        sizes.append(len(own) // 2)
        check_count(len(words) // 2, name, "trips")

    def locate(row: int) -> str:
        colon = next(itertools.islice(re.finditer(":", body), row, None))
        return f"{name}, line {line_at(body, colon.start())}"

    origins = cells_of(block[1] for block in blocks).repeat(sizes)
    columns = {"origin": origins, "destination": cells_of(words[::2]), "amount": cells_of(words[1::2])}
    table = Table(name, "TNTP", columns, np.arange(len(origins)), locate)
    if total := _TOTAL.search(text):
        _check_total(table, total[1], f"{name}, line {line_at(text, total.start())}")
    return table


def _check_total(table: Table, text: str, place: str) -> None:
    """The total itself may be rounded to its last digit."""
    values, codes = table.numbers("amount")
    counts = np.bincount(codes, minlength=len(values)).tolist()
    if any(value is None or value < 0 for value in values):
        return  # The fault of that one amount is the better message, and comes when the trips are read.
    found, announced = sum(map(mpq.__mul__, values, counts), ZERO), to_number(text, place)
    exponent = Decimal(text).as_tuple().exponent if re.fullmatch(r"[0-9.]+([eE][-+]?[0-9]+)?", text) else 0
    if abs(found - announced) > announced / _ROUNDING + mpq(10) ** int(exponent) / 2:
        raise InputError(
            f"{place}: a total of {text} trips announced, {exact_text(found)} found; is the file truncated? "
            "If it was edited, correct or delete this line"
        )
