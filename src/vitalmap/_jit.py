"""The one way in to numba."""

import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, serialize
from numba.core.runtime.nrt import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_unsaved: list[str] = []
"""Why machine code could not be kept."""


class _Sealed(caching.CompileResultCacheImpl):
    """Damaged machine code would crash the process, and that of another source would compute wrongly."""

    def reduce(self: Any, compiled: Any) -> tuple[int, bytes]:
        payload = cast(Any, serialize).dumps(cast(Any, super()).reduce(compiled))
        return self._seal(payload), payload

    def rebuild(self: Any, context: Any, sealed: tuple[int, bytes]) -> Any:
        seal, payload = sealed
        if seal != self._seal(payload):
            return None
        return cast(Any, super()).rebuild(context, pickle.loads(payload))

    def _seal(self, payload: bytes) -> int:
        return zlib.crc32(payload, zlib.crc32(repr(self.locator.get_source_stamp()).encode()))


class _Cache(caching.FunctionCache):
    """A cache that fails costs a compilation, and nothing else."""

    _impl_class = _Sealed

    def load_overload(self: Any, signature: Any, context: Any) -> Any:
        # Machine code needs only numba's runtime. Its whole compiler would take half a second to import.
        with suppress(Exception):
            cast(Any, rtsys).initialize(context)
            return self._load_overload(signature, context)
        try:
            return cast(Any, super()).load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            cast(Any, super()).save_overload(signature, compiled)
        except Exception as error:
            _unsaved.append(f"{self.cache_path}: {getattr(error, 'strerror', None) or 'it is damaged'}")


def kernel(function: Function, **more: Any) -> Function:
    """Compile on first use, and keep the machine code on disk if there is a writable place for it.

    numba notices edits only in a kernel's own file, so kernels that call each other share one.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options, **more)(function)
    with suppress(RuntimeError):
        compiled._cache = cast(Any, _Cache)(function)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It counts no references either, so its `inlined` steps cost nothing."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


@contextmanager
def announcing(note: Callable[[str], None]) -> Iterator[None]:
    """Tell `note`, once, if the block has to compile a kernel instead of loading it, or cannot keep one."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                note("compiling the solver, which takes some seconds; later runs use the cache")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
    if _unsaved:
        note(f"the compiled solver cannot be kept in {_unsaved[0]}; NUMBA_CACHE_DIR names another place")
        _unsaved.clear()
