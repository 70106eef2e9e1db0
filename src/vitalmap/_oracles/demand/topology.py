"""The part of a supply network that no parameter changes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import grouped
from .bridges import Bridges
from .hubs import find_pieces, with_hubs
from .layout import NO_WAY, Flags, Graph, Integers, RiskEdges
from .stars import with_stars

_SMALL_RISK = 10
"""Islands are grown if the shared risks take at most so many links on average.

With a higher limit, a lost risk ties an island to too many far nodes. With a lower one, the search tries many
small risks one by one under a weak bound.
"""


class Topology:
    """Nodes, links between them or to the root `node_count`, and the risks that take links.

    Capacity i holds from the first end of link i to its second, and capacity `reverse[i]` holds back. That is
    i itself by default, or `NO_WAY`, or one of the capacities that follow those of the links.

    Flows run on a `graph` in which a node that a risk takes whole is `split`. Its links enter a new node and
    leave from the old one, and the risk takes just the edge between the two. So a lost node is a single edge.
    """

    def __init__(
        self,
        node_count: int,
        ends: Integers,
        risks: tuple[Integers, Integers],
        reverse: Integers | None = None,
    ) -> None:
        self.node_count = self.root = node_count
        self.ends = ends = np.array(ends, np.int64, order="C").reshape(-1, 2)
        self._reverse = reverse = np.arange(len(ends)) if reverse is None else reverse
        starts, links = (np.asarray(part, np.int64) for part in risks)
        self.risk_count = len(starts) - 1
        is_proper = ends[:, 0] != ends[:, 1]
        pairs = np.repeat(np.arange(self.risk_count), np.diff(starts)) * len(ends) + links
        self._takers, self._taken = np.divmod(np.unique(pairs[is_proper[links]]), max(len(ends), 1))
        """Each pair of a risk and a link that it takes, by risk and without loops."""
        self._centres = self._find_centres(np.bincount(ends[is_proper].ravel(), minlength=node_count + 1))
        """For each risk, the node whose links it takes, all and no others; or else -1."""
        self.split = split = np.unique(self._centres[self._centres >= 0])
        self.size = node_count + 1 + len(split)
        """The number of nodes of `graph`."""
        entrance = np.arange(node_count + 1)
        entrance[split] = np.arange(node_count + 1, self.size)

        # A link with two capacities or at a split node becomes a directed edge for each way that it carries.
        # A minimum cut needs at most one of them.
        proper = np.flatnonzero(is_proper)
        is_directed = (entrance[ends[proper]] != ends[proper]).any(axis=1) | (reverse[proper] != proper)
        doubled = proper[is_directed & (reverse[proper] != NO_WAY)]
        self.links = np.concatenate([proper, doubled, np.full(len(split), len(ends))])
        """The link of each edge. The edge inside a split node has the number after the last link."""
        self.capacities = np.concatenate([proper, reverse[doubled], np.full(len(split), -1)])
        """The number of each edge's capacity. That of the edge inside a split node is -1."""
        tails = np.concatenate([ends[proper, 0], ends[doubled, 1], entrance[split]])
        heads = np.concatenate([entrance[ends[proper, 1]], entrance[ends[doubled, 0]], split])
        is_undirected = np.concatenate([~is_directed, np.zeros(len(doubled) + len(split), bool)])
        self.graph, forward_arcs = _graph(self.size, tails, heads, is_undirected)
        self.heads = self.graph.tail[self.graph.mate]
        """By arc."""
        self.risks = self._risks(proper, doubled, forward_arcs)

    def _find_centres(self, degrees: Integers) -> Integers:
        takers, ends = self._takers, self.ends[self._taken]
        sizes = np.bincount(takers, minlength=self.risk_count)
        several = np.flatnonzero(sizes > 1)
        centres, guess = np.full((2, self.risk_count), -1)
        for end_of_first_link in ends[np.searchsorted(takers, several)].T:
            guess[several] = end_of_first_link
            touching = np.bincount(takers[(ends == guess[takers, None]).any(axis=1)], minlength=len(guess))
            fits = (guess >= 0) & (guess != self.root) & (touching == sizes) & (degrees[guess] == sizes)
            centres[fits] = guess[fits]
        return centres

    def _risks(self, proper: Integers, doubled: Integers, forward_arcs: Integers) -> RiskEdges:
        """The edges are those of the links `proper`, then of `doubled`, then of the split nodes."""
        is_link = self._centres[self._takers] < 0
        node_risks = np.flatnonzero(self._centres >= 0)
        takers, taken = self._takers[is_link], self._taken[is_link]
        sizes = np.maximum(np.bincount(takers, minlength=self.risk_count), 1)
        is_doubled = np.isin(taken, doubled)
        again = len(proper) + np.searchsorted(doubled, taken[is_doubled])
        inner = len(proper) + len(doubled) + np.searchsorted(self.split, self._centres[node_risks])
        edges = np.concatenate([np.searchsorted(proper, taken), again, inner])
        owners = np.concatenate([takers, takers[is_doubled], node_risks])
        first_arc, by_risk = grouped(owners, self.risk_count)
        first_risk, by_edge = grouped(edges, len(self.links))
        return RiskEdges(first_arc, forward_arcs[edges[by_risk]], first_risk, owners[by_edge], sizes)

    @cached_property
    def bridges(self) -> Bridges:
        return Bridges(self.graph, self.root, self.risks)

    @cached_property
    def starred(self) -> Topology:
        """A topology with less in its shared risks, whose losses are the same if no link has a capacity."""
        is_shared = self.risks.sizes > 1
        if not is_shared.any():
            return self
        if not self.has_one_way_links:
            return Topology(*with_stars(self.root, self.ends, self._takers, self._taken, is_shared))
        pieces = find_pieces(self.root, self.ends, self._reverse == NO_WAY, self._takers, self._taken)
        is_replaceable = is_shared & self._is_exclusive
        in_pieces = Topology(*with_hubs(pieces, is_replaceable))
        if in_pieces.suits_islands:
            return in_pieces
        # The search without islands is slower on a risk's hubs than on its links, unless there is just one.
        return Topology(*with_hubs(pieces, is_replaceable & (in_pieces.risks.sizes == 1)))

    @cached_property
    def suits_islands(self) -> bool:
        """Whether a search without capacities should grow islands in spite of the shared risks."""
        is_shared = self.risks.sizes > 1
        are_small = self.risks.sizes[is_shared].sum() <= _SMALL_RISK * is_shared.sum()
        return bool(self.has_one_way_links and are_small and self._is_exclusive[is_shared].all())

    @cached_property
    def has_one_way_links(self) -> bool:
        return bool(((self._reverse == NO_WAY) & (self.ends[:, 0] != self.ends[:, 1])).any())

    @property
    def _is_exclusive(self) -> Flags:
        """By risk, whether no other one takes any of its links."""
        is_contested = np.bincount(self._taken)[self._taken] > 1
        return np.bincount(self._takers[is_contested], minlength=self.risk_count) == 0

    def intact(self, lost_risks: Sequence[int] | Integers) -> Flags:
        """Return by arc whether it can still carry flow."""
        is_lost = np.zeros(self.risk_count, bool)
        is_lost[np.asarray(lost_risks, np.int64)] = True
        is_intact = np.ones(len(self.ends) + 1, bool)
        is_intact[self._taken[is_lost[self._takers]]] = False
        return is_intact[self.links][self.graph.edge] & self.graph.is_forward

    def entering(self, short: Flags) -> Integers:
        """Return by link the number of the capacity with which it enters these nodes, or else `NO_WAY`."""
        first, second = short[self.ends].T
        return np.where(first == second, NO_WAY, np.where(second, np.arange(len(self.ends)), self._reverse))

    def crossing(self, short: Flags) -> Flags:
        """Return by risk whether it takes a link that enters these nodes."""
        enters = self.entering(short)[self._taken] != NO_WAY
        return np.bincount(self._takers[enters], minlength=self.risk_count) > 0


def _graph(size: int, tails: Integers, heads: Integers, is_undirected: Flags) -> tuple[Graph, Integers]:
    """Return the graph of these edges, and the arc of each towards its head."""
    count = len(tails)
    first, order = grouped(np.concatenate([heads, tails]), size)
    place = np.empty_like(order)
    place[order] = np.arange(2 * count)
    graph = Graph(
        first=first.astype(np.uint32),
        tail=np.concatenate([tails, heads])[order].astype(np.uint32),
        mate=np.roll(place, count)[order].astype(np.uint32),
        edge=np.tile(np.arange(count, dtype=np.uint32), 2)[order],
        is_forward=np.concatenate([np.ones(count, bool), is_undirected])[order],
    )
    return graph, place[:count]
