"""What the engine asks of a follower, and the searches at one point that follow from it."""

from __future__ import annotations

import contextlib
import itertools
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ZERO, Point
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import EXACT, Goal, check_bound
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.risks.search import RiskSearch
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..outcomes import Best, FoundWitness, size
from ..prepared import PreparedProblem, Valuer
from .cells import FollowerOnCell

_EXACT_STEPS = 3_000
"""A search that may hope for the exact answer uses no tolerance for so many steps. More steps make more
answers exact, and waste more time on the hard ones.
"""
_GRACE_SECONDS = 0.1
"""A search gets so long to find a good loss, and as long again to make it minimal, even if the time is up."""
_FEW_RISKS = 6
"""Trying all subsets of so many risks is quicker than a search among them."""


class PointEngine(PreparedProblem):
    # What a follower supplies, beside `respond`.

    @abstractmethod
    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        """The value of a removal is its damage at the point. Cuts of infinite damage are not legal."""

    @abstractmethod
    def on_cell(self, cell: Polytope, elements: Indices | None, rules: Rules, stop: Stop) -> FollowerOnCell:
        """`elements` are those that it has named for a cell that holds this one, or None."""

    # What it may supply.

    def cut_relaxation(self, rules: Rules, stop: Stop) -> Relaxation:
        """The value of a removal is positive if it is a cut. A follower that `has_cuts` must supply this."""
        raise NotImplementedError

    def obvious_cut(self, rules: Rules) -> Removal | None:
        """An affordable cut that takes no search, if there is one."""
        return None

    def active(self, removal: Removal, point: Point) -> Mask | None:
        """The risks without one of which no extension of the removal does more damage, if that is known."""
        return None

    def check_settings(self, settings: Settings, accuracy: Accuracy) -> None:
        """Raises `InputError` if no map can be made with these."""
        if settings.oracle != "exact":
            raise InputError("only --oracle exact applies to this model")

    # What follows.

    @property
    def takes_free(self) -> bool:
        """Whether a worst removal may as well take every risk that costs nothing."""
        return self.is_monotone and not self.problem.keep_rank

    def search_at(self, point: Point, rules: Rules, stop: Stop) -> RiskSearch:
        return RiskSearch(self.relaxation(point, rules, stop), *rules.in_integers(), stop)

    def cuts(self, rules: Rules, stop: Stop, takes_free: bool = False) -> Iterator[Removal]:
        """Some affordable cuts of infinite damage. Without `takes_free`, all minimal ones are among them."""
        if not self.problem.has_infinite_cuts:
            return iter(())
        search = RiskSearch(self.cut_relaxation(rules, stop), *rules.in_integers(), stop)
        search.threshold = search.enough = search.scale.above(ZERO)
        return (found[0] for found in search.removals(takes_free=takes_free) if found)

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        """Budgets double until one buys a cut, since a small budget is quick to search."""
        if not self.problem.has_infinite_cuts:
            return None
        cut = self.obvious_cut(rules)
        budget = min([rules.budget, *filter(None, rules.prices)])
        while (limit := rules.budget if cut is None else rules.cost(cut) - rules.step) >= 0:
            budget = min(budget, limit)
            cheaper = next(self.cuts(replace(rules, budget=budget), stop, self.takes_free), None)
            if cheaper is not None:
                cut = cheaper
            elif budget == limit:
                break
            else:
                budget *= 2
        if cut is None:
            return None
        return self.minimal(FoundWitness(self.problem.space.polytope.centre(), cut, None), None, stop).removal

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        if (cut := self.cheapest_cut(rules, stop)) is not None:
            return Best(cut, None, None)
        return self.best_without_cuts(point, rules, stop, goal, hint)

    def best_without_cuts(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        """`best` under rules that allow no infinite damage."""
        search = self.search_at(point, rules, stop.not_before(_GRACE_SECONDS))
        starts = [(), hint] if hint and rules.permit(hint) and self.is_allowed(hint) else [()]
        best = max((self.witness(point, start) for start in (*starts, search.greedy())), key=_harm)
        scale, tolerant = search.scale, not goal.tries_exact

        def threshold() -> mpq:
            """No removal that the search has passed over does more damage."""
            if goal.enough is not None:
                return max(goal.enough, best.damage)
            return max(goal.threshold(best.damage), best.damage) if tolerant else best.damage

        with contextlib.suppress(Stopped):
            steps = search.removals(
                skips_idle=True, takes_free=self.takes_free, active=lambda found: self.active(found, point)
            )
            while size(best.damage) < size(goal.enough):
                search.threshold = (scale.above if goal.enough is None else scale.reaching)(threshold())
                for found in steps:
                    if found or (not tolerant and search.steps > _EXACT_STEPS):
                        break
                else:
                    break
                tolerant |= search.steps > _EXACT_STEPS
                if found:
                    witness = self.witness(point, found[0])
                    check_bound(witness.damage, scale.bound(found[1]))
                    best = max(best, witness, key=_harm)
        bound = max(threshold(), scale.bound(search.bound))
        best = self.minimal(best, None, stop.extended(_GRACE_SECONDS))
        check_bound(best.damage, bound)
        return Best(best.removal, best.damage, bound)

    def quick_loss(self, point: Point, rules: Rules) -> Removal:
        cut = self.obvious_cut(rules) if self.problem.has_infinite_cuts else None
        return cut or self.best_without_cuts(point, rules, Stop(0)).removal

    def minimal(
        self, witness: FoundWitness, enough: mpq | None, stop: Stop, valuer: Valuer | None = None
    ) -> FoundWitness:
        """Unless the damage is monotone, it may be as great without two risks, though not without either."""
        if self.is_monotone:
            return super().minimal(witness, enough, stop, valuer)
        with contextlib.suppress(Stopped):
            while True:
                least = witness.damage if enough is None else enough
                for subset in self._subsets(witness, least, stop):
                    stop.check()
                    trial = (valuer or self.witness)(witness.point, subset)
                    if size(trial.damage) >= size(least) and self.is_allowed(subset):
                        witness = trial
                        break
                else:
                    break
        return witness

    def _subsets(self, witness: FoundWitness, least: mpq | None, stop: Stop) -> Iterator[Removal]:
        """Proper subsets of a removal. If any is legal and does the `least` damage, one of these does."""
        point, removal, _ = witness
        for length in reversed(range(len(removal))):
            if len(removal) <= _FEW_RISKS or length in (0, len(removal) - 1):
                yield from itertools.combinations(removal, length)
        if len(removal) > _FEW_RISKS:
            protected = np.ones(len(self.problem.risks), np.bool_)
            protected[list(removal)] = False
            rules = replace(self.rules, budget=self.rules.cost(removal), protected=protected)
            yield from (cut for cut in self.cuts(rules, stop) if cut != removal)
            if least is not None:
                search = self.search_at(point, rules, stop)
                search.threshold = search.scale.reaching(least)
                yield from (found[0] for found in search.removals() if found and found[0] != removal)


def _harm(witness: FoundWitness) -> mpq | float:
    return size(witness.damage)
