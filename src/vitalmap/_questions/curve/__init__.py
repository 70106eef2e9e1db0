"""`curve`: the greatest damage for each budget."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Unpack

from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._model.exact import extended, to_fraction
from ..._reports.brief import Brief
from ..answer import Answer, fields_of
from ..asking import Task, called
from .report import CurveReport
from .search import search


@dataclass(frozen=True, repr=False)
class CurveStep(Brief):
    """The worst removal within one budget."""

    budget: Fraction
    at: dict[str, Fraction]
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    upper_bound: Fraction | float


@dataclass(frozen=True, repr=False)
class Curve(Answer):
    """What `curve` returns."""

    steps: tuple[CurveStep, ...]
    """By rising budget. Of over 10,000, only those are kept at which the damage may change."""


@public(ModelKeywords)
def curve(
    source: object,
    *,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Curve:
    """The greatest damage for each budget from 0 to the given one, in steps of the costs' common divisor.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with a budget.
    at, eps, time_limit, progress
        As for `evaluate`.

    Returns
    -------
    Curve
        Per budget the point, the removal, its damage and a bound.

    Raises
    ------
    InputError
        If the source or an option cannot be used.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> [int(step.damage) for step in curve(offers, budget=3, **model).steps]
    [0, 3, 4, 8]
    """
    return called(task(), source, model, at, eps, time_limit, progress)


def task() -> Task[Curve]:
    return Task(lambda _: lambda inquiry: CurveReport(search(inquiry)), _published)


def _published(report: CurveReport) -> Curve:
    steps = (
        CurveStep(to_fraction(budget), **fields_of(report.problem, witness), upper_bound=extended(bound))
        for budget, witness, bound in report.found.steps
    )
    return Curve(report.status, tuple(steps))
