"""Closures on shortest routes: SciPy's Dijkstra for each one, and Israeli and Wood's program on HiGHS.

Both work in floating point, and prove nothing. Both need a penalty, which is the most that a trip pays.
"""

import random
import time
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .spanning import Found


class Roads:
    """A problem without zones or parameters, as arrays. One more node, the last, leads to each source."""

    def __init__(self, problem: Any) -> None:
        follower = problem.follower
        assert not follower.zones
        self.nodes, self.penalty = len(follower.graph.nodes) + 1, float(problem.penalty)
        backwards = follower.reverse_weights or follower.weights
        arcs = [(self.nodes - 1, source, 0.0, -1) for source in follower.sources]
        for link, (u, v) in enumerate(follower.graph.ends.tolist()):
            arcs.append((u, v, float(follower.weights[link][0]), link))
            if backwards[link] is not None:
                arcs.append((v, u, float(backwards[link][0]), link))
        self.tails, self.heads, self.weights, self.links = map(np.array, zip(*sorted(arcs), strict=True))
        origins, self.destinations, amounts = follower.trips
        self.roots, self.origins = np.unique(origins % self.nodes, return_inverse=True)
        self._firsts = np.searchsorted(self.tails, np.arange(self.nodes + 1))
        self.amounts = np.array(list(map(float, amounts))) * np.isfinite(self._lengths(self.weights))

    def _lengths(self, weights: np.ndarray) -> np.ndarray:
        graph = csr_array((weights, self.heads, self._firsts), (self.nodes, self.nodes))
        return dijkstra(graph, indices=self.roots)[self.origins, self.destinations]

    def value(self, closed: int | None = None) -> float:
        weights = np.where(self.links == closed, np.inf, self.weights)
        return float((self.amounts * self._lengths(weights).clip(max=self.penalty)).sum())


def each_closure(problem: Any, seconds: float) -> tuple[dict[int, float], float]:
    """The damages of as many random links as the time allows, and the time that all would take."""
    began, roads, count = time.process_time(), Roads(problem), len(problem.ids)
    baseline, damages = roads.value(), {}
    for link in random.Random(0).sample(range(count), count):
        damages[link] = roads.value(link) - baseline
        if time.process_time() - began > seconds:
            break
    return damages, (time.process_time() - began) * count / len(damages)


def solve(problem: Any, budget: int, seconds: float) -> Found:
    """For one origin. The labels of the nodes rise as far as the arcs that are left allow."""
    began, roads, program = time.process_time(), Roads(problem), highspy.Highs()
    for option, value in ("output_flag", False), ("mip_rel_gap", 0), ("time_limit", float(seconds)):
        program.setOptionValue(option, value)
    (root,) = roads.roots
    gains = np.bincount(roads.destinations, roads.amounts, roads.nodes).tolist()
    labels = [
        program.addVariable(0, 0 if node == root else roads.penalty, -gain) for node, gain in enumerate(gains)
    ]
    closures = [program.addBinary() for _ in problem.ids]
    arcs = (column.tolist() for column in (roads.tails, roads.heads, roads.weights, roads.links))
    for tail, head, weight, link in zip(*arcs, strict=True):
        release = max(roads.penalty - weight, 0) * closures[link] if link >= 0 else 0
        program.addConstr(labels[head] - labels[tail] - release <= weight)
    program.addConstr(program.qsum(closures) <= budget)
    program.run()
    return Found(-program.getObjectiveValue(), -program.getInfo().mip_dual_bound, time.process_time() - began)
