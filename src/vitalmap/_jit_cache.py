"""A cache of machine code that loads faster than numba's own and survives damaged files.

It builds on private names of numba. If one is missing, the import fails and `_jit` uses `cache=True`.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

import numba
from numba.core import caching, serialize
from numba.core.runtime.nrt import rtsys

_dumps: Any = serialize.dumps


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would crash the process, and that of another source would compute wrongly."""

    def get_filename_base(self, *names: Any) -> str:
        """numba's own cache cannot read these files, so they get other names."""
        return f"checked-{cast(Any, super()).get_filename_base(*names)}"

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        payload = _dumps(cast(Any, super()).reduce(compiled))
        return self._checksum(payload), payload

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, payload = stored
        if checksum != self._checksum(payload):
            return None
        return cast(Any, super()).rebuild(context, pickle.loads(payload))

    def _checksum(self, payload: bytes) -> int:
        return zlib.crc32(payload, zlib.crc32(repr(self.locator.get_source_stamp()).encode()))


class Cache(caching.FunctionCache):
    """A failure of this cache costs a compilation, and nothing else."""

    _impl_class = _Checksummed

    def __init__(self, function: Callable[..., Any], on_unsaved: Callable[[str], None]) -> None:
        cast(Any, super()).__init__(function)
        self._function, self._on_unsaved = function, on_unsaved

    @cached_property
    def _standard(self) -> Any:
        """What `cache=True` gives. It holds the code if numba has changed so that this class cannot."""
        return cast(Any, numba.njit(cache=True)(self._function))._cache

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        loaded = self._load(*arguments, **keywords)
        with suppress(Exception):
            loaded = loaded or self._standard.load_overload(*arguments, **keywords)
        return loaded

    def _load(self: Any, *arguments: Any, **keywords: Any) -> Any:
        # Machine code needs only numba's runtime. Its whole compiler would take half a second to import.
        with suppress(Exception):
            cast(Any, rtsys).initialize(arguments[1])
            return self._load_overload(*arguments, **keywords)
        with suppress(Exception):  # A damaged pickle can raise anything.
            return cast(Any, super()).load_overload(*arguments, **keywords)
        with suppress(Exception):
            self.flush()
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        try:
            try:
                cast(Any, super()).save_overload(*arguments, **keywords)
            except (AttributeError, TypeError):
                self._standard.save_overload(*arguments, **keywords)
        except Exception as error:
            folder = getattr(self, "cache_path", "numba's cache")
            self._on_unsaved(f"{folder}: {getattr(error, 'strerror', None) or 'it is damaged'}")
