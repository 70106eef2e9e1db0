"""What all searches of one question share: the prepared problem, the accuracy, the clock and the progress."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection
from operator import attrgetter

from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.numbering import Position, Removal
from .._model.polytope import Polytope
from .._oracles.rules import Rules
from .._stop import Stop, Stopped
from .boxes.prepared import PreparedBox
from .control import GRACE_SECONDS, Control
from .objective import PeakObjective
from .outcomes import Extreme, FoundLoss, FoundWitness, Peak
from .prepared import PreparedProblem, Valuer
from .spreading import Spread, in_turn


class Inquiry(Control):
    def __init__(
        self, prepared: PreparedProblem, stop: Stop, eps: mpq = ZERO, grace: float = GRACE_SECONDS
    ) -> None:
        super().__init__(stop, eps, grace)
        self.prepared = prepared
        self.problem = prepared.problem
        self.rules = prepared.rules
        self.spread: Spread = in_turn
        """A question that may use workers sets this."""

    @property
    def polytope(self) -> Polytope:
        return self.problem.space.polytope

    @property
    def centre(self) -> Point:
        """A point of the space, for any number of parameters."""
        return self.problem.space.centre

    def about(self, prepared: PreparedProblem) -> Inquiry:
        """One about another problem, with the same accuracy, clock and progress."""
        other = self.until(self.stop)
        other.prepared, other.problem, other.rules = prepared, prepared.problem, prepared.rules
        return other

    def witness(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        return self.prepared.witness(point, removal)

    def minimal(
        self,
        witness: FoundWitness,
        enough: mpq | None = None,
        valuer: Valuer | None = None,
        stop: Stop | None = None,
    ) -> FoundWitness:
        """`PreparedProblem.minimal`, by default with a moment more than the time limit."""
        return self.prepared.minimal(witness, enough, stop or self.overtime, valuer)

    def peak(
        self,
        rules: Rules,
        *,
        relative: bool = False,
        start: FoundWitness | None = None,
        enough: mpq | None = None,
    ) -> Peak:
        """The greatest damage over all points and removals; if `relative`, divided by a positive reference.

        `start` is a legal removal to beat. The search ends early once it reaches `enough`.
        """
        if isinstance(self.prepared, PreparedBox) and not relative:
            search = functools.partial(self.prepared.whole.peak, self, rules, enough=enough)
            return self._beyond_cuts(self.centre, rules, start, search)
        divisor = functools.cache(self.prepared.reference) if relative else None
        return self.peak_of(PeakObjective(self.polytope, divisor), rules, start, enough)

    def peak_of(
        self, objective: PeakObjective, rules: Rules, start: FoundWitness | None, enough: mpq | None
    ) -> Peak:
        """As `peak`. Under an offset, `start` must be at least as bad as no loss is anywhere on the cell."""
        search = functools.partial(self.prepared.peak, self, rules, objective, enough=enough)
        return self._beyond_cuts(objective.cell.centre(), rules, start, search)

    def _beyond_cuts(
        self, centre: Point, rules: Rules, start: FoundWitness | None, search: Callable[[FoundWitness], Peak]
    ) -> Peak:
        """A cheapest cut if there is one, and otherwise what the search makes of the start."""
        start = start or FoundWitness(centre, (), ZERO)
        if start.damage is None:
            return Peak(start, None, True)
        try:
            cut = self.prepared.cheapest_cut(rules, self.in_grace().stop)
        except Stopped:
            if not start.removal and (removal := self.prepared.quick_loss(centre, rules)):
                start = self.minimal(self.witness(centre, removal))
            return Peak(start, None, start.damage is None)
        if cut is not None:
            return Peak(self.minimal(FoundWitness(centre, cut, None)), None, True)
        found = search(start)
        return found._replace(witness=self.minimal(found.witness))

    def extremes(self, removal: Removal, cell: Polytope | None = None) -> tuple[Extreme, Extreme]:
        """The least and the greatest damage of a removal on a cell, or else in the whole space."""
        if cell is None and isinstance(self.prepared, PreparedBox):
            return self.prepared.whole.extremes(self, self.witness(self.centre, removal))
        cell = cell or self.polytope
        start = self.witness(cell.centre(), removal)
        if start.damage is None or not cell.dimension:
            return Extreme(start, start.damage), Extreme(start, start.damage)
        greatest = self.prepared.extreme(self, removal, cell, 1)
        least = self.prepared.extreme(self, removal, cell, -1)
        return least, greatest

    def single_losses(self, point: Point) -> tuple[list[FoundLoss], bool]:
        """`PreparedProblem.single_losses`, worst first. If the rank must be kept, the cuts come last."""
        losses, finished = self.prepared.single_losses(point, self.stop, self.spread)
        names = self.problem.risks.names
        losses.sort(key=lambda loss: names[loss.removal[0]])
        infinite = [loss for loss in losses if loss.damage is None]
        infinite.sort(key=lambda loss: (loss.rank_lost or 0, loss.stranded or 0), reverse=True)
        finite = sorted((x for x in losses if x.damage is not None), key=attrgetter("damage"), reverse=True)
        losses = infinite + finite
        if self.problem.keep_rank:
            losses.sort(key=attrgetter("cut"))
        return losses, finished
