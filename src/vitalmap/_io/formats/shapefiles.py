"""The several files that make a Shapefile, and the encoding of its attributes."""

import io
import zipfile
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from ..._errors import InputError
from ..files.reading import File, check_bytes
from ..options import Aside, Note
from ..tables.cells import Cells, cells_of

Parts: TypeAlias = dict[str, bytes]
"""One Shapefile's files, by suffix."""

SIGNATURE = b"\0\0\x27\x0a"
BYTEWISE = "ISO-8859-1"
"""Text read in this encoding keeps every byte, and so can be decoded again."""
_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_VAGUE_LANGUAGES = (0, 0x03, 0x57, 0x58, 0x59)
"""The language ids of a .dbf file that programs write by default, whatever the encoding."""


def gathered(file: File, note: Note) -> dict[str, Parts]:
    """The Shapefile with the parts beside it, or those of an archive, by name."""
    found = _beside(file) if file.data.startswith(SIGNATURE) else _archived(file)
    if not found:
        raise InputError(f"{file.name}: the archive holds no Shapefile")
    for name, parts in found.items():
        main = parts[".shp"]
        if not main.startswith(SIGNATURE) or 2 * int.from_bytes(main[24:28]) > len(main):
            raise InputError(f"{file.name}: {name}.shp is not a whole Shapefile; is it truncated?")
        if ".shx" not in parts:
            raise InputError(f"{file.name}: its index {name}.shx is missing")
        if ".dbf" not in parts:
            note(f"{file.name}: {name}.dbf is missing, so there are no attributes")
    return found


def _beside(file: File) -> dict[str, Parts]:
    path, parts = Path(file.name), {".shp": file.data}
    for suffix in _SUFFIXES[1:]:
        for beside in filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))):
            parts[suffix] = File.read(beside).data
    return {path.stem: parts}


def _archived(file: File) -> dict[str, Parts]:
    """Shapefiles of one name are told apart by their folders."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), f"{file.name}, unpacked")
        members = {
            path: archive.read(name)
            for name in archive.namelist()
            if (path := PurePosixPath(name.replace("\\", "/"))).suffix.lower() in _SUFFIXES
            and not path.name.startswith(".")
        }
    mains = [path for path in members if path.suffix.lower() == ".shp"]
    counts = Counter(path.stem for path in mains)
    found = {}
    for main in mains:
        is_alone = counts[main.stem] == 1
        namesakes = [path for path in members if path.stem == main.stem]
        own = [path for path in namesakes if path.parent == main.parent]
        name = main.stem if is_alone else str(main.with_suffix(""))
        parts = [*namesakes, *own] if is_alone else own  # Those in its own folder come last, and so win.
        found[name] = {path.suffix.lower(): members[path] for path in parts}
    return found


def packed(found: dict[str, Parts]) -> bytes:
    """A flat archive that holds nothing else, in which the Shapefiles are numbered from 0."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for number, parts in enumerate(found.values()):
            for suffix, data in parts.items():
                archive.writestr(f"{number}{suffix}", data)
    return stream.getvalue()


def undeclared_encoding(parts: Parts, origin: str, note: Note) -> str | None:
    """What the attributes' bytes suggest; None if they are ASCII, or if the files name their encoding."""
    table = parts.get(".dbf", b"")
    if parts.get(".cpg", b"").strip() or len(table) < 32 or table[29] not in _VAGUE_LANGUAGES:
        return None
    start = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 31, 32)]
    if (data := b" ".join([*names, table[start:]])).isascii():
        return None
    # A field's fixed width may cut a character in two, so a few faults do not rule out UTF-8.
    text = data.decode(errors="replace")
    faults = text.count("\N{REPLACEMENT CHARACTER}")
    if len(text) - len(text.encode("ascii", "ignore")) >= 4 * faults:
        note(Aside(f"{origin}: no .cpg file names the encoding; the text is read as UTF-8, which it fits"))
        return "utf-8"
    note(
        f"{origin}: no .cpg file names the encoding and the text is not UTF-8, so it is read as "
        "Windows-1252; --encoding names another (such as cp1250, cp1251 or shift_jis)"
    )
    return "cp1252"


def recoded(cells: Cells, encoding: str) -> Cells:
    """A column that was read `BYTEWISE`, in its real encoding."""
    if cells.dtype != object:
        return cells
    return cells_of(
        cell.encode(BYTEWISE).decode(encoding, "replace") if isinstance(cell, str) else cell for cell in cells
    )
