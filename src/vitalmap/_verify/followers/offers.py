"""The cheapest purchase from offers.

The searches take the offers from cheap to dear, and route each to a need. Here it is the limits that take
turns: each cap drops the dearest of its offers, and each post fetches the cheapest that it can get.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TypeAlias

from gmpy2 import mpq

from ..._model.exact import ZERO, evaluate
from ..._model.followers.offers import OffersProblem
from ..._model.numbering import Removal
from ..._model.polymatroid import Polymatroid
from ..referee import Referee, Ruling

Bought: TypeAlias = dict[int, mpq]
"""The amount of each offer that gives any."""


class OffersReferee(Referee):
    problem: OffersProblem

    cuts, cuts_not = "leaves too little supply", "leaves enough supply"

    @cached_property
    def _prices(self) -> list[mpq]:
        return [evaluate(weight, self.point) for weight in self.problem.follower.weights]

    @cached_property
    def _method(self) -> "_CapTrimming | _PostFilling":
        polymatroid = self.problem.follower.polymatroid
        order = sorted(range(len(self._prices)), key=self._prices.__getitem__)
        return (_PostFilling if polymatroid.has_posts else _CapTrimming)(polymatroid, order)

    @cached_property
    def _supply(self) -> mpq:
        """What could be had before any loss."""
        return sum(self._method.untouched.values(), ZERO)

    @property
    def most_used(self) -> int:
        return len(self._method.untouched)

    def ruling(self, removal: Removal) -> Ruling:
        """All that can be had is bought, and a unit that is dearer than the penalty counts as that."""
        bought, penalty = self._method.without(set(self.problem.risks.lost(removal))), self.problem.penalty
        missing = self._supply - sum(bought.values(), ZERO)
        if penalty is None:
            value = math.inf if missing else sum((x * self._prices[e] for e, x in bought.items()), ZERO)
        else:
            value = sum((x * min(self._prices[e], penalty) for e, x in bought.items()), missing * penalty)
        return Ruling(value, bought.keys(), missing > 0)


class _CapTrimming:
    """From the innermost cap to the need, each limit keeps the cheapest of what is still offered under it."""

    def __init__(self, polymatroid: Polymatroid, order: Sequence[int]) -> None:
        self._quantities = polymatroid.quantities
        self._groups = [group for (group,) in polymatroid.serves]
        self._members: list[list[int]] = [[] for _ in polymatroid.needs]
        for offer in order:
            self._members[self._groups[offer]].append(offer)
        places = {offer: place for place, offer in enumerate(order)}
        self._limits: list[list[tuple[mpq, list[int]]]] = [[] for _ in polymatroid.needs]
        for _, amount, offers in sorted(polymatroid.caps, key=lambda cap: len(cap.offers)):
            self._limits[self._groups[offers[0]]].append((amount, sorted(offers, key=places.__getitem__)))
        self.untouched: Bought = {}
        for group, need in enumerate(polymatroid.needs):
            self._limits[group].append((need.amount, self._members[group]))
            self.untouched |= self._trimmed(group, ())

    def without(self, lost: Collection[int]) -> Bought:
        touched = {self._groups[offer] for offer in lost}
        bought = {offer: x for offer, x in self.untouched.items() if self._groups[offer] not in touched}
        for group in sorted(touched):
            bought |= self._trimmed(group, lost)
        return bought

    def _trimmed(self, group: int, lost: Collection[int]) -> Bought:
        kept = {offer: ZERO if offer in lost else self._quantities[offer] for offer in self._members[group]}
        for room, offers in self._limits[group]:
            for offer in offers:
                kept[offer] = min(kept[offer], room)
                room -= kept[offer]
        return {offer: amount for offer, amount in kept.items() if amount}


class _PostFilling:
    """A flow of least cost by successive shortest paths, which stays the cheapest as demand is added.

    Only a path's last offer costs anything. Each path has the fewest arcs to that offer, so the number of
    paths does not depend on the amounts (Edmonds and Karp).
    """

    def __init__(self, polymatroid: Polymatroid, order: Sequence[int]) -> None:
        self._places = {offer: place for place, offer in enumerate(order)}
        self._candidates: list[list[int]] = [[] for _ in polymatroid.needs]
        for offer, posts in enumerate(polymatroid.serves):
            for post in posts:
                self._candidates[post].append(offer)
        self._spare = list(polymatroid.quantities)
        self._shares: dict[int, dict[int, mpq]] = {}
        """What each offer in use gives to each of its posts."""
        for post, need in enumerate(polymatroid.needs):
            self._fill(post, need.amount, self._spare, self._shares)
        self.untouched = _totals(self._shares)

    def without(self, lost: Collection[int]) -> Bought:
        """What the lost offers gave is new demand."""
        spare = [ZERO if offer in lost else amount for offer, amount in enumerate(self._spare)]
        shares = {offer: dict(own) for offer, own in self._shares.items() if offer not in lost}
        for offer in sorted(lost):
            for post, amount in self._shares.get(offer, {}).items():
                self._fill(post, amount, spare, shares)
        return _totals(shares)

    def _fill(self, post: int, wanted: mpq, spare: list[mpq], shares: dict[int, dict[int, mpq]]) -> None:
        while wanted:
            asked_by, left_by = self._search(post, shares)
            cheapest = min(filter(spare.__getitem__, asked_by), key=self._places.__getitem__, default=None)
            if cheapest is None:
                return
            joins, leaves = [(cheapest, asked_by[cheapest])], []
            while (vacated := joins[-1][1]) != post:
                leaves.append((left_by[vacated], vacated))
                joins.append((left_by[vacated], asked_by[left_by[vacated]]))
            amount = min(wanted, spare[cheapest], *(shares[offer][old] for offer, old in leaves))
            for offer, new in joins:
                own = shares.setdefault(offer, {})
                own[new] = own.get(new, ZERO) + amount
            for offer, old in leaves:
                shares[offer][old] -= amount
                if not shares[offer][old]:
                    del shares[offer][old]
            spare[cheapest] -= amount
            wanted -= amount

    def _search(self, start: int, shares: dict[int, dict[int, mpq]]) -> tuple[dict[int, int], dict[int, int]]:
        """Breadth first: the post that asks for each offer, and the offer that would leave each post."""
        asked_by: dict[int, int] = {}
        left_by, queue = {start: -1}, [start]
        for post in queue:
            for offer in self._candidates[post]:
                if offer in asked_by:
                    continue
                asked_by[offer] = post
                for other in shares.get(offer, ()):
                    if other not in left_by:
                        left_by[other] = offer
                        queue.append(other)
        return asked_by, left_by


def _totals(shares: dict[int, dict[int, mpq]]) -> Bought:
    return {offer: sum(own.values(), ZERO) for offer, own in shares.items()}
