"""`cover`: a short list of strategies for any number of parameters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.known import prepare
from ..._damage.outcomes import size
from ..._errors import InputError
from ..._io.keywords import log, public
from ..._io.options import ModelKeywords, Number, Where
from ..._io.solved import Solved
from ..._io.tables.validation import to_count
from ..._methods.settings import DEFAULT_EPS, Settings
from ..._model.exact import to_fraction
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._reports.brief import Brief
from ..answer import Answer, as_json
from ..asking import Reading, Task, called
from ..strategies import Outcome, Strategy, outcome, published
from .report import CoverReport
from .search import Request, search
from .stored import saved_text


@dataclass(frozen=True, repr=False)
class Sampled(Brief):
    """A statistical promise, which is no proof.

    With this `confidence`, the part of the polytope on which no listed strategy comes within eps of the worst
    is at most `miss`. The test behind this took so many random `points`.
    """

    points: int
    miss: Fraction
    confidence: Fraction
    uniform: bool
    """If not, the points came from a random walk, and the promise rests on a diagnostic of its mixing."""
    reliable: bool = True
    """If not, that walk had not mixed. There is no promise, `miss` is 1, and the shares are unreliable."""


@dataclass(frozen=True, repr=False)
class Cover(Answer, Solved):
    """What `cover` returns."""

    strategies: tuple[Strategy, ...]
    """The most useful comes first. A `share` is the estimated part on which it is the first within eps."""
    guarantee: Fraction
    """At every point, the best listed strategy is proven to reach this part of the greatest damage."""
    sampled: Sampled

    @property
    def _report(self) -> CoverReport:
        assert isinstance(self._shown, CoverReport)
        return self._shown

    @property
    def _problem(self) -> Problem:
        return self._report.found.problem

    def _saved_text(self) -> str:
        return saved_text(as_json(self), self._report.patterns)

    def at(self, point: Where = None, /, **values: Number) -> Outcome:
        """What the best listed strategy does at a point, which is given as for `Result.at`."""
        problem, removals = self._problem, self._report.found.strategies
        place = problem.space.point(point, values)
        prepared = prepare(problem.fixed(place))
        best = max(range(len(removals)), key=lambda i: size(prepared.damage(removals[i], ())))
        return outcome(problem, place, self.strategies[best], prepared.effect(removals[best], ()))


@public(ModelKeywords)
def cover(
    source: object,
    *,
    eps: Number | None = None,
    miss: Number | None = None,
    confidence: Number | None = None,
    seed: int | None = None,
    prove: bool = False,
    at: Where = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Cover:
    """A short list of removals that holds a nearly worst one for almost every point.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with a budget. There may be any number of parameters.
    eps
        How far short of the greatest damage a removal may fall; the default is 0.01.
    miss, confidence
        Random points are drawn until, with this confidence (0.95), the list misses at most this share of the
        polytope (0.01).
    seed
        Chooses the points. One seed gives one answer, for any number of workers.
    prove
        Go on until the list is proven to reach 1 - eps at every point.
    at, time_limit, progress
        As for `evaluate`.
    jobs, scheduler
        As for `solve`.

    Returns
    -------
    Cover
        The strategies with their shares, what is proven, and what is only promised.

    Raises
    ------
    InputError
        If the source or an option cannot be used.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> found = cover(offers, weight="fixed + t*rate", params={"t": (0, 1)}, take=1, budget=1)
    >>> [strategy.remove for strategy in found.strategies], found.at(t=0).damage
    ([('b',), ('a',)], Fraction(1, 1))
    """
    own = task(miss, confidence, seed, prove, jobs, scheduler)
    found = called(own, source, model, at, eps, time_limit, progress)
    for failure in found._shown.failures:
        log(failure)
    return found


def task(
    miss: Number | None,
    confidence: Number | None,
    seed: Number | None,
    prove: bool,
    jobs: int | None,
    scheduler: Any,
) -> Task[Cover]:
    Settings(jobs=jobs, scheduler=scheduler)
    shares = _share(miss, "--miss", mpq(1, 100)), _share(confidence, "--confidence", mpq(95, 100))
    request = Request(*shares, 0 if seed is None else to_count(seed, "--seed"), bool(prove), jobs, scheduler)

    def bind(reading: Reading) -> Callable[[Inquiry], CoverReport]:
        return lambda inquiry: CoverReport(search(inquiry, request, reading.note))

    return Task(bind, _published, default_eps=DEFAULT_EPS)


def _share(given: Number | None, flag: str, default: mpq) -> mpq:
    if not 0 < (share := default if given is None else to_number(given, flag)) < 1:
        raise InputError(f"{flag} must be above 0 and below 1, not {given}")
    return share


def _published(report: CoverReport) -> Cover:
    found, (points, miss, confidence) = report.found, report.found.promise
    sampled = Sampled(
        points, to_fraction(miss), to_fraction(confidence), found.drawing.is_uniform, found.is_reliable
    )
    strategies = published(found.problem, found.strategies, found.shares)
    return Cover(found.status, strategies, to_fraction(found.guarantee), sampled)
