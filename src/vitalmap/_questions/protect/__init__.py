"""`protect`: what to protect, so that the worst that remains is least."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from ..._damage.inquiry import Inquiry
from ..._errors import InputError
from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._io.tables.validation import not_negative, to_count
from ..._model.exact import ZERO, extended, to_fraction
from ..answer import Answer, Witness, bounded, fields_of
from ..asking import Reading, Task, called
from .plans import Means
from .prices import Prices, protection_prices
from .report import ProtectReport
from .search import search


@dataclass(frozen=True, repr=False)
class Protection(Answer):
    """What `protect` returns. `at`, `remove` and `damage` are the worst that remains.

    The status `cut` says that no plan stops every cut.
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
    """The worst without protection."""


@public(ModelKeywords)
def protect(
    source: object,
    *,
    count: int | None = None,
    protection_cost: Prices | None = None,
    protection_budget: Number | None = None,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Protection:
    """The elements whose protection leaves the least greatest damage over the polytope.

    A plan that stops every cut beats one that does not. No element of the plan can be spared.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with the adversary's budget.
    count
        Protect at most so many.
    protection_cost, protection_budget
        The prices of protection, and what may be spent. The prices are a column of the source, a mapping
        from ids, or the file of a table with ids and prices. What has no price cannot be protected.
    at, eps, time_limit, progress
        As for `evaluate`.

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
    return called(
        task(count, protection_cost, protection_budget), source, model, at, eps, time_limit, progress
    )


def task(
    count: Number | None, protection_cost: Prices | None = None, protection_budget: Number | None = None
) -> Task[Protection]:
    cost, budget = protection_cost, protection_budget
    if (cost is None) != (budget is None):
        raise InputError("--protection-cost and --protection-budget go together")
    if count is None and cost is None:
        raise InputError("say how much may be protected with --count, or with --protection-budget")
    most = None if count is None else to_count(count, "--count")
    funds = ZERO if budget is None else not_negative(budget, "--protection-budget")

    def bind(reading: Reading) -> Callable[[Inquiry], ProtectReport]:
        prices = None if cost is None else protection_prices(cost, *reading)
        return lambda inquiry: ProtectReport(search(inquiry, Means(most, prices, funds)))

    return Task(bind, _published, files=[cost])


def _published(report: ProtectReport) -> Protection:
    found, problem = report.found, report.problem
    return Protection(
        found.status,
        problem.risks.named(found.plan),
        None if found.cost is None else to_fraction(found.cost),
        **fields_of(problem, found.after.witness),
        upper_bound=extended(found.after.bound),
        lower_bound=extended(found.lower_bound),
        before=bounded(problem, found.before),
    )
