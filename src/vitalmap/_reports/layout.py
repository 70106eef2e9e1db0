"""Where to draw a graph's nodes. Nothing here is random, so a result always looks the same."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._io.geometry.coordinates import ground_metres
from .._model.description import DEGREES, PLANE
from .._model.matroids import Graphic, Indices, indices
from .._model.problem import Problem
from .._model.weights import Floats
from .._model.wording import counted
from .study import Study

_PIVOTS = 50
"""Distances are measured from so many nodes. Each costs a search, and more give a truer first sketch."""
_SMOOTHED_NODES = 1_500
"""Smoothing inverts a full matrix over the nodes, so a larger component keeps its first sketch."""
_SORTINGS = 20
"""The two rows of an assignment are sorted so often. More rounds take longer, and may uncross more links."""
_ROW_GAP = 0.4
"""The distance of those rows, as a share of their length. With more, a wide page would be half empty."""
_SCALES = 33
"""The scale is given at so many latitudes, and interpolated. More make it truer on a map of the world."""
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

_sketches: WeakKeyDictionary[Study, Floats] = WeakKeyDictionary()
"""All drawings that go back to one study share its sketch."""


@dataclass(frozen=True)
class NodeLayout:
    """Coordinates run from 0 to at most 1, with one scale for both."""

    places: Floats
    """A row (x, y) per node."""
    lines: dict[int, Floats]
    """The corners of each edge that is not straight."""
    invented: Indices
    """The nodes whose places are not from the data."""
    metres: Sequence[float] = ()
    """If it is known, the ground length of 1 across, at evenly spaced heights from 0 to the top."""

    @property
    def is_schematic(self) -> bool:
        return len(self.invented) == len(self.places)

    @property
    def remark(self) -> str:
        if self.is_schematic:
            return "The data give no positions, so this layout is a sketch and not a map."
        if not len(self.invented):
            return ""
        return (
            f"Hollow: {counted(len(self.invented), 'node')} without a position in the data, placed by guess."
        )


def node_layout(study: Study, graph: Graphic) -> NodeLayout:
    problem = study.problem
    given, shapes, count = problem.coordinates, problem.description.lines, len(graph.nodes)
    places = np.array([given.get(node, (np.nan, np.nan)) for node in graph.nodes], np.float64).reshape(-1, 2)
    is_known = np.isfinite(places).all(axis=1)
    known = np.flatnonzero(is_known)
    if not len(known) or (places[known] == places[known[0]]).all():
        return NodeLayout(_sketch(study.today or study), {}, np.arange(count))
    bent = {edge: shapes[name] for edge, name in enumerate(problem.ids) if name in shapes}
    places[~is_known] = places[known[0]]
    points = np.vstack([places, np.reshape([corner for line in bent.values() for corner in line], (-1, 2))])
    stretch = np.array([math.cos(math.radians(places[known, 1].mean())) if is_in_degrees(problem) else 1, 1])
    on_ground, points = places[known], _fitted(points * stretch)
    if len(known) < count:
        points[:count] = _between_neighbours(_adjacency(study, graph), points[:count], known)
    points = _fitted(points)
    places, *lines = np.split(points, np.cumsum([count, *map(len, bent.values())])[:-1])
    metres = _metres(problem.description.crs, on_ground, places[known], stretch, points.max(axis=0))
    return NodeLayout(places, dict(zip(bent, lines, strict=True)), np.flatnonzero(~is_known), metres)


def _metres(crs: str, given: Floats, drawn: Floats, stretch: Floats, extent: Floats) -> list[float]:
    """`NodeLayout.metres`, up the middle of the drawing, from where some nodes are `given` and `drawn`."""
    if crs in ("", PLANE):
        return []
    units = np.ptp(given * stretch, axis=0).max() / np.ptp(drawn, axis=0).max() / stretch
    middle = np.column_stack([np.full(_SCALES, extent[0] / 2), np.linspace(0, extent[1], _SCALES)])
    metres = ground_metres(given[0] + (middle - drawn[0]) * units, crs) * units[0]
    return [float(f"{length:.6g}") for length in metres] if np.isfinite(metres).all() else []


def _sketch(study: Study) -> Floats:
    if study not in _sketches:
        assert study.problem.network
        adjacency, subject = _adjacency(study, study.problem.network), study.held_subject
        if subject.is_assignment:
            _sketches[study] = _fitted(_in_rows(adjacency, indices(subject.sources)))
        else:
            _sketches[study] = _fitted(_side_by_side(adjacency))
    return _sketches[study]


def arrows(graph: Graphic, directions: Mapping[int, int]) -> list[tuple[int, int]]:
    """Those of a subject's `directions` that are worth drawing. Two opposite links make a two-way road."""
    ends = graph.ends.tolist()
    arcs = {link: tuple(ends[link][::sign]) for link, sign in directions.items()}
    known = set(arcs.values())
    return [(link, directions[link]) for link, arc in arcs.items() if arc[::-1] not in known]


def is_in_degrees(problem: Problem) -> bool:
    """Where a file does not say, by the look of the coordinates."""
    if problem.description.crs:
        return problem.description.crs == DEGREES
    places = np.array(list(problem.coordinates.values()), np.float64).reshape(-1, 2)
    return bool((np.abs(places) <= (180, 85)).all() and (places % 1).any())


def _fitted(places: Floats) -> Floats:
    places = places / 2 - places.min(axis=0, initial=np.inf) / 2
    return places / (places.max(initial=0) or 1)


def _adjacency(study: Study, graph: Graphic) -> sparse.csr_array:
    """In a dense graph every node is near every other, so it is laid out by one cheapest forest."""
    ends = graph.ends
    if not study.prose.subject.is_drawn_whole:
        effect = study.effect(study.examples[0], 0)
        ends = ends[indices([*effect.before.chosen, *effect.replacements])]
    links = sparse.coo_array((np.ones(len(ends)), ends.T), shape=(len(graph.nodes),) * 2)
    return (links + links.T).tocsr().sign()


def _spiral(count: int) -> Floats:
    """Distinct offsets of about unit length, to part nodes that would fall on one spot."""
    angles = _GOLDEN_ANGLE * np.arange(count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _between_neighbours(adjacency: sparse.csr_array, places: Floats, known: Indices) -> Floats:
    """Each node without coordinates goes near the mean of its neighbours, or else below the rest."""
    free = np.setdiff1d(np.arange(len(places)), known)
    laplacian, pull = csgraph.laplacian(adjacency).tocsr()[free], 1e-6
    system = laplacian[:, free] + pull * sparse.eye_array(len(free))
    below = np.column_stack([np.linspace(0, places[:, 0].max(), len(free)), np.full(len(free), -0.1)])
    anchors = pull * below - laplacian[:, known] @ places[known]
    places[free] = linalg.splu(system.tocsc()).solve(anchors) + 0.03 * _spiral(len(free))
    return places


def _in_rows(adjacency: sparse.csr_array, sources: Indices) -> Floats:
    """The sources above the other nodes. Each row in turn is sorted by the mean place of its neighbours."""
    count = adjacency.shape[0]
    across, heights = np.linspace(0, 1, count), np.zeros(count)
    heights[sources] = _ROW_GAP
    rows, degrees = (np.flatnonzero(heights == 0), sources), np.maximum(adjacency.sum(axis=1), 1)
    for row in rows * _SORTINGS:
        means = (adjacency @ across / degrees)[row]
        across[row[np.argsort(means, kind="stable")]] = (np.arange(len(row)) + 0.5) / len(row)
    return np.column_stack([across, heights])


def _side_by_side(adjacency: sparse.csr_array) -> Floats:
    """Each component is laid out by itself, and they fill rows from the largest down."""
    _, labels = csgraph.connected_components(adjacency)
    components = np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
    components.sort(key=len, reverse=True)
    drawings = [_by_distance(adjacency[nodes][:, nodes]) for nodes in components]
    sizes = np.array([np.ptp(part, axis=0) + 1.5 for part in drawings])
    row_length = max(sizes[:, 0].max(), 1.3 * math.sqrt(sizes.prod(axis=1).sum()))
    places = np.zeros((len(labels), 2))
    left = top = bottom = 0.0
    for nodes, part, (width, height) in zip(components, drawings, sizes, strict=True):
        if left + width > row_length:
            left, top = 0.0, bottom
        places[nodes] = part - part.min(axis=0) + (left, top - height)
        left, bottom = left + width, min(bottom, top - height)
    return places


def _by_distance(adjacency: sparse.csr_array) -> Floats:
    """Distances on paper follow those in hops: classical scaling on a few pivots, then smoothing."""
    count = adjacency.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    pivots = np.linspace(0, count - 1, min(count, _PIVOTS)).astype(int)
    reach = csgraph.shortest_path(adjacency, unweighted=True, indices=pivots).T
    squares = reach**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, lengths, _ = np.linalg.svd(centred, full_matrices=False)
    places = _fitted(vectors[:, :2] * np.sqrt(lengths[:2])) * reach.max() + 0.1 * _spiral(count)
    if count > _SMOOTHED_NODES:
        return places
    return _smoothed(places, csgraph.shortest_path(adjacency, unweighted=True))


def _smoothed(places: Floats, hops: Floats) -> Floats:
    """Stress majorization (Gansner, Koren and North, 2004), with pairs weighted by 1 / hops squared."""
    inverse = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    laplacian = np.diag((inverse**2).sum(axis=1)) - inverse**2
    solver = np.linalg.inv(laplacian + 1 / len(hops))
    for _ in range(min(4 * len(hops), 40_000 // len(hops))):
        x, y = places.T
        pulls = inverse / np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2 + 1e-12)
        places = solver @ (pulls.sum(axis=1, keepdims=True) * places - pulls @ places)
    return places
