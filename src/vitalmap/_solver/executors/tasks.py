"""What it takes to refine cells, here or elsewhere."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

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


def refine(method: Method, cells: list[Cell], pause: Stop, stop: Stop) -> Harvest:
    """Take at least one step, and more, depth first, until the `pause` is due.

    The parts of a split come with their volumes, so that a stopped run has its shares at once.
    """
    harvest, stack = Harvest(), cells[::-1]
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


class Executor:
    """This one leaves every step to the calling thread. Its subclasses have workers."""

    def __init__(self, method: Method, stop: Stop) -> None:
        self._method, self._stop = method, stop

    @property
    def takes_steps(self) -> bool:
        """Whether the calling thread should."""
        return True

    @property
    def has_workers(self) -> bool:
        """Those count too that are still starting."""
        return False

    @property
    def slots(self) -> int:
        """How many tasks should be under way in workers at once."""
        return 0

    def recruit(self, backlog: int) -> None:
        """This is called between steps, where workers may be started. So many cells wait besides the next."""

    def step_here(self, cell: Cell) -> Harvest:
        return refine(self._method, [cell], Stop(0), self._stop)

    def submit(self, ticket: int, cells: list[Cell]) -> None:
        raise NotImplementedError

    def collect(self, timeout: float) -> tuple[int, Harvest] | None:
        """A task that has ended, or None if there is none in time. It may raise what the task raised."""
        return None

    def recall(self, at_once: bool) -> None:
        """Ask that the tasks under way end after their current steps, or as a stopped step does."""

    def close(self) -> None:
        """Abandon the tasks under way."""


def pickled(method: Method) -> bytes:
    """Only a function of the caller's can fail to go."""
    from cloudpickle import dumps

    try:
        return bytes(dumps(method))
    except Exception as error:
        raise InputError(
            f"your function cannot be sent to workers ({error}); let it hold no lock, connection or open "
            "file, or solve without --jobs and --scheduler"
        ) from error
