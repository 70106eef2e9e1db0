"""Pools of local workers: as many as were asked for, or as many as the work proves to be worth."""

from __future__ import annotations

import functools
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

from ... import _host
from ..._methods.cell import Cell, Method
from ..._stop import Stop
from .tasks import Executor, Harvest, WorkersCrash, pickled

if TYPE_CHECKING:
    from .processes import WorkerProcess

_MOST_LOSSES = 3
"""Workers are replaced this often in a row without finishing a task."""
_FORK_SECONDS = 0.3
"""One more worker may be forked each time that this process has worked for so long.

With less, more workers come too late to help. With more, cores stay idle for longer.
"""
_SPAWN_SECONDS = 1.0
"""This takes its place where each worker has to import everything anew, which costs about as much."""
_SECONDS_PER_BYTE = 1e-9
"""That time grows by so much with each byte that this process holds, since a worker comes to copy it."""
_LOADING_SECONDS = 1.0
"""Up to so much of the first step does not count as work, since it loads modules and machine code."""


class LocalPool(Executor, ABC):
    """Each worker has one task at a time, so that no cell waits behind another's long step."""

    def __init__(self, method: Method, stop: Stop) -> None:
        super().__init__(method, stop)
        self._workers: list[WorkerProcess] = []
        self._ended: list[tuple[int, Harvest]] = []
        self._parcel = functools.cache(functools.partial(pickled, method))

    @abstractmethod
    def _lose(self, worker: WorkerProcess, error: Exception | None) -> None:
        """The worker has died, or its task has raised the error."""

    @property
    def has_workers(self) -> bool:
        return bool(self._workers or self._ended)

    @property
    def slots(self) -> int:
        return sum(worker.is_ready for worker in self._workers)

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        next(worker for worker in self._workers if worker.is_idle).give(ticket, cells)

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        from .processes import WorkerDied, with_news

        for worker in [] if self._ended else with_news(self._workers, timeout):
            if worker not in self._workers:
                continue
            try:
                if (task := worker.hear(self._stop)) is not None:
                    return task
            except Exception as error:
                self._lose(worker, None if isinstance(error, WorkerDied) else error)
        return self._ended.pop() if self._ended else None

    def recall(self, at_once: bool) -> None:
        for worker in self._workers:
            worker.recall(at_once)

    def close(self) -> None:
        self._dismiss(*self._workers)

    def _start_worker(self) -> None:
        """Raises `OSError` if no process can be made."""
        from .processes import WorkerProcess

        self._workers.append(WorkerProcess(self._method, self._parcel, self._workers))

    def _dismiss(self, *workers: WorkerProcess) -> None:
        """Their tasks end with the cells as they were. A step depends on its cell alone."""
        for worker in workers:
            worker.kill()
        for worker in workers:
            self._workers.remove(worker)
            worker.close()
            if worker.task is not None:
                self._ended.append((worker.task.ticket, Harvest(worker.task.cells)))


class FixedPool(LocalPool):
    """This process only hands out the cells, so it outlives a step that crashes."""

    def __init__(self, method: Method, stop: Stop, jobs: int, note: Callable[[str], None]) -> None:
        super().__init__(method, stop)
        self._jobs, self._note = jobs, note
        self._losses = 0

    @property
    def takes_steps(self) -> bool:
        return not self._jobs

    def recruit(self, backlog: int) -> None:
        try:
            while len(self._workers) < self._jobs:
                self._start_worker()
        except OSError as error:
            self._note(f"only {len(self._workers)} of {self._jobs} workers could be started: {error}")
            self._jobs = len(self._workers)

    def _lose(self, worker: WorkerProcess, error: Exception | None) -> None:
        """All are replaced, so that one shortage of memory that kills several counts once."""
        if any(each.has_delivered for each in self._workers):
            self._losses = 0
        self.close()
        if error is not None:
            raise error
        if self._stop.due():
            return
        self._losses += 1
        if self._losses > _MOST_LOSSES:
            raise WorkersCrash(f"they died {self._losses} times in a row, perhaps for lack of memory")
        self._note("a worker died; its cells go to a new one")


class GrowingPool(LocalPool):
    """This process takes steps itself. Whatever befalls a worker, the run goes on as it would without it."""

    def __init__(self, method: Method, stop: Stop, cores: int | None = None) -> None:
        super().__init__(method, stop)
        self._most = None if cores is None else cores - 1
        """The limit on workers. If none is given, it is looked up once a worker is wanted."""
        self._steps = 0
        self._began = time.thread_time() + _LOADING_SECONDS
        self._next_look = 0.0

    def recruit(self, backlog: int) -> None:
        self._steps += 1
        if self._steps == 2:
            self._began = min(time.thread_time(), self._began)
        if len(self._workers) == self._most or backlog < 1:
            return
        worked = time.thread_time() - self._began
        if worked < max(self._next_look, _FORK_SECONDS):
            return
        if self._most is None:
            self._most = _host.allotted_processors() - 1
        held = _host.own_memory()
        price = (_FORK_SECONDS if _host.can_fork() else _SPAWN_SECONDS) + _SECONDS_PER_BYTE * held
        unoccupied = sum(worker.task is None for worker in self._workers)
        wanted = min(self._most, len(self._workers) + backlog - unoccupied)
        # Each worker may come to need as much as this process, which may grow too.
        room = _host.free_memory()
        while (count := len(self._workers) + 1) <= wanted and count * price <= worked:
            if (count + 1) * held > room or not self._try_start():
                break
        self._next_look = worked + _FORK_SECONDS / 8

    def step_here(self, cell: Cell) -> Harvest:
        try:
            return super().step_here(cell)
        except MemoryError:
            if not self._workers:
                raise
        self.close()
        self._most = 0
        return Harvest([cell])

    def _try_start(self) -> bool:
        try:
            self._start_worker()
        except Exception:  # No process can be made, or the method cannot be pickled.
            self._most = len(self._workers)
            return False
        return True

    def _lose(self, worker: WorkerProcess, error: Exception | None) -> None:
        """It is not replaced. An error that is the cell's own comes up again, in the end in this process."""
        self._dismiss(worker)
        self._most = len(self._workers)
