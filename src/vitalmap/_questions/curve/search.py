"""The greatest damage against the budget."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from gmpy2 import mpq

from ..._analysis.worst_point import topmost
from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import FoundWitness, Peak, size
from ..._model.exact import ZERO
from ..._model.matroids import max_removals
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._model.wording import counted
from ..answer import status_of

_MOST_STEPS = 10_000
"""A curve with more budgets lists only those at which it changes, as nobody could read them all."""


class Step(NamedTuple):
    budget: mpq
    witness: FoundWitness
    bound: mpq | None


@dataclass(frozen=True)
class CurveAnswer:
    problem: Problem
    status: Status
    steps: Sequence[Step]
    """By rising budget."""
    thinned: bool
    """Whether the budgets were too many, so that those at which nothing changes are left out."""


def search(inquiry: Inquiry) -> CurveAnswer:
    """Budgets count in steps. A worst removal settles every budget from its own cost to the one tried."""
    rules, unit = inquiry.rules, inquiry.rules.step
    last = int(rules.budget // unit)
    peaks: dict[int, Peak] = {}

    def cost(witness: FoundWitness) -> int:
        return int(rules.cost(witness.removal) / unit)

    def solve(asking: Inquiry, budget: int) -> Peak:
        peaks[budget] = asking.peak(replace(rules, budget=budget * unit), start=start)
        return peaks[budget]

    # The quick budgets come first, as far as each may buy one more element; then the rest from the top.
    # So `start`, the worst removal of the quick ones, is within every budget that is still to be tried.
    rising, start = min(last, max_removals(*rules.in_integers())), None
    has_time, top = True, last
    with inquiry.reporting(lambda: (f"{counted(len(peaks), 'budget')} solved", None, None)):
        for budget in range(rising + 1):
            start = solve(inquiry, budget).witness
            if start.damage is None:
                break
            if budget < last and inquiry.stop.due():
                has_time = False
                break
        while has_time and top > rising:
            top = cost(solve(inquiry, top).witness) - 1
            has_time = top <= rising or not inquiry.stop.due()
    finished = has_time and all(found.finished for found in peaks.values())
    if last not in peaks:
        solve(inquiry.in_grace(), last)

    distinct = dict.fromkeys(found.witness for found in peaks.values())
    tried, witnesses = sorted(peaks), sorted((topmost(inquiry, witness) for witness in distinct), key=cost)
    costs = list(map(cost, witnesses))
    records = list(itertools.accumulate(witnesses, _worse))
    bounds = list(itertools.accumulate((peaks[b].bound for b in reversed(tried)), _lesser))[::-1]
    nothing = FoundWitness(inquiry.centre, (), ZERO)

    def step(budget: int) -> Step:
        affordable = bisect.bisect_right(costs, budget)
        witness = records[affordable - 1] if affordable else nothing
        return Step(budget * unit, witness, bounds[bisect.bisect_left(tried, budget)])

    thinned = last >= _MOST_STEPS
    steps = list(map(step, sorted({0, *costs, last}) if thinned else range(last + 1)))
    return CurveAnswer(inquiry.problem, status_of(finished, steps[-1].witness.damage), steps, thinned)


def _worse(first: FoundWitness, second: FoundWitness) -> FoundWitness:
    return second if size(second.damage) > size(first.damage) else first


def _lesser(first: mpq | None, second: mpq | None) -> mpq | None:
    return min(first, second, key=size)
