"""The marks of a matrix that says who can fill which post."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from ...._errors import InputError
from ...._model.matroids import Mask
from ...._model.numbers import to_number
from ...._model.wording import listed, shown
from ...options import Note
from ...shell import command_line
from ...tables.cells import is_missing, label, node_key, truth
from ...tables.table import Table
from ..caveats import words

_TICKS = set("\N{CHECK MARK}\N{HEAVY CHECK MARK}\N{BALLOT BOX WITH CHECK}\N{WHITE HEAVY CHECK MARK}")
_TICKS |= set("\N{SQUARE ROOT}\N{BLACK CIRCLE}\N{BULLET}+*")
_CROSSES = set("x\N{MULTIPLICATION SIGN}\N{BALLOT X}\N{HEAVY BALLOT X}\N{BALLOT BOX WITH X}")
_CROSSES |= set("\N{MULTIPLICATION X}\N{HEAVY MULTIPLICATION X}")
_REFUSALS = set("\N{CROSS MARK}\N{BALLOT BOX}\N{EN DASH}\N{EM DASH}")
_POSTS = re.compile(r"(post|position|role|skill|qualification|job|task|shift|slot)s?|fills")


class _Sign(Enum):
    BLANK = auto()
    NO = auto()
    YES = auto()
    TICK = auto()
    CROSS = auto()
    """It means yes on a form, and no beside ticks."""
    SHARE = auto()
    """A number between 0 and 1."""
    LEVEL = auto()
    """Any other number."""
    WORD = auto()


def lists_posts(column: str) -> bool:
    """Whether a column is called `posts`, `skills` or the like."""
    return any(map(_POSTS.fullmatch, words(column)))


def holds_marks(table: Table, column: str) -> bool:
    """Whether a column has nothing but marks and blanks."""
    return all(_sign(cell) not in (_Sign.LEVEL, _Sign.WORD) for cell in table.distinct(column)[0])


def are_marks(table: Table, columns: Sequence[str]) -> bool:
    """Whether each of these columns stands for one post. Otherwise their cells name posts."""
    if len(columns) == 1:
        return _has_only_marks(table, columns[0])
    names = filled = 0
    for column in columns:
        signs = table.convert(column, lambda cell, _: _sign(cell)).expand()
        if _Sign.WORD not in signs and signs.count(_Sign.BLANK) < len(signs):
            return True
        names += signs.count(_Sign.WORD)
        filled += len(signs) - signs.count(_Sign.BLANK)
    return 2 * names < filled


def _has_only_marks(table: Table, column: str) -> bool:
    """Posts may be called x and y, or 0 and 1. A column of marks has one way to say yes."""
    signs = {node_key(cell).casefold(): _sign(cell) for cell in table.distinct(column)[0]}
    if not {_Sign.SHARE, _Sign.LEVEL, _Sign.WORD}.isdisjoint(signs.values()):
        return False
    if lists_posts(column) and signs.keys().isdisjoint(["yes", "true"]) and _Sign.TICK not in signs.values():
        return False
    yes = [text for text, sign in signs.items() if sign in (_Sign.YES, _Sign.TICK, _Sign.CROSS)]
    return _Sign.TICK in signs.values() or len({text[0] for text in yes}) == 1


def read_marks(table: Table, columns: Sequence[str], note: Note) -> list[Mask]:
    """For each column, the rows that are marked."""
    signs = [table.convert(column, lambda cell, _: _sign(cell)) for column in columns]
    found: dict[_Sign, str] = {}
    for column, (values, codes) in zip(columns, signs, strict=True):
        for code, (sign, cell) in enumerate(zip(values, table.distinct(column)[0], strict=True)):
            if sign in (_Sign.LEVEL, _Sign.WORD):
                place = f"{table.place(int(np.argmax(codes == code)))}, column {shown(column)}"
                raise InputError(f"{place}: {_doubt(cell, sign, spelled_columns(table, columns))}")
            found.setdefault(sign, label(cell))
    marks = _meaning_yes(found, spelled_columns(table, columns), note)
    if len(columns) == 1:
        note(
            f"--fills: column {shown(columns[0])} holds only marks, so it is read as the one post; if its "
            "cells name posts, end one of them in ';'"
        )
    return [np.array([sign in marks for sign in values])[codes] for values, codes in signs]


def _meaning_yes(found: dict[_Sign, str], columns: str, note: Note) -> set[_Sign]:
    """`found` has an example of each sign that occurs, and `columns` is the value of `--fills`."""
    marks = {_Sign.YES, _Sign.TICK, _Sign.CROSS, _Sign.SHARE}
    if _Sign.SHARE in found:
        note(
            f"--fills: any number above 0, such as {found[_Sign.SHARE]}, marks a post that the row can fill; "
            f"{_with_rule(columns, '= 1')} counts only the ones"
        )
    if _Sign.TICK in found and _Sign.CROSS in found:
        cross, tick = found[_Sign.CROSS], found[_Sign.TICK]
        is_yes = cross.casefold() == "x" and (_Sign.BLANK in found or _Sign.NO in found)
        if not is_yes:
            marks.remove(_Sign.CROSS)
        other_reading = f"= {tick}" if is_yes else f"in {tick},{cross}"
        note(
            f"--fills: beside {shown(tick)}, {shown(cross)} is read as {'yes' if is_yes else 'no'}; "
            f"for the opposite, give {_with_rule(columns, other_reading)}"
        )
    return marks


def _doubt(cell: object, sign: _Sign, columns: str) -> str:
    text = label(cell)
    if sign is _Sign.LEVEL:
        return (
            f"{text} is no mark; if the numbers are levels, say which count, as in "
            f"{_with_rule(columns, '>= 1')}; if they name posts, list them in one column, separated by ';'"
        )
    return (
        f"{shown(text)} is no mark such as {listed(['x', '1', 'yes', '0', 'no'])} or a blank; correct it, or "
        f"say which cells count, as in {_with_rule(columns, 'in x,' + text)}"
    )


def _with_rule(columns: str, rule: str) -> str:
    return command_line(["--fills", f"{columns} {rule}"])


def spelled_columns(table: Table, columns: Sequence[str]) -> str:
    """The columns as a value of `--fills`: a range if they are more than two and adjacent."""
    order = list(table.columns)
    is_range = len(columns) > 2 and order[order.index(columns[0]) :][: len(columns)] == list(columns)
    return f"{columns[0]}..{columns[-1]}" if is_range else ",".join(columns)


def _sign(cell: object) -> _Sign:
    text = label(cell).casefold().removesuffix("\N{VARIATION SELECTOR-16}")
    if is_missing(cell):
        return _Sign.BLANK
    if text in _TICKS:
        return _Sign.TICK
    if text in _CROSSES:
        return _Sign.CROSS
    if text in _REFUSALS:
        return _Sign.NO
    if (answer := truth(cell)) is not None:
        return _Sign.YES if answer else _Sign.NO
    try:
        number = to_number(text.replace(",", "."), "")
    except InputError:
        return _Sign.WORD
    if number in (0, 1):
        return _Sign.YES if number else _Sign.NO
    return _Sign.SHARE if 0 < number < 1 else _Sign.LEVEL
