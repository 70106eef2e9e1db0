"""The searches among shared risks or nodes."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ZERO, Point, evaluate
from ..._model.matroids import Indices, Mask, Partition
from ..._model.numbering import Position, Removal
from ..._oracles.oracle import EXACT, Goal, check_bound
from ..._oracles.risks.relaxation import Market, Takers
from ..._oracles.risks.search import Search
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..basis.prepared import CheapestBasis
from ..inquiry import Inquiry
from ..mapper import Mapper
from ..outcomes import Best, Loss, Peak, Witness, size
from ..prepared import Measure
from .searches import Searches

if TYPE_CHECKING:
    from ..leaders import Leaders

_EXACT_STEPS = 3_000
"""A search that may hope for the exact answer uses no tolerance for so many steps."""
_GRACE_SECONDS = 0.1
"""A search gets so long to find some loss, and as long again to make it minimal, even if the time is up."""
_FEW_NODES = 6
"""Trying all subsets of so many nodes is quicker than a search among them."""


class SharedRisks(CheapestBasis):
    @cached_property
    def takers(self) -> Takers:
        return Takers.of(self.problem.risks, len(self.problem.ids))

    @property
    def has_infinite_cuts(self) -> bool:
        return self.problem.penalty is None and not self.problem.keep_rank

    @property
    def takes_free(self) -> bool:
        """Whether one more risk never lessens the damage, and never makes a removal illegal."""
        return not (self.problem.risks.are_nodes or self.problem.keep_rank)

    def compiling(self, note: Callable[[str], None]) -> contextlib.AbstractContextManager[None]:
        if not isinstance(self.problem.matroid, Partition):
            return super().compiling(note)
        from ..._jit import announcing

        return announcing(note)

    def market(self, rules: Rules) -> Market:
        problem = self.problem
        return Market(
            self.matroid, self.takers, problem.risks.are_nodes, problem.sources, *rules.in_integers()
        )

    def searches(self, rules: Rules, order: Indices, stop: Stop) -> Searches:
        allows_cuts = self.problem.penalty is not None and not self.problem.keep_rank
        return Searches(self.market(rules), order, allows_cuts, stop)

    def taking(self, elements: Indices) -> Mask:
        """The risks that take any of these elements of the ground."""
        is_taking = np.zeros(len(self.problem.risks), np.bool_)
        is_taking[self.takers.select(elements[elements < self.matroid.size]).risks] = True
        return is_taking

    def active_at(self, point: Point) -> Callable[[Removal], Mask] | None:
        """For a removal, the risks without one of which no extension does more damage. Any lost node may."""
        if self.problem.risks.are_nodes:
            return None
        return lambda removal: self.taking(self.basis_after(removal, point))

    def search_at(self, point: Point, rules: Rules, stop: Stop) -> Search:
        """It passes over cuts whose damage is infinite."""
        return self.searches(rules, self.greedy(point)[0], stop).at_point(self.ground.weights, point)

    def cuts(self, rules: Rules, stop: Stop) -> Iterator[Removal]:
        """Affordable cuts, among them all that are minimal."""
        search = self.searches(rules, np.arange(self.matroid.size), stop).for_cuts()
        search.threshold = search.enough = search.scale.above(ZERO)
        return (found[0] for found in search.removals() if found)

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        """Budgets double until one buys a cut, since a small budget is quick to search."""
        if not self.has_infinite_cuts:
            return None
        budget, step = min([rules.budget, *filter(None, rules.prices)]), rules.step
        while (cut := next(self.cuts(replace(rules, budget=budget), stop), None)) is None:
            if budget == rules.budget:
                return None
            budget = min(2 * budget, rules.budget)
        while (budget := rules.cost(cut) - step) >= 0:
            if (cheaper := next(self.cuts(replace(rules, budget=budget), stop), None)) is None:
                break
            cut = cheaper
        return self.minimal(Witness(self.problem.space.polytope.centre(), cut, None), None, stop).removal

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
        best = Witness(point, (), ZERO)
        if hint and rules.permit(hint) and self.is_allowed(hint):
            best = max(best, self.witness(point, hint), key=lambda witness: size(witness.damage))
        search = self.search_at(point, rules, stop.not_before(_GRACE_SECONDS))
        scale, tolerant = search.scale, not goal.tries_exact

        def threshold() -> mpq:
            """No removal that the search has passed over does more damage."""
            if goal.enough is not None:
                return max(goal.enough, best.damage)
            return max(goal.threshold(best.damage), best.damage) if tolerant else best.damage

        with contextlib.suppress(Stopped):
            steps = search.removals(skips_idle=True, takes_free=self.takes_free, active=self.active_at(point))
            while best.damage < size(goal.enough):
                search.threshold = (scale.above if goal.enough is None else scale.reaching)(threshold())
                for found in steps:
                    if found or (not tolerant and search.steps > _EXACT_STEPS):
                        break
                else:
                    break
                tolerant |= search.steps > _EXACT_STEPS
                if found and (witness := self.witness(point, found[0])).damage > best.damage:
                    check_bound(witness.damage, scale.bound(found[1]))
                    best = witness
        bound = max(threshold(), scale.bound(search.bound))
        best = self.minimal(best, None, stop.extended(_GRACE_SECONDS))
        check_bound(best.damage, bound)
        return Best(best.removal, best.damage, bound)

    def quick_loss(self, point: Point, rules: Rules) -> Removal:
        return self.best_without_cuts(point, rules, Stop(_GRACE_SECONDS)).removal

    def minimal(
        self, witness: Witness, enough: mpq | None, stop: Stop, measure: Measure | None = None
    ) -> Witness:
        """Without two lost nodes a removal may be as harmful, though it is not without either one."""
        if not self.problem.risks.are_nodes:
            return super().minimal(witness, enough, stop, measure)
        with contextlib.suppress(Stopped):
            while True:
                least = witness.damage if enough is None else enough
                for subset in self._subsets(witness, least, stop):
                    stop.check()
                    trial = (measure or self.witness)(witness.point, subset)
                    if size(trial.damage) >= size(least) and self.is_allowed(subset):
                        witness = trial
                        break
                else:
                    break
        return witness

    def _subsets(self, witness: Witness, least: mpq | None, stop: Stop) -> Iterator[Removal]:
        """Proper subsets of a removal. If any is legal and does the `least` damage, one of these does."""
        point, removal, _ = witness
        for length in reversed(range(len(removal))):
            if len(removal) <= _FEW_NODES or length in (0, len(removal) - 1):
                yield from itertools.combinations(removal, length)
        if len(removal) > _FEW_NODES:
            protected = np.ones(len(self.problem.risks), np.bool_)
            protected[list(removal)] = False
            rules = replace(self.rules, budget=self.rules.cost(removal), protected=protected)
            if self.has_infinite_cuts:
                yield from (cut for cut in self.cuts(rules, stop) if cut != removal)
            if least is not None:
                search = self.search_at(point, rules, stop)
                search.threshold = search.scale.reaching(least)
                yield from (found[0] for found in search.removals() if found and found[0] != removal)

    def peak(
        self, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness, enough: mpq | None
    ) -> Peak:
        from .peak import PeakSearch

        return PeakSearch(self, inquiry, rules, relative, start).result(enough)

    def leaders(self, inquiry: Inquiry, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from .leaders import Ranking

        return Ranking(self, inquiry, point, rules, top).result()

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import RiskMapper

        return RiskMapper(self, settings, accuracy)

    def single_losses(self, inquiry: Inquiry, point: Point) -> tuple[list[Loss], bool]:
        from .singles import single_losses

        return single_losses(self, inquiry, point)

    def greatest_damage(self, point: Point) -> mpq | None:
        """No basis is dearer than the dearest, or than the penalty for all of it.

        Unless nodes are lost, losing all that is not protected gives a bound too.
        """
        problem, values = self.problem, []
        if problem.keep_rank:
            order = problem.weight_table.order(np.arange(self.matroid.size), point)
            weights = [evaluate(problem.weights[e], point) for e in self.matroid.basis(order[::-1].copy())]
            values.append(sum((w for w in weights if w > 0 or not problem.risks.are_nodes), ZERO))
        if problem.penalty is not None:
            values.append(self.matroid.rank * max(problem.penalty, ZERO))
        bounds = [value - self.baseline(point) for value in values]
        if not problem.risks.are_nodes:
            bounds.append(self.damage(np.flatnonzero(~self.rules.protected).tolist(), point))
        return min(bounds, key=size, default=None)
