"""The rows that become elements, once incomplete ones are gone and opposite arcs are merged."""

from dataclasses import dataclass

from ..._model.matroids import Indices
from ..tables.table import Coded, Table


@dataclass(frozen=True)
class Elements:
    ids: list[str]
    labels: dict[str, str]
    """By id, a more readable name, where there is one."""
    id_columns: list[str]
    group_columns: list[str]
    table: Table
    """A row for each element."""
    numbers: dict[str, Coded]
    """The numeric columns in use, merged over opposite arcs."""
    arcs: Table
    """The rows before they were merged."""
    sides: tuple[Indices, ...]
    """Each element's row in `arcs`; and if any were merged, that of its opposite arc, or its own again."""
