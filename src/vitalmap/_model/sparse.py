"""Affine functions of many parameters, each of which depends on only a few."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast, overload

from gmpy2 import mpq

from .. import _limits
from .exact import ONE, ZERO, Affine, Point, evaluate

if TYPE_CHECKING:
    from .matroids import Indices
    from .space import Space

Sparse: TypeAlias = tuple[tuple[int, mpq], ...]
"""The entries of an `Affine` that are not zero, each after its index, ascending."""
Row = TypeVar("Row", bound=Affine | None, covariant=True)
"""None stands for an unlimited amount."""


class SparseRows(Sequence[Row]):
    """Indexing writes a row out in full. The functions of this module do not."""

    def __init__(self, entries: Sequence[Sparse | None], parameters: int) -> None:
        self.entries, self.parameters = entries, parameters

    def __len__(self) -> int:
        return len(self.entries)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> SparseRows[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | SparseRows[Row]:
        if isinstance(index, slice):
            return SparseRows(self.entries[index], self.parameters)
        row = self.entries[index]
        return cast(Row, None if row is None else to_dense(row, self.parameters))

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))


def is_many(parameters: int) -> bool:
    """Whether rows over so many parameters are kept sparse, in memory and in files."""
    return parameters > _limits.PARAMETERS


def to_dense(row: Sparse, parameters: int) -> Affine:
    dense = [ZERO] * (parameters + 1)
    for index, entry in row:
        dense[index] = entry
    return tuple(dense)


def to_sparse(row: Affine) -> Sparse:
    return tuple([(index, entry) for index, entry in enumerate(row) if entry])


def packed(entries: Sequence[Sparse | None], parameters: int) -> Sequence[Any]:
    """The rows as a problem holds them: a plain list unless the parameters are many."""
    if is_many(parameters):
        return SparseRows(entries, parameters)
    dense = {row: None if row is None else to_dense(row, parameters) for row in set(entries)}
    return [dense[row] for row in entries]


def entries_of(rows: Sequence[Affine | None]) -> Sequence[Any]:
    """Each row as `Sparse`, or None. Rows that are one object stay so."""
    if isinstance(rows, SparseRows):
        return rows.entries
    distinct = {id(row): row for row in rows}
    sparse = {key: None if row is None else to_sparse(row) for key, row in distinct.items()}
    return [sparse[id(row)] for row in rows]


def selected(rows: Sequence[Row], elements: Indices) -> Sequence[Row]:
    if isinstance(rows, SparseRows):
        return SparseRows([rows.entries[element] for element in elements.tolist()], rows.parameters)
    return [rows[element] for element in elements.tolist()]


def values_at(rows: Sequence[Affine | None], point: Point) -> list[Any]:
    """Each row's value at the point, as a function of no parameters."""
    if not isinstance(rows, SparseRows):
        return [row and (evaluate(row, point),) for row in rows]
    x = (ONE, *point)
    return [
        None
        if row is None
        else (row[0][1] * x[row[0][0]] if len(row) == 1 else sum([c * x[i] for i, c in row], ZERO),)
        for row in rows.entries
    ]


def summed(rows: Iterable[Sparse]) -> Sparse:
    sums: dict[int, mpq] = {}
    for row in rows:
        for index, entry in row:
            sums[index] = sums.get(index, ZERO) + entry
    return tuple(sorted(pair for pair in sums.items() if pair[1]))


def negated(row: Sparse) -> Sparse:
    return tuple([(index, -entry) for index, entry in row])


def is_constant(row: Sparse) -> bool:
    return not row or not row[-1][0]


def deficit(row: Sparse, space: Space) -> mpq:
    """How far the function falls below zero in the space; 0 if it never does."""
    least = sum([c * space.ranges[i - 1][c < 0] if i else c for i, c in row], ZERO)
    if least < 0 and space.constraints:
        least = space.least(to_dense(row, len(space.names)))
    return max(-least, ZERO)
