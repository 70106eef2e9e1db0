"""What offers can supply: within nested caps (a laminar polymatroid), or to posts (a transversal one)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from gmpy2 import mpq


class Need(NamedTuple):
    """A group of a catalogue, or a post."""

    name: str
    """It is empty for the one group of a catalogue without groups."""
    amount: mpq


class Cap(NamedTuple):
    """The most that some offers of one group may supply together."""

    name: str
    """What those offers share, such as "supplier Acme"."""
    amount: mpq
    offers: tuple[int, ...]
    """There is at least one, and they ascend."""


@dataclass(frozen=True, eq=False)
class Polymatroid:
    """The *rank* of a set of offers is the most that they can supply. No amount is negative."""

    quantities: Sequence[mpq]
    """The most that each offer supplies."""
    needs: Sequence[Need]
    serves: Sequence[tuple[int, ...]]
    """Per offer, the needs among which it may divide its quantity: its one group, or any number of posts."""
    caps: Sequence[Cap] = ()
    """Any two are disjoint, or one holds the other. Posts have none."""
    has_posts: bool = False
    """Whether the needs are posts, and not groups."""

    def select(self, offers: Sequence[int]) -> Polymatroid:
        """That of only these offers, which ascend."""
        numbers = {offer: number for number, offer in enumerate(offers)}
        caps = (
            cap._replace(offers=tuple(numbers[e] for e in cap.offers if e in numbers)) for cap in self.caps
        )
        quantities, serves = ([own[offer] for offer in offers] for own in (self.quantities, self.serves))
        return replace(self, quantities=quantities, serves=serves, caps=[cap for cap in caps if cap.offers])
