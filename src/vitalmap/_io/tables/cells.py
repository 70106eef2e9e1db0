"""What one cell of a table means: a blank, a name, a mark, or a number in some country's notation."""

import contextlib
import itertools
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.matroids import Indices
from ..._model.numbers import to_number
from ..._model.wording import shown
from .money import Amount

Cells: TypeAlias = NDArray[Any]
"""A column: an array of numbers, or of hashable objects."""

UNSAVED = "(a formula with no saved value)"
"""Stands in a workbook's cell, so that using the cell is an error that names the cause."""

_ERROR = re.compile(r"#(?:N/A|N/D|NV|[A-Z]{3,12}(?:/0)?[!?])")
_MISSING = {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}
_YES = {"1", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "verdadero", "sí"}
_NO = {"0", "false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", *_MISSING}
_INVISIBLE = str.maketrans("\u00a0", " ", "\0\u200b\ufeff")
_SPACERS = " '\u00a0\u2009\u202f\u2019"
_AMBIGUOUS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[-+\u2212]?(?=[{mark}]?[0-9])(?:[1-9][0-9]{{0,2}}(?:[{other}{_SPACERS}][0-9]{{3}})+|[0-9]*)"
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
    return value is None or isinstance(value, str | bytes | numbers.Number | np.bool_)


def distinct(cells: Cells) -> tuple[list[Any], Indices]:
    """The different values of a column, and each cell's code: its index among them."""
    if cells.dtype != object:
        values, codes = np.unique(cells, return_inverse=True)
        # Widening a short float would change the decimal that it prints as.
        return list(values) if cells.dtype in (np.float16, np.float32) else values.tolist(), codes
    keys = cells.tolist()
    if len(set(map(type, keys))) > 1:  # or else True would pass for 1
        keys = [(type(cell), cell) for cell in keys]
    known: dict[object, int] = {}
    first = np.fromiter(map(known.setdefault, keys, itertools.count()), np.int64, len(keys))
    is_first = first == np.arange(len(keys))
    return cells[is_first].tolist(), (is_first.cumsum() - 1)[first]


def combinations(columns: Sequence[Indices], size: int) -> tuple[Indices, Indices]:
    """A row for each combination of codes that occurs, and the index of each row's among them."""
    examples, codes = np.zeros(1, dtype=np.int64), np.zeros(size, dtype=np.int64)
    for column in columns:
        keys = codes * (column.max() + 1) + column
        _, examples, codes = np.unique(keys, return_index=True, return_inverse=True)
    return examples, codes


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


def labels_of(cells: list[Any]) -> list[str]:
    """The `label` of each, at once if all are plain text."""
    with contextlib.suppress(TypeError):
        if (text := "".join(cells)).isascii() and "\0" not in text:
            return list(map(str.strip, cells))
    return list(map(label, cells))


def node_key(cell: object) -> str:
    """Like `label`, but 7.0 is node 7, as after a column has passed through floating point."""
    text = label(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def node_keys(texts: list[str]) -> list[str]:
    """The `node_key` of labels that each stand for a different node, unless two would then meet."""
    keys = list(map(node_key, texts))
    return keys if len(set(keys)) == len(set(texts)) else texts


def is_nameless(text: str) -> bool:
    """Whether a label is blank, or what a spreadsheet shows in place of a value, such as #N/A."""
    return not text or (text[0] in "#(" and (text == UNSAVED or bool(_ERROR.fullmatch(text))))


def is_missing(cell: object) -> bool:
    """Whether the cell stands for no value where a number is due."""
    if isinstance(cell, str):
        return not cell[:1].isdigit() and label(cell).casefold() in _MISSING
    return cell is None or cell != cell


def is_unlimited(cell: object) -> bool:
    return label(cell).casefold().removeprefix("+") in ("inf", "infinity")


def truth(cell: object) -> bool | None:
    """What a cell that is not blank says, if it says yes or no."""
    word = node_key(cell).casefold()
    if word in _YES:
        return True
    return False if word in _NO and word not in _MISSING else None


def to_flag(cell: object, what: str) -> bool:
    word = node_key(cell).casefold()
    if word not in _YES and word not in _NO:
        raise InputError(f"{what}: {shown(cell)} is neither true nor false (or yes, no, 1, 0, x, blank)")
    return word in _YES


def _digits(text: str) -> str:
    return label(text.digits if isinstance(text, Amount) else text)


def marks(cell: object) -> str:
    """The decimal marks under which a text is a number: ".", ",", both or none."""
    text = _digits(cell) if isinstance(cell, str) else ""
    if text.isdigit() and text.isascii():
        return ".,"
    return "".join(mark for mark, form in _WRITTEN.items() if form.fullmatch(text))


def ambiguous_mark(cell: object) -> str | None:
    """The sign in a text such as 1,234, which may be a decimal mark or set off thousands."""
    match = _AMBIGUOUS.fullmatch(_digits(cell)) if isinstance(cell, str) else None
    return match[1] if match else None


def written_number(cell: object, mark: str, what: str) -> mpq:
    """A number with this decimal mark, and perhaps with its thousands set off."""
    if isinstance(cell, str):
        text = _digits(cell)
        if text.replace(mark, "", 1).isdigit():
            return to_number(text.replace(",", "."), what)
        if _WRITTEN[mark].fullmatch(text):
            return to_number(text.translate(_TO_PLAIN[mark]), what)
        if marks(text):
            raise InputError(f"{what}: {shown(text)} does not fit the column's decimal mark {mark!r}")
    return to_number(cell, what)
