"""Compiled flows, and the branch and bound that rests on them.

A *cut* is a set of short nodes. Its value is their demand less the capacity of the intact edges that enter
it. A node's *need* is its demand less its net inflow. For any flow within the capacities, balanced or not,
the value of a cut is at most the sum of its needs. Every bound here is such a sum of integers.
"""

from __future__ import annotations

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel, lean_subroutine
from .layout import Flow, Frame, Graph, Integers, Risks, Rungs, State, Status

NEVER = 1 << 62
SLICE = 400_000
"""The work between two looks at the stop, in arcs scanned: a few milliseconds."""
FREE, SHORT, SERVED = range(3)
"""The side of the cut that a node is fixed on."""
OPEN, LOST, KEPT = range(3)
"""What is decided about a risk."""
WORK, STAMP, ACTIVE = range(3)
"""The counters of a flow: arcs scanned, the latest mark in `seen`, and the number of `nodes` in use."""
ENTER, PRICE, FLOW, BRANCH, LEAVE, ABANDON = range(6)
"""What a search does next."""
PAUSED, FOUND, CRAMPED, DONE = range(4)
"""Why a search returns. A cramped one needs a longer trail."""
WITHIN, BEYOND = range(2)
"""The relaxation keeps its latest cut within the budget, and its latest one beyond."""

_MOST_ROUNDS = 24
"""The most flows that one relaxation takes."""
_PATIENCE = 3
"""Where branching is cheap, it gets this many times the work of a relaxation before the next one."""
_NEAR = 4.0
"""A few branches on disputed nodes dispose of a cut beyond the budget that is less than so many
thresholds.
"""
_WIDE = 3
"""A risk of more edges makes the relaxation so weak that it is branched on before any node."""
_ROUNDING = 1 + 2.0**-48
"""Covers the relative error of the few float operations that make a price."""


@lean_kernel
def maximise(graph: Graph, flow: Flow, until: int) -> bool:
    """Meet the free nodes' needs as far as possible, by push-relabel. False if the work reaches `until`.

    Needs move towards the sources, which are the served nodes and the free ones with a surplus.
    """
    first, tail, mate = graph.first, graph.tail, graph.mate
    room, need, side, label, queue, waiting = (
        flow.room,
        flow.need,
        flow.side,
        flow.label,
        flow.queue,
        flow.via,
    )
    nodes = flow.nodes[: flow.counters[ACTIVE]]
    size = len(nodes)
    while True:
        count = 0
        for node in nodes:
            label[node] = size
            if side[node] == SERVED or (side[node] == FREE and need[node] < 0):
                label[node] = 0
                queue[count] = node
                count += 1
        done, scanned = 0, size
        while done < count:
            node = queue[done]
            done += 1
            scanned += first[node + 1] - first[node]
            for arc in range(first[node], first[node + 1]):
                other = tail[arc]
                if label[other] == size and room[mate[arc]] > 0 and side[other] == FREE:
                    label[other] = label[node] + 1
                    queue[count] = other
                    count += 1
        flow.counters[WORK] += scanned
        active = 0
        for place in range(count - 1, -1, -1):
            if need[queue[place]] > 0 and side[queue[place]] == FREE:
                waiting[active] = queue[place]
                active += 1
        if active == 0:
            return True

        front, back, work = 0, active, 0
        while active > 0 and work < scanned:
            node = waiting[front]
            front = front + 1 if front + 1 < size else 0
            active -= 1
            while need[node] > 0 and label[node] < size:
                lowest = size
                work += first[node + 1] - first[node] + 1
                for arc in range(first[node], first[node + 1]):
                    if room[arc] == 0:
                        continue
                    other = tail[arc]
                    if label[other] >= label[node]:
                        lowest = min(lowest, label[other] + 1)
                        continue
                    amount = min(need[node], room[arc])
                    room[arc] -= amount
                    room[mate[arc]] += amount
                    need[node] -= amount
                    need[other] += amount
                    if 0 < need[other] <= amount and side[other] == FREE:
                        waiting[back] = other
                        back = back + 1 if back + 1 < size else 0
                        active += 1
                    if need[node] == 0:
                        break
                if need[node] > 0:
                    label[node] = lowest
        flow.counters[WORK] += work
        if active == 0:
            return True
        if flow.counters[WORK] >= until:
            return False


@lean_kernel
def decide_sides(graph: Graph, flow: Flow, error: int) -> None:
    """After `maximise`, fix the nodes that are on the same side of every cut within `error` of the best."""
    side, need, queue = flow.side, flow.need, flow.queue
    for wanted in range(SHORT, SERVED + 1 if error else SERVED):
        count = 0
        for node in range(len(side)):
            if side[node] == wanted or (
                side[node] == FREE and (need[node] if wanted == SHORT else -need[node]) > error
            ):
                side[node] = wanted
                queue[count] = node
                count += 1
        while count > 0:
            count -= 1
            node = queue[count]
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = graph.tail[arc]
                if side[other] == FREE and flow.room[arc if wanted == SHORT else graph.mate[arc]] > error:
                    side[other] = wanted
                    queue[count] = other
                    count += 1


@lean_subroutine
def _reach(graph: Graph, flow: Flow, count: int) -> tuple[int, int]:
    """Search backwards from `queue[:count]` along arcs with room, until a source is met.

    Returns that source or -1, and how many nodes the queue then holds. `via` leads back from the source.
    """
    first, tail, room, queue, seen, via = graph.first, graph.tail, flow.room, flow.queue, flow.seen, flow.via
    flow.counters[STAMP] += 1
    stamp = flow.counters[STAMP]
    for node in queue[:count]:
        seen[node], via[node] = stamp, -1
    done, work = 0, 0
    while done < count:
        node = queue[done]
        done += 1
        work += first[node + 1] - first[node] + 1
        for arc in range(first[node], first[node + 1]):
            other = tail[arc]
            if room[arc] > 0 and seen[other] != stamp and flow.side[other] != SHORT:
                seen[other], via[other] = stamp, arc
                if flow.side[other] == SERVED or flow.need[other] < 0:
                    flow.counters[WORK] += work
                    return other, count
                queue[count] = other
                count += 1
    flow.counters[WORK] += work
    return -1, count


@lean_subroutine
def _path(graph: Graph, flow: Flow, source: int) -> tuple[int, int]:
    """The end of the path that `_reach` found, and the least room on it."""
    node, least = source, flow.room[flow.via[source]]
    while flow.via[node] >= 0:
        least = min(least, flow.room[flow.via[node]])
        node = graph.tail[graph.mate[flow.via[node]]]
    return node, least


@lean_subroutine
def _augment(graph: Graph, flow: Flow, source: int, amount: int, trail: TwoD[Integers], length: int) -> int:
    """Send flow along that path, and log its arcs at the end of the trail. Returns the trail's length."""
    node = source
    while flow.via[node] >= 0:
        arc = flow.via[node]
        flow.room[arc] -= amount
        flow.room[graph.mate[arc]] += amount
        trail[length, 0], trail[length, 1] = arc, amount
        length += 1
        node = graph.tail[graph.mate[arc]]
    return length


@inlined
def _restore(graph: Graph, flow: Flow, before: Flow, arc: int) -> None:
    flow.room[arc], flow.room[graph.mate[arc]] = before.room[arc], before.room[graph.mate[arc]]


@lean_kernel
def reroute(
    graph: Graph,
    risks: Risks,
    flow: Flow,
    before: Flow,
    limits: Integers,
    unmet: Integers,
    trail: TwoD[Integers],
    increases: Integers,
    start: int,
    until: int,
) -> int:
    """Lose each risk from `start` on, repair the flow, and note how much more it leaves unserved.

    `before` is a maximum flow with its sides decided, and `unmet` lists its nodes in need. `flow` starts as a
    copy and ends as one. Risks with an increase of 0 are skipped. Returns the next risk to do.
    """
    need, touched, is_touched = flow.need, flow.nodes, flow.label
    for lost in range(start, len(increases)):
        if flow.counters[WORK] >= until:
            return lost
        if increases[lost] == 0:
            continue
        arcs = risks.arcs[risks.first_arc[lost] : risks.first_arc[lost + 1]]
        count, length, feeds_unmet, is_logged = 0, 0, False, True
        for arc in arcs:
            inflow = limits[graph.edge[arc]] - flow.room[arc]
            for end, change in ((np.int64(graph.mate[arc]), inflow), (arc, -inflow)):
                node = graph.tail[end]
                flow.room[end] = 0
                if flow.side[node] == FREE and change != 0:
                    need[node] += change
                    feeds_unmet |= change < 0 and before.side[node] == SHORT
                    if not is_touched[node]:
                        touched[count], is_touched[node] = node, True
                        count += 1
        # The needs that were unmet before can gain only from a surplus among the nodes that were short.
        for node in unmet[: len(unmet) * feeds_unmet]:
            if not is_touched[node]:
                touched[count], is_touched[node] = node, True
                count += 1
        while True:
            needy = 0
            for node in touched[:count]:
                flow.queue[needy] = node
                needy += need[node] > 0
            source = _reach(graph, flow, needy)[0]
            if source < 0:
                break
            end, amount = _path(graph, flow, source)
            amount = min(amount, need[end])
            if flow.side[source] == FREE:
                amount = min(amount, -need[source])
                need[source] += amount
            need[end] -= amount
            if length + len(need) > len(trail):
                length, is_logged = 0, False
            length = _augment(graph, flow, source, amount, trail, length)

        increases[lost] = 0
        for node in touched[:count]:
            increases[lost] += max(need[node], 0) - before.need[node]
            need[node], is_touched[node] = before.need[node], False
        for arc in arcs:
            _restore(graph, flow, before, arc)
        for place in range(length if is_logged else len(flow.room)):
            _restore(graph, flow, before, trail[place, 0] if is_logged else place)
        flow.counters[WORK] += 8 + count
    return len(increases)


# The relaxation. Each open risk has a price in proportion to its cost, shared evenly among its edges, and an
# edge is capped at its price. The best cut of that network, plus the price of the budget, is a bound.


@lean_subroutine
def _offer(risks: Risks, state: State, edge: int, left: int) -> int:
    """The open risk that takes an edge most cheaply, or else -LOST or -KEPT."""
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
def _start_relaxation(graph: Graph, risks: Risks, state: State, flow: Flow) -> None:
    """Drop the nodes that are served with all their neighbours, and list the offers for the others' edges."""
    status = state.status[0]
    frame, nodes, side = state.frames[status.depth], flow.nodes, flow.side
    status.started, status.risk, status.open_risk = flow.counters[WORK], -1, -1
    status.slopes[WITHIN], status.slopes[BEYOND] = -1.0, 0.0
    count = 0
    for place in range(frame.active):
        node = nodes[place]
        is_active = side[node] != SERVED
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, edge = graph.tail[arc], graph.edge[arc]
            is_active |= side[other] != SERVED
            if other > node and (side[node] == FREE or side[node] != side[other]):
                if not status.separates:
                    state.offers[edge] = _offer(risks, state, edge, frame.left)
                status.open_risk = max(status.open_risk, state.offers[edge])
        if is_active:
            nodes[count], nodes[place] = node, nodes[count]
            count += 1
    flow.counters[WORK] += 3 * frame.active
    frame.active = flow.counters[ACTIVE] = count


@lean_subroutine
def _next_price(status: Status, frame: Frame) -> float:
    """The next price by Newton's method on the convex bound, or -1 if no price will reach the threshold."""
    values, slopes, aim = status.values, status.slopes, float(status.threshold - status.margin)
    if status.rounds == 0:
        return frame.price
    if status.rounds == _MOST_ROUNDS:
        return -1.0
    if slopes[BEYOND] == 0:
        price = max(0.0, (aim - values[WITHIN]) / slopes[WITHIN]) if slopes[WITHIN] > 0 else frame.price
    elif slopes[WITHIN] < 0:
        price = (aim - values[BEYOND]) / slopes[BEYOND]
    else:
        price = (values[BEYOND] - values[WITHIN]) / (slopes[WITHIN] - slopes[BEYOND])
        least = values[WITHIN] + price * slopes[WITHIN]
        # A stopped search reports the first frame's bound, so that one is worth some more flows.
        if least > status.threshold and (status.depth > 0 or least > 0.98 * frame.bound):
            return -1.0
    price = min(max(price, 0.0), 2.0**60 / max(frame.left, 1))
    return price if price != frame.price else -1.0


@lean_subroutine
def _set_price(graph: Graph, risks: Risks, state: State, flow: Flow, price: float) -> None:
    """Cap each edge at its price, cut the flow back to that, and fill the arcs into short nodes."""
    room, need, side = flow.room, flow.need, flow.side
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, mate, edge = graph.tail[arc], graph.mate[arc], graph.edge[arc]
            if other < node or (side[node] == side[other] and side[node] != FREE):
                continue
            risk, limit = state.offers[edge], state.capacities[edge]
            if risk == -LOST:
                limit = 0
            elif risk >= 0:
                limit = min(limit, int(min(price * state.costs[risk] / risks.sizes[risk], 2.0**62)))
            inward, outward = limit * graph.is_forward[arc], limit * graph.is_forward[mate]
            before = state.limits[edge] * graph.is_forward[arc] - room[arc]
            after = max(-outward, min(inward, before))
            if side[node] == SHORT:
                after = inward
            elif side[other] == SHORT:
                after = -outward
            state.limits[edge] = limit
            room[arc], room[mate] = inward - after, outward + after
            need[node] -= after - before
            need[other] += after - before
    flow.counters[WORK] += 5 * flow.counters[ACTIVE]


@lean_subroutine
def _read_bound(flow: Flow, frame: Frame) -> int:
    """Tighten the frame's bound. Returns the number of nodes that are short or in need, which it queues."""
    count, bound = 0, int(frame.price * frame.left * _ROUNDING)
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        if flow.side[node] == SHORT or (flow.side[node] == FREE and flow.need[node] > 0):
            bound += flow.need[node]
            flow.queue[count] = node
            count += 1
    frame.bound = min(frame.bound, bound)
    return count


@lean_subroutine
def _read_cut(graph: Graph, risks: Risks, state: State, flow: Flow, needy: int) -> bool:
    """Take note of the least cut of a maximum flow. True if the budget pays for the edges that it loses."""
    status = state.status[0]
    frame = state.frames[status.depth]
    count = _reach(graph, flow, needy)[1]
    stamp = flow.counters[STAMP]
    value, weight, left, branch, most = 0, 0.0, frame.left, -1, (0, 0.0)
    status.found, status.rung = 0, 0
    for node in flow.queue[:count]:
        value += state.demands[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if flow.seen[graph.tail[arc]] == stamp or not graph.is_forward[arc]:
                continue
            edge = graph.edge[arc]
            risk = state.offers[edge]
            if risk < 0 or state.limits[edge] == state.capacities[edge]:
                value -= state.limits[edge]
                continue
            weight += state.costs[risk] / risks.sizes[risk]
            merit = (risks.sizes[risk], state.capacities[edge] / state.costs[risk])
            if merit > most:
                branch, most = risk, merit
            if state.marks[risk] != stamp and left >= 0:
                state.marks[risk] = stamp
                left -= state.costs[risk]
                state.found[status.found] = risk
                status.found += 1
    line = BEYOND if weight > frame.left else WITHIN
    status.value, status.values[line], status.slopes[line] = value, value, frame.left - weight
    if branch >= 0 and (line == BEYOND or status.risk < 0):
        status.risk = branch
    for node in flow.nodes[: flow.counters[ACTIVE]]:
        state.cuts[node, line] = flow.seen[node] == stamp
    return left >= 0


# The branching. Where the search `separates`, the short nodes grow by their neighbours into an *island*,
# whose neighbours are all served. What else is cut off is then a problem of its own, with the spare budget.


@lean_subroutine
def _fix(state: State, side: Integers, frame: Frame, choice: int, is_first: bool) -> None:
    """The first branch makes a node short or loses a risk, and the second one serves or keeps it."""
    state.decided[frame.decided] = choice
    frame.decided += 1
    if choice >= len(side):
        state.decisions[choice - len(side)] = LOST if is_first else KEPT
        frame.left -= state.costs[choice - len(side)] * is_first
    elif is_first:
        side[choice], state.shorts[frame.shorts] = SHORT, choice
        frame.shorts += 1
    else:
        side[choice] = SERVED


@inlined
def _undo(graph: Graph, state: State, paths: Flow, frame: Frame, parent: Frame) -> None:
    for choice in state.decided[parent.decided : frame.decided]:
        if choice < len(paths.side):
            paths.side[choice] = FREE
        else:
            state.decisions[choice - len(paths.side)] = OPEN
    for place in range(parent.trail, frame.trail):
        arc, amount = state.trail[place, 0], state.trail[place, 1]
        paths.room[arc] += amount
        paths.room[graph.mate[arc]] -= amount


@inlined
def _neighbour(graph: Graph, state: State, paths: Flow, frame: Frame) -> int:
    """A free neighbour of the short nodes, or -1. Those that cost nothing more to cut off become short."""
    while frame.inner < frame.shorts:
        node = state.shorts[frame.inner]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if paths.side[graph.tail[arc]] == FREE:
                paths.queue[0] = graph.tail[arc]
                source, count = _reach(graph, paths, 1)
                if source >= 0:
                    return paths.queue[0]
                for joined in paths.queue[:count]:
                    _fix(state, paths.side, frame, joined, True)
        frame.inner += 1
    return -1


@lean_subroutine
def _optimum(rungs: Rungs, budget: int) -> int:
    rung = 0
    while rungs[rung].budget < budget:
        rung += 1
    return rungs[rung].bound


@lean_subroutine
def _close(graph: Graph, state: State, flow: Flow) -> None:
    """Bound what an island leads to. Make a cut of it and the best known one that the spare budget buys."""
    status = state.status[0]
    frame, rungs = state.frames[status.depth], state.rungs
    frame.gain, frame.closed, frame.spare = 0, frame.shorts, frame.left - frame.separation
    status.found, status.rung = 0, 0
    for rung in range(len(rungs)):
        if rungs[rung].cost <= frame.spare and rungs[rung].value > rungs[status.rung].value:
            status.rung = rung
    added = rungs[status.rung].value
    for node in state.shorts[: frame.shorts]:
        frame.gain += state.demands[node]
        added -= state.demands[node] * (state.members[node] >> status.rung & 1)
        for arc in range(graph.first[node], graph.first[node + 1]):
            risk = state.offers[graph.edge[arc]]
            if flow.side[graph.tail[arc]] != SHORT and graph.is_forward[arc] and risk >= 0:
                state.found[status.found] = risk
                status.found += 1
    flow.counters[WORK] += 4 * frame.shorts
    status.value = frame.gain + max(added, 0)
    frame.bound = min(frame.bound, frame.gain + _optimum(rungs, frame.spare))


@lean_subroutine
def _hub(state: State, flow: Flow, only_disputed: bool) -> int:
    """The next free node, or -1. *Disputed* ones, in just one of the relaxation's cuts, come first."""
    status = state.status[0]
    frame, size = state.frames[status.depth], len(flow.side)
    start, end = frame.cursor, size if only_disputed else 2 * size
    for place in range(start, end):
        node = state.hubs[place if place < size else place - size]
        if flow.side[node] != FREE or (place < size and state.cuts[node, WITHIN] == state.cuts[node, BEYOND]):
            continue
        if not (status.probes and status.depth == 0 and state.is_deferred[node]):
            flow.counters[WORK] += (place - start) // 4
            frame.cursor = place
            return node
    return -1


@lean_subroutine
def _enter(graph: Graph, state: State, flow: Flow, paths: Flow) -> int:
    """Do what is cheap at a new subproblem, one path of costs at a time. Returns the event to report."""
    status = state.status[0]
    frame = state.frames[status.depth]
    if frame.trail + len(flow.side) > len(state.trail):
        return CRAMPED
    for place in range(frame.inner, frame.shorts):
        paths.queue[place - frame.inner] = state.shorts[place]
    source = _reach(graph, paths, frame.shorts - frame.inner)[0]
    if source >= 0:
        amount = _path(graph, paths, source)[1]
        frame.separation += amount
        if frame.separation > status.budget:
            status.phase = LEAVE
        else:
            frame.trail = _augment(graph, paths, source, amount, state.trail, frame.trail)
        return PAUSED

    status.rounds, status.phase = 0, PRICE
    frame.choice = _neighbour(graph, state, paths, frame) if status.separates else -1
    if status.separates and frame.choice < 0 and frame.shorts > frame.closed:
        _close(graph, state, flow)
        if frame.bound > status.threshold:
            if _optimum(state.rungs, frame.spare) == 0:
                status.phase = LEAVE
            elif status.probes:
                status.phase = ABANDON
            if status.value > status.threshold:
                return FOUND
    elif (status.separates or status.is_second) and frame.due > flow.counters[WORK]:
        # A relaxation is dear, so the search goes on without one until it is due.
        if frame.choice < 0:
            frame.choice = _hub(state, flow, not status.separates)
        if frame.choice >= 0:
            status.phase = BRANCH
    return PAUSED


@inlined
def _choose(risks: Risks, state: State, flow: Flow) -> int:
    """What to branch on after a relaxation that has not reached the threshold, or -1 if nothing is left."""
    status = state.status[0]
    frame, size = state.frames[status.depth], len(flow.side)
    frame.cursor = 0
    has_both = status.slopes[WITHIN] >= 0 and status.slopes[BEYOND] < 0
    hub = _hub(state, flow, has_both)
    if frame.choice >= 0:
        is_near = has_both and hub >= 0 and status.values[BEYOND] < _NEAR * status.threshold
        return hub if is_near else frame.choice
    if hub < 0 and status.depth == 0 and status.probes:
        status.probes = False
        hub = _hub(state, flow, has_both)
    is_settled = hub < 0 or not has_both
    if not status.separates and status.risk >= 0 and (is_settled or risks.sizes[status.risk] > _WIDE):
        frame.cursor = size  # The second branch needs a relaxation too.
        return size + status.risk
    if hub < 0:
        hub = _hub(state, flow, False)
    return hub if hub >= 0 or status.separates else size + status.open_risk


@lean_kernel
def advance(graph: Graph, risks: Risks, state: State, flow: Flow, paths: Flow, until: int) -> int:
    """Search on until the work reaches `until`, or until there is another event to report.

    `flow` carries demand, for the relaxation. `paths` carries costs, from the served nodes to the short ones.
    """
    status, frames, counters = state.status[0], state.frames, flow.counters
    for frame in frames[: status.depth + 1]:
        if frame.closed > 0:
            frame.bound = min(frame.bound, frame.gain + _optimum(state.rungs, frame.spare))
    event = PAUSED
    while event == PAUSED and counters[WORK] < until:
        frame, before = frames[status.depth], counters[WORK]
        counters[WORK] += 8
        if status.phase == LEAVE or frame.bound <= status.threshold:
            if status.depth == 0:
                return DONE
            status.depth, status.phase, status.is_second = status.depth - 1, ENTER, True
            parent = frames[status.depth]
            _undo(graph, state, paths, frame, parent)
            _fix(state, flow.side, parent, parent.choice, False)
        elif status.phase == ABANDON:
            for node in state.shorts[: frame.shorts]:
                state.is_deferred[node] = True
            status.island_work += counters[WORK] - status.probed
            _undo(graph, state, paths, frame, frames[0])
            status.depth, status.phase = 0, ENTER
        elif status.phase == ENTER:
            event = _enter(graph, state, flow, paths)
        elif status.phase == PRICE:
            if status.rounds == 0:
                _start_relaxation(graph, risks, state, flow)
            price = _next_price(status, frame)
            if price >= 0:
                frame.price, status.phase = price, FLOW
                _set_price(graph, risks, state, flow, price)
            else:
                frame.due = counters[WORK] + _PATIENCE * (counters[WORK] - status.started)
                frame.choice = _choose(risks, state, flow)
                status.phase = BRANCH if frame.choice >= 0 else LEAVE
        elif status.phase == FLOW:
            is_maximal = maximise(graph, flow, counters[WORK])  # One round.
            needy = _read_bound(flow, frame)
            if is_maximal and frame.bound > status.threshold:
                status.rounds += 1
                status.phase = PRICE if status.open_risk >= 0 else LEAVE
                if _read_cut(graph, risks, state, flow, needy) and status.value > status.threshold:
                    event = FOUND
        else:
            if status.depth == 0:
                status.probed = counters[WORK]
            status.depth, status.phase, status.is_second = status.depth + 1, ENTER, False
            frames[status.depth] = frame
            _fix(state, flow.side, frames[status.depth], frame.choice, True)
        if frame.closed > 0 and not status.probes:
            status.island_work += counters[WORK] - before
    return event
