"""Whether caps nest, whatever they were read from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._model.polymatroid import Cap
from ..._model.wording import shown


class Crossing(NamedTuple):
    """Two caps that overlap although neither holds the other, and three offers that show it."""

    first: Cap
    second: Cap
    in_both: int
    only_in_first: int
    only_in_second: int

    def text(self, name_of: Callable[[int], str]) -> str:
        first, second = shown(self.first.name), shown(self.second.name)
        return (
            f"the caps {first} and {second} cross: {name_of(self.in_both)} is under both, "
            f"{name_of(self.only_in_first)} only under {first}, and {name_of(self.only_in_second)} only "
            f"under {second}; of two caps that share an offer, one must hold all the offers of the other"
        )


def find_crossing(caps: Sequence[Cap]) -> Crossing | None:
    """From the largest cap down, all the offers of each must have the same innermost cap so far."""
    innermost: dict[int, Cap] = {}
    for cap in sorted(caps, key=lambda cap: -len(cap.offers)):
        outer = innermost.get(cap.offers[0])
        for offer in cap.offers:
            if (other := innermost.get(offer)) is not outer:
                holds_both = outer is None or offer in outer.offers
                return _crossing(other if holds_both else outer, cap)
            innermost[offer] = cap
    return None


def _crossing(first: Cap | None, second: Cap) -> Crossing:
    assert first
    one, other = set(first.offers), set(second.offers)
    return Crossing(first, second, min(one & other), min(one - other), min(other - one))
