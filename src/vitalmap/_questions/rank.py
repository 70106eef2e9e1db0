"""The worst removals at one point. Only those count in which every element adds damage."""

from __future__ import annotations

import bisect
import contextlib
import heapq
import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.matroids import indices, max_removals
from .._model.numbering import Place, Position, Removal
from .._model.wording import counted
from .._oracles.ordering import GreedyOrder
from .._oracles.rules import Rules
from .._stop import Stopped
from .answers import Loss, RankAnswer, Witness, size
from .bracket import crude_bound
from .inquiry import Inquiry, status_of
from .singles import single_losses
from .walks import plain_prices, walk_above

DEFAULT_TOP = 10
_MOST_TIES = 1_000
_MOST_TIED_CUTS = 100
"""Each takes many flows to find."""
_FINDS_PER_PLACE = 10
"""A walk also finds padded removals. It has room for this many per place on the longest list."""


class Leaders(NamedTuple):
    found: list[Witness]
    """Worst first."""
    bound: mpq | None
    """On those left out."""
    finished: bool
    more_ties: bool = False


def rank(inquiry: Inquiry, top: int | None) -> RankAnswer:
    """The polytope is a point. Without `top`, a budget for one element gives every single loss."""
    problem, (point,), rules = inquiry.problem, inquiry.polytope.vertices, inquiry.rules
    single, more_ties = max_removals(*rules.in_integers()) <= 1, False
    if single:
        losses, finished = single_losses(inquiry, point)
        bound = ZERO if finished else None
        if top is not None:
            legal = [loss for loss in losses if loss.damage != 0 and not (loss.cut and problem.keep_rank)]
            losses = legal[: _through_ties([loss.damage for loss in legal], top)]
            bound = legal[len(losses)].damage if finished and len(losses) < len(legal) else bound
    else:
        found, bound, finished, more_ties = leaders(inquiry, point, rules, top or DEFAULT_TOP)
        found.sort(key=lambda each: (-size(each.damage), sorted(problem.ids[e] for e in each.removal)))
        losses = [Loss(removal, damage, inquiry.rank_lost(removal) > 0) for _, removal, damage in found]
    status = status_of(finished, losses[0].damage if losses and not problem.keep_rank else ZERO)
    baseline = inquiry.prepared.baseline(point)
    return RankAnswer(problem, status, point, baseline, losses, bound, more_ties, single and top is None, top)


def leaders(inquiry: Inquiry, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
    """The `top` worst and what ties with the last of them. Damage 0 is not listed."""
    with contextlib.suppress(Stopped):
        if (listed := _walked(inquiry, point, rules, top, hint)) is not None:
            return listed
    return _partitioned(inquiry, point, rules, top)


def _through_ties(damages: Sequence[mpq | None], top: int) -> int:
    """How many of these falling damages make the list."""
    return len(damages) if len(damages) <= top else top + damages[top:].count(damages[top - 1])


def _walked(inquiry: Inquiry, point: Point, rules: Rules, top: int, hint: Removal) -> Leaders | None:
    """Walk with ever lower thresholds until enough are found. None if a walk outruns its allowance."""
    interdiction, tools, stop = inquiry.prepared.under(rules, spare_twins=False), inquiry.tools, inquiry.stop
    if tools.search is None or not interdiction.max_removals or interdiction.cheapest_cut(stop) is not None:
        return None
    ordering = GreedyOrder.at(interdiction, interdiction.relevant(interdiction.elements, [point]), point)
    search, prices, weights = tools.search(ordering), plain_prices(ordering), interdiction.weights
    margin, room = search.margin(*ordering.floats), _FINDS_PER_PLACE * (top + _MOST_TIES)
    first = ordering.damage(ordering.find(interdiction.adopt(hint)))
    first = first or mpq(search.walk(prices, stop).ceiling) * weights.unit
    known: dict[tuple[int, ...], Witness | None] = {}

    def settled(row: tuple[int, ...]) -> Witness | None:
        places = [Place(place) for place in row if place >= 0]
        damage, removal = ordering.damage(places), ordering.name(places)
        if not damage or any(ordering.damage([p for p in places if p != one]) == damage for one in places):
            return None
        return Witness(point, interdiction.export(removal), damage) if interdiction.allows(removal) else None

    for share in 100, 98, 95, 90, 85, 80, 70, 60, 50, 35, 20, 10, 0:
        floor = first * share / 100
        threshold = (weights.to_float(floor) if floor else search.above(ZERO, point)) - margin
        finds = walk_above(search, prices, threshold, room, 4 * tools.allowance, stop)
        if not finds.done:
            return None
        found: list[Witness] = []
        for index in np.argsort(-finds.worth, kind="stable").tolist():
            if (
                len(found) >= top
                and finds.worth[index] < weights.to_float(found[top - 1].damage) - 2 * margin
            ):
                break
            stop.check()
            if (row := tuple(finds.places[index].tolist())) not in known:
                known[row] = settled(row)
            if (witness := known[row]) is not None and witness.damage >= floor:
                bisect.insort(found, witness, key=lambda each: -size(each.damage))
        if len(found) >= top or not floor:
            break
    count = _through_ties([each.damage for each in found], top)
    bound = found[top - 1].damage if len(found) >= top else ZERO
    return Leaders(found[: min(count, top + _MOST_TIES)], bound, True, count > top + _MOST_TIES)


class _Class(NamedTuple):
    """The removals that hold all of `forced` and none of `banned`. Classes wait by their bound, negated."""

    key: mpq | float
    unsolved: bool
    number: int
    forced: Removal
    banned: Removal
    best: Removal
    """Once solved, a worst one. Before, a guess."""


def _partitioned(inquiry: Inquiry, point: Point, rules: Rules, top: int) -> Leaders:
    """Lawler's method: the rest of a class splits by the first element of its worst removal that is missing.

    Proper supersets of that removal need no class. They do no more damage, so they are padded or illegal.
    """
    stop, numbers, lone = inquiry.stop, itertools.count(0, -1), inquiry.lone_cuts(rules)
    found = [Witness(point, (position,), None) for position in lone]
    rules, ceiling = rules.protecting(lone), size(None)
    if inquiry.problem.keep_rank or inquiry.problem.penalty is not None:
        ceiling = crude_bound(inquiry.prepared.under(rules), [point])
    classes = [_Class(-ceiling, True, next(numbers), (), (), ())]
    unproven: list[Witness] = []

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
            key, unsolved, _, forced, banned, best = entry = classes[0]
            if unsolved:
                late = stop if found or len(classes) > 1 else inquiry.in_grace().stop
                answer = inquiry.prepared.best(point, _within(rules, forced, banned), late, hint=best)
                lean = inquiry.lean(Witness(point, answer.removal, answer.damage))
                if answer.damage != answer.bound:
                    heapq.heapreplace(classes, entry._replace(key=max(key, -size(answer.bound))))
                    unproven = (
                        [lean] if lean.removal and lean.removal not in [w.removal for w in found] else []
                    )
                    raise Stopped
                best = tuple(sorted({*forced, *lean.removal}))
                heapq.heapreplace(classes, _Class(max(key, -size(lean.damage)), False, *entry[2:5], best))
                continue
            heapq.heappop(classes)
            if not (inquiry.problem.keep_rank and inquiry.rank_lost(best)):
                witness = inquiry.witness(point, best)
                if inquiry.lean(witness) == witness:
                    found.append(witness)
            free = [position for position in best if position not in forced]
            for i, position in enumerate(free):
                more, guess = (*forced, *free[:i]), tuple(e for e in best if e != position)
                heapq.heappush(classes, _Class(key, True, next(numbers), more, (*banned, position), guess))
            stop.check()
    return Leaders(found + unproven, bound(), not is_open())


def _within(rules: Rules, forced: Sequence[Position], banned: Sequence[Position]) -> Rules:
    """Forced elements are paid for and then free. A worst removal may as well take them all."""
    rules = rules.protecting(banned)
    if not forced:
        return rules
    price_of = rules.price_of.copy()
    price_of[indices(forced)] = len(rules.prices)
    return replace(
        rules, budget=rules.budget - rules.cost(forced), prices=(*rules.prices, ZERO), price_of=price_of
    )
