"""The elements and the nodes that a table of risks means by its names."""

import re
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from ...._model.problem import Problem
from ...._model.wording import unknown
from ...tables.cells import label, node_key
from ...tables.list_text import list_items
from ...tables.table import Table
from ..elements import Elements
from ..ids import plain, risks_by_name, separated
from ..node_choice import NodeIndex
from ..node_columns import NodeColumns

Lookup: TypeAlias = Callable[[str], list[int] | None]
"""What a name stands for. It gives None for an unknown name, and nothing for what the options left out."""
_Name = TypeVar("_Name", bound=Hashable)


class SourceRows(NamedTuple):
    """All the rows of the source, whether or not they became elements."""

    table: Table
    """It has a network if the elements have one."""
    ids: list[str]
    end_columns: list[str]
    elements: Elements


class MemberIndex:
    """The problem's risks are still its single elements. An instance has no `source`."""

    def __init__(self, problem: Problem, nodes: NodeColumns | None, source: SourceRows | None) -> None:
        self.problem = problem
        self.source = source
        self._columns = nodes
        self._nodes = NodeIndex(nodes) if nodes else None
        self._by_id = self._by_row(source.ids) if source else {}
        self._by_id |= {name: [element] for element, name in enumerate(problem.ids)}

    def elements(self, name: str) -> list[int] | None:
        found = self._by_id.get(name, self._by_id.get(node_key(name)))
        return self._by_name.get(plain(name)) if found is None else found

    def nodes(self, name: str) -> list[int] | None:
        if self._nodes and (found := self._nodes.meant(name)):
            return found
        return [] if node_key(name) in self._named_nodes else None

    def knows(self, name: str) -> bool:
        return self.nodes(name) is not None or self.elements(name) is not None

    def between(self, first: str, second: str) -> list[int] | None:
        """The links between two nodes, whichever way they run."""
        ends = []
        for name in (first, second):
            found = self.nodes(name)
            ends.append(self._columns.network.nodes[found[0]] if self._columns and found else node_key(name))
        return self._by_ends.get((ends[0], ends[1]))

    def by_column(self, column: str) -> Lookup:
        """The elements by their cells in a column of the source."""
        assert self.source
        found = self._by_row(map(node_key, self.source.table.labels(column)))
        return lambda name: found.get(node_key(name))

    @cached_property
    def by_key(self) -> dict[Hashable, list[int]]:
        """The elements by what a Python caller calls them."""
        table = self.source.table if self.source else None
        return {} if table is None or table.keys is None else self._by_row(table.keys[table.rows])

    def unknown(self, noun: str, name: str) -> str:
        nodes = self._nodes.names if self._nodes and "node" in noun else []
        return unknown(noun, name, nodes if noun == "node" else [*self.problem.ids, *nodes])

    def _by_row(self, names: Iterable[_Name]) -> dict[_Name, list[int]]:
        """From a name for each row of the source, the elements of each name."""
        found: dict[_Name, list[int]] = {}
        for name, element in zip(names, self._row_elements, strict=True):
            own = found.setdefault(name, [])
            if element >= 0:
                own.append(element)
        return found

    @cached_property
    def _row_elements(self) -> list[int]:
        """The element of each row, or -1. Without a source, each element is a row."""
        if self.source is None:
            return list(range(len(self.problem.ids)))
        table, elements = self.source.table, self.source.elements
        found = np.full(len(table), -1)
        for side in elements.sides:
            found[np.searchsorted(table.rows, elements.arcs.rows[side])] = np.arange(len(side))
        return found.tolist()

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], list[int]]:
        graph, network = self.problem.network, self.source.table.network if self.source else None
        if graph is None:
            return {}
        found: dict[tuple[str, str], list[int]] = {}
        if network and not network.anonymous:  # The links that were left out are known too.
            found = {(network.nodes[u], network.nodes[v]): [] for u, v in network.ends.tolist()}
            found |= {(second, first): [] for first, second in found}
        for link, (u, v) in enumerate(graph.ends.tolist()):
            for pair in {(graph.nodes[u], graph.nodes[v]), (graph.nodes[v], graph.nodes[u])}:
                found.setdefault(pair, []).append(link)
        return found

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        by_ends = {plain(f"{first}-{second}"): links for (first, second), links in self._by_ends.items()}
        return by_ends | risks_by_name(self.problem)

    @cached_property
    def _named_nodes(self) -> set[str]:
        """These include the nodes that were left out, and those that no link reaches."""
        names = {name for pair in self._by_ends for name in pair}
        if self.source and (network := self.source.table.network) and not network.anonymous:
            names.update(network.keys)
        for data in self._columns.network.node_data if self._columns else ():
            names.update(data.names)
        return names - {""}


def cell_names(cell: object, is_known: Callable[[str], bool]) -> list[str]:
    """The names in a cell, which may be a list. A known name stays whole, whatever signs it holds."""
    if isinstance(cell, tuple):
        return list(filter(None, map(label, cell)))
    if not (text := label(cell)):
        return []
    words = text.split()
    if len(words) > 1 and all(word.isdigit() and is_known(word) for word in words):
        return words  # Names match whatever their spaces, so "1 2" would pass for 12.
    if is_known(text):
        return [text]
    if (items := list_items(text)) is not None:
        return items
    names = [name for part in re.split(r"[;|\n]", text) for name in separated(part, is_known, [part])]
    return words if names == [text] and any(map(is_known, words)) else names
