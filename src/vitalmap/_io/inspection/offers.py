"""Which offers of a catalogue can stand in for each other, as far as its columns tell."""

import re
from collections import Counter
from itertools import combinations

from ..building.caveats import words
from ..tables.matching import find
from ..tables.table import Table

_PRODUCTS = {
    "part",
    "item",
    "product",
    "sku",
    "article",
    "material",
    "model",
    "component",
    "instance",
    "machine",
}
_SOURCES = {"supplier", "vendor", "seller", "provider", "manufacturer", "shop", "store", "company", "bidder"}
_SOURCES |= {"region", "zone", "site", "location", "country", "city", "warehouse"}
"""Who makes an offer, or where: the offers of one product differ in this."""
_TAGS = {"id", "no", "nr", "number", "name", "code", "type"}
_SIZES = re.compile(r"count|size|v?cpus?|cores|gpus|memory|ram")


def likely_groups(table: Table) -> list[str]:
    """The columns that say what is offered; failing those, one that divides the offers in some other way."""
    named = [name for word in ("category", "region") if (name := find(word, table.columns))]
    return likely_products(table) or [name for name in named if _divides(table, name)][:1]


def likely_products(table: Table) -> list[str]:
    """The columns that say what is offered."""
    if (name := find("group", table.columns)) and _divides(table, name):
        return [name]
    products = [name for name in table.columns if _names_product(table, name) and _repeats(table, name)]
    if not products:
        return []
    product = min(
        products, key=lambda name: (table.blanks(name, numeric=False).sum(), -len(table.distinct(name)[0]))
    )
    offered = table.select((~table.blanks(product, numeric=False)).nonzero()[0])
    sizes = [
        name for name in differing_sizes(offered, [product]) if not offered.blanks(name, numeric=True).any()
    ]
    return [product, *sizes]


def seller_columns(table: Table) -> list[str]:
    """The columns that say who makes an offer, or where."""
    return [name for name in table.columns if not _SOURCES.isdisjoint(words(name))]


def differing_sizes(table: Table, group: list[str]) -> list[str]:
    """The columns that say how much an offer holds, and differ within some group."""
    groups = list(zip(*map(table.labels, group), strict=True)) or [()] * len(table)
    return [
        name
        for name in table.columns
        if any(map(_SIZES.fullmatch, words(name)))
        and table.is_numeric(name)
        and len(set(zip(groups, table.labels(name), strict=True))) > len(set(groups))
    ]


def kinds_of_rows(table: Table) -> tuple[str, str] | None:
    """Two columns of names of which each row fills exactly one, the fuller first: two tables in one."""
    blanks = {name: table.blanks(name, numeric=False) for name in table.columns}
    partial = [
        name
        for name, rows in blanks.items()
        if 1 < rows.sum() < len(table) - 1 and not table.is_numeric(name)
    ]
    partial.sort(key=lambda name: blanks[name].sum())
    return next(((a, b) for a, b in combinations(partial, 2) if (blanks[a] != blanks[b]).all()), None)


def _names_product(table: Table, name: str) -> bool:
    """A name such as `part no` does; so does one such as `DiskType`, beside a column of sellers or places."""
    parts = words(name)
    if not _PRODUCTS.isdisjoint(parts) and set(parts) <= _PRODUCTS | _TAGS:
        return True
    return parts[-1:] in (["type"], ["name"]) and _SOURCES.isdisjoint(parts) and bool(seller_columns(table))


def _repeats(table: Table, name: str) -> bool:
    """Whether most rows have a value here, and share it with another row."""
    sizes = Counter(filter(None, table.labels(name)))
    shared = sum(size for size in sizes.values() if size > 1)
    return 2 * shared >= len(table) and (len(sizes) > 1 or bool(differing_sizes(table, [name])))


def _divides(table: Table, name: str) -> bool:
    """Whether every row has a group and every group a spare element."""
    sizes = Counter(table.labels(name))
    return "" not in sizes and min(sizes.values()) > 1
