"""`protect`: what to protect or build, so that the worst that remains is least."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from ..._damage.inquiry import Inquiry
from ..._errors import InputError
from ..._io.candidates import with_candidates
from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._io.tables.validation import not_negative, to_count
from ..._methods.settings import to_jobs
from ..._model.exact import ZERO, extended, to_fraction
from ..._model.problem import Problem
from ..._model.sparse import is_many
from ..._reports.brief import UNLESS_EMPTY, Brief
from ..answer import Answer, Witness, bounded, fields_of
from ..asking import Reading, Task, called
from .outlooks import check_candidates, new_risks
from .plans import Means
from .prices import Prices, measure_prices
from .report import ProtectReport
from .search import PlanStep, search
from .spending import SpendingReport


@dataclass(frozen=True, repr=False)
class FrontierStep(Brief):
    """The best plan for one spend. `at`, `remove` and `damage` are the worst that remains."""

    cost: Fraction
    """Without prices, it is the count that the plan may reach."""
    protect: tuple[str, ...]
    build: tuple[str, ...]
    at: dict[str, Fraction]
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    upper_bound: Fraction | float
    """This plan leaves no more damage anywhere."""
    lower_bound: Fraction | float
    """Every plan that costs less than the next step leaves at least this damage somewhere."""


@dataclass(frozen=True, repr=False)
class Protection(Answer):
    """What `protect` returns. `at`, `remove` and `damage` are the worst that remains.

    Damages are counted from today's baseline, so what is built can make them negative. The status `cut` says
    that no plan stops every cut.
    """

    protect: tuple[str, ...]
    cost: Fraction | None
    """None if protection has no prices."""
    at: dict[str, Fraction]
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    upper_bound: Fraction | float
    """This plan leaves no more damage anywhere."""
    lower_bound: Fraction | float
    """Every plan leaves at least this damage somewhere."""
    before: Witness
    """The worst without any plan."""
    build: tuple[str, ...] = field(default=(), kw_only=True, metadata=UNLESS_EMPTY)
    steps: tuple[FrontierStep, ...] = field(default=(), kw_only=True, metadata=UNLESS_EMPTY)
    """The frontier, if it was asked for. The last step has this plan."""


@public(ModelKeywords)
def protect(
    source: object,
    *,
    count: int | None = None,
    protection_cost: Prices | None = None,
    protection_budget: Number | None = None,
    candidates: object = None,
    build_only: bool = False,
    frontier: bool = False,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Protection:
    """What to protect or build, so that the greatest damage over the polytope is least.

    A plan that stops every cut beats one that does not. No element of the plan can be spared.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with the adversary's budget.
    count
        Protect or build at most so many.
    protection_cost, protection_budget
        The prices of protection, and what may be spent. The prices are a column of the source, a mapping
        from ids, or the file of a table with ids and prices. What has no price cannot be protected.
    candidates
        Links or offers that do not exist yet: a table with the columns that the model uses. They count and
        are priced like protections. Once built they can be lost, and cannot be protected.
    build_only
        Protect nothing.
    frontier
        Also give the best plan for each count from 0, or for each spend at which the damage falls.
    at, eps, time_limit, progress
        As for `evaluate`.
    jobs
        The most cores on which single losses are valued, once that proves long. The default is all that are
        allowed.

    Returns
    -------
    Protection
        The plan, the worst removal before and after, and a bound for all plans.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or nothing limits the plan.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = protect(offers, count=1, budget=2, **model)
    >>> found.protect, found.before.damage, found.damage
    (('b',), Fraction(4, 1), Fraction(1, 1))
    """
    asked = task(count, protection_cost, protection_budget, candidates, build_only, frontier, jobs)
    return called(asked, source, model, at, eps, time_limit, progress)


def task(
    count: Number | None,
    protection_cost: Prices | None = None,
    protection_budget: Number | None = None,
    candidates: object = None,
    build_only: bool = False,
    frontier: bool = False,
    jobs: int | None = None,
) -> Task[Protection]:
    cost, budget = protection_cost, protection_budget
    if (cost is None) != (budget is None):
        raise InputError("--protection-cost and --protection-budget go together")
    if count is None and cost is None:
        raise InputError("say how much may be protected with --count, or with --protection-budget")
    if build_only and candidates is None:
        raise InputError("--build-only needs --candidates: what may be built")
    most = None if count is None else to_count(count, "--count")
    funds = ZERO if budget is None else not_negative(budget, "--protection-budget")

    def extend(reading: Reading) -> Problem:
        problem, source, model, note, _ = reading
        whole = with_candidates(candidates, problem, source, model, note)
        check_candidates(whole, len(problem.ids))
        return whole

    def bind(reading: Reading) -> Callable[[Inquiry], ProtectReport]:
        problem, today = reading.problem, reading.today
        if reading.added and is_many(problem.space.free_count):
            raise InputError("--candidates needs --at if there are so many parameters")
        barred = frozenset(range(len(problem.risks))) if build_only else new_risks(problem, today)
        prices = None if cost is None else measure_prices(cost, candidates, reading, barred)
        means, existing = Means(most, prices, funds, barred), len(today.ids)
        if reading.added or frontier:
            return lambda inquiry: SpendingReport(search(inquiry, existing, means, frontier), means)
        return lambda inquiry: ProtectReport(search(inquiry, existing, means, frontier))

    extension = None if candidates is None else extend
    return Task(bind, _published, files=[cost, candidates], extend=extension, cores=to_jobs(jobs))


def _published(report: ProtectReport) -> Protection:
    found, problem = report.found, report.problem

    def members(step: PlanStep) -> dict[str, Any]:
        return {
            "protect": problem.risks.named(step.protect),
            "build": tuple(problem.ids[element] for element in step.build),
            **fields_of(problem, step.after.witness),
            "upper_bound": extended(step.after.bound),
            "lower_bound": extended(step.lower_bound),
        }

    return Protection(
        found.status,
        cost=to_fraction(found.best.spend) if found.is_priced else None,
        **members(found.best),
        before=bounded(problem, found.before),
        steps=tuple(FrontierStep(to_fraction(step.spend), **members(step)) for step in found.frontier),
    )
