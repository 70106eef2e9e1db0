"""Junctions that a map's lines narrowly miss: the notes on them, and `--snap`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.matroids import Indices
from ..._model.wording import counted
from ..options import Note
from ..tables.cells import Cells
from ..tables.table import Table
from ..tables.validation import not_negative
from .coordinates import EARTH_RADIUS_KM, in_degrees, placed, wrapped
from .lines import line_system
from .nearby import near_points, near_segments
from .shapes import FARTHEST, Points, joined

_METRES_PER_DEGREE = 1000 * math.radians(EARTH_RADIUS_KM)
_LOOSE = 1e-2
"""A dead end is suspect within this share of its line's length, or of the median length if that is less.
More would find wider gaps, but also warn of lines that really end there."""
_TIGHT = 1e-4
"""Any other node is suspect within this share of the median length, which allows for rounding alone."""
_MOST_PAIRS = 10_000_000
"""The search for close ends stops beyond this many candidates, which bounds its time and memory."""


@dataclass(frozen=True)
class Plane:
    """Short distances on a map: in its own units, or in metres if it is in degrees."""

    degrees: bool

    @classmethod
    def of(cls, lines: Cells, crs: str, coordinates: str | None) -> "Plane":
        points = np.concatenate([line.points for line in lines if line])
        return cls(in_degrees(placed(points, line_system(lines, crs)), coordinates))

    def steps(self, origins: Points, points: Points) -> Points:
        """In coordinates, and on the globe the shorter way round."""
        return wrapped(points - origins) if self.degrees else points - origins

    def copies(self, points: Points, reach: float) -> tuple[Points, Indices]:
        """The points, with those near the 180° meridian on both of its sides; and the index of each."""
        own = np.arange(len(points))
        if not self.degrees:
            return points, own
        points = wrapped(points)
        near = own[np.abs(points[:, 0]) >= 180 - reach]
        beyond = points[near]
        beyond[:, 0] -= 360 * np.sign(beyond[:, 0])
        return np.vstack([points, beyond]), np.concatenate([own, near])

    def offsets(self, origins: Points, points: Points) -> Points:
        offsets = self.steps(origins, points)
        if self.degrees:
            offsets[:, 0] *= np.cos(np.radians(origins[:, 1]))
            offsets *= _METRES_PER_DEGREE
        return offsets

    def apart(self, origins: Points, points: Points) -> NDArray[np.float64]:
        return np.hypot(*self.offsets(origins, points).T)

    def radius(self, distance: float, points: Points) -> float:
        """In coordinates, enough to hold this distance at any of the points, but for those at the poles."""
        if not self.degrees:
            return distance
        return distance / _METRES_PER_DEGREE / max(math.cos(math.radians(np.abs(points[:, 1]).max())), 0.01)

    def worded(self, distance: float) -> str:
        return f"{distance:.3g} m" if self.degrees else f"{distance:.3g}"


def snap_distance(given: object) -> float:
    """The value of `--snap`."""
    return float(min(not_negative(given, "--snap"), FARTHEST))


def snapped(lines: Cells, distance: float, plane: Plane, note: Note) -> Cells:
    """The lines with each cluster of close ends moved to the one of its points where most lines end."""
    rows = np.flatnonzero(lines.astype(np.bool_))
    parts = [lines[row].parts() for row in rows]
    tips = np.concatenate([part[:: len(part) - 1] for own in parts for part in own])
    values, first, codes, uses = np.unique(
        tips[:, 0] + 1j * tips[:, 1], return_index=True, return_inverse=True, return_counts=True
    )
    order = np.lexsort((first, -uses))
    points, codes = np.column_stack([values.real, values.imag])[order], order.argsort()[codes]
    if (pairs := _close_pairs(points, distance, plane)) is None:
        raise InputError(f"--snap {distance:g} is too large: it would join most of the map's line ends")
    targets = _least_in_cluster(len(points), pairs)[codes]
    moved = targets != codes
    lines = lines.copy()
    starts = np.cumsum([0, *map(len, parts)])
    for own in np.unique(starts.searchsorted(np.flatnonzero(moved) // 2, side="right") - 1):
        ends = points[targets[2 * starts[own] : 2 * starts[own + 1]]].reshape(-1, 2, 2)
        line = joined([np.vstack([u, part[1:-1], v]) for part, (u, v) in zip(parts[own], ends, strict=True)])
        assert line
        lines[rows[own]] = lines[rows[own]].redrawn(line)
    if (shifts := plane.apart(tips, points[targets])).any():
        closed = int(((targets[::2] == targets[1::2]) & (codes[::2] != codes[1::2])).sum())
        loops = f", which makes loops of {counted(closed, 'line')}" if closed else ""
        note(
            f"moved {counted(int(np.count_nonzero(shifts)), 'line end')} by at most "
            f"{plane.worded(shifts.max())}{loops} (--snap)"
        )
    return lines


def _close_pairs(points: Points, distance: float, plane: Plane) -> Indices | None:
    """Shape (pairs, 2); None if there are too many."""
    pairs, seen = [], 0
    radius = plane.radius(distance, points)
    copies, originals = plane.copies(points, radius)
    for found, v in near_points(copies, copies[: len(points)], radius):
        seen += len(found)
        if seen > _MOST_PAIRS + len(copies):
            return None
        u = originals[found]
        u, v = u[u < v], v[u < v]
        pairs.append(np.column_stack([u, v])[plane.apart(points[u], points[v]) <= distance])
    return np.concatenate(pairs)


def _least_in_cluster(size: int, pairs: Indices) -> Indices:
    """For each point, the least one that a chain of pairs leads to."""
    least = np.arange(size)
    while (apart := least[pairs[:, 0]] != least[pairs[:, 1]]).any():
        pairs = pairs[apart]
        np.minimum.at(least, least[pairs].max(axis=1), least[pairs].min(axis=1))
        while (least[least] != least).any():
            least = least[least]
    return least


def missed_junctions(table: Table, plane: Plane) -> Iterator[str]:
    """Notes on the line ends that nearly meet, and on those that lie on another line."""
    line_map = _LineMap(table, plane)
    if len(pairs := line_map.near_ends()):
        gap = float(plane.apart(*line_map.points[pairs.T]).max())
        step = 10.0 ** math.floor(math.log10(gap or 1))
        yield (
            f"at {counted(len(pairs), 'point')} line ends are at most {plane.worded(gap)} apart but do not "
            f"meet (the first: {line_map.place(pairs.ravel())}); "
            f"--snap {(math.floor(1.001 * gap / step) + 1) * step:.1g} joins them"
        )
    if len(nodes := line_map.ends_on_lines()):
        yield (
            f"at {counted(len(nodes), 'point')} a line ends in the middle of another, which joins nothing "
            f"(the first: {line_map.place(nodes)}); split the lines at their junctions if it should"
        )


class _LineMap:
    """A network's nodes as points, and its lines as straight segments."""

    def __init__(self, table: Table, plane: Plane) -> None:
        assert table.network
        assert table.network.lines is not None
        self.table = table
        self.plane = plane
        self.ends = table.network.ends
        courses = [line.points for line in table.network.lines]
        vertices, sizes = np.concatenate(courses), np.fromiter(map(len, courses), np.int64)
        last = sizes.cumsum() - 1
        self.points = np.empty((len(table.network.nodes), 2))
        self.points[self.ends] = vertices[np.column_stack([last - sizes + 1, last])]
        self.starts = np.delete(vertices, last, axis=0)
        self.stops = np.delete(vertices, last - sizes + 1, axis=0)
        self.owners = np.repeat(np.arange(len(sizes)), sizes - 1)
        lengths = np.bincount(self.owners, plane.apart(self.starts, self.stops))
        usual = float(np.sort(lengths)[(len(lengths) - 1) // 2])
        self.margins = np.full(len(self.points), _TIGHT * usual)
        """For each node, the distance within which something else is suspect."""
        # A dead end has one neighbour, though a map may hold a line for each direction.
        self.links = np.unique(self._numbered(np.sort(self.ends)))
        neighbours = np.bincount(np.concatenate(np.divmod(self.links, len(self.points))))
        rows, sides = np.nonzero(neighbours[self.ends] == 1)
        self.margins[self.ends[rows, sides]] = (_LOOSE * lengths[rows]).clip(_TIGHT * usual, _LOOSE * usual)

    def place(self, nodes: Indices) -> str:
        """The first row that ends at one of the nodes."""
        return self.table.place(int(np.isin(self.ends, nodes).any(axis=1).argmax()))

    def near_ends(self) -> Indices:
        """Pairs of close nodes that no line joins."""
        distances = (float(self.margins.max()) / 10**power for power in range(6))
        searches = (_close_pairs(self.points, distance, self.plane) for distance in distances)
        if (pairs := next((found for found in searches if found is not None), None)) is None:
            return np.empty((0, 2), dtype=np.int64)
        gaps = self.plane.apart(*self.points[pairs.T])
        pairs = pairs[((gaps > 0) | self.plane.degrees) & (gaps <= self.margins[pairs].max(axis=1))]
        return pairs[~np.isin(self._numbered(pairs), self.links)]

    def _numbered(self, pairs: Indices) -> Indices:
        return pairs[:, 0] * len(self.points) + pairs[:, 1]

    def ends_on_lines(self) -> Indices:
        """The nodes on or right beside a line, and away from its ends."""
        found, plane = np.zeros(len(self.points), dtype=np.bool_), self.plane
        radius = plane.radius(float(self.margins.max()), self.points)
        steps = plane.steps(self.starts, self.stops)
        starts = wrapped(self.starts) if plane.degrees else self.starts
        copies, originals = plane.copies(self.points, radius + float(np.abs(steps[:, 0]).max()))
        for near, segments in near_segments(copies, starts, starts + steps, radius):
            nodes = originals[near]
            tails, heads = self.ends[self.owners[segments]].T
            foreign = (tails != nodes) & (heads != nodes)
            nodes, segments = nodes[foreign], segments[foreign]
            points = self.points[nodes]
            start, stop = (plane.offsets(points, side[segments]) for side in (self.starts, self.stops))
            step = stop - start
            share = -np.einsum("ij,ij->i", start, step) / np.einsum("ij,ij->i", step, step).clip(1e-300)
            close = np.hypot(*(start + share.clip(0, 1)[:, None] * step).T) <= self.margins[nodes]
            nodes, tips = nodes[close], self.points[self.ends[self.owners[segments[close]]].T]
            gaps = np.minimum(*(plane.apart(self.points[nodes], side) for side in tips))
            found[nodes[gaps > self.margins[nodes]]] = True
        return np.flatnonzero(found)
