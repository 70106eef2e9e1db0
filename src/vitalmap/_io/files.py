"""Bytes and text of an input file, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import os
import re
from dataclasses import dataclass
from pathlib import Path

from .. import _limits
from .._errors import InputError
from .._model.wording import shown
from .options import Note

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"\x1f\x8b": "is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "is an old or password-protected Excel workbook; save it as plain .xlsx or CSV",
    b"PK\x03\x04": "is a workbook or an archive, not text",
    b"PAR1\x15": "is a Parquet file; save it as CSV, or pass a data frame in Python",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,200}encoding\s*=\s*[\"']([\w.-]+)")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
"""Runs of another script, stretches of UTF-8, and bytes that Windows-1252 leaves undefined."""


@dataclass(frozen=True)
class File:
    """Read once, so that a pipe will do."""

    name: str
    data: bytes

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> File:
        name = os.fspath(path)
        try:
            with open(path, "rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                data = bytearray()
                while size <= _limits.FILE_BYTES and (chunk := stream.read(1 << 22)):
                    data += chunk
                    size = len(data)
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', error)}") from None
        check_bytes(size, name)
        return cls(name, bytes(data))

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def opening(self, encoding: str | None) -> str:
        """The start of the text, as well as it can be made out."""
        try:
            text = self.data[:16_000].decode(self._encoding(encoding) or "utf-8", errors="replace")
        except (LookupError, ValueError):
            return ""
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")[:4000]

    def text(self, encoding: str | None, note: Note) -> str:
        """The text with every line end as a line feed."""
        for start, fault in _NOT_TEXT.items():
            if self.data.startswith(start):
                raise InputError(f"{self.name}: the file {fault}")
        text = self._decoded(encoding, note).lstrip("\ufeff").rstrip("\0\x1a")
        if not text or text.isspace():
            raise InputError(f"{self.name}: the file is empty")
        return text.replace("\r\n", "\n").replace("\r", "\n")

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


def check_bytes(size: int, name: str) -> None:
    if size > _limits.FILE_BYTES:
        raise InputError(f"{name}: the file holds more than the limit of {_limits.FILE_BYTES:,} bytes")


def check_count(count: int, where: str, things: str = "elements") -> None:
    if count > _limits.ELEMENTS:
        raise InputError(f"{where}: there are more {things} than the limit of {_limits.ELEMENTS:,}")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
