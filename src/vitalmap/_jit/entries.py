"""Calls of kernels from Python. A call runs plain Python while the allowance lasts, and then machine code."""

import functools
from typing import Any

import numpy as np

from . import allowance
from .kernels import Kernel, mapped


class EntryKernel(Kernel):
    is_entry = True

    def __init__(self, function: Any, *, is_lean: bool = False) -> None:
        functools.update_wrapper(self, function)
        super().__init__(function, is_lean=is_lean)

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            if allowance.left() > 0:
                return self.interpret(*arguments)
            from .compiling import provide  # This loads numba.

            provide(self)
        try:
            return self.compiled(*arguments)
        except TypeError:
            return self._call_on_copies(arguments)

    def _call_on_copies(self, arguments: tuple[Any, ...]) -> Any:
        """The signature takes only contiguous, writable arrays. Unpickled ones, for example, may not be."""
        pairs = []

        def usable(array: Any) -> Any:
            copy = np.require(array, requirements=("C", "A", "W"))
            pairs.append((array, copy))
            return copy

        result = self.compiled(*mapped(usable, arguments))
        for array, copy in pairs:
            if copy is not array and array.flags.writeable:
                array[...] = copy
        return result
