"""A problem with demand as a flow network at any point.

A root is joined to each supplier by a link whose capacity is its supply. By max-flow min-cut, the unserved
demand is the greatest d(S) - cap(δ(S)) over the node sets S, where δ(S) holds the links that are left and
enter S, each with its capacity in that direction. Each S gives an affine function of the parameters, so the
unserved demand is convex.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from gmpy2 import mpq

from ..._model.effect import Response
from ..._model.exact import ZERO, Affine, Point, added, evaluate, negate
from ..._model.followers.demand import DemandProblem, UnservedDemand
from ..._model.matroids import Indices, indices
from ..._model.risks import NodeRisks
from ..._model.sparse import entries_of
from ..._oracles.demand import NO_WAY, FlowNetwork, Topology

_KEPT_NETWORKS = 64
"""Each kept network saves a maximum flow when its point comes up again, and takes memory for all links."""


class Flows:
    """It can be sent to workers. The links are the problem's elements, followed by the supplies."""

    def __init__(self, problem: DemandProblem) -> None:
        demand = problem.follower
        root = len(demand.network.nodes)
        self._zero = (ZERO,) * (len(problem.space.names) + 1)
        self._demands = demand.demands
        self._capacities = [*demand.capacities, *(demand.supplies[node] for node in demand.suppliers)]
        supplies = indices([(node, root) for node in demand.suppliers]).reshape(-1, 2)
        ends = np.concatenate([demand.network.ends, supplies])
        reverse = _orient(demand, ends, self._capacities)
        self._starts, self._links = _links_by_risk(problem)
        self._topology = Topology(root, ends, (self._starts, self._links), reverse)
        self._networks: dict[Point, FlowNetwork] = {}

    def at(self, point: Point) -> FlowNetwork:
        if point not in self._networks:
            if len(self._networks) >= _KEPT_NETWORKS:
                self._networks.clear()
            demands, capacities = _values(self._demands, point), _values(self._capacities, point)
            self._networks[point] = FlowNetwork(self._topology, demands, capacities)
        return self._networks[point]

    def unserved(self, removal: Collection[int], point: Point) -> mpq:
        return self.at(point).shortfall(removal).amount

    def respond(self, removal: Collection[int], point: Point) -> Response:
        amount, is_short = self.at(point).shortfall(removal)
        short = np.flatnonzero(is_short).tolist()
        entering = self._topology.entering(np.append(is_short, False))
        for risk in removal:
            entering[self._links[self._starts[risk] : self._starts[risk + 1]]] = NO_WAY
        capacities = map(self._capacities.__getitem__, entering[entering != NO_WAY].tolist())
        inflow = added([self._zero, *filter(None, capacities)])
        return Response(amount, added([negate(inflow), *map(self._demands.__getitem__, short)]), short=short)


def _orient(demand: UnservedDemand, ends: Indices, capacities: list[Affine | None]) -> Indices:
    """Return the numbers of the reverse capacities for a `Topology`, and change the arguments to suit them.

    A link that carries only backwards is turned round. One that no supply can reach becomes a loop, which is
    as good as no link, and so does one that can carry nothing.
    """
    reverse = np.arange(len(ends))
    if demand.reverse_capacities is None:
        return reverse
    rows = zip(entries_of(demand.capacities), entries_of(demand.reverse_capacities), strict=True)
    is_idle = np.isin(ends[:, 0], demand.unreachable) | np.isin(ends[:, 1], demand.unreachable)
    for link, (forward, backward) in enumerate(rows):
        if forward == backward:
            is_idle[link] |= forward == ()
        elif backward == ():
            reverse[link] = NO_WAY
        elif forward == ():
            reverse[link] = NO_WAY
            ends[link] = ends[link, ::-1]
            capacities[link] = demand.reverse_capacities[link]
        else:
            reverse[link] = len(capacities)
            capacities.append(demand.reverse_capacities[link])
    ends[is_idle] = len(demand.network.nodes)
    return reverse


def _links_by_risk(problem: DemandProblem) -> tuple[Indices, Indices]:
    """As `Risks.compressed`. A lost node takes its supply too."""
    starts, links = problem.risks.compressed()
    if not isinstance(problem.risks, NodeRisks):
        return starts, links
    suppliers = indices(problem.follower.suppliers)
    supplies = len(problem.ids) + np.arange(len(suppliers))
    supplies_before = np.searchsorted(suppliers, np.arange(len(starts)))
    return starts + supplies_before, np.insert(links, starts[suppliers + 1], supplies)


def _values(amounts: Sequence[Affine | None], point: Point) -> list[mpq | None]:
    return [None if row is None else evaluate(row, point) if point else row[0] for row in amounts]
