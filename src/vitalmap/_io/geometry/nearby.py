"""Finding the points and segments that lie near given points, on a grid."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..._model.matroids import Indices
from .shapes import Points

_BATCH = 1 << 19
"""About so many pairs are held at once. More would take more memory and fewer calls of NumPy."""
_CELLS = 1 << 30
"""The most cells along an axis, so that a cell's number fits 64 bits."""


def near_points(points: Points, centres: Points, radius: float) -> Iterator[tuple[Indices, Indices]]:
    """Batches of a point and a centre: each pair within the radius along both axes, once, and some others."""
    low = np.minimum(points.min(axis=0), centres.min(axis=0))
    span = float((np.maximum(points.max(axis=0), centres.max(axis=0)) - low).max())
    # A square around a centre touches at most two cells along each axis.
    size = max(2.01 * radius, span / _CELLS) or 1.0
    numbering = np.array([2 * _CELLS, 1])
    keys = np.floor((points - low) / size).astype(np.int64) @ numbering
    corners = np.floor((centres - low) / size - 0.5).astype(np.int64) @ numbering
    order, asking = keys.argsort(), corners.argsort()
    keys, corners = keys[order], corners[asking]
    for column in (corners, corners + numbering[0]):
        first = keys.searchsorted(column)
        counts = keys.searchsorted(column + 2) - first
        cuts = np.flatnonzero(np.diff(counts.cumsum() // _BATCH)) + 1
        for start, end in itertools.pairwise([0, *cuts.tolist(), len(counts)]):
            owners, ranks = _spread(counts[start:end])
            yield order[first[start + owners] + ranks], asking[start + owners]


def near_segments(
    points: Points, starts: Points, ends: Points, radius: float
) -> Iterator[tuple[Indices, Indices]]:
    """As `near_points`, for a point and a segment. A pair may come more than once."""
    sizes = np.abs(ends - starts).max(axis=1)
    if not sizes.any():
        return
    # Long segments are cut up and short ones get a finer grid, so that few points share a segment's cells.
    counts = np.ceil(sizes / sizes.mean()).astype(np.int64)
    segments, ranks = _spread(counts)
    middles = starts[segments] + (ends - starts)[segments] * ((ranks + 0.5) / counts[segments])[:, None]
    reaches = (sizes / counts.clip(1))[segments] / 2 + radius
    levels = np.floor(np.log2(reaches.max() / reaches) / 2).clip(max=8)
    for level in np.unique(levels):
        pieces = np.flatnonzero(levels == level)
        for found, piece in near_points(points, middles[pieces], float(reaches[pieces].max())):
            yield found, segments[pieces[piece]]


def _spread(counts: Indices) -> tuple[Indices, Indices]:
    """Each index as often as its count says, and beside it 0, 1, 2 and so on."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
