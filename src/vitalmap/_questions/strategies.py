"""The public types that a map and a cover share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from .._model.effect import Effect
from .._model.exact import Point, extended, to_fraction
from .._model.numbering import Removal
from .._model.problem import Problem
from .._reports.brief import Brief
from .._reports.captions import strategy_name
from .._reports.subjects.known import subject_of
from .answer import count_or_amount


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
    """The cheapest basis that remains. With quantities, caps or posts, the offers that give anything."""
    replacements: tuple[str, ...]
    """Its elements that the untouched basis does not use, or the offers that give more than before."""
    penalties: int | Fraction
    """How often the penalty is paid in place of an element; or, as a `Fraction`, for what amount."""
    value: Fraction | float
    baseline: Fraction | float
    damage: Fraction | float
    cut_off: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """If the damage is unserved demand, the nodes of each area that the removal cuts off or leaves short.
    With quantities, caps or posts, each group or post that gets less than before, alone.
    """
    amounts: dict[str, Fraction] = field(default_factory=dict, kw_only=True, repr=False, compare=False)
    """With quantities, caps or posts, how much each offer of the `basis` gives."""
    posts: dict[str, dict[str, Fraction]] = field(
        default_factory=dict, kw_only=True, repr=False, compare=False
    )
    """For each post, how much each offer gives to it."""
    stranded: Fraction = field(default=Fraction(0), kw_only=True, repr=False, compare=False)
    """For routes, the amount of the trips that have none any more."""
    detours: tuple[dict[str, Any], ...] = field(default=(), kw_only=True, repr=False, compare=False)
    """For routes, the trips that lose most, worst first."""


def published(problem: Problem, removals: Sequence[Removal], shares: Sequence[mpq]) -> tuple[Strategy, ...]:
    return tuple(
        Strategy(
            strategy_name(i), problem.risks.named(removal), to_fraction(share), lost=problem.lost_ids(removal)
        )
        for i, (removal, share) in enumerate(zip(removals, shares, strict=True))
    )


def outcome(problem: Problem, point: Point, strategy: Strategy, effect: Effect) -> Outcome:
    subject = subject_of(problem)
    found = Outcome(
        problem.space.named(point),
        strategy,
        tuple(problem.ids[element] for element in effect.after.chosen),
        tuple(problem.ids[element] for element in effect.replacements),
        count_or_amount(effect.after.penalties),
        *map(extended, (effect.after.value, effect.before.value, effect.damage)),
        cut_off=tuple(map(tuple, subject.left_short(effect))),
        amounts={problem.ids[element]: to_fraction(x) for element, x in effect.after.bought.items()},
        posts={post: _fractions(amounts) for post, amounts in subject.posts(effect).items()},
        **subject.own_fields(effect.removal, point),
    )
    vars(found)["_hidden"] = subject.foreign_fields
    return found


def _fractions(amounts: Mapping[str, mpq]) -> dict[str, Fraction]:
    return {name: to_fraction(amount) for name, amount in amounts.items()}
