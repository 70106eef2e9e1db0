"""The public types that a map and a cover share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from gmpy2 import mpq

from .._model.effect import Effect, short_parts
from .._model.exact import Point, extended, to_fraction
from .._model.numbering import Removal
from .._model.problem import Problem
from .._reports.brief import Brief
from .._reports.captions import strategy_name


@dataclass(frozen=True, repr=False)
class Strategy(Brief):
    """A removal set. `share` is the part of the polytope's volume on which it is the answer."""

    name: str
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """The ids of the elements that go. They differ from `remove` if that names risks or nodes."""
    share: Fraction


@dataclass(frozen=True, repr=False)
class Outcome(Brief):
    """What a strategy does at one point. After a cut, `value` and `damage` are `math.inf`."""

    point: dict[str, Fraction]
    strategy: Strategy
    basis: tuple[str, ...]
    """The cheapest basis that remains."""
    replacements: tuple[str, ...]
    """Its elements that the untouched basis does not use."""
    penalties: int
    """How often the penalty is paid in place of an element."""
    value: Fraction | float
    baseline: Fraction | float
    damage: Fraction | float
    cut_off: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """If the damage is unserved demand, the nodes of each area that the removal cuts off or leaves short."""


def published(problem: Problem, removals: Sequence[Removal], shares: Sequence[mpq]) -> tuple[Strategy, ...]:
    return tuple(
        Strategy(
            strategy_name(i), problem.risks.named(removal), to_fraction(share), lost=problem.lost_ids(removal)
        )
        for i, (removal, share) in enumerate(zip(removals, shares, strict=True))
    )


def outcome(problem: Problem, point: Point, strategy: Strategy, effect: Effect) -> Outcome:
    return Outcome(
        problem.space.named(point),
        strategy,
        tuple(problem.ids[element] for element in effect.after.chosen),
        tuple(problem.ids[element] for element in effect.replacements),
        effect.after.penalties,
        *map(extended, (effect.after.value, effect.before.value, effect.damage)),
        cut_off=tuple(map(tuple, short_parts(problem, effect.removal, effect.after.short))),
    )
