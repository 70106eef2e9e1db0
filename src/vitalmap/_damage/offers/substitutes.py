"""What is bought in place of lost offers, for many losses from one purchase.

A loss never lessens what another offer gives, so only the offers with something to spare are looked at.
"""

import heapq
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._model.offers.allocation import Allocation, Shift, candidates, traced
from ..._model.offers.caps import NestedCaps
from ..._model.offers.posts import assigned
from ..._model.polymatroid import Polymatroid


class Substitutes(ABC):
    """A subclass is made from what is bought of each offer, and what can be spared of those that are no
    dearer than the penalty. Both are from cheap to dear.
    """

    @abstractmethod
    def of(self, lost: Collection[int]) -> dict[int, mpq]:
        """How much more each offer gives after a loss."""


class VolumeSubstitutes(Substitutes):
    """An offer is held back by the innermost limit above it that is reached, until a loss frees that."""

    def __init__(self, caps: NestedCaps, bought: Mapping[int, mpq], spare: Mapping[int, mpq]) -> None:
        self._caps, self._bought, self._spare = caps, bought, list(spare.items())
        usage = caps.usage(bought.items())
        self._rooms = [limit - usage.get(node, ZERO) for node, limit in enumerate(caps.limits)]
        self._held_back: list[list[int]] = [[] for _ in caps.limits]
        """By node, places in the list of what can be spared."""
        for place, offer in enumerate(spare):
            self._held_back[next(node for node in caps.above(offer) if not self._rooms[node])].append(place)

    def of(self, lost: Collection[int]) -> dict[int, mpq]:
        by_group: dict[int, list[int]] = defaultdict(list)
        for offer in lost:
            if offer in self._bought:
                by_group[self._caps.groups[offer]].append(offer)
        more: dict[int, mpq] = {}
        for group, used in by_group.items():
            more |= self._in_group(group, used, lost)
        return more

    def _in_group(self, group: int, used: Sequence[int], lost: Collection[int]) -> dict[int, mpq]:
        freed, more = self._caps.usage((offer, self._bought[offer]) for offer in used), {}
        for place in heapq.merge(*(self._held_back[node] for node in list(freed))):
            offer, spare = self._spare[place]
            nodes = list(self._caps.above(offer))
            amount = min(spare, *(self._rooms[node] + freed.get(node, ZERO) for node in nodes))
            if amount and offer not in lost:
                more[offer] = amount
                freed.update({node: freed.get(node, ZERO) - amount for node in nodes})
                if not freed[group]:
                    break
        return more


class PostSubstitutes(Substitutes, Allocation):
    """Here the posts are the givers. A vacancy goes to the cheapest offer with room that moves can reach.

    One search from the spare offers finds that offer for every post. Mostly it can fill the whole vacancy.
    Otherwise its price still bounds what the post can reach later, and that keeps the searches short.
    """

    def __init__(self, polymatroid: Polymatroid, bought: Mapping[int, mpq], spare: Mapping[int, mpq]) -> None:
        offers = range(len(polymatroid.serves))
        super().__init__(candidates(polymatroid), (spare.get(offer, ZERO) for offer in offers))
        by_post = assigned(polymatroid, bought).held
        for post, holders in enumerate(by_post):
            for offer, amount in holders.items():
                self.held[offer][post] = amount
        self._places = {offer: place for place, offer in enumerate(spare)}
        self._lost: Collection[int] = ()
        self._journal: list[tuple[int, int, mpq]] = []
        self._cheapest: dict[int, tuple[int, mpq]] = {}
        """By post, the cheapest offer in reach, and how much of it one chain of moves can bring."""
        for offer, amount in spare.items():
            queue = [(offer, amount)]
            for mover, movable in queue:
                for post in polymatroid.serves[mover]:
                    if post not in self._cheapest:
                        self._cheapest[post] = offer, movable
                        queue += [(holder, min(movable, x)) for holder, x in by_post[post].items()]

    def of(self, lost: Collection[int]) -> dict[int, mpq]:
        vacancies = [(post, x) for e in lost for post, x in self.held[e].items() if post in self._cheapest]
        if len(vacancies) == 1:
            ((post, amount),) = vacancies
            offer, movable = self._cheapest[post]
            if offer not in lost and movable >= amount:
                return {offer: amount}
        self._lost = lost
        for post, amount in vacancies:
            self.augment(post, amount)
        more: dict[int, mpq] = defaultdict(mpq)
        while self._journal:
            offer, post, amount = self._journal.pop()
            super().add(offer, post, -amount)
            more[offer] += amount
        return more

    def add(self, taker: int, giver: int, amount: mpq) -> None:
        self._journal.append((taker, giver, amount))
        super().add(taker, giver, amount)

    def _path(self, start: int) -> list[Shift]:
        """A shortest one to the cheapest offer with room."""
        reached: dict[int, Shift] = {}
        best, end = len(self._places), None
        sources: dict[int, int | None] = {start: None}
        queue = [start]
        for post in queue:
            if post not in self._cheapest or self._places[self._cheapest[post][0]] >= best:
                continue
            for offer in self.choices[post]:
                if offer in reached or offer in self._lost:
                    continue
                reached[offer] = Shift(post, sources[post], offer)
                if self.rooms[offer] and self._places[offer] < best:
                    best, end = self._places[offer], offer
                fresh = [other for other in self.held[offer] if other not in sources]
                sources.update(dict.fromkeys(fresh, offer))
                queue += fresh
        return [] if end is None else traced(reached, end)
