"""Notes on the rows of nodes that belong to no node of the network, and on the amounts that they hold."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..._model.exact import ZERO
from ..._model.wording import counted, listed, shown
from ..tables.cells import is_nameless, is_unlimited
from ..tables.table import Table, looks_numeric
from .formula import Formula
from .node_columns import NodeColumns
from .supply import amount_text
from .unlimited import limits


def note_unreached(nodes: NodeColumns, demand: Formula, columns: Iterable[str]) -> None:
    """`columns` are those of the nodes that are read as amounts."""
    if demand.columns.keys() <= demand.rules.keys():
        for _, names, data in nodes.unreached(None):
            known = [name for name in dict.fromkeys(names) if not is_nameless(name)]
            if known and not data.by_position:
                nodes.note(f"left out {counted(len(known), 'node')} that no link reaches: {listed(known)}")
    for name in columns:
        for table, names, data in nodes.unreached(name):
            for doubt in _lost_amounts(table, table.column(name, ""), names, by_position=data.by_position):
                nodes.note(doubt)


def _lost_amounts(table: Table, column: str, names: list[str], *, by_position: bool) -> Iterator[str]:
    """Notes on what these rows hold, which belong to no node of the network."""
    rows = np.flatnonzero(table.where(column, lambda cell: looks_numeric(cell) or is_unlimited(cell)))
    values = zip(rows.tolist(), limits(table.select(rows), column).expand(), strict=True)
    amounts = {row: value for row, value in values if value}

    def total(part: list[int]) -> str:
        held = [amounts[row] for row in part]
        return f"{'inf' if math.inf in held else amount_text(sum(held, ZERO))} in column {shown(column)}"

    named = [] if by_position else [row for row in amounts if not is_nameless(names[row])]
    if nodes := list(dict.fromkeys(names[row] for row in named)):
        what = f"{counted(len(nodes), 'node')} that no link reaches"
        yield f"left out {what}, with {total(named)}: {listed(nodes)}"
    if others := sorted(amounts.keys() - set(named)):
        what = (
            f"{counted(len(others), 'point')} at no line's end"
            if by_position
            else f"{counted(len(others), 'row')} whose node is blank"
        )
        yield f"left out {what}, with {total(others)}; the first: {table.place(others[0])}"
