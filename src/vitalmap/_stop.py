"""Cooperative stopping: loops look at a `Stop` between short steps."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, NoReturn

ENDINGS = [signal.Signals[name] for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
"""What a batch scheduler and a closed terminal send."""
_ECHO_SECONDS = 0.25
"""Wrappers such as `timeout` pass one signal on twice."""
_EARLY_SECONDS = 2.0
"""A signal within so long of the start also ends any wait for the compiler, as there is little to lose yet.
"""

_heeded: ContextVar[Stop | None] = ContextVar("heeded", default=None)
_interruptible: ContextVar[tuple[Stop, ...]] = ContextVar("interruptible", default=())
_delivery: ContextVar[ExitStack | None] = ContextVar("delivery", default=None)


class Stopped(Exception):
    """Raised to leave work that has no partial answer to give."""


class Ended(KeyboardInterrupt):
    """One of the `ENDINGS` has come; its number is the argument."""


class Abandoned(Stopped, KeyboardInterrupt):
    """A signal has ended a wait for the compiler. If no search catches this, it acts as Ctrl-C."""


class _Clock:
    """The seconds of time limits. They do not run while this process waits for the compiler."""

    lost = 0.0
    stopped_at: float | None = None

    @classmethod
    def now(cls) -> float:
        return (cls.stopped_at or time.monotonic()) - cls.lost


@contextmanager
def clock_stopped() -> Iterator[None]:
    """Only one thread at a time may be within this."""
    _Clock.stopped_at = start = time.monotonic()
    try:
        yield
    finally:
        _Clock.lost, _Clock.stopped_at = _Clock.lost + time.monotonic() - start, None


def abandon_if_interrupted() -> None:
    """For the wait for the compiler. It raises `Abandoned` after a signal in `Stop.on_interrupt`.

    A signal that has stopped a longer search does not count, since its results may need a kernel to get out.
    """
    for stop in _interruptible.get():
        if stop.abandons:
            raise Abandoned(stop.signal)


class Stop:
    """Due after a number of seconds, on Ctrl-C, or once `poll` says so."""

    def __init__(self, seconds: float = math.inf, poll: Callable[[], bool] | None = None) -> None:
        self._deadline = _Clock.now() + seconds
        self._poll = poll
        self._chores: list[Callable[[], None]] = []
        self._is_at_chores = False
        self.signal: signal.Signals | None = None
        """The one that made the stop due."""
        self.abandons = False
        """Whether that came during the search, while the clock stood still or early in the run."""
        self._has_searched = False

    @property
    def interrupted(self) -> bool:
        return self.signal is not None

    def not_before(self, seconds: float) -> Stop:
        """This stop for work that is worth at least so long, even if the time is up."""
        grace = Stop(seconds)
        return Stop(poll=lambda: self.due() and grace.due())

    def extended(self, seconds: float) -> Stop:
        """A stop that is due so long after this one is first seen to be."""
        overtime: list[Stop] = []

        def is_over() -> bool:
            if not overtime and self.due():
                overtime.append(Stop(seconds))
            return bool(overtime) and overtime[0].due()

        return Stop(poll=is_over)

    def within(self, seconds: float) -> Stop:
        """This stop for work that is worth at most so long."""
        return Stop(min(seconds, self.remaining()), self.due)

    @contextmanager
    def meanwhile(self, chore: Callable[[], None]) -> Iterator[None]:
        """Within this, `chore` runs at every look at the stop, so also inside one long search."""
        self._chores.append(chore)
        try:
            yield
        finally:
            self._chores.remove(chore)

    @contextmanager
    def on_interrupt(self, note: Callable[[str], None] | None = None) -> Iterator[None]:
        """Within this, the first Ctrl-C makes the stop due; a second one acts as usual.

        So do the `ENDINGS` under `endings_raised`. The caller sees no exception, so `note` is told.
        Under `delivering`, signals are taken in this way until that ends.
        """
        echo, early = 0.0, Stop(_EARLY_SECONDS)

        def interrupt(number: int, frame: Any) -> None:
            nonlocal echo
            if self.signal is None:
                self.signal, self._deadline = signal.Signals(number), -math.inf
                is_waiting = _Clock.stopped_at is not None
                self.abandons = not self._has_searched and (is_waiting or early.remaining() > 0)
                echo = time.monotonic() + _ECHO_SECONDS
            elif time.monotonic() >= echo:
                (_end if number in ENDINGS else signal.default_int_handler)(number, frame)

        token = _interruptible.set((*_interruptible.get(), self))
        try:
            with delivering() as delivery:
                delivery.enter_context(_handled([signal.SIGINT], signal.default_int_handler, interrupt))
                delivery.enter_context(_handled(ENDINGS, _end, interrupt))
                yield
        finally:
            self._has_searched = True
            _interruptible.reset(token)
        if self.signal is not None and note is not None:
            cause = self.signal.name if self.signal in ENDINGS else "Ctrl-C"
            note(f"interrupted by {cause}; the answer is what was found until then")

    def remaining(self) -> float:
        return self._deadline - _Clock.now()

    def due(self) -> bool:
        if self._chores and not self._is_at_chores:
            self._is_at_chores = True  # A chore may look at the stop, and must not be cut into by another.
            try:
                for chore in self._chores:
                    chore()
            finally:
                self._is_at_chores = False
        return self.remaining() <= 0 or (self._poll is not None and self._poll())

    def check(self) -> None:
        if self.due():
            raise Stopped


@contextmanager
def heeding(stop: Stop | None) -> Iterator[None]:
    """Within this, `heed` looks at `stop`."""
    token = _heeded.set(stop)
    try:
        yield
    finally:
        _heeded.reset(token)


def heed() -> None:
    """`Stop.check` for geometry, which is called from everywhere and is slow only in many dimensions."""
    if (stop := _heeded.get()) is not None:
        with heeding(None):  # The stop's chores use geometry too.
            stop.check()


@contextmanager
def delivering() -> Iterator[ExitStack]:
    """This encloses one search and the delivery of its answer, so that no first signal falls between."""
    if (outer := _delivery.get()) is not None:
        yield outer
        return
    with ExitStack() as delivery:
        delivery.callback(_delivery.reset, _delivery.set(delivery))
        yield delivery


@contextmanager
def endings_raised() -> Iterator[None]:
    """Within this, the `ENDINGS` raise `Ended` where they would have killed the process.

    From the start of a search on, the first signal only makes its stop due, so that the answer gets out.
    """
    with _handled(ENDINGS, signal.SIG_DFL, _end), delivering():
        yield


@contextmanager
def ending_postponed(stop: Stop) -> Iterator[None]:
    """Within this, the `ENDINGS` act as Ctrl-C does. They still end the caller's process, afterwards."""
    try:
        with endings_raised():
            yield
    except Ended as ended:
        stop.signal = ended.args[0]
        raise
    finally:
        if stop.signal in ENDINGS:
            signal.raise_signal(stop.signal)


def _end(number: int, _: object) -> NoReturn:
    raise Ended(number)


@contextmanager
def _handled(numbers: Iterable[int], usual: Any, handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Signals that the caller ignores or handles itself are left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if is_main and signal.getsignal(number) == usual]
    try:
        for number in taken:
            signal.signal(number, handler)
        yield
    finally:
        for number in taken:
            signal.signal(number, usual)
