"""The follower and the adversary at one point, in the plainest exact way."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from .._model.exact import Point
from .._model.numbering import Position
from .._model.problem import Problem
from .._model.risks import NodeRisks, SharedRisks
from .._model.solution import Removal
from .._stop import Stop


class Ruling(NamedTuple):
    value: mpq | float
    used: Collection[int]
    """The elements that the follower's answer needs. The loss of any others changes nothing."""
    is_cut: bool = False


class _SearchNode(NamedTuple):
    """A removal, the risks that may not be added to it, and what is left of the budget."""

    removed: Removal
    barred: frozenset[int]
    left: mpq


class Referee(ABC):
    cuts, cuts_not = "lowers the rank", "keeps the rank"
    """What a cut does, and what another removal does."""

    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.point = problem, point
        self.value = functools.cache(lambda removal: self.ruling(removal).value)

    @abstractmethod
    def ruling(self, removal: Removal) -> Ruling: ...

    @property
    def most_used(self) -> int:
        """About how many elements a ruling uses, at most."""
        return len(self.problem.ids)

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
        pending: list[Iterator[_SearchNode]] = [iter([_SearchNode((), frozenset(), budget)])]
        while pending:
            if (node := next(pending[-1], None)) is None:
                pending.pop()
                continue
            stop.check()
            removed = node.removed
            value, used, is_cut = self.ruling(removed)
            if not (keep_rank and is_cut):
                yield removed, value
            elif not isinstance(risks, NodeRisks):
                continue
            pending.append(self._children(node, used))

    def search_size(self) -> int:
        """About how many removals `removals` visits, at most."""
        risks = self.problem.risks
        costs = sorted(cost for cost, safe in zip(risks.costs, risks.protected, strict=True) if not safe)
        most = sum(total <= self.problem.budget for total in itertools.accumulate(costs))
        branches = len(risks) if isinstance(risks, SharedRisks) else self.most_used
        return math.comb(branches + most, most)

    def _children(self, parent: _SearchNode, used: Collection[int]) -> Iterator[_SearchNode]:
        """They are made one at a time, since together their sets of barred risks take quadratic room."""
        risks, (removed, barred, left) = self.problem.risks, parent
        branches = [
            Position(risk)
            for risk in self._branches(used)
            if risks.costs[risk] <= left and risk not in barred and not risks.protected[risk]
        ]
        while branches:
            risk = branches[-1]
            yield _SearchNode((*removed, risk), barred.union(branches), left - risks.costs[risk])
            branches.pop()

    def _branches(self, used: Collection[int]) -> Iterable[int]:
        """The risks whose loss may change the value, if these elements are in use."""
        risks = self.problem.risks
        if isinstance(risks, NodeRisks):
            return range(len(risks))
        if not isinstance(risks, SharedRisks):
            return used
        needed = set(used)
        return [risk for risk, own in enumerate(risks.members) if not needed.isdisjoint(own)]
