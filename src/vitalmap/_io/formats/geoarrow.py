"""The geometry of an Arrow table, as GeoParquet's metadata or GeoArrow's extension types describe it."""

import itertools
import json
from typing import Any, NamedTuple

import numpy as np

from ..._model.description import DEGREES
from ..geometry.shapes import Points, Shape, joined
from ..geometry.systems import system_name
from ..tables.cells import Cells, cells_of

_SERIALISED = ("wkb", "wkt")
_DEPTHS = {"point": 0, "linestring": 1, "multilinestring": 2}
"""How many lists lie around the coordinates."""
_OTHERS = ("polygon", "multipoint", "multipolygon")


class Geometry(NamedTuple):
    name: str
    encoding: str
    crs: str

    @property
    def is_native(self) -> bool:
        """Whether the column holds nested lists of coordinates."""
        return self.encoding not in _SERIALISED


def geometry_column(schema: Any) -> Geometry | None:
    """The primary column, or else the first of a GeoArrow type."""
    found = []
    geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
    if (name := geo.get("primary_column")) in schema.names:
        column = geo["columns"][name]
        found.append((name, str(column.get("encoding")).lower(), column.get("crs", DEGREES)))
    for field in schema:
        marks = field.metadata or {}
        kind = getattr(field.type, "extension_name", "") or marks.get(b"ARROW:extension:name", b"").decode()
        if kind.startswith("geoarrow."):
            serialise = getattr(field.type, "__arrow_ext_serialize__", None)
            facts = json.loads((serialise() if serialise else marks.get(b"ARROW:extension:metadata")) or "{}")
            found.append((field.name, kind.removeprefix("geoarrow."), facts.get("crs")))
    for name, encoding, crs in found:
        if encoding in (*_SERIALISED, *_DEPTHS, *_OTHERS):
            return Geometry(name, encoding, system_name(crs))
    return None


def native_shapes(column: Any, encoding: str) -> Cells:
    """None for a row that holds no whole point or line."""
    if encoding not in _DEPTHS:
        return np.full(len(column), None)
    shapes: list[Shape | None] = []
    for chunk in column.chunks:
        array = getattr(chunk, "storage", chunk)
        rows = _nested(array, _DEPTHS[encoding])
        for row, is_valid in zip(rows, array.is_valid().to_pylist(), strict=True):
            parts = row if encoding == "multilinestring" else [row.reshape(-1, 2)]
            shapes.append(_shape(parts, encoding == "point") if is_valid else None)
    return cells_of(shapes)


def _shape(parts: list[Points], is_point: bool) -> Shape | None:
    try:
        return joined([part for part in parts if len(part)], is_point=is_point)
    except ValueError:
        return None


def _nested(array: Any, depth: int) -> Any:
    """Coordinates come as a struct of x, y and more, or interleaved in lists of one size."""
    if depth:
        inner = _nested(array.values, depth - 1)
        return [inner[start:end] for start, end in itertools.pairwise(array.offsets.to_pylist())]
    if size := getattr(array.type, "list_size", 0):
        values = np.array(array.values.to_pylist(), dtype=np.float64).reshape(-1, size)
        return values[array.offset : array.offset + len(array), :2]
    return np.column_stack([np.array(array.field(axis).to_pylist(), dtype=np.float64) for axis in "xy"])
