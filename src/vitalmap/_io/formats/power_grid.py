"""The table that a grid model of pandapower or PyPSA becomes: branches between buses with amounts in MW."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import counted, listed, shown
from ..building.nodes import node_titles
from ..options import ModelOptions, Note
from ..tables.cells import cells_of, is_missing, label, to_cell
from ..tables.table import BOTH_WAYS, FORWARD, Layout, Network, NodeData, Table, from_records

_DECIMALS = 9
"""Amounts in MW are rounded to so many. More would keep the noise of floats, and slow exact arithmetic."""


class GridBranch(NamedTuple):
    """A link. A device with more than two terminals has several, which share their `device`."""

    id: str
    device: str
    key: Hashable
    """What the library's own graph calls it."""
    ends: tuple[str, str]
    capacity: float
    reverse_capacity: float | None
    """None if it carries one way only."""
    columns: Mapping[str, object]


class Buses(NamedTuple):
    columns: Mapping[str, Mapping[str, Any]]
    """By bus, its own columns, among them `kv`."""
    amounts: Mapping[str, Mapping[str, float]]
    """By column, the power at those buses that have any."""
    doubts: Mapping[str, Sequence[str]]
    """By column, the caveats for those who use it."""
    layout: Layout


def grid_table(
    origin: str, library: str, buses: Buses, branches: Sequence[GridBranch], options: ModelOptions, note: Note
) -> Table:
    if not branches:
        raise InputError(f"{origin}: the {library} network has no line or other branch in service")
    for doubt in _branch_doubts(branches, options):
        note(doubt)
    nodes = list(buses.columns)
    numbers = {node: number for number, node in enumerate(nodes)}
    rows = [row for branch in branches for row in _rows(branch)]
    bus_table = _bus_table(origin, library, buses)
    is_placed = len(np.unique(buses.layout.points[~np.isnan(buses.layout.points).any(axis=1)], axis=0)) > 1
    network = Network(
        nodes,
        nodes,
        indices([numbers[end] for row in rows for end in row.ends]).reshape(-1, 2),
        layout=buses.layout if is_placed else None,
        titles={node: title for node, title in zip(nodes, node_titles(bus_table), strict=False) if title},
        node_data=NodeData.own(lambda: bus_table, nodes),
        directions=indices([FORWARD if row.reverse_capacity is None else BOTH_WAYS for row in rows]),
    )
    ids = cells_of(row.id for row in rows)
    table = Table(
        origin,
        library,
        from_records([_record(row, buses) for row in rows], origin),
        np.arange(len(rows)),
        lambda row: f"{origin}, {shown(ids[row])}",
        network,
        ids=ids,
        weight="length",
        keys=cells_of(row.key for row in rows),
    )
    return table if len(rows) == len(branches) else _with_arcs(table, network)


def megawatts(amount: float) -> str:
    return f"{amount:,.6g} MW"


def storage_doubts(storage: Mapping[str, float]) -> Iterator[str]:
    if total := sum(storage.values()):
        yield f"column 'supply' leaves out {megawatts(total)} of storage; --supply 'supply + storage' adds it"


def check_bus(bus: str, known: Mapping[str, object], origin: str, device: str) -> str:
    if bus not in known:
        raise InputError(f"{origin}: {shown(device)} is connected to {shown(bus)}, which is no bus")
    return bus


def _rows(branch: GridBranch) -> list[GridBranch]:
    """A branch whose capacity differs by direction is two opposite arcs."""
    back = branch.reverse_capacity
    if back is None or is_missing(back) or _amount(back) == _amount(branch.capacity):
        return [branch]
    there = branch._replace(reverse_capacity=None)
    return [there, there._replace(ends=branch.ends[::-1], capacity=back)]


def _with_arcs(table: Table, network: Network) -> Table:
    """The two rows of a branch are arcs, and the column `key` pairs them."""
    assert table.ids is not None
    is_repeat = table.ids[1:] == table.ids[:-1]
    arcs = np.append(is_repeat, False) | np.append(False, is_repeat)
    return replace(table.with_columns({"key": table.ids}), network=replace(network, arcs=arcs))


def _record(row: GridBranch, buses: Buses) -> dict[str, object]:
    voltages = [kv for end in row.ends if not is_missing(kv := buses.columns[end]["kv"])]
    own = {"device": row.device, "capacity": _amount(row.capacity), "kv": min(voltages, default=None)}
    return own | _cells(row.columns) | own


def _bus_table(origin: str, library: str, buses: Buses) -> Table:
    nodes = list(buses.columns)
    amounts = {
        name: cells_of(_amount(by_bus.get(node, 0)) for node in nodes)
        for name, by_bus in buses.amounts.items()
    }
    return Table(
        origin,
        library,
        amounts | from_records(list(map(_cells, buses.columns.values())), origin) | amounts,
        np.arange(len(nodes)),
        lambda row: f"{origin}, bus {shown(nodes[row])}",
        units=dict.fromkeys(amounts, "MW"),
        doubts={name: "; ".join(texts) for name, texts in buses.doubts.items() if texts},
    )


def _cells(columns: Mapping[str, object]) -> dict[str, object]:
    """Blanks are left out, and with them the columns that hold nothing else."""
    return {label(name): to_cell(value) for name, value in columns.items() if label(value)}


def _amount(power: float) -> float | str | None:
    if is_missing(power):
        return None
    return "inf" if power == np.inf else round(float(power), _DECIMALS)


def _branch_doubts(branches: Sequence[GridBranch], options: ModelOptions) -> Iterator[str]:
    devices = list(dict.fromkeys(branch.device for branch in branches if branch.device != branch.id))
    if devices and not options.lose_by and not options.lose_nodes:
        yield (
            f"the links of {counted(len(devices), 'device')} with more than two terminals are lost one by "
            f"one; --lose-by 'device' loses each as a whole: {listed(devices)}"
        )
    unrated = [branch.id for branch in branches if branch.capacity == 0 and not branch.reverse_capacity]
    if unrated and options.capacity is not None:
        yield f"column 'capacity' is 0 for {counted(len(unrated), 'link')}: {listed(unrated)}"
