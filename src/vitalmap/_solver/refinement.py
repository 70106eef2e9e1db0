"""The loop that hands out the cells with the worst proven ratio until all are done, or it is told to stop."""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Iterable

from gmpy2 import mpq

from .._methods.cell import Cell, Method, Path
from .._model.exact import ONE, ZERO
from .._model.polytope import Polytope
from .._stop import Stop
from .executors.tasks import Executor, Harvest, refine

_MOST_PER_TASK = 64
"""A worker gets up to so many cells at once. More save messages, and leave other workers idle at the end."""
_POLL_SECONDS = 0.05
"""The loop waits so long for a worker before it looks at the stop. A longer wait would delay a stop."""
_EXCHANGE_SECONDS = 1e-3
"""During its own steps, this process serves its workers so often. Less slows the steps, and more idles them.
"""
_GRACE_SECONDS = 0.2
"""How long a stopped run waits for what is under way."""
_FIRST_STEPS_SECONDS = 2.0
"""A stopped run overruns by up to so much, so that each first cell gets some strategy."""


class Refinement:
    """Its cells tile the polytope whenever `stop` is asked, so they can be saved at any such moment."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self.finished: list[Cell] = []
        self.forks: dict[Path, Polytope] = {}
        self._finished_volume = ZERO
        self._waiting: list[tuple[float, int, Path, Cell]] = []
        self._running: dict[int, list[Cell]] = {}
        self._volume, self._counted = ZERO, 0
        self._tickets = itertools.count()
        self._next_exchange = 0.0
        self._file(cells)

    def finished_share(self) -> float:
        """Of the polytope's volume, which is not asked for until a split has measured it."""
        if not self.finished or not (self._waiting or self._running):
            return float(bool(self.finished))
        self._volume = self._volume or sum(c.polytope.volume() for c in self.finished + self.unfinished())
        self._finished_volume += sum(cell.polytope.volume() for cell in self.finished[self._counted :])
        self._counted = len(self.finished)
        return float(self._finished_volume / self._volume)

    def unfinished(self) -> list[Cell]:
        return [entry[-1] for entry in self._waiting] + [c for task in self._running.values() for c in task]

    def worst_ratio(self) -> mpq:
        """Among the unfinished cells, to within rounding."""
        front = [entry[-1] for entry in self._waiting[:1]] + [
            c for task in self._running.values() for c in task
        ]
        return min((cell.ratio for cell in front), default=ONE)

    def run(self, executor: Executor, stop: Stop) -> None:
        while (self._waiting or self._running) and not stop.due():
            executor.recruit(len(self._waiting) - 1)
            if executor.takes_steps and self._waiting:
                self._step_here(executor, stop)
            else:
                self._hand_out(executor, 0)
                self._collect(executor, _POLL_SECONDS)
        executor.recall(at_once=True)
        grace = Stop(_GRACE_SECONDS)
        while self._running and not grace.due():
            self._collect(executor, _POLL_SECONDS)

    def take_first_steps(self, method: Method) -> None:
        """After the run: a stopped step, here, on each initial cell that has no strategy yet."""
        cells, patience = self.unfinished(), Stop(_FIRST_STEPS_SECONDS)
        self._waiting, self._running = [], {}
        for cell in sorted(cells, key=lambda cell: cell.path):
            is_blank = len(cell.path) == 1 and not cell.strategy and not patience.due()
            self._take(refine(method, [cell], Stop(0), Stop(0)) if is_blank else Harvest([cell]))

    def _step_here(self, executor: Executor, stop: Stop) -> None:
        """A step may be long, so the workers are served whenever it looks at the stop."""

        def serve() -> None:
            if executor.has_workers and time.monotonic() >= self._next_exchange and stop.remaining() > 0:
                self._collect(executor, 0)
                self._hand_out(executor, 1)
                self._next_exchange = time.monotonic() + _EXCHANGE_SECONDS

        ticket, (cell,) = self._begin(1)
        serve()
        self._hand_out(executor, 1)
        with stop.meanwhile(serve):
            harvest = executor.step_here(cell)
        del self._running[ticket]
        self._take(harvest)

    def _hand_out(self, executor: Executor, own_tasks: int) -> None:
        """So many of the running tasks are this process's. If anyone is left idle, the others must share."""
        slots = executor.slots
        while self._waiting and len(self._running) - own_tasks < slots:
            share = len(self._waiting) // (2 * (slots + own_tasks)) + 1
            executor.submit(*self._begin(min(share, _MOST_PER_TASK)))
        if len(self._running) < slots + executor.takes_steps:
            executor.recall(at_once=False)

    def _begin(self, count: int) -> tuple[int, list[Cell]]:
        ticket = next(self._tickets)
        self._running[ticket] = [heapq.heappop(self._waiting)[-1] for _ in range(count)]
        return ticket, self._running[ticket]

    def _collect(self, executor: Executor, timeout: float) -> None:
        """Take all tasks that have ended, after waiting so long for the first."""
        while (task := executor.collect(timeout)) is not None:
            ticket, harvest = task
            del self._running[ticket]
            self._take(harvest)
            timeout = 0

    def _take(self, harvest: Harvest) -> None:
        self.forks.update(harvest.forks)
        self._file(harvest.cells)

    def _file(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            if cell.done:
                self.finished.append(cell)
            else:
                # Among equals go deep first, which streams the cells of an arrangement.
                heapq.heappush(self._waiting, (float(cell.ratio), -len(cell.path), cell.path, cell))
