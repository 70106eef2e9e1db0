"""The unserved demand after each single loss, from one maximum flow that is repaired around each.

A lost edge leaves a deficit at one end and a surplus at the other. Augmenting paths meet what they can of the
deficits, and the flow is then set back for the next loss.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel
from .layout import FREE, SHORT, WORK, Flow, Graph, Integers, RiskEdges
from .max_flow import augment, bottleneck, find_source


class Rerouting(NamedTuple):
    before: Flow
    """A maximum flow, with its sides decided."""
    flow: Flow
    """This starts as a copy and ends as one. Its `nodes` list those that a loss has touched, and its `label`
    marks them.
    """
    capacities: Integers
    unmet: Integers
    """The nodes with a deficit before any loss."""
    trail: TwoD[Integers]


@inlined
def _touch(flow: Flow, node: int, touched: int) -> int:
    """List a node as touched, unless it is already. Returns the length of the list."""
    if not flow.label[node]:
        flow.label[node] = True
        flow.nodes[touched] = node
        touched += 1
    return touched


@inlined
def _cut(graph: Graph, rerouting: Rerouting, arcs: Integers) -> int:
    """Take the edges of these arcs out of the flow. Returns the number of nodes that are touched."""
    before, flow, capacities, unmet, _ = rerouting
    touched = 0
    feeds_unmet = False
    for arc in arcs:
        inflow = capacities[graph.edge[arc]] - flow.residual[arc]
        for end, change in ((np.int64(graph.mate[arc]), inflow), (arc, -inflow)):
            node = graph.tail[end]
            flow.residual[end] = 0
            if flow.side[node] == FREE and change != 0:
                flow.deficit[node] += change
                feeds_unmet |= change < 0 and before.side[node] == SHORT
                touched = _touch(flow, node, touched)
    # The deficits that were unmet before can gain only from a surplus among the nodes that were short.
    if feeds_unmet:
        for needy in unmet:
            touched = _touch(flow, needy, touched)
    return touched


@inlined
def _repair(graph: Graph, flow: Flow, touched: int, trail: TwoD[Integers]) -> int:
    """Augment towards the touched nodes. Returns the length of the trail, or -1 if it has overflowed."""
    deficit = flow.deficit
    length = 0
    has_overflowed = False
    while True:
        needy = 0
        for node in flow.nodes[:touched]:
            flow.queue[needy] = node
            needy += deficit[node] > 0
        source = find_source(graph, flow, needy)[0]
        if source < 0:
            break
        end, amount = bottleneck(graph, flow, source)
        amount = min(amount, deficit[end])
        if flow.side[source] == FREE:
            amount = min(amount, -deficit[source])
            deficit[source] += amount
        deficit[end] -= amount
        if length + len(deficit) > len(trail):
            length = 0
            has_overflowed = True
        length = augment(graph, flow, source, amount, trail, length)
    return -1 if has_overflowed else length


@inlined
def _restore(graph: Graph, flow: Flow, before: Flow, arc: int) -> None:
    mate = graph.mate[arc]
    flow.residual[arc], flow.residual[mate] = before.residual[arc], before.residual[mate]


@lean_kernel
def reroute(
    graph: Graph, risks: RiskEdges, rerouting: Rerouting, increases: Integers, start: int, until: int
) -> int:
    """Write for each risk from `start` on how much more its loss leaves unserved. Returns the next to do.

    Risks whose increase is 0 on entry are skipped. The kernel returns once the work has reached `until`.
    """
    before, flow, _, _, trail = rerouting
    for lost in range(start, len(increases)):
        if flow.counters[WORK] >= until:
            return lost
        if increases[lost] == 0:
            continue
        arcs = risks.arcs[risks.first_arc[lost] : risks.first_arc[lost + 1]]
        touched = _cut(graph, rerouting, arcs)
        logged = _repair(graph, flow, touched, trail)

        increases[lost] = 0
        for node in flow.nodes[:touched]:
            increases[lost] += max(flow.deficit[node], 0) - before.deficit[node]
            flow.deficit[node] = before.deficit[node]
            flow.label[node] = False
        for arc in arcs:
            _restore(graph, flow, before, arc)
        for place in range(logged if logged >= 0 else len(flow.residual)):
            _restore(graph, flow, before, trail[place, 0] if logged >= 0 else place)
        flow.counters[WORK] += 8 + touched
    return len(increases)
