"""Which rows cannot be removed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.wording import counted
from ..tables.cells import label, to_cell, to_flag
from ..tables.table import Table


def marked_rows(table: Table, column: str | None) -> NDArray[np.bool_]:
    if column:
        return np.array(table.convert(column, to_flag).expand(), dtype=np.bool_)
    return np.zeros(len(table), dtype=np.bool_)


def row_mask(table: Table, given: Any) -> NDArray[np.bool_] | None:
    """By row of the source, a caller's own marks of protection. A Series is matched on its index."""
    is_name = isinstance(given, str) or (isinstance(given, tuple) and label(given) in table.columns)
    if is_name or not hasattr(given, "__len__"):
        return None
    if isinstance(given, Mapping | set | frozenset) or len(given) != len(table):
        raise InputError(
            f"protected= needs a column, or a mark for each of the {counted(len(table), 'row')} of "
            f"{table.origin}; for a list of ids there is --protected-ids"
        )
    marks = given.to_pylist() if hasattr(given, "to_pylist") else list(given)
    if (
        hasattr(given, "reindex")
        and table.keys is not None
        and (index := list(given.index)) != table.keys.tolist()
    ):
        by_key = dict(zip(index, marks, strict=True))
        if len(by_key) == len(table) and all(key in by_key for key in table.keys):
            marks = [by_key[key] for key in table.keys]
        elif index != list(range(len(table))) or table.ids is not None:
            raise InputError(f"protected=: the index of the marks is not that of {table.origin}")
    return np.array([to_flag(to_cell(mark), "protected=") for mark in marks], dtype=np.bool_)
