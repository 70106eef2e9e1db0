"""Node coordinates: finding them among columns, and the distances between them."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._model.wording import counted, listed, shown
from .cells import cells_of, node_key
from .names import find, folded
from .options import Note
from .table import Layout, Network, Table

DISTANCE = "distance"
FARTHEST = 1e15
"""Coordinates beyond this would lose whole units in floating point."""

_EARTH_RADIUS_KM = 6371.0088
_DEGREES = [(x, y) for x in ("longitude", "lon", "lng", "long") for y in ("latitude", "lat")]
_PLANE = [("x", "y"), ("xcoord", "ycoord"), ("graphics.x", "graphics.y"), ("easting", "northing")]
_PAIRS = ("pos", "position", "coordinates", "coords")


def coordinate_columns(table: Table) -> tuple[str, str, bool] | None:
    """The columns of x and y, and whether their names say that they are degrees."""
    for pair in _DEGREES + _PLANE:
        x, y = (find(name, table.columns) for name in pair)
        if x and y:
            return x, y, pair in _DEGREES
    return None


def read_layout(nodes: Table) -> Layout | None:
    """The coordinates in a table with one row per node."""
    if not coordinate_columns(nodes):
        nodes = _with_pairs_split(nodes)
    if not (found := coordinate_columns(nodes)):
        return None
    points = np.column_stack([_floats(nodes, name) for name in found[:2]])
    points[np.isnan(points).any(axis=1)] = math.nan
    return Layout(points, found[2])


def _with_pairs_split(nodes: Table) -> Table:
    for name in filter(None, (find(name, nodes.columns) for name in _PAIRS)):
        pairs = [c if isinstance(c, tuple) and len(c) > 1 else (None, None) for c in nodes.columns[name]]
        return replace(nodes, columns={n: cells_of(p[axis] for p in pairs) for axis, n in enumerate("xy")})
    return nodes


def _floats(nodes: Table, name: str) -> NDArray[np.float64]:
    values = nodes.numbers(name).expand()
    for row, value in enumerate(values):
        if value is not None and abs(value) > FARTHEST:
            raise InputError(f"{nodes.place(row)}, column {shown(name)}: the coordinate is too large")
    return np.array([math.nan if value is None else float(value) for value in values])


def with_nodes(network: Network, nodes: Table, note: Note) -> Network:
    """The network with the coordinates of a table of nodes, matched on the column that fits best."""
    layout = read_layout(nodes)
    if layout is None:
        raise InputError(
            f"{nodes.origin}: no coordinates: expected columns lon and lat, or x and y, among "
            f"{listed(nodes.columns)}"
        )
    name, keys, wanted = _best_match(network, nodes)
    rows: dict[str, int] = {}
    for row, key in enumerate(keys):
        first = rows.setdefault(key, row)
        if key and not np.array_equal(layout.points[first], layout.points[row], equal_nan=True):
            raise InputError(f"{nodes.place(row)}: node {shown(key)} has two different pairs of coordinates")
    if missing := [key for key in wanted if key not in rows]:
        if len(missing) == len(wanted):
            raise InputError(
                f"{nodes.origin}: no column names the network's nodes, such as {listed(wanted[:3])}"
            )
        note(f"{nodes.origin}: column {shown(name)} lacks {counted(len(missing), 'node')}: {listed(missing)}")
    points = np.vstack([layout.points, [math.nan, math.nan]])[[rows.get(key, -1) for key in wanted]]
    return replace(network, layout=Layout(points, layout.degrees))


def _best_match(network: Network, nodes: Table) -> tuple[str, list[str], list[str]]:
    """A column, its cells, and the network's keys or names that they are to be compared with."""
    axes = coordinate_columns(nodes) or ()
    names = [name for name in nodes.columns if name not in axes] or list(nodes.columns)
    names.sort(key=lambda name: not folded(name).endswith(("id", "node", "name")))
    candidates = [
        (name, list(map(node_key, nodes.columns[name])), wanted)
        for name in names
        for wanted in (network.keys, network.nodes)
    ]
    return max(candidates, key=lambda candidate: len(set(candidate[1]) & set(candidate[2])))


def fits_globe(layout: Layout) -> bool:
    return not (np.abs(layout.points) > (360, 90)).any()


def in_degrees(layout: Layout, coordinates: str | None) -> bool:
    """Whether to measure on the globe. Some files call drawing coordinates `lon` and `lat`."""
    if coordinates == "degrees" and not fits_globe(layout):
        raise InputError("--coordinates degrees does not apply: some coordinates are beyond the globe's")
    return coordinates == "degrees" if coordinates else layout.degrees and fits_globe(layout)


def distances(network: Network, layout: Layout, degrees: bool) -> NDArray[np.float64]:
    """Great-circle kilometres to 3 decimals, or straight lengths to 6; NaN where an end is not placed."""
    (x1, y1), (x2, y2) = (layout.points[side].T for side in network.ends.T)
    if not degrees:
        return np.hypot(x1 - x2, y1 - y2).round(6)
    x1, y1, x2, y2 = map(np.radians, (x1, y1, x2, y2))
    haversine = np.sin((y1 - y2) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x1 - x2) / 2) ** 2
    return (2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))).round(3)


def describe_distance(layout: Layout, coordinates: str | None) -> str:
    if in_degrees(layout, coordinates):
        return f"`{DISTANCE}` is the great-circle distance in kilometres"
    doubt = "; if they are longitude and latitude, pass --coordinates degrees"
    straight = f"`{DISTANCE}` is the straight distance between the nodes' coordinates"
    return straight + doubt if fits_globe(layout) and not coordinates else straight


def node_coordinates(network: Network | None) -> dict[str, tuple[float, float]]:
    if network is None or network.layout is None:
        return {}
    places = zip(network.nodes, network.layout.points.tolist(), strict=True)
    return {node: (x, y) for node, (x, y) in places if not math.isnan(x)}
