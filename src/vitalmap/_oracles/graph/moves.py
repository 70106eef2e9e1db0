"""Good removals, quickly and without proof: a greedy choice of cuts, and a local search around it.

A move makes an edge a replacement by removing a least cut between its ends among the lighter edges. That
keeps the rank, since the edge joins the two sides.
"""

from __future__ import annotations

import random
from collections import deque

import numpy as np

from ..._model.matroids import Indices, Mask, indices
from ..._model.weights import Floats
from . import flows, forests, trees
from .minor import Minor

_ARCS = 1_500_000
"""Looked at in one scan for cuts."""
_REACH = 10_000
"""Looked at in one search for a path."""
_VALUED_EDGES = 200_000
"""Divided by the edges: how many moves are valued exactly before one is made."""
_FILL_EDGES = 2_000_000
"""Divided by the edges: how many scans may fill a budget. With too few, each makes several moves."""


class LocalSearch:
    """`best` marks the edges of the best removal so far. The same calls give the same answers."""

    def __init__(self, graph: Minor, levels: Floats) -> None:
        self._graph, self._levels = graph, levels
        self._net = flows.network(graph.nodes, graph.ends, graph.costs.copy())
        self._valued = min(24, max(4, _VALUED_EDGES // (graph.size + 1)))
        self._draw, self._passes, self._tries = random.Random(0), 0, 0
        self.best = self._filled(indices([]))
        self._greatest = self._damage(self.best)

    @property
    def work(self) -> int:
        """So far, in about the steps of a walk."""
        return int(self._net.counters[flows.WORK]) // 2 + self._passes * (self._graph.size // 3 + 500)

    def improves(self, leads: deque[Indices]) -> bool:
        """Try once for a better removal: in turn from the latest lead, and by varying the best."""
        self._tries += 1
        other = self._filled(leads.pop()) if leads and self._tries % 2 else self._varied()
        before, damage = self._greatest, self._damage(other)
        if damage >= before:
            self.best, self._greatest = other, damage
        return damage > before

    def _damage(self, gone: Mask) -> float:
        graph, self._passes = self._graph, self._passes + 2
        taken = forests.respond(graph.nodes, graph.ends, gone)
        return float(self._levels[taken & ~graph.in_base].sum() - self._levels[graph.in_base & ~taken].sum())

    def _filled(self, start: Indices, spared: Indices | None = None, thrift: float = 1.0) -> Mask:
        """`start`, which is within the budget, with moves added by their gain over cost to the `thrift`."""
        graph, gone = self._graph, np.zeros(self._graph.size, np.bool_)
        gone[start] = True
        for scans in range(max(6, _FILL_EDGES // (graph.size + 1)), 0, -1):
            taken = forests.respond(graph.nodes, graph.ends, gone)
            left = graph.budget - sum(graph.costs[gone].tolist())
            costs = self._net.capacity
            costs[:] = np.where(gone, 0, graph.costs)
            if spared is not None:
                costs[spared] = graph.budget + 1
            if left < costs[~gone].min(initial=left + 1):
                return gone
            batch = -(-(graph.max_removals - int(gone.sum())) // scans)
            if not (moves := self._best_moves(taken, gone, left, thrift, batch)):
                return gone
            for cut in moves[:batch]:
                if (cost := sum(graph.costs[cut[~gone[cut]]].tolist())) <= left:
                    gone[cut], left = True, left - cost
        forests.respond(graph.nodes, graph.ends, gone)
        return gone

    def _varied(self) -> Mask:
        """Put a few edges back, spend what that frees elsewhere, and then on them again."""
        removed = np.flatnonzero(self.best)
        count = min(len(removed), self._draw.randint(1, 3))
        back = indices(self._draw.sample(removed.tolist(), count))
        elsewhere = self._filled(np.setdiff1d(removed, back), back, self._draw.choice([1.0, 1.0, 0.7, 0.3]))
        return self._filled(np.flatnonzero(elsewhere))

    def _best_moves(self, taken: Mask, gone: Mask, left: int, thrift: float, batch: int) -> list[Indices]:
        """Those that do harm, best first. Single losses are all known exactly; cuts come from a scan."""
        graph, levels, costs = self._graph, self._levels, self._net.capacity
        tree, others = np.flatnonzero(taken), np.flatnonzero(~taken & ~gone)
        entering = trees.replacements(trees.rooted(graph.nodes, graph.ends, tree), graph.ends, others)[tree]
        single = np.where((entering >= 0) & (costs[tree] <= left), levels[entering] - levels[tree], 0.0)
        per_cost = single / np.maximum(costs[tree], 0.5)
        count = max(self._valued, 2 * batch)
        cuts, merits = np.full((count, graph.max_removals), -1), np.zeros(count)
        bar = float(per_cost.max(initial=0.0)) * thrift / batch
        flows.promising_cuts(self._net, levels, others, taken, gone, left, bar, _REACH, _ARCS, cuts, merits)
        cuts, merits = cuts[merits > 0], merits[merits > 0]
        prices = np.maximum(np.where(cuts >= 0, costs[cuts], 0).sum(axis=1), 0.5)
        if count == self._valued:
            gains = forests.damages(graph.nodes, graph.ends, tree, others, cuts, levels)
            self._passes += len(cuts)
        else:
            gains = merits * prices
        self._passes += 8
        best = np.argsort(-per_cost, kind="stable")[:count]
        moves = [*(cut[cut >= 0] for cut in cuts), *tree[best, None]]
        scores = np.append(
            gains / prices**thrift, single[best] / np.maximum(costs[tree[best]], 0.5) ** thrift
        )
        return [moves[i] for i in np.argsort(-scores, kind="stable").tolist() if scores[i] > 0]
