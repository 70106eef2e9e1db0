"""For each element of the greedy basis, the one that comes in if it alone is lost."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from ..._model.matroids import Graphic, Indices, Matroid, Partition
from ..._stop import Stop

Replacements: TypeAlias = Iterator[tuple[int, int | None, int | None]]
"""Rows of the element, its replacement if it has one, and the nodes that it strands if it is a bridge."""


def by_greedy(matroid: Matroid, order: Indices, stop: Stop) -> Replacements:
    base = matroid.basis(order)
    rest = order[~np.isin(order, base)]
    for i, element in enumerate(base.tolist()):
        stop.check()
        mended = matroid.basis(np.concatenate([np.delete(base, i), rest]))
        yield element, int(mended[-1]) if len(mended) == len(base) else None, None


def in_catalogue(catalogue: Partition, order: Indices, stop: Stop) -> Replacements:
    base = catalogue.basis(order)
    rest = order[~np.isin(order, base)][::-1]
    first = dict(zip(catalogue.groups[rest].tolist(), rest.tolist(), strict=True))
    for element, group in zip(base.tolist(), catalogue.groups[base].tolist(), strict=True):
        yield element, first.get(group), None


def in_graph(graph: Graphic, order: Indices, stop: Stop) -> Replacements:
    from ..._oracles.graph import trees  # Only graphs need numba.

    base = graph.basis(order)
    forest = trees.rooted(len(graph.nodes), graph.ends, base)
    entering = trees.replacements(forest, graph.ends, order[~np.isin(order, base)])
    below = np.flatnonzero(forest.edge >= 0)
    edges, sides = forest.edge[below], trees.smaller_sides(forest)[below]
    for edge, other, side in zip(edges.tolist(), entering[edges].tolist(), sides.tolist(), strict=True):
        yield (edge, None, side) if other < 0 else (edge, other, None)
