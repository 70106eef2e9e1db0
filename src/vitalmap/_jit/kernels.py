"""A kernel, and the choice of how it runs. This module does not load numba."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from . import allowance


class Kernel:
    def __init__(
        self, function: Any, *, is_lean: bool = False, is_entry: bool = True, is_inlined: bool = False
    ) -> None:
        functools.update_wrapper(self, function)
        self.function: FunctionType = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_lean, self.is_entry, self.is_inlined = is_lean, is_entry, is_inlined
        self.compiled: Any = None
        """numba's dispatcher, once it holds the machine code."""

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            if allowance.left() > 0:
                return self.interpret(*arguments)
            from .compiling import provide

            provide(self)
        try:
            return self.compiled(*arguments)
        except TypeError:
            return self._call_on_copies(arguments)

    @functools.cached_property
    def names(self) -> dict[str, Any]:
        """The globals that the function uses."""
        known = self.function.__globals__
        return {name: known[name] for name in _names(self.function.__code__) if name in known}

    @property
    def callees(self) -> dict[str, Kernel]:
        return {name: value for name, value in self.names.items() if isinstance(value, Kernel)}

    @functools.cached_property
    def parts(self) -> set[Kernel]:
        """All that is compiled by itself for this kernel."""
        return set.union(
            set() if self.is_inlined else {self}, *(callee.parts for callee in self.callees.values())
        )

    def calling(self, callees: Mapping[str, Any]) -> FunctionType:
        """A copy of the function, in which these stand for the kernels that it calls."""
        function = self.function
        return FunctionType(function.__code__, function.__globals__ | dict(callees), function.__name__)

    @functools.cached_property
    def plain(self) -> Callable[..., Any]:
        return self.calling({name: callee.plain for name, callee in self.callees.items()})

    def interpret(self, *arguments: Any) -> Any:
        start = time.thread_time()
        with np.errstate(all="ignore"):  # As in machine code, integers wrap and floats become infinite.
            result = self.plain(*_mapped(_with_attributes, arguments))
        allowance.spend(time.thread_time() - start)
        return _mapped(lambda number: number.item(), result, np.generic)  # As machine code returns them.

    def _call_on_copies(self, arguments: tuple[Any, ...]) -> Any:
        """The signature takes only contiguous, writable arrays. Unpickled ones, for example, may not be."""
        pairs = []

        def usable(array: Any) -> Any:
            pairs.append((array, np.require(array, requirements=("C", "A", "W"))))
            return pairs[-1][1]

        result = self.compiled(*_mapped(usable, arguments))
        for array, copy in pairs:
            if copy is not array and array.flags.writeable:
                array[...] = copy
        return result


def _names(code: CodeType) -> list[str]:
    inner = [
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    ]
    return [*code.co_names, *inner]


def _mapped(change: Callable[[Any], Any], value: Any, kind: type = np.ndarray) -> Any:
    """The value with each of its parts of this kind changed, also within tuples."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)([_mapped(change, item, kind) for item in value])
    return change(value) if isinstance(value, kind) else value


def _with_attributes(array: Any) -> Any:
    """numba reads the fields of a record as attributes."""
    return array.view((np.record, array.dtype)) if array.dtype.names else array
