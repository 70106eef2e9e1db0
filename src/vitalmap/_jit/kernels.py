"""A kernel: its function, the kernels that it calls, and its plain form. This module does not load numba."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Mapping
from types import CodeType, FunctionType
from typing import Any, ClassVar

import numpy as np

from . import allowance


class Kernel:
    is_entry: ClassVar[bool] = False
    """Whether Python may call it."""

    def __init__(self, function: Any, *, is_lean: bool = False, is_inlined: bool = False) -> None:
        self.function: FunctionType = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_lean = is_lean
        self.is_inlined = is_inlined
        self.compiled: Any = None
        """numba's dispatcher, once it holds the machine code."""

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
        """This kernel and all that it calls, except those that are inlined. Each has a file of code."""
        own = set() if self.is_inlined else {self}
        return own.union(*(callee.parts for callee in self.callees.values()))

    def calling(self, callees: Mapping[str, Any]) -> FunctionType:
        """Copy the function, and let these stand for the kernels that it calls."""
        function = self.function
        return FunctionType(function.__code__, function.__globals__ | dict(callees), function.__name__)

    @functools.cached_property
    def plain(self) -> Callable[..., Any]:
        return self.calling({name: callee.plain for name, callee in self.callees.items()})

    def interpret(self, *arguments: Any) -> Any:
        """Run the plain form as machine code would run, and charge the time to the allowance."""
        start = time.thread_time()
        with np.errstate(all="ignore"):  # As in machine code, integers wrap and floats become infinite.
            result = self.plain(*mapped(_with_attributes, arguments))
        allowance.spend(time.thread_time() - start)
        return mapped(lambda number: number.item(), result, np.generic)  # Machine code returns plain numbers.


def mapped(change: Callable[[Any], Any], value: Any, kind: type = np.ndarray) -> Any:
    """Apply `change` to each part of the value that is of this kind, also within tuples."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)([mapped(change, item, kind) for item in value])
    return change(value) if isinstance(value, kind) else value


def _names(code: CodeType) -> list[str]:
    inner = [
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    ]
    return [*code.co_names, *inner]


def _with_attributes(array: Any) -> Any:
    """numba reads the fields of a record as attributes, so plain Python has to as well."""
    return array.view((np.record, array.dtype)) if array.dtype.names else array
