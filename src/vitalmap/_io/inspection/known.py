"""The table of followers, for what `inspect` says of each beside its matroid."""

from collections.abc import Callable
from typing import Any

from ..._model.followers.follower import Follower
from ..._model.followers.offers import CheapestOffers
from ..._model.followers.routes import ShortestRoutes
from ..._model.problem import Problem
from .purchase import purchase_facts
from .routes import route_facts

_FACTS: dict[type[Follower], Callable[[Any], list[tuple[str, str]]]] = {
    CheapestOffers: lambda follower: purchase_facts(follower.polymatroid),
    ShortestRoutes: route_facts,
}
"""A follower without a line has no such facts."""


def follower_facts(problem: Problem) -> list[tuple[str, str]]:
    facts = _FACTS.get(type(problem.follower))
    return facts(problem.follower) if facts else []
