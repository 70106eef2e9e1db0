"""A table from named sequences, as libraries and callers hold them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, shown
from ..tables.cells import Cells, cells_of, label, to_cell
from ..tables.table import Table


def from_columns(items: Iterable[tuple[Any, Any]], origin: str, kind: str) -> Table:
    columns: dict[str, Cells] = {}
    size = 0
    for key, values in items:
        name, cells = label(key), _cells(values, f"{origin}: column {shown(key)}")
        if name in columns:
            raise InputError(f"{origin}: two columns are called {shown(name)}")
        if columns and len(cells) != size:
            raise InputError(f"{origin}: column {shown(name)} has {counted(len(cells), 'row')}, not {size:,}")
        columns[name], size = cells, len(cells)
    rows = np.arange(size)
    return Table(
        origin,
        kind,
        columns,
        rows,
        lambda row: f"{origin}, row {row}",
        notation="unknown",
        ids=rows,
        keys=rows.astype(object),
    )


def _cells(values: Any, what: str) -> Cells:
    scalar = isinstance(values, str | bytes | Mapping | set) or getattr(values, "ndim", 1) == 0
    if scalar or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a sequence with one value per element, not {shown(values)}")
    if hasattr(values, "to_wkb"):
        values = values.to_wkb()
    elif isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    elif hasattr(values, "columns"):
        values = np.asarray(values)
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iuf" and np.ndim(values) == 1:
        return np.asarray(values)
    cells = cells_of(values)
    if not set(map(type, cells)) <= {str, bytes, int, float, bool, type(None)}:
        cells = cells_of(map(to_cell, cells))
    if hasattr(values, "isna"):
        cells[np.asarray(values.isna())] = None
    return cells
