"""The nodes of a network that each of many sets of links cuts off, for all sets in one computation."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from .._model.matroids import Graphic, Indices, indices


class SharedCuts:
    """The mainland of a component is its part with the sources, or else its largest, as in `Graphic.cut_off`.

    `only_supplied` says that a component without a source has nothing to lose.
    """

    def __init__(self, graph: Graphic, sources: Sequence[int], only_supplied: bool) -> None:
        self._names, self._only_supplied = graph.nodes, only_supplied
        root = self._root = len(graph.nodes)
        feeders = indices([[root, source] for source in sources]).reshape(-1, 2)
        self._ends = np.concatenate([graph.ends, feeders])
        self._arcs = np.argsort(self._ends.ravel(), kind="stable")
        self._first_arc = np.searchsorted(self._ends.ravel()[self._arcs], np.arange(root + 2))

    def of(self, losses: Sequence[Sequence[int]], named: int) -> Iterator[tuple[int, int, list[int]]]:
        """For each loss that cuts nodes off: its index, their number, and at most `named` of them."""
        owners = np.repeat(np.arange(len(losses)), indices([len(links) for links in losses]))
        links = indices(list(chain(*losses)))
        if not len(links):
            return
        # The root outweighs all nodes, so that its part is the mainland.
        sizes = np.append(np.ones(self._root, np.int64), self._root + 1)
        alphabetical = np.argsort(sorted(range(self._root), key=self._names.__getitem__))
        ends, sizes, initials = _parts(self._ends, sizes, np.append(alphabetical, 0), owners, links)
        nodes, owner = np.empty_like(sizes), np.empty_like(sizes)
        nodes[ends], owner[ends] = self._ends[links], owners[:, None]

        component = _components(len(sizes), ends)
        order = np.lexsort((initials, -sizes, component))
        is_mainland = np.diff(component[order], prepend=-1) != 0
        cut_off = order[~is_mainland]
        if self._only_supplied:
            cut_off = cut_off[np.isin(component[cut_off], component[sizes > self._root])]

        counts: dict[int, int] = {}
        starts: dict[int, list[int]] = {}
        for loss, size, node in zip(*(x[cut_off].tolist() for x in (owner, sizes, nodes)), strict=True):
            counts[loss] = counts.get(loss, 0) + size
            starts.setdefault(loss, []).append(node)
        for loss, count in counts.items():
            yield loss, count, self._reached(starts[loss], set(losses[loss]), min(named, count))

    def _reached(self, starts: list[int], lost: set[int], wanted: int) -> list[int]:
        """The first nodes of a breadth-first search that avoids the lost links."""
        found = starts[:wanted]
        for node in found:
            for arc in self._arcs[self._first_arc[node] : self._first_arc[node + 1]]:
                if len(found) == wanted:
                    return found
                link, side = divmod(int(arc), 2)
                if link not in lost and (other := int(self._ends[link, 1 - side])) not in found:
                    found.append(other)
        return found


def _parts(
    ends: Indices, sizes: Indices, initials: Indices, owners: Indices, links: Indices
) -> tuple[Indices, Indices, Indices]:
    """The parts beside each lost link. Loss `owners[i]` takes `links[i]`, and no two losses share a part.

    It returns the two parts for each i, and per part its nodes' total `sizes` and least `initials`.
    Each round halves the groups of losses. A half gets a copy of its group's graph, in which the links that
    none of its losses takes are contracted. So the graphs of a round have at most `len(links)` edges in all.
    """
    for bit in reversed(range(max(1, int(owners.max()).bit_length()))):
        links = links + (owners >> bit & 1) * len(ends)
        ends = np.concatenate([ends, ends + len(sizes)])
        sizes, initials = np.tile(sizes, 2), np.tile(initials, 2)
        kept, links = _renumbered(links, len(ends))
        part = _components(len(sizes), np.delete(ends, kept, axis=0))
        sizes = np.bincount(part, sizes).astype(np.int64)
        np.minimum.at(initials, part, initials.copy())
        touched, ends = _renumbered(part[ends[kept]], len(part))
        sizes, initials = sizes[touched], initials[touched]
    return ends[links], sizes, initials


def _components(nodes: int, ends: Indices) -> Indices:
    return Graphic([""] * nodes, ends).components()


def _renumbered(numbers: Indices, limit: int) -> tuple[Indices, Indices]:
    """The distinct numbers, and the index of each among those. Unlike `np.unique`, it does not sort."""
    is_used = np.zeros(limit, np.bool_)
    is_used[numbers] = True
    return np.flatnonzero(is_used), (is_used.cumsum() - 1)[numbers]
