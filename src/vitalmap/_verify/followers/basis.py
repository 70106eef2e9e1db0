"""The cheapest basis, by the greedy algorithm."""

import math

from ..._model.exact import ZERO, Point, evaluate
from ..._model.followers.basis import BasisProblem
from ..._model.numbering import Removal
from ..referee import Referee, Ruling


class BasisReferee(Referee):
    def __init__(self, problem: BasisProblem, point: Point) -> None:
        super().__init__(problem, point)
        self._follower = problem.follower
        self._weights = [evaluate(weight, point) for weight in problem.follower.weights]
        self._order = sorted(range(len(self._weights)), key=self._weights.__getitem__)

    @property
    def most_used(self) -> int:
        return self._follower.matroid.rank

    def ruling(self, removal: Removal) -> Ruling:
        matroid, risks, penalty = self._follower.matroid, self.problem.risks, self.problem.penalty
        add, lost = matroid.builder(), set(risks.lost(removal))
        rank = matroid.rank - self._follower.waived(risks, removal)
        basis: list[int] = []
        for element in self._order:
            if len(basis) == rank:
                break
            if element not in lost and add(element):
                basis.append(element)
        missing = rank - len(basis)
        weights = [self._weights[element] for element in basis]
        if penalty is None:
            value = math.inf if missing else sum(weights, ZERO)
        else:
            value = sum((min(weight, penalty) for weight in weights), missing * penalty)
        return Ruling(value, basis, missing > 0)
