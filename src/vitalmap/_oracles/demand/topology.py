"""The part of a supply network that no parameter changes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .bridges import Bridges
from .layout import Flags, Graph, Integers, Risks, grouped


class Topology:
    """Nodes, undirected links between them or to the root `node_count`, and the risks that take links.

    Flows run on a `graph` in which a node that a risk takes whole is split in two. All its links enter a new node
    and leave from the old one, and the risk takes just the edge between the two. So a lost node is a single edge.
    """

    def __init__(self, node_count: int, ends: Integers, risks: tuple[Integers, Integers]) -> None:
        self.node_count = self.root = node_count
        self.ends = ends = np.asarray(ends, np.int64).reshape(-1, 2)
        starts, links = (np.asarray(part, np.int64) for part in risks)
        self.risk_count = len(starts) - 1
        is_proper = ends[:, 0] != ends[:, 1]
        pairs = np.repeat(np.arange(self.risk_count), np.diff(starts)) * len(ends) + links
        owners, links = np.divmod(np.unique(pairs[is_proper[links]]), max(len(ends), 1))
        self._takers, self._taken = owners, links
        """Each pair of a risk and a link that it takes, without loops."""

        self._centres = self._find_centres(
            owners, links, np.bincount(ends[is_proper].ravel(), minlength=node_count + 1)
        )
        """For each risk, the node whose links it takes, all and no others; or else -1."""
        node_risks = np.flatnonzero(self._centres >= 0)
        split = np.unique(self._centres[node_risks])
        entrance = np.arange(node_count + 1)
        entrance[split] = node_count + 1 + np.arange(len(split))
        self.size = node_count + 1 + len(split)
        """The number of nodes of `graph`."""

        # A link at a split node becomes two directed edges, of which a minimum cut needs at most one.
        proper = np.flatnonzero(is_proper)
        is_directed = (entrance[ends[proper]] != ends[proper]).any(axis=1)
        doubled = proper[is_directed]
        self.links = np.concatenate([proper, doubled, np.full(len(split), len(ends))])
        """The link of each edge. The edge inside a split node has the number after the last link."""
        tails = np.concatenate([ends[proper, 0], ends[doubled, 1], entrance[split]])
        heads = np.concatenate([entrance[ends[proper, 1]], entrance[ends[doubled, 0]], split])
        count = len(tails)
        is_forward = np.concatenate([np.ones(count, bool), ~is_directed, np.zeros(count - len(proper), bool)])
        self.heads = np.concatenate([heads, tails])
        first, order = grouped(self.heads, self.size)
        place = np.empty_like(order)
        place[order] = np.arange(2 * count)
        self.heads = self.heads[order]
        mate = np.roll(place, count)[order]
        self.graph = Graph(
            *(a.astype(np.uint32) for a in (first, self.heads[mate], mate, order % max(count, 1))),
            is_forward[order],
        )

        is_kept = self._centres[owners] < 0
        owners, links = owners[is_kept], links[is_kept]
        sizes = np.maximum(np.bincount(owners, minlength=self.risk_count), 1)
        is_doubled = np.isin(links, doubled)
        edges = np.concatenate(
            [
                np.searchsorted(proper, links),
                len(proper) + np.searchsorted(doubled, links[is_doubled]),
                len(proper) + len(doubled) + np.searchsorted(split, self._centres[node_risks]),
            ]
        )
        owners = np.concatenate([owners, owners[is_doubled], node_risks])
        first_arc, by_risk = grouped(owners, self.risk_count)
        first_risk, by_edge = grouped(edges, count)
        self.risks = Risks(first_arc, place[edges[by_risk]], first_risk, owners[by_edge], sizes)

    def _find_centres(self, owners: Integers, links: Integers, degrees: Integers) -> Integers:
        sizes = np.bincount(owners, minlength=self.risk_count)
        centres = np.full(self.risk_count, -1)
        several = np.flatnonzero(sizes > 1)
        for candidates in self.ends[links[np.searchsorted(owners, several)]].T:
            guess = np.full(self.risk_count, -1)
            guess[several] = candidates
            touching = np.bincount(
                owners[(self.ends[links] == guess[owners, None]).any(axis=1)], None, len(guess)
            )
            fits = (guess >= 0) & (guess != self.root) & (touching == sizes) & (degrees[guess] == sizes)
            centres[fits] = guess[fits]
        return centres

    @cached_property
    def bridges(self) -> Bridges:
        is_single = ((self._centres < 0) & (self.risks.sizes == 1))[self._takers]
        links = np.full(self.risk_count, -1)
        links[self._takers[is_single]] = self._taken[is_single]
        return Bridges(self.root, self.ends, links, self._centres)

    def intact(self, lost_risks: Sequence[int] | Integers) -> Flags:
        """By arc, whether it can still carry flow."""
        is_lost = np.zeros(self.risk_count, bool)
        is_lost[np.asarray(lost_risks, np.int64)] = True
        is_intact = np.ones(len(self.ends) + 1, bool)
        is_intact[self._taken[is_lost[self._takers]]] = False
        return is_intact[self.links][self.graph.edge] & self.graph.is_forward

    def crossing(self, short: Flags) -> Flags:
        """By risk, whether it takes a link with just one end among these nodes."""
        sides = short[self.ends[self._taken]]
        return np.bincount(self._takers[sides[:, 0] != sides[:, 1]], minlength=self.risk_count) > 0
