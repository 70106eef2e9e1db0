"""The claims of a solution, checked one after the other within one time limit."""

import contextlib
from collections.abc import Iterator, Sequence

from .._model.exact import Point, evaluate
from .._model.numbers import exact_text
from .._model.polytope import Polytope
from .._model.solution import Solution
from .._model.wording import counted
from .._stop import Stop, Stopped, heeding
from .findings import Findings, Flaw
from .followers.known import referee_of
from .rivals import Challenge, Proposer, sample_points
from .tiling import inside, rebuilt

_LEAST_SECONDS = 1.0
"""Legality and tiling get so long each, even if the time is up."""
_TILING_SHARE = 0.6
"""The proof of the tiling may take this share of the time. The rest is kept for the guarantee."""
_SAMPLING_SHARE = 0.1
"""Drawing the points may take this share of what is left, which then goes to checking them."""
_PIECES_SHARE = 0.4
"""If there are pieces, this share of what is left is kept for them."""


def audit(solution: Solution, samples: int, stop: Stop, propose: Proposer) -> Findings:
    auditor = _Auditor(solution, stop)
    try:
        auditor.status()
        auditor.legality()
        auditor.guarantee(auditor.tiling(), samples, propose)
        auditor.pieces()
    except Flaw as flaw:
        auditor.found.failures.append(str(flaw))
    except Stopped:
        auditor.found.skipped.append("that every strategy is legal, and all the rest, for lack of time")
    return auditor.found


class _Auditor:
    def __init__(self, solution: Solution, stop: Stop) -> None:
        self.solution, self.problem, self.stop = solution, solution.problem, stop
        self.whole = self.problem.space.polytope
        self.found = Findings()

    def status(self) -> None:
        """A complete run proves (1 - eps) times its oracle's factor. A file does not hold that factor."""
        solution = self.solution
        if solution.status == "cut" and (self.problem.keep_rank or self.problem.penalty is not None):
            raise Flaw("the status is cut, but with keep_rank or a penalty the value is finite")
        if solution.status == "complete" and not solution.guarantee:
            raise Flaw(f"the status is complete with eps {exact_text(solution.eps)}, but the guarantee is 0")

    def legality(self) -> None:
        problem, is_cut = self.problem, self.solution.status == "cut"
        referee, stop = referee_of(problem, self.whole.vertices[0]), self.stop.not_before(_LEAST_SECONDS)
        for number, removal in enumerate(self.solution.strategies, 1):
            stop.check()
            if problem.risks.cost(removal) > problem.budget:
                raise Flaw(f"strategy S{number} is over the budget")
            if any(problem.risks.protected[e] for e in removal):
                raise Flaw(f"strategy S{number} removes a protected element")
            with heeding(stop):
                cuts = referee.ruling(removal).is_cut
            if is_cut and not cuts:
                raise Flaw(f"strategy S{number} is called a cut, but {referee.cuts_not}")
            if cuts and not is_cut and (problem.keep_rank or problem.penalty is None):
                raise Flaw(f"strategy S{number} {referee.cuts}")
        self.found.proved.append("every strategy is legal" + (f" and {referee.cuts}" if is_cut else ""))

    def tiling(self) -> Sequence[Sequence[Point]]:
        """The regions' vertices: the stated ones that are in the polytope, if there is no time for more."""
        stated = [tile.cell for tile in self.solution.tiles]
        with self._in_time("that the regions tile the parameter range", _TILING_SHARE):
            cells = rebuilt(self.whole, stated, "region")
            self.found.proved.append(
                f"the parameter range is tiled by {counted(len(cells), 'region')}, without gap or overlap"
            )
            return [cell.vertices for cell in cells]
        return [cell.vertices if inside(cell, self.whole.halfspaces) else () for cell in stated]

    def guarantee(self, regions: Sequence[Sequence[Point]], samples: int, propose: Proposer) -> None:
        solution, stop = self.solution, self.stop
        claims = (solution.guarantee, solution.bound is not None, *(tile.ratio for tile in solution.tiles))
        if solution.status == "cut":
            points = {self.whole.vertices[0]: [0]}
        elif any(claims):
            points = sample_points(regions, samples, stop.within(stop.remaining() * _SAMPLING_SHARE))
        else:
            self.found.skipped.append("how good the strategies are: the guarantee 0 claims nothing")
            return
        if solution.pieces is not None:
            stop = stop.within(stop.remaining() * (1 - _PIECES_SHARE))
        Challenge(solution, points, propose).run(stop, self.found)
        if solution.status == "complete" and solution.guarantee < solution.accuracy.ratio:
            self.found.skipped.append(
                f"that eps {exact_text(solution.eps)} is met: the guarantee is less than that, "
                "which is right only if the oracle was approximate"
            )

    def pieces(self) -> None:
        """A concave or convex function is linear if it agrees with one at the vertices and the centre."""
        if (pieces := self.solution.pieces) is None or self.solution.status == "cut":
            return
        regions: dict[int, list[Polytope]] = {}
        for tile in self.solution.tiles:
            regions.setdefault(tile.strategy, []).append(tile.cell)
        with self._in_time("the pieces' values", 1) as stop:
            cells = rebuilt(self.whole, [piece.cell for piece in pieces], "piece")
            self.found.proved.append(f"the parameter range is tiled by {counted(len(cells), 'piece')}")
            for number, (piece, cell) in enumerate(zip(pieces, cells, strict=True)):
                centre, removal = cell.centre(), self.solution.strategies[piece.strategy]
                if not any(region.contains(centre) for region in regions.get(piece.strategy, ())):
                    raise Flaw(f"piece {number} does not lie in a region of its strategy")
                for point in (centre, *cell.vertices):
                    stop.check()
                    if referee_of(self.problem, point).value(removal) != evaluate(piece.value, point):
                        raise Flaw(f"piece {number} has the wrong value at {self.problem.space.text(point)}")
            self.found.proved.append("each piece's function is its strategy's value throughout the piece")

    @contextlib.contextmanager
    def _in_time(self, claim: str, share: float) -> Iterator[Stop]:
        stop = self.stop.within(self.stop.remaining() * share).not_before(_LEAST_SECONDS)
        try:
            with heeding(stop):
                yield stop
        except Stopped:
            self.found.skipped.append(f"{claim}, for lack of time")
