"""Where to draw a graph's nodes. Nothing here is random, so a result always looks the same."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._analysis.relevant import is_sparse
from .._model.matroids import Graphic, Indices, indices
from .._model.weights import Floats
from .study import Study

_PIVOTS = 50
_SMOOTHED_NODES = 1_500
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def node_places(study: Study, graph: Graphic) -> Floats:
    """A row (x, y) per node, from 0 to at most 1, with one scale for both."""
    given = study.problem.coordinates
    known = indices([i for i, node in enumerate(graph.nodes) if np.isfinite(given.get(node, np.nan)).all()])
    places = np.zeros((len(graph.nodes), 2))
    places[known] = _flattened([given[graph.nodes[i]] for i in known])
    if not len(known) or not np.ptp(places[known], axis=0).any():
        places = _side_by_side(_adjacency(study, graph))
    elif len(known) < len(places):
        places = _between_neighbours(_adjacency(study, graph), places, known)
    return _fitted(places)


def _fitted(places: Floats) -> Floats:
    places = places / 2 - places.min(axis=0, initial=np.inf) / 2
    return places / (places.max(initial=0) or 1)


def _flattened(coordinates: Sequence[tuple[float, float]]) -> Floats:
    """What looks like longitude and latitude is narrowed, as meridians are at that latitude."""
    places = np.array(coordinates, dtype=np.float64).reshape(-1, 2)
    if (np.abs(places) <= (180, 85)).all() and (places % 1).any():
        places[:, 0] *= math.cos(math.radians(places[:, 1].mean()))
    return _fitted(places)


def _adjacency(study: Study, graph: Graphic) -> sparse.csr_array:
    """In a dense graph every node is near every other, so it is laid out by one cheapest forest."""
    ends = graph.ends
    if not is_sparse(study.whole.problem.matroid):
        effect = study.solution.effect(study.examples[0], 0)
        ends = ends[indices(effect.before.basis + effect.replacements)]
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


def _side_by_side(adjacency: sparse.csr_array) -> Floats:
    """Each component is laid out by itself, and they fill rows from the largest down."""
    _, labels = csgraph.connected_components(adjacency)
    components = np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
    components.sort(key=len, reverse=True)
    drawings = [_by_distance(adjacency[nodes][:, nodes]) for nodes in components]
    sizes = np.array([np.ptp(drawing, axis=0) + 1.5 for drawing in drawings])
    row_length = max(sizes[:, 0].max(), 1.3 * math.sqrt(sizes.prod(axis=1).sum()))
    places, left, top, bottom = np.zeros((len(labels), 2)), 0.0, 0.0, 0.0
    for nodes, drawing, (width, height) in zip(components, drawings, sizes, strict=True):
        if left + width > row_length:
            left, top = 0.0, bottom
        places[nodes] = drawing - drawing.min(axis=0) + (left, top - height)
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
