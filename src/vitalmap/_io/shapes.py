"""Points and lines, from the well-known text and binary forms (OGC simple features) and from GeoJSON."""

import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._model.wording import shown
from .cells import is_missing
from .names import folded
from .table import Table

Points: TypeAlias = NDArray[np.float64]

FARTHEST = 1e15
"""Coordinates beyond this would lose whole units in floating point."""

_TEXT = re.compile(
    r"(?:SRID=([0-9]+);)?\s*(POINT|LINESTRING|MULTILINESTRING)\s*(?:ZM|Z|M)?\s*(\(.*\)|EMPTY)", re.I | re.S
)
_PARTS = re.compile(r"\(([^()]*)\)")
_HEXADECIMAL = re.compile(r"0[01](?:[0-9a-fA-F]{2}){8,}")
_BINARY_NAMES = ("geometry", "geom", "thegeom", "wkb", "wkbgeometry", "shape")
_POINT, _LINE, _LINES = 1, 2, 5


@dataclass(frozen=True, eq=False, slots=True)
class Shape:
    points: Points
    """One row for a point, several for a line. Heights are dropped."""
    gaps: tuple[int, ...] = ()
    """The points after which a line breaks off, to go on at the next."""
    crs: str = ""

    def __repr__(self) -> str:
        return "a line" if len(self.points) > 1 else "a point"


def shape_column(table: Table) -> str | None:
    """The column of geometry, known by its first value."""
    if table.geometry:
        return table.geometry
    for name, cells in table.columns.items():
        if cells.dtype == object:
            first = next((cell for cell in cells if not is_missing(cell)), None)
            binary = isinstance(first, bytes) or (isinstance(first, str) and _HEXADECIMAL.fullmatch(first))
            if (binary and folded(name) in _BINARY_NAMES) or (isinstance(first, str) and _TEXT.match(first)):
                return name
    return None


def to_shape(cell: object, what: str) -> Shape | None:
    """None for a blank, and for an empty geometry."""
    if isinstance(cell, Shape):
        return cell
    if is_missing(cell):
        return None
    try:
        if isinstance(cell, bytes):
            return _from_binary(cell)
        text = str(cell).strip()
        return _from_binary(bytes.fromhex(text)) if _HEXADECIMAL.fullmatch(text) else _from_text(text)
    except (ValueError, struct.error, IndexError):
        found = "the geometry" if isinstance(cell, bytes) else shown(cell)
        raise InputError(f"{what}: {found} is not a whole point or line") from None


def from_geojson(geometry: object, what: str) -> Shape | None:
    """None for areas and collections, too."""
    if geometry is None:
        return None
    kind = geometry.get("type", "Point") if isinstance(geometry, Mapping) else geometry
    if kind in ("Polygon", "MultiPolygon", "MultiPoint", "GeometryCollection"):
        return None
    if not isinstance(geometry, Mapping) or kind not in ("Point", "LineString", "MultiLineString"):
        raise InputError(f"{what}: only points and lines can be read, not {shown(kind)}")
    try:
        if not (given := geometry["coordinates"]):
            return None
        parts = [[given]] if kind == "Point" else [given] if kind == "LineString" else given
        pairs = [[(point[0], point[1]) for point in part] for part in parts]
        if all(type(x) in (int, float, Decimal) for part in pairs for pair in part for x in pair):
            return _joined([np.array(part, dtype=np.float64) for part in pairs], is_point=kind == "Point")
    except (LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what}: the coordinates are not those of a {kind}")


def _from_text(text: str) -> Shape | None:
    if not (match := _TEXT.fullmatch(text)):
        raise ValueError
    parts = [
        np.array([point.split()[:2] for point in part.split(",")], dtype=np.float64)
        for part in _PARTS.findall(match[3])
    ]
    shape = _joined(parts, is_point=match[2].upper() == "POINT")
    return replace(shape, crs=f"EPSG:{match[1]}") if shape and match[1] else shape


def _from_binary(data: bytes) -> Shape | None:
    order, kind, axes, crs, offset = _header(data, 0)
    count = 1
    if kind == _LINES:
        (count,), offset = struct.unpack_from(order + "I", data, offset), offset + 4
    parts = []
    for _ in range(count):
        part, size = kind, 1
        if kind == _LINES:
            order, part, axes, _, offset = _header(data, offset)
        if part == _LINE:
            (size,), offset = struct.unpack_from(order + "I", data, offset), offset + 4
        elif kind != _POINT:
            raise ValueError
        parts.append(np.frombuffer(data, order + "f8", size * axes, offset).reshape(size, axes)[:, :2])
        offset += 8 * size * axes
    if kind == _POINT and np.isnan(parts[0]).all():
        return None
    shape = _joined([part.astype(np.float64) for part in parts if len(part)], is_point=kind == _POINT)
    return replace(shape, crs=crs) if shape and crs else shape


def _header(data: bytes, offset: int) -> tuple[str, int, int, str, int]:
    """Byte order, kind, axes, system and the next offset. ISO adds thousands for Z and M; PostGIS, flags."""
    order = "><"[data[offset]]
    (code,) = struct.unpack_from(order + "I", data, offset + 1)
    thousands, kind = divmod(code & 0xFFFF, 1000)
    axes = (2, 3, 3, 4)[thousands] + (code >> 31) + (code >> 30 & 1)
    if code >> 29 & 1:
        return order, kind, axes, f"EPSG:{struct.unpack_from(order + 'I', data, offset + 5)[0]}", offset + 9
    return order, kind, axes, "", offset + 5


def _joined(parts: Sequence[Points], *, is_point: bool) -> Shape | None:
    """The parts in their order, each turned so as to go on from the last if it can."""
    for part in parts:
        if part.shape[1:] != (2,) or (len(part) == 1) != is_point or not np.abs(part).max() <= FARTHEST:
            raise ValueError
    if len(parts) < 2:
        return Shape(parts[0]) if parts else None
    tips = parts[1][[0, -1]].tolist()
    backwards = parts[0][0].tolist() in tips and parts[0][-1].tolist() not in tips
    chain, gaps, size = [parts[0][::-1] if backwards else parts[0]], [], len(parts[0])
    for part in parts[1:]:
        if (part[0] == chain[-1][-1]).all():
            chain.append(part[1:])
        elif (part[-1] == chain[-1][-1]).all():
            chain.append(part[-2::-1])
        else:
            chain.append(part)
            gaps.append(size - 1)
        size += len(chain[-1])
    return Shape(np.vstack(chain), tuple(gaps))
