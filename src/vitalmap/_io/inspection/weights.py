"""The columns that may be the weight, and the options for the rows that have no number there."""

import re
from enum import IntEnum
from os.path import basename

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.connectivity import count_components
from ..._model.expression import quoted
from ..._model.matroids import Graphic
from ..._model.wording import counted, listed, shown
from ..building.caveats import is_length, is_price, mixed_units, words
from ..building.formula import free_numbers
from ..building.roles import ColumnRoles
from ..geometry.coordinates import coordinate_columns, may_be_degrees
from ..shell import command_line
from ..tables.cells import label
from ..tables.matching import find, folded
from ..tables.table import Table
from .columns import extremes, strays
from .routes import is_travel_time
from .suggestions import Suggestion

_TELLING_WORDS = {"weight", "length", "len", "dist", "distance", "km", "miles", "latency", "delay"}
"""These mark a weight even as a part of a column's name."""
_PLAIN_PRICE = re.compile(r"((unit|total|marginal|list|net|purchase|bid) ?)?(price|cost|wage|salary|fee)\b")
"""A name that begins otherwise, such as `start cost` or `fuel price`, gives only a part of what is paid."""
_MORE_IS_BETTER = re.compile(r"speed|capacity|bandwidth|rating|^rate[abc]$|snom|^k?v$|volt|diameter|lanes")
_DEVICES = re.compile(r"transformer|trafo|xfmr|pump|valve|switch|breaker|coupler|converter", re.IGNORECASE)
"""Links that stand at one place, and so have no length."""
_KINDS = {"kind", "type", "category", "class", "component", "element"}
_MOST_STRAYS = 3
"""A column with more different words among its numbers is not offered as the weight. Each word costs the
suggested command a rule."""


class WeightRank(IntEnum):
    """How well a column suits as the weight, from the best to the worst."""

    DECLARED = 0
    TRAVEL_TIME = 1
    TELLING_NAME = 2
    REACTANCE = 3
    COMPUTED_DISTANCE = 4
    SOME_PRICE = 5
    UNKNOWN = 6

    @property
    def is_evident(self) -> bool:
        return self < WeightRank.SOME_PRICE


def possible_weights(roles: ColumnRoles) -> dict[str, WeightRank]:
    """The likeliest come first. Blanks break ties."""
    table = roles.table
    places = () if table.network else (coordinate_columns(table) or ("", ""))[:2]
    names = free_numbers(table, [*roles.taken(), *roles.classes(), *places])
    obvious = roles.obvious_weight()
    if obvious and obvious not in (roles.computed, *places):
        names = list(dict.fromkeys([obvious, *names]))
    ranks = {
        name: rank for name in names if _variety(table, name) > 1 and (rank := _rank(roles, name)) is not None
    }
    if not ranks and table.weight and _variety(table, table.weight):
        return {table.weight: WeightRank.DECLARED}
    return dict(sorted(ranks.items(), key=lambda pair: (pair[1], table.blanks(pair[0], numeric=True).any())))


def unit_doubts(table: Table) -> list[str]:
    return [
        f"column {shown(name)} is no weight as it stands: its units differ, as {units}"
        for name in free_numbers(table, ())
        if (units := mixed_units(table, name))
    ]


def _variety(table: Table, name: str) -> int:
    """1 if a column is constant and 2 if it varies; 0 if it cannot serve as the weight."""
    if mixed_units(table, name) or not table.is_numeric(name, mostly=True):
        return 0
    try:
        return len(set(extremes(table, name))) if len(strays(table, name)) <= _MOST_STRAYS else 0
    except InputError:
        return 0


def _rank(roles: ColumnRoles, name: str) -> WeightRank | None:
    """None for a column that only numbers the rows, or of which more is better."""
    table, word = roles.table, folded(name)
    if 2 * table.blanks(name, numeric=True).sum() > len(table):  # It loses the benefit of its name.
        return WeightRank.UNKNOWN
    if name in (table.weight, "label") or word == "weight":
        return WeightRank.DECLARED
    if name == roles.computed:
        return WeightRank.COMPUTED_DISTANCE
    if is_travel_time(name) and table.network:
        return WeightRank.TRAVEL_TIME
    if _PLAIN_PRICE.match(" ".join(words(name))) or (
        "per" not in words(name) and _TELLING_WORDS & {*words(name)}
    ):
        return WeightRank.TELLING_NAME
    if word == "x" and table.network and find("r", table.columns):
        return WeightRank.REACTANCE
    if is_price(name):
        return WeightRank.SOME_PRICE
    return None if table.counts_rows(name) or _MORE_IS_BETTER.search(word) else WeightRank.UNKNOWN


def weighing(given: Suggestion, weight: str, ranks: dict[str, WeightRank]) -> Suggestion:
    """With this column as the weight, and with a number in it for each row that counts."""
    roles, found = given.roles, given
    if weight != roles.table.weight:
        reason = "is what adds up and is kept least" if ranks[weight].is_evident else "is a guess"
        if weight == roles.computed:
            reason += ", computed from the coordinates"
        if others := [name for name in ranks if name != weight]:
            reason += f"; other columns: {listed(others)}"
        found = given.adding(reason, weight=quoted(weight))
    layout = roles.table.network and roles.table.network.layout
    if weight == roles.computed and layout and may_be_degrees(layout) and given.options.coordinates is None:
        found = found.remarking(
            "x and y are measured in a plane, but may be longitude and latitude: see --coordinates"
        )
    return _without_blanks(_with_numbers(found, weight), weight)


def _with_numbers(given: Suggestion, weight: str) -> Suggestion:
    table, name = given.roles.table, quoted(weight)
    for word in strays(table, weight):
        rows = table.where(weight, lambda cell, word=word: label(cell) == word)  # type: ignore[misc]
        reason = f"leaves out {counted(int(rows.sum()), 'row')} with no number{_splitting(table, rows)}"
        given = given.adding(reason, rows=[f"{name} != {word}"])
    table = given.roles.table
    if table.network and 2 * len(table) >= (nodes := len(table.network.nodes)) * (nodes - 1):
        values = table.numbers(weight)
        zeros = (values.values == 0)[values.codes]
        if 5 * zeros.sum() > len(table) > zeros.sum():
            reason = "is a guess: with so many zeros, 0 seems to mean that there is no edge"
            return given.adding(reason, rows=[f"{name} != 0"])
    return given


def _without_blanks(given: Suggestion, weight: str) -> Suggestion:
    table = given.roles.table
    blanks = table.blanks(weight, numeric=True)
    if not blanks.any() or given.options.skip_incomplete:
        return given
    count = counted(int(blanks.sum()), "row")
    if table.network and weight != given.roles.computed and is_length(weight) and _are_devices(table, blanks):
        return given.adding(
            f"keeps {count} with no length, which seem to be links at one place, such as transformers "
            "or valves; if they do have a length, add it to the file",
            fill={weight: "0"},
        )
    return given.adding(
        f"drops {count} with a blank in {shown(weight)}{_splitting(table, blanks)}; "
        f"--fill {command_line([weight + '=VALUE'])} keeps them, if you know a value",
        skip_incomplete=True,
    )


def _are_devices(table: Table, rows: NDArray[np.bool_]) -> bool:
    """Whether each of these rows is called a device, by its file's name or in a column such as `type`."""
    chosen = table.select(np.flatnonzero(rows))
    named = np.array([bool(_DEVICES.search(basename(chosen.place(row)))) for row in range(len(chosen))])
    if " + " not in table.origin:  # the name of the only file sets no rows apart
        named[:] = False
    for name in chosen.columns:
        if not _KINDS.isdisjoint(words(name)):
            named |= chosen.where(name, lambda cell: _DEVICES.search(label(cell)))
    return bool(named.all())


def _splitting(table: Table, dropped: NDArray[np.bool_]) -> str:
    """What dropping these rows does to a network, if it splits it."""
    if table.network is None:
        return ""
    nodes, ends = table.network.nodes, table.network.ends
    parts = count_components(Graphic(nodes, ends[~dropped]))
    return f", leaving {parts:,} parts" if parts > count_components(Graphic(nodes, ends)) else ""
