"""What tells a search when it may end, and hears how far it has come."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self, TypeAlias

from gmpy2 import mpq

from .._model.exact import ONE, ZERO
from .._stop import Stop

GRACE_SECONDS = 0.5
"""By so much a question may overrun its time limit, rather than come back with no removal at all."""

Progress: TypeAlias = tuple[str, mpq | None, mpq | None]
"""What has been done so far, and between which two amounts the answer is known to lie."""


class Control:
    def __init__(self, stop: Stop, eps: mpq = ZERO, grace: float = GRACE_SECONDS) -> None:
        self.stop = stop
        self.ratio = ONE - eps
        """An answer is good enough once it is proven to reach this share of the best."""
        self.overtime = stop.extended(grace)
        """The stop for making a removal minimal, which takes long if it has many elements."""
        self.reporters: list[Callable[[], Progress]] = []
        """The searches under way report through these. The outermost speaks for those that it starts."""
        self._grace = grace
        self._gave_up = threading.Event()
        """The copies of a control share this flag."""

    def give_up(self) -> None:
        """A search says that it ends without a proof, although there is time left."""
        self._gave_up.set()

    @property
    def has_given_up(self) -> bool:
        return self._gave_up.is_set()

    @contextmanager
    def reporting(self, progress: Callable[[], Progress]) -> Iterator[None]:
        self.reporters.append(progress)
        try:
            yield
        finally:
            self.reporters.pop()

    def until(self, stop: Stop) -> Self:
        other = copy.copy(self)
        other.stop = stop
        return other

    def in_grace(self) -> Self:
        """The same with a moment more than the time limit, for what no answer can do without."""
        return self.until(self.stop.not_before(self._grace))
