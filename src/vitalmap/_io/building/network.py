"""Finding the network in a table: from two columns that name the ends, or from lines that meet."""

from dataclasses import replace

import numpy as np

from ..._model.wording import listed
from ..geometry.junctions import Plane, missed_junctions, snap_distance, snapped
from ..geometry.lines import meeting_lines, read_lines
from ..geometry.shapes import shape_column
from ..options import Aside, Columns, ModelOptions, Note, silent
from ..tables.cells import Cells, is_missing, node_key
from ..tables.edges import usual_ends, with_network
from ..tables.matching import find
from ..tables.table import Table, column_names, spread_columns
from .selection import Selection

_MOST_PLACEHOLDERS = 3
"""A column with more different cells is taken to name nodes, which spares comparing all of them."""


def connected(
    table: Table, selection: Selection, options: ModelOptions, note: Note
) -> tuple[Table, list[str]]:
    """The table with a network if it has columns for the ends, or lines; and those columns, if any."""
    table, ends = _end_columns(table, options.ends, note)
    if ends:
        table = with_network(selection.complete(table, [], ends, {}), ends, note)
        if set(ends) <= set(table.reserved):  # The index was the ends, and so names nothing more.
            table = replace(table, ids=None)
    elif (lines := read_lines(table, options.coordinates, note, lenient=options.skip_incomplete)) is not None:
        table = _joined(table, lines, selection, options, note)
    return table, ends


def refuse_idle_snap(table: Table, ends: list[str], options: ModelOptions) -> None:
    """`--snap` applies only where the nodes are the ends of lines."""
    if table.network and table.network.anonymous:
        return
    if ends and (shapes := shape_column(table)):
        reason = f"columns {listed(ends)} name the nodes; --ends {shapes} joins lines where they meet"
    else:
        reason = f"{table.origin} is not read as lines that meet at their ends"
    options.refuse(["snap"], reason)


def _end_columns(table: Table, given: Columns | None, note: Note) -> tuple[Table, list[str]]:
    """There are none if the lines are to be joined instead."""
    shapes = shape_column(table)
    if given is not None:
        named = [find(name, table.columns) for name in column_names(given, table)]
        return (table, []) if shapes and named == [shapes] else spread_columns(given, table, "--ends")
    if isinstance(table.columns.get("ends", [None])[0], tuple):
        return spread_columns("ends", table, "--ends")
    if not (guess := usual_ends(table.columns)):
        return table, []
    if _are_unfilled(table, guess):
        note(
            f"columns {listed(guess)} do not tell the nodes apart, so lines are joined where they meet, "
            f"as by --ends {shapes}"
        )
        return replace(table, reserved=(*table.reserved, *guess)), []
    if [name.casefold() for name in guess] != ["source", "target"]:
        note(Aside(f"the ends of the edges are columns {listed(guess)}; --ends chooses others"))
    return table, guess


def _are_unfilled(table: Table, ends: list[str]) -> bool:
    """Whether end columns hold one placeholder, such as 0, or blanks, beside lines that could serve."""
    values = [table.distinct(name)[0] for name in ends]
    if max(map(len, values)) > _MOST_PLACEHOLDERS:
        return False
    names = {node_key(cell) for cells in values for cell in cells if not is_missing(cell)}
    return len(names) < 2 and read_lines(table, None, silent, lenient=True) is not None


def _joined(table: Table, lines: Cells, selection: Selection, options: ModelOptions, note: Note) -> Table:
    """The rows as edges between the points where their lines end."""
    plane = Plane.of(lines, table.crs, options.coordinates)
    if options.snap is not None:
        lines = snapped(lines, snap_distance(options.snap), plane, note)
    whole = np.array([bool(line and not line.gaps) for line in lines])
    if not whole.all():
        row = int(whole.argmin())
        if lines[row]:
            fault = "the line's parts do not meet end to end, so it has no two ends"
        else:
            fault = "there is no line: the geometry is missing, faulty or of another kind"
        table = selection.skipping(table, ~whole, f"{table.place(row)}: {fault}", "without a whole line")
    table = replace(table, network=meeting_lines(lines[whole], degrees=plane.degrees))
    for doubt in missed_junctions(table, plane):
        note(doubt)
    return table
