"""The needs and the nested caps of a catalogue, as a forest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from ..exact import ZERO
from ..polymatroid import Cap, Polymatroid


class NestedCaps:
    """Its nodes are the groups, which are the roots, and then the `caps`. A node comes after its parent."""

    def __init__(self, polymatroid: Polymatroid) -> None:
        self.quantities = polymatroid.quantities
        self.roots = len(polymatroid.needs)
        self.caps = sorted(polymatroid.caps, key=lambda cap: -len(cap.offers))
        self.limits = [need.amount for need in polymatroid.needs] + [cap.amount for cap in self.caps]
        self.groups = [group for (group,) in polymatroid.serves]
        """By offer."""
        self.nodes = list(self.groups)
        """By offer, its innermost cap, or else its group."""
        self.parents = [-1] * len(polymatroid.needs)
        for node, cap in enumerate(self.caps, self.roots):
            self.parents.append(self.nodes[cap.offers[0]])
            for offer in cap.offers:
                self.nodes[offer] = node
        self._offered = [ZERO] * len(self.limits)
        """By node, what its offers can supply within the caps below it."""
        for node, quantity in zip(self.nodes, self.quantities, strict=True):
            self._offered[node] += quantity
        for node in reversed(range(self.roots, len(self.limits))):
            self._offered[self.parents[node]] += min(self._offered[node], self.limits[node])
        self.supplies = list(map(min, self._offered[: self.roots], self.limits))
        """By group, how much of its need can be had before any loss."""

    def above(self, offer: int) -> Iterator[int]:
        """The nodes that limit an offer. Its group is the last."""
        node = self.nodes[offer]
        while node >= 0:
            yield node
            node = self.parents[node]

    def shortages(self, lost: Iterable[int]) -> dict[int, mpq]:
        """By group, how much less can be had, if any. What a limit held back makes up for a loss below it."""
        offered: dict[int, mpq] = {}
        shortages: dict[int, mpq] = defaultdict(mpq)
        for offer in lost:
            missing = self.quantities[offer]
            for node in self.above(offer):
                before, limit = offered.get(node, self._offered[node]), self.limits[node]
                offered[node] = before - missing
                missing = min(before, limit) - min(offered[node], limit)
            if missing:
                shortages[self.groups[offer]] += missing
        return shortages

    def merit_order(self, offers: Iterable[int]) -> Iterator[tuple[int, mpq]]:
        """Those of the offers that the caps leave room for in this order, each with how much."""
        rooms = list(self.limits)
        for offer in offers:
            *caps, _ = self.above(offer)
            if amount := min([self.quantities[offer], *(rooms[cap] for cap in caps)]):
                for cap in caps:
                    rooms[cap] -= amount
                yield offer, amount

    def usage(self, amounts: Iterable[tuple[int, mpq]]) -> dict[int, mpq]:
        """By node, what these offers give under it. A node without any of them is left out."""
        usage: dict[int, mpq] = {}
        for offer, amount in amounts:
            for node in self.above(offer):
                usage[node] = usage.get(node, ZERO) + amount
        return usage

    def binding(self, usage: dict[int, mpq]) -> list[int]:
        """The nodes of the caps under which something is bought, and as much as they allow."""
        return sorted(
            node for node, used in usage.items() if node >= self.roots and used == self.limits[node]
        )

    def cap(self, node: int) -> Cap:
        return self.caps[node - self.roots]
