"""Tables of nodes: the coordinates, names and columns that they give a network."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, listed, shown, unknown
from ..geometry.coordinates import read_layout
from ..options import Aside, ModelOptions, Note
from ..tables.cells import is_missing, is_nameless
from ..tables.matching import find, folded
from ..tables.table import Layout, Network, NodeData, Table
from .node_keys import Key, KeyKind, likely_keys, named_key
from .node_points import LineEnds, named_by_points
from .node_roles import amount_columns, risk_columns

_NAMES = ("label", "name", "nodename", "busname", "osmname", "stationname", "stopname", "sitename")
_PLACES = ("title", "city", "town", "station", "substation", "site")
DEMANDS = ("demand", "pd", "load", "base demand", "consumption", "p set", "p mw", "mw load", "load mw")
"""The usual names of a column of demands."""


def with_nodes(network: Network, table: Table, note: Note) -> Network:
    """The network with a table of nodes that its own format provides."""
    key = likely_keys(network, table, (), ())[0]
    data = NodeData.joined(table, key.names, key.nodes, len(network.nodes))._replace(is_own=True)
    _note_lacking(network, table, data, key.column, note)
    network = replace(network, node_data=(*network.node_data, data))
    return _described(network, [(data, key.column)], note, for_columns=False)


def with_node_tables(
    network: Network,
    tables: Sequence[Table],
    options: ModelOptions,
    note: Note,
    links: Table | None = None,
    ends: Collection[str] = (),
) -> Network:
    """The network with the tables of `--nodes`. `ends` are the columns of `links` that name the nodes."""
    columns = _given_keys(tables, options.node_keys)
    has_risks = any(find(name, table.columns) for table in tables for name in risk_columns(options))
    for_columns = options.uses_nodes or has_risks
    joined: dict[int, NodeData] = {}
    if network.anonymous:
        assert links is not None
        line_ends = LineEnds(links, options, note)
        for number, table in enumerate(tables):
            if layout := read_layout(table):
                joined[number] = line_ends.joined(table, layout, columns[number])
        if not joined:
            raise InputError(
                f"{tables[0].origin}: the table has no coordinates, and {links.origin} does not name its "
                "nodes; give --nodes a map of points, or columns lon and lat, or x and y"
            )
        network = named_by_points(network, list(joined.values()))
    for number, table in enumerate(tables):
        if number not in joined:
            key = _key(network, table, columns[number], options, ends, note)
            joined[number] = NodeData.joined(table, key.names, key.nodes, len(network.nodes))
            columns[number] = key.column
            if not for_columns:  # Whatever uses a column says what it lacks.
                _note_lacking(network, table, joined[number], key.column, note)
    data = [joined[number] for number in range(len(tables))]
    network = replace(network, node_data=(*network.node_data, *data))
    return _described(network, list(zip(data, columns, strict=True)), note, for_columns=for_columns)


def _given_keys(tables: Sequence[Table], given: Sequence[str]) -> list[str | None]:
    """A key for each table in turn, or one for all the tables that have such a column."""
    if len(given) == len(tables):
        pairs = zip(tables, given, strict=True)
        return [table.column(name, "--node-key") if name else None for table, name in pairs]
    if len(given) > 1:
        raise InputError(
            f"--node-key is given {len(given)} times for {counted(len(tables), 'table')} of nodes; "
            "give it once, or once for each table in their order"
        )
    found = [find(given[0].strip("`"), table.columns) if given else None for table in tables]
    if given and not any(found):
        known = [name for table in tables for name in table.columns]
        raise InputError(f"--node-key: {unknown('column', given[0], known)}")
    return found


def _key(
    network: Network,
    table: Table,
    given: str | None,
    options: ModelOptions,
    ends: Collection[str],
    note: Note,
) -> Key:
    key, *rivals = (
        [named_key(network, table, given)]
        if given
        else likely_keys(network, table, amount_columns(options, table.columns), ends)
    )
    message = f"{table.origin}: the nodes are named by column {shown(key.column)}"
    if key.padded:
        message += f", in {counted(key.padded, 'row')} without regard to leading zeros"
    is_doubtful = not given and key.kind >= KeyKind.DIFFERENT_NUMBERS
    if is_doubtful and key.kind == KeyKind.ROW_COUNTER:
        message += ", which may only number the rows"
    if rivals:
        message += f", not by {listed(rival.column for rival in rivals)}"
    if not given:
        message += "; --node-key chooses another"
    note(message if is_doubtful or rivals or key.padded else Aside(message))
    return key


def _note_lacking(network: Network, table: Table, data: NodeData, key: str, note: Note) -> None:
    if missing := [network.nodes[node] for node in np.flatnonzero(data.rows < 0).tolist()]:
        lack = f"lacks {counted(len(missing), 'node')}: {listed(missing)}"
        note(Aside(f"{table.origin}: column {shown(key)} {lack}"))


def _described(
    network: Network, joined: Sequence[tuple[NodeData, str | None]], note: Note, *, for_columns: bool
) -> Network:
    """With the names and coordinates of these tables. The one that lists the most nodes has the first say."""
    for_columns |= any(find(name, data.read().columns) for data, _ in joined for name in DEMANDS)
    titles: dict[str, str] = {}
    layouts = []
    has_names = False
    for data, key in sorted(joined, key=lambda pair: int((pair[0].rows < 0).sum())):
        table = data.read()
        if cells := node_titles(table, key):
            titles = _titles(network, data, cells) | titles
            has_names = True
        if not data.by_position and (layout := read_layout(table)):
            layouts += _layout(data, layout, note, for_columns=for_columns)
    if not (layouts or has_names or for_columns or network.anonymous):
        table = joined[0][0].read()
        raise InputError(
            f"{table.origin}: no coordinates: expected columns lon and lat, or x and y, among "
            f"{listed(table.columns)}"
        )
    network = replace(network, titles={**network.titles, **titles})
    if not layouts:
        return network
    first, *others = layouts
    for other in others:
        if (other.degrees, other.crs) == (first.degrees, first.crs):
            first = first._replace(points=np.where(np.isnan(first.points), other.points, first.points))
    return replace(network, layout=first)


def _titles(network: Network, data: NodeData, cells: list[str]) -> dict[str, str]:
    """If the rows of a node differ in their names, these are the names of loads or plants, not of nodes."""
    titles: dict[str, str] = {}
    for node, title in zip(data.nodes.tolist(), cells, strict=True):
        is_named = node >= 0 and title
        if is_named and titles.setdefault(network.nodes[node], title) != title and not data.by_position:
            return {}
    return titles


def _layout(data: NodeData, layout: Layout, note: Note, *, for_columns: bool) -> list[Layout]:
    """The nodes' coordinates; none if the table places loads or plants, several to a node."""
    table = data.read()
    first: dict[object, int] = {}
    for row, (name, node) in enumerate(zip(data.names, data.nodes.tolist(), strict=True)):
        earlier = first.setdefault(name if node < 0 else node, row)
        if earlier == row or is_nameless(name):
            continue
        if not np.array_equal(layout.points[earlier], layout.points[row], equal_nan=True):
            fault = f"{table.place(row)}: node {shown(name)} has two different pairs of coordinates"
            if not for_columns:
                raise InputError(fault)
            note(Aside(f"{fault}, so this table does not place the nodes"))
            return []
    return [layout._replace(points=np.vstack([layout.points, [math.nan, math.nan]])[data.rows])]


def node_titles(nodes: Table, key: str | None = None) -> list[str]:
    """The cells of the column, other than `key`, that best names the nodes; nothing if there is none."""
    names = [name for usual in (*_NAMES, *_PLACES) for name in nodes.columns if folded(name) == usual]
    for name in names:
        if name != key and not nodes.is_numeric(name, mostly=True):
            titles = ["" if is_missing(title) else title for title in nodes.labels(name)]
            if any(titles):
                return titles
    return []


def node_names(network: Network) -> dict[str, str]:
    """As a description holds them."""
    titles = network.titles
    return {node: titles[node] for node in network.nodes if titles.get(node, node) != node} if titles else {}
