"""What a loss leaves unmet, for groups and for posts alike."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from gmpy2 import mpq

from ..effect import Effect
from ..exact import ZERO
from ..polymatroid import Polymatroid
from .caps import NestedCaps
from .posts import roster
from .reserves import PostReserves


class Reserves:
    """What can be had at any price. Groups have `caps`, and posts have `posts`."""

    def __init__(self, polymatroid: Polymatroid) -> None:
        self._polymatroid = polymatroid

    @cached_property
    def caps(self) -> NestedCaps:
        return NestedCaps(self._polymatroid)

    @cached_property
    def posts(self) -> PostReserves:
        return PostReserves(self._polymatroid)

    def supply_lost(self, lost: Sequence[int]) -> mpq:
        """How much less can be had without these offers. This is quick enough to ask of every risk."""
        if self._polymatroid.has_posts:
            return self.posts.shortage(lost)
        return sum(self.caps.shortages(lost).values(), ZERO)


def shortfalls(polymatroid: Polymatroid, effect: Effect) -> dict[int, mpq]:
    """By need, how much less it gets than before, if any."""
    if polymatroid.has_posts:
        return roster(polymatroid, effect).shortfalls
    missing = [ZERO] * len(polymatroid.needs)
    for response, sign in (effect.before, 1), (effect.after, -1):
        for offer, amount in response.bought.items():
            missing[polymatroid.serves[offer][0]] += sign * amount
    return {group: amount for group, amount in enumerate(missing) if amount}


def by_name(polymatroid: Polymatroid, by_need: Mapping[int, mpq]) -> dict[str, mpq]:
    """The greatest comes first. The one group of a catalogue without groups is left out."""
    needs = polymatroid.needs
    ranked = sorted(by_need, key=lambda need: (-by_need[need], need))
    return {needs[need].name: by_need[need] for need in ranked if needs[need].name}


def short_needs(polymatroid: Polymatroid, effect: Effect) -> list[list[str]]:
    """The name of each need that gets less than before, as a part of its own."""
    return [[name] for name in by_name(polymatroid, shortfalls(polymatroid, effect))]
