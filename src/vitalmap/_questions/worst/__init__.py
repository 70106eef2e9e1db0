"""`worst`: where the damage is greatest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from ..._damage.inquiry import Inquiry
from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._model.exact import extended, to_fraction
from ..advice import advise
from ..answer import Answer, fields_of
from ..asking import Reading, Task, called
from .report import WorstReport
from .search import search


@dataclass(frozen=True, repr=False)
class Worst(Answer):
    """What `worst` returns."""

    at: dict[str, Fraction]
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    baseline: Fraction
    upper_bound: Fraction | float
    """On the damage anywhere; if the question was `relative`, on the damage divided by the baseline."""


@public(ModelKeywords)
def worst(
    source: object,
    *,
    relative: bool = False,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Worst:
    """The greatest damage over all points and all removals within the budget. No map is made.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with a budget.
    relative
        Maximise the damage divided by the baseline; with `demand`, divided by all demand.
    at, eps, time_limit, progress
        As for `evaluate`.

    Returns
    -------
    Worst
        The point, the removal, its damage and a bound.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or `relative` meets a baseline that is not above 0.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = worst(offers, budget=1, **model)
    >>> found.remove, found.damage
    (('b',), Fraction(3, 1))
    """
    return called(task(relative), source, model, at, eps, time_limit, progress)


def task(relative: bool) -> Task[Worst]:
    def bind(reading: Reading) -> Callable[[Inquiry], WorstReport]:
        if reading.problem.space.has_vertices:
            advise("`worst`", reading.problem.space, reading.note)
        return lambda inquiry: WorstReport(search(inquiry, bool(relative)))

    return Task(bind, _published)


def _published(report: WorstReport) -> Worst:
    found = report.found
    parts = fields_of(found.problem, found.witness)
    return Worst(
        found.status, **parts, baseline=to_fraction(found.baseline), upper_bound=extended(found.bound)
    )
