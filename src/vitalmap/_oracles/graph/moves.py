"""The primal heuristic for graphs: a greedy choice of cuts, and a local search around it.

A move makes an edge a replacement by removing a minimum cut between its ends among the lighter edges. That
keeps the rank, since the edge joins the two sides.
"""

from __future__ import annotations

import random
from collections import deque

import numpy as np

from ..._model.matroids import Indices, Mask, indices
from ..._model.weights import Floats
from ..._stop import Stop
from . import flows, forests, trees
from .minor import Minor

_SCAN_ARCS = 1_500_000
"""One scan for cuts visits about this many arcs."""
_PATH_ARCS = 10_000
"""One search for an augmenting path visits at most this many arcs."""
_EVALUATION_WORK = 200_000
"""This number divided by the graph's size is how many moves are evaluated exactly before one is made."""
_FILL_WORK = 2_000_000
"""The scans that fill a budget visit about this many edges in all, so a scan may make several moves."""
_FEWEST_SCANS = 6
"""After a stop, this many scans spend the rest of the budget."""


class LocalSearch:
    """A deterministic local search. `best` marks the edges of the best removal so far."""

    def __init__(self, graph: Minor, levels: Floats, stop: Stop) -> None:
        self._graph, self._levels, self._stop = graph, levels, stop
        self._net = flows.network(graph.nodes, graph.ends, graph.costs.copy())
        self._evaluated = min(24, max(4, _EVALUATION_WORK // (graph.size + 1)))
        self._random, self._passes, self._tries = random.Random(0), 0, 0
        self.best = self._filled(indices([]))
        self._greatest = self._damage(self.best)

    @property
    def work(self) -> int:
        """The work so far, measured in steps of a walk."""
        return int(self._net.counters[flows.WORK]) // 2 + self._passes * (self._graph.size // 3 + 500)

    def improves(self, starts: deque[Indices]) -> bool:
        """Try once for a better removal. Calls take the latest of `starts` or vary the best, in turn."""
        self._tries += 1
        other = self._filled(starts.pop()) if starts and self._tries % 2 else self._varied()
        before, damage = self._greatest, self._damage(other)
        if damage >= before:
            self.best, self._greatest = other, damage
        return damage > before

    def _damage(self, gone: Mask) -> float:
        graph, self._passes = self._graph, self._passes + 2
        taken = forests.minimal_removal(graph.nodes, graph.ends, gone)
        return float(self._levels[taken & ~graph.in_base].sum() - self._levels[graph.in_base & ~taken].sum())

    def _filled(self, start: Indices, protected: Indices | None = None, exponent: float = 1.0) -> Mask:
        """Extend `start`, a removal within the budget, by the moves of most gain / cost**`exponent`."""
        graph, gone = self._graph, np.zeros(self._graph.size, np.bool_)
        gone[start] = True
        scans = max(_FEWEST_SCANS, _FILL_WORK // (graph.size + 1)) + 1
        while scans := min(scans - 1, _FEWEST_SCANS if self._stop.due() else scans):
            taken = forests.minimal_removal(graph.nodes, graph.ends, gone)
            left = graph.budget - sum(graph.costs[gone].tolist())
            costs = self._net.capacity
            costs[:] = np.where(gone, 0, graph.costs)
            if protected is not None:
                costs[protected] = graph.budget + 1
            if left < costs[~gone].min(initial=left + 1):
                return gone
            batch = -(-(graph.max_removals - int(gone.sum())) // scans)
            if not (moves := self._best_moves(taken, gone, left, exponent, batch)):
                return gone
            for cut in moves[:batch]:
                if (cost := sum(graph.costs[cut[~gone[cut]]].tolist())) <= left:
                    gone[cut], left = True, left - cost
        forests.minimal_removal(graph.nodes, graph.ends, gone)
        return gone

    def _varied(self) -> Mask:
        """Restore a few edges of the best removal, and refill the budget, at first without those edges."""
        removed = np.flatnonzero(self.best)
        count = min(len(removed), self._random.randint(1, 3))
        back = indices(self._random.sample(removed.tolist(), count))
        elsewhere = self._filled(np.setdiff1d(removed, back), back, self._random.choice([1.0, 1.0, 0.7, 0.3]))
        return self._filled(np.flatnonzero(elsewhere))

    def _best_moves(self, taken: Mask, gone: Mask, left: int, exponent: float, batch: int) -> list[Indices]:
        """The moves that do damage, best first. Every single edge is tried; cuts come from a scan."""
        graph, levels, costs = self._graph, self._levels, self._net.capacity
        tree, others = np.flatnonzero(taken), np.flatnonzero(~taken & ~gone)
        entering = trees.replacements(trees.rooted(graph.nodes, graph.ends, tree), graph.ends, others)[tree]
        single = np.where((entering >= 0) & (costs[tree] <= left), levels[entering] - levels[tree], 0.0)
        per_cost = single / np.maximum(costs[tree], 0.5)
        count = max(self._evaluated, 2 * batch)
        cuts, ratios = np.full((count, graph.max_removals), -1), np.zeros(count)
        threshold = float(per_cost.max(initial=0.0)) * exponent / batch
        flows.promising_cuts(
            self._net, levels, others, taken, gone, left, threshold, _PATH_ARCS, _SCAN_ARCS, cuts, ratios
        )
        cuts, ratios = cuts[ratios > 0], ratios[ratios > 0]
        cut_costs = np.maximum(np.where(cuts >= 0, costs[cuts], 0).sum(axis=1), 0.5)
        if count == self._evaluated:
            gains = forests.damages(graph.nodes, graph.ends, tree, others, cuts, levels)
            self._passes += len(cuts)
        else:
            gains = ratios * cut_costs
        self._passes += 8
        best = np.argsort(-per_cost, kind="stable")[:count]
        moves = [*(cut[cut >= 0] for cut in cuts), *tree[best, None]]
        scores = np.append(
            gains / cut_costs**exponent, single[best] / np.maximum(costs[tree[best]], 0.5) ** exponent
        )
        return [moves[i] for i in np.argsort(-scores, kind="stable").tolist() if scores[i] > 0]
