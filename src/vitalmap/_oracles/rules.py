"""What the adversary may remove. Rules never change; each variant is a new, cheap object."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .. import _limits
from .._errors import InputError
from .._model.exact import ONE, ZERO, common_divisor
from .._model.matroids import Indices, indices
from .._model.numbering import Position
from .._model.problem import Problem


@dataclass(frozen=True, eq=False)
class Rules:
    """The arrays have an entry per risk. Vary rules by `dataclasses.replace` or by the methods here."""

    budget: mpq
    prices: tuple[mpq, ...]
    """The distinct costs."""
    price_of: Indices
    protected: NDArray[np.bool_]

    def __post_init__(self) -> None:
        self.price_of.flags.writeable = self.protected.flags.writeable = False

    @classmethod
    def of(cls, problem: Problem) -> Rules:
        return cls(
            problem.budget, *_coded(problem.risks.costs), np.array(problem.risks.protected, dtype=np.bool_)
        )

    def prepaying(self, removal: Sequence[Position]) -> Rules:
        """The rules under which these risks are paid for out of the budget, and then cost nothing."""
        if not removal:
            return self
        price_of = self.price_of.copy()
        price_of[indices(removal)] = len(self.prices)
        return Rules(self.budget - self.cost(removal), (*self.prices, ZERO), price_of, self.protected)

    def protecting(self, positions: Iterable[Position]) -> Rules:
        protected = self.protected.copy()
        protected[indices(list(positions))] = True
        return replace(self, protected=protected)

    def cost(self, removal: Iterable[Position]) -> mpq:
        return sum((self.prices[self.price_of[position]] for position in removal), ZERO)

    def permit(self, removal: Sequence[Position]) -> bool:
        """Whether the removal is within the budget and spares what is protected."""
        return self.cost(removal) <= self.budget and not self.protected[indices(removal)].any()

    @property
    def step(self) -> mpq:
        """Every removal costs a whole multiple of this."""
        used = np.unique(self.price_of[~self.protected]).tolist()
        return common_divisor(self.prices[code] for code in used) or ONE

    def is_within(self, other: Rules) -> bool:
        """True only if `other` allows every removal that these rules allow."""
        same_costs = self.prices is other.prices and self.price_of is other.price_of
        return same_costs and self.budget <= other.budget and bool((self.protected >= other.protected).all())

    def in_integers(self) -> tuple[Indices, int]:
        """The costs and the budget, scaled. What is protected or too dear costs one more than the budget."""
        affordable = [price for price in self.prices if price <= self.budget]
        step = common_divisor(affordable) or ONE
        budget = int(min(self.budget, max(affordable, default=ZERO) * len(self.price_of)) // step)
        if budget > _limits.BUDGET_STEPS:
            raise InputError(
                f"the budget is more than {_limits.BUDGET_STEPS:.0e} times the common divisor of the costs; "
                "round the costs to fewer digits"
            )
        scaled = indices([int(price / step) if price <= self.budget else budget + 1 for price in self.prices])
        return np.where(self.protected, budget + 1, scaled[self.price_of]), budget


def _coded(costs: Sequence[mpq]) -> tuple[tuple[mpq, ...], Indices]:
    listed = list(costs)
    if listed and listed.count(listed[0]) == len(listed):
        return (listed[0],), np.zeros(len(listed), np.int64)
    codes: dict[mpq, int] = {}
    price_of = indices([codes.setdefault(cost, len(codes)) for cost in listed])
    return tuple(codes), price_of
