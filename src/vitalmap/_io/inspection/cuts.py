"""Why `--keep-rank` is suggested: the cuts that the budget may buy, in words."""

from collections.abc import Callable
from typing import Any, TypeAlias

from gmpy2 import mpq

from ..._model.connectivity import Connectivity
from ..._model.followers.basis import BasisProblem, CheapestBasis
from ..._model.followers.follower import Follower
from ..._model.followers.offers import CheapestOffers, OffersProblem
from ..._model.followers.routes import RoutesProblem, ShortestRoutes
from ..._model.matroids import Graphic, Linear, Partition
from ..._model.problem import Problem
from ..._model.risks import ElementRisks
from ..._model.wording import counted
from ..building.offers.shortages import shortage_notes

ConnectivityOf: TypeAlias = Callable[[Graphic], Connectivity]
"""It may remember a graph that has been examined before."""


def reasons_to_keep_rank(problem: Problem, budget: mpq, connectivity: ConnectivityOf) -> list[str]:
    """There are none unless a cut within the budget may do infinite damage."""
    reasons = _REASONS.get(type(problem.follower))
    return reasons(problem, budget, connectivity) if reasons and budget and problem.has_infinite_cuts else []


def _ruling_out(cuts: str) -> list[str]:
    return [f"--keep-rank rules out {cuts}, whose damage is infinite; --penalty W prices them instead"]


def _for_basis(problem: BasisProblem, budget: mpq, connectivity: ConnectivityOf) -> list[str]:
    matroid = problem.follower.matroid
    if matroid.sources:
        return _ruling_out("any losses that cut nodes off from all sources")
    if not isinstance(problem.risks, ElementRisks):
        effect = "split the network" if matroid.network else "leave too little to choose from"
        return _ruling_out(f"any losses that {effect}")
    if isinstance(matroid, Graphic):
        return _for_network(connectivity(matroid), matroid.size, budget)
    if isinstance(matroid, Partition):
        spare = min(
            len(members) - take for members, take in zip(matroid.members(), matroid.take, strict=True)
        )
        return _ruling_out("the losses that leave too few to take") if spare < budget else []
    return (
        _ruling_out("any losses that leave fewer independent vectors") if isinstance(matroid, Linear) else []
    )


def _for_network(graph: Connectivity, edges: int, budget: mpq) -> list[str]:
    if graph.edge_connectivity > budget:
        return []
    cuts = "the losses that split the network"
    if graph.bridges:
        cuts += f" (it has {counted(len(graph.bridges), 'bridge')})"
    reasons = _ruling_out(cuts)
    if len(graph.bridges) == edges:
        reasons.append("every edge is a bridge, so under --keep-rank nothing can be removed")
    return reasons


def _for_offers(problem: OffersProblem, budget: mpq, connectivity: ConnectivityOf) -> list[str]:
    reasons = _ruling_out("any losses after which less of the need can be met")
    for shortage in shortage_notes(problem.follower.polymatroid):
        reasons += [
            shortage,
            "where a need is not met in full, nearly every loss is ruled out; see --penalty",
        ]
    return reasons


def _for_routes(problem: RoutesProblem, budget: mpq, connectivity: ConnectivityOf) -> list[str]:
    """One-way links and zones leave fewer routes than the edge connectivity promises."""
    follower = problem.follower
    graph = connectivity(follower.graph)
    is_plain = follower.reverse_weights is None and not follower.zones
    if is_plain and isinstance(problem.risks, ElementRisks) and graph.edge_connectivity > budget:
        return []
    bridges = f" (the network has {counted(len(graph.bridges), 'bridge')})" if graph.bridges else ""
    return _ruling_out(f"the losses that strand a trip{bridges}")


_REASONS: dict[type[Follower], Callable[[Any, mpq, ConnectivityOf], list[str]]] = {
    CheapestBasis: _for_basis,
    CheapestOffers: _for_offers,
    ShortestRoutes: _for_routes,
}
"""A follower without a line gets no such advice."""
