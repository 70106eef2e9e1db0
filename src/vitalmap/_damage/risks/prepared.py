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
from ..._model.matroids import Indices, Mask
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
"""A search gets so long to find a good loss, and as long again to make it minimal, even if the time is up."""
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

    def market(self, rules: Rules) -> Market:
        problem = self.problem
        sold = problem.risks.are_nodes, problem.sources, *rules.in_integers()
        return Market(self.matroid, self.takers, *sold, self.kind.coloops)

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

    def cuts(self, rules: Rules, stop: Stop, takes_free: bool = False) -> Iterator[Removal]:
        """Some affordable cuts, if there are any. Without `takes_free`, all minimal ones are among them."""
        search = self.searches(rules, np.arange(self.matroid.size), stop).for_cuts()
        search.threshold = search.enough = search.scale.above(ZERO)
        return (found[0] for found in search.removals(takes_free=takes_free) if found)

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        """Budgets double until one buys a cut, since a small budget is quick to search."""
        if not self.has_infinite_cuts:
            return None
        cut, budget = self._surrounding(rules), min([rules.budget, *filter(None, rules.prices)])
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
        return self.minimal(Witness(self.problem.space.polytope.centre(), cut, None), None, stop).removal

    def _surrounding(self, rules: Rules) -> Removal | None:
        """The neighbours of a node, if those that cost least are an affordable cut. The search is slow to
        come upon these in a mesh.
        """
        network = self.problem.network
        if network is None or not self.problem.risks.are_nodes:
            return None
        count, (u, v) = len(network.nodes), network.ends.T
        nodes, neighbours = np.divmod(
            np.unique(np.append(u * count + v, v * count + u)[np.tile(u != v, 2)]), count
        )
        prices = np.bincount(nodes, rules.in_integers()[0][neighbours].astype(np.float64), count)
        if not len(nodes):
            return None
        cut = tuple(neighbours[nodes == nodes[prices[nodes].argmin()]].tolist())
        return cut if rules.permit(cut) and self.rank_lost(cut) else None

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
            steps = search.removals(skips_idle=True, takes_free=self.takes_free, active=self.active_at(point))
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
        cut = self._surrounding(rules) if self.has_infinite_cuts else None
        return cut or self.best_without_cuts(point, rules, Stop(0)).removal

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
            bounds.append(
                self.damage(list(map(Position, np.flatnonzero(~self.rules.protected).tolist())), point)
            )
        return min(bounds, key=size, default=None)


def _harm(witness: Witness) -> mpq | float:
    return size(witness.damage)
