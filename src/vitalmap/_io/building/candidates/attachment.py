"""Attaching candidate links to the nodes that exist: by their names, or by where their lines end."""

from dataclasses import replace

import numpy as np

from ...._errors import InputError
from ...._model.matroids import Indices, indices
from ...._model.wording import listed, shown
from ...geometry.coordinates import DISTANCE, distances, in_degrees, placed, ruler
from ...geometry.junctions import Plane, snap_distance
from ...geometry.lines import line_lengths, line_system, read_lines, tips
from ...geometry.points import in_system, nearest
from ...options import Aside, ModelOptions
from ...tables.cells import Cells, cells_of
from ...tables.table import Layout, Table
from ..node_choice import NodeIndex
from ..node_columns import NodeColumns
from ..placement import ComputedDistance

_REACH = 0.05
"""Without `--snap`, a line may miss its node by this share of the distance between its ends. More would
forgive rougher drawing, but would also attach lines that are meant to end at a new junction."""


def attached(table: Table, nodes: NodeColumns, options: ModelOptions) -> Table:
    """The links of the table's own network, between these nodes and in their coordinate system."""
    own, layout = table.network, nodes.network.layout
    assert own
    lines = read_lines(table, options.coordinates, nodes.note) if own.lines is None else own.lines
    lines = None if lines is None or layout is None else _on_map(lines, table, layout)
    if not own.anonymous:
        ends = _by_name(table, nodes)
    elif lines is None:
        raise InputError(
            f"{table.origin}: the nodes of the source have no coordinates at which lines could attach; name "
            "the ends in columns 'source' and 'target', or place the nodes with --nodes FILE"
        )
    else:
        ends = _by_position(lines, table, nodes, options)
    links = replace(own, ends=ends, lines=lines, layout=layout, zones=frozenset())
    network = replace(
        links, nodes=nodes.network.nodes, keys=nodes.network.keys, node_data=nodes.network.node_data
    )
    return replace(table, network=network)


def _on_map(lines: Cells, table: Table, layout: Layout) -> Cells:
    drawn = list(filter(None, lines))
    if not drawn:
        return lines
    own = placed(np.vstack([line.points for line in drawn]), line_system(lines, table.crs))
    breaks = np.cumsum([len(line.points) for line in drawn])
    moved = iter(np.split(in_system(own, layout, table.origin), breaks))
    return cells_of(line and replace(line, points=next(moved)) for line in lines)


def _by_name(table: Table, nodes: NodeColumns) -> Indices:
    """A graph's labels go before its keys, which may merely number its own nodes."""
    own, index = table.network, NodeIndex(nodes)
    assert own
    names = own.nodes if any(map(index.is_known, own.nodes)) else own.keys
    found: dict[int, int] = {}
    for row, pair in enumerate(own.ends.tolist()):
        for end in pair:
            if end not in found:
                found[end] = _named_node(names[end], index, nodes, table.place(row))
    return indices([[found[u], found[v]] for u, v in own.ends.tolist()])


def _named_node(name: str, index: NodeIndex, nodes: NodeColumns, place: str) -> int:
    found = index.chosen(name, place)
    if not found:
        raise InputError(f"{place}: {index.unknown(name)}; a candidate must join nodes of the network")
    if len(found) > 1:
        meant = listed(nodes.network.nodes[node] for node in found)
        raise InputError(f"{place}: {shown(name)} is the name of several nodes; choose among {meant}")
    return found[0]


def _by_position(lines: Cells, table: Table, nodes: NodeColumns, options: ModelOptions) -> Indices:
    layout = nodes.network.layout
    assert layout
    plane, points = Plane(in_degrees(layout, options.coordinates)), tips(lines).reshape(-1, 2)
    if options.snap is None:
        reaches = _REACH * np.nan_to_num(plane.apart(points[::2], points[1::2])).repeat(2)
    else:
        reaches = np.full(len(points), snap_distance(options.snap))
    linked = np.unique(nodes.network.ends)
    linked = linked[~np.isnan(layout.points[linked, 0])]
    places = layout.points[linked]
    found, gaps = nearest(points, places, float(reaches.max()), plane)
    if (is_astray := gaps > reaches).any():
        end = int(is_astray.argmax())
        apart = plane.apart(np.broadcast_to(points[end], places.shape), places)
        name = nodes.network.nodes[linked[apart.argmin()]]
        raise InputError(
            f"{table.place(end // 2)}: the line ends {plane.worded(apart.min())} from the nearest node, "
            f"{shown(name)}; draw it to within {plane.worded(reaches[end])} of a node, or name its ends in "
            "columns 'source' and 'target'"
        )
    message = "the lines are attached to the nearest nodes"
    nodes.note(f"{message}, at most {plane.worded(gaps.max())} away" if gaps.any() else Aside(message))
    return linked[found].reshape(-1, 2)


def with_distances(
    table: Table, existing: ComputedDistance, options: ModelOptions
) -> tuple[Table, ComputedDistance]:
    """Along the lines if the source is measured so and each candidate has one, and else straight."""
    network = table.network
    assert network
    assert network.layout
    is_along_lines = existing.is_along_lines and network.lines is not None and all(network.lines)
    if is_along_lines:
        assert network.lines is not None
        lengths = line_lengths(network.lines, ruler(network.layout, options.coordinates))
    else:
        lengths = distances(network, network.layout, options.coordinates)
    return table.with_columns({DISTANCE: lengths}), ComputedDistance(is_along_lines)
