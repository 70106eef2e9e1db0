"""Refining cells on a Dask cluster."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ..._errors import InputError, OracleError
from ..._jit import allowance
from ..._methods.cell import Cell, Method
from ..._stop import Stop
from .tasks import SLICE_SECONDS, Executor, Harvest, WorkerLost, pickled, refine

Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10
"""A longer wait would suit a slower network, and delay the message about a mistyped address."""
_ROLL_CALL_SECONDS = 2.0
"""The scheduler is asked so often which workers it has. More often would find new ones sooner, and load it.
"""
_GRACE_SECONDS = 2.0
"""How long a stopped run waits for the scheduler."""
_SLOW_SECONDS = 10.0
"""The user is told once the scheduler has been silent for so long. Sooner would be a false alarm under load.
"""
_SILENT_SECONDS = 600.0
"""A scheduler that leaves a call unanswered for so long is lost."""
_ADVICE = "install the same vitalmap on every machine"


class Cluster(Executor):
    """Dask runs a lost worker's tasks again. Tasks go on only while the run's event is set."""

    def __init__(self, method: Method, stop: Stop, scheduler: Any, note: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install vitalmap with its dask extra") from None
        dask: Any = distributed
        super().__init__(method, stop)
        self._note, self._owned = note, not isinstance(scheduler, dask.Client)
        self._is_silent, self._is_waiting = False, False
        self._pending: dict[int, Any] = {}
        self._finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._workers: dict[str, int] = {}
        parcel = pickled(method)
        self._client = self._connect(dask, scheduler)
        self._running = dask.Event(f"vitalmap-{os.urandom(8).hex()}", self._client)
        self._remote_method: Any = None
        try:
            if (misfit := self._call_roll()) is not None:
                raise InputError(misfit)
            self._ask(self._running.set)
            # A task, unlike scattered data, is computed again if the worker that holds it dies.
            self._remote_method = self._ask(lambda: self._client.submit(pickle.loads, parcel, pure=False))
        except BaseException:
            self.close()
            raise

    @property
    def takes_steps(self) -> bool:
        return False

    @property
    def has_workers(self) -> bool:
        return True

    @property
    def slots(self) -> int:
        if self._roll.due() and (misfit := self._call_roll()) is not None:
            raise WorkerLost(misfit)
        return 2 * max(1, sum(self._workers.values()))

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        task = cells, self._stop.remaining(), self._running.name, _own_build(), allowance.left()
        future = self._ask(
            lambda: self._client.submit(_refine_remote, self._remote_method, *task, pure=False)
        )
        self._pending[ticket] = future
        future.add_done_callback(lambda _: self._finished.put(ticket))

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        try:
            ticket = self._finished.get(timeout=timeout)
        except queue.Empty:
            return None
        future = self._pending.pop(ticket)
        try:
            return ticket, self._ask(future.result)
        except WorkerLost as error:
            if not self._is_silent and (misfit := self._call_roll()) is not None:
                raise WorkerLost(misfit) from error
            raise

    def close(self) -> None:
        def release() -> None:
            try:
                if (
                    self._remote_method is not None
                    and self._client.status == "running"
                    and not self._is_silent
                ):
                    self._running.clear()
                    self._client.cancel([self._remote_method, *self._pending.values()])
            finally:
                if self._owned:
                    self._client.close(timeout=_GRACE_SECONDS)

        concurrent.futures.wait([_aside(release)], 0 if self._is_silent else _GRACE_SECONDS)

    def _connect(self, dask: Any, scheduler: Any) -> Any:
        if not self._owned:
            if scheduler.asynchronous or scheduler.status != "running":
                state = "asynchronous" if scheduler.asynchronous else scheduler.status
                raise InputError(f"the Dask client is {state}; give a running, blocking one or an address")
            return scheduler

        def connect() -> Any:
            try:
                return dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None

        return self._ask(connect)

    def _call_roll(self) -> str | None:
        """Count the workers. If a new one cannot serve, say why."""
        if self._client.status != "running":
            raise WorkerLost("the connection to the Dask scheduler has ended")
        known, self._workers = self._workers, self._ask(self._client.nthreads)
        self._roll = Stop(_ROLL_CALL_SECONDS)
        if not self._workers and not self._is_waiting:
            self._note("the Dask scheduler has no workers; waiting for some, which `dask worker` starts")
        self._is_waiting = not self._workers
        if not (new := [address for address in self._workers if address not in known]):
            return None
        builds = self._ask(lambda: self._client.run(_build_reader(), workers=new, on_error="ignore"))
        for address, build in builds.items():
            if build != _own_build():
                found = "no vitalmap" if build is None else f"vitalmap {build}, not {_own_build()}"
                return f"the Dask worker at {address} has {found}; {_ADVICE}"
        return None

    def _ask(self, call: Callable[[], Answer]) -> Answer:
        """Any call of Dask's can wait for ever on a frozen scheduler."""
        answer, slow = _aside(call), Stop(_SLOW_SECONDS)
        patience = self._stop.not_before(_GRACE_SECONDS).within(_SILENT_SECONDS)
        while not concurrent.futures.wait([answer], 0.05).done:
            if patience.due():
                self._is_silent = True
                raise WorkerLost("the Dask scheduler does not answer")
            if slow.due():
                slow = Stop()
                self._note("waiting for an answer from the Dask scheduler")
        error = answer.exception()
        if error is None or isinstance(error, InputError | OracleError):
            return answer.result()
        raise WorkerLost(f"{type(error).__name__}: {' '.join(str(error).split())}") from error


def _aside(call: Callable[[], Answer]) -> concurrent.futures.Future[Answer]:
    """In a thread that may be left behind."""
    answer: concurrent.futures.Future[Answer] = concurrent.futures.Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return answer


def _build_reader() -> Callable[[], str | None]:
    """A nested function travels as code, so it also runs where vitalmap is missing."""

    def read() -> str | None:
        import zlib
        from importlib import metadata, util
        from pathlib import Path

        if (package := util.find_spec("vitalmap")) is None or package.origin is None:
            return None
        version = "?"
        with contextlib.suppress(metadata.PackageNotFoundError):
            version = metadata.version("vitalmap")
        sources = sorted(path.read_text("utf-8") for path in Path(package.origin).parent.rglob("*.py"))
        return f"{version} (build {zlib.crc32(''.join(sources).encode()):08x})"

    return read


@functools.cache
def _own_build() -> str | None:
    return _build_reader()()


def _refine_remote(
    method: Method, cells: list[Cell], seconds: float, name: str, build: str, plain_seconds: float
) -> Harvest:
    from distributed import Event

    if build != _own_build():  # A worker can join between two roll calls.
        raise RuntimeError(f"a worker has vitalmap {_own_build()}, not {build}; {_ADVICE}")
    allowance.grant(plain_seconds)
    next_look = time.monotonic() + 2 * SLICE_SECONDS

    def called_off() -> bool:
        nonlocal next_look
        if time.monotonic() < next_look:
            return False
        if Event(name).is_set():  # type: ignore[no-untyped-call]
            next_look = time.monotonic() + SLICE_SECONDS
            return False
        return True

    return refine(method, cells, Stop(SLICE_SECONDS), Stop(seconds, called_off))
