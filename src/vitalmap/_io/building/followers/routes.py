"""The weights, trips and zones of a follower that takes shortest routes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._model.followers.routes import NEAREST_SOURCE, RoutesProblem, ShortestRoutes, Trips
from ...._model.matroids import Graphic, indices
from ...._model.risks import NodeRisks
from ...._model.space import Space
from ...._model.sparse import Sparse, entries_of, packed
from ...._model.wording import counted, listed, shown
from ...options import Aside, ModelOptions
from ...tables.cells import node_key
from ...tables.table import Table
from ...tables.validation import FIXED_AMOUNTS, check_amount, check_weights, not_negative
from ..elements import Elements
from ..formula import Formula
from ..node_amounts import NodeAmount
from ..node_columns import NodeColumns
from ..roles import ColumnRoles
from ..routes.reach import unrouted_trips
from ..routes.trips import TripReader, trips_text
from ..supply import BEFORE_LOSS, naming_sources, source_nodes
from ..unreached import note_unreached
from ..variation import Variation
from .follower import BuiltFollower, exposed_nodes, extended_graph, extended_ways
from .weighted import WeightedBuilder

_DEMAND = ", demand = "
"""In a description's formula, what follows the weight if the trips come from the nearest source."""


class RoutesBuilder(WeightedBuilder[ShortestRoutes]):
    follower_type = ShortestRoutes
    can_be_directed = True
    zones_caveat = "the zones' {connectors} can be lost like roads"

    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        if self.options.penalty is not None:
            not_negative(self.options.penalty, "--penalty")
        if self.options.demand is not None and self.options.sources is None:
            raise InputError(
                "--demand with --weight measures each node's route from its nearest source; name the sources "
                "with --sources, or leave out the weight to measure unserved demand"
            )

    def build(self, elements: Elements) -> BuiltFollower:
        network, nodes, options = elements.table.network, self.roles.nodes(), self.options
        assert network
        rows = elements.ways.rows if elements.ways else elements
        weights, space, text = self.weights(rows)
        entries, reverse = entries_of(weights), None
        _check_weights(entries, space, rows)
        if elements.ways:
            there, back = elements.ways.split(entries, None)
            weights = packed(there, len(space.names))
            reverse = None if back is None else packed(back, len(space.names))
        if options.demand is None:
            trips, sources = TripReader(nodes, options, self._all_names()).read(), []
        else:
            demand = self._parse_demand(nodes)
            trips, sources = _trips_to_demand(demand, nodes), source_nodes(nodes, options.sources)
            text = naming_sources(text + _DEMAND + demand.text, options.sources)
        barred = network.zones if network.bars_zones else ()
        zones = [node for node, name in enumerate(network.nodes) if name in barred]
        graph = Graphic(network.nodes, network.ends)
        return BuiltFollower(ShortestRoutes(graph, weights, trips, reverse, sources, zones), space, text)

    def extended(self, problem: RoutesProblem, elements: Elements) -> tuple[ShortestRoutes, Space]:
        follower, ways = problem.follower, elements.ways
        rows = ways.rows if ways else elements
        weights, space = self.added_weights(rows, problem.space)
        _check_weights(weights, space, rows)
        more = ways.split(weights, None) if ways else (weights, None)
        there, back = extended_ways(follower.weights, follower.reverse_weights, more, space)
        graph = extended_graph(follower.graph, elements)
        return replace(follower, graph=graph, weights=there, reverse_weights=back), space

    @staticmethod
    def stored_options(problem: RoutesProblem, table: Table) -> dict[str, Any]:
        """The trips only choose this follower, and are never read."""
        return {"trips": ()}

    def _all_names(self) -> list[str]:
        """If some rows do not count, the nodes of all rows."""
        source = self.roles.source
        if len(source) == len(self.roles.table):
            return []
        if source.network:
            return [*source.network.keys, *source.network.nodes]
        ends = [name for name in self.roles.ends if name in source.columns]
        return [node_key(cell) for name in ends for cell in source.distinct(name)[0]]

    def _parse_demand(self, nodes: NodeColumns) -> Formula:
        options = self.options
        demand = Formula.parse(
            nodes.origin, nodes.names, options.demand, options, noun="the demand", kind="node column"
        )
        if demand.parameters:
            raise InputError(f"--demand uses parameter {listed(demand.parameters)}, but {FIXED_AMOUNTS}")
        return demand

    @staticmethod
    def with_sources(problem: RoutesProblem, sources: Sequence[int]) -> ShortestRoutes:
        if NEAREST_SOURCE not in problem.follower.trips.origins:
            raise InputError("--sources does not apply: each trip of the instance has its own origin")
        return replace(problem.follower, depots=sources)

    @staticmethod
    def with_trips(problem: RoutesProblem, nodes: NodeColumns, options: ModelOptions) -> RoutesProblem:
        follower = replace(problem.follower, trips=TripReader(nodes, options).read(), depots=())
        earlier, outdated = problem.description, (BEFORE_LOSS, "--trips: ", "--route: ", "--sources: ")
        description = replace(
            earlier,
            formula=earlier.formula.partition(_DEMAND)[0],
            caveats=tuple(text for text in earlier.caveats if not text.startswith(outdated)),
        )
        return replace(problem, follower=follower, description=description)

    @staticmethod
    def shortcomings(problem: RoutesProblem) -> Iterator[str]:
        follower, names = problem.follower, problem.follower.graph.nodes
        origins, destinations, amounts = follower.trips
        if unrouted := unrouted_trips(follower):
            origin, destination = origins[unrouted[0]], destinations[unrouted[0]]
            start = "any source" if origin == NEAREST_SOURCE else shown(names[origin])
            which = trips_text([amounts[trip] for trip in unrouted])
            yield (
                f"{BEFORE_LOSS}there is no route for {which}, such as from {start} to "
                f"{shown(names[destination])}; such trips do not count, which leaves "
                f"{len(amounts) - len(unrouted):,}"
            )
        ends = set(np.union1d(origins[origins != NEAREST_SOURCE], destinations).tolist())
        away = ends.difference(follower.sources)
        if cuts := [name for name, nodes in exposed_nodes(problem).items() if not away.isdisjoint(nodes)]:
            yield (
                f"trips start or end within {counted(len(cuts), 'risk')}, whose loss strands them: "
                f"{listed(cuts)}; --keep-rank rules that out, and --penalty W charges W for each such trip"
            )
        are_nodes = isinstance(problem.risks, NodeRisks)
        if exposed := [
            names[node] for node in sorted(ends) if are_nodes and not problem.risks.protected[node]
        ]:
            effect = "--keep-rank rules that out" if problem.keep_rank else "--protected-ids protects them"
            yield Aside(
                f"trips start or end at {counted(len(exposed), 'node')} whose loss strands them; "
                f"{effect}: {listed(exposed)}"
            )


def _check_weights(weights: Sequence[Sparse], space: Space, rows: Elements) -> None:
    check_weights(
        weights, space, lambda row: f"{rows.table.place(row)}: the weight of {shown(rows.ids[row])}"
    )


def _trips_to_demand(demand: Formula, nodes: NodeColumns) -> Trips:
    """A source keeps its own demand, whose route is empty until the source is lost."""
    amount = NodeAmount(demand, nodes, nodes.note, is_supply=False)
    fixed = Variation(ModelOptions(), [demand], amount.classes, amount.place_of_entry, nodes.note)
    totals = {node: row for node, row in enumerate(amount.totals(fixed)) if row}
    if not totals:
        raise InputError(f"{nodes.origin}: no node has any demand under {shown(demand.text)}")
    for node, row in totals.items():
        if row[0][1] < 0:
            check_amount(row, fixed.space, f"{amount.place(node)}: with --weight, the demand")
    note_unreached(nodes, demand, [name for name in demand.columns.values() if name not in demand.rules])
    amounts = [row[0][1] for row in totals.values()]
    return Trips(np.full(len(totals), NEAREST_SOURCE), indices(list(totals)), amounts)
