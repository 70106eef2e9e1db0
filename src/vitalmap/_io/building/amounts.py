"""Demand, supply and capacity, from expressions over the columns of nodes and links."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO, Affine
from ..._model.followers.demand import UnservedDemand
from ..._model.matroids import Mask
from ..._model.problem import Problem
from ..._model.space import Space
from ..._model.sparse import Sparse, deficit, negated, packed, summed
from ..._model.wording import counted, listed, shown
from ..options import ModelOptions, Note
from ..tables.cells import is_nameless, is_unlimited
from ..tables.table import Coded, Table, looks_numeric
from ..tables.validation import check_amount
from .elements import Elements
from .formula import Formula
from .node_amounts import NodeAmount
from .node_columns import NodeColumns
from .supply import amount_text, deficit_text, sources_text
from .unlimited import Arithmetic, finite, limits
from .variation import Variation


class Amounts:
    def __init__(self, table: Table, nodes: NodeColumns, options: ModelOptions, note: Note) -> None:
        self._nodes, self._options, self._note = nodes, options, note
        self._formulas = {
            name: Formula.parse(table.origin, columns, given, options, f"the {name}", kind)
            for name, columns, kind in (
                ("demand", nodes.names, "node column"),
                ("supply", nodes.names, "node column"),
                ("capacity", list(table.columns), "link column"),
            )
            if (given := getattr(options, name)) is not None
        }
        capacity = self._formulas.get("capacity")
        self.columns = list(capacity.columns.values()) if capacity else []
        """Those of the links."""

    def link_numbers(self, table: Table, name: str) -> Coded:
        return finite(table, name).numbers(name)

    def _unlimited(self, table: Table) -> Mask:
        unlimited = np.zeros(len(table), dtype=np.bool_)
        for name in self.columns:
            values, codes = limits(table, name)
            unlimited |= np.array([isinstance(value, float) for value in values])[codes]
        return unlimited

    def added_to(self, problem: Problem, elements: Elements) -> Problem:
        nodes, formulas, options = self._nodes, self._formulas, self._options
        nodes.note_idle()
        demand = NodeAmount(formulas["demand"], nodes, self._note, is_supply=False)
        variation = Variation(options, formulas.values(), demand.classes, demand.place_of_entry, self._note)
        space = variation.space
        demands = [amount or () for amount in demand.totals(variation)]
        supplies = self._supplies(variation)
        for node in self._closed_nodes():
            demands[node] = supplies[node] = ()
        self._turn_negative_demand(demands, supplies, space, demand.place)
        for node in () if options.sources is None else nodes.chosen(options.sources, "--sources"):
            supplies[node] = None
        if "supply" not in formulas and all(supply == () for supply in supplies):
            raise InputError(
                f"{nodes.origin}: --demand needs something to serve it: name the nodes with unlimited supply "
                "with --sources, or give each node's with --supply"
            )
        if not any(demands):
            raise InputError(f"{nodes.origin}: no node has any demand under {shown(formulas['demand'].text)}")
        if all(supply == () for supply in supplies):
            raise InputError(f"{nodes.origin}: no node has any supply under {shown(formulas['supply'].text)}")
        self._note_unreached()
        capacities = self._capacities(elements, variation)
        words = [f"{name} = {f.text}{variation.text * (name == 'demand')}" for name, f in formulas.items()]
        words += [] if options.sources is None else [sources_text(options.sources)]
        return replace(
            problem,
            space=space,
            follower=UnservedDemand(
                problem.matroid, *(packed(rows, len(space.names)) for rows in (demands, supplies, capacities))
            ),
            description=replace(problem.description, formula=", ".join(words), unit=demand.unit()),
        )

    def _supplies(self, variation: Variation) -> list[Sparse | None]:
        if (formula := self._formulas.get("supply")) is None:
            return [()] * len(self._nodes.network.nodes)
        supply = NodeAmount(formula, self._nodes, self._note, is_supply=True)
        return _checked(supply.totals(variation), variation.space, supply.place, "the supply")

    def _closed_nodes(self) -> list[int]:
        """Those that `--node-rows` leaves out of a list of all the nodes that gives no amount itself."""
        nodes, closed = self._nodes, []
        giving = {number for name in self._node_columns() for number in nodes.having(name)}
        for number, (data, _) in enumerate(nodes.tables):
            is_list = (data.rows >= 0).all() and (data.nodes >= 0).sum() == len(data.rows)
            if is_list and number not in giving:
                closed += np.flatnonzero(~nodes.kept[number][data.rows]).tolist()
        return closed

    def _node_columns(self) -> list[str]:
        formulas = [self._formulas[name] for name in ("demand", "supply") if name in self._formulas]
        return list(dict.fromkeys(name for formula in formulas for name in formula.columns.values()))

    def _capacities(self, elements: Elements, variation: Variation) -> list[Sparse | None]:
        table, arcs = elements.table, elements.arcs
        if arcs.network and arcs.network.arcs is not None:
            one_way = arcs.network.arcs[elements.sides[0]] & (elements.sides[0] == elements.sides[-1])
            if count := int(one_way.sum()):
                self._note(f"directions are ignored: {counted(count, 'arc')} can carry supply either way")
        if (formula := self._formulas.get("capacity")) is None:
            return [None] * len(table)
        rows = self._link_rows(formula, elements, variation)
        unlimited = sum(row is None for row in rows)
        if unlimited and (zeros := [name for name in self.columns if name in table.unlimited_at_zero]):
            self._note(
                f"the capacity of {counted(unlimited, 'link')} is unlimited, as {table.format} "
                f"means by a {shown(zeros[0])} of 0"
            )
        limited = iter(variation.rows(formula, [row for row in rows if row is not None]))
        amounts = [None if row is None else next(limited) for row in rows]
        return _checked(amounts, variation.space, table.place, "the capacity")

    def _link_rows(self, formula: Formula, elements: Elements, variation: Variation) -> list[Affine | None]:
        """The merged columns give a link's capacity; but where an arc has `inf`, its arcs' capacities do."""
        table, sides = elements.table, np.array(elements.sides)
        has_inf = self._unlimited(elements.arcs)[sides].any(axis=0)
        rows: dict[int, Affine | None] = {}
        if len(plain := np.flatnonzero(~has_inf)):
            merged = ((name, elements.numbers[name]) for name in self.columns)
            numbers = {name: Coded(values, codes[plain]) for name, (values, codes) in merged}
            found = formula.rows(len(plain), numbers, lambda row: table.place(int(plain[row])))
            rows.update(zip(plain.tolist(), found, strict=True))
        if len(links := np.flatnonzero(has_inf).tolist()):
            chosen = sides[:, links].T.ravel()
            columns = ((name, limits(elements.arcs, name)) for name in self.columns)
            numbers = {name: Coded(values, codes[chosen]) for name, (values, codes) in columns}
            arcs = Arithmetic(formula, variation, self._note).rows(
                len(chosen), numbers, lambda arc: elements.arcs.place(int(chosen[arc]))
            )
            for number, link in enumerate(links):
                own = arcs[number * len(sides) : (number + 1) * len(sides)]
                rows[link] = _merged(own, self._options.opposite or "mean")
        return [rows[link] for link in range(len(table))]

    def _turn_negative_demand(
        self, demands: list[Sparse], supplies: list[Sparse | None], space: Space, place: Callable[[int], str]
    ) -> None:
        """NetworkX writes all supply as negative demand, and grid models do so for small generators."""
        names = self._nodes.network.nodes
        negative = {row for row in set(demands) if deficit(row, space)}
        feeding = [node for node, row in enumerate(demands) if negative and row in negative]
        for node in feeding:
            if deficit(negated(demands[node]), space):
                raise InputError(
                    f"{place(node)}: the demand of node {shown(names[node])} changes its "
                    f"sign with the parameters, down to -{amount_text(deficit(demands[node], space))}; "
                    "narrow them, or move the negative part to --supply"
                )
        if feeding:
            total = summed(demands[node] for node in feeding)
            self._note(
                f"the negative demand of {counted(len(feeding), 'node')}, {deficit_text(total, space)} in "
                f"all, is read as supply: {listed(names[node] for node in feeding)}"
            )
        for node in feeding:
            if (supply := supplies[node]) is not None:
                supplies[node] = summed([supply, negated(demands[node])])
            demands[node] = ()

    def _note_unreached(self) -> None:
        if not self._formulas["demand"].columns:
            for _, names, data in self._nodes.unreached(None):
                known = [name for name in dict.fromkeys(names) if not is_nameless(name)]
                if known and not data.by_position:
                    self._note(
                        f"left out {counted(len(known), 'node')} that no link reaches: {listed(known)}"
                    )
        for name in self._node_columns():
            for table, names, data in self._nodes.unreached(name):
                for doubt in _lost_amounts(
                    table, table.column(name, ""), names, by_position=data.by_position
                ):
                    self._note(doubt)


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


def _merged(arcs: Sequence[Affine | None], rule: str) -> Affine | None:
    """A link's capacity from those of its arcs, where None is unlimited."""
    limited = [row for row in arcs if row is not None]
    if not limited or (len(limited) < len(arcs) and rule != "min"):
        return None
    first, second = limited[0], limited[-1]
    if rule == "mean" or first == second:
        return tuple((a + b) / 2 for a, b in zip(first, second, strict=True))
    return tuple(map(min if rule == "min" else max, first, second))


def _checked(
    amounts: list[Sparse | None], space: Space, place: Callable[[int], str], what: str
) -> list[Sparse | None]:
    for row in dict.fromkeys(amounts):
        if row and deficit(row, space):
            check_amount(row, space, f"{place(amounts.index(row))}: {what}")
    return amounts
