"""The steps of the branch and bound for a network without capacities, where demand is either cut off or not.

The short nodes grow by their neighbours until they form an *island*, whose neighbours are all served.
Whatever else is cut off is then a problem of its own. So an island leads to at most its demand plus the
optimum for the budget that it spares, and a table of smaller budgets bounds that. Neighbours count whichever
way their link carries, since a node is cheaper to cut off once one that feeds it is short.

`cost_flow` has the costs of the edges as capacities, and runs from the served nodes to the short ones. Its
value is therefore the least cost of cutting those off, except where it meets `shared_risks`.
"""

from __future__ import annotations

from ..._jit import inlined, lean_subroutine
from .layout import FREE, SHORT, WORK, Flow, Graph, RiskEdges
from .max_flow import find_source
from .shared_risks import carrying_risk
from .state import Frame, SmallerBudgets, State, fix


@inlined
def free_neighbour(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame) -> int:
    """Return a free neighbour of the short nodes, or -1. Any that cost nothing more to cut off become short.

    Cut costs are submodular, so some best cut takes those in. If a shared risk puts that in doubt, the
    choice of that risk is returned instead.
    """
    while frame.enclosed < frame.shorts:
        node = state.shorts[frame.enclosed]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if cost_flow.side[graph.tail[arc]] == FREE:
                cost_flow.queue[0] = graph.tail[arc]
                source, count = find_source(graph, cost_flow, 1)
                if source >= 0:
                    return cost_flow.queue[0]
                if state.status[0].uses_shared_risks:
                    risk = carrying_risk(graph, risks, state, cost_flow, count)
                    if risk >= 0:
                        return len(cost_flow.side) + risk
                for joined in cost_flow.queue[:count]:
                    fix(state, cost_flow.side, frame, joined, True)
        frame.enclosed += 1
    return -1


@lean_subroutine
def bound_within(smaller_budgets: SmallerBudgets, budget: int) -> int:
    """Return the bound of the first budget in the table that is at least this one."""
    row = 0
    while smaller_budgets[row].budget < budget:
        row += 1
    return smaller_budgets[row].bound


@lean_subroutine
def close_island(graph: Graph, state: State, flow: Flow) -> None:
    """Bound what an island leads to. Make a cut of it and the best known one that the spare budget buys."""
    status = state.status[0]
    frame = state.frames[status.depth]
    table = state.smaller_budgets
    frame.island_size = frame.shorts
    frame.spare_budget = frame.left - frame.separation_cost
    best = 0
    for row in range(len(table)):
        if table[row].cost <= frame.spare_budget and table[row].value > table[best].value:
            best = row
    status.added_budget = best
    added = table[best].value
    frame.island_demand = status.found = 0
    for node in state.shorts[: frame.shorts]:
        frame.island_demand += state.demands[node]
        if state.in_best_cuts[node] >> best & 1:
            added -= state.demands[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            risk = state.cheapest_risks[graph.edge[arc]]
            if flow.side[graph.tail[arc]] != SHORT and graph.is_forward[arc] and risk >= 0:
                state.found[status.found] = risk
                status.found += 1
    flow.counters[WORK] += 4 * frame.shorts
    status.value = frame.island_demand + max(added, 0)
    frame.bound = min(frame.bound, frame.island_demand + bound_within(table, frame.spare_budget))
