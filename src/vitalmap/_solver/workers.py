"""Independent calls, dressed as steps on cells so that any executor can take them."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from .._methods.cell import Cell
from .._model.polytope import Polytope
from .._stop import Stop, Stopped
from .executors import executor_for
from .refinement import Refinement

Context = TypeVar("Context")
Result = TypeVar("Result")

_BUNDLE_SECONDS = 1e-3
"""Quick calls go in bundles of about so long. Longer ones save bookkeeping, and are shared less evenly."""


@dataclass(frozen=True)
class _Bundle(Cell):
    content: Any = None
    """The function and the arguments of each call; once it is done, the results."""
    seconds: float = 0.0


@dataclass(frozen=True)
class _Caller:
    context: object

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        assert isinstance(cell, _Bundle)
        stop.check()
        (function, calls), start = cell.content, time.perf_counter()
        results = [function(self.context, *arguments, stop) for arguments in calls]
        return [replace(cell, content=results, seconds=time.perf_counter() - start, done=True)]


class Workers(Generic[Context]):
    """Each worker gets the `context` once. Without a number of `jobs`, they join as the work proves long."""

    def __init__(
        self, context: Context, jobs: int | None, scheduler: Any, stop: Stop, note: Callable[[str], None]
    ) -> None:
        self._executor = executor_for(_Caller(context), jobs, scheduler, stop, note)
        self._context, self._stop = context, stop
        self._bundle_sizes: dict[Callable[..., Any], int] = {}

    def map(self, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """`function(context, *arguments, stop)` for each call, in order.

        After a stop, the results end with `Stopped` at the first that is missing.
        """
        calls = iter(calls)
        for arguments in calls:  # Without workers, a call is spared the bookkeeping of a cell.
            self._stop.check()
            self._executor.recruit(1)
            if self._executor.has_workers:
                yield from self._shared(function, [arguments, *calls])
                return
            yield function(self._context, *arguments, self._stop)

    def close(self) -> None:
        self._executor.close()

    def _shared(self, function: Callable[..., Result], calls: list[tuple[Any, ...]]) -> Iterator[Result]:
        nowhere, size = Polytope.box([]), self._bundle_sizes.get(function, 1)
        firsts = range(0, len(calls), size)
        refinement = Refinement(
            _Bundle(nowhere, (i,), content=(function, calls[i : i + size])) for i in firsts
        )
        refinement.run(self._executor, self._stop)
        done = {cell.path[0]: cell for cell in refinement.finished if isinstance(cell, _Bundle)}
        if seconds := sum(bundle.seconds for bundle in done.values()):
            self._bundle_sizes[function] = 1 + int(_BUNDLE_SECONDS * len(calls) / seconds)
        for first in itertools.takewhile(done.__contains__, firsts):
            yield from done[first].content
        if len(done) < len(firsts):
            raise Stopped
