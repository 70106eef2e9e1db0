"""Demand, supply and capacity, from expressions over the columns of nodes and links."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.demand import Demand
from ..._model.exact import ZERO
from ..._model.matroids import Indices, Mask
from ..._model.problem import Problem
from ..._model.space import Space
from ..._model.sparse import Sparse, deficit, negated, packed, summed
from ..._model.wording import counted, listed, shown
from ..options import ModelOptions, Note
from ..tables.cells import cells_of, distinct, is_unlimited
from ..tables.table import Coded, Table, looks_numeric
from ..tables.validation import check_amount
from .caveats import mixed_units
from .elements import Elements
from .formula import Formula
from .node_columns import NodeColumns
from .supply import amount_text, deficit_text, sources_text
from .variation import Variation, is_id


class Amounts:
    def __init__(self, table: Table, nodes: NodeColumns, options: ModelOptions, note: Note) -> None:
        self._nodes, self._options, self._note = nodes, options, note
        if options.sources is None and options.supply is None:
            raise InputError(
                f"{table.origin}: --demand needs something to serve it: name the nodes with unlimited supply "
                "with --sources, or give each node's with --supply"
            )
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
        return _finite(table, name).numbers(name)

    def opposed(
        self, arcs: Table, numbers: dict[str, Coded], first: Indices, second: Indices
    ) -> dict[str, Coded]:
        """Before arcs are merged, one without a limit takes the numbers of its opposite."""
        rows, unlimited = np.arange(len(arcs)), self._unlimited(arcs)
        for own, other in ((first, second), (second, first)):
            rows[own[unlimited[own]]] = other[unlimited[own]]
        return numbers | {
            name: Coded(numbers[name].values, numbers[name].codes[rows]) for name in self.columns
        }

    def _unlimited(self, table: Table) -> Mask:
        unlimited = np.zeros(len(table), dtype=np.bool_)
        for name in self.columns:
            unlimited |= table.where(name, is_unlimited)
            if name in table.unlimited_at_zero:
                values, codes = self.link_numbers(table, name)
                unlimited |= (values == 0)[codes]
        return unlimited

    def added_to(self, problem: Problem, elements: Elements) -> Problem:
        nodes, formulas, options = self._nodes, self._formulas, self._options
        variation = Variation(options, formulas.values(), self._classes, self._place("demand"), self._note)
        space = variation.space
        demands = variation.multiplied(formulas["demand"], self._node_rows("demand"))
        supplies = self._supplies(variation)
        self._turn_negative_demand(demands, supplies, space)
        for node in () if options.sources is None else nodes.chosen(options.sources, "--sources"):
            supplies[node] = None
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
            demand=Demand(*(packed(rows, len(space.names)) for rows in (demands, supplies, capacities))),
            description=replace(problem.description, formula=", ".join(words), unit=self._unit()),
        )

    def _classes(self, column: str) -> Sequence[str | None]:
        nodes = self._nodes
        if is_id(column, nodes.names):
            return nodes.network.nodes
        return nodes.gather(nodes.column(column, "--vary"), Table.labels).tolist()

    def _place(self, amount: str) -> Callable[[int], str]:
        column = next(iter(self._formulas[amount].columns.values()), None)
        return lambda node: self._nodes.place(column, node)

    def _node_rows(self, amount: str) -> list[Any]:
        nodes, formula, numbers = self._nodes, self._formulas[amount], {}

        def read(table: Table, name: str) -> list[Any]:
            if units := mixed_units(table, name):
                self._note(f"column {shown(name)} is read without its units, which differ: {units}")
            return (_finite(table, name) if amount == "supply" else table).numbers(name).expand()

        for name in formula.columns.values():
            nodes.require(name)
            values, codes = distinct(nodes.gather(name, read))
            numbers[name] = Coded(cells_of(values), codes)
        return formula.rows(len(nodes.network.nodes), numbers, self._place(amount))

    def _supplies(self, variation: Variation) -> list[Sparse | None]:
        nodes, unlimited = self._nodes, np.zeros(len(self._nodes.network.nodes), dtype=np.bool_)
        if (formula := self._formulas.get("supply")) is None:
            return [()] * len(unlimited)
        rows = variation.rows(formula, self._node_rows("supply"))
        for name in formula.columns.values():
            unlimited |= nodes.gather(name, lambda table, own: table.where(own, is_unlimited)).astype(bool)
        return _checked(rows, unlimited, variation.space, self._place("supply"), "the supply")

    def _capacities(self, elements: Elements, variation: Variation) -> list[Sparse | None]:
        table, arcs = elements.table, elements.arcs
        if arcs.network and arcs.network.arcs is not None:
            one_way = arcs.network.arcs[elements.sides[0]] & (elements.sides[0] == elements.sides[-1])
            if count := int(one_way.sum()):
                self._note(f"directions are ignored: {counted(count, 'arc')} can carry supply either way")
        if (formula := self._formulas.get("capacity")) is None:
            return [None] * len(table)
        rows = variation.rows(formula, formula.rows(len(table), elements.numbers, table.place))
        merged = np.all if self._options.opposite == "min" else np.any
        unlimited = merged(self._unlimited(arcs)[np.array(elements.sides)], axis=0)
        if unlimited.any() and (zeros := [name for name in self.columns if name in table.unlimited_at_zero]):
            self._note(
                f"the capacity of {counted(int(unlimited.sum()), 'link')} is unlimited, as {table.format} "
                f"means by a {shown(zeros[0])} of 0"
            )
        return _checked(rows, unlimited, variation.space, table.place, "the capacity")

    def _turn_negative_demand(
        self, demands: list[Sparse], supplies: list[Sparse | None], space: Space
    ) -> None:
        """Grid models write small generators and imports as negative loads."""
        names = self._nodes.network.nodes
        negative = {row for row in set(demands) if deficit(row, space)}
        feeding = [node for node, row in enumerate(demands) if negative and row in negative]
        for node in feeding:
            if deficit(negated(demands[node]), space):
                raise InputError(
                    f"{self._place('demand')(node)}: the demand of node {shown(names[node])} changes its "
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
        formulas = [self._formulas[name] for name in ("demand", "supply") if name in self._formulas]
        if not formulas[0].columns:
            for _, names in self._nodes.unreached(None):
                self._note(f"left out {counted(len(names), 'node')} that no link reaches: {listed(names)}")
        for name in dict.fromkeys(name for formula in formulas for name in formula.columns.values()):
            for table, names in self._nodes.unreached(name):
                own = table.column(name, "")
                rows = np.flatnonzero(table.where(own, looks_numeric))
                values = zip(rows.tolist(), table.select(rows).numbers(own).expand(), strict=True)
                if held := [(names[row], value) for row, value in values if value and names[row]]:
                    self._note(
                        f"left out {counted(len(held), 'node')} that no link reaches, with "
                        f"{amount_text(sum((value for _, value in held), ZERO))} in column {shown(name)}: "
                        f"{listed(node for node, _ in held)}"
                    )

    def _unit(self) -> str:
        """The columns' own, unless a number in the expression may convert it."""
        formula = self._formulas["demand"]
        assert formula.expression
        if any(step.kind == "number" and step.text not in ("1", "-1") for step in formula.expression.steps):
            return ""
        units = set(map(self._nodes.unit, formula.columns.values()))
        return units.pop() if len(units) == 1 else ""


def _finite(table: Table, name: str) -> Table:
    """With 1 standing in for `inf`, so that the expression has a value, which is then not used."""
    if not (unlimited := table.where(name, is_unlimited)).any():
        return table
    cells = cells_of(table.columns[name])
    cells[unlimited] = 1
    return table.with_columns({name: cells})


def _checked(
    rows: list[Sparse], unlimited: Mask, space: Space, place: Callable[[int], str], what: str
) -> list[Sparse | None]:
    amounts = [None if is_free else row for row, is_free in zip(rows, unlimited.tolist(), strict=True)]
    for row in dict.fromkeys(amounts):
        if row and deficit(row, space):
            check_amount(row, space, f"{place(amounts.index(row))}: {what}")
    return amounts
