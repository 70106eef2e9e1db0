"""What candidates can save the trips, in floating point with a margin for its error.

A better route runs on today's links up to its first candidate. From there on it weighs no less than the
shortest route does with all candidates built. So that candidate is charged with the whole of the saving.
"""

import math

import numpy as np
from gmpy2 import mpq

from ..._model.matroids import Indices, Mask
from ..._model.weights import ROUNDOFF, Floats
from . import rerouting
from .routing import Routing
from .trees import RouteTrees, TreeWork
from .words import UNREACHED


def route_savings(routing: Routing, missing: Indices, candidates: Indices) -> list[mpq | float]:
    """The `routing` is for all links. Those that are `missing` include the `candidates`."""
    network, is_missing = routing.network, np.isin(routing.network.links, missing)
    is_candidate = np.isin(network.links, candidates)
    origins, destinations = network.origins[routing.is_routed], network.destinations[routing.is_routed]
    amounts = network.rounded_amounts[routing.is_routed].astype(np.float64)
    weights = routing.floats(routing.trees.lengths[:, 0], routing.longest)
    margin = 4 * (network.nodes + 8) * (ROUNDOFF + float(routing.truncation / routing.longest))
    if not routing.truncation and routing.longest / routing.grain < 1 / (4 * margin):
        least = float(routing.grain / routing.longest) / 2  # A saving is a multiple of the grain.
    else:
        least = 0.0
    before = _distances(routing, network.roots, is_missing)
    paid = before[origins, destinations].clip(max=weights[-1] if routing.has_penalty else np.inf)
    totals = dict.fromkeys(candidates.tolist(), 0.0)
    for arc in np.flatnonzero(is_candidate).tolist():
        (onwards,) = _distances(routing, network.graph.heads[arc : arc + 1], is_missing & ~is_candidate)
        through = before[origins, network.graph.tails[arc]] + weights[arc] + onwards[destinations]
        helped = np.flatnonzero(through + least < paid + margin)
        totals[network.links[arc]] += float(amounts[helped] @ (paid[helped] + margin - through[helped]))
    whole = routing.longest * network.unit * mpq(2) ** network.shift
    factor = 1 + (2 * len(paid) + 8) * ROUNDOFF
    return [total if total == math.inf else mpq(total * factor) * whole for total in totals.values()]


def _distances(routing: Routing, roots: Indices, is_closed: Mask) -> Floats:
    """From each root to each node, by the first words, and in multiples of `routing.longest`."""
    graph, lengths = routing.trees.graph, routing.trees.lengths[:, :1].copy()
    shape = len(roots), routing.network.nodes
    labels = np.full((*shape, 1), UNREACHED)
    trees = RouteTrees(graph, lengths, is_closed.astype(np.int64), labels, np.full(shape, -1))
    rerouting.grow(trees, roots.copy(), TreeWork.of(shape[1], 1))
    return np.where(labels[:, :, 0] < UNREACHED, routing.floats(labels[:, :, 0], routing.longest), np.inf)
