"""The nodes' columns, from the network's own file and from `--nodes`, and the nodes that the user names."""

import functools
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Indices
from ..._model.wording import counted, listed, shown, unknown
from ..options import ModelOptions, Note
from ..shell import command_line
from ..tables.cells import Cells, cells_of, label, node_key
from ..tables.matching import find
from ..tables.table import Network, NodeData, Table
from .ids import plain, separated
from .selection import Rule, filled, given_fills, is_rule


class NodeColumns:
    """Where two tables have a column, the later one gives it for the nodes that it lists."""

    def __init__(self, network: Network, origin: str, options: ModelOptions, note: Note) -> None:
        self.network, self.origin, self._note = network, origin, note
        self._fills = given_fills(options)
        self._parts: dict[str, list[tuple[Table, str, Indices]]] = {}

    @cached_property
    def tables(self) -> list[tuple[NodeData, Table]]:
        return [(data, data.read()) for data in self.network.node_data]

    @cached_property
    def names(self) -> list[str]:
        names: list[str] = []
        for _, table in self.tables:
            names += [name for name in table.columns if not find(name, names)]
        return names

    def column(self, given: object, purpose: str) -> str:
        text = label(given)
        if found := find(text, self.names) or find(text.strip("`"), self.names):
            return found
        cause = unknown("node column", text, self.names) + "; --nodes FILE adds some" * (not self.names)
        raise InputError(f"{self.origin}: {purpose}: {cause}")

    def parts(self, name: str) -> list[tuple[Table, str, Indices]]:
        """The rows that give this column, a table at a time, with its spelling there and their nodes."""
        if name not in self._parts:
            self._parts[name] = list(self._find_parts(name))
        return self._parts[name]

    def _find_parts(self, name: str) -> Iterator[tuple[Table, str, Indices]]:
        is_open = np.ones(len(self.network.nodes), dtype=np.bool_)
        fill = find(name, self._fills)
        for data, table in reversed(self.tables):
            if not (own := find(name, table.columns)):
                continue
            if data.repeat:
                raise InputError(data.repeat)
            if len(nodes := np.flatnonzero(is_open & (data.rows >= 0))):
                is_open[nodes] = False
                if own in table.doubts:
                    self._note(table.doubts[own])
                part = table.select(data.rows[nodes])
                yield filled(part, own, self._fills[fill], self._note) if fill else part, own, nodes
        if fill and len(nodes := np.flatnonzero(is_open)):
            blank = Table(self.origin, "", {name: np.full(len(nodes), None)}, nodes, self._unlisted)
            yield filled(blank, name, self._fills[fill], self._note), name, nodes

    def _unlisted(self, node: int) -> str:
        return f"{self.origin}, node {shown(self.network.nodes[node])}"

    def gather(self, name: str, read: Callable[[Table, str], Any]) -> Cells:
        """For each node, what `read` makes of its cell; None if no table lists the node."""
        values = np.full(len(self.network.nodes), None)
        for table, own, nodes in self.parts(name):
            values[nodes] = cells_of(read(table, own))
        return values

    def place(self, name: str | None, node: int) -> str:
        for table, _, nodes in self.parts(name) if name else ():
            if node in nodes:
                return table.place(int(np.searchsorted(nodes, node)))
        return self._unlisted(node)

    def require(self, name: str) -> None:
        """Stop unless every node has a value in this numeric column."""
        blanks = self.gather(name, lambda table, own: table.blanks(own, numeric=True).tolist()).tolist()
        way_out = f"--fill {command_line([name + '=0'])} reads"
        if missing := [node for node, blank in zip(self.network.nodes, blanks, strict=True) if blank is None]:
            others = [other for _, names in self.unreached(name) for other in names]
            instead = f", and has {listed(others[:3])}, which no link names" * bool(others)
            raise InputError(
                f"{self.parts(name)[0][0].origin}: column {shown(name)} is used, but the table lacks "
                f"{counted(len(missing), 'node')} of the network: {listed(missing)}{instead}; "
                f"{way_out} those that are missing as 0"
            )
        if any(blanks):
            node = blanks.index(True)
            raise InputError(
                f"{self.place(name, node)}: column {shown(name)} has no value for node "
                f"{shown(self.network.nodes[node])}; {way_out} its {counted(sum(blanks), 'blank')} as 0"
            )

    def unit(self, name: str) -> str:
        units = {table.units.get(own, "") for table, own, _ in self.parts(name)}
        return units.pop() if len(units) == 1 else ""

    def unreached(self, name: str | None) -> Iterator[tuple[Table, list[str]]]:
        """Of each table with this column, the rows that are no node of the network, and their names."""
        for data, table in self.tables:
            rows = np.setdiff1d(np.arange(len(table)), data.rows)
            if len(rows) and (name is None or find(name, table.columns)):
                yield table.select(rows), [data.names[row] for row in rows.tolist()]

    def chosen(self, given: object, option: str) -> list[int]:
        """The nodes with these ids or names, or those that meet a rule."""
        network = self.network
        if isinstance(given, str) and is_rule(given) and label(given) not in network.nodes:
            return self._meeting(Rule.parse(given, option))
        by_id = {key: [node] for names in (network.keys, network.nodes) for node, key in enumerate(names)}

        @functools.cache
        def by_name() -> dict[str, list[int]]:
            found: dict[str, list[int]] = {}
            for node, key in enumerate(network.nodes):
                for name in {plain(title) for title in {key, network.titles.get(key, key)}}:
                    found.setdefault(name, []).append(node)
            return found

        def meant(name: str) -> list[int]:
            return by_id.get(name) or by_id.get(node_key(name)) or by_name().get(plain(name), [])

        known: Sequence[str] = [*network.nodes, *network.titles.values()]
        is_several = isinstance(given, Collection) and label(given) not in by_id
        nodes: set[int] = set()
        for name in separated(given if is_several else [given], lambda name: bool(meant(name)), known):  # type: ignore[arg-type]
            if not (found := meant(name)):
                raise InputError(f"{self.origin}: {option}: {unknown('node', name, known)}")
            if len(found) > 1:
                self._note(f"{option}: {shown(name)} is the name of {len(found):,} nodes, and means them all")
            nodes.update(found)
        if not nodes:
            raise InputError(f"{option} names no node")
        return sorted(nodes)

    def _meeting(self, rule: Rule) -> list[int]:
        """A node that the table does not list meets no rule."""
        name = self.column(rule.column, rule.option)
        met = self.gather(name, lambda table, _: rule.met(table).tolist()).tolist()
        if not any(met):
            values = listed(dict.fromkeys(filter(None, self.gather(name, Table.labels))))
            raise InputError(
                f"{self.origin}: no node meets {rule.option} {shown(rule.text)}; the values: {values}"
            )
        return [node for node, is_met in enumerate(met) if is_met]
