"""The amounts of a network whose damage is the demand that it can no longer serve."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .exact import Affine, added, negate


@dataclass(frozen=True, eq=False)
class Demand:
    """Every amount is affine in the parameters and nowhere negative. None is unlimited."""

    demands: Sequence[Affine]
    """One for each node."""
    supplies: Sequence[Affine | None]
    """The most that each node can feed in. A node with unlimited supply is a source."""
    capacities: Sequence[Affine | None]
    """The most that each link can carry, in either direction."""

    @cached_property
    def total(self) -> Affine:
        return added(self.demands)

    @cached_property
    def suppliers(self) -> list[int]:
        """The nodes that can feed in anything."""
        return [node for node, supply in enumerate(self.supplies) if supply is None or any(supply)]

    @cached_property
    def strains(self) -> list[tuple[bool, bool]]:
        """Per parameter, whether raising it only adds demand and takes away supply and capacity; and whether
        lowering it does.
        """
        rows = {*self.demands, *(negate(row) for row in {*self.supplies, *self.capacities} if row)}
        return [(min(slopes) >= 0, max(slopes) <= 0) for slopes in list(zip(*rows, strict=True))[1:]]

    def mapped(self, change: Callable[[Affine], Affine]) -> Demand:
        supplies, capacities = (
            [None if amount is None else change(amount) for amount in amounts]
            for amounts in (self.supplies, self.capacities)
        )
        return Demand(list(map(change, self.demands)), supplies, capacities)
