"""Guesses at what a table holds, where the names of its columns do not say."""

from collections import Counter
from itertools import combinations

import numpy as np

from ..._model.matroids import Graphic
from ..building.caveats import is_length, is_price, words
from ..building.node_roles import names_node
from ..building.nodes import DEMANDS
from ..geometry.coordinates import coordinate_columns, may_be_degrees
from ..tables.cells import node_key
from ..tables.matching import find
from ..tables.table import Layout, Table, looks_numeric

_AMOUNTS = {"capacity", "demand", "supply", "load", "quantity", "qty", "count", "size"}
_FIRST_COLUMNS = 8
"""The ends are sought among so many columns. More would find more, but each pair takes a pass."""
_LEAST_SHARED = 0.2
"""The share of the nodes that both columns must name. Less would pair columns that overlap by chance."""
_LEAST_CONNECTED = 0.8
"""The share of a spanning tree that the rows must give. More would miss networks with a few islands."""


def likely_ends(table: Table) -> list[str] | None:
    """Two columns of names or whole numbers, whose pairs mostly differ and form one large network."""
    sides = {}
    for name in list(table.columns)[:_FIRST_COLUMNS]:
        is_amount = is_price(name) or is_length(name) or not _AMOUNTS.isdisjoint(words(name))
        if is_amount and table.is_numeric(name):
            continue
        cells = table.convert(name, lambda cell, _: node_key(cell)).expand()
        if all(cell.isdigit() or (cell and not looks_numeric(cell)) for cell in set(cells)):
            sides[name] = cells
    best, found = _LEAST_SHARED, None
    for u, v in combinations(sides, 2):
        nodes = {node: number for number, node in enumerate({*sides[u], *sides[v]})}
        pairs = {(nodes[a], nodes[b]) for a, b in zip(sides[u], sides[v], strict=True) if a != b}
        shared = len(set(sides[u]) & set(sides[v])) / len(nodes)
        if (
            shared > best
            and 3 * len(pairs) >= 2 * len(table)
            and Graphic(list(nodes), np.array(list(pairs))).rank >= _LEAST_CONNECTED * (len(nodes) - 1)
        ):
            best, found = shared, [u, v]
    return found


def lists_nodes(table: Table) -> bool:
    """Whether the rows seem to be the nodes of some network, or things that stand at its nodes."""
    has_demand = any(find(name, table.columns) for name in DEMANDS)
    return (
        has_demand or bool(coordinate_columns(table) or table.geometry) or any(map(names_node, table.columns))
    )


def likely_vector(table: Table) -> list[str] | None:
    """Numbered columns, such as v1, v2, v3, that hold mostly zeros."""
    stems = Counter(name.rstrip("0123456789") for name in table.columns if name[-1:].isdigit())
    for stem, count in stems.most_common(1):
        names = [name for name in table.columns if name.rstrip("0123456789") == stem != name]
        if count > 2 and all(
            table.is_numeric(name) and not table.blanks(name, numeric=True).any() for name in names
        ):
            zeros = sum(int(table.where(name, lambda cell: node_key(cell) == "0").sum()) for name in names)
            return names if 2 * zeros > count * len(table) else None
    return None


def looks_like_degrees(layout: Layout) -> bool:
    """A drawing starts near the origin; a region of the globe seldom does."""
    points = layout.points[~np.isnan(layout.points[:, 0])]
    return (
        may_be_degrees(layout)
        and len(points) > 1
        and bool((2 * np.abs(points).min(axis=0) > np.ptp(points, axis=0) + 10).any())
    )
