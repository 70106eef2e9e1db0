"""Where the steps on cells run: in this process, in local workers or on a cluster."""

from collections.abc import Callable
from typing import Any

from ..._methods.cell import Method
from ..._model.problem import Problem
from ..._stop import Stop
from .local import FixedPool, GrowingPool
from .tasks import Executor


def jobs_for(problem: Problem, jobs: int | None) -> int | None:
    """A function of the caller's may count on its side effects, so it goes to no worker unasked."""
    return 1 if jobs is None and problem.follower.has_own_function else jobs


def executor_for(
    method: Method,
    jobs: int | None,
    scheduler: Any,
    stop: Stop,
    note: Callable[[str], None],
    cores: int | None = None,
) -> Executor:
    """Without a number of `jobs`, workers join as the work proves long, on the given or allotted `cores`."""
    if scheduler is not None and stop.remaining() > 0:
        from .cluster import Cluster

        return Cluster(method, stop, scheduler, note)
    if jobs is None:
        return GrowingPool(method, stop, cores)
    return FixedPool(method, stop, jobs, note) if jobs > 1 else Executor(method, stop)
