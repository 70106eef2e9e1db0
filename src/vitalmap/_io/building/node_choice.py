"""The nodes that the user chooses by id, by name, by a point near them, or by a rule over their columns."""

import re
from collections.abc import Collection
from functools import cached_property

from ..._errors import InputError
from ..._model.wording import shown, unknown
from ..geometry.nearest_node import POINT_EXAMPLE, nearest_node, written_point
from ..tables.cells import label, node_key
from ..tables.matching import find
from .ids import plain, separated
from .node_columns import NodeColumns
from .node_keys import unpadded
from .rules import RowRule, is_rule


def chosen_nodes(columns: NodeColumns, given: object, option: str) -> list[int]:
    network = columns.network
    if isinstance(given, str) and is_rule(given) and label(given) not in network.nodes:
        return meeting_nodes(columns, RowRule.parse(given, option, "give one rule"))
    index = NodeIndex(columns)
    items = given if isinstance(given, Collection) and label(given) not in index.by_id else [given]
    names = separated(items, index.is_known, [*index.names, POINT_EXAMPLE])
    # Names come first, since a town may be called Stoke in Teignhead.
    rule = (
        RowRule.in_words(given, option)
        if isinstance(given, str) and not all(map(index.is_known, names))
        else None
    )
    if rule and find(rule.column, columns.names):
        return meeting_nodes(columns, rule)
    nodes: set[int] = set()
    for name in names:
        if not (found := index.chosen(name, option)):
            as_rule = f"; as a rule: {unknown('node column', rule.column, columns.names)}" if rule else ""
            raise InputError(f"{columns.origin}: {option}: {index.unknown(name)}{as_rule}")
        if len(found) > 1:
            columns.note(f"{option}: {shown(name)} is the name of {len(found):,} nodes, and means them all")
        nodes.update(found)
    if not nodes:
        raise InputError(f"{option} names no node")
    return sorted(nodes)


class NodeIndex:
    def __init__(self, columns: NodeColumns) -> None:
        self._columns = columns
        self._network = network = columns.network
        self.names = [*network.nodes, *network.titles.values()]
        self.by_id = {
            key: [node] for names in (network.keys, network.nodes) for node, key in enumerate(names)
        }

    def meant(self, name: str) -> list[int]:
        found = self.by_id.get(name) or self.by_id.get(node_key(name)) or self._by_name.get(plain(name))
        return found or self._by_alias.get(unpadded(name), [])

    def is_known(self, name: str) -> bool:
        """Whether `chosen` can make sense of this."""
        return bool(self.meant(name) or written_point(name))

    def chosen(self, name: str, option: str) -> list[int]:
        """As `meant`, but a point stands for the node nearest to it."""
        if (found := self.meant(name)) or not (point := written_point(name)):
            return found
        network, columns = self._network, self._columns
        what = f"{option}: {shown(name)}"
        node, gap = nearest_node(point, network, columns.coordinates, f"{columns.origin}: {what}")
        columns.note(f"{what} is read as the nearest node, {shown(network.nodes[node])}, which is {gap} away")
        return [node]

    def unknown(self, name: str) -> str:
        """The cause of an error. A number with decimals is most likely a coordinate."""
        if re.search(r"[0-9]\.[0-9]{2}", name):
            return f"there is no node {shown(name)}; a place is written as {shown(POINT_EXAMPLE)}"
        return unknown("node", name, self.names)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for node, key in enumerate(self._network.nodes):
            for name in {plain(key), plain(self._network.titles.get(key, key))}:
                found.setdefault(name, []).append(node)
        return found

    @cached_property
    def _by_alias(self) -> dict[str, list[int]]:
        """The nodes by their numbers without leading zeros, and by the names of all points at them."""
        pairs = list(enumerate(self._network.keys))
        for data in self._network.node_data:
            if data.by_position:
                pairs += zip(data.nodes.tolist(), data.names, strict=True)
        found: dict[str, list[int]] = {}
        for node, name in dict.fromkeys((node, unpadded(name)) for node, name in pairs):
            if node >= 0 and name:
                found.setdefault(name, []).append(node)
        return found


def meeting_nodes(columns: NodeColumns, rule: RowRule) -> list[int]:
    """A node meets a rule if any of its rows does, and so does not if it has none."""
    name = columns.column(rule.column, rule.option)
    rows = columns.rows(columns.having(name))
    parts = columns.cells(name, rows, ~columns.left_out(name)[rows.nodes])
    nodes = {node for table, _, found in parts for node in rows.nodes[found[rule.met(table)]].tolist()}
    if not nodes:
        raise rule.unmet(columns.origin, "node", [table for table, _, _ in parts])
    for doubt in rule.idle_values([table for table, _, _ in parts]):
        columns.note(doubt)
    return sorted(nodes)
