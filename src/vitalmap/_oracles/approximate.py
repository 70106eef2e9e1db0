"""Oracles with a factor: the 1/4-approximation for graphs, and the caller's own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import mpq

from .._errors import OracleError
from .._model.exact import ZERO, to_fraction
from .._model.matroids import Graphic
from .._model.solution import Measure, Removal
from .._stop import Stop
from .lineup import Answer, Goal, Lineup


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

    def best(self, lineup: Lineup, goal: Goal, hint: Removal, stop: Stop) -> Answer:
        places, bound = quarter_answer(lineup, ZERO, stop)
        return Answer(lineup.name(places), lineup.damage(places), bound - lineup.baseline)


def quarter_answer(lineup: Lineup, zero: mpq, stop: Stop) -> tuple[list[int], mpq]:
    """The places to remove and an upper bound on the value, with weights counted from `zero`."""
    from .quarter import approximate  # Loads numba.

    assert isinstance(lineup.matroid, Graphic)
    weights = [lineup.weight(place) - zero for place in range(lineup.matroid.size)]
    return approximate(lineup.matroid, weights, lineup.costs.tolist(), lineup.game.budget, stop)


@dataclass(frozen=True)
class OwnOracle:
    """Checks each answer of the caller's function. Its factor is taken on trust. Needs an untrimmed game."""

    function: OracleFunction
    beta: mpq
    measure: Measure
    positions: Mapping[str, int]
    """Of the problem's elements, by id and in their order."""
    costs: Mapping[str, Fraction]
    budget: Fraction

    def best(self, lineup: Lineup, goal: Goal, hint: Removal, stop: Stop) -> Answer:
        stop.check()
        ids, weights, penalty = list(self.positions), {}, None
        for place, element in enumerate(lineup.elements.tolist()):
            if element < len(ids):
                weights[ids[element]] = to_fraction(lineup.weight(place))
            else:
                penalty = to_fraction(lineup.weight(place))
        chosen = self._ask(Query(weights, dict(self.costs), self.budget, penalty, lineup.game.keep_rank))
        removal = tuple(sorted(self.positions[name] for name in chosen))
        places = lineup.find(removal)
        if len(lineup.avoiding(places)) < len(lineup.base) or not lineup.game.allows(removal):
            raise OracleError(f"the oracle's removal {sorted(chosen)} lowers the rank")
        damage, offset = lineup.damage(places), lineup.baseline if self.measure == "total" else ZERO
        return Answer(removal, damage, Goal(self.beta, offset).bar(damage))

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
