"""Cooperative stopping: loops look at a `Stop` between short steps."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Stopped(Exception):
    """Raised to leave work that has no partial answer to give."""


class Stop:
    """Due after a number of seconds, on Ctrl-C, or once `poll` says so."""

    def __init__(self, seconds: float = math.inf, poll: Callable[[], bool] | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._poll = poll
        self._chores: list[Callable[[], None]] = []
        self.interrupted = False

    @contextmanager
    def meanwhile(self, chore: Callable[[], None]) -> Iterator[None]:
        """Within this, `chore` runs at every look at the stop, so also inside one long search."""
        self._chores.append(chore)
        try:
            yield
        finally:
            self._chores.remove(chore)

    @contextmanager
    def on_interrupt(self) -> Iterator[None]:
        """Within this, the first Ctrl-C makes the stop due; a second one acts as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if (
            threading.current_thread() is not threading.main_thread()
            or usual is not signal.default_int_handler
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted, self._deadline = True, -math.inf
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def due(self) -> bool:
        for chore in self._chores:
            chore()
        return self.remaining() <= 0 or (self._poll is not None and self._poll())

    def check(self) -> None:
        if self.due():
            raise Stopped
