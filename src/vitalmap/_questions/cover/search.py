"""A short list of strategies that holds a nearly worst one for almost every point, or provably for all."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.known import prepare
from ..._damage.outcomes import FoundWitness
from ..._damage.pointwise import Pointwise
from ..._methods.cell import proposing, proven, rounded_down
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._solver.executors import jobs_for
from ..._solver.executors.tasks import WorkerLost, failure_text
from ..._solver.run import run
from ..._solver.watch import Observer
from ..._solver.workers import Workers
from ..._stop import Stopped
from .drawing import Drawing, KeptDrawing
from .promise import Promise
from .proving import Proof
from .sampling import Finding, Prober, Sampling

Context = TypeVar("Context")

_CERTAIN = Promise(0, ZERO, ONE)


@dataclass(frozen=True)
class Request:
    miss: mpq
    confidence: mpq
    seed: int
    proves: bool
    jobs: int | None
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
    drawing: Drawing | KeptDrawing
    findings: Sequence[Finding] = ()
    """Those of the first so many points. Their strategies are numbered as here."""
    is_unprovable: bool = False
    """Whether a proof was asked for that no amount of time would bring."""
    failures: Sequence[str] = ()
    is_reliable: bool = True
    """If not, the points came from a walk that had not mixed, so they support no promise and no share."""


def search(inquiry: Inquiry, request: Request, note: Callable[[str], None]) -> CoverAnswer:
    return _CoverSearch(inquiry, request, note).answer()


class _CoverSearch:
    def __init__(self, inquiry: Inquiry, request: Request, note: Callable[[str], None]) -> None:
        self.inquiry = inquiry
        self.problem = inquiry.problem
        self.request = request
        self.note = note
        self.accuracy = Accuracy(ONE - inquiry.ratio, "damage")
        self.failures: list[str] = []
        self.drawing = Drawing(self.problem.space, request.seed, request.miss, inquiry.in_grace().stop)
        self.centre = prepare(self.problem.fixed(self.drawing.centre()))

    def answer(self) -> CoverAnswer:
        """Whether a removal is a cut does not depend on the point."""
        nothing, space = Promise(0, ONE, self.request.confidence), self.problem.space
        answer = CoverAnswer(
            self.problem, "partial", self.accuracy.eps, [()], [ONE], ZERO, nothing, self.drawing
        )
        try:
            cut = self.centre.cheapest_cut(self.centre.rules, self.inquiry.in_grace().stop)
        except Stopped:
            return answer
        if cut is not None:
            return replace(answer, status="cut", strategies=[cut], guarantee=ONE, promise=_CERTAIN)
        risks = self.problem.risks
        if all(
            safe or cost > self.problem.budget
            for safe, cost in zip(risks.protected, risks.costs, strict=True)
        ):
            return replace(answer, status="complete", guarantee=ONE, promise=_CERTAIN)
        if not self.drawing.dimension:
            return self._at_centre(answer)
        if is_unprovable := self.request.proves and not space.has_vertices:
            self.note(
                f"nothing can be proven with {self.drawing.dimension:,} free parameters, as the corners of "
                "the parameter range are too many to list; the statistical promise is still made"
            )
        pointwise = Pointwise(self.inquiry.prepared)
        answer = self._sampled(answer, pointwise)
        if is_unprovable:
            answer = replace(answer, status="partial", is_unprovable=answer.status == "complete")
        elif self.request.proves and answer.status == "complete":
            answer = self._proven(answer, pointwise)
        if answer.findings and not self.drawing.has_mixed:
            answer = self._unpromised(answer)
        return replace(answer, failures=self.failures)

    def _unpromised(self, answer: CoverAnswer) -> CoverAnswer:
        """A proof does not depend on the points, so it stands."""
        self.note("the random walk has not mixed, so there is no promise and the shares are unreliable")
        status: Status = answer.status if answer.guarantee >= self.accuracy.ratio else "partial"
        return replace(answer, status=status, promise=answer.promise._replace(miss=ONE), is_reliable=False)

    def _at_centre(self, answer: CoverAnswer) -> CoverAnswer:
        """For a space that is one point, or a run that was stopped before its first."""
        centre, stop = self.centre, self.inquiry.in_grace().stop
        with contextlib.suppress(Stopped):
            removal, damage, bound = centre.best(
                (), centre.rules, stop, replace(proposing(self.accuracy), tries_exact=True)
            )
            removal = centre.minimal(FoundWitness((), removal, damage), None, self.inquiry.overtime).removal
            ratio = (
                ZERO if self.drawing.dimension else rounded_down(proven(damage, bound), self.accuracy.ratio)
            )
            answer = replace(answer, strategies=[removal], guarantee=ratio)
        is_met = answer.guarantee >= self.accuracy.ratio
        return replace(answer, status="complete", promise=_CERTAIN) if is_met else answer

    def _sampled(self, answer: CoverAnswer, pointwise: Pointwise) -> CoverAnswer:
        tied = partial(self.drawing.tied, stop=self.inquiry.stop)
        sampling = Sampling(self.accuracy, self.request.miss, self.request.confidence, tied)
        prober = Prober(pointwise, self.drawing.grid, self.accuracy)
        with self._guarded(), self.inquiry.reporting(sampling.progress), self._workers(prober) as workers:
            sampling.run(workers)
        if not sampling.findings:
            return self._at_centre(answer)
        strategies, counts = zip(*sampling.ranked(), strict=True)
        numbers, findings = np.full(len(sampling.pool), -1), []
        numbers[[sampling.pool[removal] for removal in strategies]] = range(len(strategies))
        for finding in sampling.findings:
            own = numbers[finding.strategies]
            findings.append(finding._replace(strategies=own[own >= 0], ratios=finding.ratios[own >= 0]))
        return replace(
            answer,
            status="complete" if sampling.is_complete else "partial",
            strategies=strategies,
            shares=[mpq(count, len(findings)) for count in counts],
            promise=sampling.promise(),
            findings=findings,
        )

    def _proven(self, answer: CoverAnswer, pointwise: Pointwise) -> CoverAnswer:
        """The strategies that the proof adds come last, since no sampled point needs them."""
        proof, ratio = Proof(answer.strategies, self.accuracy.ratio), self.accuracy.ratio
        with self._guarded(), self.inquiry.reporting(proof.progress):
            if (method := pointwise.box_method(ratio)) is not None:
                with self._workers(method) as workers:
                    proof.on_boxes(method, pointwise, workers, self.inquiry.stop)
            if proof.guarantee < ratio:
                self._by_map(proof)
        return replace(
            answer,
            status="complete" if proof.guarantee >= ratio else "partial",
            strategies=proof.strategies,
            shares=[*answer.shares, *[ZERO] * (len(proof.strategies) - len(answer.shares))],
            guarantee=proof.guarantee,
        )

    def _by_map(self, proof: Proof) -> None:
        request, stop = self.request, self.inquiry.stop
        stop.check()
        settings = Settings(eps=self.accuracy.eps, jobs=request.jobs, scheduler=request.scheduler)
        solution = run(self.problem, settings, None, stop, Observer(self.note, fail=self.failures.append))
        if solution.guarantee > proof.guarantee:
            removals = list(solution.strategies)
            for number, removal in enumerate(removals):
                if removal not in proof.strategies and not self.inquiry.overtime.due():
                    cells = [tile.cell for tile in solution.tiles if tile.strategy == number]
                    padding = self.inquiry.prepared.padding(removal, cells)
                    removals[number] = tuple(risk for risk in removal if risk not in padding)
            proof.adopt(removals, solution.guarantee)

    def _workers(self, context: Context) -> contextlib.closing[Workers[Context]]:
        jobs, scheduler = jobs_for(self.problem, self.request.jobs), self.request.scheduler
        return contextlib.closing(Workers(context, jobs, scheduler, self.inquiry.stop, self.note))

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """What is done stays after a stop, and when the machine gives out."""
        try:
            yield
        except Stopped:
            pass
        except (WorkerLost, MemoryError) as error:
            self.failures.append(failure_text(error))
