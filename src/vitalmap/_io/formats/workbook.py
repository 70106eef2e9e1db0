"""The cells of an .xlsx workbook's sheets, as openpyxl gives them."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._model.wording import unknown
from ..files.reading import File, check_bytes, check_count
from ..tables.cells import UNSAVED, label, to_cell
from ..tables.matching import find
from ..tables.money import format_currency
from .extras import refusing_damage

_STRICT = re.compile(rb"""(=\s*["'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/""")
_TRANSITIONAL = rb"\1http://schemas.openxmlformats.org/\2/2006/"


@dataclass
class Worksheet:
    rows: dict[int, dict[int, Any]] = field(default_factory=dict)
    """By row and column, from 1, the cells that hold something."""
    merged: list[Any] = field(default_factory=list)
    hidden_rows: int = 0
    formulas: list[tuple[int, int]] = field(default_factory=list)
    """The row and column of each."""
    currencies: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    """By column and row, the currency that a number is formatted in."""

    def add_row(self, number: int, values: dict[int, Any], hidden: bool, name: str) -> None:
        if row := {column: to_cell(value) for column, value in values.items() if label(value)}:
            self.rows[number] = row
            self.hidden_rows += hidden
            check_count(len(self.rows) - 1, name)


def read_sheets(file: File, wanted: str | None) -> dict[str, Worksheet]:
    """The wanted sheet, or all that are visible."""
    import openpyxl

    with refusing_damage(file.name, ".xlsx workbook"):
        stale, strict = _check_archive(file)
        data = _transitional(file.data) if strict else file.data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        titles = _chosen({sheet.title: sheet.sheet_state for sheet in book.worksheets}, wanted, file.name)
        try:
            sheets = {title: _parsed(book[title], file.name) for title in titles}
        except (ImportError, AttributeError, TypeError, LookupError):  # openpyxl's private names may change
            sheets = _loaded(data, titles, file.name)
    for sheet in sheets.values() if stale else ():
        # Some libraries, which compute nothing, store 0 for every formula.
        values = (sheet.rows.get(row, {}).get(column) for row, column in sheet.formulas)
        if all(type(value) is int and not value for value in values):
            for row, column in sheet.formulas:
                sheet.rows[row][column] = UNSAVED
    return sheets


def _chosen(states: dict[str, str], wanted: str | None, name: str) -> list[str]:
    if not states:
        raise InputError(f"{name}: the workbook has no sheets")
    if wanted is None:
        return [title for title, state in states.items() if state == "visible"] or list(states)
    if title := find(label(wanted), states):
        return [title]
    raise InputError(f"{name}: {unknown('sheet', wanted, states)}")


def _check_archive(file: File) -> tuple[bool, bool]:
    """Whether the workbook asks for its formulas to be computed on opening, and whether it is strict."""
    stale = strict = False
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), file.name)
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    start = stream.read(1 << 16)
                if b"<!DOCTYPE" in start:
                    raise InputError(f"{file.name}: XML entity declarations are not accepted")
                stale |= bool(re.search(rb'<calcPr[^>]*fullCalcOnLoad="(1|true)"', start))
                strict |= bool(_STRICT.search(start))
    return stale, strict


def _transitional(data: bytes) -> bytes:
    """A Strict Open XML workbook with the usual namespaces, which are the only ones that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for member in source.namelist():
            part = source.read(member)
            target.writestr(
                member, _STRICT.sub(_TRANSITIONAL, part) if member.endswith((".xml", ".rels")) else part
            )
    return copy.getvalue()


def _parsed(worksheet: Any, name: str) -> Worksheet:
    """Through openpyxl's private parser, which takes one pass and pads no row to its farthest styled cell."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    book, sheet = worksheet.parent, Worksheet()
    currencies: dict[int, str] = {}

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> dict[str, Any]:
            cell = super().parse_cell(element)
            if element.find(FORMULA_TAG) is not None:
                sheet.formulas.append((cell["row"], cell["column"]))
                if cell["value"] is None and element.get("t") != "str":
                    cell["value"] = UNSAVED
            if (style := cell["style_id"]) and type(cell["value"]) in (int, float):
                if style not in currencies:
                    currencies[style] = _currency(ReadOnlyCell(worksheet, **cell))
                if currencies[style]:
                    sheet.currencies[cell["column"]][cell["row"]] = currencies[style]
            return cell

    with worksheet._get_source() as source:
        parser = Parser(
            source, worksheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            hidden = parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true")
            sheet.add_row(number, {cell["column"]: cell["value"] for cell in cells}, hidden, name)
    sheet.merged = list(parser.merged_cells.mergeCell) if parser.merged_cells else []
    return sheet


def _loaded(data: bytes, titles: list[str], name: str) -> dict[str, Worksheet]:
    """The same through openpyxl's public interface, which loads the workbook for formulas and for values."""
    import openpyxl

    written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    saved = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    sheets = {title: Worksheet(merged=list(saved[title].merged_cells.ranges)) for title in titles}
    for title, sheet in sheets.items():
        worksheet = saved[title]
        written[title].reset_dimensions()  # some programs state them wrongly
        for number, row in enumerate(written[title].iter_rows(), 1):
            values = {}
            for entry in (entry for entry in row if entry.value is not None):
                cell = worksheet.cell(number, entry.column)
                values[entry.column] = cell.value
                if entry.data_type == "f":
                    sheet.formulas.append((number, entry.column))
                    if cell.value is None and cell.data_type != "str":
                        values[entry.column] = UNSAVED
                if type(cell.value) in (int, float) and (currency := _currency(cell)):
                    sheet.currencies[entry.column][number] = currency
            if values:
                sheet.add_row(number, values, bool(worksheet.row_dimensions[number].hidden), name)
    return sheets


def _currency(cell: Any) -> str:
    try:
        return format_currency(cell.number_format or "")
    except IndexError:  # the cell has a style that the workbook does not define
        return ""
