"""Processor time for the searches behind a report."""

import time
from collections.abc import Callable

_LONGEST_STEP = 0.25
"""No step counts for more, since what takes longer is the loading or compiling of kernels."""


def stopwatch() -> Callable[[], float]:
    """A function that gives the seconds spent so far."""
    total, last = 0.0, time.process_time()

    def spent() -> float:
        nonlocal total, last
        now = time.process_time()
        total, last = total + min(now - last, _LONGEST_STEP), now
        return total

    return spent
