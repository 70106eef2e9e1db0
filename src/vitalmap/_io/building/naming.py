"""Ids for the elements of a table: unique, and easy for people to recognise."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ..._model.wording import shown
from ..geometry.shapes import shape_column
from ..options import Aside, Note
from ..tables.cells import is_missing, label, node_key
from ..tables.list_text import list_items
from ..tables.matching import folded, unique
from ..tables.money import Amount
from ..tables.table import Network, Table
from ..tables.validation import check_unique

_USUAL = ("id", "uid", "name", "label")
_TITLES = ("name", "osmname", "streetname", "label")
_LONGEST_PART = 40
"""The most characters that one cell adds to a label. More would tell more offers apart, but crowd tables."""
ENDS_IN_ID = re.compile(r"(?i:[\s_.-](?:u?id|name))$|[a-z]I[Dd]$")


def usual_id_column(table: Table, taken: list[str]) -> str | None:
    """A column that is named like an id and tells all rows apart."""
    free = [name for name in table.columns if name not in taken and name not in table.reserved]
    candidates = [name for usual in _USUAL for name in free if folded(name) == usual]
    candidates += filter(ENDS_IN_ID.search, free)
    return next((name for name in candidates if _tells_apart(table, name)), None)


def _tells_apart(table: Table, name: str) -> bool:
    return len(set(table.labels(name)) - {""}) == len(table)


def joined(table: Table, columns: Sequence[str]) -> list[str]:
    """Each row's cells in these columns as one name. Different cells never give the same name."""
    if len(columns) == 1:
        return table.labels(columns[0])
    rows = list(zip(*map(table.labels, columns), strict=True))
    kinds = list(dict.fromkeys(rows))
    names = dict(zip(kinds, unique(["/".join(filter(None, kind)) or "blank" for kind in kinds]), strict=True))
    return [names[row] for row in rows]


def element_names(
    table: Table, columns: list[str], taken: list[str], groups: list[str], note: Note
) -> tuple[list[str], dict[str, str]]:
    """The ids, and by id a more readable label if there is one. `taken` are the columns with a role."""
    network = table.network
    if columns:
        ids = joined(table, columns)
        check_unique(ids, table.place)
        return ids, _titles(table, ids, columns)
    # Mere row numbers say less about an edge than its ends do, if those have names.
    numbered = table.ids is not None and table.ids.dtype != object
    if table.ids is not None and not (network and numbered and not network.anonymous):
        ids = unique([label(name) or "blank" for name in table.ids[table.rows]])
        vague = not network and all(map(str.isdigit, ids))
        return ids, _offers(table, ids, taken, groups) if vague else _titles(table, ids, [])
    if network:
        ids = [str(row + 1) for row in table.rows.tolist()] if network.anonymous else _edge_ids(network)
        return ids, _titles(table, ids, taken)
    texts = _naming_columns(table, taken)
    if texts and _tells_apart(table, texts[0]):
        note(Aside(f"elements are named by column {shown(texts[0])}; --id chooses another"))
        return table.labels(texts[0]), {}
    names = table.labels(texts[0]) if texts else [""] * len(table)
    numbers = (table.rows + 1).tolist()
    ids = [f"{name[:60] or 'row'} #{number}" for name, number in zip(names, numbers, strict=True)]
    return ids, _offers(table, ids, taken, groups)


def _naming_columns(table: Table, taken: Collection[str]) -> list[str]:
    """Where the model's own numbers are plain, a column such as $10, $20 may name tariffs or gift cards."""
    texts = text_columns(table, taken)
    money = [name for name in table.columns if name not in table.reserved and is_money(table, name)]
    if (texts and _tells_apart(table, texts[0])) or any(name in taken for name in money):
        return texts
    return [name for name in table.columns if name in texts or name in money]


def is_money(table: Table, name: str) -> bool:
    """Whether most of a column's values are written with a currency."""
    if table.columns[name].dtype != object:
        return False
    cells = table.distinct(name)[0]
    amounts = sum(isinstance(cell, Amount) for cell in cells)
    return amounts > 0 and 2 * amounts > sum(not is_missing(cell) for cell in cells)


def text_columns(table: Table, taken: Collection[str]) -> list[str]:
    return [
        name for name in table.columns if name not in (*taken, *table.reserved) and not table.is_numeric(name)
    ]


def _titles(table: Table, ids: list[str], taken: Collection[str]) -> dict[str, str]:
    """What a column of names calls each element, such as its street."""
    for name in (name for usual in _TITLES for name in table.columns if folded(name) == usual):
        if name not in taken and not table.is_numeric(name, mostly=True):
            titles = table.convert(name, lambda cell, _: _title(cell)).expand()
            return {key: title for key, title in zip(ids, titles, strict=True) if title and title != key}
    return {}


def _title(cell: object) -> str:
    """OSMnx gives a street that changes its name a list of them, or that list's text."""
    text = "" if is_missing(cell) else label(cell)
    return " / ".join(name for name in list_items(text) or () if not is_missing(name)) or text


def _offers(table: Table, ids: list[str], taken: Collection[str], groups: list[str]) -> dict[str, str]:
    """A row's first few words, and where others share them, a number or group that tells it from those."""
    if not (texts := text_columns(table, [*taken, shape_column(table) or ""])):
        return {}
    rows = list(zip(*map(table.labels, texts[:8]), strict=True))
    words = {row: _telling(row) for row in set(rows)}
    labels = [words[row] for row in rows]
    numeric = [
        name
        for name in table.columns
        if name not in taken and name not in texts and name not in table.reserved
    ]
    for name in (*numeric[:8], *groups):
        cells = table.convert(name, lambda cell, _: node_key(cell)[:_LONGEST_PART]).expand()
        kinds = Counter(text for text, _ in set(zip(labels, cells, strict=True)))
        labels = [
            f"{text}, {name} {cell}" if text and cell and kinds[text] > 1 else text
            for text, cell in zip(labels, cells, strict=True)
        ]
    counts = Counter(labels)
    return {
        key: text if counts[text] == 1 else f"{text} (row {row + 1})"
        for key, text, row in zip(ids, labels, table.rows.tolist(), strict=True)
        if text
    }


def _telling(cells: tuple[str, ...]) -> str:
    """Up to three short texts, none of which is the start of another, as a region is of its zone."""
    short = [text for text in dict.fromkeys(cells) if len(text) <= _LONGEST_PART and not is_missing(text)]
    own = [text for text in short if not any(other != text and other.startswith(text) for other in short)]
    return ", ".join(own[:3])


def _edge_ids(network: Network) -> list[str]:
    nodes = network.nodes
    return unique([f"{nodes[u]}-{nodes[v]}" for u, v in zip(*network.ends.T.tolist(), strict=True)])
