"""Bytes and text of an input file, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ... import _limits
from ..._errors import InputError
from ..._model.wording import counted, shown
from ..options import Note

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UTF8 = (None, "utf-8")
STANDARD_INPUT = "standard input"
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,200}encoding\s*=\s*[\"']([\w.-]+)")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
"""Runs of another script, stretches of UTF-8, and bytes that Windows-1252 leaves undefined."""


@dataclass(frozen=True)
class File:
    """Read once, so that a pipe will do."""

    name: str
    data: bytes

    @classmethod
    def read(cls, path: str | os.PathLike[str], *, is_stored: bool = False) -> File:
        """`-` is standard input. A gzip file stands for what it holds. A stored result may have any size."""
        name = path_name(path)
        try:
            if path == "-":
                data = _bounded(sys.stdin.buffer, name)
            elif is_stored and os.path.isfile(path):
                data = Path(path).read_bytes()
            else:
                with open(path, "rb") as stream:
                    check_bytes(os.fstat(stream.fileno()).st_size, name)
                    data = _bounded(stream, name)
        except InputError:
            raise
        except (OSError, ValueError, AttributeError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', error)}") from None
        if not data.startswith(b"\x1f\x8b"):
            return cls(name, data)
        try:
            return cls(name, _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, unpacked"))
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{name}: the compressed data are damaged; is the file truncated?") from None

    @property
    def suffix(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def members(self) -> list[str]:
        """The names in a zip archive; none if the file is no such thing, or damaged."""
        if not self.data.startswith(b"PK\x03\x04"):
            return []
        import zipfile

        try:
            return zipfile.ZipFile(io.BytesIO(self.data)).namelist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            return []

    def opening(self, encoding: str | None) -> str:
        """The start of the text, as well as it can be made out."""
        try:
            text = self.data[:16_000].decode(self._encoding(encoding) or "utf-8", errors="replace")
        except (LookupError, ValueError):
            return ""
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")[:4000]

    def text(self, encoding: str | None, note: Note, remarks: str | None = None) -> str:
        """The text with every line end as a line feed.

        `remarks` is a pattern whose groups match what the format passes over. That may be in any encoding.
        """
        file = self._with_plain_remarks(remarks) if remarks and self._encoding(encoding) in _UTF8 else self
        text = file._decoded(encoding, note).lstrip("\ufeff").rstrip("\0\x1a")
        if not text or text.isspace():
            raise InputError(f"{self.name}: the file is empty")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _with_plain_remarks(self, remarks: str) -> File:
        with contextlib.suppress(UnicodeDecodeError):
            self.data.decode()
            return self
        body = self.data.removeprefix(codecs.BOM_UTF8)
        plain = re.sub(
            remarks.encode(),
            lambda match: re.sub(rb"[\x80-\xff]", b"?", match[0]) if match.lastindex else match[0],
            re.sub(rb"\r\n?", b"\n", body),
            flags=re.IGNORECASE | re.MULTILINE,
        )
        return File(self.name, self.data[: len(self.data) - len(body)] + plain)

    def _decoded(self, given: str | None, note: Note) -> str:
        encoding = self._encoding(given)
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        except (LookupError, ValueError):
            raise InputError(f"{self.name}: there is no text encoding {shown(encoding)}") from None
        if encoding or _NOT_WESTERN.search(self.data):
            raise InputError(
                f"{self.name}, line {line}: the text is not valid {encoding or 'UTF-8'}; save the file as "
                "UTF-8, or name its encoding with --encoding (such as cp1250, cp1251 or shift_jis)"
            )
        note(f"{self.name}, line {line}: not UTF-8, so read as Windows-1252; --encoding names another")
        return self.data.decode("cp1252")

    def _encoding(self, given: str | None) -> str | None:
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        return marked or given or self._evident_encoding()

    def _evident_encoding(self) -> str | None:
        start = self.data[:200]
        for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
            if 2 * zeros.count(0) > len(zeros):
                return encoding
        declared = _DECLARED.match(start)
        return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def path_name(path: str | os.PathLike[str]) -> str:
    return STANDARD_INPUT if path == "-" else os.fspath(path)


def _bounded(stream: BinaryIO | gzip.GzipFile, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 22):
        size += len(chunk)
        check_bytes(size, name)
        chunks.append(chunk)
    return b"".join(chunks)


def check_bytes(size: int, name: str) -> None:
    if size > _limits.FILE_BYTES:
        raise InputError(f"{name}: the file holds more than the limit of {_limits.FILE_BYTES:,} bytes")


def check_count(count: int, where: str, things: str = "elements") -> None:
    if count > _limits.ELEMENTS:
        raise InputError(f"{where}: there are more {things} than the limit of {_limits.ELEMENTS:,}")


def check_cells(rows: int, columns: int, where: str) -> None:
    if rows * columns > _limits.CELLS:
        raise InputError(f"{where}: {columns:,} columns are too many for {rows:,} rows")


def check_announced(announced: int, found: int, things: str, where: str) -> None:
    if announced != found:
        raise InputError(
            f"{where}: {counted(announced, things)} announced, {found:,} found; is the file truncated?"
        )


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
