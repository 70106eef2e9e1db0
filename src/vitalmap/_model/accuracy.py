"""What a guarantee is about: the damage, or the total weight that is left."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from gmpy2 import mpq

from .exact import ONE, ZERO

Measure: TypeAlias = Literal["damage", "total"]


@dataclass(frozen=True)
class Accuracy:
    eps: mpq
    measure: Measure

    @property
    def ratio(self) -> mpq:
        return ONE - self.eps

    @property
    def counts_baseline(self) -> bool:
        return self.measure == "total"

    def offset(self, baseline: Callable[[], mpq]) -> mpq:
        """What is added to two damages before their ratio is taken. `baseline` is asked only if it counts."""
        return baseline() if self.counts_baseline else ZERO

    def follows_from(self, other: Accuracy) -> bool:
        """A ratio for the damage holds for the total too, but not the other way round."""
        return self.counts_baseline or not other.counts_baseline
