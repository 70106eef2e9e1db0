"""The loop that hands out the cells with the worst proven ratio until all are done, or it is told to stop."""

from __future__ import annotations

import heapq
import itertools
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
        tickets = itertools.count()
        while (self._waiting or self._running) and not stop.due():
            slots = executor.slots
            while self._waiting and len(self._running) < slots:
                count = 1 if slots == 1 else min(_MOST_PER_TASK, len(self._waiting) // (2 * slots) + 1)
                self._running[ticket := next(tickets)] = [
                    heapq.heappop(self._waiting)[-1] for _ in range(count)
                ]
                executor.submit(ticket, self._running[ticket])
            self._collect(executor)
        grace = Stop(_GRACE_SECONDS)
        while self._running and not grace.due():
            self._collect(executor)

    def take_first_steps(self, method: Method) -> None:
        """After the run: a stopped step, here, on each initial cell that has no strategy yet."""
        cells, patience = self.unfinished(), Stop(_FIRST_STEPS_SECONDS)
        self._waiting, self._running = [], {}
        for cell in sorted(cells, key=lambda cell: cell.path):
            is_blank = len(cell.path) == 1 and not cell.strategy and not patience.due()
            self._take(refine(method, [cell], 0, Stop(0)) if is_blank else Harvest([cell]))

    def _collect(self, executor: Executor) -> None:
        if (task := executor.collect(_POLL_SECONDS)) is not None:
            ticket, harvest = task
            del self._running[ticket]
            self._take(harvest)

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
