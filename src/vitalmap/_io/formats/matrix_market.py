"""Matrix Market files. SciPy passes over some faults, so each line is checked before it reads them."""

import io
import math
import re
import warnings
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Indices, indices
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..files.reading import File, check_announced, check_count
from ..options import ModelOptions, Note
from ..tables.arcs import undirected
from ..tables.cells import Cells, cells_of
from ..tables.table import Table
from .matrices import KEEPING_REPEATS, MATRIX_MARKET, from_entries, from_square

_BANNER = re.compile(r"%%?matrixmarket matrix (coordinate|array) ([\w-]+) ([\w-]+)")
_WHOLE = r"[0-9]{1,18}"
_REAL = r"-?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?|inf|nan)"
_FIELDS = {"real": [_REAL], "double": [_REAL], "integer": ["-?" + _WHOLE], "pattern": []}
_FIELDS["unsigned-integer"] = [_WHOLE]
_PLUS = re.compile(r"(?<!\S)\+(?=[0-9.in])")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])(?:[dq](?=[-+]?[0-9])|(?=[-+][0-9]{3}\b))")
"""Fortran writes 1.0D+01, and drops the letter before an exponent of three digits."""


def read(file: File, options: ModelOptions, note: Note) -> Table:
    from scipy.io import mmread

    name = file.name
    text = file.text(options.encoding, note, remarks="(%.*)")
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
    place = [f"({_WHOLE})", f"({_WHOLE})"] if sparse else []
    entry = re.compile(" ".join(place + _FIELDS[field]))
    entries = []
    for line, content in body[1:]:
        match = entry.fullmatch(content) or entry.fullmatch(
            _FORTRAN_EXPONENT.sub("e", _PLUS.sub("", content))
        )
        if not match or not all(0 < int(index) <= size for index in match.groups()):
            raise InputError(
                f"{name}, line {line}: {shown(content)} is no {field} entry of a matrix of size {size}"
            )
        entries.append(match[0])
    # Read as a general matrix, a sparse symmetric one keeps the one triangle that the file holds.
    kinds = (
        banner[1],
        field.replace("double", "real").removeprefix("unsigned-"),
        "general" if sparse else symmetry,
    )
    head = "%%MatrixMarket matrix " + " ".join(kinds)
    with warnings.catch_warnings(action="ignore"):  # about the class of the result, which is about to change
        matrix = mmread(io.StringIO("\n".join([head, body[0][1], *entries, ""])))
    nodes = [str(node) for node in range(1, size + 1)]
    if not sparse:
        return from_square(matrix, nodes, name, lambda row: f"{name}, row {row + 1}", note)
    first, weights = np.arange(matrix.nnz), matrix.data
    places = matrix.row.astype(np.int64) * size + matrix.col
    if options.repeated != "keep" and len(np.unique(places)) < len(places):
        first, weights = _summed(places, weights)
        repeat = int(np.setdiff1d(np.arange(len(places)), first)[0])
        rule = "counted once" if field == "pattern" else "summed with the first, as SciPy and MATLAB do"
        note(
            f"{name}, line {body[repeat + 1][0]}: "
            f"{counted(len(places) - len(first), 'repeated value')} {rule}; {KEEPING_REPEATS}"
        )
        weights = matrix.data[first] if field == "pattern" else weights
    table = from_entries(matrix.row[first], matrix.col[first], weights, nodes, name, MATRIX_MARKET, note)
    assert table.network
    return replace(table, network=undirected(table.network)) if symmetry == "symmetric" else table


def _summed(places: Indices, weights: Cells) -> tuple[Indices, Cells]:
    """The first entry at each place, and the exact sum of all there."""
    entries: dict[int, list[int]] = {}
    for entry, place in enumerate(places.tolist()):
        entries.setdefault(place, []).append(entry)
    sums = (
        sum(to_number(part, "") for part in parts) if all(map(math.isfinite, parts)) else sum(parts)
        for parts in (weights[same].tolist() for same in entries.values())
    )
    return indices([same[0] for same in entries.values()]), cells_of(sums)


def _size(body: list[tuple[int, str]], name: str, sparse: bool, symmetry: str) -> int:
    count = 3 if sparse else 2
    if not body or not re.fullmatch(" ".join([_WHOLE] * count), body[0][1]):
        raise InputError(f"{name}: the line with the matrix's size is missing; is the file truncated?")
    size, columns, *entries = map(int, body[0][1].split())
    if size != columns or size < 2:
        raise InputError(
            f"{name}, line {body[0][0]}: a network needs a square matrix of two rows or more, "
            f"not {size} by {columns}"
        )
    check_count(size, name, "nodes")
    stored = size * size if symmetry == "general" else size * (size + 1) // 2
    check_announced(entries[0] if sparse else stored, len(body) - 1, "value", name)
    return size
