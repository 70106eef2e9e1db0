"""Which columns of a table hold the origins, the destinations and the amounts of its trips."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import TypeAlias

from ...._errors import InputError
from ...._model.wording import listed, shown
from ...formats.columns import from_columns
from ...options import Note
from ...tables.cells import node_key
from ...tables.edges import usual_ends
from ...tables.matching import folded
from ...tables.table import Table
from ..caveats import words
from ..formula import free_numbers
from ..naming import ENDS_IN_ID
from ..node_roles import names_counter, names_id

IsNode: TypeAlias = Callable[[str], bool]
"""Whether a text names a node of the network, which tells headings from data."""

TRIP_COLUMNS = ("origin", "destination", "amount")
_ZONE = "(?:zone|taz|node)?(?:id|no)?"
_ENDS = [
    re.compile(f"(?:{word}){_ZONE}") for word in ("o|orig|origin|from|home", "d|dest|destination|to|work")
]
_AMOUNT = re.compile(r"trips|amount|demand|flow|volume|count|vehicles|passengers|commuters|quantity")


def trip_table(columns: Iterable[object], origin: str) -> Table:
    """From the origins, the destinations and perhaps the amounts."""
    return from_columns(zip(TRIP_COLUMNS, columns, strict=False), origin, "trips")


def named_ends(columns: Collection[str]) -> list[str] | None:
    """Two columns that are called as an origin and a destination are, such as `o_zone_id` and `d_zone_id`."""
    origins, destinations = ([name for name in columns if end.fullmatch(folded(name))] for end in _ENDS)
    return [*origins, *destinations] if len(origins) == len(destinations) == 1 else usual_ends(columns)


def trip_columns(table: Table, is_node: IsNode, note: Note) -> Table:
    """The table with only the origins, the destinations and any amounts, in this order."""
    ends = named_ends(table.columns) or _likely_ends(table, is_node, note)
    chosen = [*ends, *_amount_column(table, ends, note)]
    return replace(table, columns={name: table.columns[name] for name in chosen})


def _likely_ends(table: Table, is_node: IsNode, note: Note) -> list[str]:
    """The first two columns that mostly hold nodes. A column of row numbers may seem to."""
    candidates = [
        name
        for name in table.columns
        if not (names_counter(name) or names_id(name) or folded(name).startswith("trip"))
        and 2 * table.where(name, lambda cell: is_node(node_key(cell))).sum() > len(table)
    ]
    if len(candidates) < 2:
        raise InputError(
            f"{table.origin}: --trips needs columns 'origin' and 'destination', or a matrix with the "
            f"network's nodes across and down; the columns are {listed(table.columns)}"
        )
    note(f"{table.origin}: the trips run from column {shown(candidates[0])} to {shown(candidates[1])}")
    return candidates[:2]


def _amount_column(table: Table, ends: list[str], note: Note) -> list[str]:
    """One column, or none."""
    others = [
        name for name in table.columns if not (name in ends or names_counter(name) or ENDS_IN_ID.search(name))
    ]
    numeric = [name for name in free_numbers(table, ends) if name in others]
    named = [name for name in others if any(map(_AMOUNT.fullmatch, words(name)))]
    exact = [name for name in named if folded(name) == "amount"]
    found = exact or [name for name in named if name in numeric] or named or numeric
    if len(found) > 1:
        raise InputError(
            f"{table.origin}: --trips: any of the columns {listed(found)} could hold the amounts; keep one, "
            "or call that one 'amount'"
        )
    if not found:
        note(f"{table.origin}: no column holds amounts, so each row is one trip")
    elif not named or (len(numeric) > 1 and not exact):
        note(f"{table.origin}: the amounts of the trips are column {shown(found[0])}")
    return found
