"""Matrices as networks: an entry is the weight of the edge between its row and its column."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._model.matroids import Indices
from ..._model.wording import counted
from ..files.reading import check_count
from ..options import Note
from ..tables.arcs import undirected
from ..tables.cells import Cells, is_missing, label
from ..tables.table import BACKWARD, Network, Table

MATRIX_MARKET = "Matrix Market"
SPARSE_MATRIX = "sparse matrix"
"""With `MATRIX_MARKET`, the formats that can store several entries at one place."""
KEEPING_REPEATS = "--repeated keep makes parallel edges of them"

_ZERO = re.compile(r"[-+]?0+([.,]0*)?([eE][-+]?[0-9]+)?")
_NO_EDGE = ("inf", "+inf", "infinity", "x", "\N{INFINITY}", "\N{EN DASH}", "\N{EM DASH}")


def is_absent(cell: object) -> bool:
    return is_missing(cell) or label(cell).casefold() in _NO_EDGE


def is_zero(cell: object) -> bool:
    return bool(_ZERO.fullmatch(label(cell)))


def from_square(
    matrix: Cells, nodes: list[str], origin: str, locate: Callable[[int], str], note: Note
) -> Table:
    """The diagonal is passed over, and so is a triangle that mirrors the other or holds nothing but zeros.

    `locate` names a row of the matrix.
    """
    size = len(nodes)
    check_count(size * (size - 1) // 2, origin)
    u, v = np.triu_indices(size, 1)
    halves = Table(origin, "", {"upper": matrix[u, v], "lower": matrix[v, u]}, u, locate)
    present = {name: ~halves.where(name, is_absent) for name in halves.columns}
    filled = {name: (present[name] & ~halves.where(name, is_zero)).any() for name in halves.columns}
    upper, lower = present["upper"], present["lower"]
    is_symmetric = (upper == lower).all() and (matrix[u, v] == matrix[v, u])[upper].all()
    if not filled["upper"] and filled["lower"]:
        upper = np.zeros_like(upper)
    elif not filled["lower"] or is_symmetric:
        lower = np.zeros_like(lower)
    rows, columns = np.append(u[upper], v[lower]), np.append(v[upper], u[lower])
    table = from_entries(rows, columns, matrix[rows, columns], nodes, origin, "distance matrix", note)
    if zeros := int(table.where("weight", is_zero).sum()):
        note(
            f"{counted(zeros, 'zero')} in the matrix read as edges that weigh nothing; if 0 means no edge, "
            "pass --rows 'weight != 0'"
        )
    assert table.network
    network = table.network
    if is_symmetric:
        network = undirected(network)
    elif not upper.any():
        network = replace(
            network, ends=network.ends[:, ::-1].copy(), directions=np.full(len(table), BACKWARD)
        )
    return replace(
        table, network=network, locate=lambda row: f"{locate(rows[row])}, entry {nodes[columns[row]]!r}"
    )


def from_entries(
    rows: Indices, columns: Indices, weights: Cells, nodes: list[str], origin: str, kind: str, note: Note
) -> Table:
    """Entries are arcs, so that one and its mirror image become one link."""
    if diagonal := int((weights[rows == columns] != 0).sum()):
        note(f"{origin}: passed over {counted(diagonal, 'value')} on the diagonal")
    ends = np.column_stack([rows, columns]).astype(np.int64)[rows != columns]
    return Table(
        origin,
        kind,
        {"weight": weights[rows != columns]},
        np.arange(len(ends)),
        lambda row: f"{origin}, entry ({nodes[ends[row, 0]]}, {nodes[ends[row, 1]]})",
        Network(nodes, nodes, ends, np.ones(len(ends), dtype=np.bool_)),
        weight="weight",
    )
