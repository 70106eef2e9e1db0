"""`evaluate`: how bad a given loss is."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from ..._damage.inquiry import Inquiry
from ..._io.building.ids import named_positions
from ..._io.keywords import public
from ..._io.options import ModelKeywords, Number, Where
from ..._model.exact import ZERO
from ..._model.numbering import Position
from ..answer import Answer, Witness, bounded, count_or_amount
from ..asking import Reading, Task, called
from .report import EvaluateReport
from .search import search


@dataclass(frozen=True, repr=False)
class Evaluation(Answer):
    """What `evaluate` returns."""

    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    least: Witness
    greatest: Witness
    replacements: tuple[str, ...]
    """Where the damage is greatest."""
    rank_lost: int | Fraction
    """With quantities, caps or posts, it is the amount that can no longer be had, as a `Fraction`."""
    cut_off: tuple[tuple[str, ...], ...]
    """The nodes of each part that leaves the rest of its network; or each short group or post, alone."""
    stranded: Fraction = field(default=Fraction(0), kw_only=True, repr=False, compare=False)
    detours: tuple[dict[str, Any], ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """These two are for routes, as in an `Outcome`, where the damage is greatest."""


@public(ModelKeywords)
def evaluate(
    source: object,
    *,
    remove: str | Collection[object],
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Evaluation:
    """How bad a given loss is, at best and at worst over the polytope.

    Parameters
    ----------
    source, **model
        As for `solve`. The source may also be a `Result`, a `Cover`, or the file of either.
    remove
        The ids that are lost. They need not be within any budget, may be protected, and may be a cut.
    at
        Answer at this point alone, given as for `Result.at`, and not for the whole polytope.
    eps
        The relative error allowed; the default is exact.
    time_limit
        Seconds after which the best so far is returned with true bounds, as it is on Ctrl-C.
    progress
        Show a progress line.

    Returns
    -------
    Evaluation
        The least and the greatest damage, each with its point, and who is cut off.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or an id is unknown.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = evaluate(offers, remove=["a", "b"], **model)
    >>> found.least.damage, found.greatest.damage, found.greatest.at
    (Fraction(3, 1), Fraction(4, 1), {'t': Fraction(0, 1)})
    """
    return called(task(remove), source, model, at, eps, time_limit, progress)


def task(remove: str | Collection[object]) -> Task[Evaluation]:
    names = remove if isinstance(remove, Collection) else [remove]

    def bind(reading: Reading) -> Callable[[Inquiry], EvaluateReport]:
        named = set(named_positions(names, reading.problem, "--remove", reading.note))
        return lambda inquiry: EvaluateReport(search(inquiry, tuple(sorted(map(Position, named)))))

    return Task(bind, _published, default_budget=ZERO)


def _published(report: EvaluateReport) -> Evaluation:
    found, problem = report.found, report.problem
    return Evaluation(
        found.status,
        problem.risks.named(found.removal),
        bounded(problem, found.least),
        bounded(problem, found.greatest),
        tuple(problem.ids[element] for element in found.effect.replacements),
        count_or_amount(found.rank_lost),
        tuple(map(tuple, found.cut_off)),
        lost=problem.lost_ids(found.removal),
        **report.subject.own_fields(found.removal, found.greatest.witness.point),
    )
