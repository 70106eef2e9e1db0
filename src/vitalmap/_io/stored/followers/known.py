"""The table of followers."""

from collections.abc import Mapping
from typing import Any

from ...._errors import InputError
from ...._model.followers.basis import CheapestBasis
from ...._model.followers.demand import UnservedDemand
from ...._model.followers.follower import Follower
from ...._model.problem import Problem
from ...._model.wording import shown
from .basis import StoredBasis
from .demand import StoredDemand
from .follower import StoredFollower

STORED_FOLLOWERS: dict[type[Follower], StoredFollower[Any]] = {
    CheapestBasis: StoredBasis(),
    UnservedDemand: StoredDemand(),
}


def stored_follower(problem: Problem) -> StoredFollower:
    return STORED_FOLLOWERS[type(problem.follower)]


def named_follower(top: Mapping[str, Any], where: str) -> StoredFollower:
    """The one that a document's `damage` names. Version 1 has no such member."""
    damage = StoredBasis.damage if top.get("damage") is None else top["damage"]
    named = next((stored for stored in STORED_FOLLOWERS.values() if damage == stored.damage), None)
    if named is None:
        expected = " or ".join(stored.damage for stored in STORED_FOLLOWERS.values())
        raise InputError(f"{where}: damage: expected {expected}, not {shown(damage)}")
    for key in follower_keys():
        if key in top and key not in ("damage", *named.top_keys):
            raise InputError(f"{where}: {key} has no meaning if the damage is {shown(named.damage)}")
    return named


def follower_keys() -> list[str]:
    """The members that a document may have for the sake of any follower."""
    return ["damage", *(key for stored in STORED_FOLLOWERS.values() for key in stored.top_keys)]
