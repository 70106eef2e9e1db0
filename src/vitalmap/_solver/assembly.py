"""From the cells of a run to a solution."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from .._damage.mapper import Mapper
from .._methods import merging
from .._methods.cell import Cell, Path
from .._methods.envelope import envelope
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO, Affine, Point, sum_in_pairs
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.solution import OracleName, Removal, Solution, Tile, ValuePiece
from .._stop import Stop


@dataclass(frozen=True)
class Assembler:
    problem: Problem
    mapper: Mapper
    accuracy: Accuracy
    oracle: OracleName

    def solution(self, cells: Sequence[Cell], forks: Mapping[Path, Polytope]) -> Solution:
        """Strategies come in order of falling share. A stopped run skips the slower kind of merging."""
        complete, export, whole = all(c.done for c in cells), self.mapper.export, self.problem.space.polytope
        cells = merging.unsplit(cells, forks, export)
        volumes: dict[Removal, list[mpq]] = defaultdict(list)
        for cell in cells:
            volumes[export(cell.strategy)].append(cell.polytope.volume() if len(cells) > 1 else ONE)
        whole.infer_volume([cell.polytope for cell in cells])
        strategies = sorted(volumes, key=lambda removal: (-sum_in_pairs(volumes[removal]), removal))
        number = {removal: i for i, removal in enumerate(strategies)}
        regions = [(cell.polytope, number[export(cell.strategy)], cell.ratio) for cell in cells]
        tiles = [Tile(*region) for region in (merging.join(regions) if complete else regions)]
        if whole.dimension == 1:
            tiles.sort(key=lambda tile: min(tile.cell.vertices))
        return Solution(
            self.problem,
            "complete" if complete else "partial",
            self.accuracy.measure,
            self.accuracy.eps,
            min(tile.ratio for tile in tiles),
            strategies,
            tiles,
            bound=cells[0].bound,
            oracle=self.oracle,
        )


def value_pieces(mapper: Mapper, solution: Solution, stop: Stop) -> list[ValuePiece]:
    """On each region the strategy's value is convex or concave, so Algorithm 2 finds its linear pieces."""
    found = []
    for tile in solution.tiles:
        tangent = mapper.tangent(solution.strategies[tile.strategy], tile.cell)

        def oracle(point: Point, tangent: Callable[[Point], Affine] = tangent) -> tuple[None, Affine]:
            stop.check()
            return None, tangent(point)

        for cell, _, value in envelope(tile.cell, oracle, ZERO, maximize=solution.problem.follower.is_convex):
            found.append((cell, (tile.strategy, value), tile.ratio))
    pieces = [ValuePiece(cell, *label) for cell, label, _ in merging.join(found)]
    return sorted(pieces, key=lambda piece: min(piece.cell.vertices))
