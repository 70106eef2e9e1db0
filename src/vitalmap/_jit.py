"""The decorators that compile with numba.

Private parts of numba make kernels load and run faster. Each use of one has a fallback on the public API.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_unsaved: list[str] = []
"""Why machine code could not be kept."""


@cache
def _accepts(option: str) -> bool:
    """Whether numba knows a private option. It would reject an unknown one only when it compiles."""
    try:
        from numba.core.compiler import Flags

        probe: Any = cast(Any, numba).njit(**{option: True})(lambda: None)
        probe.targetdescr.options.parse_as_flags(cast(Any, Flags)(), probe.targetoptions)
    except Exception:
        return False
    return True


def kernel(function: Function, **private: bool) -> Function:
    """Compile on first use, and keep the machine code on disk if there is a writable place for it.

    numba notices edits only in a kernel's own file, so kernels that call each other share one.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    options |= {name: on for name, on in {"no_cfunc_wrapper": True, **private}.items() if _accepts(name)}
    compiled: Any = numba.njit(**options)(function)
    with suppress(Exception):
        from ._jit_cache import Cache

        if hasattr(compiled._cache, "load_overload"):
            compiled._cache = Cache(function, _unsaved.append)
            return cast(Function, compiled)
    with suppress(Exception):  # There may be no writable place.
        compiled = numba.njit(cache=True, **options)(function)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It counts no references either, so its `inlined` steps cost nothing."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


@contextmanager
def announcing(note: Callable[[str], None]) -> Iterator[None]:
    """Tell `note`, once, if the block has to compile a kernel instead of loading it, or cannot keep one."""
    listener = None
    with suppress(Exception):
        from numba.core import event

        class Listener(event.Listener):
            told = False

            def on_start(self, *_: object) -> None:
                if not self.told:
                    self.told = True
                    note("compiling the solver, which takes some seconds; later runs use the cache")

            def on_end(self, *_: object) -> None:
                pass

        listener = Listener()
        cast(Any, event).register("numba:compile", listener)
    try:
        yield
    finally:
        with suppress(Exception):
            cast(Any, event).unregister("numba:compile", listener)
    if _unsaved:
        note(f"the compiled solver cannot be kept in {_unsaved[0]}; NUMBA_CACHE_DIR names another place")
        _unsaved.clear()
