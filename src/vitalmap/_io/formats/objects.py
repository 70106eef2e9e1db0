"""Python objects as tables. Their libraries are recognised by the objects' shape, and need no import."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, shown
from ..files.reading import check_count
from ..geometry.systems import system_name
from ..options import ModelOptions, Note
from ..tables.cells import cells_of, label, to_cell
from ..tables.matching import unique
from ..tables.table import Table, from_records
from . import pandapower_net, pypsa_network, wntr_model
from .columns import from_columns
from .graph import GraphEdge, GraphNode, flattened, graph_table
from .matrices import KEEPING_REPEATS, SPARSE_MATRIX, from_entries, from_square, is_absent, is_zero
from .parquet import from_arrow


def read(source: Any, options: ModelOptions, note: Note) -> Table:
    if _has(source, "bus", "ext_grid", "std_types"):
        return pandapower_net.read(source, "the pandapower network", options, note)
    if _has(source, "buses", "snapshots", "all_components"):
        return pypsa_network.read(source, "the PyPSA network", options, note)
    if _has(source, "junction_name_list", "pipe_name_list"):
        return wntr_model.read(source, note)
    if _has(source, "is_directed", "nodes", "edges"):
        return _from_graph(source, note)
    if _has(source, "tocoo", "shape"):
        return _from_sparse(source, options, note)
    if (
        _is_frame(source)
        and not options.names_matroid
        and len(source) > 1
        and list(source.columns) == list(source.index)
        and (set(map(type, source.columns)) != {int} or _has_empty_diagonal(source.to_numpy()))
    ):
        return _from_dense(source.to_numpy(), list(source.columns), "the data frame", note)
    if (table := _tabular(source)) is not None:
        return table
    if isinstance(source, np.ndarray) and source.ndim == 2:
        array = np.ma.filled(source.astype(float), np.nan) if np.ma.isMA(source) else np.asarray(source)
        return _from_array(array, note)
    if isinstance(source, Collection | Iterator) and not isinstance(source, bytes | np.ndarray):
        return _from_list(list(source), note)
    raise InputError(
        "expected a path, a list of paths, an instance as a dict, a NetworkX graph, a data frame, a mapping "
        "of columns, a square matrix, a list of edges, or a model of pandapower, PyPSA or WNTR, "
        f"not {shown(source)}"
    )


def as_nodes(source: Any, origin: str) -> Table:
    if (table := as_table(source, origin)) is None:
        raise InputError(
            "nodes must be a path, a data frame, a mapping of columns, a list of records or a list of such "
            f"tables, not {shown(source)}"
        )
    return table


def as_table(source: Any, origin: str) -> Table | None:
    """A table that goes with the elements' own, if the object is one. A frame's index may hold its names."""
    if isinstance(source, list | tuple) and all(isinstance(item, Mapping) for item in source):
        source = from_records(list(map(flattened, source)), origin)
    if (table := _tabular(source)) is None:
        return None
    if _is_frame(source) and source.index.nlevels == 1:
        name = unique([*table.columns, label(source.index.name) or "index"])[-1]
        table = table.with_columns({name: cells_of(map(to_cell, source.index))})
    usual, locate = table.origin, table.locate
    return replace(table, origin=origin, locate=lambda row: locate(row).replace(usual, origin, 1))


def _has(source: object, *names: str) -> bool:
    return all(hasattr(source, name) for name in names)


def _is_frame(source: object) -> bool:
    return _has(source, "index", "items", "columns")


def _tabular(source: Any) -> Table | None:
    if _is_frame(source):
        return _from_frame(source)
    if _has(source, "collect", "collect_schema"):
        source = source.collect()
    if _has(source, "get_columns", "schema"):
        columns = (
            (column.name, column.to_numpy() if column.dtype.is_float() else column.to_list())
            for column in source.get_columns()
        )
        return from_columns(columns, "the data frame", "data frame")
    if _has(source, "schema", "columns", "num_rows"):
        return from_arrow(source, "the table", "Arrow table")
    if isinstance(source, np.ndarray) and source.dtype.names:
        return from_columns(((name, source[name]) for name in source.dtype.names), "the array", "array")
    if isinstance(source, Mapping) and not hasattr(source, "_adjdict"):  # a view of NetworkX's edges is none
        return from_columns(source.items(), "the columns", "columns")
    return None


def _from_graph(graph: Any, note: Note) -> Table:
    directed = graph.is_directed()
    nodes = [GraphNode(key, f"the graph, node {shown(key)}", data) for key, data in graph.nodes(data=True)]
    multiple = hasattr(graph, "is_multigraph") and graph.is_multigraph()
    rows = list(graph.edges(keys=True, data=True) if multiple else graph.edges(data=True))
    named = multiple and not all(isinstance(row[2], int | np.integer) for row in rows)
    edges = [
        GraphEdge(
            row[:2],
            f"the graph, edge {shown(row[:2])}",
            directed,
            {"key": row[2], **row[3]} if named else row[-1],
        )
        for row in rows
    ]
    crs = getattr(graph, "graph", {}).get("crs")
    table = graph_table("the graph", "NetworkX graph", nodes, edges, note, labelled=False, crs=crs)
    return replace(table, keys=cells_of(row[:-1] for row in rows))


def _from_frame(frame: Any) -> Table:
    """The named levels of a compound index, where OSMnx keeps u and v, are columns in reserve."""
    table = from_columns(frame.items(), "the data frame", "data frame")
    levels = [name for name in frame.index.names if name is not None and label(name) not in table.columns]
    if len(frame.index.names) > 1 and levels:
        extra = from_columns(
            ((name, frame.index.get_level_values(name)) for name in levels), table.origin, ""
        ).columns
        table = replace(table.with_columns(extra), reserved=tuple(extra), rows=np.arange(len(frame)))
    if (name := label(getattr(frame, "active_geometry_name", None))) in table.columns:
        table = replace(table, geometry=name, reserved=(*table.reserved, name), crs=system_name(frame.crs))
    index = cells_of(map(to_cell, frame.index))
    if index.tolist() == table.rows.tolist():
        return table
    return replace(
        table,
        ids=index,
        keys=cells_of(frame.index),
        locate=lambda row: f"the data frame, row {shown(index[row])}",
    )


def _from_sparse(matrix: Any, options: ModelOptions, note: Note) -> Table:
    """As in SciPy, a stored zero is an edge, and by default entries stored twice add up."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a network needs a square matrix, not one of shape {matrix.shape}")
    origin = "the matrix"
    check_count(matrix.shape[0], origin, "nodes")
    stored = matrix.tocoo(copy=True)
    entries = stored.copy()
    entries.sum_duplicates()
    if repeats := len(stored.data) - len(entries.data):
        if options.repeated == "keep":
            entries = stored
        else:
            summed = counted(repeats, "repeated value")
            note(f"{origin}: {summed} summed with the first, as SciPy does; {KEEPING_REPEATS}")
    nodes = list(range(matrix.shape[0]))
    names = list(map(str, nodes))
    table = from_entries(entries.row, entries.col, _weights(entries.data), names, origin, SPARSE_MATRIX, note)
    return _keyed(table, nodes)


def _from_array(array: Any, note: Note) -> Table:
    rows, columns = array.shape
    if is_square(array):
        return _from_dense(array, list(range(rows)), "the matrix", note)
    if columns not in (2, 3):
        raise InputError(
            "an array must be square, or have a row u, v or u, v, weight per edge; "
            f"its shape is {array.shape}"
        )
    return from_columns(zip(("source", "target", "weight"), array.T, strict=False), "the array", "edge list")


def is_square(array: Any) -> bool:
    """Whether an array is a matrix over nodes. A small one may as well have a row for each pair of nodes."""
    rows, columns = array.shape
    return rows == columns and (rows > 3 or _has_empty_diagonal(array))


def _has_empty_diagonal(array: Any) -> bool:
    return all(is_zero(cell) or is_absent(cell) for cell in array.diagonal().tolist())


def _from_dense(array: Any, nodes: Sequence[Any], origin: str, note: Note) -> Table:
    names = unique([label(node) or "blank" for node in nodes])
    return _keyed(
        from_square(_weights(array), names, origin, lambda row: f"{origin}, row {shown(nodes[row])}", note),
        nodes,
    )


def _weights(array: Any) -> Any:
    """Numbers as they are, true as 1, and anything else as cells."""
    if array.dtype.kind in "biuf":
        return array.astype(np.int64) if array.dtype.kind == "b" else array
    return cells_of(map(to_cell, array.ravel().tolist())).reshape(array.shape)


def _keyed(table: Table, nodes: Sequence[Any]) -> Table:
    assert table.network
    return replace(table, keys=cells_of((nodes[u], nodes[v]) for u, v in table.network.ends.tolist()))


def _from_list(items: list[Any], note: Note) -> Table:
    """Records, a matrix's rows, or edges: (u, v), (u, v, weight), (u, v, data) or (u, v, key, data)."""
    origin = "the list"
    check_count(len(items), origin)
    if all(isinstance(item, Mapping) for item in items):
        return from_columns(from_records(list(map(flattened, items)), origin).items(), origin, "records")
    if all(isinstance(item, list) and len(item) == len(items) for item in items):
        array = np.array(list(map(cells_of, items)))
        if _has_empty_diagonal(array):
            return _from_dense(array, list(range(len(items))), origin, note)
    records = []
    keys: list[object] = []
    for row, item in enumerate(items):
        has_data = isinstance(item, tuple | list) and len(item) > 2 and isinstance(item[-1], Mapping)
        if not isinstance(item, tuple | list) or not 2 <= len(item) <= (4 if has_data else 3):
            raise InputError(
                f"{origin}, row {row}: expected a path or an edge such as (u, v, weight), not {shown(item)}"
            )
        names = getattr(item, "_fields", ("", "", "key" if has_data else "weight"))[2:]
        values = dict(zip(("source", "target", *names), item[:-1] if has_data else item, strict=False))
        if has_data:
            records.append(flattened(item[-1]) | flattened(values))
            keys.append(tuple(item[:-1]))
        else:
            records.append(flattened(values))
            keys.append(item if isinstance(item, tuple) else row)
    return replace(
        from_columns(from_records(records, origin).items(), origin, "edge list"), keys=cells_of(keys)
    )
