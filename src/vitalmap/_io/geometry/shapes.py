"""Points and lines, from the well-known text and binary forms (OGC simple features) and from GeoJSON."""

import re
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.wording import shown
from ..tables.cells import is_missing
from ..tables.matching import folded
from ..tables.table import Table

Points: TypeAlias = NDArray[np.float64]

FARTHEST = 1e15
"""Coordinates beyond this would lose whole units in floating point."""

_TEXT = re.compile(
    r"(?:SRID=([0-9]+);)?\s*(POINT|LINESTRING|MULTILINESTRING)\s*(?:ZM|Z|M)?\s*(\(.*\)|EMPTY)", re.I | re.S
)
_OTHER_TEXT = re.compile(
    r"(?:SRID=[0-9]+;)?\s*(?:POLYGON|MULTIPOLYGON|MULTIPOINT|GEOMETRYCOLLECTION)\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY)",
    re.I,
)
_PARTS = re.compile(r"\(([^()]*)\)")
_HEXADECIMAL = re.compile(r"0[01](?:[0-9a-fA-F]{2}){8,}")
_BINARY_NAMES = ("geometry", "geom", "thegeom", "wkb", "wkbgeometry", "shape")
_POINT, _LINE, _LINES = 1, 2, 5
"""The codes of a point, a line string and a multi-line string in well-known binary."""
_OTHER_KINDS = (3, 4, 6, 7)
"""Polygons, multi-points, multi-polygons and collections."""


@dataclass(frozen=True, eq=False, slots=True)
class Shape:
    points: Points
    """One row for a point, several for a line. Heights are dropped."""
    gaps: tuple[int, ...] = ()
    """The points after which a line breaks off, to go on at the next."""
    crs: str = ""
    is_turned: bool = False
    """Whether joining its parts has made it run against the direction in which the first was drawn."""

    def redrawn(self, course: "Shape") -> "Shape":
        """This line along a course that was made of its parts."""
        return replace(course, crs=self.crs, is_turned=course.is_turned != self.is_turned)

    def parts(self) -> list[Points]:
        return np.split(self.points, [gap + 1 for gap in self.gaps]) if self.gaps else [self.points]

    def __repr__(self) -> str:
        return "a line" if len(self.points) > 1 else "a point"


def shape_column(table: Table) -> str | None:
    """The column of geometry, known by its first value that is no area or collection."""
    if table.geometry:
        return table.geometry
    for name, cells in table.columns.items():
        if cells.dtype == object:
            values = (cell for cell in cells if not is_missing(cell))
            first = next((c for c in values if not (isinstance(c, str) and _OTHER_TEXT.match(c))), None)
            binary = isinstance(first, bytes) or (isinstance(first, str) and _HEXADECIMAL.fullmatch(first))
            if (binary and folded(name) in _BINARY_NAMES) or (isinstance(first, str) and _TEXT.match(first)):
                return name
    return None


def to_shape(cell: object, what: str) -> Shape | None:
    """None for a blank, an empty geometry, an area or a collection."""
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


def sound_shape(cell: object, what: str) -> Shape | None:
    """None for a faulty geometry, too."""
    try:
        return to_shape(cell, what)
    except InputError:
        return None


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
        if kind != "Point":  # A line of one point is as good as none.
            parts = [part for part in parts if len(part) > 1 or not all(len(point) > 1 for point in part)]
        pairs = [[(point[0], point[1]) for point in part] for part in parts]
        if all(type(x) in (int, float, Decimal) for part in pairs for pair in part for x in pair):
            return joined([np.array(part, dtype=np.float64) for part in pairs], is_point=kind == "Point")
    except (LookupError, TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what}: the coordinates are not those of a {kind}")


def _from_text(text: str) -> Shape | None:
    if not (match := _TEXT.fullmatch(text)):
        if _OTHER_TEXT.match(text):
            return None
        raise ValueError
    parts = [
        np.array([point.split()[:2] for point in part.split(",")], dtype=np.float64)
        for part in _PARTS.findall(match[3])
    ]
    shape = joined(parts, is_point=match[2].upper() == "POINT")
    return replace(shape, crs=f"EPSG:{match[1]}") if shape and match[1] else shape


def _from_binary(data: bytes) -> Shape | None:
    order, kind, axes, crs, offset = _header(data, 0)
    if kind in _OTHER_KINDS:
        return None
    count = 1
    if kind == _LINES:
        (count,) = struct.unpack_from(order + "I", data, offset)
        offset += 4
    parts = []
    for _ in range(count):
        part, size = kind, 1
        if kind == _LINES:
            order, part, axes, _, offset = _header(data, offset)
        if part == _LINE:
            (size,) = struct.unpack_from(order + "I", data, offset)
            offset += 4
        elif kind != _POINT:
            raise ValueError
        parts.append(np.frombuffer(data, order + "f8", size * axes, offset).reshape(size, axes)[:, :2])
        offset += 8 * size * axes
    if kind == _POINT and np.isnan(parts[0]).all():
        return None
    shape = joined([part.astype(np.float64) for part in parts if len(part)], is_point=kind == _POINT)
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


def joined(parts: Sequence[Points], *, is_point: bool = False) -> Shape | None:
    """One unbroken line if the parts allow it in any order. Parts that are no such shape raise ValueError."""
    for part in parts:
        if part.shape[1:] != (2,) or (len(part) == 1) != is_point or not np.abs(part).max() <= FARTHEST:
            raise ValueError
    if len(parts) < 2:
        return Shape(parts[0]) if parts else None
    shape = _in_order(parts)
    return _in_order(trail) if shape.gaps and (trail := _trail(parts)) else shape


def _in_order(parts: Sequence[Points]) -> Shape:
    """Each part is turned so as to go on from the last if it can."""
    tips = parts[1][[0, -1]].tolist()
    backwards = parts[0][0].tolist() in tips and parts[0][-1].tolist() not in tips
    chain = [parts[0][::-1] if backwards else parts[0]]
    gaps = []
    size = len(parts[0])
    for part in parts[1:]:
        if (part[0] == chain[-1][-1]).all():
            chain.append(part[1:])
        elif (part[-1] == chain[-1][-1]).all():
            chain.append(part[-2::-1])
        else:
            chain.append(part)
            gaps.append(size - 1)
        size += len(chain[-1])
    return Shape(np.vstack(chain), tuple(gaps), is_turned=backwards)


def _trail(parts: Sequence[Points]) -> list[Points]:
    """The parts as an Euler trail in the first one's direction, by Hierholzer's algorithm; else nothing."""
    ends = [(tuple(part[0].tolist()), tuple(part[-1].tolist())) for part in parts]
    leaving = defaultdict(list)
    for number, (first, last) in enumerate(ends):
        leaving[first].append((last, number, 1))
        leaving[last].append((first, number, -1))
    odd = [point for point, steps in leaving.items() if len(steps) % 2]
    if len(odd) > 2:
        return []
    stack = [(odd[0] if odd else ends[0][0], -1, 0)]
    used = set()
    trail = []
    while stack:
        if not (steps := leaving[stack[-1][0]]):
            trail.append(stack.pop()[1:])
        elif (step := steps.pop())[1] not in used:
            used.add(step[1])
            stack.append(step)
    if len(used) < len(parts):
        return []
    turned = -1 if (0, -1) in trail else 1
    return [parts[number][:: way * turned] for number, way in trail[:-1][::-turned]]
