"""Excel workbooks, with the values that their formulas had when they were saved."""

import bisect
import re
from typing import Any

from ..._errors import InputError
from ..._model.wording import counted, listed, shown
from ..building.node_roles import names_id, names_node, names_place, used_columns
from ..files.reading import File, check_cells
from ..geometry.coordinates import coordinate_columns
from ..options import Aside, ModelOptions, Note, silent
from ..tables.cells import UNSAVED, label
from ..tables.edges import usual_ends
from ..tables.matching import find, folded
from ..tables.table import Table, by_line, column_names
from . import pandapower_files, pypsa_files
from .grid import CellGrid, find_table, header_row
from .workbook import Worksheet, read_sheets

_WIDEST = 1000
"""In a wider sheet, empty columns are left out. That shifts the numbers of nameless columns, but one stray
cell far to the right then costs no memory."""
_NODE_SHEET = re.compile(r"^(nodes?|bus(es)?|junctions?|vertices|knoten)$", re.IGNORECASE)
_TRIP_SHEET = re.compile(r"^(trips?|o-?d|od[ _-]?matrix)$", re.IGNORECASE)


def is_workbook(file: File) -> bool:
    """A damaged archive is most likely one, too."""
    members = file.members()
    return file.data.startswith(b"PK\x03\x04") and (not members or "[Content_Types].xml" in members)


def read(file: File, options: ModelOptions, note: Note) -> Table:
    """The named sheet, or the only visible one with a table, or the whole of a library's grid model."""
    sheets = read_sheets(file, options.sheet)
    if len(titles := _with_tables(sheets)) > 1:
        if {"parameters", "dtypes", "bus"} <= sheets.keys():
            return pandapower_files.from_workbook(file, options, note)
        if {"network", "snapshots", "buses"} <= sheets.keys():
            return pypsa_files.from_workbook(file, options, note)
        raise InputError(f"{file.name}: several sheets hold a table; choose with --sheet: {listed(titles)}")
    if sum(bool(sheet.rows) for sheet in sheets.values()) > 1:
        note(f"{file.name}: read sheet {shown(titles[0])}; --sheet chooses another")
    return _table(file, titles[0], sheets[titles[0]], note, has_header=options.names_matroid)


def read_nodes(file: File, options: ModelOptions, note: Note) -> Table:
    """The named sheet, or the first of those that look most like a table of nodes."""
    sheets = read_sheets(file, next(iter(options.node_sheets), None))
    titles = _with_tables(sheets)
    if len(titles) > 1:
        fits = {title: _fit(file, title, sheets[title], options) for title in titles}
        titles.sort(key=fits.__getitem__, reverse=True)
        message = (
            f"{file.name}: the nodes are read from sheet {shown(titles[0])}, not from {listed(titles[1:])}; "
            "--node-sheet chooses others"
        )
        note(message if fits[titles[1]][:2] == fits[titles[0]][:2] else Aside(message))
    return _table(file, titles[0], sheets[titles[0]], note, has_header=True)


def read_trips(file: File, options: ModelOptions, note: Note) -> CellGrid:
    """The only visible sheet with a table, or the only one that is named for trips."""
    sheets = read_sheets(file, None)
    titles = _with_tables(sheets)
    chosen = list(filter(_TRIP_SHEET.search, titles)) or titles
    if len(chosen) > 1:
        raise InputError(
            f"{file.name}: --trips: any of the sheets {listed(chosen)} could hold the trips; "
            "call only that one 'trips'"
        )
    if len(titles) > 1:
        note(f"{file.name}: the trips are read from sheet {shown(chosen[0])}")
    return _grid(file, chosen[0], sheets[chosen[0]], note)


def _fit(file: File, title: str, sheet: Worksheet, options: ModelOptions) -> tuple[int, ...]:
    """The signs that a sheet holds the nodes, the weightiest first."""
    try:
        table = _table(file, title, sheet, silent, has_header=True)
    except InputError:
        return ()
    has_coordinates = bool(coordinate_columns(table))
    used = len(used_columns(options, table.columns))
    ends = [] if options.ends is None else column_names(options.ends, table)
    has_ends = usual_ends(table.columns) or (ends and all(find(end, table.columns) for end in ends))
    is_named = bool(_NODE_SHEET.search(title))
    has_key = any(names_node(name) or names_id(name) or names_place(name) for name in table.columns)
    return (
        has_coordinates or is_named or not has_ends,
        used,
        has_coordinates,
        not has_ends,
        folded(title) != folded(label(options.sheet)),
        is_named or has_key,
    )


def _table(file: File, title: str, sheet: Worksheet, note: Note, *, has_header: bool) -> Table:
    return find_table(_grid(file, title, sheet, note), note, has_header=has_header)


def _grid(file: File, title: str, sheet: Worksheet, note: Note) -> CellGrid:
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
    if sheet.currencies:
        _note_currencies(sheet, numbers[header_row(rows)], origin, note)
    return CellGrid(rows, by_line(origin, numbers, "row"), origin, "Excel", is_text=False)


def _note_currencies(sheet: Worksheet, header: int, origin: str, note: Note) -> None:
    for column, by_row in sheet.currencies.items():
        if len(currencies := sorted({code for row, code in by_row.items() if row > header})) > 1:
            note(
                f"{origin}: column {shown(label(sheet.rows[header].get(column)) or column)} is formatted in "
                f"several currencies, {listed(currencies)}, but its numbers are read as they stand"
            )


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


def _with_tables(sheets: dict[str, Worksheet]) -> list[str]:
    """The sheets with two rows of two cells, or else the longest one."""
    titles = [
        title
        for title, sheet in sheets.items()
        if sum(len(row) > 1 for row in list(sheet.rows.values())[:60]) > 1
    ]
    return titles or [max(sheets, key=lambda title: len(sheets[title].rows))]
