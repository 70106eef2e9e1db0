"""Machine code for one kernel, from numba or from the cache.

Private parts of numba make kernels compile, load and run faster. Each use has a fallback on the public API.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import pickle
import platform
import sys
import typing
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import CodeType
from typing import Any, cast

import llvmlite.binding
import numba
import numpy as np

from . import cache
from .kernels import Kernel

_numba = cast(Any, numba)
_SCALARS = {int: _numba.int64, float: _numba.float64, bool: _numba.boolean}
_failures: list[Exception] = []


def load(kernel: Kernel) -> bool:
    """Whether the cache has the kernel's code, and this has loaded it."""
    for stored in cache.read(file_name(kernel)) if is_storable() else ():
        with _or_by_numbas_cache():
            from numba.core.compiler import CompileResult
            from numba.core.runtime.nrt import rtsys

            dispatcher = _dispatcher(kernel, kernel.function)
            # Machine code needs only numba's runtime. Its whole compiler would take half a second to import.
            cast(Any, rtsys).initialize(dispatcher.targetctx)
            result = cast(Any, CompileResult)._rebuild(dispatcher.targetctx, *pickle.loads(stored))
            dispatcher.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
            dispatcher.add_overload(result)
            dispatcher.disable_compile()
            kernel.compiled = dispatcher
            return True
    return False


def build(kernel: Kernel) -> Any:
    """Return numba's dispatcher for the kernel. This process loads or compiles it, and its callees before."""
    if kernel.compiled is not None or (not kernel.is_inlined and load(kernel)):
        return kernel.compiled
    if _numba.config.DISABLE_JIT:
        kernel.compiled = kernel.interpret
        return kernel.compiled
    function = kernel.calling({name: build(callee) for name, callee in kernel.callees.items()})
    if kernel.is_inlined:
        return _numba.njit(inline="always")(function)
    dispatcher = _dispatcher(kernel, function)
    if is_storable():
        dispatcher.compile(_signature(kernel))
        with _or_by_numbas_cache():
            from numba.core.serialize import dumps

            (result,) = dispatcher.overloads.values()
            cache.write(file_name(kernel), cast(Any, dumps)(result._reduce()))
    if not is_storable():
        dispatcher = _dispatcher(kernel, function)
        with suppress(Exception):  # There may be no writable place.
            dispatcher.enable_caching()
        dispatcher.compile(_signature(kernel))
    dispatcher.disable_compile()
    kernel.compiled = dispatcher
    return dispatcher


def is_storable() -> bool:
    """Whether numba's private parts have served so far. If not, its own, slower cache takes over."""
    return not (_failures or _numba.config.DISABLE_JIT or cache.has(f"unsupported-{_digest(_machine())}"))


@contextmanager
def _or_by_numbas_cache() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        _failures.append(error)
        if isinstance(error, ImportError | AttributeError | TypeError):  # Later runs need not try.
            cache.write(f"unsupported-{_digest(_machine())}", repr(error).encode())


@functools.cache
def file_name(kernel: Kernel) -> str:
    """The name differs whenever the machine code could, but not with the paths or dates of the sources."""
    return f"{kernel.name.removeprefix('vitalmap._oracles.')}-{_digest((_machine(), _fingerprint(kernel)))}"


@functools.cache
def _machine() -> str:
    config = _numba.config
    binding = cast(Any, llvmlite.binding)
    processor = config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES
    if config.CPU_FEATURES is None:
        with suppress(RuntimeError):  # LLVM cannot list them on some systems.
            processor = processor[0], binding.get_host_cpu_features().flatten()
    options = [getattr(config, name, None) for name in ("BOUNDSCHECK", "ENABLE_AVX")]
    return repr((sys.implementation.cache_tag, platform.machine(), numba.__version__, processor, options))


@functools.cache
def _fingerprint(kernel: Kernel) -> str:
    def described(value: object) -> object:
        if isinstance(value, Kernel):
            return _fingerprint(value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, list(map(described, value.co_consts))
        return getattr(value, "_fields", getattr(value, "__name__", value))

    parts = kernel.function.__code__, *kernel.names.values()
    types = () if kernel.is_inlined else _signature(kernel)
    return _digest((kernel.name, list(map(described, parts)), str(types), kernel.is_lean, kernel.is_entry))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


def _dispatcher(kernel: Kernel, function: Any) -> Any:
    # The rewrites take a tenth of the time, and only serve array expressions and indexing of mixed tuples.
    private = {"no_cfunc_wrapper": True, "no_rewrites": True}
    private |= {"no_cpython_wrapper": not kernel.is_entry, "_nrt": not kernel.is_lean}
    options = {name: value for name, value in private.items() if _accepts(name)}
    return _numba.njit(nogil=True, error_model="numpy", **options)(function)


@functools.cache
def _accepts(option: str) -> bool:
    """Whether numba knows a private option. It would reject an unknown one only when it compiles."""
    try:
        from numba.core.compiler import Flags

        probe = _numba.njit(**{option: True})(lambda: None)
        probe.targetdescr.options.parse_as_flags(cast(Any, Flags)(), probe.targetoptions)
    except Exception:
        return False
    return True


@functools.cache
def _signature(kernel: Kernel) -> tuple[Any, ...]:
    hints = typing.get_type_hints(kernel.function, include_extras=True)
    return tuple(_type(hints[name]) for name in inspect.signature(kernel.function).parameters)


@functools.cache
def _type(hint: Any) -> Any:
    """An array's annotation may add its number of axes, where 0 stands for one record, and its `dtype`."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hasattr(hint, "_fields"):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        return _numba.types.BaseTuple.from_types(list(map(_type, fields)), hint)
    array, *extras = typing.get_args(hint) if typing.get_origin(hint) is typing.Annotated else (hint,)
    axes = next((extra for extra in extras if isinstance(extra, int)), 1)
    records = [extra for extra in extras if isinstance(extra, np.dtype)]
    entry = _numba.from_dtype(records[0] if records else np.dtype(_scalar_of(array)))
    return _numba.types.Array(entry, axes, "C") if axes else entry


def _scalar_of(array: Any) -> Any:
    """Some versions of NumPy spell out `NDArray[X]` as `ndarray[..., dtype[X]]`."""
    last = typing.get_args(array)[-1]
    return typing.get_args(last)[0] if typing.get_origin(last) is np.dtype else last
