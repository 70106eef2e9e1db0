"""Refining cells in local worker processes."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker

import loky

from ..._jit import allowance, families
from ..._methods.cell import Cell, Method
from ..._stop import ENDINGS, Stop, Stopped
from .tasks import SLICE_SECONDS, Futures, Harvest, WorkersCrash, pickled, refine

_MOST_LOSSES = 3
"""Workers are replaced this often in a row without finishing a task."""

_installed: list[Method] = []
"""In a worker, the method that it serves."""


class Processes:
    """loky's workers need no `__main__` guard in the caller's script, and take lambdas."""

    def __init__(self, method: Method, stop: Stop, jobs: int, note: Callable[[str], None]) -> None:
        self._method = method
        self._stop = stop
        self._jobs = jobs
        self._note = note
        self.slots = 2 * jobs
        self._losses = 0
        self._tasks: dict[int, list[Cell]] = {}
        if not allowance.left() and (kernels := families.in_use()):
            from ..._jit.compiling import store

            with contextlib.suppress(Stopped):  # Else each worker would compile them, and use up the time.
                store(kernels)
        self._open()

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        self._tasks[ticket] = cells
        try:
            self._send(ticket)
        except loky.BrokenProcessPool:
            self._is_broken = True

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        if (finished := self._futures.next(timeout)) is not None:
            ticket, future = finished
            try:
                harvest = future.result()
            except loky.BrokenProcessPool:
                self._is_broken = True
            else:
                del self._tasks[ticket]
                self._losses = 0
                return ticket, harvest
        if self._is_broken and not self._stop.due():
            self._replace()
        return None

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)

    def _open(self) -> None:
        context = multiprocessing.get_context("fork") if _can_fork() else None
        start = self._method if context else pickled(self._method), os.getpid(), allowance.left()
        self._pool = loky.ProcessPoolExecutor(
            self._jobs, context=context, initializer=_install, initargs=start
        )
        self._futures, self._is_broken = Futures(), False

    def _send(self, ticket: int) -> None:
        with _interrupts_held():
            future = self._pool.submit(_refine_installed, self._tasks[ticket], self._stop.remaining())
        self._futures.add(ticket, future)

    def _replace(self) -> None:
        """One dead worker breaks the pool. A step depends on its cell alone, so it can be taken again."""
        self._losses += 1
        if self._losses > _MOST_LOSSES:
            raise WorkersCrash(f"they died {self._losses} times in a row, perhaps for lack of memory")
        self._note("a worker died; its cells go to a new one")
        self.close()
        self._open()
        for ticket, cells in list(self._tasks.items()):
            self.submit(ticket, cells)


def _install(method: Method | bytes, parent: int, plain_seconds: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in ENDINGS:
        if callable(signal.getsignal(number)):  # A fork brings the parent's handlers along.
            signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
    if isinstance(method, bytes):
        allowance.grant(plain_seconds)
    _installed[:] = [pickle.loads(method) if isinstance(method, bytes) else method]


def _end_with_parent(parent: int) -> None:
    """A killed parent cannot end its workers."""
    if sys.platform == "win32":
        # There, getppid() names the parent even after its death.
        import _winapi

        with contextlib.suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(1)
    os._exit(1)


def _refine_installed(cells: list[Cell], seconds: float) -> Harvest:
    return refine(_installed[0], cells, SLICE_SECONDS, Stop(seconds))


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
    resource_tracker.ensure_running()  # Starting it lifts the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
