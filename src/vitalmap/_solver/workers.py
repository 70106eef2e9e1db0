"""Independent calls, dressed as steps on cells so that any executor can take them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from .._methods.cell import Cell
from .._model.polytope import Polytope
from .._stop import Stop, Stopped
from .executors import executor_for
from .executors.tasks import Inline
from .refinement import Refinement

Context = TypeVar("Context")
Result = TypeVar("Result")


@dataclass(frozen=True)
class _Call(Cell):
    content: Any = None
    """The function and its arguments; once it is done, the result."""


@dataclass(frozen=True)
class _Caller:
    context: object

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        assert isinstance(cell, _Call)
        stop.check()
        function, arguments = cell.content
        return [replace(cell, content=function(self.context, *arguments, stop), done=True)]


class Workers(Generic[Context]):
    """Each worker gets the `context` once."""

    def __init__(
        self, context: Context, jobs: int, scheduler: Any, stop: Stop, note: Callable[[str], None]
    ) -> None:
        self._executor = executor_for(_Caller(context), jobs, scheduler, stop, note)
        self._context, self._stop = context, stop

    def map(self, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """`function(context, *arguments, stop)` for each call, in order.

        After a stop, the results end with `Stopped` at the first that is missing.
        """
        if isinstance(self._executor, Inline):  # A call may take less time than the bookkeeping of a cell.
            for arguments in calls:
                self._stop.check()
                yield function(self._context, *arguments, self._stop)
            return
        nowhere = Polytope.box([])
        cells = [_Call(nowhere, (i,), content=(function, arguments)) for i, arguments in enumerate(calls)]
        refinement = Refinement(cells)
        refinement.run(self._executor, self._stop)
        done = {cell.path: cell.content for cell in refinement.finished if isinstance(cell, _Call)}
        for cell in cells:
            if cell.path not in done:
                raise Stopped
            yield done[cell.path]

    def close(self) -> None:
        self._executor.close()
