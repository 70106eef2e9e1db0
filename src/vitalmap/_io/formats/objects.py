"""Python objects as tables. NetworkX and pandas are recognised by their shape and never imported."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, shown
from ..cells import Cells, cells_of, label, to_cell
from ..options import Note
from ..table import Table
from .graph import Edge, Node, graph_table


def is_graph(source: object) -> bool:
    return all(hasattr(source, name) for name in ("is_directed", "nodes", "edges"))


def is_frame(source: object) -> bool:
    return all(hasattr(source, name) for name in ("columns", "index", "items"))


def from_graph(graph: Any, note: Note) -> Table:
    directed = graph.is_directed()
    nodes = [Node(key, f"the graph, node {shown(key)}", data) for key, data in graph.nodes(data=True)]
    edges = [
        Edge((u, v), f"the graph, edge {shown((u, v))}", directed, data)
        for u, v, data in graph.edges(data=True)
    ]
    return graph_table("the graph", "NetworkX graph", nodes, edges, note, labelled=False)


def from_frame(frame: Any) -> Table:
    table = _table(frame.items(), "the data frame", "data frame")
    index = cells_of(map(to_cell, frame.index))
    if index.tolist() == table.rows.tolist():
        return table
    return replace(table, ids=index, locate=lambda row: f"the data frame, row {shown(index[row])}")


def from_columns(columns: Mapping[Any, Any]) -> Table:
    return _table(columns.items(), "the columns", "columns")


def _table(items: Iterable[tuple[Any, Any]], origin: str, kind: str) -> Table:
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
        origin, kind, columns, rows, lambda row: f"{origin}, row {row}", notation="unknown", ids=rows
    )


def _cells(values: Any, what: str) -> Cells:
    scalar = isinstance(values, str | bytes | Mapping | set) or getattr(values, "ndim", 1) == 0
    if scalar or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a sequence with one value per element, not {shown(values)}")
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    elif hasattr(values, "columns"):
        values = np.asarray(values)
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iuf" and np.ndim(values) == 1:
        return np.asarray(values)
    cells = cells_of(map(to_cell, values))
    if hasattr(values, "isna"):
        cells[np.asarray(values.isna())] = None
    return cells
