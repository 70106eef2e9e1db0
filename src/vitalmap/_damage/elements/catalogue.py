"""A convex bound on all damages of a catalogue on a cell, by the dynamic program."""

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._methods.certificates.separable import marked
from ..._model.exact import Affine, evaluate
from ..._model.matroids import Partition
from ..._model.numbering import Place
from ..._oracles import partition
from ..._stop import Stop


class CatalogueBound:
    """In each group that a removal touches: its weight in the centre's greedy order less the baseline."""

    def __init__(self, bounds: CellBounds, stop: Stop) -> None:
        matroid = bounds.centre.matroid
        assert isinstance(matroid, Partition)
        self._bounds, self._stop, self._group_of = bounds, stop, matroid.groups
        self._groups, self._members = partition.groups(bounds.centre), matroid.members()

    def at(self, vertex: int) -> mpq:
        return self._knapsack(vertex).gain(self._bounds.interdiction.budget)

    def suspect(self, vertex: int) -> tuple[list[Place], Affine]:
        """The removal that reaches the bound, and a plane that cuts the cell unless its damage does too."""
        centre, chosen = self._bounds.centre, self._knapsack(vertex).places()
        places, touched = [p for p in chosen if p >= 0], [-1 - p for p in chosen if p < 0]
        bases = centre.avoiding(places), centre.avoiding(places, self._bounds.order(vertex))
        return places, centre.difference(*(b[np.isin(self._group_of[b], touched)] for b in bases))

    def _knapsack(self, vertex: int) -> partition.MultipleChoiceKnapsack:
        centre, interdiction, menus = self._bounds.centre, self._bounds.interdiction, []
        point, rows = self._bounds.cell.vertices[vertex], interdiction.weights.rows
        for group in self._groups:
            values = [evaluate(rows[e], point) for e in centre.elements[self._members[group.number]].tolist()]
            options = partition.options(centre, group, values[: len(group.places)], self._stop)
            correction = sum(values[: group.take]) - sum(sorted(values)[: group.take])
            menus.append(marked(options, group, correction, centre.cheapest))
        return partition.MultipleChoiceKnapsack(menus, interdiction.budget, self._stop)
