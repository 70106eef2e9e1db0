"""The adaptive method: split a cell only where the answer is in doubt."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._model.exact import ONE, ZERO
from .._model.matroids import Indices
from .._model.solution import Removal
from .._oracles.approximate import OwnOracle
from .._oracles.game import Game
from .._oracles.lineup import Goal, Oracle
from .._oracles.partition import PartitionOracle
from .._oracles.search import SearchOracle
from .._stop import Stop
from . import local, overall, separable
from .cell import Cell, Shortlist, Target, Verdict, rounded_down
from .frame import Frame
from .listing import list_rivals


@dataclass(frozen=True)
class Adaptive:
    """It ends, because every split is along a tie of two sums of weights, and those are finitely many."""

    game: Game
    oracle: Oracle
    target: Target

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        if not self.game.most:
            return [replace(cell, ratio=ONE, done=True)]
        elements = self.game.elements if cell.elements is None else cell.elements
        # With a shortlist a step is so quick that filtering pays only every other time.
        if not isinstance(self.oracle, OwnOracle) and (cell.shortlist is None or len(cell.path) % 2 == 0):
            elements = self.game.relevant(elements, cell.polytope)
        verdict = self._certify(Frame(self.game, elements, cell.polytope), cell, stop)
        if verdict.plane is None and verdict.ratio >= self.target.ratio * self.oracle.beta:
            return [Cell(cell.polytope, cell.path, verdict.strategy, verdict.ratio, done=True)]
        elements = elements if verdict.elements is None else verdict.elements
        best = cell if cell.ratio > verdict.ratio else verdict
        cell = Cell(cell.polytope, cell.path, best.strategy, best.ratio, False, elements, verdict.shortlist)
        if verdict.plane is None:
            assert stop.due(), "a certificate that runs to its end accepts or splits"
            return [cell]
        above, below = cell.polytope.split(verdict.plane)
        assert above is not None
        assert below is not None
        return [replace(cell, polytope=part, path=(*cell.path, i)) for i, part in enumerate((above, below))]

    def _certify(self, frame: Frame, cell: Cell, stop: Stop) -> Verdict:
        if cell.shortlist is not None:
            return local.certify(frame, cell.shortlist, self.target, stop)
        if isinstance(self.oracle, SearchOracle):
            return self._search(frame, self.oracle, cell.strategy, stop)
        if isinstance(self.oracle, PartitionOracle):
            return separable.certify(frame, cell.strategy, self.target, stop)
        return overall.certify(frame, self.oracle, cell.strategy, self.target, stop)

    def _search(self, frame: Frame, oracle: SearchOracle, hint: Removal, stop: Stop) -> Verdict:
        """Shortlist the rivals of the centre's best. If they are too many, halve the cell."""
        search, total = oracle.search(frame.centre), self.target.measure == "total"
        champion = search.best(self.target.inner_goal, hint, stop).removal
        keep = local.drop_ratio(self.target)
        goals = [Goal(keep, frame.value((), v) if total else ZERO) for v in range(len(frame.cell.vertices))]
        places, ratio, plane = list_rivals(frame, search, champion, goals, stop)
        if ratio >= self.target.ratio or stop.due():
            return Verdict(champion, rounded_down(ratio, self.target.ratio))
        if places is None:
            if (plane := plane or frame.crossing()) is None:
                return overall.certify(frame, oracle, champion, self.target, stop)
            return Verdict(champion, rounded_down(ratio), plane)
        shortlist = _shortlist(frame, champion, places, float(ONE / keep - ONE))
        return local.certify(frame, shortlist, self.target, stop)


def _shortlist(frame: Frame, champion: Removal, places: Indices, loss: float) -> Shortlist:
    """The champion, as the anchor, then each legal rival once."""
    game = frame.game
    own = sorted(frame.centre.find(champion))
    places = np.concatenate([[own + [-1] * (game.most - len(own))], places])
    rivals = np.append(frame.centre.elements, -1).astype(np.int32)[places]
    rivals = rivals[np.sort(np.unique(rivals.view(f"V{rivals.itemsize * game.most}"), return_index=True)[1])]
    if game.guard is not None:
        rivals = rivals[[game.allows(row[row >= 0].tolist()) for row in rivals]]
    return Shortlist(rivals, np.arange(len(rivals)) == 0, loss)
