"""`--at-most`: within each group, a cap for each value of a column."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ...._errors import InputError
from ...._model.numbers import exact_text
from ...._model.polymatroid import Cap, Polymatroid
from ...._model.wording import counted, listed, shown, unknown
from ...options import Aside, Note
from ...tables.caps import find_crossing
from ...tables.cells import cells_of, is_unlimited, label, labels_of
from ...tables.matching import find
from ...tables.table import Table, column_names, looks_numeric
from ...tables.validation import agreed, check_column, not_negative
from ..classes import cap_names
from ..unlimited import limits

_Members: TypeAlias = dict[tuple[object, str], list[int]]
"""By its group and its name, the rows of each cap."""


@dataclass(frozen=True)
class CapOption:
    columns: list[str]
    """The offers that agree in all of these share a cap."""
    limit: Any
    """An `mpq`, or `math.inf`; None if a column gives it."""
    limit_column: str | None

    @classmethod
    def parse(cls, table: Table, shared: Any, limit: object) -> CapOption:
        columns = [table.column(name, "--at-most") for name in column_names(shared, table)]
        if not columns:
            raise InputError("--at-most needs a column")
        what = f"--at-most: the cap of {listed(columns)}"
        if is_unlimited(limit):
            return cls(columns, math.inf, None)
        if not isinstance(limit, str) or looks_numeric(limit):
            return cls(columns, not_negative(limit, what), None)
        if (column := find(label(limit).strip("`"), table.columns)) is None:
            cause = unknown("column", limit, table.columns)
            raise InputError(f"{table.origin}: {what} must be a number or a column, but {cause}")
        return cls(columns, None, column)

    @property
    def text(self) -> str:
        limit = self.limit_column or ("inf" if self.limit == math.inf else exact_text(self.limit))
        return f"{','.join(self.columns)}={limit}"


def read_caps(
    table: Table,
    options: Sequence[CapOption],
    groups: Sequence[object],
    name_of: Callable[[int], str],
    note: Note,
) -> list[Cap]:
    """`groups` has each offer's group, and `name_of` says how a message calls an offer."""
    caps = []
    for option in options:
        caps += _caps_of(table, option, _members(table, option, groups, note), note)
    if len(options) > 1 and (crossing := find_crossing(caps)):
        raise InputError(f"{table.origin}: --at-most: {crossing.text(name_of)}")
    return caps


def extended_caps(
    earlier: Polymatroid, table: Table, options: Sequence[CapOption], groups: Sequence[object], note: Note
) -> list[Cap]:
    """The caps once these rows follow the earlier offers. A row joins the cap that it names, or opens one."""
    caps, first = list(earlier.caps), len(earlier.serves)
    by_group: dict[object, dict[str, int]] = {}
    for number, cap in enumerate(caps):
        by_group.setdefault(earlier.serves[cap.offers[0]], {})[cap.name] = number
    for option in options:
        stated = limits(table, option.limit_column).expand() if option.limit_column else [None] * len(table)
        new = {}
        for (group, name), rows in _members(table, option, groups, note).items():
            known = by_group.get(group, {})
            # The column that `convert` writes holds the caps' whole names.
            meant = find(name, known) or find(name.removeprefix(option.columns[0]).strip(), known)
            if meant is None:
                new[group, name] = rows
                continue
            cap = caps[known[meant]]
            for row in rows:
                if stated[row] not in (None, cap.amount):
                    amount = exact_text(cap.amount)
                    raise InputError(
                        f"{table.place(row)}: the source gives {shown(meant)} another cap, {amount}"
                    )
            caps[known[meant]] = cap._replace(offers=(*cap.offers, *(first + row for row in rows)))
        if new:
            names = listed(name for _, name in new)
            note(Aside(f"--at-most: no offer of the source shares a cap with {names}"))
        for cap in _caps_of(table, option, new, note):
            caps.append(cap._replace(offers=tuple(first + row for row in cap.offers)))
    return caps


def _members(table: Table, option: CapOption, groups: Sequence[object], note: Note) -> _Members:
    members: _Members = {}
    for offer, key in enumerate(zip(groups, _names(table, option.columns, note), strict=True)):
        if key[1]:
            members.setdefault(key, []).append(offer)
    if free := len(table) - sum(map(len, members.values())):
        note(
            f"--at-most: a blank in column {listed(option.columns)} leaves {counted(free, 'offer')} uncapped"
        )
    return members


def _caps_of(table: Table, option: CapOption, members: _Members, note: Note) -> list[Cap]:
    names, offers = [name for _, name in members], list(members.values())
    if option.limit_column is None:
        amounts = [option.limit] * len(names)
    else:
        amounts = _amounts(table, option.limit_column, names, offers, note)
    found = zip(names, amounts, offers, strict=True)
    return [Cap(name, amount, tuple(own)) for name, amount, own in found if not isinstance(amount, float)]


def _names(table: Table, columns: list[str], note: Note) -> list[str]:
    """The name of each offer's cap, such as "supplier Acme". It is empty if the offer has a blank."""
    parts = []
    for column in columns:
        cells, codes = table.distinct(column)
        labels = labels_of(cells)
        meanings = cap_names(labels, column, note)
        names = (f"{column} {meanings[text]}" if text in meanings else "" for text in labels)
        parts.append(cells_of(names)[codes].tolist())
    return [", ".join(own) if all(own) else "" for own in zip(*parts, strict=True)]


def _amounts(table: Table, column: str, names: list[str], offers: list[list[int]], note: Note) -> list[Any]:
    """Each cap's amount, or `math.inf`. It may be written in only some of the cap's rows."""
    numbers = limits(table, column)
    check_column(table, numbers, f"cap column {shown(column)}")
    values, what = numbers.expand(), f"column {shown(column)}"
    amounts = []
    partly: dict[str, None] = {}
    absent: dict[str, None] = {}
    for name, own in zip(names, offers, strict=True):
        given = [offer for offer in own if values[offer] is not None]
        if len(given) < len(own):
            (partly if given else absent)[name] = None
        if len(given) > 1:
            agreed(values, given, table.place, f"the offers of {shown(name)}", what)
        amounts.append(values[given[0]] if given else math.inf)
    if partly:
        note(f"--at-most: {what} is blank in some rows of {listed(partly)}; the cap holds for those too")
    if absent:
        note(f"--at-most: there is no cap where {what} is blank, as for {listed(absent)}")
    return amounts
