"""How much less the posts can get after a loss, for many losses from one greatest supply."""

from collections.abc import Sequence

from gmpy2 import mpq

from ..exact import ZERO, common_divisor
from ..polymatroid import Polymatroid
from .allocation import Allocation, candidates


class PostReserves:
    """Here the posts are the givers. They hand their needs to the offers, whose room is what they can spare.

    An offer is *essential* if every greatest supply uses it up. Such offers fill posts that no other offer
    can, so their loss is felt in full, and has no bearing on the rest (Dulmage and Mendelsohn).
    """

    def __init__(self, polymatroid: Polymatroid) -> None:
        self._quantities = polymatroid.quantities
        needs = [need.amount for need in polymatroid.needs]
        self._unit = common_divisor({*self._quantities, *needs})
        choices = candidates(polymatroid)
        self._allocation = Allocation(choices, self._quantities)
        self.unmet = sum(map(self._allocation.place, range(len(needs)), needs), ZERO)
        """What cannot be had before any loss."""
        self._inessential = _inessential(self._allocation, polymatroid.serves)
        self._allocation.choices = [[e for e in own if e in self._inessential] for own in choices]

    def shortage(self, lost: Sequence[int]) -> mpq:
        """Only the posts of the lost offers look for others, and only as far as the nearest."""
        certain = sum((self._quantities[offer] for offer in lost if offer not in self._inessential), ZERO)
        others = [offer for offer in lost if offer in self._inessential]
        if sum(self._quantities[offer] for offer in others) <= self._unit:
            return certain  # Some greatest supply leaves an inessential offer with a unit to spare.
        allocation = self._allocation
        vacancies = [entry for offer in others for entry in allocation.resize(offer, ZERO).items()]
        unfilled = [(post, allocation.place(post, amount)) for post, amount in vacancies]
        # The supply becomes a greatest one again, for the next loss.
        for offer in others:
            allocation.resize(offer, self._quantities[offer])
        for post, amount in unfilled:
            allocation.place(post, amount)
        return sum((amount for _, amount in unfilled), certain)


def _inessential(allocation: Allocation, serves: Sequence[Sequence[int]]) -> set[int]:
    """The offers with something to spare, and those that they can relieve at a post, and so on."""
    holders: dict[int, list[int]] = {}
    for offer, posts in enumerate(allocation.held):
        for post in posts:
            holders.setdefault(post, []).append(offer)
    queue = [offer for offer, room in enumerate(allocation.rooms) if room]
    for offer in queue:
        for post in serves[offer]:
            queue += holders.pop(post, [])
    return set(queue)
