"""The exact demand that given losses leave unserved, from a maximum flow.

If the amounts had to be rounded for the kernels, their flow still decides the side of each node that is not
within its error of a tie. Augmenting paths on Python's integers decide the others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._effort import spend
from ..._stop import Stop
from .amounts import ScaledAmounts
from .layout import FREE, NEVER, SERVED, SHORT, SLICE, WORK, Flags, Flow, Integers
from .max_flow import decide_sides, maximise
from .rerouting import Rerouting, reroute
from .topology import Topology

SECONDS_PER_ARC = 5e-9
"""What scanning an arc counts for in the work of a report. With more, reports are quicker and coarser."""


class Shortfall(NamedTuple):
    amount: mpq
    short: Flags
    """By node, the least set whose demand exceeds what can reach it by `amount`."""


def empty_flow(topology: Topology, amounts: ScaledAmounts) -> Flow:
    graph, size = topology.graph, topology.size
    side = np.zeros(size, np.int64)
    side[topology.root] = SERVED
    residual = amounts.capacities[graph.edge] * graph.is_forward
    label, queue, via, seen = np.zeros((4, size), np.int64)
    counters = np.array([0, 0, size])
    return Flow(residual, amounts.demands.copy(), side, np.arange(size), counters, label, queue, via, seen)


def maximum_flow(topology: Topology, amounts: ScaledAmounts, is_intact: Flags) -> Flow:
    flow = empty_flow(topology, amounts)
    flow.residual[~is_intact] = 0
    maximise(topology.graph, flow, NEVER)
    return flow


def minimum_cut(topology: Topology, amounts: ScaledAmounts, lost: Sequence[int] | Integers) -> Shortfall:
    """Return the shortfall, with a flag for every node of the topology's graph."""
    graph = topology.graph
    is_intact = topology.intact(lost)
    flow = maximum_flow(topology, amounts, is_intact)
    decide_sides(graph, flow, amounts.error)
    short = flow.side == SHORT
    if not amounts.is_rounded:
        return Shortfall(amounts.proven(int(flow.deficit[short].sum())), short)
    if (flow.side == FREE).any():
        short[_short_among_free(topology, amounts, flow.side, is_intact)] = True
    cut = graph.edge[is_intact & short[topology.heads] & ~short[graph.tail]]
    grains = amounts.exact_demands[short].sum() - amounts.exact_capacities[cut].sum()
    return Shortfall(grains * amounts.grain, short)


def start_rerouting(topology: Topology, amounts: ScaledAmounts) -> Rerouting:
    graph = topology.graph
    before = maximum_flow(topology, amounts, graph.is_forward)
    before.deficit[topology.root] = 0
    decide_sides(graph, before, 0)
    flow = empty_flow(topology, amounts)._replace(
        residual=before.residual.copy(), deficit=before.deficit.copy()
    )
    trail = np.empty((4 * topology.size, 2), np.int64)
    return Rerouting(before, flow, amounts.capacities, np.flatnonzero(before.deficit), trail)


def rerouted(topology: Topology, rerouting: Rerouting, risks: Integers, stop: Stop) -> Integers:
    """Return for each of these risks, which ascend, a kernel's bound on the shortfall if it alone is lost."""
    increases = np.zeros(risks[-1] + 1, np.int64)
    increases[risks] = 1
    done = int(risks[0])
    while done < len(increases):
        stop.check()
        work = rerouting.flow.counters[WORK]
        done = reroute(topology.graph, topology.risks, rerouting, increases, done, work + SLICE)
        spend(SECONDS_PER_ARC * int(rerouting.flow.counters[WORK] - work))
    return increases[risks] + rerouting.before.deficit.sum()


def _short_among_free(
    topology: Topology, amounts: ScaledAmounts, side: Integers, is_intact: Flags
) -> list[int]:
    """Finish the cut exactly, among the nodes whose side the rounded flow leaves open."""
    graph = topology.graph
    deficit = {node: amounts.exact_demands[node] for node in np.flatnonzero(side == FREE).tolist()}
    residual: dict[int, dict[int, int]] = {node: defaultdict(int) for node in deficit}
    arcs = np.flatnonzero(is_intact & ((side[topology.heads] == FREE) | (side[graph.tail] == FREE)))
    tails, heads = graph.tail[arcs].tolist(), topology.heads[arcs].tolist()
    for tail, head, capacity in zip(tails, heads, amounts.exact_capacities[graph.edge[arcs]], strict=True):
        if side[tail] == side[head]:
            residual[head][tail] += capacity
        elif side[tail] == SERVED:
            deficit[head] -= capacity
        elif side[head] == SHORT:
            deficit[tail] += capacity
    return _least_cut(deficit, residual)


def _least_cut(deficit: dict[int, int], residual: dict[int, dict[int, int]]) -> list[int]:
    """Augment until no surplus can reach a deficit, and return the nodes that can still reach one.

    `residual[v][u]` is what can still flow from u to v.
    """
    while True:
        reached = [node for node, amount in deficit.items() if amount > 0]
        towards = {node: node for node in reached}
        for head in reached:
            for tail, amount in residual[head].items():
                if amount and tail not in towards:
                    towards[tail] = head
                    reached.append(tail)
        sources = [node for node in reached if deficit[node] < 0]
        if not sources:
            return reached
        for source in sources:
            path = []
            end = source
            while towards[end] != end:
                path.append((end, towards[end]))
                end = towards[end]
            amount = min(-deficit[source], deficit[end], *(residual[v][u] for u, v in path))
            deficit[source] += amount
            deficit[end] -= amount
            for u, v in path:
                residual[v][u] -= amount
                residual[u][v] += amount
