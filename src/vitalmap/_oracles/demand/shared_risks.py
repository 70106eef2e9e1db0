"""The steps that `islands` needs for shared risks of several `hubs` or links, such as one-way streets.

The flow of costs gives each edge of such a risk the whole cost, although a cut pays it only once. These steps
allow for that, and name a risk to branch on where it matters. No other risk may take the same edges.
"""

from __future__ import annotations

from ..._jit import lean_subroutine
from .layout import FREE, SERVED, STAMP, WORK, Flow, Graph, RiskEdges
from .state import LOST, Frame, State


@lean_subroutine
def _open_shared_risk(risks: RiskEdges, state: State, edge: int) -> int:
    """Return the open shared risk that takes an edge, or -1."""
    risk = state.cheapest_risks[edge]
    return risk if risk >= 0 and risks.sizes[risk] > 1 else -1


@lean_subroutine
def overcount(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame) -> tuple[int, int]:
    """Return how much of the flow of costs a cut may end without paying, and the risk that adds most to that.

    Split the flow into paths that stay on a risk's edges for as long as they can. The loss of the risk then
    ends no more of them than enter those edges, and whatever enters beyond its cost is not paid for.
    """
    balance = cost_flow.deficit  # These are all 0 between calls.
    stamp = cost_flow.counters[STAMP]
    total = most = 0
    worst = -1
    for place in range(frame.flow_start, frame.trail):
        risk = _open_shared_risk(risks, state, graph.edge[state.trail[place, 0]])
        if risk < 0 or state.marks[risk] == stamp or state.costs[risk] > frame.left:
            continue
        state.marks[risk] = stamp
        arcs = risks.arcs[risks.first_arc[risk] : risks.first_arc[risk + 1]]
        for arc in arcs:
            carried = state.costs[risk] - cost_flow.residual[arc]
            balance[graph.tail[arc]] += carried
            balance[graph.tail[graph.mate[arc]]] -= carried
        entering = 0
        for arc in arcs:
            for end in (graph.tail[arc], graph.tail[graph.mate[arc]]):
                entering += max(balance[end], 0)
                balance[end] = 0
        excess = entering - state.costs[risk]
        total += max(excess, 0)
        if excess > most:
            most, worst = excess, risk
        cost_flow.counters[WORK] += 2 * len(arcs)
    cost_flow.counters[WORK] += frame.trail - frame.flow_start
    return total, worst


@lean_subroutine
def carrying_risk(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, count: int) -> int:
    """Return an open shared risk with an edge that carries costs away from a node of `queue[:count]`, or -1.

    A cut that takes in these nodes need not hold that edge, but may still have to pay for the risk elsewhere.
    """
    for node in cost_flow.queue[:count]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            risk = _open_shared_risk(risks, state, graph.edge[arc])
            outward = graph.mate[arc]
            if risk >= 0 and graph.is_forward[outward] and cost_flow.residual[outward] < state.costs[risk]:
                return risk
    return -1


@lean_subroutine
def loose_end(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame) -> int:
    """Return a choice that still ties the enclosed short nodes to whatever else is cut off, or -1.

    That is an open shared risk that they need, or a free node that an edge of a lost risk leads to.
    """
    side = cost_flow.side
    cost_flow.counters[WORK] += 4 * frame.shorts
    for node in state.shorts[frame.island_size : frame.shorts]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            risk = _open_shared_risk(risks, state, graph.edge[arc])
            if risk >= 0 and graph.is_forward[arc] and side[graph.tail[arc]] == SERVED:
                return len(side) + risk
    for choice in state.decided[state.frames[0].decided : frame.decided]:
        risk = choice - len(side)
        if risk < 0 or state.decisions[risk] != LOST:
            continue
        for arc in risks.arcs[risks.first_arc[risk] : risks.first_arc[risk + 1]]:
            mate = graph.mate[arc]
            if side[graph.tail[mate]] == FREE:
                return graph.tail[mate]
            if side[graph.tail[arc]] == FREE and graph.is_forward[mate]:
                return graph.tail[arc]
    return -1


@lean_subroutine
def reprice(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, risk: int, sign: int) -> None:
    """Make a lost risk's edges cost nothing, and a kept one's too much. The sign -1 takes that back."""
    decision = state.decisions[risk]
    cost = 0 if decision == LOST else state.status[0].budget + 1
    change = sign * (cost - state.costs[risk])
    for arc in risks.arcs[risks.first_arc[risk] : risks.first_arc[risk + 1]]:
        state.cheapest_risks[graph.edge[arc]] = -decision if sign > 0 else risk
        cost_flow.residual[arc] += change
        if graph.is_forward[graph.mate[arc]]:
            cost_flow.residual[graph.mate[arc]] += change


@lean_subroutine
def follow_decision(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame) -> None:
    """Suit the flow of costs to the risk that the frame has just fixed. After a loss it starts anew."""
    risk = state.decided[frame.decided - 1] - len(cost_flow.side)
    reprice(graph, risks, state, cost_flow, risk, 1)
    frame.enclosed = 0
    if state.decisions[risk] != LOST:
        return
    for place in range(frame.flow_start, frame.trail):
        arc, amount = state.trail[place, 0], state.trail[place, 1]
        cost_flow.residual[arc] += amount
        cost_flow.residual[graph.mate[arc]] -= amount
        state.trail[frame.trail, 0], state.trail[frame.trail, 1] = arc, -amount
        frame.trail += 1
    frame.flow_start = frame.trail
    frame.separation_cost = 0
