"""Files appear whole or not at all."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from ..._errors import InputError

Name = TypeVar("Name", bound=str | os.PathLike[str])

STANDARD_OUTPUT = 1
"""Its file descriptor."""
_MOST_LINKS = 40
"""Linux follows no longer chain of symbolic links, and a loop of them must end somewhere."""


def descriptor(path: str | os.PathLike[str]) -> int | None:
    """The file that this process already has open and `path` stands for, as /dev/stdout does."""
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        folder = os.path.realpath(folder)
        if re.fullmatch("[0-9]{1,9}", last) and folder in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe or an open file is written to, once, and not replaced."""
    return descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".vitalmap-{os.urandom(6).hex()}.tmp")
    try:
        if (number := descriptor(path)) is not None:
            # Opening it anew would empty a log. A reader that has gone, as `head` does, is no failure.
            if sys.stdout is not None:
                sys.stdout.flush()
            with suppress(BrokenPipeError), open(number, "wb", closefd=False) as stream:
                yield stream
            return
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


def write_each(paths: Iterable[Name], write: Callable[[Name], object]) -> list[str]:
    """No output is lost because another one fails. Gives a message for each that does."""
    failures = []
    for path in paths:
        try:
            write(path)
        except InputError as error:
            failures.append(str(error))
        except Exception as error:
            failures.append(f"{path}: cannot be written: {error!r}")
    return failures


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
