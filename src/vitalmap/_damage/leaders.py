"""The worst removals at one point, among the *minimal* ones, in which every risk adds damage."""

from __future__ import annotations

import bisect
import contextlib
import heapq
import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.numbering import Position, Removal
from .._model.wording import counted
from .._oracles.rules import Rules
from .._stop import Stop, Stopped
from .control import Control, Progress
from .outcomes import Best, FoundWitness, Leaders, size
from .prepared import PreparedProblem

MOST_TIES = 1_000
"""So many ties with the last are listed. All of them could be exponentially many, and nobody reads those."""
MOST_TIED_CUTS = 100
"""Fewer cuts are listed than other ties, because each takes many maximum flows to find."""
_SHORT_REMOVAL = 30
"""A removal of up to so many risks is made minimal even if the time is up. A longer one would take long."""


def through_ties(damages: Sequence[mpq | None], top: int) -> int:
    """How many of these falling damages make the list."""
    return len(damages) if len(damages) <= top else top + damages[top:].count(damages[top - 1])


class TopList:
    """The `top` worst of the removals that it is given, and those that tie with the last."""

    def __init__(self, top: int, cuts: Iterable[FoundWitness] = ()) -> None:
        """The `cuts` are known from the start, and stay however many they are."""
        self.top = top
        self.found = list(cuts)
        """The worst comes first."""
        self.has_dropped_ties = False

    @property
    def last(self) -> mpq | None:
        """The damage that it takes to make the list."""
        return self.found[self.top - 1].damage if len(self.found) >= self.top else ZERO

    @property
    def is_full(self) -> bool:
        """Whether it is no longer worth searching for another tie."""
        return len(self.found) >= self.top + (MOST_TIED_CUTS if self.last is None else MOST_TIES)

    def has_room_for(self, damage: mpq | None) -> bool:
        if size(damage) == size(self.last):
            return damage != 0 and not self.is_full
        return size(damage) > size(self.last)

    def add(self, witness: FoundWitness) -> None:
        last = self.last
        bisect.insort(self.found, witness, key=lambda each: -size(each.damage))
        count = through_ties([each.damage for each in self.found], self.top)
        room = self.top + MOST_TIES
        self.has_dropped_ties = count > room or (self.has_dropped_ties and self.last == last)
        del self.found[min(count, room) :]

    def progress(self) -> Progress:
        return counted(len(self.found), "removal"), None, None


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
    """Lawler's method: without its worst removal, a subproblem splits by the first risk that is missing.

    It needs only the oracle at a point, and a monotone damage. A subclass may override the first three
    methods for speed.
    """

    def __init__(
        self, prepared: PreparedProblem, control: Control, point: Point, rules: Rules, top: int
    ) -> None:
        self.prepared = prepared
        self.control = control
        self.point = point
        self.rules = rules
        self.top = top
        self._queue: list[_Subproblem] = []
        self._numbers = itertools.count(0, -1)

    def witness(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        """Value a removal that is within the budget."""
        return self.prepared.witness(point, removal)

    def upper_bound(self) -> mpq | None:
        return self.prepared.greatest_damage(self.point)

    def best(self, forced: Removal, banned: Removal, guess: Removal, stop: Stop) -> Best:
        """Solve a subproblem. The answer may leave out forced risks that add nothing to it.

        Forced risks are paid for and then cost nothing, so a worst removal may as well take them all. If that
        makes it lower a rank that must be kept, the bound still holds.
        """
        rules = self.rules.protecting(banned).prepaying(forced)
        return self.prepared.best(self.point, rules, stop, hint=guess)

    def minimal(self, witness: FoundWitness) -> FoundWitness:
        """Raises `Stopped` if there was no time to try every risk."""
        stop = self.control.overtime if len(witness.removal) > _SHORT_REMOVAL else Stop()
        found = self.prepared.minimal(witness, None, stop, self.witness)
        stop.check()
        return found

    def if_minimal(self, removal: Removal) -> FoundWitness | None:
        witness = self.witness(self.point, removal)
        return witness if size(witness.damage) > 0 and self.minimal(witness) == witness else None

    def by_partition(self) -> Leaders:
        lone = tuple(self.prepared.lone_cuts(self.rules))
        listed = TopList(self.top, (FoundWitness(self.point, (risk,), None) for risk in lone))
        self._queue = [_Subproblem(-size(self.upper_bound()), True, 0, next(self._numbers), (), lone, ())]

        def is_open() -> bool:
            return self._bound != 0 and size(self._bound) >= size(listed.last)

        with contextlib.suppress(Stopped), self.control.reporting(listed.progress):
            while is_open():
                if listed.is_full:
                    return Leaders(listed.found, self._bound, True, True)
                if not self._queue[0].unsolved:
                    self._branch_first(listed)
                    self.control.stop.check()
                    continue
                best = self._solve_first(self.control.stop if listed.found else self.control.in_grace().stop)
                if best is not None:
                    unproven = [best] if size(best.damage) > 0 and best not in listed.found else []
                    return Leaders(listed.found + unproven, self._bound, False)
        return Leaders(listed.found, self._bound, not is_open())

    @property
    def _bound(self) -> mpq | None:
        """No removal of an open subproblem does more damage."""
        if not self._queue:
            return ZERO
        bound = -self._queue[0].key
        return None if bound == size(None) else max(bound, ZERO)

    def _solve_first(self, stop: Stop) -> FoundWitness | None:
        """Solve the first subproblem. If that is cut short by the stop, return the best that was found."""
        first = self._queue[0]
        removal, damage, bound = self.best(first.forced, first.banned, first.best, stop)
        best = self.minimal(FoundWitness(self.point, removal, damage))
        whole = tuple(sorted({*first.forced, *best.removal}))
        key = max(first.key, -size(bound))
        heapq.heapreplace(self._queue, first._replace(key=key, unsolved=damage != bound, best=whole))
        return best if damage != bound else None

    def _branch_first(self, listed: TopList) -> None:
        """List the worst removal of the first subproblem, and split the rest of it.

        Proper supersets of that removal are left out. They do no more damage, so they are not minimal.
        """
        solved = self._queue[0]
        is_allowed = self.prepared.is_allowed(solved.best)
        if is_allowed and (witness := self.if_minimal(solved.best)):
            listed.add(witness)
        heapq.heappop(self._queue)
        free = [risk for risk in solved.best if risk not in solved.forced]
        for count, missing in enumerate(free):
            forced = (*solved.forced, *free[:count])
            if is_allowed or self.prepared.is_allowed(forced):
                guess = tuple(risk for risk in solved.best if risk != missing)
                order = solved.key, True, len(forced), next(self._numbers)
                heapq.heappush(self._queue, _Subproblem(*order, forced, (*solved.banned, missing), guess))
