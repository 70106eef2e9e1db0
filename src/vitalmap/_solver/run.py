"""One solve from start to end: look for a cut, refine the cells, and assemble the map."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from gmpy2 import mpq

from .._damage.known import prepare
from .._damage.mapper import Mapper
from .._damage.prepared import PreparedProblem
from .._errors import InputError, InternalError, OracleError
from .._methods.cell import Cell, Method
from .._methods.settings import Settings
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.solution import Removal, Solution, Status, Tile
from .._stop import Stop, Stopped, heeding
from .assembly import Assembler, value_pieces
from .executors import executor_for, jobs_for
from .executors.tasks import WorkerLost, WorkersCrash, failure_text
from .refinement import Refinement
from .watch import Observer, Watch

_CUT_SECONDS = 0.5
"""The search for a cut goes on this long even if the time is up, since nothing is known without it."""
_JOIN_SECONDS = 1.0
"""So does the joining of the cells of a complete map."""


def run(
    problem: Problem, settings: Settings, earlier: Solution | None, stop: Stop, observer: Observer
) -> Solution:
    """`earlier` is a solution of the same problem to go on from."""
    prepared = prepare(problem)
    try:
        with stop.on_interrupt():
            return _run(prepared, settings, earlier, stop, observer)
    except InternalError as error:
        if callable(settings.oracle):
            raise OracleError(f"the oracle does not keep its factor {settings.beta}: {error}") from None
        raise


def _run(
    prepared: PreparedProblem, settings: Settings, earlier: Solution | None, stop: Stop, observer: Observer
) -> Solution:
    accuracy, whole = settings.accuracy(earlier), prepared.problem.space.polytope
    mapper = prepared.mapper(settings, accuracy)
    if earlier is not None and not _is_credible(earlier, prepared, mapper):
        observer.note("the bounds of the result to resume may be wrong, so only its removals are kept")
        tiles = [replace(tile, ratio=ZERO) for tile in earlier.tiles]
        earlier = replace(earlier, guarantee=ZERO, tiles=tiles, bound=None)
    if (ended := _cut(prepared, mapper, accuracy, earlier, stop)) is not None:
        return ended
    refinement = Refinement(
        [Cell(whole, (0,))] if earlier is None else _reopened(earlier, whole, mapper, accuracy)
    )
    assembler = Assembler(prepared.problem, mapper, accuracy, settings.oracle_name)
    with stop.meanwhile(Watch(observer, refinement, assembler).look):
        is_safe = _refine(refinement, mapper.method, prepared.problem, settings, stop, observer)
    if is_safe:
        refinement.take_first_steps(mapper.method)
    cells = refinement.finished + _with_strategies(refinement.unfinished(), mapper)
    with heeding(stop.not_before(_JOIN_SECONDS)):
        solution = assembler.solution(cells, refinement.forks)
    if not settings.pieces:
        return solution
    try:
        with heeding(stop):
            return replace(solution, pieces=value_pieces(mapper, solution, stop))
    except Stopped:
        observer.note("stopped before the linear pieces were found")
        return replace(solution, status="partial")


def _refine(
    refinement: Refinement,
    method: Method,
    problem: Problem,
    settings: Settings,
    stop: Stop,
    observer: Observer,
) -> bool:
    """What is done stays when the machine gives out. False says that one more step might crash it."""
    fail = observer.fail or observer.note
    jobs, scheduler = jobs_for(problem, settings.jobs), settings.scheduler
    if jobs is None and callable(settings.oracle):
        jobs = 1
    if not problem.space.polytope.dimension and (jobs not in (None, 1) or scheduler is not None):
        observer.note("a single point is one cell, so it is solved here without workers")
        jobs, scheduler = 1, None
    try:
        with contextlib.closing(executor_for(method, jobs, scheduler, stop, observer.note)) as executor:
            refinement.run(executor, stop)
    except (WorkerLost, MemoryError) as error:
        fail(failure_text(error))
        return not isinstance(error, WorkersCrash | MemoryError)
    return True


def _with_strategies(cells: list[Cell], mapper: Mapper) -> list[Cell]:
    """A quick loss does no negative damage, so what is proven for an empty strategy holds for it too."""
    if all(cell.strategy for cell in cells):
        return cells
    strategy = mapper.adopt(mapper.quick_loss()) or ()
    return [cell if cell.strategy else replace(cell, strategy=strategy) for cell in cells]


def _cut(
    prepared: PreparedProblem, mapper: Mapper, accuracy: Accuracy, earlier: Solution | None, stop: Stop
) -> Solution | None:
    """The answer if there is a cut, or no time to rule one out."""

    def everywhere(status: Status, strategy: Removal, ratio: mpq) -> Solution:
        tiles = [Tile(prepared.problem.space.polytope, 0, ratio)]
        return Solution(prepared.problem, status, accuracy.measure, accuracy.eps, ratio, [strategy], tiles)

    try:
        cut = prepared.cheapest_cut(prepared.rules, stop.not_before(_CUT_SECONDS))
    except Stopped:
        if earlier is None:
            return everywhere("partial", mapper.quick_loss(), ZERO)
        return earlier if earlier.status == "cut" else replace(earlier, status="partial")
    return None if cut is None else everywhere("cut", cut, ONE)


def _is_credible(earlier: Solution, prepared: PreparedProblem, mapper: Mapper) -> bool:
    """A result is not credible if its own removal beats its bound."""
    if earlier.bound is not None:
        point = prepared.problem.space.polytope.centre()
        damage = prepared.damage(earlier.strategies[0], point)
        if damage is None or prepared.baseline(point) + damage > earlier.bound:
            return False
    return earlier.status == "cut" or mapper.trusts(earlier)


def _reopened(earlier: Solution, whole: Polytope, mapper: Mapper, accuracy: Accuracy) -> list[Cell]:
    """The regions of an earlier run as cells. Those that meet the accuracy are done."""
    if sum(tile.cell.volume() for tile in earlier.tiles) != whole.volume():
        raise InputError("the regions of the result to resume do not cover the polytope")
    trusted, strategies = accuracy.follows_from(earlier.accuracy), list(map(mapper.adopt, earlier.strategies))
    cells = []
    for i, tile in enumerate(earlier.tiles):
        strategy = strategies[tile.strategy]
        ratio = tile.ratio if trusted and strategy is not None else ZERO
        done = ratio >= accuracy.ratio * mapper.beta
        cells.append(Cell(tile.cell, (i,), strategy or (), ratio, done, bound=earlier.bound))
    return cells
