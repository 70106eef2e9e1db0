"""Trips as Python holds them: in a mapping, a list, a matrix or a data frame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._model.wording import shown
from ...formats.objects import as_table, is_square
from ...options import Note, is_record
from ...tables.cells import cells_of
from ...tables.table import Table
from .columns import IsNode, trip_table
from .layouts import trips_of_table

_ORIGIN = "the trips"


def trips_of_object(given: Any, is_node: IsNode, note: Note) -> Table:
    if hasattr(given, "tocoo"):
        entries = given.tocoo()
        return _of_entries([entries.row, entries.col, entries.data], max(given.shape), is_node)
    if hasattr(given, "to_numpy") and hasattr(given, "axes") and _is_unlabelled(given):
        given = given.to_numpy(dtype=object)
    elif isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        given = [(origin, *entry) for origin, row in given.items() for entry in row.items()]
    elif is_record(given) or (hasattr(given, "items") and getattr(given, "ndim", 0) == 1):
        given = [(*pair, amount) if isinstance(pair, tuple) else pair for pair, amount in given.items()]
    if isinstance(given, list) and given and all(isinstance(r, list) and len(r) == len(given) for r in given):
        given = np.array(list(map(cells_of, given)))
    if isinstance(given, np.ndarray) and given.ndim == 2:
        if is_square(given):
            entries = [*np.indices(given.shape).reshape(2, -1), np.asarray(given).ravel()]
            return _of_entries(entries, len(given), is_node)
        note("the trips are read as a row for each: its origin, its destination and perhaps its amount")
        given = given.tolist()
    if (table := as_table(given, _ORIGIN)) is not None:
        return trips_of_table(table, is_node, note) if len(table) else trip_table([[], []], _ORIGIN)
    if not isinstance(given, Sequence):
        raise InputError(f"--trips must be a path, a table, a mapping or a matrix, not {shown(given)}")
    return _of_rows(given)


def _is_unlabelled(frame: Any) -> bool:
    return len(frame.axes) == 2 and all(list(axis) == list(range(len(axis))) for axis in frame.axes)


def _of_entries(columns: list[Any], size: int, is_node: IsNode) -> Table:
    """Rows and columns stand for the nodes 0, 1, 2 and so on, as they do in a network's matrix."""
    if (strange := next((node for node in range(size) if not is_node(str(node))), None)) is not None:
        raise InputError(
            f"--trips: a matrix without labels is for nodes that count from 0, but there is no node "
            f"{strange}; give a data frame with the nodes as its index and its columns"
        )
    return trip_table(columns, _ORIGIN)


def _of_rows(rows: Sequence[Any]) -> Table:
    """A pair of nodes alone is one trip."""
    for row in rows:
        if not isinstance(row, list | tuple) or len(row) not in (2, 3):
            raise InputError(f"--trips: expected an origin, a destination and an amount, not {shown(row)}")
    return trip_table([[(*row, 1)[column] for row in rows] for column in range(3)], _ORIGIN)
