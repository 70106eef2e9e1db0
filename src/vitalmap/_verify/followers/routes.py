"""The shortest routes, by Dijkstra's algorithm in whole numbers."""

import heapq
import math
from collections.abc import Collection
from functools import cached_property

from gmpy2 import mpq

from ..._model.exact import ONE, ZERO, Point, common_divisor
from ..._model.followers.routes import NEAREST_SOURCE, RoutesProblem
from ..._model.numbering import Removal
from ..._stop import heed
from ..referee import Referee, Ruling


class RoutesReferee(Referee):
    cuts, cuts_not = "strands a trip", "strands no trip"

    def __init__(self, problem: RoutesProblem, point: Point) -> None:
        super().__init__(problem, point)
        self._follower = follower = problem.follower.fixed(point)
        self._zones = set(follower.zones)

        reverse = follower.weights if follower.reverse_weights is None else follower.reverse_weights
        self._unit = common_divisor(row[0] for row in (*follower.weights, *reverse) if row) or ONE
        self._arcs: list[list[tuple[int, int, int]]] = [[] for _ in follower.graph.nodes]
        """By tail, the head of each arc, its weight in multiples of the unit, and its link."""
        firsts, seconds = follower.graph.ends.T.tolist()
        for tails, heads, weights in (firsts, seconds, follower.weights), (seconds, firsts, reverse):
            for link, (tail, head, row) in enumerate(zip(tails, heads, weights, strict=True)):
                if row is not None:
                    self._arcs[tail].append((head, int(row[0] / self._unit), link))

        self._trips: dict[int, dict[int, mpq]] = {}
        """By origin and destination, the amount."""
        origins, destinations, amounts = follower.trips
        for origin, destination, amount in zip(origins.tolist(), destinations.tolist(), amounts, strict=True):
            self._trips.setdefault(origin, {})[destination] = amount

    def ruling(self, removal: Removal) -> Ruling:
        """An origin is searched again only if the removal takes one of its starts or of the links in use."""
        risks = self.problem.risks
        lost_links, lost_nodes = set(risks.lost(removal)), set(risks.lost_nodes(removal))
        rulings = []
        for origin, (trips, ruling) in self._untouched.items():
            starts = self._starts(origin)
            if not (lost_links.isdisjoint(ruling.used) and lost_nodes.isdisjoint(starts)):
                ruling = self._priced(trips, *self._routes(starts - lost_nodes, trips, lost_links))
            rulings.append(ruling)
        is_cut = any(ruling.is_cut for ruling in rulings)
        is_infinite = is_cut and self.problem.penalty is None
        value = math.inf if is_infinite else sum((ruling.value for ruling in rulings), ZERO)
        return Ruling(value, set[int]().union(*(ruling.used for ruling in rulings)), is_cut)

    @cached_property
    def _untouched(self) -> dict[int, tuple[dict[int, mpq], Ruling]]:
        """By origin, the trips that have a route before any loss, and the ruling on them."""
        found = {}
        for origin, trips in self._trips.items():
            lengths, used = self._routes(self._starts(origin), trips, ())
            routed = {node: trips[node] for node in lengths}
            found[origin] = routed, self._priced(routed, lengths, used)
        return found

    def _starts(self, origin: int) -> set[int]:
        return set(self._follower.sources) if origin == NEAREST_SOURCE else {origin}

    def _priced(self, trips: dict[int, mpq], lengths: dict[int, int], used: set[int]) -> Ruling:
        """Without a penalty, the value leaves out the trips that are stranded."""
        penalty = self.problem.penalty
        if penalty is None:
            value = self._unit * sum((trips[node] * length for node, length in lengths.items()), ZERO)
        else:
            paid = {node: min(self._unit * length, penalty) for node, length in lengths.items()}
            value = sum((amount * paid.get(node, penalty) for node, amount in trips.items()), ZERO)
        return Ruling(value, used, len(lengths) < len(trips))

    def _routes(
        self, starts: set[int], destinations: Collection[int], lost: Collection[int]
    ) -> tuple[dict[int, int], set[int]]:
        """The length of the route to each destination that has one, and the links of all these routes."""
        heed()
        labels = dict.fromkeys(starts, 0)
        last_arcs: dict[int, tuple[int, int]] = {}
        lengths: dict[int, int] = {}
        heap = sorted((0, node) for node in starts)
        while heap and len(lengths) < len(destinations):
            label, node = heapq.heappop(heap)
            if label > labels[node]:
                continue
            if node in destinations:
                lengths[node] = label
            if node in self._zones and node not in starts:
                continue
            for head, weight, link in self._arcs[node]:
                if (head not in labels or label + weight < labels[head]) and link not in lost:
                    labels[head], last_arcs[head] = label + weight, (node, link)
                    heapq.heappush(heap, (label + weight, head))
        used = set()
        for node in lengths:
            while node in last_arcs:
                node, link = last_arcs.pop(node)
                used.add(link)
        return lengths, used
