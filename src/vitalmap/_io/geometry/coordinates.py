"""Node coordinates: finding them among columns, and the distances between them."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.description import DEGREES, PLANE
from ..._model.wording import shown
from ..tables.cells import cells_of
from ..tables.matching import find
from ..tables.table import Layout, Network, Table
from .shapes import FARTHEST, Points, shape_column, to_shape
from .systems import Projection, is_geographic, is_misplaced, is_utm, projection_of

DISTANCE = "distance"
Ruler: TypeAlias = Callable[[Points, Points], NDArray[np.float64]]
"""The lengths from some points to as many others."""

EARTH_RADIUS_KM = 6371.0088
"""The mean radius of the WGS 84 ellipsoid."""
_DISTORTION = 0.02
"""A projection that changes lengths by a greater share is not measured in. Less would be truer, but would
give more maps lengths that differ from those that a GIS shows."""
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
    shapes, found = _shape_layout(nodes), coordinate_columns(nodes)
    if not found or (shapes and nodes.geometry):
        return shapes
    points = np.column_stack([_floats(nodes, name) for name in found[:2]])
    points[np.isnan(points).any(axis=1)] = math.nan
    same = shapes and np.isclose(points, shapes.points).all(axis=1).mean() > 0.5
    if found[2] and fits_globe(Layout(points, True)):
        return Layout(points, True)
    return placed(points, shapes.crs if shapes and same else nodes.crs)


def placed(points: Points, crs: str) -> Layout:
    return Layout(points, crs == DEGREES or (fits_globe(Layout(points, True)) and is_geographic(crs)), crs)


def _shape_layout(nodes: Table) -> Layout | None:
    if not (name := shape_column(nodes)):
        return None
    try:
        shapes = nodes.convert(name, to_shape).expand()
    except InputError:
        if nodes.geometry or not coordinate_columns(nodes):
            raise
        return None
    shapes = [shape if shape and len(shape.points) == 1 else None for shape in shapes]
    if not (first := next(filter(None, shapes), None)):
        return None
    points = np.array([shape.points[0] if shape else (math.nan, math.nan) for shape in shapes])
    return placed(points, first.crs or nodes.crs)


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


def fits_globe(layout: Layout) -> bool:
    return not (np.abs(layout.points) > (360, 90)).any()


def in_degrees(layout: Layout, coordinates: str | None) -> bool:
    """Whether to measure on the globe. Some files call drawing coordinates `lon` and `lat`."""
    if coordinates == "degrees" and not fits_globe(layout):
        raise InputError("--coordinates degrees does not apply: some coordinates are beyond the globe's")
    return coordinates == "degrees" if coordinates else layout.degrees and fits_globe(layout)


def wrapped(points: Points) -> Points:
    """Points or steps in degrees, with the longitude from -180 up to but not including 180."""
    points, longitudes = points.copy(), points[..., 0]
    points[..., 0] = np.where(longitudes >= 180, longitudes - 360, longitudes)
    points[..., 0] += np.where(longitudes < -180, 360, 0)
    return points


def lengths(starts: Points, ends: Points, degrees: bool) -> NDArray[np.float64]:
    """Great-circle kilometres, or straight lengths."""
    (x1, y1), (x2, y2) = starts.T, ends.T
    if not degrees:
        return np.hypot(x1 - x2, y1 - y2)
    x1, y1, x2, y2 = map(np.radians, (x1, y1, x2, y2))
    haversine = np.sin((y1 - y2) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x1 - x2) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def ruler(layout: Layout, coordinates: str | None) -> Ruler:
    if (found := _distorting(layout, coordinates)) is not None:
        return lambda starts, ends: _ground_lengths(starts, ends, found)
    degrees = in_degrees(layout, coordinates)
    return lambda starts, ends: lengths(starts, ends, degrees)


def _ground_lengths(starts: Points, ends: Points, found: Projection) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):
        return lengths(found.to_degrees(starts), found.to_degrees(ends), True) * (1000 / found.metres)


def ground_metres(points: Points, crs: str) -> NDArray[np.float64]:
    """At each point, the length on the ground of one unit of x. It is NaN where the system does not tell."""
    step = np.array([1.0, 0.0])
    if crs == DEGREES:
        return 1000 * lengths(points, points + step, True)
    if not is_misplaced(points, crs):
        if is_utm(crs):
            return np.ones(len(points))
        if (found := projection_of(crs)) is not None:
            return _ground_lengths(points, points + step, found) * found.metres
    return np.full(len(points), math.nan)


def _distorting(layout: Layout, coordinates: str | None) -> Projection | None:
    """The system, if its lengths are not those on the ground where the nodes are."""
    if coordinates or layout.degrees or (found := projection_of(layout.crs)) is None:
        return None
    points = layout.points[~np.isnan(layout.points).any(axis=1)]
    if not len(points):
        return None
    outermost = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
    starts = np.repeat(outermost, 4, axis=0)
    steps = np.tile([(1, 0), (0, 1), (0.6, 0.8), (-0.8, 0.6)], (4, 1))
    errors = np.abs(_ground_lengths(starts, starts + steps, found) - 1)
    return found if np.isfinite(errors).all() and errors.max() > _DISTORTION else None


def distances(network: Network, layout: Layout, coordinates: str | None) -> NDArray[np.float64]:
    """Between the ends, to 3 decimals of a kilometre or else to 6; NaN where an end is not placed."""
    starts, ends = (layout.points[side] for side in network.ends.T)
    return ruler(layout, coordinates)(starts, ends).round(3 if in_degrees(layout, coordinates) else 6)


def may_be_degrees(layout: Layout) -> bool:
    """Whether coordinates that the source does not explain could be longitude and latitude."""
    return not layout.degrees and not layout.crs and fits_globe(layout)


def describe_distance(layout: Layout, coordinates: str | None, *, along: bool) -> str:
    if in_degrees(layout, coordinates):
        return (
            f"`{DISTANCE}` is the {'length along the line' if along else 'great-circle distance'} in "
            "kilometres"
        )
    if (found := _distorting(layout, coordinates)) is not None:
        return (
            f"`{DISTANCE}` is the {'length along the line' if along else 'great-circle distance'} on the "
            f"ground (unit: {found.unit}), as {shown(found.name)} distorts lengths here; "
            "--coordinates plane measures on the map"
        )
    is_doubtful = fits_globe(layout) and not coordinates
    doubt = "; if they are longitude and latitude, pass --coordinates degrees" if is_doubtful else ""
    way = "length along the line, in the units of the" if along else "straight distance between the nodes'"
    return f"`{DISTANCE}` is the {way} coordinates{doubt}"


def doubt_of_system(layout: Layout, coordinates: str | None) -> str:
    """Nothing if the coordinates suit the system that the source names."""
    if coordinates or layout.degrees or not is_misplaced(layout.points, layout.crs):
        return ""
    return (
        f"the coordinates lie far outside the area of their system, {shown(layout.crs)}; if they are really "
        f"in another, such as Web Mercator, `{DISTANCE}` is distorted: assign the right one to the map"
    )


def system(layout: Layout | None, coordinates: str | None) -> str:
    """As a description names it."""
    if layout is None:
        return ""
    if in_degrees(layout, coordinates):
        return DEGREES
    is_overruled = layout.degrees and (fits_globe(layout) or layout.crs == DEGREES)
    return layout.crs if layout.crs and not is_overruled else PLANE


def node_coordinates(network: Network | None) -> dict[str, tuple[float, float]]:
    if network is None or network.layout is None:
        return {}
    places = zip(network.nodes, network.layout.points.tolist(), strict=True)
    return {node: (x, y) for node, (x, y) in places if not math.isnan(x)}
