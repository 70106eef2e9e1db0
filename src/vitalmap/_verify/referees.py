"""The follower and the adversary at one point, in the plainest exact way."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbering import Position
from .._model.problem import Problem
from .._model.solution import Removal
from .._stop import Stop
from .flow import maximum_flow


class Ruling(NamedTuple):
    value: mpq | float
    used: Collection[int]
    """The elements that the follower's answer needs. The loss of any others changes nothing."""
    is_cut: bool = False


class Referee(ABC):
    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.point = problem, point
        self.value = functools.cache(lambda removal: self.ruling(removal).value)

    @abstractmethod
    def ruling(self, removal: Removal) -> Ruling: ...

    def is_legal(self, removal: Removal) -> bool:
        problem, risks = self.problem, self.problem.risks
        if risks.cost(removal) > problem.budget or any(risks.protected[risk] for risk in removal):
            return False
        return not (problem.keep_rank and self.ruling(removal).is_cut)

    def removals(self, budget: mpq, stop: Stop) -> Iterator[tuple[Removal, mpq | float]]:
        """Legal removals with their values, among them a best one and a cheapest cut.

        A larger removal changes nothing unless it takes an element that is in use, so this branches on the
        first such risk that it holds. A lost node matters without that, and can even mend a cut.
        """
        risks, keep_rank = self.problem.risks, self.problem.keep_rank
        pending: list[tuple[Removal, frozenset[int], mpq]] = [((), frozenset(), budget)]
        while pending:
            stop.check()
            removed, barred, left = pending.pop()
            value, used, is_cut = self.ruling(removed)
            if not (keep_rank and is_cut):
                yield removed, value
            elif not risks.are_nodes:
                continue
            if risks.members is not None:
                needed = set(used)
                used = [
                    r for r, own in enumerate(risks.members) if risks.are_nodes or not needed.isdisjoint(own)
                ]
            for risk in map(Position, used):
                if risks.costs[risk] <= left and risk not in barred and not risks.protected[risk]:
                    barred |= {risk}
                    pending.append(((*removed, risk), barred, left - risks.costs[risk]))


class _BasisReferee(Referee):
    def __init__(self, problem: Problem, point: Point) -> None:
        super().__init__(problem, point)
        self._weights = [evaluate(weight, point) for weight in problem.weights]
        self._order = sorted(range(len(self._weights)), key=self._weights.__getitem__)

    def ruling(self, removal: Removal) -> Ruling:
        problem, penalty, basis = self.problem, self.problem.penalty, list[int]()
        add, lost = problem.matroid.builder(), set(problem.risks.lost(removal))
        rank = problem.matroid.rank - problem.waived(removal)
        for element in self._order:
            if len(basis) == rank:
                break
            if element not in lost and add(element):
                basis.append(element)
        missing, weights = rank - len(basis), [self._weights[element] for element in basis]
        if penalty is None:
            return Ruling(math.inf if missing else sum(weights, ZERO), basis, missing > 0)
        return Ruling(
            sum((min(weight, penalty) for weight in weights), missing * penalty), basis, missing > 0
        )


class _DemandReferee(Referee):
    def __init__(self, problem: Problem, point: Point) -> None:
        super().__init__(problem, point)
        assert problem.demand
        assert problem.network
        self._demand, self._ends = problem.fixed(point).demand, problem.network.ends.tolist()

    def ruling(self, removal: Removal) -> Ruling:
        """The flow runs from a node that feeds all supplies to one that draws all demands."""
        assert self._demand
        risks, demands = self.problem.risks, [amount for (amount,) in self._demand.demands]
        lost, gone, (source, sink) = (
            set(risks.lost(removal)),
            risks.lost_nodes(removal),
            (len(demands), len(demands) + 1),
        )
        kept = [link for link in range(len(self._ends)) if link not in lost]
        links = [(*self._ends[link], self._demand.capacities[link]) for link in kept]
        links += [(source, n, self._demand.supplies[n]) for n in self._demand.suppliers if n not in gone]
        links += [(node, sink, (amount,)) for node, amount in enumerate(demands) if amount]
        served, used = maximum_flow(
            sink + 1, [(u, v, limit and limit[0]) for u, v, limit in links], source, sink
        )
        return Ruling(sum(demands, ZERO) - served, [kept[link] for link in used if link < len(kept)])


def referee_of(problem: Problem, point: Point) -> Referee:
    return (_BasisReferee if problem.demand is None else _DemandReferee)(problem, point)


def search_size(problem: Problem) -> int:
    """About how many removals `Referee.removals` visits, at most."""
    most, left, risks = 0, problem.budget, problem.risks
    for cost in sorted(
        cost for cost, protected in zip(risks.costs, risks.protected, strict=True) if not protected
    ):
        if (left := left - cost) < 0:
            break
        most += 1
    branches = problem.matroid.rank if risks.are_elements else len(risks)
    return math.comb(branches + most, most)
