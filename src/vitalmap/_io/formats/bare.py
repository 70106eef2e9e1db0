"""Sheets whose first row names no columns: matrices of distances, and plain lists of edges."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, shown
from ..files.reading import check_count
from ..options import Note
from ..tables.cells import cells_of, label, node_key
from ..tables.edges import usual_ends
from ..tables.table import Table, looks_numeric
from .matrices import from_square, is_absent, is_zero

GridRow = Sequence[Any]
Locate = Callable[[int], str]


def bare_table(rows: Sequence[GridRow], locate: Locate, origin: str, note: Note) -> Table | None:
    """None if the rows look like a table with a header."""
    comments = next((top for top, row in enumerate(rows) if not label(row[0]).startswith(("#", "%"))), 0)
    if (
        comments
        and usual_ends(list(map(label, rows[comments - 1])))
        and len(rows[comments - 1]) == len(rows[comments])
    ):
        return None
    rows = rows[comments:]

    def below(row: int) -> str:
        return locate(comments + row)

    if (
        len(rows) > 2
        and list(map(label, _trimmed(rows[0]))) == [str(len(rows) - 1)]
        and len(_trimmed(rows[1])) >= len(rows) - 1
    ):
        return _matrix(rows[1:], lambda row: below(row + 1), origin, note)  # below the number of nodes
    table = _matrix(rows, below, origin, note)
    return _edge_list(rows, below, origin, note) if table is None else table


def _trimmed(row: GridRow) -> GridRow:
    end = len(row)
    while end and not label(row[end - 1]):
        end -= 1
    return row[:end]


def _is_entry(cell: object) -> bool:
    return is_absent(cell) or looks_numeric(cell)


def _matrix(rows: Sequence[GridRow], locate: Locate, origin: str, note: Note) -> Table | None:
    if len(rows) < 2 or max(len(rows[0]), len(rows[1]), len(rows[-1])) < len(rows) - 2:
        return None
    rows = list(map(_trimmed, rows))
    if not all(map(len, rows)):
        return None
    header, stubs = list(map(node_key, rows[0])), [node_key(row[0]) for row in rows]
    if len({name.casefold() for name in header}) == len(set(header)):
        spellings = {name.casefold(): name for name in stubs}
        header = [spellings.get(name.casefold(), name) for name in header]
    for across in (header[1:], header):
        # Numbers may head the rows and columns of a bare matrix by chance, but then its corner is one too.
        names = _node_order(across, stubs[1:]) if across is header or not looks_numeric(header[0]) else None
        if (
            names
            and not (across is header and all(map(looks_numeric, header)))
            and (matrix := _labelled(rows, names, across, locate)) is not None
        ):
            lines = [stubs.index(name, 1) if name in stubs[1:] else 0 for name in names]
            return _square(matrix, names, origin, lambda node: locate(lines[node]), note)  # noqa: B023
    top = int(not any(map(looks_numeric, header)) and len(set(header) - {""}) == len(rows) - 1 == len(header))
    left = int(not top and not any(map(_is_entry, stubs)) and len(set(stubs)) == len(rows))
    names = header if top else stubs if left else None
    matrix = _unlabelled([row[left:] for row in rows[top:]])
    if matrix is None or (names and len(names) != len(matrix)):
        return None
    names = names or [str(node) for node in range(1, len(matrix) + 1)]
    return _square(matrix, names, origin, lambda node: locate(min(top + node, len(rows) - 1)), note)


def _node_order(across: list[str], down: list[str]) -> list[str] | None:
    """The nodes, if rows and columns name the same. In a triangle without diagonal, each lacks one."""
    if len(across) < 2 or "" in across or len(set(across)) < len(across) or len(set(down)) < len(down):
        return None
    if set(across) == set(down):
        return across
    if len(across) > 2 and across[1:] == down[:-1]:
        return [*across, down[-1]]
    return [down[0], *across] if len(across) > 2 and across[:-1] == down[1:] else None


def _square(matrix: Any, names: list[str], origin: str, locate: Locate, note: Note) -> Table:
    note(f"{origin} is read as a matrix of the distances between {counted(len(names), 'node')}")
    return from_square(matrix, names, origin, locate, note)


def _labelled(rows: Sequence[GridRow], names: list[str], across: list[str], locate: Locate) -> Any:
    if not any(looks_numeric(cell) for row in rows[1:] for cell in row[1:]):
        return None
    check_count(len(names) * (len(names) - 1) // 2, locate(0))
    numbers = {name: node for node, name in enumerate(names)}
    matrix, columns = np.full((len(names), len(names)), None), [numbers[name] for name in across]
    lengths = [len(row) - 1 for row in rows[1:]]
    # An upper triangle may be written flush left, each row one shorter than the last.
    flush = set(np.diff(lengths).tolist()) == {-1}
    for row, cells in enumerate(rows[1:], 1):
        if len(cells) - 1 > len(columns):
            raise InputError(
                f"{locate(row)}: {counted(len(cells) - 1, 'distance')} to {counted(len(columns), 'node')}"
            )
        start = len(columns) - lengths[row - 1] if flush else 0
        matrix[numbers[node_key(cells[0])], columns[start : start + len(cells) - 1]] = cells_of(cells[1:])
    return matrix


def _unlabelled(rows: Sequence[GridRow]) -> Any:
    """A square whose diagonal is zero or blank, or a triangle whose rows grow or shrink by one."""
    lengths, count = list(map(len, rows)), len(rows)
    if count < 2 or not all(_is_entry(cell) for row in (rows[0], rows[-1]) for cell in row):
        return None
    steps = set(np.diff(lengths).tolist())
    growing, shrinking = steps == {1} and lengths[0] <= 1, steps == {-1} and lengths[-1] <= 1
    if growing or shrinking:
        edge = [row[-1 if growing else 0] for row in rows]
        diagonal = min(lengths) == 1 and all(is_zero(cell) or is_absent(cell) for cell in edge)
        size = max(lengths) if diagonal else max(lengths) + 1
        places = [(size - count + k, 0) if growing else (k, size - lengths[k]) for k in range(count)]
    elif (
        max(lengths) in (count, count - 1)
        and all(k >= len(row) or is_zero(row[k]) or is_absent(row[k]) for k, row in enumerate(rows))
        and (max(lengths) == count or count > 4)
    ):
        size, places = count, [(k, 0) for k in range(count)]
    else:
        return None
    matrix = np.full((size, size), None)
    for row, (down, across) in zip(rows, places, strict=True):
        matrix[down, across : across + len(row)] = cells_of(row)
    return matrix


def _edge_list(rows: Sequence[GridRow], locate: Locate, origin: str, note: Note) -> Table | None:
    """Two ends and any numbers. The first row is data if it is all numbers, or if its ends come up again."""
    first = _trimmed(rows[0])
    if len(first) < 2 or not all(map(label, first)) or not all(map(looks_numeric, first[2:])):
        return None
    counts = (
        len(first) == 2
        and len(rows) > 1
        and len(_trimmed(rows[1])) > 2
        and label(first[1]) == str(len(rows) - 1)
    )
    if counts and label(first[0]).isdigit():  # of the nodes and the edges
        return _edge_list(rows[1:], lambda row: locate(row + 1), origin, note)
    ends, width = list(map(node_key, first[:2])), len(first)
    if all(map(looks_numeric, ends)):
        if not all(map(str.isdigit, ends)) or (width > 3 and _counts_up(rows)):
            return None
    elif (
        usual_ends(ends)
        or _numbers_columns(first)
        or not any(node_key(cell) in ends for row in rows[1:] for cell in row[:2])
    ):
        return None
    for row, cells in enumerate(rows):
        if len(cells) != width and len(_trimmed(cells)) != width:
            raise InputError(
                f"{locate(row)}: {counted(len(_trimmed(cells)), 'cell')}, but the first edge has {width}; "
                "is the file truncated?"
            )
    names = ["source", "target", "weight", *(f"column {k}" for k in range(4, width + 1))][:width]
    note(f"{origin} has no header, so its columns are read as {', '.join(map(shown, names))}")
    columns = {name: cells_of(cells[k] for cells in rows) for k, name in enumerate(names)}
    return Table(
        origin, "edge list", columns, np.arange(len(rows)), locate, weight="weight" if width > 2 else None
    )


def _numbers_columns(first: GridRow) -> bool:
    """Whether the row is a word followed by 1, 2, 3, 4 and so on, and so heads a matrix."""
    numbers = list(map(node_key, first[1:]))
    return len(numbers) > 3 and numbers == [str(number) for number in range(1, len(first))]


def _counts_up(rows: Sequence[GridRow]) -> bool:
    """Whether the first column numbers the rows, and so may be no end."""
    start = int(node_key(rows[0][0]) == "1")
    return len(rows) > 2 and all(node_key(row[0]) == str(number) for number, row in enumerate(rows, start))
