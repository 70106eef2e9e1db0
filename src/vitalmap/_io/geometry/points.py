"""Finding the line end at which each point of another map lies."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.description import DEGREES
from ..._model.matroids import Indices
from ..._model.wording import shown
from ..tables.table import Layout
from .coordinates import fits_globe
from .junctions import Plane
from .nearby import near_points
from .shapes import Points


def in_system(points: Layout, lines: Layout, origin: str) -> Points:
    """The points in the system of the lines. Where either names none, they are taken to share one."""
    source, target = _system(points), _system(lines)
    if not source or not target or source == target or (lines.degrees and not points.crs):
        return points.points
    try:
        import pyproj

        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except (ImportError, RuntimeError) as error:
        if points.degrees and lines.degrees:
            return points.points
        way_out = "install pyproj, or save" if isinstance(error, ImportError) else "save"
        raise InputError(
            f"{origin}: the points are in {shown(source)}, but the lines in {shown(target)}; "
            f"{way_out} both in one coordinate system"
        ) from None
    moved = np.column_stack(transformer.transform(*points.points.T.tolist()))
    moved[~np.isfinite(moved).all(axis=1)] = math.nan
    return moved


def _system(layout: Layout) -> str:
    """GeoJSON claims degrees by default, whatever its coordinates are."""
    if layout.crs == DEGREES or (layout.degrees and not layout.crs):
        return DEGREES if fits_globe(layout) else ""
    return layout.crs


def nearest(points: Points, ends: Points, reach: float, plane: Plane) -> tuple[Indices, NDArray[np.float64]]:
    """For each point, the nearest end within reach or -1, and how far that is. Of equals the first counts."""
    found, gaps = np.full(len(points), -1), np.full(len(points), math.inf)
    if not len(placed := np.flatnonzero(~np.isnan(points).any(axis=1))):
        return found, gaps
    for end, index in near_points(ends, points[placed], plane.radius(reach, ends)):
        point = placed[index]
        apart = plane.apart(points[point], ends[end])
        order = np.lexsort((end, apart, point))
        best = order[np.unique(point[order], return_index=True)[1]]
        best = best[(apart[best] <= reach) & (apart[best] < gaps[point[best]])]
        found[point[best]], gaps[point[best]] = end[best], apart[best]
    return found, gaps
