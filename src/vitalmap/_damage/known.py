"""The table of followers. Each one's searches are imported only for the problems that need them."""

import itertools
from collections.abc import Callable
from typing import Any

from .._jit import allowance
from .._model.followers.basis import BasisProblem, CheapestBasis
from .._model.followers.demand import DemandProblem, UnservedDemand
from .._model.followers.follower import Follower
from .._model.followers.offers import CheapestOffers, OffersProblem
from .._model.followers.routes import RoutesProblem, ShortestRoutes
from .._model.problem import Problem
from .._model.risks import ElementRisks
from .boxes.prepared import PreparedBox
from .prepared import PreparedProblem


def _basis(problem: BasisProblem) -> PreparedProblem:
    if isinstance(problem.risks, ElementRisks):
        from .basis.elements.prepared import PreparedElements

        return PreparedElements(problem)
    from .basis.risks.prepared import PreparedRisks

    return PreparedRisks(problem)


def _demand(problem: DemandProblem) -> PreparedProblem:
    from .demand.prepared import PreparedDemand

    return PreparedDemand(problem)


def _offers(problem: OffersProblem) -> PreparedProblem:
    from .offers.prepared import PreparedOffers

    return PreparedOffers(problem)


def _routes(problem: RoutesProblem) -> PreparedProblem:
    from .routes.prepared import PreparedRoutes

    return PreparedRoutes(problem)


PREPARERS: dict[type[Follower], Callable[[Any], PreparedProblem]] = {
    CheapestBasis: _basis,
    UnservedDemand: _demand,
    CheapestOffers: _offers,
    ShortestRoutes: _routes,
}


def prepare(problem: Problem) -> PreparedProblem:
    """This is cheap, since the work is done on demand."""
    allowance.grant(_plain_seconds(problem))
    return _for_follower(problem) if problem.space.has_vertices else PreparedBox(problem, _for_follower)


def _for_follower(problem: Problem) -> PreparedProblem:
    return PREPARERS[type(problem.follower)](problem)


def _plain_seconds(problem: Problem) -> float:
    """How long the problem's kernels may run without being compiled."""
    elements = len(problem.ids)
    parameters = problem.space.free_count
    if not allowance.for_problem(elements, 0, parameters):
        return 0.0
    costs = sorted(itertools.compress(problem.risks.costs, (not p for p in problem.risks.protected)))
    removals = sum(total <= problem.budget for total in itertools.accumulate(costs))
    return allowance.for_problem(elements, removals, parameters, problem.follower.passes)
