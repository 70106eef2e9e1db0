"""The demand, supply and capacity of a follower that serves a network's demand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ZERO
from ...._model.followers.demand import DemandProblem, UnservedDemand
from ...._model.matroids import Graphic
from ...._model.space import Space
from ...._model.sparse import Sparse, deficit, entries_of, is_constant, negated, packed, summed
from ...._model.wording import counted, listed, shown
from ...tables.table import Coded, Table
from ...tables.validation import check_amount
from ..capacities import link_capacities
from ..elements import Elements
from ..formula import Formula
from ..node_amounts import NodeAmount
from ..node_choice import chosen_nodes
from ..roles import ColumnRoles
from ..supply import BEFORE_LOSS, amount_text, naming_sources, network_parts
from ..unlimited import finite
from ..unreached import note_unreached
from ..variation import Variation
from .follower import BuiltFollower, FollowerBuilder, exposed_nodes, extended_graph, extended_ways


class DemandBuilder(FollowerBuilder[UnservedDemand]):
    follower_type = UnservedDemand
    can_be_directed = True

    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        self._nodes = roles.nodes()
        self._formulas: dict[str, Formula] = {}
        for name, columns, kind in (
            ("demand", self._nodes.names, "node column"),
            ("supply", self._nodes.names, "node column"),
            ("capacity", list(roles.table.columns), "link column"),
        ):
            if (given := getattr(self.options, name)) is not None:
                self._formulas[name] = Formula.parse(
                    roles.table.origin, columns, given, self.options, noun=f"the {name}", kind=kind
                )
        capacity = self._formulas.get("capacity")
        self.columns = list(capacity.columns.values()) if capacity else []
        self.rules = capacity.rules if capacity else {}

    def numbers(self, table: Table, name: str) -> Coded:
        return finite(table, name).numbers(name)

    def build(self, elements: Elements) -> BuiltFollower:
        nodes, formulas, options = self._nodes, self._formulas, self.options
        nodes.note_idle()
        demand = NodeAmount(formulas["demand"], nodes, self.note, is_supply=False)
        variation = Variation(options, formulas.values(), demand.classes, demand.place_of_entry, self.note)
        demands = [amount or () for amount in demand.totals(variation)]
        supplies = self._supplies(variation)
        for node in self._closed_nodes():
            demands[node] = supplies[node] = ()
        self._turn_negative_demand(demands, supplies, variation.space, demand.place)
        if options.sources is not None:
            for node in chosen_nodes(nodes, options.sources, "--sources"):
                supplies[node] = None
        self._require_some(demands, supplies)
        note_unreached(nodes, formulas["demand"], self._node_columns())
        capacities, reverse = self._capacities_each_way(elements, variation)
        network, parameters = elements.table.network, len(variation.space.names)
        assert network
        follower = UnservedDemand(
            Graphic(network.nodes, network.ends),
            packed(demands, parameters),
            packed(supplies, parameters),
            packed(capacities, parameters),
            None if reverse is None else packed(reverse, parameters),
        )
        return BuiltFollower(follower, variation.space, self._in_words(variation), demand.unit())

    def extended(self, problem: DemandProblem, elements: Elements) -> tuple[UnservedDemand, Space]:
        """`--vary` puts its factors on the nodes' demand, so that links bring none."""
        follower, space, table = problem.follower, problem.space, elements.table
        variation = Variation(
            replace(self.options, vary=None), [], table.labels, table.place, self.note, space
        )
        more = self._capacities_each_way(elements, variation)
        there, back = extended_ways(follower.capacities, follower.reverse_capacities, more, space)
        graph = extended_graph(follower.graph, elements)
        return replace(follower, graph=graph, capacities=there, reverse_capacities=back), space

    @staticmethod
    def stored_options(problem: DemandProblem, table: Table) -> dict[str, Any]:
        """The demand only chooses this follower, and is never read."""
        return {"demand": 1}

    @staticmethod
    def with_sources(problem: DemandProblem, sources: Sequence[int]) -> UnservedDemand:
        supplies = [supply or () for supply in entries_of(problem.follower.supplies)]
        for node in sources:
            supplies[node] = None
        return replace(problem.follower, supplies=packed(supplies, len(problem.space.names)))

    @staticmethod
    def shortcomings(problem: DemandProblem) -> Iterator[str]:
        """Capacities are not looked at: what they hold back is known only once flows are computed."""
        follower, space = problem.follower, problem.space
        parts, suppliers = network_parts(follower.graph), set(follower.suppliers)
        demands = entries_of(follower.demands)
        unit = f" {problem.description.unit}".rstrip()
        if follower.reverse_capacities is None:
            unreached = [node for part in parts if suppliers.isdisjoint(part) for node in part]
        else:
            unreached = follower.unreachable
        if stranded := [node for node in unreached if demands[node]]:
            total = summed(demands[node] for node in stranded)
            yield (
                f"{BEFORE_LOSS}a demand of {_deficit_text(negated(total), space)}{unit} is unserved, as "
                f"{counted(len(stranded), 'node')} cannot reach any supply: "
                f"{listed(follower.graph.nodes[node] for node in stranded)}"
            )
        if deficits := _deficits(problem, [part for part in parts if not suppliers.isdisjoint(part)]):
            where = f"{counted(len(deficits), 'part')} of the network" if len(parts) > 1 else "the network"
            by = "by up to" if space.names else "by"
            amount = amount_text(sum(deficits, ZERO))
            yield f"{BEFORE_LOSS}demand exceeds the total supply of {where} {by} {amount}{unit}"
        exposed = {node for nodes in exposed_nodes(problem).values() for node in nodes}
        if own := [follower.graph.nodes[node] for node in sorted(exposed & suppliers) if demands[node]]:
            yield (
                "a lost risk takes its nodes' links but not their supply, so the demand at "
                f"{counted(len(own), 'node')} is still served from there: {listed(own)}"
            )

    def _in_words(self, variation: Variation) -> str:
        texts = {name: formula.text for name, formula in self._formulas.items()}
        texts["demand"] += variation.text
        words = ", ".join(f"{name} = {text}" for name, text in texts.items())
        return words if self.options.sources is None else naming_sources(words, self.options.sources)

    def _require_some(self, demands: list[Sparse], supplies: list[Sparse | None]) -> None:
        origin, formulas = self._nodes.origin, self._formulas
        has_supply = any(supply != () for supply in supplies)
        if not has_supply and "supply" not in formulas:
            raise InputError(
                f"{origin}: --demand needs something to serve it: name the nodes with unlimited supply "
                "with --sources, or give each node's with --supply"
            )
        if not any(demands):
            raise InputError(f"{origin}: no node has any demand under {shown(formulas['demand'].text)}")
        if not has_supply:
            raise InputError(f"{origin}: no node has any supply under {shown(formulas['supply'].text)}")

    def _supplies(self, variation: Variation) -> list[Sparse | None]:
        if (formula := self._formulas.get("supply")) is None:
            return [()] * len(self._nodes.network.nodes)
        supply = NodeAmount(formula, self._nodes, self.note, is_supply=True)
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
        names = (
            name for formula in formulas for name in formula.columns.values() if name not in formula.rules
        )
        return list(dict.fromkeys(names))

    def _capacities_each_way(
        self, elements: Elements, variation: Variation
    ) -> tuple[list[Sparse | None], list[Sparse | None] | None]:
        if ways := elements.ways:
            return ways.split(self._capacities(ways.rows, variation), ())
        return self._capacities(elements, variation), None

    def _capacities(self, elements: Elements, variation: Variation) -> list[Sparse | None]:
        table = elements.table
        if (formula := self._formulas.get("capacity")) is None:
            return [None] * len(table)
        capacities = link_capacities(formula, elements, variation, self.options.opposite or "mean", self.note)
        return _checked(capacities, variation.space, table.place, "the capacity")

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
            self.note(
                f"the negative demand of {counted(len(feeding), 'node')}, {_deficit_text(total, space)} in "
                f"all, is read as supply: {listed(names[node] for node in feeding)}"
            )
        for node in feeding:
            if (supply := supplies[node]) is not None:
                supplies[node] = summed([supply, negated(demands[node])])
            demands[node] = ()


def _checked(
    amounts: list[Sparse | None], space: Space, place: Callable[[int], str], what: str
) -> list[Sparse | None]:
    for row in dict.fromkeys(amounts):
        if row and deficit(row, space):
            check_amount(row, space, f"{place(amounts.index(row))}: {what}")
    return amounts


def _deficits(problem: DemandProblem, parts: list[list[int]]) -> list[mpq]:
    """For each of these parts whose demand can exceed its supply, the most by which it does."""
    demands, supplies = entries_of(problem.follower.demands), entries_of(problem.follower.supplies)
    balances = (
        summed(row for node in part for row in (supplies[node], negated(demands[node])))
        for part in parts
        if all(supplies[node] is not None for node in part)
    )
    return list(filter(None, (deficit(balance, problem.space) for balance in balances)))


def _deficit_text(row: Sparse, space: Space) -> str:
    amount = amount_text(deficit(row, space))
    return amount if is_constant(row) else f"up to {amount}"
