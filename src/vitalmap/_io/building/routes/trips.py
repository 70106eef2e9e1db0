"""`--trips` and `--route`: from the names and amounts that the user gives to the follower's trips."""

import os
from collections.abc import Collection, Iterable

import numpy as np
from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ONE, ZERO
from ...._model.followers.routes import Trips
from ...._model.matroids import Indices, Mask, indices
from ...._model.wording import counted, listed, shown
from ...formats.grid import CellGrid
from ...options import ModelOptions
from ...sources import read_trip_file, with_notation
from ...tables.cells import Cells, cells_of, is_nameless, label, node_key
from ...tables.table import Table
from ...tables.validation import check_column
from ..node_choice import NodeIndex
from ..node_columns import NodeColumns
from ..supply import amount_text
from .layouts import trips_of_grid, trips_of_table
from .objects import trips_of_object
from .pairs import route_ends

_LEFT_OUT = -1
"""It stands for a node that the source has, but that lost all its links to the options."""


def trips_text(amounts: Collection[mpq]) -> str:
    """How many trips these are, and their amount unless that says the same."""
    total = sum(amounts, ZERO)
    count = counted(len(amounts), "trip")
    return count if total == len(amounts) else f"{count} with an amount of {amount_text(total)}"


class TripReader:
    """`all_names` are the nodes of the source, if some of its rows were left out."""

    def __init__(self, nodes: NodeColumns, options: ModelOptions, all_names: Iterable[str] = ()) -> None:
        self._nodes, self._note = nodes, nodes.note
        self._options = options
        self._index = NodeIndex(nodes)
        self._left_out = set(all_names)
        self._option = "--route" if options.trips is None else "--trips"

    def read(self) -> Trips:
        origins, destinations, amounts = (
            self._of_routes() if self._options.trips is None else self._of_table()
        )
        is_cut_off = (origins == _LEFT_OUT) | (destinations == _LEFT_OUT)
        is_local = (origins == destinations) & ~is_cut_off
        self._note_dropped(amounts, is_cut_off, "at nodes whose links were all left out")
        self._note_dropped(amounts, is_local, "from a node to itself")
        if not (kept := ~is_cut_off & ~is_local).any():
            raise InputError(f"{self._option}: there is no trip from one node to another")
        return self._summed(origins[kept], destinations[kept], amounts[kept])

    def _note_dropped(self, amounts: Cells, is_dropped: Mask, kind: str) -> None:
        if is_dropped.any():
            self._note(f"{self._option}: left out {trips_text(amounts[is_dropped])} {kind}")

    def _of_routes(self) -> tuple[Indices, Indices, Cells]:
        assert self._options.route
        pairs, what = route_ends(self._options.route, self._index), f"{self._nodes.origin}: --route"
        ends = indices(
            [self._only(self._index.chosen(n, "--route"), n, what) for pair in pairs for n in pair]
        )
        return ends[::2], ends[1::2], cells_of([ONE] * len(pairs))

    def _of_table(self) -> tuple[Indices, Indices, Cells]:
        """Only a trip with an amount needs to name nodes."""
        table = with_notation(self._table(), self._options)
        amounts = cells_of([ONE] * len(table))
        origin, destination, *rest = table.columns
        if rest:
            values, codes = numbers = table.numbers(rest[0])
            check_column(table, numbers, "the amount")
            if (blanks := np.array([value is None for value in values], np.bool_)[codes]).any():
                self._note(
                    f"--trips: left out {counted(int(blanks.sum()), 'row')} without an amount; "
                    f"the first: {table.place(int(blanks.argmax()))}"
                )
            rows = np.flatnonzero(values.astype(np.bool_)[codes])
            table, amounts = table.select(rows), values[codes[rows]]
        return self._ends(table, origin), self._ends(table, destination), amounts

    def _table(self) -> Table:
        given = self._options.trips
        if not isinstance(given, str | os.PathLike):
            return trips_of_object(given, self._is_node, self._note)
        content = read_trip_file(given, self._options, self._note)
        if isinstance(content, CellGrid):
            return trips_of_grid(content, self._is_node, self._note)
        return trips_of_table(content, self._is_node, self._note)

    def _is_node(self, name: str) -> bool:
        return bool(self._index.meant(name)) or name in self._left_out

    def _ends(self, table: Table, column: str) -> Indices:
        def node(cell: object, what: str) -> int:
            if is_nameless(name := label(cell)):
                raise InputError(f"{what}: the trip has an amount, but no node here")
            found = self._index.meant(name)
            is_left_out = not found and node_key(name) in self._left_out
            return _LEFT_OUT if is_left_out else self._only(found, name, what)

        values, codes = table.convert(column, node)
        return values.astype(np.int64)[codes]

    def _only(self, found: list[int], name: str, what: str) -> int:
        if not found:
            raise InputError(f"{what}: {self._index.unknown(name)}")
        if len(found) > 1:
            nodes = listed(self._nodes.network.nodes[node] for node in found)
            raise InputError(f"{what}: {shown(name)} is the name of several nodes; choose one of {nodes}")
        return found[0]

    def _summed(self, origins: Indices, destinations: Indices, amounts: Cells) -> Trips:
        """In the order of the nodes, with each pair once."""
        names = self._nodes.network.nodes
        keys = origins * len(names) + destinations
        order = keys.argsort(kind="stable")
        pairs, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        origins, destinations = np.divmod(pairs, len(names))
        if len(repeated := np.flatnonzero(counts > 1)):
            first = f"{shown(names[origins[repeated[0]]])} to {shown(names[destinations[repeated[0]]])}"
            self._note(
                f"{self._option}: the trips of {counted(len(repeated), 'repeated pair')} of nodes add up, "
                f"such as those from {first}"
            )
        return Trips(origins, destinations, np.add.reduceat(amounts[order], starts).tolist())
