"""A count of the work that searches do. Unlike the clock, it is the same in every run on one input."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOOK = 1.5e-4
_LOOK_PER_ELEMENT = 1.5e-7
"""The work between two looks at a stop counts as the first of these, plus the second for each element.
Greater values make reports quicker and their rankings coarser.
"""


class Meter:
    """Work is counted in nominal seconds: about the time that it takes on an ordinary processor."""

    def __init__(self, elements: int) -> None:
        self.spent = 0.0
        self._per_look = _LOOK + _LOOK_PER_ELEMENT * elements

    def exceeds(self, allowance: float) -> bool:
        """This serves as the poll of a `Stop`. Each call counts for the pass over the elements before it."""
        self.spent += self._per_look
        return self.spent > allowance


_current: ContextVar[Meter | None] = ContextVar("meter", default=None)
_watcher: ContextVar[Callable[[str, float], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def metering(elements: int) -> Iterator[Meter]:
    """Within this, `spend` counts on a new meter for a problem with so many elements."""
    token = _current.set(meter := Meter(elements))
    try:
        yield meter
    finally:
        _current.reset(token)


def spend(seconds: float) -> None:
    """Count work that went on between two looks at a `Stop`, beyond a pass over the elements."""
    if (meter := _current.get()) is not None:
        meter.spent += seconds


@contextmanager
def watching(watcher: Callable[[str, float], None]) -> Iterator[None]:
    """Within this, the watcher hears all that `tell_progress` is told."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def tell_progress(stage: str, share: float) -> None:
    """Say which part of a report is being worked out, and about how much of it is done."""
    if (watcher := _watcher.get()) is not None:
        watcher(stage, share)
