"""The amounts of a network whose damage is the demand that it can no longer serve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .exact import Affine, Point, added
from .sparse import SparseRows, entries_of, summed, to_dense, values_at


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
        if isinstance(self.demands, SparseRows):
            return to_dense(summed(entries_of(self.demands)), self.demands.parameters)
        return added(self.demands)

    @cached_property
    def suppliers(self) -> list[int]:
        """The nodes that can feed in anything."""
        return [node for node, supply in enumerate(entries_of(self.supplies)) if supply != ()]

    @cached_property
    def strains(self) -> list[tuple[bool, bool]]:
        """Per parameter, whether raising it only adds demand and takes away supply and capacity; and whether
        lowering it does.
        """
        rises, falls = set[int](), set[int]()
        for sign, amounts in ((1, self.demands), (-1, self.supplies), (-1, self.capacities)):
            for row in entries_of(amounts):
                for index, slope in row or ():
                    (rises if sign * slope > 0 else falls).add(index)
        return [(index not in falls, index not in rises) for index in range(1, len(self.total))]

    def fixed(self, point: Point) -> Demand:
        return Demand(*(values_at(rows, point) for rows in (self.demands, self.supplies, self.capacities)))
