"""The worst removals at one point, of those that are *lean*: every element of them adds damage."""

from __future__ import annotations

import bisect
import contextlib
import heapq
import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.matroids import indices
from .._model.numbering import Position, Removal
from .._model.wording import counted
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import EXACT
from .._oracles.ordering import GreedyOrder
from .._oracles.rules import Rules
from .._oracles.walks import walk_above
from .._stop import Stop, Stopped
from .answers import Witness, size
from .bracket import crude_bound
from .inquiry import Inquiry, leaned

_MOST_TIES = 1_000
_FEW_ELEMENTS = 30
_MOST_TIED_CUTS = 100
"""Each takes many flows to find."""
_FINDS_PER_PLACE = 10
"""A walk also finds padded removals. It has room for this many per place on the longest list."""
_THRESHOLDS = (100, 98, 95, 90, 85, 80, 70, 60, 50, 35, 20, 10, 0)
"""In percent of a known damage, or else of the bound."""


class Leaders(NamedTuple):
    found: list[Witness]
    """Worst first."""
    bound: mpq | None
    """On the lean removals that are left out."""
    finished: bool
    more_ties: bool = False


def leaders(inquiry: Inquiry, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
    """The `top` worst and what ties with the last of them. `hint` is a removal close to the worst."""
    contest = _Contest(inquiry, point, rules, top)
    with contextlib.suppress(Stopped):
        if (listed := contest.walked(hint)) is not None:
            return listed
    return contest.partitioned()


def through_ties(damages: Sequence[mpq | None], top: int) -> int:
    """How many of these falling damages make the list."""
    return len(damages) if len(damages) <= top else top + damages[top:].count(damages[top - 1])


class _Class(NamedTuple):
    """The removals that hold all of `forced` and none of `banned`. The first four fields order the queue."""

    key: mpq | float
    """The bound, negated."""
    unsolved: bool
    depth: int
    number: int
    forced: Removal
    banned: Removal
    best: Removal
    """Once solved, a worst one. Before, a guess."""


class _Contest:
    def __init__(self, inquiry: Inquiry, point: Point, rules: Rules, top: int) -> None:
        self.inquiry, self.point, self.rules, self.top = inquiry, point, rules, top
        self.interdiction = interdiction = inquiry.prepared.under(rules, spare_twins=False)
        self.ordering = GreedyOrder.at(
            interdiction, interdiction.relevant(interdiction.elements, [point]), point
        )
        self._place_of = np.full(inquiry.prepared.ground.matroid.size, -1)
        self._place_of[interdiction.ground.origin[self.ordering.elements]] = self.ordering.everything

    def witness(self, point: Point, removal: Collection[Position]) -> Witness:
        """As `Inquiry.witness`, but within the budget, which lets it pass over most elements."""
        ordering, places = self.ordering, self._place_of[indices(list(removal))]
        basis = ordering.avoiding(places[places >= 0].tolist())
        if len(basis) < len(ordering.base):
            return Witness(point, tuple(sorted(removal)), None)
        return Witness(
            point, tuple(sorted(removal)), evaluate(ordering.difference(basis, ordering.base), point)
        )

    def _if_lean(self, removal: Removal) -> Witness | None:
        witness = self.witness(self.point, removal)
        if witness.damage == 0 or self._lean(witness) != witness:
            return None
        return witness

    def _lean(self, witness: Witness) -> Witness:
        """Raises `Stopped` if there was no time to try every element."""
        stop = self.inquiry.overtime if len(witness.removal) > _FEW_ELEMENTS else Stop()
        lean = leaned(witness, self.witness, stop)
        stop.check()
        return lean

    def walked(self, hint: Removal) -> Leaders | None:
        """Walk with ever lower thresholds until enough are found. None if a walk outruns its allowance."""
        interdiction, ordering, top = self.interdiction, self.ordering.capped, self.top
        tools, stop, weights = self.inquiry.tools, self.inquiry.stop, interdiction.weights
        if (
            tools.search is None
            or not interdiction.max_removals
            or interdiction.cheapest_cut(stop) is not None
        ):
            return None
        search = tools.search(ordering)
        prices = search.objective
        margin, room = search.margin(*ordering.floats), _FINDS_PER_PLACE * (top + _MOST_TIES)
        first = (
            self.witness(self.point, hint).damage or mpq(search.walk(prices, stop).upper_bound) * weights.unit
        )
        known: dict[Removal, Witness | None] = {}
        for percent in _THRESHOLDS:
            floor = first * percent / 100
            threshold = (
                weights.to_float(floor) if floor else search.threshold_above(ZERO, self.point)
            ) - margin
            finds = walk_above(search, prices, threshold, room, 4 * tools.allowance, stop)
            if not finds.done:
                return None
            found: list[Witness] = []
            for row in np.argsort(-finds.values, kind="stable").tolist():
                if len(found) >= top and finds.values[row] + 2 * margin < weights.to_float(
                    found[top - 1].damage
                ):
                    break
                stop.check()
                elements = ordering.name(place for place in finds.places[row].tolist() if place >= 0)
                if (removal := interdiction.export(elements)) not in known:
                    known[removal] = self._if_lean(removal)
                if (witness := known[removal]) is not None and witness.damage >= floor:
                    bisect.insort(found, witness, key=lambda each: -size(each.damage))
            if len(found) >= top or not floor:
                break
        count = through_ties([each.damage for each in found], top)
        bound = found[top - 1].damage if len(found) >= top else ZERO
        return Leaders(found[: min(count, top + _MOST_TIES)], bound, True, count > top + _MOST_TIES)

    def partitioned(self) -> Leaders:
        """Lawler's method: a class less its worst removal splits by the first element that is missing.

        Proper supersets of that removal need no class. They do no more damage, so they are padded or illegal.
        """
        inquiry, top, numbers = self.inquiry, self.top, itertools.count(0, -1)
        lone = tuple(inquiry.lone_cuts(self.rules))
        found, upper_bound = [Witness(self.point, (position,), None) for position in lone], size(None)
        if inquiry.problem.keep_rank or inquiry.problem.penalty is not None:
            upper_bound = crude_bound(self.interdiction, [self.point])
        classes = [_Class(-upper_bound, True, 0, next(numbers), (), lone, ())]

        def bound() -> mpq | None:
            return ZERO if not classes else None if -classes[0].key == size(None) else -classes[0].key

        def is_open() -> bool:
            return bound() != 0 and (len(found) < top or size(bound()) >= size(found[top - 1].damage))

        with (
            contextlib.suppress(Stopped),
            inquiry.reporting(lambda: (counted(len(found), "removal"), None, None)),
        ):
            while is_open():
                if len(found) >= top + (_MOST_TIED_CUTS if bound() is None else _MOST_TIES):
                    return Leaders(found, bound(), True, True)
                if not (first := classes[0]).unsolved:
                    if self._is_legal(first.best) and (witness := self._if_lean(first.best)):
                        found.append(witness)
                    heapq.heappop(classes)
                    for forced, missing in self._rest(first):
                        guess = tuple(e for e in first.best if e != missing)
                        order = first.key, True, len(forced), next(numbers)
                        heapq.heappush(classes, _Class(*order, forced, (*first.banned, missing), guess))
                    inquiry.stop.check()
                    continue
                best, limit = self._solve(first, inquiry.stop if found else inquiry.in_grace().stop)
                solved, key = best.damage == limit, max(first.key, -size(limit))
                whole = tuple(sorted({*first.forced, *best.removal}))
                heapq.heapreplace(classes, first._replace(key=key, unsolved=not solved, best=whole))
                if not solved:
                    return Leaders(found + [best] * (best.damage != 0 and best not in found), bound(), False)
        return Leaders(found, bound(), not is_open())

    def _is_legal(self, removal: Removal) -> bool:
        return not (self.inquiry.problem.keep_rank and self.inquiry.rank_lost(removal))

    def _rest(self, solved: _Class) -> list[tuple[Removal, Position]]:
        """Per part of the rest of a class, what it forces and what it newly bans."""
        free = [position for position in solved.best if position not in solved.forced]
        parts = [((*solved.forced, *free[:i]), position) for i, position in enumerate(free)]
        return parts if self._is_legal(solved.best) else [part for part in parts if self._is_legal(part[0])]

    def _solve(self, among: _Class, stop: Stop) -> tuple[Witness, mpq | None]:
        """A lean removal and a bound for the class.

        Forced elements are paid for and then free, so a worst removal may as well take them all. If that
        makes it lower a rank that must be kept, the bound still holds.
        """
        rules = self.rules.protecting(among.banned)
        if among.forced:
            price_of, left = rules.price_of.copy(), rules.budget - rules.cost(among.forced)
            price_of[indices(among.forced)] = len(rules.prices)
            rules = replace(rules, budget=left, prices=(*rules.prices, ZERO), price_of=price_of)
        interdiction = Interdiction(self.interdiction.ground, rules)
        if (cut := interdiction.cheapest_cut(stop)) is not None:
            return self._lean(Witness(self.point, cut, None)), None
        hint = interdiction.adopt(among.best) if among.best and interdiction.is_legal(among.best) else ()
        ordering = GreedyOrder(interdiction, self.ordering.elements, self.point)
        answer = self.inquiry.prepared.kind.oracle.best(ordering, EXACT, hint, stop)
        witness = Witness(self.point, interdiction.export(answer.removal), answer.damage)
        return self._lean(witness), answer.bound
