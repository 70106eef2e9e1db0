"""Who is left without, after a removal that lowers the rank."""

import numpy as np

from .._model.matroids import Graphic, Indices, Partition, indices
from .._model.numbering import Removal


def nodes(graph: Graphic, removal: Removal) -> list[list[str]]:
    """The parts into which components fall, largest first, less the largest of each component."""
    before = _components(graph, graph.ends)
    parts: dict[int, list[int]] = {}
    for node, part in enumerate(_components(graph, np.delete(graph.ends, indices(removal), axis=0))):
        parts.setdefault(part, []).append(node)
    mainland, found = set(), []
    for members in sorted(parts.values(), key=lambda m: (-len(m), min(graph.nodes[node] for node in m))):
        if before[members[0]] in mainland:
            found.append([graph.nodes[node] for node in members])
        mainland.add(before[members[0]])
    return found


def _components(graph: Graphic, ends: Indices) -> list[int]:
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(ends)), tuple(ends.T)), (len(graph.nodes),) * 2)
    return csgraph.connected_components(links, directed=False)[1].tolist()


def groups(catalogue: Partition, removal: Removal) -> list[list[str]]:
    """The named groups that can supply fewer than they did."""
    before, after = (
        np.minimum(np.bincount(members, minlength=len(catalogue.take)), catalogue.take)
        for members in (catalogue.groups, np.delete(catalogue.groups, indices(removal)))
    )
    return [[name] for name, short in zip(catalogue.names or (), after < before, strict=False) if short]
