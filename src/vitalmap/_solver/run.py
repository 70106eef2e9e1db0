"""One solve from start to end: reduce, look for a cut, refine, assemble."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from .._errors import InputError, InternalError, OracleError
from .._methods import arrangement
from .._methods.adaptive import Adaptive
from .._methods.cell import Cell, Method
from .._methods.certificates.global_bound import GlobalCertificate
from .._methods.kinds import Kind, kind_of
from .._methods.point import AtPoint
from .._methods.prepared import PreparedProblem
from .._methods.settings import Settings
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO
from .._model.problem import Follower, Problem
from .._model.solution import Removal, Solution, Status, Tile
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import Oracle
from .._stop import Stop, Stopped, heeding
from .assembly import Assembler, value_pieces
from .executors.tasks import Executor, Inline, WorkerLost, WorkersCrash
from .refinement import Refinement
from .watch import Observer, Watch

_CUT_SECONDS = 0.5
"""Looking for a cut goes on this long even if the time is up; without it nothing is known."""
_FINISH_SECONDS = 1.0
"""For joining the cells of a complete map, or for finding a stopped one some harmful removal."""


def run(
    problem: Problem, settings: Settings, earlier: Solution | None, stop: Stop, observer: Observer
) -> Solution:
    """`earlier` is a solution of the same problem to go on from."""
    try:
        return _run(problem, settings, earlier, stop, observer)
    except InternalError as error:
        if callable(settings.oracle):
            raise OracleError(f"the oracle does not keep its factor {settings.beta}: {error}") from None
        raise


def _run(
    problem: Problem, settings: Settings, earlier: Solution | None, stop: Stop, observer: Observer
) -> Solution:
    settings.check_oracle(problem)
    accuracy = settings.accuracy(problem, earlier)
    with kind_of(problem.matroid).compiling(observer.note), stop.on_interrupt():
        prepared = PreparedProblem(problem)
        whole = Interdiction(prepared.ground, prepared.rules)
        if settings.method == "arrangement":
            arrangement.check_size(whole)
        interdiction = prepared.under(prepared.rules)
        if earlier is not None and not _is_credible(earlier, prepared, interdiction):
            observer.note("the bounds of the result to resume may be wrong, so only its removals are kept")
            tiles = [replace(tile, ratio=ZERO) for tile in earlier.tiles]
            earlier = replace(earlier, guarantee=ZERO, tiles=tiles, bound=None)
        if (ended := _cut(prepared, interdiction, accuracy, earlier, stop)) is not None:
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
        refinement = Refinement(cells)
        assembler = Assembler(prepared, interdiction, accuracy, settings.oracle_name)
        with stop.meanwhile(Watch(observer, refinement, assembler).look):
            is_safe = _refine(refinement, method, settings, stop, observer)
        if is_safe:
            refinement.take_first_steps(method)
        cells = refinement.finished + _with_strategies(refinement.unfinished(), prepared, interdiction)
        with heeding(stop.not_before(_FINISH_SECONDS)):
            solution = assembler.solution(cells, refinement.forks)
        if not settings.pieces:
            return solution
        try:
            with heeding(stop):
                return replace(solution, pieces=value_pieces(interdiction, solution, stop))
        except Stopped:
            observer.note("stopped before the linear pieces were found")
            return replace(solution, status="partial")


def _refine(
    refinement: Refinement, method: Method, settings: Settings, stop: Stop, observer: Observer
) -> bool:
    """What is done stays when the machine gives out. False if one more step might end this process."""
    fail = observer.fail or observer.note
    try:
        with contextlib.closing(_executor(method, settings, stop, observer.note)) as executor:
            refinement.run(executor, stop)
    except WorkerLost as error:
        fail(f"stopped early because the workers were lost: {error}")
        return not isinstance(error, WorkersCrash)
    except MemoryError:
        fail("stopped early for lack of memory")
        return False
    return True


def _with_strategies(cells: list[Cell], prepared: PreparedProblem, interdiction: Interdiction) -> list[Cell]:
    """No loss does less harm than none, so what is proven for an empty strategy holds for any."""
    if all(cell.strategy for cell in cells):
        return cells
    strategy = interdiction.adopt(_single_loss(prepared, interdiction))
    return [cell if cell.strategy else replace(cell, strategy=strategy) for cell in cells]


def _single_loss(prepared: PreparedProblem, interdiction: Interdiction) -> Removal:
    """The worst that shows up quickly at the centre, for a run that was stopped before it found any."""
    problem, centre = prepared.problem, prepared.problem.space.polytope.centre()
    worst, most, patience = Removal(), ZERO, Stop(_FINISH_SECONDS)
    for element in Follower(problem, centre).respond().basis:
        if problem.protected[element] or problem.costs[element] > problem.budget:
            continue
        damage = prepared.damage([element], centre)
        if damage is not None and damage > most and interdiction.is_legal([element]):
            worst, most, patience = (element,), damage, patience if worst else patience.within(0.1)
        if patience.due():
            break
    return worst


def _cut(
    prepared: PreparedProblem,
    interdiction: Interdiction,
    accuracy: Accuracy,
    earlier: Solution | None,
    stop: Stop,
) -> Solution | None:
    """The answer if there is a cut, or no time to rule one out."""

    def everywhere(status: Status, strategy: Removal, ratio: mpq) -> Solution:
        tiles = [Tile(interdiction.polytope, 0, ratio)]
        return Solution(prepared.problem, status, accuracy.measure, accuracy.eps, ratio, [strategy], tiles)

    try:
        cut = interdiction.cheapest_cut(stop.not_before(_CUT_SECONDS))
    except Stopped:
        if earlier is None:
            return everywhere("partial", _single_loss(prepared, interdiction), ZERO)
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


def _executor(method: Method, settings: Settings, stop: Stop, note: Callable[[str], None]) -> Executor:
    if isinstance(method, AtPoint):
        if settings.jobs > 1 or settings.scheduler is not None:
            note("a single point is one cell, so it is solved here without workers")
        return Inline(method, stop)
    if settings.scheduler is not None and stop.remaining() > 0:
        from .executors.cluster import Cluster

        return Cluster(method, stop, settings.scheduler, note)
    if settings.jobs > 1:
        from .executors.processes import Processes

        return Processes(method, stop, settings.jobs, note)
    return Inline(method, stop)


def _is_credible(earlier: Solution, prepared: PreparedProblem, interdiction: Interdiction) -> bool:
    """A result is not if its own removal beats its bound.

    Nor is one that names no oracle and may stem from the 1/4-approximation on a network with settled
    elements, since the release that wrote such files left their weight out of the bound.
    """
    if earlier.status == "cut":
        return True
    if earlier.bound is not None:
        point = interdiction.polytope.centre()
        damage = prepared.damage(earlier.strategies[0], point)
        if damage is None or prepared.baseline(point) + damage > earlier.bound:
            return False
    may_be_approximate = earlier.measure == "total" and prepared.kind.approximation is not None
    return earlier.oracle is not None or not (may_be_approximate and any(interdiction.ground.settled.weight))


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
