"""A process that compiles into the cache. It reads a kernel's name from each line of its input."""

import gc
import os
import queue
import sys
import threading
from pathlib import Path

from . import cache, sharing

_IDLE_SECONDS = 10
"""A helper ends after so long without work.

A longer wait holds its memory during a search. After a shorter one, the next kernel needs a new helper.
"""


def serve(folders: list[str]) -> None:
    """Compile until the input ends, something fails, or there has been no work for a while."""
    names: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            names.put(line.strip())
        os._exit(0)

    gc.set_threshold(500_000)  # The compiler makes many objects and little garbage.
    threading.Thread(target=listen, daemon=True).start()
    cache.inherited[:] = map(Path, folders)
    try:
        from . import machine

        while True:
            kernel = sharing.named(names.get(timeout=_IDLE_SECONDS))
            machine.build(kernel)
            if not cache.has(machine.file_name(kernel)):
                break
    finally:
        os._exit(1)
