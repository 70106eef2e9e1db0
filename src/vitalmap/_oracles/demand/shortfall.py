"""The exact demand that given losses leave unserved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._stop import Stop
from . import kernels
from .amounts import Amounts
from .kernels import FREE, NEVER, SERVED, SHORT, SLICE, WORK
from .layout import Flags, Flow, Integers
from .topology import Topology


class Shortfall(NamedTuple):
    amount: mpq
    short: Flags
    """By node, the least set whose demand exceeds what can reach it by `amount`."""


def empty_flow(topology: Topology, amounts: Amounts) -> Flow:
    graph, size = topology.graph, topology.size
    side = np.zeros(size, np.int64)
    side[topology.root] = SERVED
    room = amounts.capacities[graph.edge] * graph.is_forward
    label, queue, via, seen = np.zeros((4, size), np.int64)
    return Flow(
        room, amounts.demands.copy(), side, np.arange(size), np.array([0, 0, size]), label, queue, via, seen
    )


def maximum_flow(topology: Topology, amounts: Amounts, is_intact: Flags) -> Flow:
    flow = empty_flow(topology, amounts)
    flow.room[~is_intact] = 0
    kernels.maximise(topology.graph, flow, NEVER)
    return flow


def minimum_cut(topology: Topology, amounts: Amounts, lost: Sequence[int] | Integers) -> Shortfall:
    """The shortfall, with a flag for every node of the topology's graph."""
    graph = topology.graph
    is_intact = topology.intact(lost)
    flow = maximum_flow(topology, amounts, is_intact)
    kernels.decide_sides(graph, flow, amounts.error)
    short = flow.side == SHORT
    if not amounts.is_rounded:
        return Shortfall(amounts.proven(int(flow.need[short].sum())), short)
    if (flow.side == FREE).any():
        short[_short_among_free(topology, amounts, flow.side, is_intact)] = True
    cut = graph.edge[is_intact & short[topology.heads] & ~short[graph.tail]]
    grains = amounts.exact_demands[short].sum() - amounts.exact_capacities[cut].sum()
    return Shortfall(grains * amounts.grain, short)


def rerouted(topology: Topology, amounts: Amounts, is_wanted: Flags, stop: Stop) -> Integers:
    """For each wanted risk, a kernel's bound on the shortfall if it alone is lost."""
    graph = topology.graph
    before = maximum_flow(topology, amounts, graph.is_forward)
    before.need[topology.root] = 0
    kernels.decide_sides(graph, before, 0)
    flow = empty_flow(topology, amounts)._replace(room=before.room.copy(), need=before.need.copy())
    unmet, trail = np.flatnonzero(before.need), np.empty((4 * topology.size, 2), np.int64)
    increases, done = is_wanted.astype(np.int64), 0
    while done < len(increases):
        stop.check()
        until = flow.counters[WORK] + SLICE
        done = kernels.reroute(
            graph, topology.risks, flow, before, amounts.capacities, unmet, trail, increases, done, until
        )
    return increases + before.need.sum()


def _short_among_free(topology: Topology, amounts: Amounts, side: Integers, is_intact: Flags) -> list[int]:
    """Finish the cut with exact augmenting paths, among the nodes whose side the rounded flow leaves open."""
    graph = topology.graph
    need = {node: amounts.exact_demands[node] for node in np.flatnonzero(side == FREE).tolist()}
    room: dict[int, dict[int, int]] = {node: defaultdict(int) for node in need}
    arcs = np.flatnonzero(is_intact & ((side[topology.heads] == FREE) | (side[graph.tail] == FREE)))
    capacities = amounts.exact_capacities[graph.edge[arcs]]
    for tail, head, capacity in zip(
        graph.tail[arcs].tolist(), topology.heads[arcs].tolist(), capacities, strict=True
    ):
        if side[tail] == side[head]:
            room[head][tail] += capacity
        elif side[tail] == SERVED:
            need[head] -= capacity
        elif side[head] == SHORT:
            need[tail] += capacity
    while True:
        reached = [node for node, amount in need.items() if amount > 0]
        towards = {node: node for node in reached}
        for head in reached:
            for tail, amount in room[head].items():
                if amount and tail not in towards:
                    towards[tail] = head
                    reached.append(tail)
        sources = [node for node in reached if need[node] < 0]
        if not sources:
            return reached
        for source in sources:
            path, head = [], source
            while towards[head] != head:
                path.append((head, head := towards[head]))
            amount = min(-need[source], need[head], *(room[v][u] for u, v in path))
            need[source] += amount
            need[head] -= amount
            for u, v in path:
                room[v][u] -= amount
                room[u][v] += amount
