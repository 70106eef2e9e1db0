"""Symmetric TSPLIB instances as complete graphs (Reinelt, TSPLIB 95)."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import shown, unknown
from ..files.reading import STANDARD_INPUT, check_count
from ..geometry.shapes import FARTHEST
from ..options import Note
from ..tables.cells import Cells, cells_of, label
from ..tables.table import Layout, Network, Table
from ..tables.validation import to_count

Floats: TypeAlias = NDArray[np.float64]

_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*(?::\s*(.*))?")


def _nearest(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _squares(a: Floats, b: Floats) -> Floats:
    return ((a - b) ** 2).sum(axis=0)


def _degrees(written: Floats) -> Floats:
    """From DDD.MM. The degrees are truncated, as in the code behind the published optima."""
    whole = np.trunc(written)
    return whole + 5.0 * (written - whole) / 3.0


def _geographical(a: Floats, b: Floats) -> Floats:
    (latitude_a, longitude_a), (latitude_b, longitude_b) = (3.141592 * _degrees(p) / 180.0 for p in (a, b))
    q1 = np.cos(longitude_a - longitude_b)
    q2, q3 = np.cos(latitude_a - latitude_b), np.cos(latitude_a + latitude_b)
    return np.floor(6378.388 * np.arccos((0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)).clip(-1, 1)) + 1.0)


def _crystal(a: Floats, b: Floats, speeds: tuple[float, float, float]) -> Floats:
    """The time that the slowest of three motors takes; the first turns full circle."""
    turns = np.abs(a - b)
    turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360.0))
    return _nearest(100.0 * (turns.T / speeds).max(axis=1))


_NORMS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC": lambda a, b: _nearest(np.sqrt(_squares(a, b))),
    "MAN": lambda a, b: _nearest(np.abs(a - b).sum(axis=0)),
    "MAX": lambda a, b: _nearest(np.abs(a - b).max(axis=0)),
}
_METRICS: dict[str, tuple[int, Callable[[Floats, Floats], Floats]]] = {
    **{f"{norm}_{axes}D": (axes, metric) for norm, metric in _NORMS.items() for axes in (2, 3)},
    "CEIL_2D": (2, lambda a, b: np.ceil(np.sqrt(_squares(a, b)))),
    "ATT": (2, lambda a, b: np.ceil(np.sqrt(_squares(a, b) / 10.0))),
    "GEO": (2, _geographical),
    "XRAY1": (3, lambda a, b: _crystal(a, b, (1.0, 1.0, 1.0))),
    "XRAY2": (3, lambda a, b: _crystal(a, b, (1.25, 1.5, 1.15))),
}
"""The number of coordinates, and the distances between the columns of two arrays of points."""

_TRIANGLES: dict[str, Callable[[int], Any]] = {
    # In a symmetric matrix, one triangle read by columns is the other read by rows.
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], lambda n: np.triu_indices(n, 1)),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], lambda n: np.tril_indices(n, -1)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], np.triu_indices),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], np.tril_indices),
    "FULL_MATRIX": lambda n: np.divmod(np.arange(n * n), n),
}


def read(text: str, name: str, note: Note) -> Table:
    """The one column is named after the file."""
    file = _TsplibText(text, name)
    size = to_count(*file.setting("DIMENSION"))
    check_count(size * (size - 1) // 2, f"{file.setting('DIMENSION')[1]} {size}", "edges")
    if file.word("TYPE", "TSP") in ("ATSP", "SOP", "HCP", "TOUR") or "EDGE_DATA_SECTION" in file.sections:
        raise InputError(f"{name}: only symmetric instances on a complete graph can be read")
    kind = file.word("EDGE_WEIGHT_TYPE")
    u, v = np.triu_indices(size, 1)
    nodes, layout = [str(node) for node in range(1, size + 1)], None
    if kind == "EXPLICIT":
        weights = file.matrix(size)[u, v]
        if "DISPLAY_DATA_SECTION" in file.sections:
            layout = Layout(file.points("DISPLAY_DATA_SECTION", size, 2)[1], False)
    elif kind in _METRICS:
        axes, metric = _METRICS[kind]
        nodes, points = file.points("NODE_COORD_SECTION", size, axes)
        weights = metric(points.T[:, u], points.T[:, v]).astype(np.int64)
        layout = Layout(_degrees(points)[:, ::-1], True) if kind == "GEO" else Layout(points[:, :2], False)
    else:
        raise InputError(
            f"{file.setting('EDGE_WEIGHT_TYPE')[1]}: {unknown('type', kind, ['EXPLICIT', *_METRICS])}"
        )
    column = label(Path(name.removesuffix(".gz")).stem if name != STANDARD_INPUT else "") or "weight"
    return Table(
        name,
        "TSPLIB",
        {column: weights},
        np.arange(len(u)),
        lambda row: f"{name}, edge {nodes[u[row]]}-{nodes[v[row]]}",
        Network(nodes, nodes, np.column_stack([u, v]).astype(np.int64), None, layout),
        weight=column,
    )


class _TsplibText:
    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._settings: dict[str, tuple[str, str]] = {}
        self.sections: dict[str, list[tuple[str, list[str]]]] = {}
        """Each line's place and words."""
        section = None
        for line, content in enumerate(map(str.strip, text.split("\n")), 1):
            place, keyword = f"{name}, line {line}", _KEYWORD.fullmatch(content)
            key = keyword[1].upper() if keyword else ""
            if key == "EOF":
                break
            if key.endswith("_SECTION"):
                section = self.sections.setdefault(key, [])
            elif keyword and keyword[2] is not None:
                self._settings[key], section = (keyword[2], f"{place}: {key}"), None
            elif content and section is not None:
                section.append((place, content.split()))
            elif content:
                raise InputError(f"{place}: expected KEYWORD: value or a section, not {shown(content)}")

    def setting(self, key: str) -> tuple[str, str]:
        """A value, and its place for messages."""
        if key not in self._settings:
            raise InputError(f"{self._name}: {key} is missing; is the file truncated?")
        return self._settings[key]

    def word(self, key: str, default: str | None = None) -> str:
        """The first word of a value; some files add a remark."""
        value = default if default and key not in self._settings else self.setting(key)[0]
        return "".join(value.upper().split()[:1])

    def _section(self, key: str) -> list[tuple[str, list[str]]]:
        if not self.sections.get(key):
            raise InputError(f"{self._name}: {key} is missing or empty; is the file truncated?")
        return self.sections[key]

    def points(self, key: str, size: int, axes: int) -> tuple[list[str], Floats]:
        """The nodes in the order of their numbers, and their coordinates."""
        points = {}
        for place, words in self._section(key):
            if len(words) != axes + 1:
                raise InputError(
                    f"{place}: expected a node and {axes} coordinates, not {shown(' '.join(words))}"
                )
            node, point = to_count(words[0], place), [to_number(word, place) for word in words[1:]]
            if node in points:
                raise InputError(f"{place}: node {node} appears twice")
            if max(map(abs, point)) > FARTHEST:
                raise InputError(f"{place}: the coordinate is too large")
            points[node] = list(map(float, point))
        if len(points) != size:
            raise InputError(
                f"{place}: {key} ends after {len(points)} of {size} nodes; is the file truncated?"
            )
        order = sorted(points)
        return list(map(str, order)), np.array([points[node] for node in order])

    def matrix(self, size: int) -> Cells:
        form = self.word("EDGE_WEIGHT_FORMAT")
        if form not in _TRIANGLES:
            raise InputError(
                f"{self.setting('EDGE_WEIGHT_FORMAT')[1]}: {unknown('format', form, _TRIANGLES)}"
            )
        known: dict[str, object] = {}
        entries = []
        for place, words in self._section("EDGE_WEIGHT_SECTION"):
            known.update((word, to_number(word, place)) for word in words if word not in known)
            entries += [known[word] for word in words]
        rows, columns = _TRIANGLES[form](size)
        if len(entries) != len(rows):
            raise InputError(
                f"{place}: {form} needs {len(rows)} weights, not {len(entries)}; is the file truncated?"
            )
        matrix = np.empty((size, size), dtype=object)
        matrix[columns, rows] = matrix[rows, columns] = cells = cells_of(entries)
        if form == "FULL_MATRIX" and (unequal := np.flatnonzero(matrix[columns, rows] != cells)).size:
            u, v = rows[unequal[0]] + 1, columns[unequal[0]] + 1
            raise InputError(f"{self._name}: the matrix is not symmetric between nodes {u} and {v}")
        return matrix
