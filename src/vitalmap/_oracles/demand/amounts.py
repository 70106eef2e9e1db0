"""Demands and capacities as exact integers, and rounded to machine words for the kernels."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from .layout import Flags
from .topology import Topology

_SUM_BITS = 61
"""All demands and capacities together stay below this many bits, so no flow can overflow."""
_HEADROOM_BITS = 3
"""An unlimited edge gets a capacity this many bits above the total demand, so that no cut gains from it.

Each further bit would be one less for the amounts, which would then need rounding sooner.
"""


class ScaledAmounts:
    """The amounts at one point, by node and by edge of a topology's graph.

    Exact amounts are counted in multiples of `grain`. The kernels' amounts are `2**shift` times those. With a
    negative shift, demands are rounded up and capacities down, so that no shortfall is underestimated.
    """

    def __init__(self, topology: Topology, demands: Sequence[mpq], capacities: Sequence[mpq | None]) -> None:
        limited = [number for number, capacity in enumerate(capacities) if capacity is not None]
        given = [*demands, *(capacities[number] for number in limited)]
        denominator = math.lcm(*{int(amount.denominator) for amount in given})
        whole = [int(amount * denominator) for amount in given]
        total = sum(whole[: len(demands)])
        # A link that can carry all demand is as good as unlimited.
        divisor = math.gcd(*(amount for amount in whole if amount <= total)) or 1
        self.grain = mpq(divisor, denominator)
        self.total = total // divisor
        exact = np.array([min(amount, total) // divisor for amount in whole], object)

        self.exact_demands = np.zeros(topology.size, object)
        self.exact_demands[: len(demands)] = exact[: len(demands)]
        by_number = np.full(len(capacities) + 1, self.total, object)  # The last one is inside split nodes.
        by_number[limited] = exact[len(demands) :]
        is_unlimited = np.ones(len(by_number), bool)
        is_unlimited[limited] = [amount > total for amount in whole[len(demands) :]]
        by_number[is_unlimited] = self.total + 1
        self.exact_capacities = by_number[topology.capacities]
        self._scale(topology, is_unlimited[topology.capacities], len(whole))

    def _scale(self, topology: Topology, is_unlimited: Flags, count: int) -> None:
        """Make the kernels' amounts from the exact ones, of which `count` were given."""
        bits = _SUM_BITS - (len(topology.links) + topology.size).bit_length()
        self.unlimited = 1 << bits
        self.shift = bits - _HEADROOM_BITS - self.total.bit_length()
        self.is_rounded = self.shift < 0
        if self.is_rounded:
            self.demands = (-(-self.exact_demands >> -self.shift)).astype(np.int64)
            self.capacities = (self.exact_capacities >> -self.shift).astype(np.int64)
        else:
            self.demands = self.exact_demands.astype(np.int64) << self.shift
            self.capacities = self.exact_capacities.astype(np.int64) << self.shift
        self.capacities[is_unlimited] = self.unlimited
        self.is_uncapacitated = bool(is_unlimited.all())
        self.error = 2 * count + 1 if self.is_rounded else 0
        """Rounding adds at most this to the value of any cut."""
        self.step = 1 << max(self.shift, 0)
        """The kernels' amounts are multiples of this."""

    def threshold(self, amount: mpq, is_strict: bool = False) -> int:
        """Return the greatest bound of a kernel that proves a shortfall at most `amount`, or below it."""
        grains = -(-amount // self.grain) - 1 if is_strict else amount // self.grain
        grains = max(-1, min(int(grains), self.total + 1))
        return grains >> -self.shift if self.is_rounded else ((grains + 1) << self.shift) - 1

    def rounded_up(self, amount: mpq) -> int:
        """Return a shortfall as a kernel's amount, rounded up."""
        grains = int(amount / self.grain)
        return -(-grains >> -self.shift) if self.is_rounded else grains << self.shift

    def proven(self, bound: int) -> mpq:
        """Return the exact bound that follows from a kernel's."""
        grains = bound << -self.shift if self.is_rounded else bound >> self.shift
        return min(grains, self.total) * self.grain
