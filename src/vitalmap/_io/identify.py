"""Ids for the elements of a table: unique, and easy for people to recognise."""

import re

from .._model.wording import shown
from .cells import label
from .checks import check_unique
from .names import folded, unique
from .options import Note
from .table import Network, Table

_USUAL = ("id", "uid", "name", "label")
ENDS_IN_ID = re.compile(r"(?i:[\s_.-](?:u?id|name))$|[a-z]I[Dd]$")


def usual_id_column(table: Table, taken: list[str]) -> str | None:
    """A column that is named like an id and tells all rows apart."""
    free = [name for name in table.columns if name not in taken]
    candidates = [name for usual in _USUAL for name in free if folded(name) == usual]
    candidates += filter(ENDS_IN_ID.search, free)
    return next((name for name in candidates if _tells_apart(table, name)), None)


def _tells_apart(table: Table, name: str) -> bool:
    return len(set(table.labels(name)) - {""}) == len(table)


def element_ids(table: Table, column: str | None, taken: list[str], note: Note) -> list[str]:
    """`taken` are the columns with another role."""
    if column:
        ids = table.labels(column)
        check_unique(ids, table.place)
        return ids
    # Mere row numbers say less about an edge than its ends do.
    if table.ids is not None and not (table.network and table.ids.dtype != object):
        return unique([label(name) or "blank" for name in table.ids[table.rows]])
    if table.network:
        return _edge_ids(table.network)
    texts = [name for name in table.columns if name not in taken and not table.is_numeric(name)]
    if texts and _tells_apart(table, texts[0]):
        note(f"elements are named by column {shown(texts[0])}; --id chooses another")
        return table.labels(texts[0])
    names = table.labels(texts[0]) if texts else [""] * len(table)
    numbers = (table.rows + 1).tolist()
    return [f"{name[:60] or 'row'} #{number}" for name, number in zip(names, numbers, strict=True)]


def _edge_ids(network: Network) -> list[str]:
    nodes = network.nodes
    return unique([f"{nodes[u]}-{nodes[v]}" for u, v in zip(*network.ends.T.tolist(), strict=True)])
