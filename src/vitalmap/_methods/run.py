"""One solve from start to end: reduce, look for a cut, refine, assemble."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from .._errors import InputError
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO
from .._model.problem import Problem
from .._model.solution import Removal, Solution, Status, Tile
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import Oracle
from .._stop import Stop, Stopped
from . import arrangement, executors
from .adaptive import Adaptive
from .assembly import Assembler, value_pieces
from .cell import Cell, Method
from .global_certificate import GlobalCertificate
from .kinds import Kind, kind_of
from .point import AtPoint
from .prepared import PreparedProblem
from .refinement import Refinement
from .settings import Settings
from .watch import Observer, Watch

_CUT_SECONDS = 0.5
"""Looking for a cut goes on this long even if the time is up; without it nothing is known."""


def run(
    problem: Problem, settings: Settings, earlier: Solution | None, stop: Stop, observer: Observer
) -> Solution:
    """`earlier` is a solution of the same problem to go on from."""
    settings.check_oracle(problem)
    accuracy = settings.accuracy(problem, earlier)
    with kind_of(type(problem.matroid)).compiling(observer.note), stop.on_interrupt():
        prepared = PreparedProblem(problem)
        whole = Interdiction(prepared.ground, prepared.rules)
        if settings.method == "arrangement":
            arrangement.check_size(whole)
        interdiction = prepared.under(prepared.rules)
        if (ended := _cut(problem, interdiction, accuracy, earlier, stop)) is not None:
            return ended
        if settings.method == "arrangement" or callable(settings.oracle):
            interdiction = whole
        oracle = settings.build_oracle(problem, accuracy)
        method = _method(prepared.kind, interdiction, oracle, accuracy, settings)
        cells = (
            [Cell(interdiction.polytope, (0,))]
            if earlier is None
            else _reopened(earlier, interdiction, oracle, accuracy)
        )
        refinement, assembler = Refinement(cells), Assembler(prepared, interdiction, accuracy)
        with (
            stop.meanwhile(Watch(observer, refinement, assembler).look),
            contextlib.closing(_executor(method, settings, stop, observer.note)) as executor,
        ):
            try:
                refinement.run(executor, stop)
            except executors.WorkerLost as error:
                observer.note(f"stopped early because the workers were lost ({error})")
        solution = assembler.solution(refinement.finished + refinement.unfinished(), refinement.forks)
        if not settings.pieces:
            return solution
        try:
            return replace(solution, pieces=value_pieces(interdiction, solution, stop))
        except Stopped:
            observer.note("stopped before the linear pieces were found")
            return replace(solution, status="partial")


def _cut(
    problem: Problem, interdiction: Interdiction, accuracy: Accuracy, earlier: Solution | None, stop: Stop
) -> Solution | None:
    """The answer if there is a cut, or no time to rule one out."""

    def everywhere(status: Status, strategy: Removal, ratio: mpq) -> Solution:
        tiles = [Tile(interdiction.polytope, 0, ratio)]
        return Solution(problem, status, accuracy.measure, accuracy.eps, ratio, [strategy], tiles)

    grace = Stop(_CUT_SECONDS)
    try:
        cut = interdiction.cheapest_cut(Stop(poll=lambda: grace.due() and stop.due()))
    except Stopped:
        if earlier is None:
            return everywhere("partial", (), ZERO)
        return earlier if earlier.status == "cut" else replace(earlier, status="partial")
    return None if cut is None else everywhere("cut", cut, ONE)


def _method(
    kind: Kind, interdiction: Interdiction, oracle: Oracle, accuracy: Accuracy, settings: Settings
) -> Method:
    if not interdiction.polytope.dimension:
        return AtPoint(interdiction, oracle, accuracy)
    if settings.method == "arrangement":
        return arrangement.Arrangement(interdiction, oracle, accuracy)
    certificate = kind.certificate if oracle is kind.oracle else GlobalCertificate(oracle)
    return Adaptive(interdiction, certificate, accuracy, oracle.beta, trims=not callable(settings.oracle))


def _executor(
    method: Method, settings: Settings, stop: Stop, note: Callable[[str], None]
) -> executors.Executor:
    if isinstance(method, AtPoint):
        if settings.jobs > 1 or settings.scheduler is not None:
            note("a single point is one cell, so it is solved here without workers")
        return executors.Inline(method, stop)
    if settings.scheduler is not None:
        return executors.Cluster(method, stop, settings.scheduler)
    if settings.jobs > 1:
        return executors.Processes(method, stop, settings.jobs)
    return executors.Inline(method, stop)


def _reopened(
    earlier: Solution, interdiction: Interdiction, oracle: Oracle, accuracy: Accuracy
) -> list[Cell]:
    """The regions of an earlier run as cells; those that meet the accuracy are done."""
    if sum(tile.cell.volume() for tile in earlier.tiles) != interdiction.polytope.volume():
        raise InputError("the regions of the result to resume do not cover the polytope")
    trusted = accuracy.follows_from(earlier.accuracy)
    strategies = [
        interdiction.adopt(removal) if interdiction.is_legal(removal) else None
        for removal in earlier.strategies
    ]
    cells = []
    for i, tile in enumerate(earlier.tiles):
        strategy = strategies[tile.strategy]
        ratio = tile.ratio if trusted and strategy is not None else ZERO
        done = ratio >= accuracy.ratio * oracle.beta
        cells.append(Cell(tile.cell, (i,), strategy or (), ratio, done, bound=earlier.bound))
    return cells
