"""From a table and the user's options to a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from .._errors import InputError
from .._model.exact import ONE
from .._model.expression import quoted
from .._model.matroids import Custom, Graphic, Linear, Matroid
from .._model.numbers import to_number
from .._model.problem import Problem
from .._model.wording import counted, listed, shown
from .cells import cells_of, label, to_flag
from .checks import not_negative, partition, uniform
from .edges import merge_opposites, note_lookalikes, pair_opposites, usual_ends, with_network
from .formula import Formula, weight_candidates
from .identify import element_ids, usual_id_column
from .layout import DISTANCE, describe_distance, distances, in_degrees, node_coordinates, with_nodes
from .names import find
from .options import Columns, ModelOptions, Note, flag
from .sources import read_nodes
from .table import Coded, Table, column_names


class Builder:
    """Finds each column's role when it is made; `problem` then reads the cells."""

    def __init__(self, table: Table, options: ModelOptions, note: Note) -> None:
        self.table, self.options, self.note = table, options, note
        self.ends: list[str] = []
        self.derived: str | None = None
        """The distance column, if it was computed from coordinates."""
        from_graph = table.network is not None
        self._check_kind()
        self.vector = [] if options.vector is None else self._spread(options.vector, "--vector")
        self.group = self._column("group")
        if not self.knows_matroid():
            self._connect()
        self._measure()
        self.cost, self.protected = self._column("cost") or table.cost, self._column("protected")
        self.id = self._column("id")
        if not self.id and not from_graph and (guess := usual_id_column(self.table, self.roles())):
            self.id = guess
            if guess.casefold() != "id":
                note(f"elements are named by column {shown(guess)}; --id chooses another")

    def roles(self) -> list[str]:
        return [*self.ends, *self.vector, *filter(None, (self.group, self.cost, self.protected, self.id))]

    def knows_matroid(self) -> bool:
        given = self.options.given()
        return self.table.network is not None or not {"take", "vector", "independent"}.isdisjoint(given)

    def obvious_weight(self) -> str | None:
        """The format's own weight, a column called weight, the only free numeric column, or the distance."""
        if named := self.table.weight or find("weight", self.table.columns):
            return named
        candidates = weight_candidates(self.table, [*self.roles(), self.derived or ""])
        if not candidates:
            return self.derived
        return candidates[0] if len(candidates) == 1 else None

    def problem(self, budget: mpq) -> Problem:
        options, formula = self.options, self._formula()
        numeric = list(dict.fromkeys([*formula.columns.values(), *self.vector, *filter(None, [self.cost])]))
        if self.derived in numeric and self.table.network and self.table.network.layout:
            self.note(describe_distance(self.table.network.layout, options.coordinates))
        table = self._complete(self.table, numeric, list(filter(None, (self.group, self.id))))
        numbers = {name: table.numbers(name) for name in numeric}
        if self.cost:
            _check_costs(table, self.cost, numbers[self.cost])
        protected = np.zeros(len(table), dtype=np.bool_)
        if self.protected:
            protected[:] = table.convert(self.protected, to_flag).expand()
        elif unused := find("protected", table.columns):
            self.note(f"column {shown(unused)} protects nothing unless --protected names it")
        if table.network and table.network.arcs is not None and options.opposite != "keep":
            first, second = pair_opposites(table.network)
            numbers = merge_opposites(numbers, first, second, options.opposite or "mean", self.note)
            table, protected = table.select(first), protected[first] | protected[second]
        ids = element_ids(table, self.id, [*self.roles(), *numeric], self.note)
        return Problem(
            ids=ids,
            matroid=self._matroid(table, ids, numbers),
            weights=formula.weights(table, numbers),
            costs=numbers[self.cost].expand() if self.cost else [ONE] * len(ids),
            protected=protected.tolist(),
            space=formula.space,
            budget=budget,
            penalty=None if options.penalty is None else to_number(options.penalty, "--penalty"),
            keep_rank=bool(options.keep_rank),
            coordinates=node_coordinates(table.network) if options.independent is None else {},
            target=table.target,
        )

    def _check_kind(self) -> None:
        options, table = self.options, self.table
        if table.network:
            options.refuse(["ends", "group", "take", "vector"], f"{table.origin} is a network already")
        kinds = [flag(name) for name in options.given() if name in ("ends", "take", "vector", "independent")]
        if len(kinds) > 1:
            raise InputError(f"{' and '.join(kinds)} describe different matroids; give only one")
        if options.group is not None and options.take is None:
            raise InputError("--group needs --take: how many elements to take from each group")
        if options.group is None and isinstance(options.take, Mapping):
            raise InputError("a count for each group needs --group: the column that names the groups")
        if table.network is None or table.network.arcs is None:
            options.refuse(["opposite"], f"{table.origin} has no directed arcs")

    def _column(self, option: str) -> str | None:
        name = getattr(self.options, option)
        return None if name is None else self.table.column(name, flag(option))

    def _spread(self, given: Columns, purpose: str) -> list[str]:
        """The named columns; one that holds a sequence in each row is split into several."""
        table = self.table
        names = [table.column(name, purpose) for name in column_names(given, table)]
        if not names:
            raise InputError(f"{purpose} needs columns")
        cells = table.columns[names[0]]
        width = next((len(cell) for cell in cells if isinstance(cell, tuple)), 0)
        if len(names) > 1 or not width:
            return names
        for row, cell in enumerate(cells):
            if label(cell) and (not isinstance(cell, tuple) or len(cell) != width):
                raise InputError(f"{table.place(row)}: expected {width} items in {shown(names[0])}")
        parts = {
            f"{names[0]}[{i}]": cells_of(cell[i] if isinstance(cell, tuple) else None for cell in cells)
            for i in range(width)
        }
        self.table = replace(table, columns=table.columns | parts)
        return list(parts)

    def _connect(self) -> None:
        """Read the rows as edges, if there are columns for their ends."""
        pairs = self.table.columns.get("ends", [None])
        if self.options.ends is not None or isinstance(pairs[0], tuple):
            self.ends = self._spread("ends" if self.options.ends is None else self.options.ends, "--ends")
        elif guess := usual_ends(self.table):
            self.ends = guess
            if [name.casefold() for name in guess] != ["source", "target"]:
                self.note(f"the ends of the edges are columns {listed(guess)}; --ends chooses others")
        else:
            return
        self.table = with_network(self._complete(self.table, [], self.ends), self.ends, self.note)

    def _measure(self) -> None:
        """Offer a distance column if the nodes have coordinates."""
        table, options, network = self.table, self.options, self.table.network
        if network is None:
            options.refuse(["nodes", "coordinates"], f"{table.origin} is not read as a network")
            return
        if options.nodes is not None:
            network = with_nodes(network, read_nodes(options.nodes, options, self.note), self.note)
        self.table = table = replace(table, network=network)
        if network.layout is None:
            options.refuse(["coordinates"], "the nodes have no coordinates; --nodes FILE gives them")
        elif own := find(DISTANCE, table.columns):
            options.refuse(["coordinates"], f"{table.origin} has its own column {shown(own)}")
        else:
            lengths = distances(network, network.layout, in_degrees(network.layout, options.coordinates))
            self.table, self.derived = replace(table, columns=table.columns | {DISTANCE: lengths}), DISTANCE

    def _formula(self) -> Formula:
        options, table = self.options, self.table
        if not self.knows_matroid():
            raise InputError(
                f"{table.origin}: say what the rows are: edges (--ends U,V), a catalogue (--take K) or "
                f"vectors (--vector A,B,...); the columns are {listed(table.columns)}"
            )
        if options.blend is not None:
            return Formula.blend(table, column_names(options.blend, table), options)
        if (weight := options.weight) is None:
            if (column := self.obvious_weight()) is None:
                numeric = listed(weight_candidates(table, self.roles()))
                choice = (
                    f"the numeric columns are {numeric}"
                    if numeric
                    else "no column is numeric; try --weight 1"
                )
                raise InputError(f"{table.origin}: give the weight with --weight or --blend; {choice}")
            if column != table.weight and column.casefold() != "weight":
                self.note(f"the weight is column {shown(column)}; --weight chooses another")
            weight = quoted(column)
        return Formula.parse(table, weight, options, self.note)

    def _complete(self, table: Table, numeric: Sequence[str], named: Sequence[str]) -> Table:
        """The rows that have a value in all these columns; others are an error unless they may be skipped."""
        blanks = {name: table.blanks(name, numeric=name in numeric) for name in (*numeric, *named)}
        incomplete = np.zeros(len(table), dtype=np.bool_)
        for rows in blanks.values():
            incomplete |= rows
        if not incomplete.any():
            return table
        row, count = int(incomplete.argmax()), counted(int(incomplete.sum()), "row")
        name = next(name for name, rows in blanks.items() if rows[row])
        fault = f"{table.place(row)}: column {shown(name)} has no value"
        if name == self.derived:
            fault += ", as an end of the edge has no coordinates"
        elif word := label(table.columns[name][row]):
            fault += f" ({shown(word)})"
        if incomplete.all():
            raise InputError(f"{fault}, and no row is complete")
        if not self.options.skip_incomplete:
            raise InputError(f"{fault}; --skip-incomplete would drop {count}")
        self.note(f"skipped {count} with a blank in a column that is used; the first: {fault}")
        return table.select(np.flatnonzero(~incomplete))

    def _matroid(self, table: Table, ids: list[str], numbers: Mapping[str, Coded]) -> Matroid:
        options = self.options
        if options.independent is not None:
            return Custom(ids, options.independent)
        if table.network:
            return Graphic(table.network.nodes, table.network.ends)
        if self.vector:
            return Linear(list(zip(*(numbers[name].expand() for name in self.vector), strict=True)))
        if not self.group:
            return uniform(len(table), options.take, f"{table.origin}: --take")
        groups = table.labels(self.group)
        note_lookalikes(list(dict.fromkeys(groups)), "groups", self.note)
        return partition(groups, options.take, f"{table.origin}: --take")


def _check_costs(table: Table, name: str, costs: Coded) -> None:
    negative = (costs.values < 0)[costs.codes]
    if negative.any():
        row = int(negative.argmax())
        not_negative(costs.values[costs.codes[row]], f"{table.place(row)}, cost column {shown(name)}")
