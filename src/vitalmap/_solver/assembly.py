"""From the cells of a run to a solution."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from .._methods import merging
from .._methods.cell import Cell, Path
from .._methods.envelope import envelope
from .._methods.prepared import PreparedProblem
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO, Affine, Point
from .._model.matroids import Indices, indices
from .._model.numbering import ElementSet
from .._model.polytope import Polytope
from .._model.solution import OracleName, Removal, Solution, Tile, ValuePiece
from .._oracles.interdiction import Interdiction
from .._stop import Stop


class Assembler:
    def __init__(
        self, prepared: PreparedProblem, interdiction: Interdiction, accuracy: Accuracy, oracle: OracleName
    ) -> None:
        self._matroid, self._oracle = prepared.matroid, oracle
        self._problem, self._interdiction, self._accuracy = prepared.problem, interdiction, accuracy
        self._padded: dict[ElementSet, Removal] = {}

    def solution(self, cells: Sequence[Cell], forks: Mapping[Path, Polytope]) -> Solution:
        """Strategies come in order of falling share. A stopped run skips the slower kind of merging."""
        complete = all(cell.done for cell in cells)
        cells = merging.unsplit(cells, forks, self._pad)
        volumes: dict[Removal, mpq] = defaultdict(lambda: ZERO)
        for cell in cells:
            volumes[self._pad(cell.strategy)] += cell.polytope.volume() if len(cells) > 1 else ONE
        self._problem.space.polytope.infer_volume([cell.polytope for cell in cells])
        strategies = sorted(volumes, key=lambda removal: (-volumes[removal], removal))
        number = {removal: i for i, removal in enumerate(strategies)}
        regions = [(cell.polytope, number[self._pad(cell.strategy)], cell.ratio) for cell in cells]
        tiles = [Tile(*region) for region in (merging.join(regions) if complete else regions)]
        if self._interdiction.polytope.dimension == 1:
            tiles.sort(key=lambda tile: min(tile.cell.vertices))
        return Solution(
            self._problem,
            "complete" if complete else "partial",
            self._accuracy.measure,
            self._accuracy.eps,
            min(tile.ratio for tile in tiles),
            strategies,
            tiles,
            bound=cells[0].bound,
            oracle=self._oracle,
        )

    def _pad(self, removal: ElementSet) -> Removal:
        """In the problem's positions and, with unit costs, filled up to the budget with heavy elements."""
        if removal not in self._padded:
            chosen = self._interdiction.export(removal)
            missing = self._interdiction.budget - len(chosen) if self._unit_costs else 0
            if missing > 0:
                spare = self._spare[~np.isin(self._spare, indices(chosen))]
                if self._problem.keep_rank:
                    # What a basis that prefers protected elements leaves out can all go at once.
                    protected = np.setdiff1d(np.arange(len(self._problem.ids)), self._spare)
                    spare = spare[~np.isin(spare, self._matroid.basis(np.concatenate([protected, spare])))]
                chosen = tuple(sorted([*chosen, *spare[::-1][:missing].tolist()]))
            self._padded[removal] = chosen
        return self._padded[removal]

    @cached_property
    def _unit_costs(self) -> bool:
        return list(self._problem.costs).count(ONE) == len(self._problem.costs)

    @cached_property
    def _spare(self) -> Indices:
        """The removable elements from light to heavy at the centre."""
        removable = np.flatnonzero(np.logical_not(self._problem.protected))
        removable = np.setdiff1d(removable, self._interdiction.spared, assume_unique=True)
        return self._problem.weight_table.order(removable, self._interdiction.polytope.centre())


def value_pieces(interdiction: Interdiction, solution: Solution, stop: Stop) -> list[ValuePiece]:
    """On each region the strategy's value is concave, so Algorithm 2 for minimisation finds its pieces."""
    found = []
    for tile in solution.tiles:
        removal = indices(interdiction.adopt(solution.strategies[tile.strategy]))
        left = interdiction.relevant(np.delete(interdiction.elements, removal), tile.cell.vertices)

        def cheapest(point: Point, left: Indices = left) -> tuple[None, Affine]:
            stop.check()
            return None, interdiction.ground.total(
                interdiction.matroid.basis(interdiction.weights.order(left, point))
            )

        for cell, _, value in envelope(tile.cell, cheapest, ZERO, maximize=False):
            found.append((cell, (tile.strategy, value), tile.ratio))
    pieces = [ValuePiece(cell, *label) for cell, label, _ in merging.join(found)]
    return sorted(pieces, key=lambda piece: min(piece.cell.vertices))
