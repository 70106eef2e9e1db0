"""One local worker, as its parent sees it. It needs a pipe, and no thread, semaphore or `__main__` guard."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from multiprocessing import connection
from typing import Any, NamedTuple

from ... import _host
from ..._jit import allowance, cache, sharing
from ..._methods.cell import Cell, Method
from ..._stop import Stop, Stopped
from . import serving
from .serving import HALT, PAUSE, Message
from .tasks import Harvest


class WorkerDied(Exception):
    """Its pipe has ended."""


class Assignment(NamedTuple):
    ticket: int
    cells: list[Cell]


class WorkerProcess:
    """A fork has the method and the machine code at once. A new interpreter gets the `parcel`."""

    def __init__(self, method: Method, parcel: Callable[[], bytes], others: Sequence[WorkerProcess]) -> None:
        self.task: Assignment | None = None
        self.is_ready = _host.can_fork()
        self._parcel = b"" if self.is_ready else parcel()
        self.has_delivered = False
        self._is_recalled = False
        self._interpreter: subprocess.Popen[bytes] | None = None
        self.pipe, far_end = connection.Pipe()
        try:
            with far_end, _interrupts_held():
                if self.is_ready:
                    self._pid = _forked(far_end, method, [self.pipe, *(other.pipe for other in others)])
                else:
                    self._interpreter = _spawned(far_end.fileno())
        except OSError:
            self.pipe.close()
            raise

    @property
    def is_idle(self) -> bool:
        return self.is_ready and self.task is None

    def give(self, ticket: int, cells: list[Cell]) -> None:
        self.task, self._is_recalled = Assignment(ticket, cells), False
        self._send(pickle.dumps((cells, allowance.left() > 0), pickle.HIGHEST_PROTOCOL))

    def recall(self, at_once: bool) -> None:
        if self.task is not None and (at_once or not self._is_recalled):
            self._is_recalled = True
            self._send(HALT if at_once else PAUSE)

    def hear(self, stop: Stop) -> tuple[int, Harvest] | None:
        """Act on the worker's next message. Raises what its task raised, or `WorkerDied`."""
        try:
            message, content = pickle.loads(self.pipe.recv_bytes())
        except (EOFError, OSError):
            raise WorkerDied from None
        if message is Message.HARVEST:
            assert self.task is not None
            ticket, self.task = self.task.ticket, None
            self.has_delivered = True
            return ticket, content
        if message is Message.ERROR:
            raise content
        if message is Message.STARTED:
            self._send(pickle.dumps((sharing.heritage(), self._parcel)))
        elif message is Message.READY:
            self.is_ready = True
        elif stop.remaining() > 0:
            from ..._jit.compiling import provide

            with contextlib.suppress(Stopped):
                provide(sharing.named(content))
                self._send(pickle.dumps(cache.folders()))
        return None

    def kill(self) -> None:
        if self._interpreter is not None:
            self._interpreter.kill()
        else:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def close(self) -> None:
        """Wait for its end."""
        self.pipe.close()
        if self._interpreter is not None:
            self._interpreter.wait()
        else:
            with contextlib.suppress(ChildProcessError):  # The caller may reap all its children itself.
                os.waitpid(self._pid, 0)

    def _send(self, data: bytes) -> None:
        with contextlib.suppress(OSError):  # It has just died, which the next look shows.
            self.pipe.send_bytes(data)


def with_news(workers: Sequence[WorkerProcess], timeout: float) -> list[WorkerProcess]:
    """Wait for some that have sent a message, or died."""
    pipes = connection.wait([worker.pipe for worker in workers], timeout)
    return [worker for worker in workers if worker.pipe in pipes]


def _forked(pipe: Any, method: Method, parent_ends: list[Any]) -> int:
    """The child closes the parent's ends, so that its own pipe ends when the parent does."""
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(AttributeError, ValueError, OSError):
            stream.flush()
    if pid := os.fork():
        return pid
    try:
        for end in parent_ends:
            end.close()
        serving.serve(pipe, method)
    finally:
        os._exit(1)


def _spawned(handle: int) -> subprocess.Popen[bytes]:
    if not _host.has_interpreter():
        raise OSError("this program has no Python interpreter to start")
    options: dict[str, Any] = {"pass_fds": [handle]}
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
            "creationflags": subprocess.CREATE_NO_WINDOW,
        }
    command = _host.python_command(f"from {serving.__name__} import serve_anew; serve_anew({handle})")
    environment = {"OPENBLAS_NUM_THREADS": "1"} | os.environ
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment, **options)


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
