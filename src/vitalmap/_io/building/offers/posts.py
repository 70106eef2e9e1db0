"""`--fills`: the posts of each offer, from lists of names or from a matrix of marks."""

from __future__ import annotations

from dataclasses import dataclass

from ...._errors import InputError
from ...._model.wording import counted, listed
from ...options import Columns, Note, silent
from ...tables.cells import cells_of
from ...tables.table import Table, column_names
from ..classes import post_lists


@dataclass(frozen=True)
class PostColumns:
    columns: list[str]

    @classmethod
    def parse(cls, table: Table, given: Columns) -> PostColumns:
        return cls([table.column(name, "--fills") for name in column_names(given, table)])


def offer_posts(table: Table, given: PostColumns, note: Note) -> tuple[list[str], list[tuple[str, ...]]]:
    """All the posts, and those of each row."""
    served = _listed_posts(table, given.columns, note)
    names = list(dict.fromkeys(name for own in served for name in own))
    if not names:
        raise InputError(f"{table.origin}: --fills: column {listed(given.columns)} names no post")
    if idle := served.count(()):
        first = table.place(served.index(()))
        note(f"--fills: {counted(idle, 'row')} with no post can supply nothing; the first: {first}")
    return names, served


def post_names(table: Table, given: PostColumns) -> list[str]:
    return [name for own in _listed_posts(table, given.columns, silent) for name in own]


def _listed_posts(table: Table, columns: list[str], note: Note) -> list[tuple[str, ...]]:
    cells, codes = table.distinct(columns[0])
    return cells_of(post_lists(cells, columns, note))[codes].tolist()
