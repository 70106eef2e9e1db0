"""Where the steps on cells run: in this process, in local workers or on a cluster."""

from collections.abc import Callable
from typing import Any

from ..._methods.cell import Method
from ..._stop import Stop
from .tasks import Executor, Inline


def executor_for(
    method: Method, jobs: int, scheduler: Any, stop: Stop, note: Callable[[str], None]
) -> Executor:
    if scheduler is not None and stop.remaining() > 0:
        from .cluster import Cluster

        return Cluster(method, stop, scheduler, note)
    if jobs > 1:
        from .processes import Processes

        return Processes(method, stop, jobs, note)
    return Inline(method, stop)
