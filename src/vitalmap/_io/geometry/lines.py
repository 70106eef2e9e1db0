"""The lines that edges follow on a map: the nodes where they meet, their lengths, and their drawing."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..options import Aside, Note
from ..tables.cells import Cells, cells_of, distinct
from ..tables.table import Layout, Network, Table
from .coordinates import Ruler, fits_globe, in_degrees, placed, wrapped
from .shapes import Points, Shape, joined, shape_column, sound_shape, to_shape


def read_lines(table: Table, coordinates: str | None, note: Note, *, lenient: bool = False) -> Cells | None:
    """Each row's line or None, if there is any line.

    A faulty line is None if `lenient`; else it is an error in a map, and elsewhere only costs the drawing.
    `coordinates` is the option of that name.
    """
    if not (name := shape_column(table)):
        return None
    try:
        shapes = table.convert(name, sound_shape if lenient else to_shape).expand()
    except InputError as error:
        if table.geometry:
            raise
        note(Aside(f"the lines are left out: {error}"))
        return None
    lines = [shape if shape and len(shape.points) > 1 else None for shape in shapes]
    return _on_globe(cells_of(lines), table.crs, coordinates) if any(lines) else None


def _on_globe(lines: Cells, crs: str, coordinates: str | None) -> Cells:
    """In degrees, the parts of a line are joined across the 180° meridian, where GeoJSON asks for a cut."""
    points = np.concatenate([line.points for line in lines if line])
    if points[:, 0].max() < 180:
        return lines
    layout = placed(points, line_system(lines, crs))
    if not (fits_globe(layout) and in_degrees(layout, coordinates)):
        return lines
    return cells_of(line and _rejoined(line) for line in lines)


def _rejoined(line: Shape) -> Shape:
    whole = joined([wrapped(part) for part in line.parts()]) if line.gaps else None
    return line.redrawn(whole) if whole and len(whole.gaps) < len(line.gaps) else line


def tips(lines: Cells) -> Points:
    """Shape (edges, 2, 2): the first and the last point; NaN without a line."""
    nowhere = np.full((2, 2), math.nan)
    return np.array([line.points[:: len(line.points) - 1] if line else nowhere for line in lines])


def meeting_lines(lines: Cells, *, degrees: bool) -> Network:
    """Whole lines as edges between their equal end points. In degrees, longitudes 180 and -180 are equal."""
    ends = tips(lines).reshape(-1, 2)
    if degrees:
        ends = wrapped(ends)
    points, codes = distinct(cells_of(map(tuple, ends.tolist())))
    nodes = [str(node) for node in range(1, len(points) + 1)]
    return Network(nodes, nodes, codes.reshape(-1, 2), lines=lines, anonymous=True)


def line_layout(network: Network, crs: str) -> Layout:
    """The nodes at the ends of their lines, whichever way each line was drawn."""
    assert network.lines is not None
    drawn = np.flatnonzero(network.lines.astype(np.bool_))
    ends, places = network.ends[drawn], tips(network.lines[drawn])
    points = np.full((len(network.nodes), 2), math.nan)
    points[ends] = places
    if (points[ends] != places).any():
        votes: defaultdict[int, Counter[tuple[float, ...]]] = defaultdict(Counter)
        for pair, (first, last) in zip(ends.tolist(), places.tolist(), strict=True):
            for node, own, other in ((pair[0], first, last), (pair[1], last, first)):
                votes[node].update({tuple(other): 2})
                votes[node].update({tuple(own): 3})
        for node, counts in votes.items():
            points[node] = counts.most_common(1)[0][0]
        # A dead end has only its own line's vote, so it takes the tip that its neighbour left.
        degrees = np.bincount(ends.ravel(), minlength=len(points))
        for side in (0, 1):
            is_taken = (points[ends[:, 1 - side]] == places[:, side]).all(axis=1)
            turned = (degrees[ends[:, side]] == 1) & is_taken
            points[ends[turned, side]] = places[turned, 1 - side]
    return placed(points, line_system(network.lines, crs))


def fitted(network: Network, crs: str) -> Network:
    """Keep the lines only if they lie where the nodes do; then their system is the nodes' too."""
    assert network.lines is not None
    assert network.layout
    places, nodes = tips(network.lines), network.layout.points[network.ends]
    apart = np.abs(places.mean(axis=1) - nodes.mean(axis=1)).max(axis=1)
    apart = apart[~np.isnan(apart)]
    if len(apart):
        extent = np.nanmax(np.nanmax(nodes, axis=(0, 1)) - np.nanmin(nodes, axis=(0, 1)))
        if np.median(apart) > extent:
            return replace(network, lines=None)
    if network.layout.degrees or network.layout.crs:
        return network
    return replace(network, layout=placed(network.layout.points, line_system(network.lines, crs)))


def line_system(lines: Cells, crs: str) -> str:
    return next((line.crs for line in lines if line and line.crs), crs)


def line_lengths(lines: Cells, ruler: Ruler) -> NDArray[np.float64]:
    """To 6 decimals; NaN without a line."""
    drawn = np.flatnonzero(lines.astype(np.bool_))
    shapes: list[Shape] = lines[drawn].tolist()
    points = np.vstack([shape.points for shape in shapes])
    starts = np.cumsum([0, *(len(shape.points) for shape in shapes)])
    steps = np.append(ruler(points[:-1], points[1:]), 0.0)
    steps[starts[1:] - 1] = 0
    gaps = [start + gap for start, shape in zip(starts.tolist(), shapes, strict=False) for gap in shape.gaps]
    steps[gaps] = 0
    found = np.full(len(lines), math.nan)
    found[drawn] = np.add.reduceat(steps, starts[:-1]).round(6)
    return found


def drawn_lines(network: Network, ids: Sequence[str]) -> dict[str, list[tuple[float, float]]]:
    """As a description holds them."""
    if network.lines is None or network.layout is None:
        return {}
    drawn = {}
    for name, line, (u, v) in zip(
        ids, network.lines, network.layout.points[network.ends].tolist(), strict=True
    ):
        points = line.points.tolist() if line else [u, v]
        forwards = math.dist(points[0], u) + math.dist(points[-1], v)
        backwards = math.dist(points[0], v) + math.dist(points[-1], u)
        if backwards < forwards:
            points.reverse()
        if len(points) > 2 or math.dist(points[0], u) + math.dist(points[1], v) > 1e-7:
            drawn[name] = [(x, y) for x, y in points]
    return drawn


def false_loops(network: Network) -> NDArray[np.bool_]:
    """Which edges have one node at both ends, though their lines end far from where they begin."""
    assert network.lines is not None
    loops = (network.ends[:, 0] == network.ends[:, 1]) & network.lines.astype(np.bool_)
    loops[loops] = [
        2 * math.dist(line.points[0], line.points[-1]) > np.hypot(*np.diff(line.points, axis=0).T).sum()
        for line in network.lines[loops]
    ]
    return loops


def ends_astray(network: Network) -> bool:
    """Whether most lines end farther from their nodes than they are long."""
    assert network.lines is not None
    assert network.layout
    places, nodes = tips(network.lines), network.layout.points[network.ends]
    steps = [places - order for order in (nodes, nodes[:, ::-1])]
    if network.layout.degrees:
        steps = list(map(wrapped, steps))
    misses = (np.linalg.norm(step, axis=2).sum(axis=1) for step in steps)
    astray = np.minimum(*misses) > np.linalg.norm(places[:, 0] - places[:, 1], axis=1)
    return 2 * int(astray.sum()) > len(astray)
