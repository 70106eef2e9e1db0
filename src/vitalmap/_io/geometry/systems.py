"""Coordinate systems. pyproj is asked, if it is installed, about those that cannot be told without it."""

import functools
import json
import math
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._model.description import DEGREES
from .shapes import Points

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|\+init=|http.*/crs/)?(EPSG|ESRI|OGC)[:/](?:[0-9.]*[:/])?(\w{1,12})", re.I
)
_GEOGRAPHIC = re.compile(
    r"\s*GEO(G|D)(CS|CRS)\b|.*\+proj=(longlat|latlong)\b|.{0,200}?\"GeographicCRS\"", re.I | re.S
)
_LATER_DATUMS = {6318, 6668, 6706, 7844}
"""The EPSG's geographic systems are numbered from 4000 to 4999, but for recent ones."""
_WEB_MERCATOR = re.compile(r"EPSG:(3857|3785|900913)|(EPSG|ESRI):(102100|102113)")
_WEB_MERCATOR_RADIUS = 6378137
"""In metres: the equatorial radius of WGS 84, which Web Mercator takes for a sphere's."""
_UTM = re.compile(r"EPSG:(32[67](0[1-9]|[1-5][0-9]|60)|258(2[89]|3[0-8])|269(0[1-9]|1[0-9]|2[0-3]))")
_FALSE_EASTING = 500_000
"""In metres: the x that UTM gives the middle of a zone."""
_MARGIN = 20
"""Systems are used some degrees beyond their areas, and some count longitude from another meridian."""


class Projection(NamedTuple):
    """How the coordinates of a system that is not in degrees lie on the globe."""

    name: str
    to_degrees: Callable[[Points], Points]
    unit: str
    """The unit in which lengths are given: the system's own, or the kilometre if that is an angle."""
    metres: float
    """The size of that unit."""


def system_name(given: object) -> str:
    """AUTHORITY:CODE where there is one, from text, a PROJJSON mapping or a pyproj object."""
    if isinstance(given, Mapping):
        code = given.get("id")
        if isinstance(code, Mapping):
            return system_name(f"{code.get('authority')}:{code.get('code')}")
        return json.dumps(given, default=str)
    text = "" if given is None else str(given).strip()
    if not (match := _CODE.fullmatch(text)):
        return text
    return DEGREES if match[2].upper() == "CRS84" else f"{match[1].upper()}:{match[2]}"


def is_geographic(crs: str) -> bool:
    """Whether the coordinates are degrees of longitude and latitude."""
    if crs in ("", DEGREES) or _UTM.fullmatch(crs) or _WEB_MERCATOR.fullmatch(crs):
        return crs == DEGREES
    if (known := _looked_up(crs)) is not None:
        return known.is_geographic and math.isclose(_unit_size(known), math.radians(1))
    if match := re.fullmatch(r"EPSG:([0-9]{4})", crs):
        return 4000 <= int(match[1]) < 5000 or int(match[1]) in _LATER_DATUMS
    return bool(_GEOGRAPHIC.match(crs))


@functools.lru_cache(maxsize=8)
def projection_of(crs: str) -> Projection | None:
    """None for an unknown system, for degrees, and for UTM, which is true to scale."""
    if _WEB_MERCATOR.fullmatch(crs):
        return Projection("Web Mercator", _from_web_mercator, "metre", 1)
    if not crs or _UTM.fullmatch(crs) or is_geographic(crs) or (known := _looked_up(crs)) is None:
        return None
    if not (known.is_projected or known.is_geographic):
        return None
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(known, known.geodetic_crs, always_xy=True)
    except RuntimeError:
        return None
    degrees = math.degrees(_unit_size(known.geodetic_crs))
    unit = ("kilometre", 1000) if known.is_geographic else (known.axis_info[0].unit_name, _unit_size(known))
    return Projection(
        known.name, lambda points: np.column_stack(transformer.transform(*points.T)) * degrees, *unit
    )


def is_utm(crs: str) -> bool:
    return bool(_UTM.fullmatch(crs))


def is_misplaced(points: Points, crs: str) -> bool:
    """Whether a map's middle lies far outside the area that its projected system is meant for."""
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return False
    middle = np.sort(points, axis=0)[[len(points) // 2]]
    if _UTM.fullmatch(crs):
        return not 0 <= middle[0, 0] <= 2 * _FALSE_EASTING
    if (
        _WEB_MERCATOR.fullmatch(crs)
        or not (found := projection_of(crs))
        or not (area := _looked_up(crs).area_of_use)
    ):
        return False
    longitude, latitude = found.to_degrees(middle)[0].tolist()
    width = (area.east - area.west) % 360 or 360
    return not (
        area.south - _MARGIN <= latitude <= area.north + _MARGIN
        and (longitude - area.west + _MARGIN) % 360 <= width + 2 * _MARGIN
    )


def _from_web_mercator(points: Points) -> Points:
    x, y = points.T / _WEB_MERCATOR_RADIUS
    return np.degrees(np.column_stack([x, 2 * np.arctan(np.tanh(y / 2))]))


def _unit_size(known: Any) -> float:
    """In metres, or in radians."""
    return known.axis_info[0].unit_conversion_factor


@functools.lru_cache(maxsize=8)
def _looked_up(crs: str) -> Any:
    try:
        import pyproj

        with warnings.catch_warnings(action="ignore"):
            return pyproj.CRS(crs)
    except (ImportError, RuntimeError, ValueError):
        return None
