"""Compiled flows, and the branch and bound that rests on them.

A *cut* is a set of short nodes. Its value is their demand less the capacity of the intact edges that enter it.
A node's *need* is its demand less its net inflow. For any flow within the capacities, balanced or not, the value
of a cut is at most the sum of its needs. Every bound here is such a sum of integers; floats only propose prices.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._jit import inlined, lean_kernel
from .topology import Graph, Integers, Risks

NEVER = 1 << 62
FREE, SHORT, SERVED = range(3)
"""The side of the cut that a node is fixed on."""
OPEN, LOST, KEPT = range(3)
"""What is decided about a risk."""
WORK, STAMP = range(2)


class Flow(NamedTuple):
    room: Integers
    """The residual capacity of each arc."""
    need: Integers
    side: Integers
    label: Integers
    queue: Integers
    via: Integers
    seen: Integers
    counters: Integers
    """The arcs scanned so far, and the stamp that the latest search left in `seen`."""


@lean_kernel
def maximise(graph: Graph, flow: Flow, until: int) -> bool:
    """Meet the needs of the free nodes as far as possible, by push-relabel. False if the work reached `until` first.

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
    size = len(side)
    while True:
        count = 0
        for node in range(size):
            label[node] = size
            if side[node] == SERVED or (side[node] == FREE and need[node] < 0):
                label[node] = 0
                queue[count] = node
                count += 1
        done = 0
        while done < count:
            node = queue[done]
            done += 1
            for arc in range(first[node], first[node + 1]):
                other = tail[arc]
                if label[other] == size and room[mate[arc]] > 0 and side[other] == FREE:
                    label[other] = label[node] + 1
                    queue[count] = other
                    count += 1
        flow.counters[WORK] += size + len(tail)
        active = 0
        for place in range(count - 1, -1, -1):
            if need[queue[place]] > 0 and side[queue[place]] == FREE:
                waiting[active] = queue[place]
                active += 1
        if active == 0:
            return True

        front, back, work = 0, active, 0
        while active > 0 and work < len(tail):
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
def _reach(graph: Graph, flow: Flow, count: int, slack: int) -> tuple[int, int]:
    """Search backwards from `queue[:count]` along arcs with more room than `slack`, until a source is met.

    Returns that source or -1, and how many nodes the queue then holds. `via` leads back from the source.
    """
    first, tail, room, queue, seen, via = graph.first, graph.tail, flow.room, flow.queue, flow.seen, flow.via
    flow.counters[STAMP] += 1
    stamp = flow.counters[STAMP]
    for place in range(count):
        seen[queue[place]] = stamp
        via[queue[place]] = -1
    done, work = 0, 0
    while done < count:
        node = queue[done]
        done += 1
        work += first[node + 1] - first[node] + 1
        for arc in range(first[node], first[node + 1]):
            other = tail[arc]
            if room[arc] > slack and seen[other] != stamp and flow.side[other] != SHORT:
                seen[other] = stamp
                via[other] = arc
                if flow.side[other] == SERVED or flow.need[other] < -slack:
                    flow.counters[WORK] += work
                    return other, count
                queue[count] = other
                count += 1
    flow.counters[WORK] += work
    return -1, count


@lean_kernel
def _augment(
    graph: Graph, flow: Flow, source: int, most: int, trail: Integers, length: int
) -> tuple[int, int]:
    """Send up to `most` along the path that `_reach` found, and log it. Returns the amount and the log's length."""
    node = source
    while flow.via[node] >= 0:
        most = min(most, flow.room[flow.via[node]])
        node = graph.tail[graph.mate[flow.via[node]]]
    node = source
    while flow.via[node] >= 0:
        arc = flow.via[node]
        flow.room[arc] -= most
        flow.room[graph.mate[arc]] += most
        trail[length, 0], trail[length, 1] = arc, most
        length += 1
        node = graph.tail[graph.mate[arc]]
    return most, length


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


FRAME = np.dtype(
    [
        ("bound", np.int64),  # No cut of this subproblem has a greater value.
        ("choice", np.int64),  # The node to branch on, or the number of nodes plus the risk.
        ("left", np.int64),  # The budget less the lost risks.
        ("decided", np.int64),  # The lengths of `decided`, `shorts` and `trail`.
        ("shorts", np.int64),
        ("trail", np.int64),
        ("inner", np.int64),  # So many of the first short nodes have no free neighbour.
        ("separation", np.int64),  # The value of the flow of costs.
        ("closed", np.int64),  # The length of `shorts` when the island was last closed.
        ("gain", np.int64),  # The most that this island is worth, and the most budget that it leaves.
        ("spare", np.int64),
        ("relaxed", np.int64),  # The work done when the relaxation was last solved, here or above.
        ("cursor", np.int64),  # Where in `hubs` to look for the next node to branch on.
        ("price", np.float64),
    ]
)
STATUS = np.dtype(
    [
        ("budget", np.int64),
        ("unlimited", np.int64),
        ("is_shared", np.bool_),  # Whether a risk that can be bought takes several edges.
        ("separates", np.bool_),  # Whether no risk is shared and no edge has a capacity.
        ("bar", np.int64),  # Only cuts of a greater value are of interest.
        ("margin", np.int64),  # Prices aim this far below the bar.
        ("depth", np.int64),
        ("phase", np.int64),
        ("value", np.int64),  # The value of the cut that was found, and how many risks it takes.
        ("found", np.int64),
        ("rounds", np.int64),  # The flows of the current relaxation.
        ("effort", np.int64),  # The work that the latest relaxation took.
        ("risk", np.int64),  # The risk that the relaxation would branch on, or -1.
        ("open_risk", np.int64),  # Any risk that can still matter, or -1.
        ("values", np.float64, 2),  # The lines of the latest cuts within the budget and beyond it.
        ("slopes", np.float64, 2),
        ("nodes", np.int64),
        ("relaxations", np.int64),
        ("island_work", np.int64),  # The work spent on what might be added to a closed island.
    ],
    align=True,
)
ENTER, PRICE, FLOW, BRANCH, LEAVE = range(5)
PAUSED, FOUND, CRAMPED, DONE = range(4)
WITHIN, BEYOND = range(2)
_MOST_ROUNDS = 24
_ROUNDING = 1 + 2.0**-48
"""Covers the relative error of the few float operations that make a price."""


class State(NamedTuple):
    """A depth-first search that can pause. Each frame below the top one has its second branch still to come."""

    status: NDArray[Any]
    frames: NDArray[Any]
    demands: Integers
    capacities: Integers
    costs: Integers
    hubs: Integers
    """The nodes in the order in which to branch on them."""
    optima: Integers
    """Rows of a budget, ascending, and a bound on what any cut is worth with it."""
    fate: Integers
    decided: Integers
    shorts: Integers
    trail: Integers
    offers: Integers
    """By edge, the open risk that takes it most cheaply, or else -LOST or -KEPT."""
    limits: Integers
    """By edge, its capacity in the relaxation."""
    cuts: Integers
    """By node, a bit for each of the relaxation's two cuts that holds it."""
    found: Integers
    marks: Integers


@inlined
def _offer(risks: Risks, state: State, edge: int, left: int) -> int:
    best, least = -KEPT, np.inf
    for place in range(risks.first_risk[edge], risks.first_risk[edge + 1]):
        risk = risks.risks[place]
        if state.fate[risk] == LOST:
            return -LOST
        if state.fate[risk] == OPEN and state.costs[risk] <= left:
            share = state.costs[risk] / risks.sizes[risk]
            if share < least or (share == least and state.costs[risk] < state.costs[best]):
                best, least = risk, share
    return best


@lean_kernel
def list_offers(risks: Risks, state: State, left: int) -> None:
    for edge in range(len(state.offers)):
        state.offers[edge] = _offer(risks, state, edge, left)


@lean_kernel
def _optimum(state: State, budget: int) -> int:
    row = 0
    while state.optima[row, 0] < budget:
        row += 1
    return state.optima[row, 1]


@lean_kernel
def _set_price(graph: Graph, risks: Risks, state: State, flow: Flow) -> None:
    """Cap each edge at the price of its loss, cut the flow back to that, and fill the arcs into short nodes."""
    status = state.status[0]
    price = state.frames[status.depth].price
    room, need, side = flow.room, flow.need, flow.side
    status.open_risk = -1
    for node in range(len(side)):
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, mate, edge = graph.tail[arc], graph.mate[arc], graph.edge[arc]
            if other < node or (side[node] == side[other] and side[node] != FREE):
                continue
            risk, limit = state.offers[edge], state.capacities[edge]
            if risk == -LOST:
                limit = 0
            elif risk >= 0:
                status.open_risk = risk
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
    flow.counters[WORK] += 2 * len(room)


@lean_kernel
def _read_cut(graph: Graph, risks: Risks, state: State, flow: Flow) -> bool:
    """Take the bound and the cut of a maximum flow. True if the budget pays for the edges that the cut loses."""
    status = state.status[0]
    frame = state.frames[status.depth]
    count, bound = 0, int(frame.price * frame.left * _ROUNDING)
    for node in range(len(flow.side)):
        if flow.side[node] == SHORT or (flow.side[node] == FREE and flow.need[node] > 0):
            bound += flow.need[node]
            flow.queue[count] = node
            count += 1
    frame.bound = min(frame.bound, bound)
    if frame.bound <= status.bar:
        return False
    count = _reach(graph, flow, count, 0)[1]
    stamp = flow.counters[STAMP]
    value, weight, left, branch, most = 0, 0.0, frame.left, -1, -1.0
    status.found = 0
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
            merit = state.capacities[edge] / state.costs[risk] * (1e30 if risks.sizes[risk] > 1 else 1.0)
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
    for node in range(len(flow.side)):
        state.cuts[node] = state.cuts[node] & ~(1 << line) | (flow.seen[node] == stamp) << line
    return left >= 0


@lean_kernel
def _next_price(state: State) -> float:
    """The price to try next, by Newton's method on the convex bound; negative if no price will reach the bar."""
    status = state.status[0]
    frame = state.frames[status.depth]
    values, slopes, aim = status.values, status.slopes, float(status.bar - status.margin)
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
        # The first frame's bound is the one that a stopped search reports, so it is worth some more flows.
        if least > status.bar and (status.depth > 0 or least > 0.98 * frame.bound):
            return -1.0
    price = min(price, 2.0**60 / max(frame.left, 1))
    return price if price != frame.price else -1.0


@lean_kernel
def _fix(state: State, side: Integers, frame: Any, choice: int, is_first: bool) -> None:
    """The first branch makes a node short or loses a risk, and the second one serves or keeps it."""
    state.decided[frame.decided] = choice
    frame.decided += 1
    if choice >= len(side):
        state.fate[choice - len(side)] = LOST if is_first else KEPT
        frame.left -= state.costs[choice - len(side)] if is_first else 0
    elif is_first:
        side[choice] = SHORT
        state.shorts[frame.shorts] = choice
        frame.shorts += 1
    else:
        side[choice] = SERVED


@lean_kernel
def _neighbour(graph: Graph, state: State, paths: Flow) -> int:
    """A free neighbour of the short nodes, or -1.

    If the search `separates`, a neighbour that is no dearer to cut off with them joins them at once.
    """
    status = state.status[0]
    frame, side = state.frames[status.depth], paths.side
    best, most, place = -1, -1, frame.inner
    while place < frame.shorts:
        node = state.shorts[place]
        place += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.tail[arc]
            if side[other] != FREE:
                continue
            if status.separates:
                paths.queue[0] = other
                source, count = _reach(graph, paths, 1, 0)
                if source >= 0:
                    return other
                for joined in paths.queue[:count]:
                    _fix(state, side, frame, joined, True)
            elif state.capacities[graph.edge[arc]] * graph.is_forward[arc] > most:
                best, most = other, state.capacities[graph.edge[arc]] * graph.is_forward[arc]
        if best < 0:
            frame.inner = place
    return best


@lean_kernel
def _close(graph: Graph, risks: Risks, state: State, flow: Flow) -> int:
    """Value the short nodes, which have no free neighbour. Returns an open risk that they may do without, or -1."""
    status = state.status[0]
    frame = state.frames[status.depth]
    gain, spare, optional, most = 0, status.budget, -1, -1
    status.found = 0
    for node in state.shorts[: frame.shorts]:
        gain += state.demands[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if flow.side[graph.tail[arc]] == SHORT or not graph.is_forward[arc]:
                continue
            edge = graph.edge[arc]
            risk = _offer(risks, state, edge, frame.left)
            if risk == -KEPT:
                gain -= state.capacities[edge]
            elif risk == -LOST:
                cost = NEVER
                for place in range(risks.first_risk[edge], risks.first_risk[edge + 1]):
                    cost = min(cost, state.costs[risks.risks[place]])
                spare = max(spare - cost, -1)
            elif state.capacities[edge] == status.unlimited:
                spare = max(spare - state.costs[risk], -1)
                state.found[status.found] = risk
                status.found += 1
            elif state.capacities[edge] > most:
                optional, most = risk, state.capacities[edge]
    flow.counters[WORK] += 3 * frame.shorts
    frame.gain, frame.spare, frame.closed = gain, spare, frame.shorts
    frame.bound = min(frame.bound, gain + _optimum(state, spare)) if spare >= 0 else -1
    return optional


@lean_kernel
def _hub(state: State, side: Integers, is_disputed: bool) -> int:
    """The next free node; if `is_disputed`, one that just one of the relaxation's cuts holds."""
    frame = state.frames[state.status[0].depth]
    for place in range(frame.cursor if is_disputed else 0, len(side)):
        node = state.hubs[place]
        if side[node] == FREE and (not is_disputed or 0 < state.cuts[node] < 3):
            frame.cursor = place
            return node
    return -1


@lean_kernel
def advance(graph: Graph, risks: Risks, state: State, flow: Flow, paths: Flow, until: int) -> int:
    """Search on until the work reaches `until`, or until there is something to tell.

    `flow` carries demand, for the relaxation. `paths` carries costs, from the served nodes to the short ones.
    """
    status, frames, side, counters = state.status[0], state.frames, flow.side, flow.counters
    size = len(side)
    for depth in range(status.depth + 1):
        frame = frames[depth]
        if frame.spare >= 0:
            frame.bound = min(frame.bound, frame.gain + _optimum(state, frame.spare))
    before = counters[WORK]
    while counters[WORK] < until:
        frame = frames[status.depth]
        if frame.closed > 0:
            status.island_work += counters[WORK] - before
        before = counters[WORK]
        counters[WORK] += 8

        if status.phase == LEAVE or frame.bound <= status.bar:
            if status.depth == 0:
                return DONE
            status.depth -= 1
            parent = frames[status.depth]
            for choice in state.decided[parent.decided : frame.decided]:
                if choice < size:
                    side[choice] = FREE
                else:
                    state.fate[choice - size] = OPEN
            for place in range(parent.trail, frame.trail):
                arc, amount = state.trail[place, 0], state.trail[place, 1]
                paths.room[arc] += amount
                paths.room[graph.mate[arc]] -= amount
            _fix(state, side, parent, parent.choice, False)
            status.phase = ENTER

        elif status.phase == ENTER:
            if status.separates:
                if frame.trail + size > len(state.trail):
                    return CRAMPED
                for place in range(frame.inner, frame.shorts):
                    paths.queue[place - frame.inner] = state.shorts[place]
                source = _reach(graph, paths, frame.shorts - frame.inner, 0)[0]
                if source >= 0:
                    most = status.budget + 1 - frame.separation
                    amount, frame.trail = _augment(graph, paths, source, most, state.trail, frame.trail)
                    frame.separation += amount
                    status.phase = LEAVE if amount == most else ENTER
                    continue
            status.nodes += 1
            status.rounds, status.phase = 0, PRICE
            frame.choice = -1 if status.is_shared else _neighbour(graph, state, paths)
            is_closed = frame.choice < 0 and not status.is_shared
            if not status.separates:
                optional = _close(graph, risks, state, flow) if is_closed else -1
                if optional >= 0:
                    frame.choice = size + optional
            elif is_closed and frame.shorts > frame.closed:
                _close(graph, risks, state, flow)
                if frame.bound > status.bar and frame.gain > status.bar:
                    status.value = frame.gain
                    status.phase = LEAVE if _optimum(state, frame.spare) == 0 else PRICE
                    return FOUND
            elif counters[WORK] - frame.relaxed < status.effort:
                frame.choice = _hub(state, side, True) if is_closed else frame.choice
                status.phase = BRANCH if frame.choice >= 0 else PRICE

        elif status.phase == PRICE:
            if status.rounds == 0:
                status.relaxations += 1
                frame.relaxed, status.risk = counters[WORK], -1
                status.slopes[WITHIN], status.slopes[BEYOND] = -1.0, 0.0
                if not status.separates:
                    list_offers(risks, state, frame.left)
            price = _next_price(state)
            if price >= 0:
                frame.price, status.phase = price, FLOW
                _set_price(graph, risks, state, flow)
                continue
            status.effort, frame.relaxed = counters[WORK] - frame.relaxed, counters[WORK]
            status.phase, frame.cursor = BRANCH, 0
            has_both = status.slopes[WITHIN] >= 0 and status.slopes[BEYOND] < 0
            hub = _hub(state, side, True) if has_both else -1
            if status.separates:
                if frame.choice < 0:
                    frame.choice = hub if hub >= 0 else _hub(state, side, False)
            elif status.risk >= 0 and (hub < 0 or risks.sizes[status.risk] > 1):
                frame.choice = size + status.risk
            elif frame.choice < 0:
                hub = hub if hub >= 0 else _hub(state, side, False)
                frame.choice = hub if hub >= 0 else size + status.open_risk
            if frame.choice < 0:
                status.phase = LEAVE

        elif status.phase == FLOW:
            if maximise(graph, flow, until):
                status.rounds += 1
                is_legal = _read_cut(graph, risks, state, flow)
                status.phase = PRICE if status.open_risk >= 0 else LEAVE
                if is_legal and status.value > status.bar:
                    return FOUND

        else:
            if status.depth == 0:
                frame.trail = 0
            status.depth += 1
            frames[status.depth] = frame
            _fix(state, side, frames[status.depth], frame.choice, True)
            status.phase = ENTER
    return PAUSED
