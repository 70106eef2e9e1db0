"""Excel workbooks, with the values that their formulas had when they were saved."""

import bisect
import io
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._model.wording import counted, listed, shown, unknown
from ..cells import UNSAVED, label, to_cell
from ..files import File, check_bytes, check_cells, check_count
from ..layout import coordinate_columns
from ..names import find
from ..options import ModelOptions, Note
from ..table import Table
from .extras import refusing_damage
from .grid import find_table, header_row

_WIDEST = 1000
"""In a wider sheet, empty columns are not counted."""


@dataclass
class _Sheet:
    rows: dict[int, dict[int, Any]] = field(default_factory=dict)
    """By row and column, from 1, the cells that hold something."""
    merged: list[Any] = field(default_factory=list)
    hidden_rows: int = 0


def is_workbook(file: File) -> bool:
    """A damaged archive is most likely one, too."""
    members = file.members()
    return file.data.startswith(b"PK\x03\x04") and (not members or "[Content_Types].xml" in members)


def read(file: File, options: ModelOptions, note: Note) -> Table:
    """The named sheet, or the only visible one with a table."""
    sheets = _sheets(file, options.sheet)
    if len(titles := _with_tables(sheets)) > 1:
        raise InputError(f"{file.name}: several sheets hold a table; choose with --sheet: {listed(titles)}")
    if sum(bool(sheet.rows) for sheet in sheets.values()) > 1:
        note(f"{file.name}: read sheet {shown(titles[0])}; --sheet chooses another")
    return _table(file, titles[0], sheets[titles[0]], note, has_header=options.names_matroid)


def read_nodes(file: File, options: ModelOptions, note: Note) -> Table:
    """The first sheet with coordinates."""
    sheets = _sheets(file, None)
    tables = [_table(file, title, sheets[title], note, has_header=True) for title in _with_tables(sheets)]
    return next(filter(coordinate_columns, tables), tables[0])


def _table(file: File, title: str, sheet: _Sheet, note: Note, *, has_header: bool) -> Table:
    origin = f"{file.name}, sheet {shown(title)}"
    used = sorted({column for row in sheet.rows.values() for column in row})
    columns = range(1, used[-1] + 1) if used and used[-1] <= _WIDEST else used
    check_cells(len(sheet.rows), len(columns), origin)
    numbers = sorted(sheet.rows)
    rows = [list(map(sheet.rows[number].get, columns)) for number in numbers]
    if unsaved := sum(row.count(UNSAVED) for row in rows):
        note(
            f"{origin}: {counted(unsaved, 'formula')} with no saved value; "
            "open the workbook in a spreadsheet program and save it"
        )
    if sheet.hidden_rows:
        note(
            f"{origin}: {counted(sheet.hidden_rows, 'hidden row')} read like the others; "
            "--rows chooses among rows"
        )
    if rows and (spread := _unmerge(rows, numbers, list(columns), sheet.merged)):
        note(f"{origin}: {counted(spread, 'merged cell')} read as the value shown across them")
    return find_table(rows, numbers, origin, "Excel", note, is_text=False, has_header=has_header)


def _unmerge(rows: list[list[Any]], numbers: list[int], columns: list[int], merged: list[Any]) -> int:
    """Repeat each merged value downwards; sideways too, but not in headings. Returns how many were filled."""
    blocks = []
    for area in merged:
        down = range(bisect.bisect_left(numbers, area.min_row), bisect.bisect_right(numbers, area.max_row))
        across = range(bisect.bisect_left(columns, area.min_col), bisect.bisect_right(columns, area.max_col))
        if down and across and (value := rows[down[0]][across[0]]) is not None:
            blocks.append((down, across, value))
    check_cells(sum(len(down) * len(across) for down, across, _ in blocks), 1, "the merged cells")
    for down, across, value in blocks:
        for row in down:
            rows[row][across[0]] = value
    top, filled = header_row(rows), 0
    for down, across, value in blocks:
        if down[0] > top:
            filled += len(down) - 1
            for cells in (rows[row] for row in down if rows[row].count(None) < len(columns) - 1):
                cells[across.start : across.stop] = [value] * len(across)
                filled += len(across) - 1
    return filled


def _with_tables(sheets: dict[str, _Sheet]) -> list[str]:
    """The sheets with two rows of two cells, or else the longest one."""
    titles = [
        title
        for title, sheet in sheets.items()
        if sum(len(row) > 1 for row in list(sheet.rows.values())[:60]) > 1
    ]
    return titles or [max(sheets, key=lambda title: len(sheets[title].rows))]


def _sheets(file: File, wanted: str | None) -> dict[str, _Sheet]:
    """The wanted sheet, or all that are visible."""
    import openpyxl

    with refusing_damage(file.name, ".xlsx workbook"):
        stale = _check_archive(file)
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if not sheets:
            raise InputError(f"{file.name}: the workbook has no sheets")
        if wanted is None:
            titles = [title for title in sheets if sheets[title].sheet_state == "visible"] or list(sheets)
        elif title := find(label(wanted), sheets):
            titles = [title]
        else:
            raise InputError(f"{file.name}: {unknown('sheet', wanted, sheets)}")
        return {title: _parsed(sheets[title], file.name, stale) for title in titles}


def _check_archive(file: File) -> bool:
    """Returns whether the workbook asks for its formulas to be computed when it is opened."""
    stale = False
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), file.name)
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    start = stream.read(1 << 16)
                if b"<!DOCTYPE" in start:
                    raise InputError(f"{file.name}: XML entity declarations are not accepted")
                stale |= bool(re.search(rb'<calcPr[^>]*fullCalcOnLoad="(1|true)"', start))
    return stale


def _parsed(worksheet: Any, name: str, stale: bool) -> _Sheet:
    """Through openpyxl's parser, since its rows are padded to the farthest styled cell and hide formulas."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    formulas: list[dict[str, Any]] = []

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> dict[str, Any]:
            cell = super().parse_cell(element)
            if element.find(FORMULA_TAG) is not None:
                formulas.append(cell)
                if cell["value"] is None and element.get("t") != "str":
                    cell["value"] = UNSAVED
            return cell

    book, sheet = worksheet.parent, _Sheet()
    with worksheet._get_source() as source:
        parser = Parser(
            source, worksheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            if row := {cell["column"]: to_cell(cell["value"]) for cell in cells if label(cell["value"])}:
                sheet.rows[number] = row
                sheet.hidden_rows += parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true")
                check_count(len(sheet.rows) - 1, name)
    # Some libraries, which compute nothing, store 0 for every formula.
    if stale and all(type(cell["value"]) is int and not cell["value"] for cell in formulas):
        for cell in formulas:
            sheet.rows[cell["row"]][cell["column"]] = UNSAVED
    sheet.merged = list(parser.merged_cells.mergeCell) if parser.merged_cells else []
    return sheet
