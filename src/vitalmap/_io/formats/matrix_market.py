"""Matrix Market files. SciPy passes over some faults, so each line is checked before it reads them."""

import io
import re
import warnings

from ..._errors import InputError
from ..._model.wording import shown
from ..files import check_announced, check_count
from ..options import Note
from ..table import Table
from .matrices import from_entries, from_square

_BANNER = re.compile(r"%%?matrixmarket matrix (coordinate|array) (\w+) ([\w-]+)")
_WHOLE = r"[0-9]{1,18}"
_REAL = r"-?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?|inf|nan)"
_FIELDS = {"real": [_REAL], "double": [_REAL], "integer": ["-?" + _WHOLE], "pattern": []}


def read(text: str, name: str, note: Note) -> Table:
    from scipy.io import mmread

    lines = [
        (line, " ".join(words))
        for line, words in enumerate(map(str.split, text.lower().split("\n")), 1)
        if words
    ]
    if not (banner := _BANNER.fullmatch(lines[0][1])):
        raise InputError(
            f"{name}, line {lines[0][0]}: expected %%MatrixMarket matrix, a layout, a field and a symmetry"
        )
    sparse, field, symmetry = banner[1] == "coordinate", banner[2], banner[3]
    if field not in _FIELDS or symmetry not in ("general", "symmetric") or not (sparse or _FIELDS[field]):
        raise InputError(f"{name}: a {field} {symmetry} matrix holds no weights of edges")
    body = [(line, content) for line, content in lines if not content.startswith("%")]
    size = _size(body, name, sparse, symmetry)
    entry = re.compile(" ".join([f"({_WHOLE})"] * 2 * sparse + _FIELDS[field]))
    for line, content in body[1:]:
        if not (match := entry.fullmatch(content)) or not all(
            0 < int(index) <= size for index in match.groups()
        ):
            raise InputError(
                f"{name}, line {line}: {shown(content)} is no {field} entry of a matrix of size {size}"
            )
    # Read as a general matrix, a sparse symmetric one keeps the one triangle that the file holds.
    kinds = banner[1], field.replace("double", "real"), "general" if sparse else symmetry
    head = "%%MatrixMarket matrix " + " ".join(kinds)
    with warnings.catch_warnings(action="ignore"):  # about the class of the result, which is about to change
        matrix = mmread(io.StringIO("\n".join([head, *(content for _, content in body), ""])))
    nodes = [str(node) for node in range(1, size + 1)]
    if not sparse:
        return from_square(matrix, nodes, name, lambda row: f"{name}, row {row + 1}", note)
    return from_entries(matrix.row, matrix.col, matrix.data, nodes, name, "Matrix Market", note)


def _size(body: list[tuple[int, str]], name: str, sparse: bool, symmetry: str) -> int:
    if not body or not re.fullmatch(" ".join([_WHOLE] * (2 + sparse)), body[0][1]):
        raise InputError(f"{name}: the line with the matrix's size is missing; is the file truncated?")
    size, columns, *entries = map(int, body[0][1].split())
    if size != columns or size < 2:
        raise InputError(
            f"{name}, line {body[0][0]}: a network needs a square matrix of two rows or more, "
            f"not {size} by {columns}"
        )
    check_count(size, name, "nodes")
    announced = entries[0] if sparse else size * size if symmetry == "general" else size * (size + 1) // 2
    check_announced(announced, len(body) - 1, "value", name)
    return size
