"""The worst removals at one point, among the *minimal* ones, in which every risk adds damage."""

from __future__ import annotations

import contextlib
import heapq
import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.numbering import Position, Removal
from .._model.wording import counted
from .._oracles.rules import Rules
from .._stop import Stop, Stopped
from .inquiry import Inquiry
from .outcomes import Best, Witness, size

MOST_TIES = 1_000
MOST_TIED_CUTS = 100
"""Fewer cuts are listed than other ties, because each takes many maximum flows to find."""
_SHORT_REMOVAL = 30
"""A removal of up to so many risks is made minimal even if the time is up."""


class Leaders(NamedTuple):
    found: list[Witness]
    """The worst comes first."""
    bound: mpq | None
    """No minimal removal that is left out does more damage."""
    finished: bool
    more_ties: bool = False


def through_ties(damages: Sequence[mpq | None], top: int) -> int:
    """How many of these falling damages make the list."""
    return len(damages) if len(damages) <= top else top + damages[top:].count(damages[top - 1])


class _Subproblem(NamedTuple):
    """The removals that hold all of `forced` and none of `banned`. The first four fields order the queue."""

    key: mpq | float
    """The upper bound, negated."""
    unsolved: bool
    depth: int
    number: int
    forced: Removal
    banned: Removal
    best: Removal
    """This is a guess until the subproblem is solved, and then its worst removal."""


class Enumeration:
    """It needs only the oracle at a point, and that one more risk never lessens a damage or mends a cut.

    A subclass may override the first three methods for speed.
    """

    def __init__(self, inquiry: Inquiry, point: Point, rules: Rules, top: int) -> None:
        self.inquiry, self.point, self.rules, self.top = inquiry, point, rules, top

    def witness(self, point: Point, removal: Collection[Position]) -> Witness:
        """Value a removal that is within the budget."""
        return self.inquiry.witness(point, removal)

    def upper_bound(self) -> mpq | None:
        return self.inquiry.prepared.greatest_damage(self.point)

    def best(self, forced: Removal, banned: Removal, guess: Removal, stop: Stop) -> Best:
        """Solve a subproblem. The answer may leave out forced risks that add nothing to it.

        Forced risks are paid for and then cost nothing, so a worst removal may as well take them all. If that
        makes it lower a rank that must be kept, the bound still holds.
        """
        rules = self.rules.protecting(banned).prepaying(forced)
        return self.inquiry.prepared.best(self.point, rules, stop, hint=guess)

    def minimal(self, witness: Witness) -> Witness:
        """Raises `Stopped` if there was no time to try every risk."""
        stop = self.inquiry.overtime if len(witness.removal) > _SHORT_REMOVAL else Stop()
        found = self.inquiry.minimal(witness, None, self.witness, stop)
        stop.check()
        return found

    def if_minimal(self, removal: Removal) -> Witness | None:
        witness = self.witness(self.point, removal)
        return witness if size(witness.damage) > 0 and self.minimal(witness) == witness else None

    def by_partition(self) -> Leaders:
        """Lawler's method: without its worst removal, a subproblem splits by the first risk that is missing.

        Proper supersets of that removal are left out. They do no more damage, so they are not minimal.
        """
        inquiry, top, numbers = self.inquiry, self.top, itertools.count(0, -1)
        lone = tuple(inquiry.prepared.lone_cuts(self.rules))
        found = [Witness(self.point, (risk,), None) for risk in lone]
        queue = [_Subproblem(-size(self.upper_bound()), True, 0, next(numbers), (), lone, ())]

        def bound() -> mpq | None:
            return ZERO if not queue else None if -queue[0].key == size(None) else max(-queue[0].key, ZERO)

        def is_open() -> bool:
            return bound() != 0 and (len(found) < top or size(bound()) >= size(found[top - 1].damage))

        with (
            contextlib.suppress(Stopped),
            inquiry.reporting(lambda: (counted(len(found), "removal"), None, None)),
        ):
            while is_open():
                if len(found) >= top + (MOST_TIED_CUTS if bound() is None else MOST_TIES):
                    return Leaders(found, bound(), True, True)
                if not (first := queue[0]).unsolved:
                    if inquiry.prepared.is_allowed(first.best) and (witness := self.if_minimal(first.best)):
                        found.append(witness)
                    heapq.heappop(queue)
                    for forced, missing in self._branches(first):
                        guess = tuple(e for e in first.best if e != missing)
                        order = first.key, True, len(forced), next(numbers)
                        heapq.heappush(queue, _Subproblem(*order, forced, (*first.banned, missing), guess))
                    inquiry.stop.check()
                    continue
                stop = inquiry.stop if found else inquiry.in_grace().stop
                removal, damage, limit = self.best(first.forced, first.banned, first.best, stop)
                best, key = self.minimal(Witness(self.point, removal, damage)), max(first.key, -size(limit))
                whole = tuple(sorted({*first.forced, *best.removal}))
                heapq.heapreplace(queue, first._replace(key=key, unsolved=damage != limit, best=whole))
                if damage != limit:
                    return Leaders(found + [best] * (size(damage) > 0 and best not in found), bound(), False)
        return Leaders(found, bound(), not is_open())

    def _branches(self, solved: _Subproblem) -> list[tuple[Removal, Position]]:
        """For each part of the rest of a subproblem, what it forces and what it newly bans."""
        free, is_allowed = (
            [e for e in solved.best if e not in solved.forced],
            self.inquiry.prepared.is_allowed,
        )
        parts = [((*solved.forced, *free[:i]), risk) for i, risk in enumerate(free)]
        return parts if is_allowed(solved.best) else [part for part in parts if is_allowed(part[0])]
