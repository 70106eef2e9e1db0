"""Excel workbooks, with the values that their formulas had when they were saved."""

import io
import warnings
import zipfile
from typing import Any

from ..._errors import InputError
from ..._model.wording import listed, shown, unknown
from ..cells import label, to_cell
from ..files import File, check_bytes, check_count
from ..layout import coordinate_columns
from ..names import find
from ..options import ModelOptions, Note
from ..table import Table
from .grid import find_table

_Sheet = tuple[list[list[Any]], list[int]]
"""The rows that are not empty, and their numbers."""


def is_workbook(file: File) -> bool:
    return file.data.startswith(b"PK\x03\x04")


def read(file: File, options: ModelOptions, note: Note) -> Table:
    """The named sheet, or the only one with a table."""
    sheets, sheet = _sheets(file), options.sheet
    if sheet is not None:
        if (title := find(label(sheet), sheets)) is None:
            raise InputError(f"{file.name}: {unknown('sheet', sheet, sheets)}")
    elif len(titles := _with_tables(sheets)) > 1:
        raise InputError(f"{file.name}: several sheets hold a table; choose with --sheet: {listed(titles)}")
    else:
        title = titles[0]
        if sum(bool(rows) for rows, _ in sheets.values()) > 1:
            note(f"{file.name}: read sheet {shown(title)}; --sheet chooses another")
    return _table(file, title, sheets[title], note)


def read_nodes(file: File, options: ModelOptions, note: Note) -> Table:
    """The first sheet with coordinates."""
    sheets = _sheets(file)
    tables = [_table(file, title, sheets[title], note) for title in _with_tables(sheets)]
    return next(filter(coordinate_columns, tables), tables[0])


def _table(file: File, title: str, sheet: _Sheet, note: Note) -> Table:
    return find_table(*sheet, f"{file.name}, sheet {shown(title)}", "Excel", note, is_text=False)


def _with_tables(sheets: dict[str, _Sheet]) -> list[str]:
    """The sheets with two rows of two cells, or else the longest one."""
    titles = [
        title
        for title, (rows, _) in sheets.items()
        if sum(sum(cell is not None for cell in row) > 1 for row in rows[:60]) > 1
    ]
    return titles or [max(sheets, key=lambda title: len(sheets[title][0]))]


def _sheets(file: File) -> dict[str, _Sheet]:
    import openpyxl

    try:
        _check_archive(file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            sheets = {sheet.title: _rows(sheet, file.name) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise InputError(
            f"{file.name}: not a readable .xlsx workbook; is it truncated? ({shown(str(error), 100)})"
        ) from None
    if not sheets:
        raise InputError(f"{file.name}: the workbook has no sheets")
    return sheets


def _check_archive(file: File) -> None:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), file.name)
        for member in archive.infolist():
            with archive.open(member) as stream:
                if member.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in stream.read(1 << 16):
                    raise InputError(f"{file.name}: XML entity declarations are not accepted")


def _rows(sheet: Any, name: str) -> _Sheet:
    sheet.reset_dimensions()  # some programs state a wrong size
    rows, numbers = [], []
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        check_count(number, name)
        if any(map(label, row)):
            rows.append(list(map(to_cell, row)))
            numbers.append(number)
    return rows, numbers
