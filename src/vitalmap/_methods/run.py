"""One solve from start to end: reduce, look for a cut, refine, assemble."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from .._errors import InputError
from .._model.exact import ONE, ZERO
from .._model.matroids import Graphic
from .._model.problem import Problem
from .._model.solution import Removal, Solution, Status, Tile
from .._oracles.game import Game
from .._oracles.lineup import Oracle
from .._stop import Stop, Stopped
from . import arrangement, executors
from .adaptive import Adaptive
from .assembly import Assembler, value_pieces
from .cell import Cell, Method, Target
from .point import AtPoint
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
    target = settings.target(problem, earlier)
    with compiling(problem, observer.note), stop.on_interrupt():
        whole = Game.of(problem)
        if settings.method == "arrangement":
            arrangement.check_size(whole)
        game = whole.trimmed()
        if (ended := _cut(problem, game, target, earlier, stop)) is not None:
            return ended
        if settings.method == "arrangement" or callable(settings.oracle):
            game = whole
        oracle = settings.build_oracle(problem, target)
        cells = [Cell(game.polytope, (0,))] if earlier is None else _reopened(earlier, game, oracle, target)
        refinement, assembler = Refinement(cells), Assembler(problem, game, target)
        watch = Watch(observer, refinement, assembler)
        watched = Stop(stop.remaining(), lambda: stop.due() or watch.look())
        with contextlib.closing(
            _executor(game, oracle, target, settings, watched, observer.note)
        ) as executor:
            try:
                refinement.run(executor, watched)
            except executors.WorkerLost as error:
                observer.note(f"stopped early because the workers were lost ({error})")
        solution = assembler.solution(refinement.finished + refinement.unfinished(), refinement.forks)
        if not settings.pieces:
            return solution
        try:
            return replace(solution, pieces=value_pieces(game, solution, stop))
        except Stopped:
            observer.note("stopped before the linear pieces were found")
            return replace(solution, status="partial")


def _cut(
    problem: Problem, game: Game, target: Target, earlier: Solution | None, stop: Stop
) -> Solution | None:
    """The answer if there is a cut, or no time to rule one out."""

    def everywhere(status: Status, strategy: Removal, ratio: mpq) -> Solution:
        tiles = [Tile(game.polytope, 0, ratio)]
        return Solution(problem, status, target.measure, target.eps, ratio, [strategy], tiles)

    grace = Stop(_CUT_SECONDS)
    try:
        cut = game.cheapest_cut(Stop(poll=lambda: grace.due() and stop.due()))
    except Stopped:
        if earlier is None:
            return everywhere("partial", (), ZERO)
        return earlier if earlier.status == "cut" else replace(earlier, status="partial")
    return None if cut is None else everywhere("cut", cut, ONE)


def _executor(
    game: Game, oracle: Oracle, target: Target, settings: Settings, stop: Stop, note: Callable[[str], None]
) -> executors.Executor:
    if not game.polytope.dimension:
        if settings.jobs > 1 or settings.scheduler is not None:
            note("a single point is one cell, so it is solved here without workers")
        return executors.Inline(AtPoint(game, oracle, target), stop)
    kind = Adaptive if settings.method == "adaptive" else arrangement.Arrangement
    method: Method = kind(game, oracle, target)
    if settings.scheduler is not None:
        return executors.Cluster(method, stop, settings.scheduler)
    if settings.jobs > 1:
        return executors.Processes(method, stop, settings.jobs)
    return executors.Inline(method, stop)


def compiling(problem: Problem, note: Callable[[str], None]) -> contextlib.AbstractContextManager[None]:
    """Within this, `note` hears of it if kernels have to be compiled."""
    if not isinstance(problem.matroid, Graphic):
        return contextlib.nullcontext()
    from .._jit import announcing

    return announcing(note)


def _reopened(earlier: Solution, game: Game, oracle: Oracle, target: Target) -> list[Cell]:
    """The regions of an earlier run as cells; those that meet the target are done."""
    if sum(tile.cell.volume() for tile in earlier.tiles) != game.polytope.volume():
        raise InputError("the regions of the result to resume do not cover the polytope")
    # A ratio for the damage holds for the total too, but not the other way round.
    trusted = earlier.measure == "damage" or target.measure == "total"
    strategies = [game.adopt(removal) if game.is_legal(removal) else None for removal in earlier.strategies]
    cells = []
    for i, tile in enumerate(earlier.tiles):
        strategy = strategies[tile.strategy]
        ratio = tile.ratio if trusted and strategy is not None else ZERO
        done = ratio >= target.ratio * oracle.beta
        cells.append(Cell(tile.cell, (i,), strategy or (), ratio, done, bound=earlier.bound))
    return cells
