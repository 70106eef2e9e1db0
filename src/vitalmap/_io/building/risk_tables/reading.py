"""The elements and nodes of each risk, from a table of risks or from a column of the nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._model.problem import Problem
from ...._model.wording import counted, listed, shown
from ...options import Aside, ModelOptions, Note
from ...tables.edges import usual_ends
from ...tables.table import Table
from ..classes import risk_names
from ..node_columns import NodeColumns
from ..risks import NamedRisks
from .layout import ELEMENT, NODE, find_layout, heads_members, named_kind
from .members import Lookup, MemberIndex, SourceRows, cell_names
from .sources import risk_table


def read_risks(
    given: Sequence[Any],
    problem: Problem,
    nodes: NodeColumns | None,
    source: SourceRows | None,
    options: ModelOptions,
    note: Note,
) -> list[NamedRisks]:
    """Each of the tables that are `given` may be a path or a Python object."""
    index = MemberIndex(problem, nodes, source)
    return [_RiskReader(risk_table(each, index, options, note), index, note).read() for each in given]


def of_node_column(column: str, nodes: NodeColumns, options: ModelOptions) -> NamedRisks:
    """A node has the risks of all its rows, also of those that `--node-rows` does not count."""
    every = NodeColumns(nodes.network, nodes.origin, replace(options, node_rows=None), nodes.note)
    rows = every.rows(every.having(column))
    parts = every.cells(column, rows)
    cells = [
        (cell, node)
        for table, own, found in parts
        for cell, node in zip(table.columns[own], rows.nodes[found].tolist(), strict=True)
    ]
    different = list(dict.fromkeys(cell for cell, _ in cells if cell == cell))
    names = dict(zip(different, risk_names(different, column, nodes.note), strict=True))
    risks = NamedRisks(column, {}, {})
    for cell, node in cells:
        for name in names.get(cell, ()):
            risks.nodes.setdefault(name, []).append(node)
    if not risks.nodes:
        raise InputError(f"{nodes.origin}: --lose-by: column {shown(column)} of the nodes names no risk")
    if spared := np.setdiff1d(rows.nodes, np.concatenate(list(risks.nodes.values()))).tolist():
        nodes.note(
            f"--lose-by: column {shown(column)} names no risk for {counted(len(spared), 'node')}: "
            f"{listed(nodes.network.nodes[node] for node in spared)}"
        )
    return risks


class _RiskReader:
    def __init__(self, table: Table, index: MemberIndex, note: Note) -> None:
        self._table = table
        self._index = index
        self._note = note
        self._layout = find_layout(table, index)
        self._lookups: dict[str, Lookup] = {ELEMENT: self._layout.join or index.elements, NODE: index.nodes}

    def read(self) -> NamedRisks:
        table, layout = self._table, self._layout
        cells, codes = table.distinct(layout.risks)
        lists = risk_names(cells, layout.risks, self._note)
        risks = NamedRisks(layout.risks, {}, {})
        left_out, shared, kinds = [], [], set()
        for row, name, kind, found in self._links() if layout.has_ends else self._members():
            kinds.add(kind)
            if not found:
                left_out.append(name)
            elif len(set(found)) > 1 and not layout.join:
                shared.append(name)
            for risk in lists[codes[row]] if found else ():
                (risks.nodes if kind == NODE else risks.elements).setdefault(risk, []).extend(found)
        if not risks.elements and not risks.nodes:
            raise InputError(f"{table.origin}: --lose-by: no risk takes anything that is in use")
        self._say_layout(sorted(kinds))
        if left_out := list(dict.fromkeys(left_out)):
            self._say(f"skipped {counted(len(left_out), 'name')} of what is left out: {listed(left_out)}")
        if shared := list(dict.fromkeys(shared)):
            self._say(f"a name that several share means them all: {listed(shared)}")
        named = dict.fromkeys(name for names in lists for name in names)
        if idle := [name for name in named if name not in risks.elements and name not in risks.nodes]:
            self._say(f"left out {counted(len(idle), 'risk')} with nothing to take: {listed(idle)}")
        return risks

    def _say(self, message: str) -> None:
        self._note(type(message)(f"{self._table.origin}: {message}"))

    def _say_layout(self, kinds: list[str]) -> None:
        layout = self._layout
        what = "the ends of links" if layout.has_ends else " and ".join(f"{kind}s" for kind in kinds)
        message = (
            f"--lose-by reads {listed(layout.names)} as {what}, and {shown(layout.risks)} as their risks"
        )
        is_mixed = len(kinds) > len(layout.names) and not layout.kinds
        # An unusual heading may be a mistyped name in a table without a header.
        is_usual = all(heads_members(name) or name.startswith(("column ", "index")) for name in layout.names)
        if layout.has_ends:
            is_usual = usual_ends(layout.names) is not None
        self._say(Aside(message) if is_usual and not layout.is_doubtful and not is_mixed else message)

    def _links(self) -> Iterator[tuple[int, str, str, list[int]]]:
        """As `_members`, for a table that names each link by its ends."""
        table, index = self._table, self._index
        for row, ends in enumerate(zip(*map(table.labels, self._layout.names), strict=True)):
            if (found := index.between(*ends)) is None:
                causes = [index.unknown(NODE, name) for name in ends if index.nodes(name) is None]
                causes.append(f"no link joins {shown(ends[0])} and {shown(ends[1])}")
                raise InputError(f"{table.place(row)}: {causes[0]}")
            yield row, "-".join(ends), ELEMENT, found

    def _members(self) -> Iterator[tuple[int, str, str, list[int]]]:
        """Each name with its row, its kind, and the elements or nodes that it stands for."""
        table, layout, join = self._table, self._layout, self._layout.join
        is_known = (lambda name: join(name) is not None) if join else self._index.knows
        for column in layout.names:
            cells, codes = table.distinct(column)
            lists = [cell_names(cell, is_known) for cell in cells]
            if layout.kinds:
                kinds = list(map(named_kind, table.labels(layout.kinds)))
            else:
                names = {name for own in lists for name in own}
                kinds = [ELEMENT if join else self._kind_of_column(column, names)] * len(table)
            for row, (code, kind) in enumerate(zip(codes.tolist(), kinds, strict=True)):
                for name in lists[code]:
                    yield row, name, *self._found(name, kind, row)

    def _kind_of_column(self, column: str, names: set[str]) -> str | None:
        """None if it names both elements and nodes. These are often numbered alike."""
        graph = self._index.problem.network
        if graph is None:
            return ELEMENT
        known = {
            kind: {name for name in names if find(name) is not None} for kind, find in self._lookups.items()
        }
        if (headed := named_kind(column)) and known[headed]:
            return headed
        fitting = [kind for kind in known if known[kind] == known[ELEMENT] | known[NODE]]
        sizes = {ELEMENT: graph.size, NODE: len(graph.nodes)}
        complete = [kind for kind in fitting if len(known[kind]) == sizes[kind]]
        kind = next(iter(complete or fitting), None)
        is_listed_once = len(complete) == 1 and len(names) == len(self._table)
        if kind and not is_listed_once and (both := known[ELEMENT] & known[NODE]):
            self._say(
                f"names of both a link and a node, such as {shown(min(both))}, are read as {kind}s; "
                "the heading 'link' or 'node' says which they are, and so does a column 'type'"
            )
        return kind

    def _found(self, name: str, kind: str | None, row: int) -> tuple[str, list[int]]:
        kinds = [kind] if kind else list(self._lookups)
        found = [(own, members) for own in kinds if (members := self._lookups[own](name)) is not None]
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"{shown(name)} is both a link and a node; add a column 'type' that says link or node"
        elif self._layout.join:
            cause = f"no element has {shown(name)} in column {shown(self._layout.names[0])}"
        else:
            cause = self._index.unknown(" or ".join(kinds), name)
        raise InputError(f"{self._table.place(row)}: {cause}")
