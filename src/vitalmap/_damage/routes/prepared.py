"""Shortest routes as a follower of the engine."""

from __future__ import annotations

import functools
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._effort import spend
from ..._model.effect import Response
from ..._model.exact import ONE, ZERO, Point, added, evaluate
from ..._model.followers.routes import RoutesProblem
from ..._model.matroids import Indices, Mask, indices
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.routes.network import RouteNetwork
from ..._oracles.routes.relaxation import RoutesRelaxation, StrandingRelaxation, Weighing
from ..._oracles.routes.rerouting import reroute
from ..._oracles.routes.routing import ArcWeights, Routing
from ..._oracles.routes.savings import route_savings
from ..._oracles.routes.weights import WeightTable
from ..._oracles.routes.words import Whole, from_digits
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..detours import TripChanges
from ..engine.cells import FollowerOnCell
from ..engine.prepared import Engine
from ..outcomes import FoundLoss
from ..prepared import Slopes
from .cells import RoutesOnCell
from .comparison import TripComparison

_KEPT_LABELS = 20_000_000
"""The routes of recent points are kept, up to so many labels. Neighbouring cells share their vertices."""
_KEPT_POINTS = 32
"""No more points are kept, since a map seldom returns to older ones."""
_LABELS_PER_BATCH = 20_000_000
"""Single losses are valued in batches that could change so many labels. More delay a stop."""
_SECONDS_PER_LABEL = 1e-7
"""What routing all trips counts for in the work of a report. With more, reports are quicker and coarser."""


class PreparedRoutes(Engine):
    problem: RoutesProblem

    @cached_property
    def _network(self) -> RouteNetwork:
        return RouteNetwork(self.problem.follower, self.problem.risks)

    @cached_property
    def _weights(self) -> WeightTable:
        return WeightTable(self.problem, self._network)

    @cached_property
    def _labels(self) -> int:
        return len(self._network.roots) * self._network.nodes

    @cached_property
    def _untouched(self) -> functools._lru_cache_wrapper[Routing]:
        """It gives the routes at a point before any loss."""
        network, weights = self._network, self._weights
        kept = min(_KEPT_POINTS, 1 + _KEPT_LABELS // (self._labels + len(network.links)))

        def routed(point: Point) -> Routing:
            spend(_SECONDS_PER_LABEL * len(network.roots) * network.nodes)
            return Routing(network, weights.at(point))

        return functools.lru_cache(kept)(routed)

    @cached_property
    def _usual(self) -> functools._lru_cache_wrapper[Response]:
        """It gives the response at a point before any loss, with which a report compares many others."""
        return functools.lru_cache(1)(lambda point: self._response(self._untouched(point), point))

    @cached_property
    def _by_hops(self) -> Routing:
        """Routes of the fewest arcs, for the questions that no weight bears on."""
        return Routing(self._network, ArcWeights(np.ones(len(self._network.links), object), None, ONE))

    @property
    def _may_strand(self) -> bool:
        return self.problem.penalty is not None and not self.problem.keep_rank

    # One given removal.

    def baseline(self, point: Point) -> mpq:
        return evaluate(self._weights.cost(self._untouched(point).flows()), point)

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        return self._untouched(point).value_loss(indices(list(removal)))[0]

    def rank_lost(self, removal: Collection[Position]) -> mpq:
        return self._by_hops.value_loss(indices(list(removal)))[1]

    def respond(self, removal: Collection[Position], point: Point) -> Response:
        """The chosen links are those in use, each with its flow in both directions together."""
        if not removal:
            return self._usual(point)
        return self._response(self._untouched(point).after(indices(list(removal))), point)

    def trip_changes(self, removal: Removal, point: Point) -> TripChanges:
        network, before = self._network, self._untouched(point)
        change = before.traffic(network.digits)
        reroute(before.trees, change, before.work, network.arcs_of(indices(removal))[1], False)
        usual = self._usual(point).function
        functions = usual, added([usual, self._weights.cost(change.flows)])
        comparison = TripComparison(before, before.after(indices(removal)))
        return comparison.trip_changes(functions, self._link_amounts(change.flows))

    def _response(self, routing: Routing, point: Point) -> Response:
        network, flows, stranded = self._network, routing.flows(), routing.is_stranded & routing.is_routed
        amounts = self._link_amounts(flows)
        function, has_penalty = self._weights.cost(flows), self.problem.penalty is not None
        return Response(
            value=evaluate(function, point) if has_penalty or not stranded.any() else None,
            function=function,
            chosen=list(map(Position, amounts)),
            penalties=network.unit * from_digits(flows[-1:])[0] if has_penalty else ZERO,
            amounts=list(amounts.values()),
            short=np.unique(network.destinations[stranded]).tolist(),
        )

    def _by_link(self, flows: Indices) -> Whole:
        """These digits of `Routing.flows` as a number for each link."""
        digits = np.zeros((len(self.problem.ids) + 1, flows.shape[1]), np.int64)
        np.add.at(digits, self._network.links, flows[:-1])
        return from_digits(digits[:-1])

    def _link_amounts(self, flows: Indices) -> dict[int, mpq]:
        """The same as amounts, without those that are 0."""
        counts = self._by_link(flows)
        links = np.flatnonzero(counts)
        return dict(zip(links.tolist(), map(self._network.unit.__mul__, counts[links]), strict=True))

    def slopes(self, removal: Collection[Position], point: Point) -> Slopes:
        """Where a link has a weight for each direction, each is given half of its flow."""
        flows, reverse = self.respond(removal, point).bought, self.problem.follower.reverse_weights
        if reverse is None:
            return {"weights": flows}
        halves = {link: flow / 2 for link, flow in flows.items() if reverse[link] is not None}
        return {"weights": flows | halves, "reverse_weights": halves}

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        """The destinations of the stranded trips, as one part."""
        routing, names = self._by_hops.after(indices(removal)), self.problem.follower.graph.nodes
        nodes = np.unique(self._network.destinations[routing.is_stranded & routing.is_routed]).tolist()
        return [[names[node] for node in nodes]] if nodes else []

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        return route_savings(self._untouched(point), missing, candidates)

    # What the engine asks for.

    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        routing = self._untouched(point)
        return RoutesRelaxation(routing, Weighing.at_point(routing), rules, self._may_strand, stop)

    def cut_relaxation(self, rules: Rules, stop: Stop) -> Relaxation:
        return StrandingRelaxation(self._by_hops, rules, stop)

    def on_cell(self, cell: Polytope, elements: Indices | None, rules: Rules, stop: Stop) -> FollowerOnCell:
        relax = functools.partial(RoutesRelaxation, rules=rules, may_strand=self._may_strand, stop=stop)
        return RoutesOnCell(self, cell, self._weights, self._untouched, relax)

    def active(self, removal: Removal, point: Point) -> Mask:
        flows = self._untouched(point).after(indices(removal)).flows()
        return self._network.takers.taking(np.flatnonzero(flows.any(axis=1)), len(self.problem.risks))

    @property
    def singles_per_batch(self) -> int:
        return 1 + _LABELS_PER_BATCH // self._labels

    def value_singly(self, point: Point, risks: Sequence[Position], stop: Stop) -> list[FoundLoss]:
        flows, values = self._usual_flows(point), self._untouched(point).value_each(indices(risks))
        return [
            FoundLoss((risk,), damage, nodes > 0, None, nodes or None, stranded, flows[risk])
            for risk, (damage, stranded, nodes) in zip(risks, values, strict=True)
        ]

    @cached_property
    def _usual_flows(self) -> functools._lru_cache_wrapper[list[mpq]]:
        return functools.lru_cache(1)(lambda point: self._busiest(self._untouched(point)))

    def _busiest(self, routing: Routing) -> list[mpq]:
        """By risk, the greatest flow on any of its links."""
        starts, links = self.problem.risks.compressed()
        counts = np.zeros(len(starts) - 1, object)
        takers = np.repeat(np.arange(len(counts)), np.diff(starts))
        np.maximum.at(counts, takers, self._by_link(routing.flows())[links])
        return list(map(functools.cache(self._network.unit.__mul__), counts))
