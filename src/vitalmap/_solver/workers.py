"""Independent calls, dressed as steps on cells so that any executor can take them."""

from __future__ import annotations

import contextlib
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from .._damage.spreading import Spread, in_turn
from .._methods.cell import Cell
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._stop import Stop, Stopped
from .executors import executor_for, jobs_for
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
        (function, calls), start = cell.content, time.perf_counter()
        results = list(in_turn(self.context, function, calls, stop))
        return [replace(cell, content=results, seconds=time.perf_counter() - start, done=True)]


@dataclass
class _Pace:
    """How long the calls of one function have taken so far."""

    calls: int = 0
    seconds: float = 0.0

    def add(self, calls: int, seconds: float) -> None:
        self.calls += calls
        self.seconds += seconds

    @property
    def bundle_size(self) -> int:
        return 1 + int(_BUNDLE_SECONDS * self.calls / self.seconds) if self.seconds else 1


class Workers(Generic[Context]):
    """Each worker gets the `context` once. The other arguments are those of `executor_for`."""

    def __init__(
        self,
        context: Context,
        jobs: int | None,
        scheduler: Any,
        stop: Stop,
        note: Callable[[str], None],
        cores: int | None = None,
    ) -> None:
        self._executor = executor_for(_Caller(context), jobs, scheduler, stop, note, cores)
        self._context, self._stop = context, stop
        self._paces = defaultdict[Callable[..., Any], _Pace](_Pace)

    def map(self, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """`function(context, *arguments, stop)` for each call, in order.

        After a stop, the results end with `Stopped` at the first that is missing.
        """
        calls, pace = iter(calls), self._paces[function]
        for arguments in calls:  # Without workers, a call is spared the bookkeeping of a cell.
            self._stop.check()
            self._executor.recruit(1)
            if self._executor.has_workers:
                yield from self._shared(function, [arguments, *calls])
                return
            start = time.perf_counter()
            result = function(self._context, *arguments, self._stop)
            pace.add(1, time.perf_counter() - start)
            yield result

    def close(self) -> None:
        self._executor.close()

    def _shared(self, function: Callable[..., Result], calls: list[tuple[Any, ...]]) -> Iterator[Result]:
        nowhere, size = Polytope.box([]), self._paces[function].bundle_size
        firsts = range(0, len(calls), size)
        refinement = Refinement(
            _Bundle(nowhere, (i,), content=(function, calls[i : i + size])) for i in firsts
        )
        refinement.run(self._executor, self._stop)
        done = {cell.path[0]: cell for cell in refinement.finished if isinstance(cell, _Bundle)}
        for first in firsts:
            if first not in done:
                raise Stopped
            self._paces[function].add(len(done[first].content), done[first].seconds)
            yield from done[first].content


def spreading(problem: Problem, cores: int | None, note: Callable[[str], None]) -> Spread:
    """Calls go to workers once they prove long, on so many cores at most. No failure of a worker shows."""

    def spread(
        context: object, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]], stop: Stop
    ) -> Iterator[Result]:
        with contextlib.closing(Workers(context, None, None, stop, note, cores)) as workers:
            yield from workers.map(function, calls)

    return in_turn if jobs_for(problem, cores) == 1 else spread
