"""A short list of strategies that holds a nearly worst one for almost every point, found by sampling.

The search first learns: each point that the list misses adds a strategy. Once misses are rare, the list is
cut down to what the points so far need. Fresh points then test it, and misses go on adding to it, until the
promise is met. Points come in batches of fixed sizes and meet the list as it was before their batch, so the
number of workers makes no difference.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._damage.inquiry import Inquiry, Progress
from ..._damage.known import prepare
from ..._damage.outcomes import Witness
from ..._methods.cell import proven
from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO
from ..._model.matroids import Mask
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._model.weights import Floats
from ..._model.wording import counted
from ..._solver.executors import executor_for
from ..._solver.executors.tasks import Executor, WorkerLost
from ..._solver.refinement import Refinement
from ..._stop import Stop, Stopped
from . import promise
from .drawing import Drawing
from .probing import Finding, Probe, Prober
from .promise import Promise

_LARGEST_BATCH = 32
_QUIET = 1.5
"""Learning ends once at most one miss is among the last so many points, divided by the share to promise."""
_TOLERANCE = 1e-9
"""The shares are estimates, for which floating point decides ties generously."""


@dataclass(frozen=True)
class Request:
    miss: mpq
    confidence: mpq
    seed: int
    proves: bool
    jobs: int
    scheduler: Any


@dataclass(frozen=True)
class CoverAnswer:
    problem: Problem
    status: Status
    eps: mpq
    strategies: Sequence[Removal]
    """The most useful comes first."""
    shares: Sequence[mpq]
    guarantee: mpq
    promise: Promise
    drawing: Drawing
    findings: Sequence[Finding] = ()
    """Those of the first so many points. Their ratios follow `strategies`, and are NaN where they are not
    known.
    """
    failures: Sequence[str] = ()


def search(inquiry: Inquiry, request: Request, note: Callable[[str], None]) -> CoverAnswer:
    problem, accuracy = inquiry.problem, Accuracy(ONE - inquiry.ratio, "damage")
    drawing, nothing = Drawing(problem.space, request.seed), Promise(0, ONE, request.confidence)
    answer = CoverAnswer(problem, "partial", accuracy.eps, [()], [ONE], ZERO, nothing, drawing)
    centre, sure = prepare(problem.fixed(drawing.centre())), Promise(0, ZERO, ONE)
    try:
        if (cut := centre.cheapest_cut(centre.rules, inquiry.in_grace().stop)) is not None:
            return replace(answer, status="cut", strategies=[cut], guarantee=ONE, promise=sure)
    except Stopped:
        return answer
    sampling, failures = _Sampling(Prober(problem, drawing, accuracy), request), []
    if drawing.dimension:
        executor = executor_for(sampling.prober, request.jobs, request.scheduler, inquiry.stop, note)
        try:
            with (
                contextlib.suppress(Stopped),
                contextlib.closing(executor),
                inquiry.reporting(sampling.progress),
            ):
                sampling.run(executor, inquiry.stop)
        except (WorkerLost, MemoryError) as error:
            failures.append(f"stopped early because the workers were lost or memory ran out: {error}")
    if not sampling.findings:
        with contextlib.suppress(Stopped):
            removal, damage, bound = centre.best((), centre.rules, inquiry.in_grace().stop)
            answer = replace(
                answer,
                strategies=[Inquiry(centre, inquiry.stop).minimal(Witness((), removal, damage)).removal],
            )
            if not drawing.dimension and (ratio := proven(damage, bound)):
                is_met = ratio >= accuracy.ratio
                answer = replace(
                    answer,
                    guarantee=ratio,
                    status="complete" if is_met else "partial",
                    promise=sure if is_met else nothing,
                )
        return replace(answer, failures=failures)
    answer = replace(sampling.answer(answer), failures=failures)
    if request.proves and answer.status == "complete":
        answer = _with_proof(answer, answer.strategies, ZERO)
    return answer


def _with_proof(answer: CoverAnswer, strategies: Sequence[Removal], guarantee: mpq) -> CoverAnswer:
    """The strategies that the proof has added come last, since no sampled point needs them."""
    more = [removal for removal in strategies if removal not in answer.strategies]
    findings = [replace(f, ratios=np.append(f.ratios, [math.nan] * len(more))) for f in answer.findings]
    status: Status = "complete" if guarantee >= ONE - answer.eps else "partial"
    listed, shares = [*answer.strategies, *more], [*answer.shares, *[ZERO] * len(more)]
    return replace(
        answer, status=status, strategies=listed, shares=shares, guarantee=guarantee, findings=findings
    )


class _Sampling:
    def __init__(self, prober: Prober, request: Request) -> None:
        self.prober, self.request = prober, request
        self.found: dict[Removal, int] = {}
        """Every strategy that was ever listed, with its number."""
        self.listed: tuple[Removal, ...] = ()
        self.findings: list[Finding] = []
        """By point. Their ratios follow `found`, as far as that had grown."""
        self.is_missed: list[bool] = []
        self.test_start: int | None = None

    def progress(self) -> Progress:
        return f"{counted(len(self.findings), 'point')}, {len(self.listed):,} listed", None, None

    @property
    def is_promise_met(self) -> bool:
        tested = [] if self.test_start is None else self.is_missed[self.test_start :]
        return promise.is_met(len(tested), sum(tested), self.request.miss, self.request.confidence)

    def run(self, executor: Executor, stop: Stop) -> None:
        window = math.ceil(_QUIET / self.request.miss)
        while len(self.findings) < window or sum(self.is_missed[-window:]) > 1:
            self._sample(executor, stop)
        for number, finding in enumerate(self._probe(range(len(self.findings)), False, executor, stop)):
            self.findings[number] = finding
        strategies = list(self.found)
        self.listed = tuple(
            strategies[column] for column, count in _greedy(self._near(self._ratios())) if count
        )
        self.test_start = len(self.findings)
        while not self.is_promise_met:
            self._sample(executor, stop)

    def _sample(self, executor: Executor, stop: Stop) -> None:
        first, before = len(self.findings), len(self.listed)
        numbers = range(first, first + min(_LARGEST_BATCH, 1 + first // 4))
        for number, finding in zip(numbers, self._probe(numbers, True, executor, stop), strict=False):
            if finding.newcomer is not None:
                finding = self._admit(number, finding, self.listed[before:])
            self.findings.append(finding)
            self.is_missed.append(finding.newcomer is not None)

    def _admit(self, number: int, finding: Finding, recent: Sequence[Removal]) -> Finding:
        """List the newcomer, unless a strategy that this batch has added does nearly as well."""
        assert finding.newcomer is not None
        problem, removal, ratio = self.prober.problem, finding.newcomer, 1.0
        if recent:
            prepared = prepare(problem.fixed(self.prober.drawing.point(number)))
            damage, best = max((prepared.damage(other, ()), other) for other in recent)
            if damage >= (ONE - self.prober.accuracy.eps / 2) * finding.damage:
                removal, ratio = best, float(damage / finding.damage) if finding.damage else 1.0
        if removal not in self.listed:
            self.listed += (removal,)
        ratios = _widened(finding.ratios, self.found.setdefault(removal, len(self.found)) + 1)
        ratios[self.found[removal]] = ratio
        return replace(finding, ratios=ratios)

    def _probe(self, numbers: range, searches: bool, executor: Executor, stop: Stop) -> Iterable[Finding]:
        """The findings in order. After a stop they end at the first that is missing, with `Stopped`."""
        columns = [self.found[removal] for removal in self.listed]
        refinement = Refinement(Probe.of(number, self.listed, searches) for number in numbers)
        refinement.run(executor, stop)
        done = {cell.path[0]: cell.finding for cell in refinement.finished if isinstance(cell, Probe)}
        for number in numbers:
            if (finding := done.get(number)) is None:
                raise Stopped
            ratios = np.full(max(columns, default=-1) + 1, math.nan)
            ratios[columns] = finding.ratios
            yield replace(finding, ratios=ratios)

    def _ratios(self) -> Floats:
        return np.array([_widened(finding.ratios, len(self.found)) for finding in self.findings])

    def _near(self, ratios: Floats) -> Mask:
        return ratios >= float(self.prober.accuracy.ratio) - _TOLERANCE

    def answer(self, blank: CoverAnswer) -> CoverAnswer:
        """A stopped run keeps every strategy that it ever listed, and so can count all its points."""
        request, count, is_met = self.request, len(self.findings), self.is_promise_met
        strategies = list(self.listed if is_met else self.found)
        ratios = self._ratios()[:, [self.found[removal] for removal in strategies]]
        order, counts = zip(*_greedy(self._near(ratios)), strict=True)
        miss = (
            request.miss
            if is_met
            else promise.weaker(count, sum(self.is_missed), request.miss, request.confidence)
        )
        return replace(
            blank,
            status="complete" if is_met else "partial",
            strategies=[strategies[column] for column in order],
            shares=[mpq(hits, count) for hits in counts],
            promise=Promise(count, miss, request.confidence),
            findings=[replace(f, ratios=row) for f, row in zip(self.findings, ratios[:, order], strict=True)],
        )


def _widened(ratios: Floats, size: int) -> Floats:
    return np.append(ratios, [math.nan] * (size - len(ratios)))


def _greedy(is_near: Mask) -> list[tuple[int, int]]:
    """The columns in the order of greedy set cover, each with the number of rows that it is the first to
    cover.
    """
    counts, is_open, order = is_near.sum(axis=0), np.ones(len(is_near), np.bool_), []
    for _ in range(is_near.shape[1]):
        column = int(counts.argmax())
        order.append((column, int(counts[column])))
        covered = is_open & is_near[:, column]
        counts -= is_near[covered].sum(axis=0)
        counts[column], is_open = -1, is_open & ~covered
    return order
