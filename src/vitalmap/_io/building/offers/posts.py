"""`--fills`: the posts of each offer, from lists of names or from a matrix of marks."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ...._errors import InputError
from ...._model.wording import counted, listed, shown
from ...options import Columns, Note, silent
from ...tables.cells import cells_of
from ...tables.matching import find
from ...tables.table import Table, column_names
from ..classes import post_lists
from ..rules import RowRule, is_rule
from .marks import are_marks, read_marks

Posts: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class PostColumns:
    columns: list[str]
    rule: RowRule | None = None
    """What a cell of a matrix must meet to count as a mark, if the user has said so."""

    @classmethod
    def parse(cls, table: Table, given: Columns) -> PostColumns:
        """Names come first, since a post may be called "Nurse in charge"."""
        try:
            return cls(_columns(table, given))
        except InputError:
            if not isinstance(given, str) or not (is_rule(given) or RowRule.in_words(given, "--fills")):
                raise
        rule = RowRule.parse(given, "--fills", "give one rule")
        return cls(_columns(table, rule.column), rule)

    def is_matrix(self, table: Table) -> bool:
        return self.rule is not None or are_marks(table, self.columns)


def _columns(table: Table, given: Columns) -> list[str]:
    """A..C stands for the columns from A to C, and A.. for those from A on."""
    order, columns = list(table.columns), []
    for name in column_names(given, table):
        first, dots, last = (part.strip().strip("`") for part in name.partition(".."))
        if not dots or find(name, order):
            columns.append(table.column(name, "--fills"))
            continue
        start, end = (order.index(table.column(side, "--fills")) for side in (first, last or order[-1]))
        if end < start:
            raise InputError(f"{table.origin}: --fills: column {shown(last)} comes before {shown(first)}")
        columns += order[start : end + 1]
    if not columns:
        raise InputError("--fills needs a column")
    return list(dict.fromkeys(columns))


def offer_posts(table: Table, given: PostColumns, note: Note) -> tuple[list[str], list[Posts]]:
    """All the posts, and those of each row. A matrix has a post even for a column without marks."""
    if given.is_matrix(table):
        names, served = given.columns, _marked_posts(table, given, note)
    else:
        served = _listed_posts(table, given.columns, note)
        names = list(dict.fromkeys(itertools.chain.from_iterable(served)))
    if not any(served):
        raise InputError(f"{table.origin}: --fills: no row has a post in column {listed(given.columns)}")
    return names, served


def note_idle(table: Table, served: list[Posts], note: Note) -> None:
    if idle := served.count(()):
        first = table.place(served.index(()))
        note(f"--fills: {counted(idle, 'offer')} with no post can supply nothing; the first: {first}")


def post_names(table: Table, given: PostColumns) -> list[str]:
    """As the first part of `offer_posts`, for rows whose faults do not matter."""
    if given.is_matrix(table):
        return given.columns
    return list(itertools.chain.from_iterable(_listed_posts(table, given.columns, silent)))


def _listed_posts(table: Table, columns: list[str], note: Note) -> list[Posts]:
    """The columns are read together, so that a post has one spelling in all of them."""
    parts = [table.distinct(name) for name in columns]
    lists = iter(post_lists([cell for cells, _ in parts for cell in cells], columns, note))
    by_column = [cells_of(itertools.islice(lists, len(cells)))[codes].tolist() for cells, codes in parts]
    return [tuple(dict.fromkeys(sum(own, ()))) for own in zip(*by_column, strict=True)]


def _marked_posts(table: Table, given: PostColumns, note: Note) -> list[Posts]:
    if given.rule is None:
        marks = read_marks(table, given.columns, note)
    else:
        marks = [replace(given.rule, column=name).met(table) for name in given.columns]
    return [tuple(itertools.compress(given.columns, row)) for row in np.transpose(marks).tolist()]
