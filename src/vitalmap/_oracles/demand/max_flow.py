"""Maximum flows towards the nodes with a deficit, by push-relabel and by augmenting paths.

The *sources* are the served nodes and the free ones with a surplus. Both methods work backwards: they start
at a deficit and move it towards a source.
"""

from __future__ import annotations

from ..._jit import TwoD, inlined, lean_kernel, lean_subroutine
from .layout import ACTIVE, FREE, SERVED, SHORT, STAMP, WORK, Flow, Graph, Integers


@inlined
def _relabel_all(graph: Graph, flow: Flow) -> tuple[int, int]:
    """Label the nodes with their distances from a source. Returns how many it queues, and the work."""
    first = graph.first
    side = flow.side
    label = flow.label
    queue = flow.queue
    size = flow.counters[ACTIVE]
    count = 0
    for node in flow.nodes[:size]:
        label[node] = size
        if side[node] == SERVED or (side[node] == FREE and flow.deficit[node] < 0):
            label[node] = 0
            queue[count] = node
            count += 1
    done = 0
    work = size
    while done < count:
        node = queue[done]
        done += 1
        work += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            other = graph.tail[arc]
            if label[other] == size and flow.residual[graph.mate[arc]] > 0 and side[other] == FREE:
                label[other] = label[node] + 1
                queue[count] = other
                count += 1
    return count, work


@inlined
def _discharge(graph: Graph, flow: Flow, waiting: int, most_work: int) -> tuple[int, int]:
    """Push and relabel, first in first out. Returns how many nodes are still waiting, and the work.

    `flow.via` serves as the circular queue, and starts with the `waiting` nodes.
    """
    first = graph.first
    residual = flow.residual
    deficit = flow.deficit
    label = flow.label
    queue = flow.via
    size = flow.counters[ACTIVE]
    front, back = 0, waiting
    work = 0
    while waiting > 0 and work < most_work:
        node = queue[front]
        front = front + 1 if front + 1 < size else 0
        waiting -= 1
        while deficit[node] > 0 and label[node] < size:
            lowest = size
            work += first[node + 1] - first[node] + 1
            for arc in range(first[node], first[node + 1]):
                if residual[arc] == 0:
                    continue
                other = graph.tail[arc]
                if label[other] >= label[node]:
                    lowest = min(lowest, label[other] + 1)
                    continue
                amount = min(deficit[node], residual[arc])
                residual[arc] -= amount
                residual[graph.mate[arc]] += amount
                deficit[node] -= amount
                deficit[other] += amount
                if 0 < deficit[other] <= amount and flow.side[other] == FREE:
                    queue[back] = other
                    back = back + 1 if back + 1 < size else 0
                    waiting += 1
                if deficit[node] == 0:
                    break
            if deficit[node] > 0:
                label[node] = lowest
    return waiting, work


@lean_kernel
def maximise(graph: Graph, flow: Flow, until: int) -> bool:
    """Meet the free nodes' deficits as far as possible. Returns False if the work reaches `until` first.

    Each round relabels all nodes, and then spends as much work on pushes.
    """
    while True:
        reached, relabelling_work = _relabel_all(graph, flow)
        flow.counters[WORK] += relabelling_work
        waiting = 0
        for place in range(reached - 1, -1, -1):
            node = flow.queue[place]
            if flow.deficit[node] > 0 and flow.side[node] == FREE:
                flow.via[waiting] = node
                waiting += 1
        waiting, work = _discharge(graph, flow, waiting, relabelling_work)
        flow.counters[WORK] += work
        if waiting == 0:
            return True
        if flow.counters[WORK] >= until:
            return False


@lean_kernel
def decide_sides(graph: Graph, flow: Flow, error: int) -> None:
    """After `maximise`, fix the nodes that are on the same side of every cut within `error` of the best.

    Without an error the least best cut is wanted, so only the short nodes are fixed.
    """
    side = flow.side
    deficit = flow.deficit
    stack = flow.queue
    last_side = SERVED if error else SHORT
    for wanted in range(SHORT, last_side + 1):
        count = 0
        for node in range(len(side)):
            imbalance = deficit[node] if wanted == SHORT else -deficit[node]
            if side[node] == wanted or (side[node] == FREE and imbalance > error):
                side[node] = wanted
                stack[count] = node
                count += 1
        while count > 0:
            count -= 1
            node = stack[count]
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = graph.tail[arc]
                if side[other] == FREE and flow.residual[arc if wanted == SHORT else graph.mate[arc]] > error:
                    side[other] = wanted
                    stack[count] = other
                    count += 1


@lean_subroutine
def find_source(graph: Graph, flow: Flow, count: int) -> tuple[int, int]:
    """Search backwards from `queue[:count]` along arcs with residual capacity, until a source is met.

    Returns that source or -1, and how many nodes the queue then holds. `via` leads back from the source.
    """
    first = graph.first
    queue = flow.queue
    seen = flow.seen
    via = flow.via
    flow.counters[STAMP] += 1
    stamp = flow.counters[STAMP]
    for node in queue[:count]:
        seen[node], via[node] = stamp, -1
    done = work = 0
    while done < count:
        node = queue[done]
        done += 1
        work += first[node + 1] - first[node] + 1
        for arc in range(first[node], first[node + 1]):
            other = graph.tail[arc]
            if flow.residual[arc] > 0 and seen[other] != stamp and flow.side[other] != SHORT:
                seen[other], via[other] = stamp, arc
                if flow.side[other] == SERVED or flow.deficit[other] < 0:
                    flow.counters[WORK] += work
                    return other, count
                queue[count] = other
                count += 1
    flow.counters[WORK] += work
    return -1, count


@lean_subroutine
def bottleneck(graph: Graph, flow: Flow, source: int) -> tuple[int, int]:
    """Return the end of the path that `find_source` has found, and the least residual capacity on it."""
    node = source
    least = flow.residual[flow.via[source]]
    while flow.via[node] >= 0:
        least = min(least, flow.residual[flow.via[node]])
        node = graph.tail[graph.mate[flow.via[node]]]
    return node, least


@lean_subroutine
def augment(graph: Graph, flow: Flow, source: int, amount: int, trail: TwoD[Integers], length: int) -> int:
    """Send flow along that path, and log its arcs at the end of the trail. Returns the trail's length."""
    node = source
    while flow.via[node] >= 0:
        arc = flow.via[node]
        flow.residual[arc] -= amount
        flow.residual[graph.mate[arc]] += amount
        trail[length, 0], trail[length, 1] = arc, amount
        length += 1
        node = graph.tail[graph.mate[arc]]
    return length
