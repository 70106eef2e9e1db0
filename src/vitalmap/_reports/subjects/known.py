"""The table of followers. One that is not in it gets the plain `Subject`."""

from collections.abc import Callable
from typing import Any

from ..._model.followers.basis import CheapestBasis
from ..._model.followers.demand import UnservedDemand
from ..._model.followers.follower import Follower
from ..._model.followers.offers import CheapestOffers
from ..._model.followers.routes import ShortestRoutes
from ..._model.problem import Problem
from .basis import basis_subject
from .demand import DemandSubject
from .offers import offers_subject
from .routes import RoutesSubject
from .subject import Subject

SUBJECTS: dict[type[Follower], Callable[[Any], Subject]] = {
    CheapestBasis: basis_subject,
    UnservedDemand: DemandSubject,
    CheapestOffers: offers_subject,
    ShortestRoutes: RoutesSubject,
}


def subject_of(problem: Problem) -> Subject:
    """This is cheap, since the work is done on demand."""
    return SUBJECTS.get(type(problem.follower), Subject)(problem)
