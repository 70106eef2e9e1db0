"""From a table and the user's options to a problem."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.description import Description
from ..._model.exact import ONE
from ..._model.expression import quoted
from ..._model.followers.basis import CheapestBasis
from ..._model.matroids import Custom, Graphic, Indices, Linear, Matroid
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._model.risks import ElementRisks
from ..._model.space import Space
from ..._model.wording import counted, listed, shown
from ..geometry.coordinates import (
    DISTANCE,
    describe_distance,
    distances,
    doubt_of_system,
    node_coordinates,
    ruler,
    system,
)
from ..geometry.junctions import Plane, missed_junctions, snapped
from ..geometry.lines import (
    drawn_lines,
    ends_astray,
    false_loops,
    fitted,
    line_layout,
    line_lengths,
    meeting_lines,
    read_lines,
)
from ..geometry.shapes import FARTHEST, shape_column
from ..options import MATROID_OPTIONS, Aside, Columns, ModelOptions, Note, flag
from ..sources import read_nodes
from ..tables.arcs import as_arcs, merge_opposites, pair_opposites
from ..tables.cells import Cells, cells_of, is_missing, label, node_key
from ..tables.edges import usual_ends, with_network
from ..tables.matching import find
from ..tables.table import Coded, Table, column_names
from ..tables.validation import not_negative, uniform
from .caveats import doubts, several_circuits
from .elements import Elements
from .formula import Formula, weight_candidates
from .groups import grouped, without_small_groups
from .ids import element_names, usual_id_column
from .nodes import node_names, with_node_tables
from .protection import marked_rows, row_mask
from .removals import Removals
from .selection import Selection, without_zones
from .weighing import Weighing

if TYPE_CHECKING:
    from .amounts import Amounts
    from .node_columns import NodeColumns


class Builder:
    """Finds each column's role when it is made; `problem` then reads the cells."""

    def __init__(self, table: Table, options: ModelOptions, note: Note) -> None:
        self.options, self.note, self.selection = options, note, Selection(options, note)
        self.ends: list[str] = []
        self.derived: str | None = None
        """The distance column, if it was computed from coordinates."""
        self._along = False
        """Whether that was along lines."""
        self.from_graph = table.network is not None
        self._mask = row_mask(table, options.protected)
        self.table = self.selection.apply(
            without_zones(table, note) if options.drop_zones else table, last=False
        )
        self._check_kind()
        self.vector = [] if options.vector is None else self._spread(options.vector, "--vector")
        self.group = self._columns("group")
        if not self.knows_matroid():
            self._connect()
        if not (self.table.network and self.table.network.anonymous):
            options.refuse(["snap"], self._why_no_snap())
        self._measure()
        may_fill_nodes = options.fill and options.uses_nodes and self.table.network
        of_nodes = self.nodes().names if may_fill_nodes else ()
        self.table = self.selection.apply(self.table, last=True, of_nodes=of_nodes)
        self._direct()
        lost_nodes = self.nodes() if options.lose_nodes else None
        self.removals = Removals(self.table, lost_nodes, options, has_mask=self._mask is not None)
        self.cost, self.protected = self.removals.cost, self.removals.protected
        self.id = self._columns("id")
        if not self.id and not self.from_graph and (guess := usual_id_column(self.table, self.roles())):
            self.id = [guess]
            if guess.casefold() != "id":
                note(Aside(f"elements are named by column {shown(guess)}; --id chooses another"))

    def nodes(self) -> "NodeColumns":
        from .node_columns import NodeColumns

        assert self.table.network
        return NodeColumns(self.table.network, self.table.origin, self.options, self.note)

    def classes(self) -> list[str]:
        """The columns that sort the elements into risks or factors, and so are no weights."""
        varied = (find(label(name), self.table.columns) for name in self.options.vary or ())
        return [*self.removals.risks, *filter(None, varied)]

    def roles(self) -> list[str]:
        return [*self.ends, *self.vector, *self.group, *self.id, *filter(None, (self.cost, self.protected))]

    def knows_matroid(self) -> bool:
        given = self.options.given()
        return self.table.network is not None or not {"take", "vector", "independent"}.isdisjoint(given)

    def obvious_weight(self) -> str | None:
        """The format's own weight, a column called weight, the only free numeric column, or the distance."""
        table = self.table
        if named := table.weight or find("weight", table.columns):
            return named
        if candidates := weight_candidates(table, [*self.roles(), *self.classes(), self.derived or ""]):
            return candidates[0] if len(candidates) == 1 else None
        # In a diagram, the numbers written on the edges say more than how long these were drawn.
        if self.from_graph and "label" in table.columns and table.is_numeric("label"):
            return "label"
        return self.derived

    def problem(self, budget: mpq) -> Problem:
        """Single elements come first; the damage and the risks are then added to them."""
        options, damage = self.options, self._damage()
        numeric = list(dict.fromkeys([*damage.columns, *self.vector, *filter(None, [self.cost])]))
        if self.derived in numeric and self.table.network and self.table.network.layout:
            self.note(describe_distance(self.table.network.layout, options.coordinates, along=self._along))
            if doubt := doubt_of_system(self.table.network.layout, options.coordinates):
                self.note(doubt)
        table = self._complete(self.table, numeric, self.group + self.id if len(self.id) == 1 else self.group)
        if options.small_groups == "drop":
            table = without_small_groups(table, self.group, options.take, self.note)
        may_merge = not self.from_graph and options.opposite is None
        for doubt in doubts(table, numeric, self.selection.ruled, may_merge=may_merge):
            self.note(doubt)
        numbers = {
            name: table.numbers(name) if name == self.cost else damage.link_numbers(table, name)
            for name in numeric
        }
        if self.cost:
            _check_costs(table, self.cost, numbers[self.cost])
        protected = marked_rows(table, self.protected) if self._mask is None else self._mask[table.rows]
        if options.protected is None and (unused := find("protected", table.columns)):
            self.note(f"column {shown(unused)} protects nothing unless --protected names it")
        arcs, twins = table, table.rows
        sides: tuple[Indices, ...] = (np.arange(len(table)),)
        if table.network and table.network.arcs is not None and options.opposite != "keep":
            sides = first, second = pair_opposites(table, numbers, self.note)
            numbers = merge_opposites(numbers, first, second, options.opposite or "mean", self.note)
            table, protected, twins = table.select(first), protected[first] | protected[second], twins[second]
        ids, labels = element_names(table, self.id, [*self.roles(), *numeric], self.group, self.note)
        for doubt in () if options.lose_nodes else several_circuits(table, ids, self.cost):
            self.note(doubt)
        network = table.network if options.independent is None else None
        problem = Problem(
            ids=ids,
            follower=CheapestBasis(self._matroid(table, ids, numbers), []),
            risks=ElementRisks(
                ids, numbers[self.cost].expand() if self.cost else [ONE] * len(ids), protected.tolist()
            ),
            space=Space.build({}),
            budget=budget,
            penalty=None if options.penalty is None else to_number(options.penalty, "--penalty"),
            keep_rank=bool(options.keep_rank),
            coordinates=node_coordinates(network),
            target=table.target,
            description=Description(
                node_names=node_names(network) if network else {},
                labels=labels,
                lines=drawn_lines(network, ids) if network else {},
                crs=system(network.layout, options.coordinates) if network else "",
                keys=_keys(table, ids, twins),
            ),
        )
        elements = Elements(ids, self.id, self.group, table, numbers, arcs, sides)
        return self.removals.added_to(damage.added_to(problem, elements), elements, self.note)

    def _check_kind(self) -> None:
        options, table = self.options, self.table
        if table.network:
            options.refuse(["ends", "group", "take", "vector"], f"{table.origin} is a network already")
        kinds = [flag(name) for name in options.given() if name in MATROID_OPTIONS]
        if len(kinds) > 1:
            raise InputError(f"{' and '.join(kinds)} describe different matroids; give only one")
        if options.group is not None and options.take is None:
            raise InputError("--group needs --take: how many elements to take from each group")
        if options.group is None and isinstance(options.take, Mapping):
            raise InputError("a count for each group needs --group: the column that names the groups")
        if options.group is None:
            options.refuse(["small_groups"], "there are no groups without --group")

    def _direct(self) -> None:
        """A table's rows are arcs once the user says how to merge them."""
        network = self.table.network
        if network and not self.from_graph and self.options.opposite is not None:
            self.table = as_arcs(self.table)
        elif network is None or network.arcs is None:
            self.options.refuse(["opposite"], f"{self.table.origin} has no directed arcs")

    def _columns(self, option: str) -> list[str]:
        given = getattr(self.options, option)
        names = [] if given is None else column_names(given, self.table)
        return [self.table.column(name, flag(option)) for name in names]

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
        self.table = table.with_columns(parts)
        return list(parts)

    def _connect(self) -> None:
        """Read the rows as edges, if there are columns for their ends, or lines."""
        table, given = self.table, self.options.ends
        shapes = shape_column(table)
        by_lines = (
            shapes is not None
            and given is not None
            and [find(name, table.columns) for name in column_names(given, table)] == [shapes]
        )
        if not by_lines and (given is not None or isinstance(table.columns.get("ends", [None])[0], tuple)):
            self.ends = self._spread("ends" if given is None else given, "--ends")
        elif not by_lines and (guess := usual_ends(table.columns)):
            if self._are_unfilled(guess):
                self.note(
                    f"columns {listed(guess)} do not tell the nodes apart, so lines are joined where they "
                    f"meet, as by --ends {shapes}"
                )
                table = replace(table, reserved=(*table.reserved, *guess))
            else:
                self.ends = guess
                if [name.casefold() for name in guess] != ["source", "target"]:
                    self.note(
                        Aside(f"the ends of the edges are columns {listed(guess)}; --ends chooses others")
                    )
        if self.ends:
            self.table = with_network(self._complete(self.table, [], self.ends), self.ends, self.note)
            if set(self.ends) <= set(table.reserved):  # the index was the ends, and so names nothing more
                self.table = replace(self.table, ids=None)
            return
        lines = read_lines(table, self.options.coordinates, self.note, lenient=self.options.skip_incomplete)
        if lines is not None:
            self._join(table, lines)

    def _are_unfilled(self, ends: list[str]) -> bool:
        """Whether end columns hold one placeholder, such as 0, or blanks, beside lines that could serve."""
        values = [self.table.distinct(name)[0] for name in ends]
        if max(map(len, values)) > 3:
            return False
        names = {node_key(cell) for cells in values for cell in cells if not is_missing(cell)}
        return len(names) < 2 and read_lines(self.table, None, lambda _: None, lenient=True) is not None

    def _join(self, table: Table, lines: Cells) -> None:
        """Read the rows as edges between the points where their lines end."""
        plane = Plane.of(lines, table.crs, self.options.coordinates)
        if self.options.snap is not None:
            lines = snapped(
                lines, float(min(not_negative(self.options.snap, "--snap"), FARTHEST)), plane, self.note
            )
        whole = np.array([bool(line and not line.gaps) for line in lines])
        if not whole.all():
            row = int(whole.argmin())
            fault = (
                "the line's parts do not meet end to end, so it has no two ends"
                if lines[row]
                else "there is no line: the geometry is missing, faulty or of another kind"
            )
            table = self.selection.skipping(
                table, ~whole, f"{table.place(row)}: {fault}", "without a whole line"
            )
        self.table = replace(table, network=meeting_lines(lines[whole], degrees=plane.degrees))
        for doubt in missed_junctions(self.table, plane):
            self.note(doubt)

    def _why_no_snap(self) -> str:
        if self.ends and (shapes := shape_column(self.table)):
            return f"columns {listed(self.ends)} name the nodes; --ends {shapes} joins lines where they meet"
        return f"{self.table.origin} is not read as lines that meet at their ends"

    def _measure(self) -> None:
        """Place the nodes and the lines, and offer a distance column if there are coordinates."""
        table, options, network = self.table, self.options, self.table.network
        if network is None:
            options.refuse(["nodes", "coordinates"], f"{table.origin} is not read as a network")
            options.refuse(["demand", "sources", "lose_nodes"], f"{table.origin} is not read as a network")
            return
        if options.nodes is not None:
            tables = read_nodes(options.nodes, options, self.note)
            network = with_node_tables(network, tables, options, self.note, table, self.ends)
        if network.lines is None:
            network = replace(network, lines=read_lines(table, options.coordinates, self.note))
        if network.lines is not None:
            self._along = network.layout is None or table.geometry is not None
            network = (
                replace(network, layout=line_layout(network, table.crs))
                if self._along
                else fitted(network, table.crs)
            )
            if self._along and self.ends and ends_astray(network):
                self.note(
                    f"most lines do not meet at the nodes that columns {listed(self.ends)} name; "
                    f"--ends {shape_column(table)} joins lines where they do meet"
                )
            elif self._along and self.ends and (loops := false_loops(network)).any():
                self.note(
                    f"columns {listed(self.ends)} make loops of {counted(int(loops.sum()), 'open line')} "
                    f"(the first: {table.place(int(loops.argmax()))}); "
                    f"--ends {shape_column(table)} joins lines where they meet"
                )
        self.table = table = replace(table, network=network)
        if network.layout is None:
            options.refuse(["coordinates"], "the nodes have no coordinates; --nodes FILE gives them")
        elif not find(DISTANCE, table.columns):
            if self._along and network.lines is not None:
                lengths = line_lengths(network.lines, ruler(network.layout, options.coordinates))
            else:
                lengths = distances(network, network.layout, options.coordinates)
            self.table, self.derived = table.with_columns({DISTANCE: lengths}), DISTANCE

    def _damage(self) -> "Weighing | Amounts":
        options, table = self.options, self.table
        if not self.knows_matroid():
            cause = "there are no lines, so " * bool(table.geometry)
            raise InputError(
                f"{table.origin}: {cause}say what the rows are: edges (--ends U,V), a catalogue (--take K) "
                f"or vectors (--vector A,B,...); the columns are {listed(table.columns)}"
            )
        if options.independent is not None:
            options.refuse(["sources", "lose_nodes"], "independent= takes the place of the network")
        if options.demand is not None:
            from .amounts import Amounts

            return Amounts(table, self.nodes(), options, self.note)
        return Weighing(self._formula(), self.nodes, options, self.note)

    def _formula(self) -> Formula:
        options, table = self.options, self.table
        if options.blend is not None:
            return Formula.blend(table, column_names(options.blend, table), options)
        if (weight := options.weight) is None:
            if (column := self.obvious_weight()) is None:
                numeric = listed(weight_candidates(table, [*self.roles(), *self.classes()]))
                choice = (
                    f"the numeric columns are {numeric}"
                    if numeric
                    else "no column is numeric; try --weight 1"
                )
                raise InputError(f"{table.origin}: give the weight with --weight or --blend; {choice}")
            if column != table.weight and column.casefold() != "weight":
                self.note(f"the weight is column {shown(column)}; --weight chooses another")
            if column != table.weight and len(table) > 1 and len(table.distinct(column)[0]) == 1:
                self.note(
                    f"the weight, column {shown(column)}, is the same in every row; --weight chooses another"
                )
            weight = quoted(column)
        return Formula.parse(table.origin, table.columns, weight, options)

    def _complete(self, table: Table, numeric: Sequence[str], named: Sequence[str]) -> Table:
        cause = "the edge has no line" if self._along else "an end of the edge has no coordinates"
        return self.selection.complete(table, numeric, named, {self.derived: cause} if self.derived else {})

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
        return grouped(table, self.group, options, self.note)


def _keys(table: Table, ids: list[str], twins: Indices) -> dict[str, tuple[Hashable, ...]]:
    """`twins` holds the source's row of each element's opposite arc, or its own."""
    if table.keys is None:
        return {}
    rows = zip(ids, table.keys[table.rows], table.keys[twins], (table.rows == twins).tolist(), strict=True)
    return {name: (own,) if alone else (own, twin) for name, own, twin, alone in rows}


def _check_costs(table: Table, name: str, costs: Coded) -> None:
    negative = (costs.values < 0)[costs.codes]
    if negative.any():
        row = int(negative.argmax())
        not_negative(costs.values[costs.codes[row]], f"{table.place(row)}, cost column {shown(name)}")
