"""The table of followers."""

from collections.abc import Callable
from typing import Any

from ..._model.exact import Point
from ..._model.followers.basis import CheapestBasis
from ..._model.followers.demand import UnservedDemand
from ..._model.followers.follower import Follower
from ..._model.followers.offers import CheapestOffers
from ..._model.followers.routes import ShortestRoutes
from ..._model.problem import Problem
from ..referee import Referee
from .basis import BasisReferee
from .demand import DemandReferee
from .offers import OffersReferee
from .routes import RoutesReferee

REFEREES: dict[type[Follower], Callable[[Any, Point], Referee]] = {
    CheapestBasis: BasisReferee,
    UnservedDemand: DemandReferee,
    CheapestOffers: OffersReferee,
    ShortestRoutes: RoutesReferee,
}


def referee_of(problem: Problem, point: Point) -> Referee:
    return REFEREES[type(problem.follower)](problem, point)
