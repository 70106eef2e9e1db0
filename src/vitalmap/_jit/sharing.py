"""How a process shares machine code with its workers. They leave compiling to it, so that it is done once,
with a note, and while the time limit stands still. This module does not load numba.
"""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from . import allowance, cache
from .kernels import Kernel

provided: list[str] = []
"""The names of the kernels that this process has needed as machine code."""
ask_parent: Callable[[Kernel], None] | None = None
"""In a worker, this returns once the parent has compiled a kernel."""


class Heritage(NamedTuple):
    """What a new interpreter needs, to run kernels as its parent does."""

    plain_seconds: float
    folders: list[Path]
    kernels: list[str]

    def adopt(self) -> None:
        allowance.grant(self.plain_seconds)
        cache.inherited[:] = self.folders
        if self.kernels:
            from .machine import load

            for kernel in map(named, self.kernels):
                if kernel.compiled is None:
                    load(kernel)


def heritage() -> Heritage:
    return Heritage(allowance.left(), cache.folders(), provided)


def named(name: str) -> Kernel:
    module, _, function = name.rpartition(".")
    kernel: Kernel = getattr(importlib.import_module(module), function)
    return kernel
