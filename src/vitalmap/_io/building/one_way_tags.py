"""What a column `oneway` says, in the spellings of OpenStreetMap, Geofabrik's extracts and ArcGIS."""

import numpy as np

from ..._model.matroids import Indices, indices
from ..._model.wording import listed, shown
from ..options import Note
from ..tables.cells import is_missing, node_key, truth
from ..tables.matching import find
from ..tables.table import BACKWARD, BOTH_WAYS, FORWARD, Table

_WORDS = {"-1": BACKWARD, "reverse": BACKWARD, "tf": BACKWARD, "ft": FORWARD, "b": BOTH_WAYS}
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD}
"""Elsewhere these letters are false and true."""
_OSM_COLUMNS = ("highway", "fclass", "osmid")
_IMPLIED = {"junction": "roundabout", "highway": "motorway"}
"""By column, the value that makes a street one-way unless it says otherwise."""


def is_from_osm(table: Table) -> bool:
    return bool(find("oneway", table.columns)) and any(find(name, table.columns) for name in _OSM_COLUMNS)


def tagged_directions(table: Table, source: Table, note: Note) -> Indices | None:
    """None if there is no such column. `source` has the rows that were left out, too."""
    if not (name := find("oneway", table.columns)):
        return None
    has_letters = find("fclass", table.columns) or "b" in map(_word, source.distinct(name)[0])
    words = _WORDS | _GEOFABRIK if has_letters else _WORDS
    cells, codes = table.distinct(name)
    if unclear := [c for c in cells if _word(c) not in words and truth(c) is None and not is_missing(c)]:
        note(f"in column {shown(name)}, these values are read as two-way: {listed(unclear)}")
    meanings = [words.get(_word(cell), FORWARD if truth(cell) else BOTH_WAYS) for cell in cells]
    directions = indices(meanings)[codes]
    for tag, value in _IMPLIED.items():
        if column := find(tag, table.columns):
            is_implied = np.array([text.casefold() == value for text in table.labels(column)])
            directions[is_implied & table.where(name, is_missing)] = FORWARD
    return directions


def _word(cell: object) -> str:
    return node_key(cell).casefold().removesuffix(".0")
