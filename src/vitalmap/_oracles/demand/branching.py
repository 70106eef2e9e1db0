"""The branch and bound for the most unserved demand, as a kernel that can pause after any step.

It fixes nodes as short or served, and risks as lost or kept. The `relaxation` is weak where a cut beyond the
budget has the best ratio of value to cost, as the cut around all the sources often has. So the search prefers
a well-connected node that is *disputed*: just one of the relaxation's two cuts holds it. Making that node
short soon costs too much, and once it is served it acts as a source inside the large cut.

`flow` carries demand, for the relaxation. `cost_flow` carries the costs of the unlimited edges from the
served nodes to the short ones, which shows when those are too dear to cut off. They share their other arrays.
"""

from __future__ import annotations

from ..._jit import inlined, lean_kernel, lean_subroutine
from .islands import bound_within, close_island, free_neighbour
from .layout import FREE, WORK, Flow, Graph, RiskEdges
from .max_flow import augment, bottleneck, find_source, maximise
from .relaxation import cap_edges, next_multiplier, read_bound, read_cut, start_relaxation
from .shared_risks import follow_decision, loose_end, overcount, reprice
from .state import (
    BEYOND,
    BRANCH,
    DONE,
    ENTER,
    FOUND,
    LEAVE,
    OPEN,
    PAUSED,
    POSTPONE,
    PUSH_FLOW,
    SET_MULTIPLIER,
    TRAIL_FULL,
    WITHIN,
    Frame,
    State,
    fix,
)

_PATIENCE = 3
"""Where branching is cheap, it gets this many times the work of a relaxation before the next one.

With more, the search goes on in subproblems that a bound would prune. With less, most of its time goes into
relaxations that prune nothing.
"""
_NEAR = 4.0
"""While an island grows, the search can branch on its neighbour or on a disputed node.

It takes the disputed node if the relaxation's cut beyond the budget has a value of less than this many times
the threshold. Serving a few nodes inside such a cut brings the bound down to the threshold. With a higher
limit, the search leaves its island for cuts that need many such branches. With a lower one, it grows islands
that a few branches would have ruled out. Between islands, the same limit decides whether to branch on a
shared risk of that cut.
"""
_WIDE = 3
"""A risk of more edges is branched on before any node, since its shared cost makes the relaxation weak.

With a higher limit, the search branches on nodes under that weak bound. With a lower one, it tries the small
risks one by one, although a branch on a node would settle many of them.
"""


@inlined
def _undo(
    graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame, ancestor: Frame
) -> None:
    """Take back the choices and the flow of costs that a frame has added to an ancestor's."""
    for choice in state.decided[ancestor.decided : frame.decided]:
        if choice < len(cost_flow.side):
            cost_flow.side[choice] = FREE
        else:
            if state.status[0].uses_shared_risks:
                reprice(graph, risks, state, cost_flow, choice - len(cost_flow.side), -1)
            state.decisions[choice - len(cost_flow.side)] = OPEN
    for place in range(ancestor.trail, frame.trail):
        arc, amount = state.trail[place, 0], state.trail[place, 1]
        cost_flow.residual[arc] += amount
        cost_flow.residual[graph.mate[arc]] -= amount


@inlined
def _take_branch(
    graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow, frame: Frame, is_first: bool
) -> None:
    status = state.status[0]
    fix(state, cost_flow.side, frame, frame.choice, is_first)
    if status.uses_shared_risks and frame.choice >= len(cost_flow.side):
        follow_decision(graph, risks, state, cost_flow, frame)
    status.is_second_branch = not is_first
    status.phase = ENTER


@inlined
def _postpones(state: State) -> bool:
    """Return whether an island is put off. The root can then try another node, but not another risk."""
    return state.status[0].postpones_islands and state.frames[0].choice < len(state.branching_order)


@lean_subroutine
def _next_node(state: State, flow: Flow, only_disputed: bool) -> int:
    """Return the next free node in the branching order, or -1. A first pass takes only disputed ones."""
    status = state.status[0]
    frame = state.frames[status.depth]
    size = len(flow.side)
    start = frame.cursor
    for place in range(start, size if only_disputed else 2 * size):
        node = state.branching_order[place if place < size else place - size]
        if flow.side[node] != FREE or (place < size and state.cuts[node, WITHIN] == state.cuts[node, BEYOND]):
            continue
        if not (status.postpones_islands and status.depth == 0 and state.is_postponed[node]):
            flow.counters[WORK] += (place - start) // 4
            frame.cursor = place
            return node
    return -1


@inlined
def _push_costs(graph: Graph, risks: RiskEdges, state: State, cost_flow: Flow) -> bool:
    """Send costs along one more path. Returns whether the flow was maximal already, and within the budget."""
    status = state.status[0]
    frame = state.frames[status.depth]
    for place in range(frame.enclosed, frame.shorts):
        cost_flow.queue[place - frame.enclosed] = state.shorts[place]
    source = find_source(graph, cost_flow, frame.shorts - frame.enclosed)[0]
    if source >= 0:
        amount = bottleneck(graph, cost_flow, source)[1]
        frame.separation_cost += amount
        frame.trail = augment(graph, cost_flow, source, amount, state.trail, frame.trail)
    if frame.separation_cost <= (frame.left if status.uses_shared_risks else status.budget):
        return source < 0
    unpaid, risk = overcount(graph, risks, state, cost_flow, frame) if status.uses_shared_risks else (0, -1)
    if frame.separation_cost - unpaid > frame.left:
        status.phase = LEAVE
    elif source < 0:
        frame.choice = len(cost_flow.side) + risk
        status.phase = BRANCH
    return False


@lean_subroutine
def _enter(graph: Graph, risks: RiskEdges, state: State, flow: Flow, cost_flow: Flow) -> int:
    """Do what is cheap at a new subproblem, one path of costs at a time. Returns the event to report."""
    status = state.status[0]
    frame = state.frames[status.depth]
    taken_back = frame.trail - frame.flow_start if status.uses_shared_risks else 0  # A lost risk logs these.
    if frame.trail + len(flow.side) + taken_back > len(state.trail):
        return TRAIL_FULL
    if not _push_costs(graph, risks, state, cost_flow):
        return PAUSED

    status.rounds = 0
    status.phase = SET_MULTIPLIER
    frame.choice = free_neighbour(graph, risks, state, cost_flow, frame) if status.uses_islands else -1
    if status.uses_shared_risks and frame.choice < 0 and frame.shorts > frame.island_size:
        frame.choice = loose_end(graph, risks, state, cost_flow, frame)
    if status.uses_islands and frame.choice < 0 and frame.shorts > frame.island_size:
        close_island(graph, state, flow)
        if frame.bound > status.threshold:
            if bound_within(state.smaller_budgets, frame.spare_budget) == 0:
                status.phase = LEAVE
            elif _postpones(state):
                status.phase = POSTPONE
            if status.value > status.threshold:
                return FOUND
    elif (status.uses_islands or status.is_second_branch) and frame.relax_after > flow.counters[WORK]:
        # A relaxation is dear, so the search goes on without one until it is due.
        if frame.choice < 0:
            frame.choice = _next_node(state, flow, not status.uses_islands)
        if frame.choice >= 0:
            status.phase = BRANCH
    return PAUSED


@inlined
def _choose(risks: RiskEdges, state: State, flow: Flow) -> int:
    """Return what to branch on after a relaxation that has not pruned, or -1 if nothing is left."""
    status = state.status[0]
    frame = state.frames[status.depth]
    size = len(flow.side)
    frame.cursor = 0
    has_both_cuts = status.slopes[WITHIN] >= 0 and status.slopes[BEYOND] < 0
    node = _next_node(state, flow, has_both_cuts)
    is_near = status.slopes[BEYOND] == 0 or status.values[BEYOND] < _NEAR * status.threshold
    if frame.choice >= 0:  # A growing island needs this choice.
        return node if has_both_cuts and node >= 0 and is_near else frame.choice
    if status.uses_shared_risks and status.risk >= 0 and risks.sizes[status.risk] > 1 and is_near:
        return size + status.risk
    if node < 0 and status.depth == 0 and status.postpones_islands:
        status.postpones_islands = False
        node = _next_node(state, flow, has_both_cuts)
    is_disputed = node >= 0 and has_both_cuts
    if not status.uses_islands and status.risk >= 0 and (not is_disputed or risks.sizes[status.risk] > _WIDE):
        frame.cursor = size  # This leaves no disputed node, so that the second branch gets a relaxation too.
        return size + status.risk
    if node < 0:
        node = _next_node(state, flow, False)
    return node if node >= 0 or status.uses_islands else size + status.open_risk


@inlined
def _set_multiplier(graph: Graph, risks: RiskEdges, state: State, flow: Flow) -> None:
    """Start the next maximum flow of the relaxation, or else give it up and choose what to branch on."""
    status = state.status[0]
    frame = state.frames[status.depth]
    if status.rounds == 0:
        start_relaxation(graph, risks, state, flow)
    multiplier = next_multiplier(status, frame)
    if multiplier >= 0:
        frame.multiplier = multiplier
        cap_edges(graph, risks, state, flow, multiplier)
        status.phase = PUSH_FLOW
    else:
        work = flow.counters[WORK]
        frame.relax_after = work + _PATIENCE * (work - status.relaxed_at)
        frame.choice = _choose(risks, state, flow)
        status.phase = BRANCH if frame.choice >= 0 else LEAVE


@inlined
def _push_flow(graph: Graph, risks: RiskEdges, state: State, flow: Flow) -> int:
    """Do one round of push-relabel, which gives a bound even if it is not the last. Returns the event."""
    status = state.status[0]
    frame = state.frames[status.depth]
    is_maximal = maximise(graph, flow, flow.counters[WORK])
    queued = read_bound(flow, frame)
    if is_maximal and frame.bound > status.threshold:
        status.rounds += 1
        status.phase = SET_MULTIPLIER if status.open_risk >= 0 else LEAVE
        if read_cut(graph, risks, state, flow, queued) and status.value > status.threshold:
            return FOUND
    return PAUSED


@lean_kernel
def advance(graph: Graph, risks: RiskEdges, state: State, flow: Flow, cost_flow: Flow, until: int) -> int:
    """Search on until the work reaches `until`, or until there is another event to report."""
    status = state.status[0]
    frames, counters = state.frames, flow.counters
    for frame in frames[: status.depth + 1]:  # The smaller budgets may have got better bounds meanwhile.
        if frame.island_size > 0:
            further = bound_within(state.smaller_budgets, frame.spare_budget)
            frame.bound = min(frame.bound, frame.island_demand + further)
    event = PAUSED
    while event == PAUSED and counters[WORK] < until:
        frame = frames[status.depth]
        work_before = counters[WORK]
        counters[WORK] += 8
        if status.phase == LEAVE or frame.bound <= status.threshold:  # The parent takes its second branch.
            if status.depth == 0:
                return DONE
            status.depth -= 1
            parent = frames[status.depth]
            _undo(graph, risks, state, cost_flow, frame, parent)
            _take_branch(graph, risks, state, cost_flow, parent, False)
        elif status.phase == POSTPONE:  # The root tries a node outside this island first.
            for node in state.shorts[: frame.shorts]:
                state.is_postponed[node] = True
            status.island_work += counters[WORK] - status.branched_at
            _undo(graph, risks, state, cost_flow, frame, frames[0])
            status.depth = 0
            status.phase = ENTER
        elif status.phase == ENTER:
            event = _enter(graph, risks, state, flow, cost_flow)
        elif status.phase == SET_MULTIPLIER:
            _set_multiplier(graph, risks, state, flow)
        elif status.phase == PUSH_FLOW:
            event = _push_flow(graph, risks, state, flow)
        else:  # A child takes the first branch.
            if status.depth == 0:
                status.branched_at = counters[WORK]
            status.depth += 1
            frames[status.depth] = frame
            _take_branch(graph, risks, state, cost_flow, frames[status.depth], True)
        if frame.island_size > 0 and not _postpones(state):
            status.island_work += counters[WORK] - work_before
    return event
