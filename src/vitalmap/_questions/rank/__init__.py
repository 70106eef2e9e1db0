"""`rank`: the worst removals at one point."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from ..._damage.inquiry import Inquiry
from ..._errors import InputError
from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._io.tables.validation import to_count
from ..._methods.settings import to_jobs
from ..._model.exact import ONE, extended, to_fraction
from ..._reports.brief import Brief
from ..answer import Answer
from ..asking import Reading, Task, called
from .report import RankReport
from .search import search


@dataclass(frozen=True, repr=False)
class Loss(Brief):
    """A row of a `Ranking`."""

    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    cut: bool
    """Whether it lowers the rank, as the loss of a bridge does."""
    nodes_cut_off: int | None = field(default=None, repr=False, compare=False)
    """How many nodes a cut of a network parts from the rest."""
    flow: Fraction | None = field(default=None, kw_only=True, repr=False, compare=False)
    """For a single closure among routes, the amount that travels over its link, or its busiest link."""
    stranded: Fraction | None = field(default=None, kw_only=True, repr=False, compare=False)
    """For routes, the amount of the trips that have none any more."""


@dataclass(frozen=True, repr=False)
class Ranking(Answer):
    """What `rank` returns."""

    at: dict[str, Fraction]
    baseline: Fraction
    removals: tuple[Loss, ...]
    """Worst first. In the table of single losses, bridges come last if the rank must be kept."""
    upper_bound: Fraction | float
    """No removal that is left out does more damage, unless it holds an element that adds none."""
    more_ties: bool
    """Whether the ties with the last were too many to list."""


@public(ModelKeywords)
def rank(
    source: object,
    *,
    top: int | None = None,
    at: Where = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Ranking:
    """The worst removals at one point, of those in which every element adds damage.

    Parameters
    ----------
    source, **model
        As for `evaluate`. The default budget is 1.
    top
        How many to list, besides those that tie with the last. The default is 10; but if the budget
        pays for one element only, every single loss is listed, with bridges and harmless ones.
    at, time_limit, progress
        As for `evaluate`. If there are parameters, `at` is needed.
    jobs
        The most cores on which single losses are valued, once that proves long. The default is all that are
        allowed.

    Returns
    -------
    Ranking
        The removals, worst first.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or the point is missing.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> [(loss.remove, int(loss.damage)) for loss in rank(offers, at=0, budget=2, **model).removals]
    [(('a', 'b'), 4), (('a',), 1)]
    """
    return called(task(top, jobs), source, model, at, None, time_limit, progress)


def task(top: Number | None, jobs: int | None = None) -> Task[Ranking]:
    if (count := None if top is None else to_count(top, "--top")) == 0:
        raise InputError("--top must be at least 1")

    def bind(reading: Reading) -> Callable[[Inquiry], RankReport]:
        if (space := reading.problem.space).varies:
            axes = space.polytope.axes if space.has_vertices else range(2)
            example = ",".join(f"{space.names[axis]}=VALUE" for axis in axes)
            raise InputError(f"a ranking holds at one point: say where with --at, such as {example!r}")
        return lambda inquiry: RankReport(search(inquiry, count))

    return Task(bind, _published, default_budget=ONE, cores=to_jobs(jobs))


def _published(report: RankReport) -> Ranking:
    found, named, amount = report.found, report.problem.risks.named, functools.cache(extended)
    fraction = functools.cache(to_fraction)
    columns = {name: list(map(fraction, column)) for name, column in report.amount_columns.items()}
    losses = tuple(
        Loss(
            named(loss.removal),
            amount(loss.damage),
            loss.cut,
            loss.stranded,
            lost=report.problem.lost_ids(loss.removal),
            **{name: column[row] for name, column in columns.items()},
        )
        for row, loss in enumerate(found.losses)
    )
    where = report.problem.space.named(found.point), to_fraction(found.baseline)
    return Ranking(found.status, *where, losses, extended(found.bound), found.more_ties)
