"""A table with a row per node: the coordinates, names and columns that it gives a network."""

import math
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import counted, listed, shown
from ..geometry.coordinates import coordinate_columns, read_layout
from ..geometry.shapes import shape_column
from ..options import Aside, Note
from ..tables.cells import is_missing, node_key, node_keys
from ..tables.matching import find, folded
from ..tables.table import Network, NodeData, Table

_NAMES = ("label", "name", "nodename", "busname", "osmname", "stationname", "stopname", "sitename")
_PLACES = ("title", "city", "town", "station", "substation", "site")
DEMANDS = ("demand", "pd", "load", "base demand", "consumption")
"""The usual names of a column of demands."""


def with_nodes(network: Network, nodes: Table, note: Note, *, for_columns: bool = False) -> Network:
    """The network with a table's coordinates, names and columns, matched on the column that fits best."""
    layout = read_layout(nodes)
    name, keys, wanted = _best_match(network, nodes)
    titles = node_titles(nodes, name)
    if layout is None and not (titles or for_columns or any(find(n, nodes.columns) for n in DEMANDS)):
        raise InputError(
            f"{nodes.origin}: no coordinates: expected columns lon and lat, or x and y, among "
            f"{listed(nodes.columns)}"
        )
    rows: dict[str, int] = {}
    repeat, used = "", set(wanted)
    for row, key in enumerate(keys):
        first = rows.setdefault(key, row)
        if first != row and key in used and not repeat:
            repeat = f"{nodes.place(row)}: node {shown(key)} has a row already, at {nodes.place(first)}"
        if (
            layout
            and key
            and first != row
            and not np.array_equal(layout.points[first], layout.points[row], equal_nan=True)
        ):
            raise InputError(f"{nodes.place(row)}: node {shown(key)} has two different pairs of coordinates")
    if missing := [key for key in wanted if key not in rows]:
        if len(missing) == len(wanted):
            raise InputError(
                f"{nodes.origin}: no column names the network's nodes, such as {listed(wanted[:3])}"
            )
        note(
            Aside(
                f"{nodes.origin}: column {shown(name)} lacks {counted(len(missing), 'node')}: "
                f"{listed(missing)}"
            )
        )
    found = [rows.get(key, -1) for key in wanted]
    data = NodeData(lambda: nodes, keys, indices(found), repeat)
    network = replace(network, node_data=(*network.node_data, data))
    if titles:
        named = {
            node: titles[row]
            for node, row in zip(network.nodes, found, strict=True)
            if row >= 0 and titles[row]
        }
        network = replace(network, titles={**network.titles, **named})
    if layout is None:
        return network
    return replace(
        network, layout=layout._replace(points=np.vstack([layout.points, [math.nan, math.nan]])[found])
    )


def node_titles(nodes: Table, key: str | None = None) -> list[str]:
    """The cells of the column, other than `key`, that best names the nodes; nothing if there is none."""
    names = [name for usual in (*_NAMES, *_PLACES) for name in nodes.columns if folded(name) == usual]
    for name in names:
        if name != key and not nodes.is_numeric(name, mostly=True):
            titles = ["" if is_missing(title) else title for title in nodes.labels(name)]
            if any(titles):
                return titles
    return []


def _best_match(network: Network, nodes: Table) -> tuple[str, list[str], list[str]]:
    """A column, its cells, and the network's keys or names that they are to be compared with."""
    places = (*(coordinate_columns(nodes) or ()), shape_column(nodes))
    names = [name for name in nodes.columns if name not in places] or list(nodes.columns)
    names.sort(key=lambda name: not folded(name).endswith(("id", "node", "name")))
    exact = any(node_key(key) != key for key in network.keys)
    columns = {name: nodes.labels(name) for name in names}
    candidates = [
        (name, cells if exact else node_keys(cells), wanted)
        for name, cells in columns.items()
        for wanted in (network.keys, network.nodes)
    ]
    return max(candidates, key=lambda candidate: len(set(candidate[1]) & set(candidate[2])))


def node_names(network: Network) -> dict[str, str]:
    """As a description holds them."""
    titles = network.titles
    return {node: titles[node] for node in network.nodes if titles.get(node, node) != node} if titles else {}
