"""Files appear whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .._errors import InputError


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device or a pipe is written to, once, and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".vitalmap-{secrets.token_hex(6)}.tmp")
    try:
        if is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def check_writable(path: str | os.PathLike[str], inputs: Iterable[object]) -> None:
    """Fail before the work, not after it, and never write over one of the `inputs`."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if is_stream(path):
        return
    for source in inputs:
        if (
            isinstance(source, str | os.PathLike)
            and os.path.exists(path)
            and os.path.exists(source)
            and os.path.samefile(source, path)
        ):
            raise InputError(f"{path} is also an input; give the output another name")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: cannot be written: its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: its folder is read-only")
