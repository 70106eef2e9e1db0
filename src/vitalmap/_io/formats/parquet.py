"""Parquet and GeoParquet files, and Arrow tables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..files.reading import File, check_bytes, check_cells, check_count
from ..options import ModelOptions, Note
from ..tables.cells import label
from ..tables.table import Table
from .columns import from_columns
from .extras import library, refusing_damage
from .geoarrow import geometry_column, native_shapes


def read(file: File, options: ModelOptions, note: Note) -> Table:
    arrow, parquet = (library(module, "parquet", file.name) for module in ("pyarrow", "pyarrow.parquet"))
    with refusing_damage(file.name, "Parquet file"):
        source = parquet.ParquetFile(arrow.BufferReader(file.data))
        facts = source.metadata
        check_count(facts.num_rows, file.name)
        check_cells(facts.num_rows, facts.num_columns, file.name)
        check_bytes(
            sum(facts.row_group(k).total_byte_size for k in range(facts.num_row_groups)),
            f"{file.name}, unpacked",
        )
        table = from_arrow(source.read(use_threads=False), file.name, "Parquet")
    return replace(table, ids=None, keys=None, locate=lambda row: f"{file.name}, row {row + 1}")


def from_arrow(source: Any, origin: str, kind: str) -> Table:
    found = geometry_column(source.schema)
    native = found.name if found and found.is_native else None
    columns = (
        (name, [None] * len(column) if name == native else _values(column))
        for name, column in zip(source.schema.names, source.columns, strict=True)
    )
    table = from_columns(columns, origin, kind)
    table = replace(
        table, reserved=tuple(name for name in table.columns if name.startswith("__index_level_"))
    )
    if found is None:
        return table
    name = label(found.name)
    if native:
        table = table.with_columns({name: native_shapes(source.column(native), found.encoding)})
    return replace(table, geometry=name, reserved=(*table.reserved, name), crs=found.crs)


def _values(column: Any) -> Any:
    """An array where that loses nothing: with blanks, whole numbers would become floats."""
    kind, values = str(column.type), column.to_pylist()  # `to_numpy` would load pandas
    if kind in ("float", "double"):
        return np.array(values, dtype=np.float32 if kind == "float" else np.float64)
    is_whole = re.fullmatch(r"u?int[0-9]+", kind) and not column.null_count
    return np.array(values, dtype=kind) if is_whole else values
