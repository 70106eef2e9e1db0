"""Elements that only fill up a strategy's budget.

The weight after a removal is supermodular. So elements that add nothing one by one add nothing
together, and a strategy does the same damage without all of its padding.
"""

from collections.abc import Sequence

import numpy as np

from ...._model.exact import ZERO, Affine, Point, evaluate, subtract
from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Indices, indices
from ...._model.polytope import Polytope
from ...._model.solution import Removal


def padding(problem: BasisProblem, removal: Removal, cells: Sequence[Polytope]) -> set[int]:
    """The elements of `removal` that add no damage at any point of `cells`."""
    survivors = _Survivors(problem, removal)
    return {
        element
        for element in removal
        if survivors.stands_in(element, cells[0])
        and (survivors.undercuts(element, cells) or all(survivors.stands_in(element, c) for c in cells[1:]))
    }


class _Survivors:
    """What a removal leaves to the follower."""

    def __init__(self, problem: BasisProblem, removal: Removal) -> None:
        self._matroid = problem.follower.matroid
        self._weights = problem.follower.weight_table(problem.space)
        self._penalty = problem.penalty
        self._elements = np.setdiff1d(np.arange(len(problem.ids)), indices(removal))
        self._bases: dict[Point, Indices] = {}

    def undercuts(self, element: int, cells: Sequence[Polytope]) -> bool:
        """A quick proof for all cells at once: elements that are never dearer than `element` span it."""
        weights, cheap = self._weights.rows, np.append(self._elements, element)
        twins = np.array([weight == weights[element] for weight in weights])
        for cell in cells:
            values, error = self._weights.floats(cheap, cell.vertices)
            cheap = cheap[twins[cheap] | (values < values[:, -1:] - 2 * error).all(axis=0)]
        return element not in self._matroid.basis(cheap)

    def stands_in(self, element: int, cell: Polytope) -> bool:
        """Whether, all over the cell, the penalty or other elements replace `element` at no cost."""
        weight, penalty = self._weights.rows[element], self._penalty
        if penalty is None:
            return self._spans(element, cell)
        _, cheaper = cell.split(subtract(weight, (penalty, *[ZERO] * len(weight[1:]))))
        return cheaper is None or self._spans(element, cheaper)

    def _spans(self, element: int, cell: Polytope) -> bool:
        """One circuit with nothing dearer than `element` at any vertex proves it for the whole cell."""
        centre, table = cell.centre(), self._weights
        if centre not in self._bases:
            self._bases[centre] = self._matroid.basis(table.order(self._elements, centre))
        for point in centre, *cell.vertices:
            extra = self._extra_cost(element, table.order(self._bases[centre], point))
            if extra is None or evaluate(extra, centre) > 0:
                return False
            if evaluate(extra, point) > 0:
                return all(self._spans(element, part) for part in cell.split(extra) if part)
        return True

    def _extra_cost(self, element: int, basis: Indices) -> Affine | None:
        """How much dearer the last element of its circuit in `basis` is; None if there is no circuit."""
        order = np.insert(basis, 0, element)
        displaced = np.setdiff1d(order, self._matroid.basis(order))
        weights = self._weights.rows
        return subtract(weights[displaced[0]], weights[element]) if len(displaced) else None
