"""The best plan within the means, or for every spend up to them."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import Peak, size
from ..._model.exact import ONE, common_divisor
from ..._model.numbering import Position, Removal
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._stop import Stop, Stopped
from ..answer import status_of
from .outlooks import Outlooks
from .planner import Planner
from .plans import Means, Plan


class PlanStep(NamedTuple):
    """The best plan that was found for some spend."""

    spend: mpq
    """What it costs; without prices, the number of measures that it may hold."""
    protect: Removal
    build: list[Position]
    """These are elements."""
    after: Peak
    lower_bound: mpq | None
    """Every plan within the means that spends less than the next step leaves this much somewhere."""


@dataclass(frozen=True)
class ProtectAnswer:
    problem: Problem
    """It holds all candidates. Every damage is counted from the baseline without any."""
    existing: int
    """So many of its elements exist today. The candidates follow."""
    status: Status
    """`cut`: every plan leaves one."""
    is_priced: bool
    before: Peak
    best: PlanStep
    frontier: list[PlanStep]
    """If it was asked for, it ends with the `best`."""


def search(inquiry: Inquiry, existing: int, means: Means, wants_frontier: bool) -> ProtectAnswer:
    """If the worst case without a plan takes half of the time, the rest goes to a greedy plan first."""
    outlooks, stop, finished = Outlooks(inquiry, existing), inquiry.stop, False
    before = outlooks.today.peak(Plan(), stop.within(stop.remaining() / 2))
    planner, proven = Planner(outlooks, means, before), dict[mpq, mpq | None]()
    with contextlib.suppress(Stopped), inquiry.reporting(planner.progress):
        if not before.finished:
            planner.plan_greedily()
            stop.check()
            again = outlooks.today.peak(Plan(), stop, before.witness)
            before = planner.adopted[Plan()] = again._replace(bound=min(again.bound, before.bound, key=size))
        if before.finished and planner.after.finished:
            for own in _spends(planner, means) if wants_frontier else [means]:
                planner.turn_to(own)
                planner.search()
                proven[_limit(own)] = planner.target
                finished = not wants_frontier
                planner.drop_redundant()
            finished = True
    if not finished:
        planner.turn_to(means)
        if wants_frontier or not planner.plan:
            with contextlib.suppress(Stopped):
                planner.plan_greedily()
    steps = _steps(planner, means, wants_frontier, proven, inquiry.in_grace().stop)

    @functools.cache
    def moved(found: Peak) -> Peak:
        return found._replace(witness=outlooks.today.topmost(found.witness))

    before = moved(before)
    steps = [step if step.build else step._replace(after=moved(step.after)) for step in steps]
    status, is_priced = status_of(finished, steps[-1].after.witness.damage), means.prices is not None
    frontier = steps if wants_frontier else []
    return ProtectAnswer(inquiry.problem, existing, status, is_priced, before, steps[-1], frontier)


def _limit(means: Means) -> mpq:
    """The greatest spend within the means."""
    return mpq(means.count) if means.prices is None else means.funds


def _limited(means: Means, spend: mpq) -> Means:
    return replace(means, count=int(spend)) if means.prices is None else replace(means, funds=spend)


def _below(means: Means, spend: mpq) -> mpq:
    """No plan spends more than this, and yet less than a spend that one has."""
    return spend - (common_divisor(set((means.prices or {}).values())) or ONE)


def _spends(planner: Planner, means: Means) -> Iterator[Means]:
    """The means to search within. Counts rise, so that each starts from a good plan.

    Funds fall, each time to just below the cost of the last plan, since no spend between has a better one.
    """
    if means.prices is None:
        yield from (replace(means, count=count) for count in range(int(_limit(means)) + 1))
        return
    funds = means.funds
    while funds >= 0:
        yield replace(means, funds=funds)
        funds = _below(means, means.cost(planner.plan))


def _steps(
    planner: Planner, means: Means, wants_frontier: bool, proven: dict[mpq, mpq | None], stop: Stop
) -> list[PlanStep]:
    """`proven` has the lower bound for each spend whose search has ended. It holds for lesser spends too."""
    steps, limit, least = list[PlanStep](), _limit(means), -math.inf
    while limit >= 0 and (wants_frontier or not steps):
        planner.turn_to(_limited(means, limit))
        plan, bounds = planner.plan, [size(bound) for spend, bound in proven.items() if spend >= limit]
        if limit < min((means.prices or {}).values(), default=ONE):  # Only the empty plan is within it.
            bounds.append(size(planner.after.witness.damage))
        elif limit not in proven and size(planner.target) not in bounds:
            bounds.append(size(planner.lower_bound(stop)))
        least = max(least, *bounds)
        spend = limit if means.prices is None else means.cost(plan)
        measures = planner.outlooks.protected(plan), planner.outlooks.built(plan)
        steps.append(PlanStep(spend, *measures, planner.after, None if least == math.inf else least))
        limit = _below(means, spend)
    return steps[::-1]
