"""Oracles with a factor: the 1/4-approximation for graphs, and the caller's own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import mpq

from .._errors import OracleError
from .._model.accuracy import Accuracy
from .._model.exact import ZERO, to_fraction
from .._model.matroids import Graphic
from .._model.numbering import Element, ElementSet, Place
from .._stop import Stop
from .oracle import Goal, OracleAnswer
from .ordering import GreedyOrder


@dataclass(frozen=True)
class Query:
    """The problem at one point, as handed to a caller's own oracle.

    The oracle must answer for these weights and this penalty. They need not be those of any point of
    the polytope: the adaptive method also asks about raised weights, to bound a whole cell.
    """

    __module__ = "vitalmap"

    weights: Mapping[str, Fraction]
    """By element id, from light to heavy."""
    costs: Mapping[str, Fraction]
    """By id, for the elements that may be removed."""
    budget: Fraction
    penalty: Fraction | None
    keep_rank: bool


OracleFunction: TypeAlias = Callable[[Query], Iterable[str]]


class QuarterOracle:
    beta = mpq(1, 4)

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        """The approximation bounds the weight of a basis of the ordering, which lacks the settled elements.

        Their weight is not negative, so adding it to both the value and the bound keeps the factor.
        """
        from .quarter import approximate  # Loads numba.

        assert isinstance(ordering.matroid, Graphic)
        weights = [ordering.weight(Place(place)) for place in range(ordering.matroid.size)]
        found, bound = approximate(
            ordering.matroid, weights, ordering.costs.tolist(), ordering.interdiction.budget, stop
        )
        places = list(map(Place, found))
        untouched = sum((weights[place] for place in ordering.base.tolist()), ZERO)
        return OracleAnswer(ordering.name(places), ordering.damage(places), bound - untouched)


@dataclass(frozen=True)
class OwnOracle:
    """This checks each answer of the caller's function, but trusts its factor. No element may be trimmed."""

    function: OracleFunction
    beta: mpq
    accuracy: Accuracy
    elements: Mapping[str, Element]
    """By id, in the problem's order."""
    costs: Mapping[str, Fraction]
    budget: Fraction

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        stop.check()
        ids = list(self.elements)
        weights = {}
        penalty = None
        for place, element in enumerate(ordering.elements.tolist()):
            if element < len(ids):
                weights[ids[element]] = to_fraction(ordering.weight(Place(place)))
            else:
                penalty = to_fraction(ordering.weight(Place(place)))
        keep_rank = ordering.interdiction.ground.keep_rank
        chosen = self._ask(Query(weights, dict(self.costs), self.budget, penalty, keep_rank))
        removal = tuple(sorted(self.elements[name] for name in chosen))
        places = ordering.find(removal)
        if len(ordering.avoiding(places)) < len(ordering.base) or not ordering.interdiction.allows(removal):
            raise OracleError(f"the oracle's removal {sorted(chosen)} lowers the rank")
        damage = ordering.damage(places)
        offset = self.accuracy.offset(lambda: ordering.baseline)
        return OracleAnswer(removal, damage, Goal(self.beta, offset).threshold(damage))

    def _ask(self, query: Query) -> Collection[str]:
        try:
            answer = self.function(query)
            names = None if isinstance(answer, str) or not isinstance(answer, Iterable) else list(answer)
        except Exception as error:
            raise OracleError(f"the oracle raised {error!r}") from error
        if names is None:
            raise OracleError(f"the oracle returned {answer!r}, not a collection of element ids")
        for name in names:
            if not isinstance(name, str) or name not in self.costs:
                raise OracleError(f"the oracle removed {name!r}, which is not the id of a removable element")
        if sum(self.costs[name] for name in set(names)) > self.budget:
            raise OracleError(f"the oracle's removal {sorted(names)} is over the budget")
        return set(names)
