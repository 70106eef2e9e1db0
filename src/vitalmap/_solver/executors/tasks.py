"""What it takes to refine cells, here or elsewhere."""

from __future__ import annotations

import queue
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from ..._errors import InputError
from ..._methods.cell import Cell, Method, Path
from ..._model.polytope import Polytope
from ..._stop import Stop, Stopped, heeding

SLICE_SECONDS = 0.2
"""Long enough to hide the cost of sending cells, short enough to keep the worst ones in front."""
_GEOMETRY_SECONDS = 0.3
"""A step may split and measure for so long, even if the time is up."""


class WorkerLost(Exception):
    """The executor can no longer run tasks."""


class WorkersCrash(WorkerLost):
    """The tasks themselves may be what kills the workers."""


def failure_text(error: WorkerLost | MemoryError) -> str:
    """Why a search that keeps what it has done could not go on."""
    if isinstance(error, MemoryError):
        return "stopped early for lack of memory"
    return f"stopped early because the workers were lost: {error}"


@dataclass
class Harvest:
    """What became of some cells."""

    cells: list[Cell] = field(default_factory=list)
    forks: dict[Path, Polytope] = field(default_factory=dict)
    """The cells that were split on the way."""


def refine(method: Method, cells: list[Cell], seconds: float, stop: Stop) -> Harvest:
    """Take at least one step, and more, depth first, for about `seconds`.

    The parts of a split come with their volumes, so that a stopped run has its shares at once.
    """
    harvest, stack, pause = Harvest(), cells[::-1], Stop(seconds)
    while stack:
        with heeding(stop.not_before(_GEOMETRY_SECONDS)):
            try:
                parts = _measured(stack[-1], method.step(stack[-1], stop))
            except Stopped:
                break
        cell = stack.pop()
        if parts[0].path != cell.path:
            harvest.forks[cell.path] = cell.polytope
        for part in parts:
            (harvest.cells if part.done else stack).append(part)
        if pause.due() or stop.due():
            break
    harvest.cells += stack
    return harvest


def _measured(cell: Cell, parts: list[Cell]) -> list[Cell]:
    """Without the time to measure them, the cell stays whole and keeps what holds for all its parts."""
    try:
        if parts[0].path != cell.path:
            cell.polytope.measure_parts([part.polytope for part in parts])
    except Stopped:
        if len({part.strategy for part in parts}) > 1:
            raise
        return [replace(cell, strategy=parts[0].strategy, ratio=min(part.ratio for part in parts))]
    return parts


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many tasks should be under way at once."""
        ...

    def submit(self, ticket: int, cells: list[Cell]) -> None: ...

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        """A finished task, or None if there is none in time. Raises what the task raised."""
        ...

    def close(self) -> None:
        """Abandon the tasks under way."""


class Inline:
    """One step at a time, in the calling thread."""

    slots = 1

    def __init__(self, method: Method, stop: Stop) -> None:
        self._method, self._stop = method, stop
        self._tasks: list[tuple[int, list[Cell]]] = []

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        self._tasks.append((ticket, cells))

    def collect(self, timeout: float) -> tuple[int, Harvest]:
        ticket, cells = self._tasks.pop()
        return ticket, refine(self._method, cells, 0.0, self._stop)

    def close(self) -> None:
        self._tasks.clear()


class Futures:
    """Tasks under way, of loky or of Dask."""

    def __init__(self) -> None:
        self._finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        self.pending: dict[int, Any] = {}

    def add(self, ticket: int, future: Any) -> None:
        self.pending[ticket] = future
        future.add_done_callback(lambda _: self._finished.put(ticket))

    def next(self, timeout: float) -> tuple[int, Any] | None:
        try:
            ticket = self._finished.get(timeout=timeout)
        except queue.Empty:
            return None
        return ticket, self.pending.pop(ticket)


def pickled(method: Method) -> bytes:
    """Only a function of the caller's can fail to go."""
    from loky.backend.reduction import dumps

    try:
        return bytes(dumps(method))
    except Exception as error:
        raise InputError(
            f"your function cannot be sent to workers ({error}); let it hold no lock, connection or open "
            "file, or solve without --jobs and --scheduler"
        ) from error
