"""Which trips have no route before any loss. Two passes over the network settle all of them."""

from collections.abc import Iterator

from ...._model.followers.routes import ShortestRoutes
from ...._model.sparse import entries_of


def unrouted_trips(follower: ShortestRoutes) -> list[int]:
    """Their numbers, ascending."""
    count, origins = len(follower.graph.nodes), follower.trips.origins.tolist()
    # Routes start at copies of the origins, so that a zone needs no arcs that leave it.
    starts = {origin: count + bit for bit, origin in enumerate(dict.fromkeys(origins))}
    ahead: list[list[int]] = [[] for _ in range(count)]
    for tail, head in _arcs(follower):
        ahead[tail].append(head)
    nearest = [node for source in follower.sources for node in (source, *ahead[source])]
    ahead += [nearest if origin < 0 else ahead[origin] for origin in starts]
    for zone in follower.zones:
        ahead[zone] = []
    reached_from = _reached_from(ahead, count)
    trips = enumerate(zip(origins, follower.trips.destinations.tolist(), strict=True))
    return [trip for trip, (origin, end) in trips if not reached_from[end] >> (starts[origin] - count) & 1]


def _arcs(follower: ShortestRoutes) -> Iterator[tuple[int, int]]:
    backs = None if follower.reverse_weights is None else entries_of(follower.reverse_weights)
    for link, (first, second) in enumerate(follower.graph.ends.tolist()):
        yield first, second
        if backs is None or backs[link] is not None:
            yield second, first


def _reached_from(ahead: list[list[int]], first_start: int) -> list[int]:
    """For each node, a bit for each start that reaches it. The starts are the last nodes.

    Kosaraju's algorithm finds each strongly connected component after all those that lead to it.
    """
    finished = _postorder(ahead, range(first_start, len(ahead)))
    behind: list[list[int]] = [[] for _ in ahead]
    for tail in finished:
        for head in ahead[tail]:
            behind[head].append(tail)
    bits, is_placed = [0] * len(ahead), [False] * len(ahead)
    for root in reversed(finished):
        if is_placed[root]:
            continue
        is_placed[root] = True
        component, starts = [root], 1 << (root - first_start) if root >= first_start else 0
        for node in component:
            for tail in behind[node]:
                starts |= bits[tail]
                if not is_placed[tail]:
                    is_placed[tail] = True
                    component.append(tail)
        for node in component:
            bits[node] = starts
    return bits


def _postorder(ahead: list[list[int]], roots: range) -> list[int]:
    """The nodes that the roots reach, in the order in which a depth-first search leaves them."""
    order, is_seen = [], [False] * len(ahead)
    for root in roots:
        path = [(root, iter(ahead[root]))]
        while path:
            for head in path[-1][1]:
                if not is_seen[head]:
                    is_seen[head] = True
                    path.append((head, iter(ahead[head])))
                    break
            else:
                order.append(path.pop()[0])
    return order
