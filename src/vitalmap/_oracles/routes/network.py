"""A problem of routes as a directed graph, in which each trip runs from the root of one tree to one node.

A zone is split into a node for arriving and one for leaving, so that no route can pass through it. One more
node, the last, has an arc to each source, and is the origin of the trips from the nearest one.
"""

from __future__ import annotations

import numpy as np

from ..._model.exact import ONE, common_divisor
from ..._model.followers.routes import NEAREST_SOURCE, ShortestRoutes
from ..._model.matroids import Indices, indices
from ..._model.risks import Risks
from ..._model.sparse import entries_of
from ..arrays import grouped
from ..risks.takers import Takers
from .trees import Digraph
from .words import to_digits

_AMOUNT_BITS = 48
"""For the search, all amounts together are scaled to so many bits. Floats then hold every flow exactly."""


class RouteNetwork:
    def __init__(self, follower: ShortestRoutes, risks: Risks) -> None:
        links, count = follower.graph.size, len(follower.graph.nodes)
        leaving = np.arange(count + 1)  # By node, that from which its routes start.
        leaving[indices(follower.zones)] = count + np.arange(len(follower.zones))
        leaving[NEAREST_SOURCE] = count + len(follower.zones)
        self.nodes = count + len(follower.zones) + 1

        reversible = np.arange(links)
        if follower.reverse_weights is not None:
            reversible = reversible[[row is not None for row in entries_of(follower.reverse_weights)]]
        sources = indices(follower.depots)
        entrances = np.union1d(sources, leaving[sources])
        ends = np.concatenate([follower.graph.ends, follower.graph.ends[reversible, ::-1]])
        tails = np.append(leaving[ends[:, 0]], np.full(len(entrances), self.nodes - 1))
        heads = np.append(ends[:, 1], entrances)
        first_out, order = grouped(tails, self.nodes)
        self.graph = Digraph(tails[order], heads[order], first_out, *grouped(heads[order], self.nodes))
        self.links = np.concatenate([np.arange(links), reversible, np.full(len(entrances), -1)])[order]
        """By arc, its link, or -1 if it leads to a source."""
        self.is_reversed = (links <= order) & (order < len(ends))
        """By arc, whether it runs from its link's second end to the first."""
        self.originals = np.concatenate([np.arange(count), indices(follower.zones), [NEAREST_SOURCE]])
        """By node, that of the problem."""

        self.takers = self._takers(risks, links)
        """By arc, the risks that take it."""
        self.first_taken, by_risk = grouped(self.takers.risks, len(risks))
        self.taken = self.takers.elements[by_risk]
        """In compressed rows, the arcs that each risk takes."""

        self.roots, self.origins = np.unique(leaving[follower.trips.origins], return_inverse=True)
        """The node of each tree, and the tree of each trip."""
        self.destinations = follower.trips.destinations
        distinct = set(follower.trips.amounts)
        self.unit = common_divisor(distinct) or ONE
        counts = {amount: int(amount / self.unit) for amount in distinct}
        whole = np.array(list(map(counts.__getitem__, follower.trips.amounts)), object)
        self.digits = to_digits(whole)
        """By trip, the digits of its amount in multiples of the `unit`."""
        self.shift = int(whole.sum()).bit_length() - _AMOUNT_BITS
        rounded = -(-whole >> self.shift) if self.shift > 0 else whole << -self.shift
        self.rounded_amounts = rounded.astype(np.int64)
        """By trip, in multiples of the `unit` times 2 to the `shift`, and rounded up."""

    def _takers(self, risks: Risks, links: int) -> Takers:
        """A lost node also takes the arc that makes it a source."""
        of_links = Takers.of(risks, links)
        lost = {node: risk for risk in range(len(risks)) for node in risks.lost_nodes([risk])}
        arcs = np.flatnonzero(self.links < 0)
        own = [
            [lost[node]] if node in lost else [] for node in self.originals[self.graph.heads[arcs]].tolist()
        ]
        starts = np.append(of_links.starts, of_links.starts[-1] + indices(list(map(len, own))).cumsum())
        rows = self.links.copy()
        rows[arcs] = links + np.arange(len(arcs))
        takers = Takers(starts, np.append(of_links.risks, indices([risk for each in own for risk in each])))
        return takers.select(rows)

    def arcs_of(self, removal: Indices) -> tuple[Indices, Indices]:
        """In compressed rows, the arcs that each of these risks takes."""
        return Takers(self.first_taken, self.taken).select(removal)
