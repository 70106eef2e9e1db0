"""A table of parameter points."""

from typing import NamedTuple

from .._errors import InputError
from .._model.exact import Point
from .._model.space import Space
from .._model.wording import listed
from .options import ModelOptions, Note
from .sources import read_source
from .tables.matching import find
from .tables.table import Table


class PointRow(NamedTuple):
    point: Point
    others: dict[str, str]
    """By column, the cells that belong to no parameter."""


def read_points(path: str, space: Space, note: Note) -> list[PointRow]:
    table = read_source(path, ModelOptions(take=1), note)  # as a catalogue, it needs a header
    found = {name: find(name, table.columns) for name in space.names} if isinstance(table, Table) else {}
    if not isinstance(table, Table) or not any(found.values()):
        raise InputError(f"{path}: expected a table with a column per parameter: {listed(space.names)}")
    columns = {name: table.numbers(column).expand() for name, column in found.items() if column}
    others = {name: table.labels(name) for name in table.columns if name not in found.values()}
    rows = []
    for row in range(len(table)):
        try:
            point = space.point({n: cells[row] for n, cells in columns.items() if cells[row] is not None})
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
        rows.append(PointRow(point, {name: cells[row] for name, cells in others.items()}))
    return rows
