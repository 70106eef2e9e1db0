"""What all searches of one question share: the prepared problem, the accuracy, the clock and the progress."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import TypeAlias

from gmpy2 import mpq

from .._model.exact import ONE, ZERO, Point
from .._model.numbering import Position, Removal
from .._model.polytope import Polytope
from .._oracles.rules import Rules
from .._stop import Stop, Stopped
from .outcomes import Extreme, Loss, Peak, Witness
from .prepared import Measure, PreparedProblem

_GRACE_SECONDS = 0.5

Progress: TypeAlias = tuple[str, mpq | None, mpq | None]
"""What has been done so far, and between which two amounts the answer is known to lie."""


class Inquiry:
    def __init__(
        self, prepared: PreparedProblem, stop: Stop, eps: mpq = ZERO, grace: float = _GRACE_SECONDS
    ) -> None:
        self.prepared, self.problem, self.rules = prepared, prepared.problem, prepared.rules
        self.stop, self.ratio, self._grace = stop, ONE - eps, grace
        self.overtime = stop.extended(grace)
        """The stop for making a removal minimal, which takes long if it has many elements."""
        self.reporters: list[Callable[[], Progress]] = []
        """The searches under way report through these. The outermost speaks for those that it starts."""

    @property
    def polytope(self) -> Polytope:
        return self.problem.space.polytope

    @contextmanager
    def reporting(self, progress: Callable[[], Progress]) -> Iterator[None]:
        self.reporters.append(progress)
        try:
            yield
        finally:
            self.reporters.pop()

    def until(self, stop: Stop) -> Inquiry:
        other = copy.copy(self)
        other.stop = stop
        return other

    def in_grace(self) -> Inquiry:
        """The same inquiry with a moment more than the time limit, for what no answer can do without."""
        return self.until(self.stop.not_before(self._grace))

    def witness(self, point: Point, removal: Collection[Position]) -> Witness:
        return self.prepared.witness(point, removal)

    def minimal(
        self,
        witness: Witness,
        enough: mpq | None = None,
        measure: Measure | None = None,
        stop: Stop | None = None,
    ) -> Witness:
        """`PreparedProblem.minimal`, by default with a moment more than the time limit."""
        return self.prepared.minimal(witness, enough, stop or self.overtime, measure)

    def peak(
        self, rules: Rules, *, relative: bool = False, start: Witness | None = None, enough: mpq | None = None
    ) -> Peak:
        """The greatest damage over all points and removals; if `relative`, divided by a positive baseline.

        `start` is a legal removal to beat. The search ends early once it reaches `enough`.
        """
        centre = self.polytope.centre()
        start = start or Witness(centre, (), ZERO)
        if start.damage is None:
            return Peak(start, None, True)
        try:
            cut = self.prepared.cheapest_cut(rules, self.in_grace().stop)
        except Stopped:
            if not start.removal and (removal := self.prepared.quick_loss(centre, rules)):
                start = self.minimal(self.witness(centre, removal))
            return Peak(start, None, start.damage is None)
        if cut is not None:
            return Peak(self.minimal(Witness(centre, cut, None)), None, True)
        found = self.prepared.peak(self, rules, relative, start, enough)
        return found._replace(witness=self.minimal(found.witness))

    def extremes(self, removal: Removal, cell: Polytope) -> tuple[Extreme, Extreme]:
        """The least and the greatest damage of a removal on a cell."""
        start = self.witness(cell.centre(), removal)
        if start.damage is None or not cell.dimension:
            return Extreme(start, start.damage), Extreme(start, start.damage)
        greatest, least = (self.prepared.extreme(self, removal, cell, sign) for sign in (1, -1))
        return least, greatest

    def single_losses(self, point: Point) -> tuple[list[Loss], bool]:
        """`PreparedProblem.single_losses`, worst first. If the rank must be kept, the cuts come last."""
        losses, finished = self.prepared.single_losses(self, point)
        names = self.problem.risks.names
        losses.sort(key=lambda loss: names[loss.removal[0]])
        infinite = sorted((x for x in losses if x.damage is None), key=lambda loss: -(loss.stranded or 0))
        finite = sorted((x for x in losses if x.damage is not None), key=attrgetter("damage"), reverse=True)
        losses = infinite + finite
        return sorted(losses, key=attrgetter("cut")) if self.problem.keep_rank else losses, finished
