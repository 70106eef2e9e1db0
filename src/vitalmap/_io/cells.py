"""What one cell of a table means: a blank, a name, a mark, or a number in some country's notation."""

import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from .._errors import InputError
from .._model.matroids import Indices
from .._model.numbers import to_number
from .._model.wording import shown

Cells: TypeAlias = NDArray[Any]
"""A column: an array of numbers, or of hashable objects."""

_MISSING = {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}
_YES = {"1", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "verdadero", "sí"}
_NO = {"0", "false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", *_MISSING}
_INVISIBLE = str.maketrans("\u00a0", " ", "\0\u200b\ufeff")
_SPACERS = " '\u00a0\u2009\u202f\u2019"
_AMBIGUOUS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[-+\u2212]?(?:[1-9][0-9]{{0,2}}(?:[{other}{_SPACERS}][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {".": str.maketrans("", "", "," + _SPACERS), ",": str.maketrans(",", ".", "." + _SPACERS)}


def cells_of(values: Iterable[object]) -> Cells:
    return np.fromiter(values, dtype=object)


def to_cell(value: object) -> object:
    """Any object in a hashable form; a flat sequence becomes a tuple."""
    if _is_scalar(value):
        return value
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return tuple(value) if all(map(_is_scalar, value)) else shown(value, 200)
    return str(value)


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, str | numbers.Number | np.bool_)


def distinct(cells: Cells) -> tuple[list[Any], Indices]:
    """The different values of a column, and each cell's code: its index among them."""
    if cells.dtype != object:
        values, codes = np.unique(cells, return_inverse=True)
        # Widening a short float would change the decimal that it prints as.
        return list(values) if cells.dtype in (np.float16, np.float32) else values.tolist(), codes
    keys = cells.tolist()
    mixed = len(set(map(type, keys))) > 1
    if mixed:  # or else True would pass for 1
        keys = [(type(cell), cell) for cell in keys]
    known = {key: code for code, key in enumerate(dict.fromkeys(keys))}
    codes = np.fromiter(map(known.__getitem__, keys), np.int64, len(keys))
    return [key[1] for key in known] if mixed else list(known), codes


def label(cell: object) -> str:
    """The cell as a name: trimmed, with accents composed. A blank is the empty string."""
    if isinstance(cell, str):
        if cell.isascii():
            return cell.replace("\0", "").strip()
        visible = cell.encode(errors="replace").decode().translate(_INVISIBLE)
        return unicodedata.normalize("NFC", visible).strip()
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if isinstance(cell, int):
        return str(mpz(cell))
    if isinstance(cell, float | np.floating | Decimal):
        return "" if cell != cell else str(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def node_key(cell: object) -> str:
    """Like `label`, but 7.0 is node 7, as after a column has passed through floating point."""
    text = label(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def is_missing(cell: object) -> bool:
    """Whether the cell stands for no value where a number is due."""
    if isinstance(cell, str):
        return not cell[:1].isdigit() and label(cell).casefold() in _MISSING
    return cell is None or cell != cell


def to_flag(cell: object, what: str) -> bool:
    word = node_key(cell).casefold()
    if word not in _YES and word not in _NO:
        raise InputError(f"{what}: {shown(cell)} is neither true nor false (or yes, no, 1, 0, x, blank)")
    return word in _YES


def marks(cell: object) -> str:
    """The decimal marks under which a text is a number: ".", ",", both or none."""
    text = label(cell) if isinstance(cell, str) else ""
    return "".join(mark for mark, form in _WRITTEN.items() if text.strip("+-.,") and form.fullmatch(text))


def ambiguous_mark(cell: object) -> str | None:
    """The sign in a text such as 1,234, which may be a decimal mark or set off thousands."""
    match = _AMBIGUOUS.fullmatch(label(cell)) if isinstance(cell, str) else None
    return match[1] if match else None


def written_number(cell: object, mark: str, what: str) -> mpq:
    """A number with this decimal mark, and perhaps with its thousands set off."""
    if isinstance(cell, str):
        text = label(cell)
        if text.replace(mark, "", 1).isdigit():
            return to_number(text.replace(",", "."), what)
        if _WRITTEN[mark].fullmatch(text) and text.strip("+-.,"):
            return to_number(text.translate(_TO_PLAIN[mark]), what)
        if marks(text):
            raise InputError(f"{what}: {shown(text)} does not fit the column's decimal mark {mark!r}")
    return to_number(cell, what)
