"""The follower and the adversary at one point, in the plainest exact way."""

import functools
import math
from collections.abc import Collection, Iterator

from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbering import Position
from .._model.problem import Problem
from .._model.solution import Removal
from .._stop import Stop


class Referee:
    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.point = problem, point
        self.weights = [evaluate(weight, point) for weight in problem.weights]
        self.order = sorted(range(len(self.weights)), key=self.weights.__getitem__)
        self.value = functools.cache(self._value)

    def basis(self, removed: Collection[int]) -> list[int]:
        add, gone, rank, taken = (
            self.problem.matroid.builder(),
            set(removed),
            self.problem.matroid.rank,
            list[int](),
        )
        for element in self.order:
            if len(taken) == rank:
                break
            if element not in gone and add(element):
                taken.append(element)
        return taken

    def is_legal(self, removal: Removal) -> bool:
        problem = self.problem
        if problem.risks.cost(removal) > problem.budget or any(problem.risks.protected[e] for e in removal):
            return False
        return not problem.keep_rank or len(self.basis(removal)) == problem.matroid.rank

    def _value(self, removed: Removal) -> mpq | float:
        return self._weigh(self.basis(removed))

    def _weigh(self, basis: list[int]) -> mpq | float:
        penalty, missing = self.problem.penalty, self.problem.matroid.rank - len(basis)
        if penalty is None:
            return math.inf if missing else sum((self.weights[e] for e in basis), ZERO)
        return sum((min(self.weights[e], penalty) for e in basis), missing * penalty)

    def removals(self, budget: mpq, stop: Stop) -> Iterator[tuple[Removal, mpq | float]]:
        """Legal removals with their values, among them a best one and a cheapest cut.

        A larger removal changes nothing unless it meets the current basis, so branch on the first
        element of the basis that it holds.
        """
        problem = self.problem
        pending: list[tuple[Removal, frozenset[int], mpq]] = [((), frozenset(), budget)]
        while pending:
            stop.check()
            removed, kept, left = pending.pop()
            basis = self.basis(removed)
            if problem.keep_rank and len(basis) < problem.matroid.rank:
                continue
            yield removed, self._weigh(basis)
            for element in map(Position, basis):
                if (
                    problem.risks.costs[element] <= left
                    and element not in kept
                    and not problem.risks.protected[element]
                ):
                    pending.append(((*removed, element), kept, left - problem.risks.costs[element]))
                    kept |= {element}


def search_size(problem: Problem) -> int:
    """About how many removals `Referee.removals` visits, at most."""
    most, left = 0, problem.budget
    for cost in sorted(
        cost
        for cost, protected in zip(problem.risks.costs, problem.risks.protected, strict=True)
        if not protected
    ):
        if (left := left - cost) < 0:
            break
        most += 1
    return math.comb(problem.matroid.rank + most, most)
