"""The Lagrangian bound of a subproblem: the budget is dualised, and a maximum flow remains.

With the multiplier μ, an open risk of cost c is worth μ·c, which is shared evenly among its edges. Losing an
edge then pays only if its capacity is above its share, so the edge is capped at that. For any flow within
these capacities, balanced or not, the value of a cut is at most the sum of its deficits. So the bound is

    μ·(the budget left) + (the deficits of the short nodes) + (the positive deficits of the free nodes).

It is convex in μ, and each maximum flow gives a cut whose line touches it. Newton's method moves μ along
those lines. Floats only propose μ: the capacities are rounded down to integers, and the sum is exact.
"""

from __future__ import annotations

import numpy as np

from ..._jit import inlined, lean_subroutine
from .layout import ACTIVE, FREE, SERVED, SHORT, STAMP, WORK, Flow, Graph, RiskEdges
from .max_flow import find_source
from .state import BEYOND, KEPT, LOST, OPEN, WITHIN, Frame, State, Status

_MOST_ROUNDS = 24
"""One relaxation takes at most so many maximum flows.

More are wasted where Newton's method crawls. With fewer, the search branches where a bound would have pruned.
"""
_ROOT_PROGRESS = 0.98
"""At the root, flows go on while the bound may still fall to this share of itself, even if it cannot prune.

A stopped search reports that bound. A share nearer to 1 tightens it a little, at the cost of more flows.
"""
_ROUNDING = 1 + 2.0**-48
"""This factor covers the relative error of the few float operations that make a capacity."""


@lean_subroutine
def _cheapest_risk(risks: RiskEdges, state: State, edge: int, left: int) -> int:
    """Return the open risk that takes an edge at the least cost per edge, or else -LOST or -KEPT."""
    best, least = -KEPT, np.inf
    for place in range(risks.first_risk[edge], risks.first_risk[edge + 1]):
        risk = risks.risks[place]
        if state.decisions[risk] == LOST:
            return -LOST
        if state.decisions[risk] == OPEN and state.costs[risk] <= left:
            share = state.costs[risk] / risks.sizes[risk]
            if share < least or (share == least and state.costs[risk] < state.costs[best]):
                best, least = risk, share
    return best


@inlined
def start_relaxation(graph: Graph, risks: RiskEdges, state: State, flow: Flow) -> None:
    """Drop the nodes that are served with all their neighbours, and find the other edges' cheapest risks."""
    status = state.status[0]
    frame = state.frames[status.depth]
    nodes, side = flow.nodes, flow.side
    status.relaxed_at = flow.counters[WORK]
    status.risk = status.open_risk = -1
    # These slopes say that no cut is known yet.
    status.slopes[WITHIN], status.slopes[BEYOND] = -1.0, 0.0
    count = 0
    for place in range(frame.active):
        node = nodes[place]
        is_active = side[node] != SERVED
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, edge = graph.tail[arc], graph.edge[arc]
            is_active |= side[other] != SERVED
            if other > node and (side[node] == FREE or side[node] != side[other]):
                if not status.uses_islands:
                    state.cheapest_risks[edge] = _cheapest_risk(risks, state, edge, frame.left)
                status.open_risk = max(status.open_risk, state.cheapest_risks[edge])
        if is_active:
            nodes[count], nodes[place] = node, nodes[count]
            count += 1
    flow.counters[WORK] += 3 * frame.active
    frame.active = flow.counters[ACTIVE] = count


@lean_subroutine
def next_multiplier(status: Status, frame: Frame) -> float:
    """Return the next multiplier to try, or -1 if none will bring the bound down to the threshold.

    With one cut known, that is where its line meets the threshold. With both, it is where their lines cross.
    """
    if status.rounds == 0:
        return frame.multiplier
    if status.rounds == _MOST_ROUNDS:
        return -1.0
    values, slopes = status.values, status.slopes
    aim = float(status.threshold - status.margin)
    if slopes[BEYOND] == 0:
        multiplier = (aim - values[WITHIN]) / slopes[WITHIN] if slopes[WITHIN] > 0 else frame.multiplier
    elif slopes[WITHIN] < 0:
        multiplier = (aim - values[BEYOND]) / slopes[BEYOND]
    else:
        multiplier = (values[BEYOND] - values[WITHIN]) / (slopes[WITHIN] - slopes[BEYOND])
        least = values[WITHIN] + multiplier * slopes[WITHIN]
        if least > status.threshold and (status.depth > 0 or least > _ROOT_PROGRESS * frame.bound):
            return -1.0
    multiplier = min(max(0.0, multiplier), 2.0**60 / max(frame.left, 1))
    return multiplier if multiplier != frame.multiplier else -1.0


@lean_subroutine
def cap_edges(graph: Graph, risks: RiskEdges, state: State, flow: Flow, multiplier: float) -> None:
    """Cap each edge for this multiplier, cut the flow back to that, and fill the arcs into short nodes."""
    residual = flow.residual
    deficit = flow.deficit
    side = flow.side
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, mate, edge = graph.tail[arc], graph.mate[arc], graph.edge[arc]
            if other < node or (side[node] == side[other] and side[node] != FREE):
                continue
            risk = state.cheapest_risks[edge]
            capacity = state.capacities[edge]
            if risk == -LOST:
                capacity = 0
            elif risk >= 0:
                share = multiplier * state.costs[risk] / risks.sizes[risk]
                capacity = min(capacity, int(min(share, 2.0**62)))
            inward, outward = capacity * graph.is_forward[arc], capacity * graph.is_forward[mate]
            old_inflow = state.relaxed_capacities[edge] * graph.is_forward[arc] - residual[arc]
            inflow = max(-outward, min(inward, old_inflow))
            if side[node] == SHORT:
                inflow = inward
            elif side[other] == SHORT:
                inflow = -outward
            state.relaxed_capacities[edge] = capacity
            residual[arc], residual[mate] = inward - inflow, outward + inflow
            deficit[node] -= inflow - old_inflow
            deficit[other] += inflow - old_inflow
    flow.counters[WORK] += 5 * flow.counters[ACTIVE]


@lean_subroutine
def read_bound(flow: Flow, frame: Frame) -> int:
    """Tighten the frame's bound. Queues the nodes that are short or have a deficit, and returns how many."""
    total = int(frame.multiplier * frame.left * _ROUNDING)
    count = 0
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        if flow.side[node] == SHORT or (flow.side[node] == FREE and flow.deficit[node] > 0):
            total += flow.deficit[node]
            flow.queue[count] = node
            count += 1
    frame.bound = min(frame.bound, total)
    return count


@lean_subroutine
def read_cut(graph: Graph, risks: RiskEdges, state: State, flow: Flow, queued: int) -> bool:
    """Note the least best cut of a maximum flow. Returns whether the budget pays for the edges that it loses.

    It loses the edges that are capped. Of their risks, the one to branch on has the most edges, and then the
    most capacity per cost.
    """
    status = state.status[0]
    frame = state.frames[status.depth]
    count = find_source(graph, flow, queued)[1]
    stamp = flow.counters[STAMP]
    value = 0
    shared_cost = 0.0  # Each lost edge counts for its share of its risk.
    left = frame.left
    branch, best_score = -1, (0, 0.0)
    status.found = status.added_budget = 0
    for node in flow.queue[:count]:
        value += state.demands[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if flow.seen[graph.tail[arc]] == stamp or not graph.is_forward[arc]:
                continue
            edge = graph.edge[arc]
            risk = state.cheapest_risks[edge]
            if risk < 0 or state.relaxed_capacities[edge] == state.capacities[edge]:
                value -= state.relaxed_capacities[edge]
                continue
            shared_cost += state.costs[risk] / risks.sizes[risk]
            score = (risks.sizes[risk], state.capacities[edge] / state.costs[risk])
            if score > best_score:
                branch, best_score = risk, score
            if state.marks[risk] != stamp and left >= 0:
                state.marks[risk] = stamp
                left -= state.costs[risk]
                state.found[status.found] = risk
                status.found += 1
    kind = BEYOND if shared_cost > frame.left else WITHIN
    status.value = value
    status.values[kind], status.slopes[kind] = value, frame.left - shared_cost
    if branch >= 0 and (kind == BEYOND or status.risk < 0):
        status.risk = branch
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        state.cuts[node, kind] = flow.seen[node] == stamp
    return left >= 0
