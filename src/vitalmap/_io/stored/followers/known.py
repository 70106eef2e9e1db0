"""The table of followers."""

from collections.abc import Mapping
from typing import Any

from ...._errors import InputError
from ...._model.followers.basis import CheapestBasis
from ...._model.followers.demand import UnservedDemand
from ...._model.followers.follower import Follower
from ...._model.followers.offers import CheapestOffers
from ...._model.followers.routes import ShortestRoutes
from ...._model.problem import Problem
from ...._model.wording import shown
from ..matroids import MatroidKeys
from .basis import StoredBasis
from .demand import StoredDemand
from .follower import StoredFollower
from .offers import StoredOffers
from .routes import StoredRoutes

STORED_FOLLOWERS: dict[type[Follower], StoredFollower[Any]] = {
    CheapestBasis: StoredBasis(),
    UnservedDemand: StoredDemand(),
    CheapestOffers: StoredOffers(),
    ShortestRoutes: StoredRoutes(),
}


def stored_follower(problem: Problem) -> StoredFollower:
    return STORED_FOLLOWERS[type(problem.follower)]


def matroid_types() -> dict[str, MatroidKeys]:
    """Those of all followers."""
    return {kind: keys for stored in STORED_FOLLOWERS.values() for kind, keys in stored.matroid_types.items()}


def named_follower(top: Mapping[str, Any], kind: str, where: str) -> StoredFollower:
    """The one for a document's `damage` and its type of matroid. Version 1 has no member `damage`."""
    damage = StoredBasis.damage if top.get("damage") is None else top["damage"]
    fitting = [stored for stored in STORED_FOLLOWERS.values() if kind in stored.matroid_types]
    named = next((stored for stored in fitting if damage == stored.damage), None)
    if named is None:
        expected = " or ".join(stored.damage for stored in fitting)
        raise InputError(f"{where}: damage: expected {expected}, not {shown(damage)}")
    for key in follower_keys():
        if key in top and key not in ("damage", *named.top_keys):
            raise InputError(f"{where}: {key} has no meaning if the damage is {shown(named.damage)}")
    return named


def follower_keys() -> list[str]:
    """The members that a document may have for the sake of any follower."""
    return ["damage", *(key for stored in STORED_FOLLOWERS.values() for key in stored.top_keys)]
