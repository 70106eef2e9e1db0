"""The table of followers, for what `inspect` says of each beside its matroid."""

from collections.abc import Callable
from typing import Any

from ..._model.followers.basis import CheapestBasis
from ..._model.followers.demand import UnservedDemand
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
_AIMS: dict[type[Follower], Callable[[Any], str]] = {
    CheapestBasis: lambda follower: (
        f"add most to the cheapest {'spanning tree' if follower.network else 'choice'}"
    ),
    CheapestOffers: lambda follower: (
        f"add most to the cost of {'filling the posts' if follower.polymatroid.has_posts else 'the purchase'}"
    ),
    ShortestRoutes: lambda _: "force the longest detours",
    UnservedDemand: lambda _: "leave most demand unserved",
}


def follower_aim(problem: Problem) -> str:
    """What the worst losses do."""
    aim = _AIMS.get(type(problem.follower))
    return aim(problem.follower) if aim else "do the most damage"


def follower_facts(problem: Problem) -> list[tuple[str, str]]:
    facts = _FACTS.get(type(problem.follower))
    return facts(problem.follower) if facts else []
