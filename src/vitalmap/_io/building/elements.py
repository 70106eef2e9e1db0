"""The rows that become elements, once incomplete ones are gone and opposite arcs are merged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..._model.matroids import Indices
from ..tables.table import Coded, Table

_Value = TypeVar("_Value")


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
    ways: Ways | None = None
    """None unless the options ask for directions."""


class Ways(NamedTuple):
    """The directions in which a network's links carry."""

    rows: Elements
    """Each link's row from its first end to its second, followed by the rows that give only a way back."""
    backs: list[int | None]
    """For each link, the one of those rows that gives its way back; None if it is one-way."""

    def split(self, values: Sequence[_Value], closed: _Value) -> tuple[list[_Value], list[_Value] | None]:
        """From a value for each of the `rows`, the links' values there and back.

        `closed` stands for the way back of a one-way link. None says that all are alike both ways.
        """
        there = list(values[: len(self.backs)])
        back = [closed if row is None else values[row] for row in self.backs]
        return there, None if back == there else back
