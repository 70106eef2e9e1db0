"""All that the solver, the questions and the reports may ask about a problem's damage."""

from __future__ import annotations

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from .._methods.settings import Settings
from .._model.accuracy import Accuracy
from .._model.effect import Effect, Response
from .._model.exact import ONE, Point
from .._model.matroids import Indices
from .._model.numbering import Position, Removal
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._oracles.oracle import EXACT, Goal
from .._oracles.risks.relaxation import Relaxation
from .._oracles.rules import Rules
from .._stop import Stop, Stopped
from .control import Control
from .estimates import Estimator
from .mapper import Mapper
from .objective import PeakObjective
from .outcomes import Best, Extreme, FoundLoss, FoundWitness, Leaders, Peak, size
from .spreading import Spread, in_turn

Valuer: TypeAlias = Callable[[Point, Collection[Position]], FoundWitness]
"""A quicker form of `PreparedProblem.witness`."""
Slopes: TypeAlias = Mapping[str, Mapping[int, mpq]]
"""By a field of the follower and a place in it, how fast a value rises as that entry gets worse."""


class PreparedProblem(ABC):
    """It serves any number of searches under changing rules, and does what they share once, on demand.

    Removals hold risks, and `rules` are the problem's own. A follower whose value is concave can take all
    the searches from `engine.prepared.Engine`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rules = Rules.of(problem)

    def __getstate__(self) -> dict[str, Any]:
        """What was made on demand does not go to a worker. It may be large, or not bear pickling."""
        made = {name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)}
        return {name: value for name, value in vars(self).items() if name not in made}

    @property
    def size(self) -> int:
        """The number of elements that a search has to look at."""
        return len(self.problem.ids)

    @property
    def is_monotone(self) -> bool:
        """Whether one more risk never lessens a damage, and never mends a cut."""
        return True

    # One given removal, which need not be legal.

    @abstractmethod
    def respond(self, removal: Collection[Position], point: Point) -> Response:
        """The follower's best response, exactly. It loads no compiled code that would not repay that."""

    def baseline(self, point: Point) -> mpq:
        return self.respond((), point).value

    def reference(self, point: Point) -> mpq:
        """What a relative damage is a share of."""
        return self.problem.follower.reference(point, self.baseline(point))

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        """None if the removal is a cut and no penalty makes up for that."""
        value = self.respond(removal, point).value
        return None if value is None else value - self.baseline(point)

    def effect(self, removal: Removal, point: Point) -> Effect:
        lost = self.problem.risks.lost(removal)
        return Effect(removal, lost, self.respond((), point), self.respond(removal, point))

    @abstractmethod
    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        """Maximise `sign` times a finite damage over a cell that is more than a point."""

    @abstractmethod
    def affine_cells(self, removal: Removal, stop: Stop) -> list[Polytope]:
        """Cells that tile the polytope, on each of which a finite damage is affine. Raises `Stopped`."""

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        """Bounds such that restoring any of the candidates saves no more than the sum of theirs.

        They are among the `missing` elements, without which the follower gives this response. Only its value
        and its nodes count, since it may number the elements differently. If it has no value, only a
        candidate whose bound is infinite can help to mend the cut.
        """
        return [math.inf] * len(candidates)

    def rank_lost(self, removal: Collection[Position]) -> int | mpq:
        """A removal is a *cut* if this is not 0."""
        return 0

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        """The nodes of each part of a network that is left without; or each group that runs short, alone."""
        return []

    def padding(self, removal: Removal, cells: Sequence[Polytope]) -> set[int]:
        """Those of a strategy's risks that only fill up its budget, and add no damage in its regions."""
        return set()

    def is_allowed(self, removal: Collection[Position]) -> bool:
        """Whether the removal keeps the rank, if it has to."""
        return not (self.problem.keep_rank and self.rank_lost(removal))

    def witness(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        return FoundWitness(point, tuple(sorted(removal)), self.damage(removal, point))

    def minimal(
        self, witness: FoundWitness, enough: mpq | None, stop: Stop, valuer: Valuer | None = None
    ) -> FoundWitness:
        """A subset of a legal removal that does its damage, or at least `enough`, and needs all its risks.

        Once the stop is due, the risks still to be tried stay. This one pass needs `is_monotone`.
        """
        least = size(witness.damage) if enough is None else enough
        for risk in witness.removal:
            if stop.due():
                break
            trial = (valuer or self.witness)(witness.point, [e for e in witness.removal if e != risk])
            if size(trial.damage) >= least:
                witness = trial
        return witness

    # Each risk alone.

    def single_losses(
        self, point: Point, stop: Stop, spread: Spread = in_turn
    ) -> tuple[list[FoundLoss], bool]:
        """Each risk that the budget pays for, and whether there was time for them all."""
        costs, budget = self.rules.in_integers()
        risks, known = np.flatnonzero(costs <= budget).tolist(), dict[int, FoundLoss]()
        with contextlib.suppress(Stopped):
            known.update((loss.removal[0], loss) for loss in self.quick_single_losses(point, stop))
            if rest := [risk for risk in risks if risk not in known]:
                count = self.singles_per_batch
                batches = ((point, rest[first : first + count]) for first in range(0, len(rest), count))
                for batch in spread(self, type(self).value_singly, batches, stop):
                    known.update((loss.removal[0], loss) for loss in batch)
        losses = [known[risk] for risk in risks if risk in known]
        return losses, len(losses) == len(risks)

    def quick_single_losses(self, point: Point, stop: Stop) -> Iterable[FoundLoss]:
        """Those single losses that one pass values together. It may raise `Stopped`."""
        return ()

    @property
    def singles_per_batch(self) -> int:
        """`value_singly` gets so many risks at once."""
        return 1

    def value_singly(self, point: Point, risks: Sequence[Position], stop: Stop) -> list[FoundLoss]:
        """The loss of each of these risks, which ascend. Workers may call it, and it may raise `Stopped`."""
        problem, losses = self.problem, []
        for risk in risks:
            damage = self.damage([risk], point)
            is_cut = damage is None or (problem.penalty is not None and self.rank_lost([risk]) > 0)
            stranded = sum(map(len, self.cut_off((risk,), point))) if is_cut and problem.network else None
            losses.append(FoundLoss((risk,), damage, is_cut, stranded=stranded))
        return losses

    # The worst of all removals.

    @abstractmethod
    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        """The most harmful removal at a point. A `hint` that the rules forbid is passed over.

        Once `stop` is due this gives the best so far with a true bound, or raises `Stopped`.
        """

    @abstractmethod
    def peak(
        self,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
        enough: mpq | None,
    ) -> Peak:
        """The search behind `Inquiry.peak`, which has ruled out cuts."""

    @abstractmethod
    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        """The `top` worst minimal removals and what ties with the last. `hint` is close to the worst."""

    @abstractmethod
    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        """Raises `InputError` if the settings do not suit the problem."""

    def greatest_damage(self, point: Point) -> mpq | None:
        """A quick upper bound on the damage of all legal removals, whatever the budget."""
        if not self.is_monotone:
            return None
        return self.damage(list(map(Position, np.flatnonzero(~self.rules.protected).tolist())), point)

    def estimator(self) -> Estimator | None:
        """A quicker way through a cover's points than solving the problem anew at each, if there is one."""
        return None

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        """A cheapest legal removal whose damage is infinite, if there is one."""
        return None

    def quick_loss(self, point: Point, rules: Rules) -> Removal:
        """Some legal removal that is harmful at a point, for when there was no time to rule out cuts."""
        return ()

    def lone_cuts(self, rules: Rules) -> list[Position]:
        """Some of the risks whose loss alone is legal and does infinite damage."""
        return []

    def interchangeable(self) -> tuple[Rules, list[list[int]]]:
        """Groups of risks that can stand in for each other, and rules that protect all but enough of each."""
        return self.rules, []

    # For the searches on boxes of any dimension.

    def located(self, point: Point) -> tuple[PreparedProblem, Point]:
        """The follower's own class that answers for a point, and that point among its parameters."""
        return self, point

    def slopes(self, removal: Collection[Position], point: Point) -> Slopes:
        """Those of the best response, where they are not 0.

        They may be rough, unless one is the follower's `steepest_slope` or its field is supermodular.
        """
        response = self.respond(removal, point)
        return {"weights": response.bought or dict.fromkeys(response.chosen, ONE)}

    def discounts(self, point: Point, lightest: Sequence[mpq]) -> Sequence[mpq]:
        """By element, at least what the baseline saves if its weight alone falls to the given one.

        A follower that `has_substitutes` must supply this and the next two.
        """
        raise NotImplementedError

    def joint_discount(self, point: Point, lightest: Mapping[Position, mpq]) -> mpq:
        """Exactly what the baseline saves if these elements fall to these weights together."""
        raise NotImplementedError

    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        """As for the engine."""
        raise NotImplementedError
