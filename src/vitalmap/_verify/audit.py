"""The claims of a solution, checked one after the other."""

import contextlib
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbers import exact_text
from .._model.polytope import Polytope
from .._model.solution import Removal, Solution
from .._model.wording import counted, listed
from .._stop import Stop, Stopped
from .exhaustive import Referee, search_size
from .tiling import Flaw, rebuilt

_FIRST_TRY_SHARE = 0.5
"""The part of the time that exhaustive search may take to finish its first point."""
_HOPELESS_SEARCH = 10**9


@dataclass
class Findings:
    proved: list[str] = field(default_factory=list)
    sampled: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def audit(solution: Solution, samples: int, seconds: float) -> Findings:
    auditor = _Auditor(solution, seconds)
    try:
        auditor.legality()
        cells = auditor.tiling()
        if solution.status == "cut":
            auditor.cut()
        else:
            auditor.guarantee(cells, samples)
            auditor.pieces(cells)
    except Flaw as flaw:
        auditor.found.failures.append(str(flaw))
    return auditor.found


class _Auditor:
    def __init__(self, solution: Solution, seconds: float) -> None:
        self.solution, self.problem, self.seconds = solution, solution.problem, seconds
        self.whole = self.problem.space.polytope
        self.anywhere = Referee(self.problem, self.whole.vertices[0])
        self.affordable = search_size(self.problem) < _HOPELESS_SEARCH
        self.found = Findings()

    def legality(self) -> None:
        problem, is_cut = self.problem, self.solution.status == "cut"
        if is_cut and (problem.keep_rank or problem.penalty is not None):
            raise Flaw("the status is cut, but with keep_rank or a penalty the value is finite")
        for number, removal in enumerate(self.solution.strategies, 1):
            if self.problem.cost(removal) > problem.budget:
                raise Flaw(f"strategy S{number} is over the budget")
            if any(problem.protected[e] for e in removal):
                raise Flaw(f"strategy S{number} removes a protected element")
            cuts = len(self.anywhere.basis(removal)) < problem.matroid.rank
            if is_cut and not cuts:
                raise Flaw(f"strategy S{number} is called a cut, but keeps the rank")
            if cuts and not is_cut and (problem.keep_rank or problem.penalty is None):
                raise Flaw(f"strategy S{number} lowers the rank")
        self.found.proved.append(f"every strategy is legal{' and lowers the rank' * is_cut}")

    def tiling(self) -> list[Polytope]:
        cells = rebuilt(self.whole, [tile.cell for tile in self.solution.tiles], "region")
        self.found.proved.append(
            f"the polytope is tiled by {counted(len(cells), 'region')}, without gap or overlap"
        )
        return cells

    def cut(self) -> None:
        cost = max(map(self.problem.cost, self.solution.strategies))
        try:
            for removal, value in self.anywhere.removals(cost, Stop(self.seconds * self.affordable)):
                if value == math.inf and self.problem.cost(removal) < cost:
                    raise Flaw(f"removing {self._names(removal)} is a cheaper cut")
        except Stopped:
            self.found.skipped.append("that no cut is cheaper: exhaustive search would take too long")
        else:
            self.found.proved.append("no cut is cheaper, by exhaustive search")

    def guarantee(self, cells: list[Polytope], samples: int) -> None:
        """Against exhaustive search while that is affordable; else against the result's other strategies."""
        points, stop = self._points(cells, samples), Stop(self.seconds)
        searched = compared = 0
        with contextlib.suppress(Stopped):
            for point, regions in points.items():
                referee = Referee(self.problem, point)
                for removal in self.solution.strategies:
                    self._compare(referee, point, regions, removal, referee.value(removal))
                compared += 1
                if self.affordable:
                    limit = stop if searched else Stop(self.seconds * _FIRST_TRY_SHARE)
                    searched += self._search(referee, point, regions, limit)
                    self.affordable = searched > 0
                stop.check()
        claim = f"the guarantee {exact_text(self.solution.guarantee)} ({self.solution.measure})"
        if searched and not self.whole.dimension:
            self.found.proved.append(f"{claim} holds at the only point, by exhaustive search")
        elif searched:
            self.found.sampled.append(
                f"{claim} holds against exhaustive search at {searched:,} of {len(points):,} "
                "vertices and inner points; this is no proof for the points between them"
            )
        else:
            self.found.skipped.append(f"{claim} against exhaustive search, which would take too long")
            if len(self.solution.strategies) > 1:
                self.found.sampled.append(
                    f"no strategy of the result beats the chosen one by more than the guarantee allows, at "
                    f"{compared:,} of {len(points):,} vertices and inner points"
                )

    def _search(self, referee: Referee, point: Point, regions: list[int], stop: Stop) -> bool:
        """Whether it finished. What it saw until then is compared in any case."""
        best: Removal = ()
        most, finished = referee.value(()), False
        with contextlib.suppress(Stopped):
            for removal, value in referee.removals(self.problem.budget, stop):
                if value > most:
                    best, most = removal, value
            finished = True
        self._compare(referee, point, regions, best, most)
        return finished

    def _compare(self, referee: Referee, point: Point, regions: list[int], rival: Removal, best: mpq) -> None:
        solution = self.solution
        if best == math.inf:
            raise Flaw(f"removing {self._names(rival)} lowers the rank, so the status should be cut")
        if solution.bound is not None and best > solution.bound:
            raise Flaw(f"removing {self._names(rival)} leaves {exact_text(best)}, more than the upper bound")
        baseline = referee.value(())
        zero = baseline - solution.accuracy.offset(lambda: baseline)
        for number in regions:
            tile = solution.tiles[number]
            value = referee.value(solution.strategies[tile.strategy])
            if value - zero < max(solution.guarantee, tile.ratio) * (best - zero):
                raise Flaw(
                    f"the guarantee fails in region {number} at {self.problem.space.text(point)}: "
                    f"S{tile.strategy + 1} leaves {exact_text(value)}, "
                    f"but removing {self._names(rival)} leaves {exact_text(best)}"
                )

    def _points(self, cells: list[Polytope], samples: int) -> dict[Point, list[int]]:
        """Vertices and inner points in random order, each with the regions to check there."""
        draw, points = random.Random(0), dict[Point, list[int]]()
        for number, cell in enumerate(cells):
            for vertex in cell.vertices:
                points.setdefault(vertex, []).append(number)
        for number in _rounds(draw, len(cells), samples if self.whole.dimension else 0):
            corners = cells[number].vertices
            shares = [draw.randint(1, 1000) for _ in corners]
            axes = zip(*corners, strict=True)
            points[tuple(evaluate((ZERO, *axis), tuple(shares)) / sum(shares) for axis in axes)] = [number]
        return dict(draw.sample(list(points.items()), len(points)))

    def pieces(self, regions: list[Polytope]) -> None:
        """A concave function that meets a linear one at the vertices and at an inner point equals it."""
        if (pieces := self.solution.pieces) is None:
            return
        cells, stop = rebuilt(self.whole, [piece.cell for piece in pieces], "piece"), Stop(self.seconds)
        self.found.proved.append(f"the polytope is tiled by {counted(len(cells), 'piece')}")
        for number, (piece, cell) in enumerate(zip(pieces, cells, strict=True)):
            if stop.due():
                self.found.skipped.append(
                    f"the value of {counted(len(cells) - number, 'piece')}, for lack of time"
                )
                return
            centre, tiles = cell.centre(), zip(self.solution.tiles, regions, strict=True)
            if not any(tile.strategy == piece.strategy and region.contains(centre) for tile, region in tiles):
                raise Flaw(f"piece {number} does not lie in a region of its strategy")
            for point in (centre, *cell.vertices):
                if Referee(self.problem, point).value(self.solution.strategies[piece.strategy]) != evaluate(
                    piece.value, point
                ):
                    raise Flaw(f"piece {number} has the wrong value at {self.problem.space.text(point)}")
        self.found.proved.append("each piece's function is its strategy's value throughout the piece")

    def _names(self, removal: Removal) -> str:
        return listed(self.problem.ids[e] for e in removal) or "nothing"


def _rounds(draw: random.Random, size: int, count: int) -> Iterator[int]:
    """`count` numbers below `size`, none drawn again before all have been."""
    for start in range(0, count, size):
        yield from draw.sample(range(size), min(size, count - start))
