"""The trips on a cell, as the engine asks about them.

The weight of a fixed route is affine, and that of the shortest is concave. So a route of the centre, less the
true weight before a loss, is a convex bound on a trip's detour. That bound is loose wherever the shortest
route changes within the cell. It is therefore used only for the trips that *may use* a lost arc on the cell.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._model.exact import Affine, Point
from ..._model.matroids import Mask, indices
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.weights import ROUNDOFF, Floats
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.routes import reach
from ..._oracles.routes.relaxation import UNDERFLOW, Weighing
from ..._oracles.routes.routing import Routing
from ..._oracles.routes.weights import WeightTable
from ..._oracles.routes.words import UNREACHED
from ..bracket import Bracket
from ..engine.cells import JointCell
from ..prepared import PreparedProblem


class _CellRoutes:
    """The routes after one removal, at the centre and, on demand, at the vertices."""

    def __init__(self, cell: RoutesOnCell, removal: Removal) -> None:
        self._cell = cell
        self._removal = indices(removal)
        self.centre = cell.untouched(cell.cell.centre()).after(self._removal)
        self._network = self.centre.network

    @cached_property
    def corners(self) -> list[Routing]:
        return [routing.after(self._removal) for routing in self._cell.untouched_corners]

    def weighed(self, vertex: int) -> tuple[Floats, Floats]:
        """By origin and node, the weights at a vertex of the centre's route, and of the shortest."""
        centre, corner, weighing = self.centre, self.corners[vertex], self._cell.weighing
        values = weighing.values[:, vertex].copy()
        frozen = reach.weigh_routes(self._network.graph, centre.trees.via, values, centre.work)
        first_words = corner.trees.labels[:, :, 0]
        return frozen, np.where(first_words < UNREACHED, corner.floats(first_words, weighing.unit), np.inf)

    @cached_property
    def usable(self) -> Mask:
        """By origin, arcs among which each of its trips has a shortest route at every point of the cell.

        An arc is not needed if the centre's route to its head is at least as good as any through it. That
        holds throughout the cell if it does at the vertices, since the weight of the latter is concave.
        """
        graph, trees, cell = self._network.graph, self.centre.trees, self._cell
        usable = trees.via[:, graph.heads] == np.arange(len(graph.heads))
        for vertex in cell.vertices:
            frozen, shortest = self.weighed(vertex)
            through = shortest[:, graph.tails] + cell.weighing.values[:-1, vertex]
            usable |= through < frozen[:, graph.heads] + cell.margin
        usable &= trees.closures == 0
        leads_to_trip = self.centre.trip_at >= 0
        reach.spread(graph, usable, leads_to_trip, True)
        return np.logical_and(usable, leads_to_trip[:, graph.heads])

    def touched_by(self, removal: Removal) -> Mask:
        """The trips that may use an arc of another removal."""
        network = self._network
        lost = network.arcs_of(indices(removal))[1]
        origins, places = np.nonzero(self.usable[:, lost])
        is_reached = np.zeros(self.centre.trip_at.shape, np.bool_)
        is_reached[origins, network.graph.heads[lost[places]]] = True
        reach.spread(network.graph, self.usable, is_reached, False)
        return is_reached[network.origins, network.destinations]

    def bend(self, trips: Mask, vertex: int) -> Affine:
        """What these trips save by taking the routes of a vertex in place of those of the centre."""
        return self._cell.weights.cost(self.centre.flows(trips) - self.corners[vertex].flows(trips))


class _RivalLead(Bracket):
    """The bounds on how much more the trips pay after a rival than after a champion, which may be no loss.

    A trip is left out if it pays the same at the centre, and the rival takes no arc that it may use after the
    champion. It then pays no more after the rival anywhere. Against no loss it pays the same, so that the
    lower bound holds too.
    """

    def __init__(self, cell: RoutesOnCell, rival: Removal, champion: Removal) -> None:
        self._theirs, self._ours = cell.routes(rival), cell.routes(champion)
        theirs, ours = self._theirs.centre, self._ours.centre
        self._trips = self._ours.touched_by(rival) | (theirs.trip_labels != ours.trip_labels).any(axis=1)
        super().__init__(cell.cell, cell.weights.cost(theirs.flows(self._trips) - ours.flows(self._trips)))
        self._rises: dict[int, Affine] = {}
        self._falls: dict[int, Affine] = {}

    def rise(self, vertex: int) -> Affine:
        if vertex not in self._rises:
            self._rises[vertex] = self._ours.bend(self._trips, vertex)
        return self._rises[vertex]

    def fall(self, vertex: int) -> Affine:
        if vertex not in self._falls:
            self._falls[vertex] = self._theirs.bend(self._trips, vertex)
        return self._falls[vertex]


class RoutesOnCell(JointCell):
    def __init__(
        self,
        prepared: PreparedProblem,
        cell: Polytope,
        weights: WeightTable,
        untouched: Callable[[Point], Routing],
        relax: Callable[[Routing, Weighing], Relaxation],
    ) -> None:
        super().__init__(prepared, cell)
        self.weights = weights
        self.untouched = untouched
        self._relax = relax
        self._routes: dict[Removal, _CellRoutes] = {}
        self._comparisons: dict[tuple[Removal, Removal], _RivalLead] = {}

    def routes(self, removal: Removal) -> _CellRoutes:
        if removal not in self._routes:
            self._routes[removal] = _CellRoutes(self, removal)
        return self._routes[removal]

    @cached_property
    def untouched_corners(self) -> list[Routing]:
        return list(map(self.untouched, self.cell.vertices))

    @cached_property
    def weighing(self) -> Weighing:
        corners = self.untouched_corners
        unit = max(routing.longest for routing in corners)
        values = np.column_stack([routing.floats(routing.trees.lengths[:, 0], unit) for routing in corners])
        return Weighing(unit, values, max(float(routing.truncation / unit) for routing in corners))

    @cached_property
    def margin(self) -> float:
        """No two sums of floats along routes are further off than this together."""
        nodes = self.routes(()).centre.network.nodes
        return 4 * (nodes + 8) * (ROUNDOFF + self.weighing.truncation) + UNDERFLOW

    def new_bracket(self, removal: Removal) -> Bracket:
        return _RivalLead(self, removal, ())

    def lead(self, rival: Removal, champion: Removal, vertex: int) -> Sequence[Affine]:
        if (rival, champion) not in self._comparisons:
            self._comparisons[rival, champion] = _RivalLead(self, rival, champion)
        comparison = self._comparisons[rival, champion]
        return comparison.linear, comparison.rise(vertex)

    def active(self, removal: Removal) -> Mask:
        routes = self.routes(removal)
        arcs = np.flatnonzero(routes.usable.any(axis=0))
        return routes.centre.network.takers.taking(arcs, len(self.prepared.problem.risks))

    def joint_relaxation(self, thresholds: Sequence[mpq]) -> Relaxation:
        weighing = self.weighing._replace(bonus=self._bonus, thresholds=thresholds, error=2 * self.margin)
        return self._relax(self.routes(()).centre, weighing)

    @cached_property
    def _bonus(self) -> Floats:
        """By risk and vertex, what the trips that may use its arcs save there on the centre's routes."""
        routes, values = self.routes(()), self.weighing.values
        centre, network = routes.centre, routes.centre.network
        trips = network.origins, network.destinations
        # The search decides by the first words, too, which trips pay the penalty.
        pays = centre.trip_labels[:, 0] > centre.trees.lengths[-1, 0]
        savings = np.zeros((len(pays), len(self.vertices)))
        for vertex in self.vertices:
            frozen, shortest = routes.weighed(vertex)
            penalty = values[-1, vertex]
            savings[:, vertex] = np.where(pays, penalty, frozen[trips]) - np.minimum(shortest[trips], penalty)
        bent = np.flatnonzero(centre.is_routed & (savings > self.margin).any(axis=1))
        charges = savings[bent].clip(0)
        charges *= network.rounded_amounts[bent, None]
        by_arc = reach.charge_arcs(network.graph, routes.usable, trips[0][bent], trips[1][bent], charges)
        bonus = np.zeros((len(self.prepared.problem.risks), len(self.vertices)))
        np.add.at(bonus, network.takers.risks, by_arc[network.takers.elements])
        return bonus * (1 + (len(bent) + len(by_arc) + 8) * ROUNDOFF)
