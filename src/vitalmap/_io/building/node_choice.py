"""The nodes that the user chooses by their ids, by their names, or by a rule over their columns."""

from collections.abc import Collection
from functools import cached_property

from ..._errors import InputError
from ..._model.wording import listed, shown, unknown
from ..tables.cells import label, node_key
from ..tables.matching import find
from ..tables.table import Network
from .ids import plain, separated
from .node_columns import NodeColumns
from .node_keys import unpadded
from .rules import RowRule, is_rule


def chosen_nodes(columns: NodeColumns, given: object, option: str) -> list[int]:
    network = columns.network
    if isinstance(given, str) and is_rule(given) and label(given) not in network.nodes:
        return _meeting(columns, RowRule.parse(given, option, "give one rule"))
    index = _NodeIndex(network)
    known = [*network.nodes, *network.titles.values()]
    items = given if isinstance(given, Collection) and label(given) not in index.by_id else [given]
    names = separated(items, lambda name: bool(index.meant(name)), known)
    # Names come first, since a town may be called Stoke in Teignhead.
    rule = (
        RowRule.in_words(given, option)
        if isinstance(given, str) and not all(map(index.meant, names))
        else None
    )
    if rule and find(rule.column, columns.names):
        return _meeting(columns, rule)
    nodes: set[int] = set()
    for name in names:
        if not (found := index.meant(name)):
            as_rule = f"; as a rule: {unknown('node column', rule.column, columns.names)}" if rule else ""
            raise InputError(f"{columns.origin}: {option}: {unknown('node', name, known)}{as_rule}")
        if len(found) > 1:
            columns.note(f"{option}: {shown(name)} is the name of {len(found):,} nodes, and means them all")
        nodes.update(found)
    if not nodes:
        raise InputError(f"{option} names no node")
    return sorted(nodes)


class _NodeIndex:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.by_id = {
            key: [node] for names in (network.keys, network.nodes) for node, key in enumerate(names)
        }

    def meant(self, name: str) -> list[int]:
        found = self.by_id.get(name) or self.by_id.get(node_key(name)) or self._by_name.get(plain(name))
        return found or self._by_alias.get(unpadded(name), [])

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


def _meeting(columns: NodeColumns, rule: RowRule) -> list[int]:
    """A node meets a rule if any of its rows does, and so does not if it has none."""
    name = columns.column(rule.column, rule.option)
    rows = columns.rows(columns.having(name))
    parts = columns.cells(name, rows, ~columns.left_out(name)[rows.nodes])
    nodes = {node for table, _, found in parts for node in rows.nodes[found[rule.met(table)]].tolist()}
    if not nodes:
        values = listed(dict.fromkeys(v for table, own, _ in parts for v in table.labels(own) if v))
        raise InputError(
            f"{columns.origin}: no node meets {rule.option} {shown(rule.text)}; the values: {values}"
        )
    for doubt in rule.idle_values([table for table, _, _ in parts]):
        columns.note(doubt)
    return sorted(nodes)
