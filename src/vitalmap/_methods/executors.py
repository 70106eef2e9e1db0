"""Where cells are refined: here, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import queue
import secrets
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from .._errors import InputError
from .._model.polytope import Polytope
from .._stop import Stop, Stopped
from .cell import Cell, Method, Path

_SLICE_SECONDS = 0.2
"""Long enough to hide the cost of sending cells, short enough to keep the worst ones in front."""


class WorkerLost(Exception):
    """The executor can no longer run tasks."""


@dataclass
class Harvest:
    """What became of some cells."""

    cells: list[Cell] = field(default_factory=list)
    forks: dict[Path, Polytope] = field(default_factory=dict)
    """The cells that were split on the way."""


def refine(method: Method, cells: list[Cell], seconds: float, stop: Stop) -> Harvest:
    """Take at least one step, and more, depth first, for about `seconds`."""
    harvest, stack, pause = Harvest(), cells[::-1], Stop(seconds)
    while stack:
        try:
            parts = method.step(stack[-1], stop)
        except Stopped:
            break
        cell = stack.pop()
        if parts[0].path != cell.path:
            harvest.forks[cell.path] = cell.polytope
        for part in parts:
            part.polytope.volume()  # Remembered, so that a stopped run has its shares at once.
            (harvest.cells if part.done else stack).append(part)
        if pause.due() or stop.due():
            break
    harvest.cells += stack
    return harvest


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many tasks should be under way at once."""
        ...

    def submit(self, ticket: int, cells: list[Cell]) -> None: ...

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        """A finished task, or None if there is none in time. Raises what the task raised."""
        ...

    def close(self) -> None:
        """Abandon the tasks under way."""


class Inline:
    """One step at a time, in the calling thread."""

    slots = 1

    def __init__(self, method: Method, stop: Stop) -> None:
        self._method, self._stop = method, stop
        self._tasks: list[tuple[int, list[Cell]]] = []

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        self._tasks.append((ticket, cells))

    def collect(self, timeout: float) -> tuple[int, Harvest]:
        ticket, cells = self._tasks.pop()
        return ticket, refine(self._method, cells, 0.0, self._stop)

    def close(self) -> None:
        self._tasks.clear()


class _Futures:
    """Collects futures of either kind through their callbacks."""

    _losses: tuple[type[BaseException], ...]

    def __init__(self) -> None:
        self._finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._futures: dict[int, Any] = {}

    def _watch(self, ticket: int, start: Callable[[], Any]) -> None:
        try:
            self._futures[ticket] = start()
        except self._losses as error:
            raise WorkerLost(type(error).__name__) from error
        self._futures[ticket].add_done_callback(lambda _: self._finished.put(ticket))

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        try:
            ticket = self._finished.get(timeout=timeout)
            return ticket, self._futures.pop(ticket).result()
        except queue.Empty:
            return None
        except self._losses as error:
            raise WorkerLost(type(error).__name__) from error


_installed: list[Method] = []
"""In a local worker, the method that it serves."""


def _install(method: Method) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _installed[:] = [method]
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    """A killed parent cannot end its workers."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _can_fork() -> bool:
    """A forked worker need not load numba again. That is safe only in a process with a single thread."""
    return (
        sys.platform == "linux" and os.path.isdir(tasks := "/proc/self/task") and len(os.listdir(tasks)) == 1
    )


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C is for the parent, which ends its workers. Those started in here never see it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _refine_installed(cells: list[Cell], seconds: float) -> Harvest:
    return refine(_installed[0], cells, _SLICE_SECONDS, Stop(seconds))


class Processes(_Futures):
    """loky's workers need no `__main__` guard in the caller's script, and take lambdas."""

    def __init__(self, method: Method, stop: Stop, jobs: int) -> None:
        import loky

        super().__init__()
        context = multiprocessing.get_context("fork") if _can_fork() else None
        self._pool = loky.ProcessPoolExecutor(jobs, context=context, initializer=_install, initargs=(method,))
        self._stop, self._losses, self.slots = stop, (loky.BrokenProcessPool,), 2 * jobs

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        with _interrupts_held():
            self._watch(ticket, lambda: self._pool.submit(_refine_installed, cells, self._stop.remaining()))

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)


def _unwrap(box: Callable[[], Method]) -> Method:
    return box()


def _refine_remote(method: Method, cells: list[Cell], seconds: float, name: str) -> Harvest:
    from distributed import Event

    next_look = time.monotonic() + 2 * _SLICE_SECONDS

    def called_off() -> bool:
        nonlocal next_look
        if time.monotonic() < next_look:
            return False
        if Event(name).is_set():  # type: ignore[no-untyped-call]
            next_look = time.monotonic() + _SLICE_SECONDS
            return False
        return True

    return refine(method, cells, _SLICE_SECONDS, Stop(seconds, called_off))


class Cluster(_Futures):
    """Dask runs a lost worker's tasks again. Tasks go on only while the run's event is set."""

    def __init__(self, method: Method, stop: Stop, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install vitalmap with its dask extra") from None
        super().__init__()
        dask: Any = distributed
        self._stop, self._owned = stop, not isinstance(scheduler, dask.Client)
        self._losses = (dask.KilledWorker, dask.CancelledError, OSError)
        try:
            self._client = (
                dask.Client(scheduler, timeout=10, set_as_default=False) if self._owned else scheduler
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        self._running = dask.Event(f"vitalmap-{secrets.token_hex(8)}", self._client)
        self._running.set()
        # A task, unlike scattered data, is computed again if the worker that holds it dies.
        self._method = self._client.submit(_unwrap, lambda: method, pure=False)
        self._threads, self._counted = 0, Stop(0)

    @property
    def slots(self) -> int:
        if self._counted.due():
            self._threads, self._counted = sum(self._client.nthreads().values()), Stop(2)
        return 2 * max(1, self._threads)

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        task = self._method, cells, self._stop.remaining(), self._running.name
        self._watch(ticket, lambda: self._client.submit(_refine_remote, *task, pure=False))

    def close(self) -> None:
        if self._client.status == "running":
            self._running.clear()
            self._client.cancel([self._method, *self._futures.values()])
        if self._owned:
            self._client.close()
