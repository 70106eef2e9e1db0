"""The certificate for short removals in a network. It runs in kernels, and needs no search."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from ..._model.accuracy import Accuracy
from ..._model.exact import ZERO
from ..._model.matroids import Indices
from ..._model.polytope import Polytope
from ..._model.weights import ROUNDOFF, Floats
from ..._oracles.graph.clustering import ClusteredNetwork, TooMany
from ..._oracles.interdiction import CellMinor, Interdiction
from ..cell import Cell, Shortlist, Verdict, allowed_loss, rounded_down

_ROOMS = 50, 400
"""Most cells are split for one of the first few rivals, so a long list is only the second try."""
_UNLISTED = 0.99
"""A removal that is not listed may use this share of the allowed loss. A greater share gives shorter lists,
but leaves less for the champions of the cell's parts.
"""


class Clusters(NamedTuple):
    network: ClusteredNetwork
    leaders: Indices
    """Per vertex, and last for the centre, the removal whose convex bound is highest there."""
    upper: Floats
    """Per vertex, that bound."""


Clustering: TypeAlias = Callable[[Interdiction, CellMinor | None, Indices, Polytope], Clusters | None]


def clusters_of(
    interdiction: Interdiction, minor: CellMinor | None, elements: Indices, cell: Polytope
) -> Clusters | None:
    """None says that the cell has too many."""
    try:
        network = ClusteredNetwork(interdiction, minor, elements, cell)
        return Clusters(network, *network.lead())
    except TooMany:
        return None


def certify(
    interdiction: Interdiction, cell: Cell, elements: Indices, accuracy: Accuracy
) -> Verdict | Shortlist | None:
    """The answer is a shortlist if floats leave a doubt, and None if clusters or rivals are too many."""
    if (clusters := clusters_of(interdiction, cell.minor, elements, cell.polytope)) is None:
        return None
    network, leaders, upper = clusters
    champion, margin = leaders[-1], network.margin
    strategy = network.name(champion)
    offsets = network.least_baselines() if accuracy.counts_baseline else np.zeros(len(upper))
    lower = network.least_damages(champion) - margin
    worth = lower + offsets
    ratio = _least_ratio(worth, upper + offsets + margin, accuracy)
    if ratio >= accuracy.ratio:
        return Verdict(strategy, ratio)

    allowed = allowed_loss(accuracy)
    for room in _ROOMS:
        removals, is_whole = network.above(lower + _UNLISTED * allowed * worth - margin, room)
        excess, rival, vertex = network.compare(removals, allowed, offsets)
        if rival >= 0 or is_whole:
            break
    else:  # Smaller cells have shorter lists, unless ties are the cause.
        excess[0] = -np.inf
        rival, vertex = divmod(int((excess - allowed * worth).argmax()), len(worth))
    if rival >= 0 and (plane := network.plane(removals[rival], champion, vertex)):
        return Verdict(strategy, ratio, plane, minor=network.minor(lower - margin, champion))
    if not is_whole:
        return None
    if _is_within(excess[1:], allowed * worth, margin, interdiction, cell, accuracy):
        return Verdict(strategy, accuracy.ratio)
    rivals = network.elements(removals).astype(np.int32)
    return Shortlist(rivals, np.arange(len(rivals)) == 0, _UNLISTED * allowed)


def _least_ratio(lower: Floats, upper: Floats, accuracy: Accuracy) -> mpq:
    if lower.min() <= 0:
        return ZERO
    return rounded_down(mpq(float((lower / upper).min()) * (1 - 8 * ROUNDOFF)), accuracy.ratio)


def _is_within(
    excess: Floats, allowed: Floats, margin: float, interdiction: Interdiction, cell: Cell, accuracy: Accuracy
) -> bool:
    """Whether each excess is at most what is allowed, at every vertex.

    In an exact map most vertices are ties. An excess that close to zero is a multiple of the grain.
    """
    gaps = excess.max(axis=0, initial=-np.inf) - allowed
    close = (gaps > -2 * margin).nonzero()[0].tolist()
    if not close or accuracy.eps or gaps.max() > margin:
        return not close
    weights, vertices = interdiction.weights, cell.polytope.vertices
    return all(weights.to_float(weights.grain(vertices[vertex])) > 2 * margin for vertex in close)
