"""A flow in a bipartite graph, by shortest augmenting paths.

`assets/followers/offers_allocation.js` takes the same paths, so that a page shows the same flow.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..exact import ZERO
from ..polymatroid import Polymatroid


class Shift(NamedTuple):
    """A step of an augmenting path."""

    giver: int
    source: int | None
    target: int


def candidates(polymatroid: Polymatroid) -> list[list[int]]:
    """By post, the offers that can fill it."""
    found: list[list[int]] = [[] for _ in polymatroid.needs]
    for offer, posts in enumerate(polymatroid.serves):
        for post in posts:
            found[post].append(offer)
    return found


class Allocation:
    """*Givers* divide amounts among *takers*, such as offers among posts."""

    def __init__(self, choices: Sequence[Sequence[int]], rooms: Iterable[mpq]) -> None:
        self.choices = choices
        """By giver, the takers that it may give to."""
        self.rooms = list(rooms)
        """By taker, how much more it can take."""
        self.held: list[dict[int, mpq]] = [{} for _ in self.rooms]
        """By taker, what it has from each giver."""
        self.blocked: set[int] = set()
        """The takers from which no path leads to one with room."""

    def place(self, giver: int, amount: mpq) -> mpq:
        """Give as much of an amount as moving others can make room for. Returns the rest."""
        for taker in self.choices[giver]:
            if not amount:
                break
            if share := min(amount, self.rooms[taker]):
                self.add(taker, giver, share)
                amount -= share
        return self.augment(giver, amount)

    def augment(self, giver: int, amount: mpq) -> mpq:
        """As `place`, along one path after another."""
        while amount and (path := self._path(giver)):
            movable = (self.held[source][mover] for mover, source, _ in path if source is not None)
            share = min(amount, self.rooms[path[0].target], *movable)
            for mover, source, target in path:
                self.add(target, mover, share)
                if source is not None:
                    self.add(source, mover, -share)
            amount -= share
        return amount

    def withdraw(self, giver: int) -> None:
        """Take back all that a giver has given."""
        for taker in self.choices[giver]:
            if giver in self.held[taker]:
                self.add(taker, giver, -self.held[taker][giver])
        self.blocked.clear()

    def resize(self, taker: int, room: mpq) -> dict[int, mpq]:
        """Empty a taker, and give it so much room. Returns what it held."""
        held, self.held[taker], self.rooms[taker] = self.held[taker], {}, room
        self.blocked.clear()
        return held

    def add(self, taker: int, giver: int, amount: mpq) -> None:
        held = self.held[taker]
        held[giver] = held.get(giver, ZERO) + amount
        if not held[giver]:
            del held[giver]
        self.rooms[taker] -= amount

    def _path(self, start: int) -> list[Shift]:
        """A shortest one from a giver to a taker with room, last step first; or else no steps."""
        reached: dict[int, Shift] = {}
        seen, queue = {start}, list[int | None]([None])
        for source in queue:
            movers = [start] if source is None else (g for g in self.held[source] if g not in seen)
            for mover in movers:
                seen.add(mover)
                for target in self.choices[mover]:
                    if target in reached or target in self.blocked:
                        continue
                    reached[target] = Shift(mover, source, target)
                    if self.rooms[target]:
                        return traced(reached, target)
                    queue.append(target)
        self.blocked.update(reached)
        return []


def traced(reached: dict[int, Shift], end: int) -> list[Shift]:
    """The path of a search to a taker, last step first."""
    path = [reached[end]]
    while (source := path[-1].source) is not None:
        path.append(reached[source])
    return path
