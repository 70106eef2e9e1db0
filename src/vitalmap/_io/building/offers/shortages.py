"""What cannot be had before any loss."""

import itertools
from collections import deque
from collections.abc import Iterator

from gmpy2 import mpq

from ...._model.exact import ZERO
from ...._model.numbers import exact_text
from ...._model.polymatroid import Polymatroid
from ...._model.wording import counted, listed, shown
from ..supply import BEFORE_LOSS

_NAMED_GROUPS = 8
"""A note gives the shortage of so many groups. More would bury the total."""


def shortage_notes(polymatroid: Polymatroid) -> Iterator[str]:
    missing, where = _of_posts(polymatroid) if polymatroid.has_posts else _of_groups(polymatroid)
    if missing:
        total = sum((need.amount for need in polymatroid.needs), ZERO)
        yield (
            f"{BEFORE_LOSS}{exact_text(missing)} of the need of {exact_text(total)} cannot be met{where}; "
            "no removal gets the credit for that"
        )


def group_shortages(polymatroid: Polymatroid) -> dict[str, mpq]:
    """By group, how much of its need its offers cannot supply within their caps, if any."""
    supplies = list(polymatroid.quantities)
    for cap in sorted(polymatroid.caps, key=lambda cap: len(cap.offers)):
        if sum([supplies[offer] for offer in cap.offers]) > cap.amount:
            # Every later cap holds all of these offers or none, so one of them may stand for them all.
            for offer in cap.offers:
                supplies[offer] = ZERO
            supplies[cap.offers[0]] = cap.amount
    missing = [need.amount for need in polymatroid.needs]
    for (group,), supply in zip(polymatroid.serves, supplies, strict=True):
        missing[group] -= supply
    return {need.name: amount for need, amount in zip(polymatroid.needs, missing, strict=True) if amount > 0}


def _of_groups(polymatroid: Polymatroid) -> tuple[mpq, str]:
    """The amount that is missing, and the words that say where."""
    short = group_shortages(polymatroid)
    missing = sum(short.values(), ZERO)
    if "" in short:
        return missing, ""
    greatest = sorted(short, key=short.__getitem__, reverse=True)[:_NAMED_GROUPS]
    parts = ", ".join(f"{exact_text(short[name])} in {shown(name)}" for name in greatest)
    more = f" and {len(short) - len(greatest):,} more" if len(short) > len(greatest) else ""
    return missing, f", in {counted(len(short), 'group')}: {parts}{more}"


def _of_posts(polymatroid: Polymatroid) -> tuple[mpq, str]:
    """As `_of_groups`. Which post stays empty is a matter of choice, so all that may are named."""
    assignment, needs = _Assignment(polymatroid), polymatroid.needs
    for post in range(len(needs)):
        assignment.fill(post)
    short = [post for post in sorted(assignment.exhausted) if needs[post].amount]
    unserved = [needs[post].name for post in short if not assignment.fillers[post]]
    contested = [needs[post].name for post in short if assignment.fillers[post]]
    causes = [f"no offer fills {listed(unserved)}"] if unserved else []
    if contested:
        causes.append(f"too few offers fill {listed(contested)}")
    return sum(assignment.open, ZERO), ", as " + ", and ".join(causes)


class _Assignment:
    """A greatest flow from the offers to the posts, by shortest augmenting paths.

    The offers that have the same posts form one *pool*.
    """

    def __init__(self, polymatroid: Polymatroid) -> None:
        pools: dict[tuple[int, ...], mpq] = {}
        for posts, quantity in zip(polymatroid.serves, polymatroid.quantities, strict=True):
            pools[posts] = pools.get(posts, ZERO) + quantity
        self.open = [need.amount for need in polymatroid.needs]
        self.fillers: list[list[int]] = [[] for _ in self.open]
        """By post, the pools that can fill it."""
        self.exhausted: set[int] = set()
        """The posts from which a search found nothing to spare. They violate Hall's condition together."""
        self._spare = list(pools.values())
        self._given: list[dict[int, mpq]] = [{} for _ in pools]
        """By pool, what it gives to each post."""
        for pool, posts in enumerate(pools):
            for post in posts:
                self.fillers[post].append(pool)
            for post in sorted(posts, key=self.open.__getitem__, reverse=True):
                if self._spare[pool] and self.open[post]:
                    self._augment([(pool, post)])

    def fill(self, post: int) -> None:
        while self.open[post] and (path := self._path_to(post)):
            self._augment(path)

    def _path_to(self, goal: int) -> list[tuple[int, int]]:
        """Pairs of a pool and the post that it takes on. The first has some to spare, and each later one
        leaves the post of the pair before it.
        """
        moves: dict[int, tuple[int, int] | None] = {goal: None}
        queue = deque([goal])
        while queue:
            post = queue.popleft()
            for pool in self.fillers[post]:
                if self._spare[pool]:
                    path = [(pool, post)]
                    while move := moves[path[-1][1]]:
                        path.append(move)
                    return path
                for held in self._given[pool]:
                    if held not in moves and held not in self.exhausted:
                        moves[held] = pool, post
                        queue.append(held)
        self.exhausted.update(moves)
        return []

    def _augment(self, path: list[tuple[int, int]]) -> None:
        first_pool, last_post = path[0][0], path[-1][1]
        leaving = [(pool, post) for (_, post), (pool, _) in itertools.pairwise(path)]
        amount = min(self._spare[first_pool], self.open[last_post], *(self._given[p][q] for p, q in leaving))
        self._spare[first_pool] -= amount
        self.open[last_post] -= amount
        for pool, post in path:
            self._given[pool][post] = self._given[pool].get(post, ZERO) + amount
        for pool, post in leaving:
            self._given[pool][post] -= amount
            if not self._given[pool][post]:
                del self._given[pool][post]
