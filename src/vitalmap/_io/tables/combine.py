"""Several files as one table: side by side if they describe the same edges, else one below the other."""

import bisect
import itertools
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import counted, listed, shown
from ..building.nodes import with_nodes
from ..options import Note
from .cells import Cells
from .matching import find
from .table import Network, Table

Join: TypeAlias = Callable[[Sequence[Table], Note], Table]


def combine(tables: Sequence[Table], join: Join | None, note: Note) -> Table:
    """`join` is how the files' common format puts networks together, if it does."""
    origin = " + ".join(table.origin for table in tables)
    if not any(table.network for table in tables):
        return _stacked(tables, origin)
    if join is None:
        raise InputError(
            f"{origin}: only TSPLIB files, the TNTP files of one network, or plain tables can be combined; "
            "a file of node coordinates goes after --nodes"
        )
    return replace(join(tables, note), origin=origin)


def _network(table: Table) -> Network:
    assert table.network
    return table.network


def complete_graphs(tables: Sequence[Table], note: Note) -> Table:
    first, columns = tables[0], {}
    for table in tables:
        nodes, expected = _network(table).nodes, _network(first).nodes
        if nodes != expected:
            fault = (
                "other node numbers than" if len(nodes) == len(expected) else f"{len(nodes)} nodes, unlike"
            )
            raise InputError(f"{table.origin} has {fault} the {len(expected)} of {first.origin}")
        if table.weight in columns:
            raise InputError(f"{table.origin}: two files would both give the column {shown(table.weight)}")
        columns.update(table.columns)
    return replace(first, columns=columns, weight=None, blend=tuple(columns))


def road_network(tables: Sequence[Table], note: Note) -> Table:
    """A net file with the columns of its flow file and the coordinates of its node file."""
    links = sorted((table for table in tables if table.network), key=lambda table: -len(table.columns))
    joined = links[0]
    for table in links[1:]:
        if shared := [name for name in table.columns if name in joined.columns]:
            raise InputError(f"{table.origin} and {joined.origin} both have the columns {listed(shared)}")
        joined = replace(joined, columns=joined.columns | _aligned(table, joined).columns)
    for table in tables:
        if not table.network:
            joined = replace(joined, network=with_nodes(_network(joined), table, note))
    return joined


def _aligned(table: Table, model: Table) -> Table:
    """`table` with its arcs in the order of `model`."""
    if len(table) != len(model):
        raise InputError(
            f"{table.origin} has {counted(len(table), 'link')}, but {model.origin} has {len(model):,}"
        )
    rows: defaultdict[tuple[str, str], deque[int]] = defaultdict(deque)
    for row, arc in enumerate(_arcs(table)):
        rows[arc].append(row)
    order = []
    for row, arc in enumerate(_arcs(model)):
        if not rows[arc]:
            raise InputError(f"{model.place(row)}: this link is missing from {table.origin}")
        order.append(rows[arc].popleft())
    return table.select(indices(order))


def _arcs(table: Table) -> list[tuple[str, str]]:
    network = _network(table)
    return [(network.keys[u], network.keys[v]) for u, v in network.ends.tolist()]


def _stacked(tables: Sequence[Table], origin: str) -> Table:
    """All rows; a column that a file lacks is blank there."""
    starts = [0, *itertools.accumulate(map(len, tables))]
    columns: dict[str, Cells] = {}
    for table, start in zip(tables, starts, strict=False):
        earlier = [name for name in columns if name not in table.columns]
        for name, cells in table.columns.items():
            column = columns.setdefault(find(name, earlier) or name, np.full(starts[-1], None))
            column[start : start + len(table)] = cells

    def locate(row: int) -> str:
        part = bisect.bisect_right(starts, row) - 1
        return tables[part].place(row - starts[part])

    continental = any(table.notation == "continental" for table in tables)
    formats = " + ".join(dict.fromkeys(table.format for table in tables))
    rows = np.arange(starts[-1])
    systems = {table.crs for table in tables if table.geometry}
    if len(systems) > 1:
        raise InputError(f"{origin}: the files have different coordinate systems: {listed(sorted(systems))}")
    return Table(
        origin,
        formats,
        columns,
        rows,
        locate,
        notation="continental" if continental else "unknown",
        typed=all(table.typed for table in tables),
        reserved=tuple(name for table in tables for name in table.reserved),
        geometry=next((table.geometry for table in tables if table.geometry), None),
        crs=next(iter(systems), ""),
    )
