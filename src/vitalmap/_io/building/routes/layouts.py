"""Trips as a list or as a matrix, with or without headings. Each layout becomes a list."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._errors import InputError
from ...._model.matroids import Mask
from ...._model.wording import counted, listed
from ...files.reading import check_cells
from ...formats.bare import GridRow
from ...formats.grid import CellGrid, find_table
from ...formats.totals import names_total
from ...options import Note
from ...tables.cells import Cells, cells_of, is_missing, label, node_key
from ...tables.matching import folded
from ...tables.table import Table, looks_numeric
from .columns import TRIP_COLUMNS, IsNode, named_ends, trip_columns, trip_table

_MARGIN = re.compile(
    "all|productions?|attractions?|\N{GREEK SMALL LETTER SIGMA}|(?:row|col|column)(?:total|sum)s?"
)
"""What heads the totals of a matrix, beside the words that head those of any table."""
_MOST_TITLES = 10
"""The headings are sought among so many rows. More would allow longer titles, and take longer."""


def trips_of_grid(grid: CellGrid, is_node: IsNode, note: Note) -> Table:
    if not len(grid.rows):
        raise InputError(f"{grid.origin}: there is no table")
    if indent := min(next((k for k, cell in enumerate(row) if label(cell)), 0) for row in grid.rows):
        grid = grid._replace(rows=[row[indent:] for row in grid.rows])
    filled = [sum(map(bool, map(label, row))) for row in grid.rows[:_MOST_TITLES]]
    for top in range(filled.index(max(filled)) + 1):
        if _heads_matrix(grid.rows[top:], is_node):
            return _of_matrix(grid, top, is_node, note)
    top = next((row for row, count in enumerate(filled) if count > 1 and not _is_remark(grid.rows[row])), 0)
    if _is_trip(list(map(node_key, grid.rows[top])), is_node):
        grid = _with_header(grid, top, note)
    return trip_columns(find_table(grid, note, has_header=True), is_node, note)


def trips_of_table(table: Table, is_node: IsNode, note: Note) -> Table:
    """A data frame or a Parquet file may hold a matrix too. A frame's index is its last column."""
    names = list(table.columns)
    nodes, others = sum(map(is_node, names)), sum(not (is_node(n) or _is_margin(n)) for n in names)
    if named_ends(names) or not 0 < others <= nodes:
        return trip_columns(table, is_node, note)
    is_counted = table.labels(names[-1]) == list(map(str, range(len(table))))
    if not (is_node(names[-1]) or _is_margin(names[-1])):
        names = names[:-1] if is_counted and not is_node(names[0]) else [names[-1], *names[:-1]]
    rows = [names, *zip(*(table.columns[name] for name in names), strict=True)]
    grid = CellGrid(rows, lambda row: table.place(row - 1), table.origin, table.format, is_text=False)
    return _of_matrix(grid, 0, is_node, note)


def _is_remark(row: GridRow) -> bool:
    """NumPy puts the sign of a comment before a header, too."""
    sign = label(row[0])
    return sign in ("#", "%") or (sign.startswith(("#", "%")) and not named_ends(list(map(label, row))))


def _is_margin(heading: str) -> bool:
    return names_total(heading) or bool(_MARGIN.fullmatch(folded(heading)))


def _heads_matrix(rows: Sequence[GridRow], is_node: IsNode) -> bool:
    """Whether the first row has nodes after a corner, and so is neither a list's header nor a trip."""
    corner, *cells = map(node_key, rows[0])
    across = [name for name in cells if name and (is_node(name) or not _is_margin(name))]
    if not across or len(rows) < 2 or named_ends([corner, *cells]):
        return False
    if len(across) > 2 and across == [node_key(row[0]) for row in rows[1 : len(across) + 1]]:
        return True
    if _lacks_corner(rows, is_node):
        return True
    return not (looks_numeric(corner) or is_node(corner)) and 2 * sum(map(is_node, across)) > len(across)


def _lacks_corner(rows: Sequence[GridRow], is_node: IsNode) -> bool:
    """R writes the headings of a matrix without a cell above those of the rows."""
    is_shorter = all(len(row) == len(rows[0]) + 1 for row in rows[1:_MOST_TITLES])
    return is_shorter and len(rows[0]) > 2 and all(map(is_node, map(node_key, rows[0])))


def _is_trip(cells: list[str], is_node: IsNode) -> bool:
    if len(cells) < 2 or named_ends(cells):
        return False
    if any(cells[2:]):
        return looks_numeric(cells[2]) or all(map(is_node, cells[:2]))
    return any(map(is_node, cells[:2]))


def _with_header(grid: CellGrid, top: int, note: Note) -> CellGrid:
    """For a list whose first trip is row `top`."""
    rows = grid.rows[top:]
    if any(map(label, rows[0][3:])):
        raise InputError(
            f"{grid.locate(top)}: expected a header, or a trip as origin, destination and amount; a matrix "
            "needs the nodes above its columns and before its rows"
        )
    names = TRIP_COLUMNS if any(len(row) > 2 and label(row[2]) for row in rows) else TRIP_COLUMNS[:2]
    if top:
        note(f"{grid.locate(top)} is the first trip; skipped {counted(top, 'row')} above it")
    note(f"{grid.origin} has no header, so its columns are read as {listed(names)}")
    header = [*names, *[""] * (len(rows[0]) - len(names))]
    return grid._replace(rows=[header, *rows], locate=lambda row: grid.locate(top + max(row - 1, 0)))


def _of_matrix(grid: CellGrid, top: int, is_node: IsNode, note: Note) -> Table:
    """Row `top` has the destinations, and each row below it an origin. A blank is no trip."""
    header, *rows = map(list, grid.rows[top:])
    if _lacks_corner(grid.rows[top:], is_node):
        header.insert(0, "")
    if grid.is_text and len(rows[-1]) < min(map(len, [header, *rows[:-1]])):
        raise InputError(f"{grid.locate(top + len(rows))}: the row ends early; is the file truncated?")
    width = max(map(len, [header, *rows]))
    check_cells(len(rows), width, grid.origin)
    cells = np.array([cells_of([*row, *[None] * (width - len(row))]) for row in (header, *rows)])
    note(f"{grid.origin} is read as a matrix of trips, each from its row to its column")
    is_kept = np.outer(
        _holding_trips(cells[1:], "row", is_node, note),
        _holding_trips(cells.T[1:], "column", is_node, note),
    )
    down, across = np.nonzero(is_kept)
    table = trip_table([cells[down + 1, 0], cells[0, across + 1], cells[down + 1, across + 1]], grid.origin)
    table = replace(table, locate=lambda entry: grid.locate(top + 1 + down[entry]), notation=grid.notation)
    return table.select(np.flatnonzero(~table.where("amount", is_missing)))


def _holding_trips(lines: Cells, noun: str, is_node: IsNode, note: Note) -> Mask:
    """Which rows or columns of a matrix hold trips, not totals or remarks. Each begins with its heading."""
    names = list(map(node_key, lines[:, 0]))
    is_kept = np.array([is_node(name) or not _is_margin(name) for name in names])
    if totals := [name for name, kept in zip(names, is_kept, strict=True) if not kept]:
        note(f"--trips: skipped {noun} {listed(totals)}, as it holds totals")
    is_numeric = np.array([any(map(looks_numeric, line[1:])) for line in lines])
    if is_numeric.any() and not names[last := int(np.flatnonzero(is_numeric)[-1])]:
        note(f"--trips: skipped the last {noun}, as it has no heading and seems to hold totals")
        is_kept[last] = False
    return is_kept & (is_numeric | list(map(is_node, names)))
