"""Waiting for machine code, which other processes compile side by side while time limits stand still."""

from __future__ import annotations

import atexit
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import _host
from .._stop import abandon_if_interrupted, clock_stopped
from . import cache, families, machine, sharing
from .kernels import Kernel

_MOST_HELPERS = 6
"""At most so many processes compile at once. More take more memory, and fewer make the wait longer."""
_POLL_SECONDS = 0.02
"""The pause between two looks at the helpers. A longer one leaves them idle, and a shorter one slows them."""
_TRIES = 2
"""If so many helpers end without a kernel's code, this process compiles it, and so shows any error.

More tries delay that error. With fewer, a helper that just ended for being idle would count as a failure.
"""
_START = "from vitalmap._jit.helper import serve; serve({folders!r})"


class _Helper:
    def __init__(self) -> None:
        program = _START.format(folders=list(map(str, cache.folders())))
        self.kernel: Kernel | None = None
        self.process = subprocess.Popen(
            _host.python_command(program),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )

    def take(self, kernel: Kernel) -> None:
        assert self.process.stdin is not None
        self.kernel = kernel
        with suppress(OSError):  # It has just ended, which the next look shows.
            self.process.stdin.write(f"{kernel.name}\n".encode())

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError):
            self.process.communicate()


class _HelperPool:
    """Helpers get work only while this process waits, so that they take no processor from a search."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._owner = os.getpid()
        self._helpers: list[_Helper] = []
        self._tries = Counter[Kernel]()
        self._done = set[Kernel]()
        self._seconds = 0.0
        atexit.register(self.close)

    def fill(self, needed: Sequence[Kernel], likely: Sequence[Kernel] = ()) -> None:
        """Wait until the `needed` kernels are cached or given up. Idle helpers take the `likely` ones."""
        waiting = missing(dict.fromkeys([*needed, *likely]))
        start = time.monotonic()
        most = min(_host.processors(), _MOST_HELPERS)
        try:
            with _progress_line() as show:
                while waiting := self._unfinished(waiting):
                    if not set(waiting).intersection(needed):
                        break
                    abandon_if_interrupted()
                    self._hand_out(waiting, most)
                    seconds = self._seconds + time.monotonic() - start
                    show(f"{seconds:.0f} s, {len(self._done)} of {len(self._done) + len(waiting)} parts")
                    time.sleep(_POLL_SECONDS)
        except OSError:  # No process can be started here.
            self.close()
        self._seconds += time.monotonic() - start

    def _unfinished(self, kernels: list[Kernel]) -> list[Kernel]:
        for helper in list(self._helpers):
            has_ended = helper.process.poll() is not None
            if helper.kernel is not None and not missing([helper.kernel]):
                self._done.add(helper.kernel)
                kernels = [kernel for kernel in kernels if kernel is not helper.kernel]
                helper.kernel = None
            if has_ended:
                if helper.kernel is not None:
                    self._tries[helper.kernel] += 1
                self._helpers.remove(helper)
                helper.close()
        return [kernel for kernel in kernels if self._tries[kernel] < _TRIES]

    def _hand_out(self, kernels: list[Kernel], most: int) -> None:
        """A kernel waits if a helper is at work on one of its callees, which would be compiled twice."""
        while len(busy := [helper.kernel for helper in self._helpers if helper.kernel]) < most:
            under_way = set(missing({part for kernel in busy for part in kernel.parts}))
            free = [kernel for kernel in kernels if kernel not in busy and under_way.isdisjoint(kernel.parts)]
            if not free:
                return
            if len(busy) == len(self._helpers):
                self._helpers.append(_Helper())
            next(helper for helper in self._helpers if helper.kernel is None).take(free[0])

    def close(self) -> None:
        while self._helpers and self._owner == os.getpid():
            self._helpers.pop().close()


_pool = _HelperPool()
_notes = set[str]()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: globals().update(_pool=_HelperPool()))


def provide(kernel: Kernel) -> None:
    """Load the kernel's machine code, after compiling it if need be."""
    with _pool.lock:
        if kernel.compiled is None and not machine.load(kernel):
            with clock_stopped():
                if sharing.ask_parent is None:
                    _compile([kernel], families.relatives(kernel))
                else:
                    sharing.ask_parent(kernel)
                machine.build(kernel)
        sharing.provided.append(kernel.name)


def store(kernels: Sequence[Kernel]) -> None:
    """See to it that the cache holds these kernels, if it can hold any."""
    with _pool.lock:
        if needed := missing(kernels):
            with clock_stopped():
                _compile(needed, [])
                _pool.close()
                for kernel in missing(needed):
                    machine.build(kernel)


def missing(kernels: Iterable[Kernel]) -> list[Kernel]:
    """Return the kernels that the cache lacks."""
    if not machine.is_storable():
        return [kernel for kernel in kernels if kernel.compiled is None]
    return [kernel for kernel in kernels if not cache.has(machine.file_name(kernel))]


def unwritable() -> str:
    return f"the compiled solver cannot be kept in {cache.folders()[0]}; {cache.VARIABLE} names another place"


def _compile(needed: Sequence[Kernel], likely: Sequence[Kernel]) -> None:
    _note("compiling the solver, which takes some seconds; later runs use the cache")
    if machine.is_storable() and _has_folder() and _host.has_interpreter():
        _pool.fill(needed, likely)
    abandon_if_interrupted()


def _has_folder() -> bool:
    if cache.writable_folder() is not None:
        return True
    _note(unwritable())
    if not cache.spare:
        with suppress(OSError):
            cache.spare.append(Path(tempfile.mkdtemp(prefix="vitalmap-")))
            atexit.register(shutil.rmtree, cache.spare[0], ignore_errors=True)
    return cache.writable_folder() is not None


def _note(message: str) -> None:
    if message not in _notes:
        _notes.add(message)
        logging.getLogger("vitalmap").warning("%s", message)


@contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """Keep a line on standard error, if that is a terminal. It replaces any progress bar for the time."""
    is_shown = sys.stderr is not None and sys.stderr.isatty()
    last = ""

    def show(text: str) -> None:
        nonlocal last
        if is_shown and text != last:
            line = f"compiling: {text}" if text else ""
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
        last = text

    try:
        yield show
    finally:
        show("")
