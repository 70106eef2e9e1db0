"""What the questions answer, in positions and `mpq`. A damage or bound of None is infinite."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from .._model.exact import Point
from .._model.numbering import Position, Removal
from .._model.problem import Problem
from .._model.solution import Status


def size(amount: mpq | None) -> mpq | float:
    """For comparing amounts of which some may be infinite."""
    return math.inf if amount is None else amount


class Witness(NamedTuple):
    """A removal, and exactly what it does at a point."""

    point: Point
    removal: Removal
    damage: mpq | None


class Peak(NamedTuple):
    """The worst removal and point that a search found."""

    witness: Witness
    bound: mpq | None
    """Nothing legal scores more, anywhere."""
    finished: bool


@dataclass(frozen=True)
class WorstAnswer:
    problem: Problem
    status: Status
    relative: bool
    witness: Witness
    baseline: mpq
    bound: mpq | None
    """On the damage; if `relative`, on the damage divided by the baseline."""

    @property
    def score(self) -> mpq | None:
        damage = self.witness.damage
        return damage / self.baseline if self.relative and damage is not None else damage


class Extreme(NamedTuple):
    """One end of the range of a removal's damage."""

    witness: Witness
    baseline: mpq
    bound: mpq | None
    """The damage goes beyond this nowhere."""


@dataclass(frozen=True)
class EvaluateAnswer:
    problem: Problem
    status: Status
    removal: Removal
    least: Extreme
    greatest: Extreme
    replacements: Sequence[Position]
    """Where the damage is greatest."""
    rank_lost: int
    cut_off: Sequence[Sequence[str]]
    """The nodes of each part that leaves the rest of its network; or each group that runs short, alone."""


class Loss(NamedTuple):
    removal: Removal
    damage: mpq | None
    cut: bool
    """Whether it lowers the rank."""
    replacement: Position | None = None
    """This is known for single losses only."""
    stranded: int | None = None
    """The number of nodes that a cut of a network parts from the rest."""


@dataclass(frozen=True)
class RankAnswer:
    problem: Problem
    status: Status
    point: Point
    baseline: mpq
    losses: Sequence[Loss]
    """Worst first. Bridges that the rules forbid come last."""
    bound: mpq | None
    """No removal that is left out, and in which every element adds damage, does more."""
    more_ties: bool
    """Whether more may tie with the last than were listed."""
    every_single: bool
    """Whether this is the table of all single losses, harmless ones included."""
    top: int | None
    """As it was asked for."""

    @property
    def places(self) -> list[int]:
        """Per loss, counting from 1. Ties share one."""
        first: dict[mpq | None, int] = {}
        return [first.setdefault(loss.damage, place) for place, loss in enumerate(self.losses, 1)]


class Step(NamedTuple):
    budget: mpq
    witness: Witness
    bound: mpq | None


@dataclass(frozen=True)
class CurveAnswer:
    problem: Problem
    status: Status
    steps: Sequence[Step]
    """By rising budget."""
    thinned: bool
    """Whether the budgets were too many, so that those at which nothing changes are left out."""


@dataclass(frozen=True)
class ProtectAnswer:
    problem: Problem
    status: Status
    """`cut`: every plan leaves one."""
    plan: Removal
    cost: mpq | None
    """Of the plan; None if protection has no prices."""
    before: Peak
    after: Peak
    lower_bound: mpq | None
    """Every plan leaves at least this damage somewhere."""


Answer: TypeAlias = EvaluateAnswer | RankAnswer | WorstAnswer | CurveAnswer | ProtectAnswer
