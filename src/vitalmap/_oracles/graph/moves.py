"""The primal heuristic for graphs: a greedy choice of cuts, and a local search around it.

A *move* makes an edge a replacement by removing a minimum cut between its ends among the lighter edges. That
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
from .cut_scan import PartialRemoval, promising_cuts
from .minor import Minor

_SCAN_ARCS = 1_500_000
"""One scan for cuts visits about this many arcs. More find better cuts in large graphs, and take longer."""
_PATH_ARCS = 10_000
"""One search for an augmenting path visits at most this many arcs.

With more, a few long searches use up the scan. With fewer, cuts around large parts are missed.
"""
_EVALUATION_WORK = 200_000
"""This number divided by the graph's size is how many moves are evaluated exactly before one is made.

More choose better moves, but each is a pass over the edges.
"""
_EVALUATED_RANGE = 4, 24
"""That number stays in this range. Fewer would trust the estimates too far, and more seldom win."""
_FILL_WORK = 2_000_000
"""The scans that fill a budget visit about this many edges in all, so a scan may make several moves.

More take longer. With fewer, more moves are made at once, blind to each other.
"""
_FEWEST_SCANS = 6
"""A budget is filled in at least so many scans, and in no more after a stop.

More delay the stop, and fewer give a worse removal.
"""
_MOST_RESTORED = 3
"""A try of the local search puts back up to so many edges. More reach further, and improve less often."""
_EXPONENTS = 1.0, 1.0, 0.7, 0.3
"""A try ranks moves by gain over cost to one of these powers. Low ones find large cuts, but waste budget."""


class LocalSearch:
    """A deterministic local search. `best` marks the best removal so far, whose damage is `greatest`."""

    def __init__(self, graph: Minor, levels: Floats, stop: Stop) -> None:
        self._graph = graph
        self._levels = levels
        self._stop = stop
        self._network = flows.cost_network(graph.nodes, graph.ends, graph.costs.copy(), _PATH_ARCS)
        fewest, most = _EVALUATED_RANGE
        self._evaluated = min(most, max(fewest, _EVALUATION_WORK // (graph.size + 1)))
        self._random = random.Random(0)
        self._passes = 0
        """The passes over all edges so far, which count as work."""
        self._tries = 0
        self.best = self._filled(indices([]))
        self.greatest = self._damage(self.best)

    @property
    def work(self) -> int:
        """The work so far, measured in steps of a walk."""
        return int(self._network.counters[flows.WORK]) // 2 + self._passes * (self._graph.size // 3 + 500)

    def improves(self, starts: deque[Indices]) -> bool:
        """Try once for a better removal. Calls take the latest of `starts` or vary the best, in turn."""
        self._tries += 1
        other = self._filled(starts.pop()) if starts and self._tries % 2 else self._varied()
        damage = self._damage(other)
        is_better = damage > self.greatest
        if damage >= self.greatest:
            self.best, self.greatest = other, damage
        return is_better

    def _damage(self, gone: Mask) -> float:
        graph = self._graph
        self._passes += 2
        taken = forests.minimal_removal(graph.nodes, graph.ends, gone)
        return float(self._levels[taken & ~graph.in_base].sum() - self._levels[graph.in_base & ~taken].sum())

    def _filled(self, start: Indices, protected: Indices | None = None, exponent: float = 1.0) -> Mask:
        """Extend `start`, a removal within the budget, by the moves of most gain / cost**`exponent`."""
        graph = self._graph
        costs = self._network.capacity
        gone = np.zeros(graph.size, np.bool_)
        gone[start] = True
        scans = max(_FEWEST_SCANS, _FILL_WORK // (graph.size + 1))
        while True:
            if self._stop.due():
                scans = min(scans, _FEWEST_SCANS)
            taken = forests.minimal_removal(graph.nodes, graph.ends, gone)
            if not scans:
                return gone
            left = graph.budget - sum(graph.costs[gone].tolist())
            costs[:] = np.where(gone, 0, graph.costs)
            if protected is not None:
                costs[protected] = graph.budget + 1
            if left < costs[~gone].min(initial=left + 1):
                return gone
            batch = -(-(graph.max_removals - int(gone.sum())) // scans)
            removal = PartialRemoval(self._levels, gone, taken, np.flatnonzero(~taken & ~gone), left)
            moves = self._best_moves(removal, exponent, batch)
            if not moves:
                return gone
            for cut in moves[:batch]:
                cost = sum(graph.costs[cut[~gone[cut]]].tolist())
                if cost <= left:
                    gone[cut] = True
                    left -= cost
            scans -= 1

    def _varied(self) -> Mask:
        """Restore a few edges of the best removal, and refill the budget, at first without those edges."""
        removed = np.flatnonzero(self.best)
        count = min(len(removed), self._random.randint(1, _MOST_RESTORED))
        restored = indices(self._random.sample(removed.tolist(), count))
        elsewhere = self._filled(np.setdiff1d(removed, restored), restored, self._random.choice(_EXPONENTS))
        return self._filled(np.flatnonzero(elsewhere))

    def _best_moves(self, removal: PartialRemoval, exponent: float, batch: int) -> list[Indices]:
        """List the moves that do damage, best first. Every single edge is tried; cuts come from a scan."""
        costs = self._network.capacity
        tree = np.flatnonzero(removal.in_tree)
        single_gains = self._single_gains(removal, tree)
        single_costs = np.maximum(costs[tree], 0.5)
        ratios = single_gains / single_costs
        count = max(self._evaluated, 2 * batch)
        threshold = float(ratios.max(initial=0.0)) * exponent / batch
        cuts, cut_gains, cut_costs = self._scanned_cuts(removal, tree, threshold, count)
        self._passes += 8
        best = np.argsort(-ratios, kind="stable")[:count]
        moves = [*(cut[cut >= 0] for cut in cuts), *tree[best, None]]
        scores = np.append(
            cut_gains / cut_costs**exponent, single_gains[best] / single_costs[best] ** exponent
        )
        return [moves[i] for i in np.argsort(-scores, kind="stable").tolist() if scores[i] > 0]

    def _single_gains(self, removal: PartialRemoval, tree: Indices) -> Floats:
        """Return what removing each edge of the tree gains, or 0 if that is not allowed."""
        graph, levels = self._graph, self._levels
        forest = trees.rooted(graph.nodes, graph.ends, tree)
        entering = trees.replacements(forest, graph.ends, removal.others)[tree]
        is_allowed = (entering >= 0) & (self._network.capacity[tree] <= removal.left)
        return np.where(is_allowed, levels[entering] - levels[tree], 0.0)

    def _scanned_cuts(
        self, removal: PartialRemoval, tree: Indices, threshold: float, count: int
    ) -> tuple[Indices, Floats, Floats]:
        """Return up to `count` cuts with their gains and costs. The gains of many are only estimates."""
        graph = self._graph
        cuts, ratios = np.full((count, graph.max_removals), -1), np.zeros(count)
        promising_cuts(self._network, removal, threshold, _SCAN_ARCS, cuts, ratios)
        cuts, ratios = cuts[ratios > 0], ratios[ratios > 0]
        costs = np.maximum(np.where(cuts >= 0, self._network.capacity[cuts], 0).sum(axis=1), 0.5)
        if count > self._evaluated:
            return cuts, ratios * costs, costs
        self._passes += len(cuts)
        return cuts, forests.damages(graph.nodes, graph.ends, tree, removal.others, cuts, self._levels), costs
