"""Coordinate systems, as far as they can be told without a database of them."""

import json
import re
from collections.abc import Mapping

from .._model.description import DEGREES

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|\+init=|http.*/crs/)?(EPSG|ESRI|OGC)[:/](?:[0-9.]*[:/])?(\w{1,12})", re.I
)
_GEOGRAPHIC = re.compile(
    r"\s*GEO(G|D)(CS|CRS)\b|.*\+proj=(longlat|latlong)\b|.{0,200}?\"GeographicCRS\"", re.I | re.S
)
_LATER_DATUMS = {6318, 6668, 6706, 7844}
"""The EPSG's geographic systems are numbered from 4000 to 4999, but for recent ones."""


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
    """The few projected systems that this lets through have coordinates far beyond the globe's."""
    if match := re.fullmatch(r"EPSG:([0-9]{4})", crs):
        return 4000 <= int(match[1]) < 5000 or int(match[1]) in _LATER_DATUMS
    return bool(_GEOGRAPHIC.match(crs))
