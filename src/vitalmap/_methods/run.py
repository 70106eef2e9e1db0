"""One solve from start to end: reduce, look for a cut, refine, assemble."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from gmpy2 import mpq

from .._errors import InputError
from .._model.exact import ONE, ZERO
from .._model.matroids import Graphic
from .._model.problem import Problem
from .._model.solution import Solution, Tile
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

_PROGRESS_SECONDS = 0.1
_CHECKPOINT_SECONDS = 5.0
_CHECKPOINT_SPACING = 20
"""Checkpoints are at least this many times as far apart as one takes."""


@dataclass(frozen=True)
class Observer:
    note: Callable[[str], None]
    progress: Callable[[float, int, mpq], None] | None = None
    """Told the share of the polytope that is done, the number of its cells, and the worst open ratio."""
    checkpoint: Callable[[Solution], None] | None = None


class Run:
    """The clock starts when the run is made, so make it before reading the problem."""

    def __init__(self, settings: Settings, observer: Observer) -> None:
        self.settings, self.observer = settings, observer
        self.stop = Stop(settings.seconds, self._tick)
        self._state: tuple[Refinement, Assembler] | None = None
        self._next_progress, self._next_checkpoint = Stop(0), Stop(_CHECKPOINT_SECONDS)

    def solve(self, problem: Problem, earlier: Solution | None = None) -> Solution:
        settings = self.settings
        settings.check_oracle(problem)
        target = settings.target(problem, earlier)
        with compiling(problem, self.observer.note), self.stop.on_interrupt():
            whole = Game.of(problem)
            if settings.method == "arrangement":
                arrangement.check_size(whole)
            game = whole.trimmed()
            if (cut := self._cut(problem, game, target)) is not None:
                return cut
            if settings.method == "arrangement" or callable(settings.oracle):
                game = whole
            oracle = settings.build_oracle(problem, target)
            solution = self._refine(problem, game, oracle, target, earlier)
            if settings.pieces:
                try:
                    self.stop.check()
                    return replace(solution, pieces=value_pieces(game, solution, self.stop))
                except Stopped:
                    self.observer.note("stopped before the linear pieces were found")
                    return replace(solution, status="partial")
            return solution

    def _cut(self, problem: Problem, game: Game, target: Target) -> Solution | None:
        try:
            cut = game.cheapest_cut(self.stop)
        except Stopped:
            # Nothing is known, not even that the value is finite.
            return Solution(
                problem, "partial", target.measure, target.eps, ZERO, [()], [Tile(game.polytope, 0, ZERO)]
            )
        if cut is None:
            return None
        return Solution(problem, "cut", target.measure, target.eps, ONE, [cut], [Tile(game.polytope, 0, ONE)])

    def _refine(
        self, problem: Problem, game: Game, oracle: Oracle, target: Target, earlier: Solution | None
    ) -> Solution:
        cells = [Cell(game.polytope, (0,))] if earlier is None else _reopened(earlier, game, oracle, target)
        refinement, assembler = self._state = Refinement(cells), Assembler(problem, game, target)
        with contextlib.closing(self._executor(game, oracle, target)) as executor:
            try:
                refinement.run(executor, self.stop)
            except executors.WorkerLost as error:
                self.observer.note(f"stopped early because the workers were lost ({error})")
        self._state = None
        return assembler.solution(refinement.finished + refinement.unfinished(), refinement.forks)

    def _executor(self, game: Game, oracle: Oracle, target: Target) -> executors.Executor:
        settings = self.settings
        if not game.polytope.dimension:
            if settings.jobs > 1 or settings.scheduler is not None:
                self.observer.note("a single point is one cell, so it is solved here without workers")
            return executors.Inline(AtPoint(game, oracle, target), self.stop)
        method: Method = (Adaptive if settings.method == "adaptive" else arrangement.Arrangement)(
            game, oracle, target
        )
        if settings.scheduler is not None:
            return executors.Cluster(method, self.stop, settings.scheduler)
        if settings.jobs > 1:
            return executors.Processes(method, self.stop, settings.jobs)
        return executors.Inline(method, self.stop)

    def _tick(self) -> bool:
        """Runs whenever any loop looks at the clock, so a single hard search reports and saves too."""
        if self._state is not None and self._next_progress.due():
            (refinement, assembler), observer = self._state, self.observer
            self._next_progress = Stop(_PROGRESS_SECONDS)
            if observer.progress is not None:
                observer.progress(
                    refinement.finished_volume, len(refinement.finished), refinement.worst_ratio()
                )
            if (
                observer.checkpoint is not None
                and self._next_checkpoint.due()
                and (rest := refinement.unfinished())
            ):
                start = time.monotonic()
                observer.checkpoint(assembler.solution(refinement.finished + rest, refinement.forks))
                self._next_checkpoint = Stop(
                    max(_CHECKPOINT_SECONDS, _CHECKPOINT_SPACING * (time.monotonic() - start))
                )
        return False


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
