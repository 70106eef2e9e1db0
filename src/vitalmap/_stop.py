"""Cooperative stopping: loops look at a `Stop` between short steps."""

import math
import time
from collections.abc import Callable


class Stopped(Exception):
    """Raised to leave work that has no partial answer to give."""


class Stop:
    """Due after a number of seconds, on request, or once `signal` says so."""

    def __init__(self, seconds: float = math.inf, signal: Callable[[], bool] | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._signal = signal

    def request(self) -> None:
        self._deadline = -math.inf

    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def due(self) -> bool:
        return self.remaining() <= 0 or (self._signal is not None and self._signal())

    def check(self) -> None:
        if self.due():
            raise Stopped
