"""The files of machine code. Reading needs no write access, and a damaged file costs only a compilation."""

import functools
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

VARIABLE = "NUMBA_CACHE_DIR"

spare: list[Path] = []
"""A temporary folder, if no other one is writable."""
inherited: list[Path] = []
"""In a helper or a worker, the folders of its parent."""


def folders() -> list[Path]:
    """Code is sought in all of them, and written to the first that allows it."""
    if inherited:
        return inherited
    if named := os.environ.get(VARIABLE):
        return [_absolute(named) / "vitalmap", *spare]
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        own = Path(os.environ.get("LOCALAPPDATA") or home)
    elif sys.platform == "darwin":
        own = home / "Library" / "Caches"
    else:
        own = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    users = [own / "vitalmap"] if own.is_absolute() else []
    return [Path(__file__).parent / "__pycache__", *users, *spare]


@functools.cache
def _absolute(folder: str) -> Path:
    """The cache stays where it is if the working directory changes."""
    return Path(folder).absolute()


def writable_folder() -> Path | None:
    for folder in folders():
        with suppress(OSError):
            _put(folder, f"probe-{os.urandom(8).hex()}", b"probe").unlink()
            return folder
    return None


def read(name: str) -> Iterator[bytes]:
    """Yield the intact copies of a file. Damaged machine code would crash the process."""
    for folder in folders():
        try:
            content = (folder / f"{name}.nbc").read_bytes()
        except OSError:
            continue
        if content[:4] == _checksum(name, content[4:]):
            yield content[4:]


def has(name: str) -> bool:
    return any(read(name))


def write(name: str, code: bytes) -> None:
    for folder in folders():
        with suppress(OSError):
            _put(folder, name, code)
            return


def _put(folder: Path, name: str, code: bytes) -> Path:
    """Several processes may write one file at once, and each reader sees a whole one."""
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{os.urandom(8).hex()}.tmp"
    try:
        draft.write_bytes(_checksum(name, code) + code)
        return draft.replace(folder / f"{name}.nbc")
    finally:
        draft.unlink(missing_ok=True)


def _checksum(name: str, code: bytes) -> bytes:
    return zlib.crc32(code, zlib.crc32(name.encode())).to_bytes(4)
