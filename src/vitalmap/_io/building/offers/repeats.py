"""Tables with a row for each pair of an offer and a post that it can fill."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...._model.wording import counted, shown
from ...options import Aside, silent
from ...shell import command_line
from ...tables.table import Table
from ...tables.validation import agreed
from ..naming import joined, text_columns
from ..roles import ColumnRoles
from ..unlimited import limits
from .posts import Posts


def merge_repeats(
    table: Table, served: list[Posts], numeric: Sequence[str], roles: ColumnRoles
) -> tuple[Table, list[Posts]]:
    """The first row of each id, with the posts of all its rows. `numeric` are the follower's own columns."""
    if not roles.id:
        if column := repeated_names(table, served, roles.taken()):
            roles.note(
                f"rows that share a value of column {shown(column)} are separate offers; if they list the "
                f"posts of one, pass {command_line(['--id', column])}"
            )
        return table, served
    members: dict[str, list[int]] = {}
    for row, name in enumerate(joined(table, roles.id)):
        members.setdefault(name, []).append(row)
    if not (several := {name: rows for name, rows in members.items() if len(rows) > 1}):
        return table, served
    way_out = "; they are one offer, which is the same for each of its posts"
    for what, values in _used_values(table, numeric, roles).items():
        for name, rows in several.items():
            agreed(values, rows, table.place, f"the rows of {shown(name)}", what, way_out)
    made = f"{len(table):,} rows make {counted(len(members), 'offer')}"
    roles.note(Aside(f"--fills: rows with the same id are read as one offer with all their posts, so {made}"))
    merged = [tuple(dict.fromkeys(post for row in rows for post in served[row])) for rows in members.values()]
    return table.select(np.array([rows[0] for rows in members.values()])), merged


def repeated_names(table: Table, served: Sequence[Posts], taken: Sequence[str]) -> str | None:
    """The first column of text, if it seems to name each offer once for each of its posts."""
    texts = text_columns(table, taken)
    if not texts or any(len(posts) > 1 for posts in served):
        return None
    names = table.labels(texts[0])
    return texts[0] if len(set(names)) < len(set(zip(names, served, strict=True))) == len(table) else None


def _used_values(table: Table, numeric: Sequence[str], roles: ColumnRoles) -> dict[str, Sequence[Any]]:
    """By what a message calls it, each thing that the problem takes from a row."""
    amounts = filter(None, [*numeric, roles.removals.cost])
    values: dict[str, Sequence[Any]] = {
        f"column {shown(name)}": table.labels(name) for name in roles.classes()
    }
    values |= {f"column {shown(name)}": limits(table, name).expand() for name in amounts}
    return values | {"protection": roles.removals.protected_rows(table, silent).tolist()}
