"""Who fills which post before and after a loss, and who moves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..effect import Effect
from ..exact import ZERO
from ..polymatroid import Polymatroid
from .allocation import Allocation


class Move(NamedTuple):
    """An amount of an offer that goes from one post to another."""

    offer: int
    source: int | None
    """It is None if the offer steps in with this amount."""
    target: int | None
    """It is None if the offer is lost."""
    amount: mpq


class PostChange(NamedTuple):
    post: int
    leaving: list[Move]
    arriving: list[Move]
    shortfall: mpq
    """How much less the post gets than before."""


class Roster(NamedTuple):
    before: list[dict[int, mpq]]
    """By post, what each offer gives to it."""
    after: list[dict[int, mpq]]
    changes: list[PostChange]
    """The post of a lost offer is followed by those that others leave to fill it, and so on."""

    @property
    def moves(self) -> list[Move]:
        """In the order of the `changes`."""
        moves = []
        for change in self.changes:
            moves += [move for move in change.leaving if move.target is None]
            moves += change.arriving
        return moves

    @property
    def shortfalls(self) -> dict[int, mpq]:
        """By post, how much less it gets than before, if any."""
        return {change.post: change.shortfall for change in self.changes if change.shortfall}


def assigned(polymatroid: Polymatroid, bought: Mapping[int, mpq]) -> Allocation:
    """The offers take their posts in the order of what is `bought`, which is from cheap to dear."""
    allocation = Allocation(polymatroid.serves, (need.amount for need in polymatroid.needs))
    for offer, amount in bought.items():
        allocation.place(offer, amount)
    return allocation


def roster(polymatroid: Polymatroid, effect: Effect) -> Roster:
    """All keep their posts unless a replacement needs them to move, and each moves as few as it can.

    A loss never lessens what another offer gives, so the assignment only has to be added to.
    """
    allocation = assigned(polymatroid, effect.before.bought)
    before = list(map(dict, allocation.held))
    for offer in effect.lost:
        allocation.withdraw(offer)
    for offer, amount in effect.increases.items():
        allocation.place(offer, amount)
    return Roster(before, allocation.held, _in_chains(_moves(before, allocation.held)))


def _moves(before: Sequence[dict[int, mpq]], after: Sequence[dict[int, mpq]]) -> Iterator[Move]:
    """Offer by offer, what it gives less to some posts is paired with what it gives more to others."""
    gains: dict[int, dict[int, mpq]] = {}
    for post, (old, new) in enumerate(zip(before, after, strict=True)):
        for offer in old.keys() | new.keys():
            if gain := new.get(offer, ZERO) - old.get(offer, ZERO):
                gains.setdefault(offer, {})[post] = gain
    for offer, own in sorted(gains.items()):
        for source in own:
            for target in own:
                if (amount := min(-own[source], own[target])) > 0:
                    own[source] += amount
                    own[target] -= amount
                    yield Move(offer, source, target, amount)
        for post, gain in own.items():
            if gain:
                yield Move(offer, None, post, gain) if gain > 0 else Move(offer, post, None, -gain)


def _in_chains(moves: Iterator[Move]) -> list[PostChange]:
    leaving: dict[int | None, list[Move]] = {}
    arriving: dict[int | None, list[Move]] = {}
    for move in moves:
        leaving.setdefault(move.source, []).append(move)
        arriving.setdefault(move.target, []).append(move)
    changes: dict[int, PostChange] = {}
    pending = [*(move.source for move in arriving.get(None, [])), *leaving][::-1]
    while pending:
        if (post := pending.pop()) is not None and post not in changes:
            gone, come = leaving.get(post, []), arriving.get(post, [])
            shortfall = sum(move.amount for move in gone) - sum(move.amount for move in come)
            changes[post] = PostChange(post, gone, come, shortfall)
            pending += [move.source for move in reversed(come)]
    return list(changes.values())
