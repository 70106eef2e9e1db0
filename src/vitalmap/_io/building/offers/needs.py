"""`--needs` and `--take`: the amount for each group or post."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ONE
from ...._model.wording import counted, listed, shown, unknown
from ...formats.objects import as_table
from ...options import Aside, is_file, is_record
from ...sources import read_list
from ...tables.cells import cells_of, label, node_key
from ...tables.matching import find
from ...tables.table import Table
from ...tables.validation import agreed, check_column, not_negative
from ..caveats import words
from ..ids import plain
from ..list_files import ListFile, ListSubject
from ..lists import Entry, table_amounts
from ..roles import ColumnRoles

_AMOUNT = re.compile(r"need(s|ed)?|demand|required|amount|quantity|qty|take|count|capacity|seats|headcount")


class NeedReader:
    """`names` are the groups or posts of the usable rows. `left_out` may have more, from the other rows."""

    def __init__(self, names: Sequence[str], left_out: Iterable[str], roles: ColumnRoles) -> None:
        self._names = names
        self._roles, self._options, self._note = roles, roles.options, roles.note
        self._noun = "post" if roles.offers.posts else "group"
        self._known = dict.fromkeys([*names, *filter(None, left_out)])
        self._by_essence: dict[str, list[str]] = {}
        for name in names:
            self._by_essence.setdefault(_essence(name), []).append(name)

    def read(self, table: Table, served: Sequence[tuple[str, ...]]) -> dict[str, mpq]:
        """`served` has the group or the posts of each row. A need that no usable row serves comes last."""
        take, needs = self._options.take, self._options.needs
        if isinstance(take, Mapping):
            return self._completed(self._by_name(_mapped(take, "--take")), None, "--take")
        usual = None if take is None else not_negative(take, "--take")
        if needs is None:
            return dict.fromkeys(self._names, ONE if usual is None else usual)
        if column := self._roles.offers.needs:
            return self._completed(self._of_column(table, column, served), usual, f"{table.origin}: --needs")
        what = f"{os.fspath(needs)}: --needs" if isinstance(needs, str | os.PathLike) else "--needs"
        return self._completed(self._by_name(self._entries(needs)), usual, what)

    def _completed(self, amounts: dict[str, mpq], usual: mpq | None, what: str) -> dict[str, mpq]:
        """`usual` is the amount for the names that have none."""
        missing = [name for name in self._names if name not in amounts]
        if usual is not None:
            if missing:
                self._note(
                    Aside(f"--take is the need of {counted(len(missing), self._noun)}: {listed(missing)}")
                )
            amounts = dict.fromkeys(missing, usual) | amounts
        elif missing:
            way_out = (
                "" if self._options.needs is None else "; add that, or set all others to 0 with --take 0"
            )
            raise InputError(f"{what}: no amount is given for {self._noun} {listed(missing)}{way_out}")
        return {name: amounts[name] for name in self._names} | {n: x for n, x in amounts.items() if x}

    def _of_column(self, table: Table, column: str, served: Sequence[tuple[str, ...]]) -> dict[str, mpq]:
        """A group's need may be written in only some of its rows."""
        if self._roles.offers.posts:
            raise InputError(
                "with --fills, --needs must be a table of the posts and their amounts, not a column"
            )
        numbers, what = table.numbers(column), f"column {shown(column)}"
        check_column(table, numbers, what)
        values = numbers.expand()
        members: dict[str, list[int]] = {}
        for row, (group,) in enumerate(served):
            if values[row] is not None:
                members.setdefault(group, []).append(row)
        return {
            group: agreed(values, rows, table.place, f"the offers of group {shown(group)}", what)
            for group, rows in members.items()
        }

    def _by_name(self, entries: list[Entry]) -> dict[str, mpq]:
        first: dict[str, Entry] = {}
        respelled = []
        for entry in entries:
            if not (text := label(entry.name)):
                raise InputError(f"{entry.place()}: an amount has no {self._noun}")
            if (name := self._meaning(text)) is None:
                if entry.value:
                    raise InputError(f"{entry.place()}: {unknown(self._noun, text, self._known)}")
                continue
            if first.setdefault(name, entry) is not entry:
                earlier = first[name].place()
                raise InputError(f"{entry.place()}: {shown(name)} already has an amount, from {earlier}")
            if node_key(text) != node_key(name):
                respelled.append((text, name))
        if respelled:
            text, name = respelled[0]
            more = f", and likewise {listed(text for text, _ in respelled[1:])}" if respelled[1:] else ""
            self._note(Aside(f"--needs: {shown(text)} is read as {self._noun} {shown(name)}{more}"))
        return {name: entry.value for name, entry in first.items()}

    def _meaning(self, text: str) -> str | None:
        """The group or post of this name, or the only one that differs just in letter case and spaces."""
        if self._noun == "group" and text in self._known:  # Unlike posts, groups keep each spelling apart.
            return text
        similar = self._by_essence.get(_essence(text), [])
        if len(similar) == 1:
            return similar[0]
        return text if text in self._known else None

    def _is_known(self, text: str) -> bool:
        return self._meaning(text) is not None

    def _entries(self, given: Any) -> list[Entry]:
        if is_record(given) or (hasattr(given, "items") and getattr(given, "ndim", 0) == 1):
            return _mapped(given, "--needs")
        table = self._table(given)
        if len(table) == 1 and 2 * sum(map(self._is_known, table.columns)) > len(table.columns):
            return table_amounts(_transposed(table))
        subject = ListSubject(self._noun, self._is_known, "need", _names_amount)
        chooser = ListFile(given, "--needs", subject, self._options, self._note)
        return table_amounts(chooser.names_and_values(self._with_names_first(table)))

    def _table(self, given: Any) -> Table:
        if isinstance(given, str) and not is_file(given) and given != "-":
            cause = unknown("column", given, self._roles.table.columns)
            raise InputError(f"{self._roles.table.origin}: --needs: there is no such file, and {cause}")
        table: object
        if isinstance(given, str | os.PathLike):
            table = read_list(given, self._options, self._note)
        else:
            table = as_table(given, "the table of needs")
        if not isinstance(table, Table) or table.network or not len(table):
            raise InputError(f"--needs must be a table or a mapping of names and amounts, not {shown(given)}")
        return table

    def _with_names_first(self, table: Table) -> Table:
        """With the columns that name the groups as one, if there are several."""
        group = self._roles.group
        if len(group) < 2 or any(map(self._is_known, table.labels(next(iter(table.columns))))):
            return table
        named = [name for column in group if (name := find(column, table.columns))]
        columns = named if len(named) == len(group) else list(table.columns)[: len(group)]
        names = cells_of("/".join(filter(None, own)) for own in zip(*map(table.labels, columns), strict=True))
        others = {name: cells for name, cells in table.columns.items() if name not in columns}
        return replace(table, columns={"/".join(columns): names} | others)


def _essence(name: str) -> str:
    return "/".join(plain(node_key(part)) for part in name.split("/"))


def _names_amount(column: str) -> bool:
    return any(map(_AMOUNT.fullmatch, words(column)))


def _mapped(given: Any, option: str) -> list[Entry]:
    """A tuple names a group of several columns."""
    entries = []
    for key, value in given.items():
        name = "/".join(map(label, key)) if isinstance(key, tuple) else label(key)
        entries.append(Entry(name, not_negative(value, f"{option}: {shown(name)}"), partial(str, option)))
    return entries


def _transposed(table: Table) -> Table:
    """A row for each number of a table that has the names as its header."""
    names = [name for name in table.columns if table.is_numeric(name)]
    columns = {"name": cells_of(names), "need": cells_of(table.columns[name][0] for name in names)}
    return replace(table, columns=columns, rows=np.repeat(table.rows, len(names)))
