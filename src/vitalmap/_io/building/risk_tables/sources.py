"""A file or a Python object that lists risks, as a table with a header."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._model.wording import shown
from ...files.reading import File
from ...formats.grid import CellGrid, find_table
from ...formats.known import recognise
from ...formats.objects import as_table
from ...options import ModelOptions, Note
from ...stored.instance import Instance
from ...tables.cells import cells_of, label
from ...tables.edges import usual_ends
from ...tables.matching import find, unique
from ...tables.table import Table, looks_numeric
from ..naming import joined
from .layout import heads_members
from .members import MemberIndex, cell_names

_NO_TABLE = "--lose-by needs a table of elements or nodes, and their risks"


def risk_table(given: Any, index: MemberIndex, options: ModelOptions, note: Note) -> Table:
    if isinstance(given, str | os.PathLike):
        table = _from_file(File.read(given), index, options, note)
    else:
        table = _from_object(given, "the table of risks", index)
    if not len(table) or len(table.columns) < 2:
        raise InputError(f"{table.origin}: {_NO_TABLE}")
    parts = [find(name, table.columns) for name in index.source.elements.id_columns] if index.source else []
    if len(parts) > 1 and all(parts):  # The ids join several columns.
        rest = {name: cells for name, cells in table.columns.items() if name not in parts}
        return replace(table, columns=rest | {"id": cells_of(joined(table, list(filter(None, parts))))})
    return table


def _from_file(file: File, index: MemberIndex, options: ModelOptions, note: Note) -> Table:
    known = recognise(file, options.encoding)
    read = known.read_trips or known.read  # The first gives the cells, without a guess at the header.
    try:
        content = read(file, ModelOptions(take=1, encoding=options.encoding), note)
    except InputError as error:
        if "--trips" not in str(error):
            raise
        raise InputError(f"{file.name}: --lose-by needs a workbook with one table; save it apart") from None
    if isinstance(content, CellGrid):
        return find_table(_with_header(content, index), note, has_header=True)
    if isinstance(content, Instance) and "elements" not in content.document:  # It is any JSON object.
        return _from_object(content.document, file.name, index)
    if isinstance(content, Instance) or content.network:
        raise InputError(f"{file.name}: {_NO_TABLE}")
    return content


def _with_header(grid: CellGrid, index: MemberIndex) -> CellGrid:
    """A column gets a number if the file has no header, or has one that pandas made up."""
    rows = [list(row) for row in grid.rows]
    top = next((number for number, row in enumerate(rows) if any(map(label, row[1:]))), None)
    if top is None:
        raise InputError(f"{grid.origin}: {_NO_TABLE}")
    first = list(map(label, rows[top]))
    names_some = any(index.knows(name) for cell in rows[top] for name in cell_names(cell, index.knows))
    recurs = any(label(row[-1]) == first[-1] != "" for row in rows[top + 1 :])
    # Beside a known name, `pipe1` is no heading but a pipe.
    headings = [name for name in first if not (names_some and name[-1:].isdigit())]
    has_header = first[0] in ("", "index") or usual_ends(first) or any(map(heads_members, headings))
    if (names_some and recurs) or (not has_header and (names_some or recurs)):
        width = max(map(len, rows))
        header = [f"column {number + 1}" for number in range(width)]
        body = [row + [""] * (width - len(row)) for row in rows[top:]]
        return grid._replace(rows=[header, *body], locate=lambda row: grid.locate(top + max(row - 1, 0)))
    rows[top] = [
        f"column {number}" if looks_numeric(name) or (number == 1 and not name) else name
        for number, name in enumerate(first, 1)
    ]
    return grid._replace(rows=rows)


def _from_object(given: Any, origin: str, index: MemberIndex) -> Table:
    if hasattr(given, "items") and not hasattr(given, "columns") and not _holds_columns(given):
        return _from_mapping(given, origin, index)
    if (table := as_table(given, origin)) is None:
        raise InputError(
            f"lose_by must be a column, a path, a mapping, a table or a list of such, not {shown(given)}"
        )
    return table


def _holds_columns(given: Any) -> bool:
    """Whether a mapping's keys are headings, and not names of risks."""
    if not isinstance(given, Mapping) or not all(map(_is_list, given.values())):
        return False
    headings = list(map(label, given))
    is_even = len(set(map(len, given.values()))) == 1
    return is_even and (
        any(heads_members(name) and not name[-1].isdigit() for name in headings) or bool(usual_ends(headings))
    )


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _from_mapping(given: Any, origin: str, index: MemberIndex) -> Table:
    """A row for each key and each item of its value. Either may be the risk."""
    pairs = [(key, item) for key, value in given.items() for item in (value if _is_list(value) else [value])]
    # A column of the source's own data frame is matched on its index.
    is_aligned = (
        hasattr(given, "index") and given.index.name is None and set(given.index) == set(index.by_key)
    )

    def cell(name: Any, is_key: bool = False) -> object:
        """A caller's own name for an element, such as a pair of nodes, becomes its id."""
        if not is_key and not isinstance(name, tuple):
            return None if label(name) == "<NA>" else name
        found = index.by_key.get(name)
        if found is None and len(name) == 2:
            found = index.between(*map(label, name))
        return label(name) if found is None else index.problem.risks.named(found)

    titles = [getattr(getattr(given, "index", None), "name", None), getattr(given, "name", None)]
    headings = unique([label(title) or f"column {number}" for number, title in enumerate(titles, 1)])
    keys = cells_of(cell(key, is_aligned) for key, _ in pairs)
    columns = {
        "link" if is_aligned else headings[0]: keys,
        headings[1]: cells_of(cell(item) for _, item in pairs),
    }
    return Table(
        origin, "", columns, np.arange(len(pairs)), lambda row: f"{origin}, key {shown(pairs[row][0])}"
    )
