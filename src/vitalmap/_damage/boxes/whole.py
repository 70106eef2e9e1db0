"""The two things that an inquiry asks about a whole box: the peak, and the range of one removal."""

from __future__ import annotations

import math
from functools import cached_property

from gmpy2 import mpq

from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..control import Control
from ..outcomes import Extreme, FoundWitness, Peak
from .enclosure import Enclosure, Preparer
from .search import BoxPart, BoxSearch, Fixer
from .suspects import Suspects, bonuses, ceiling, greedy
from .terms import Terms

_ALTERNATIONS = 3
"""So often the worst removal at the incumbent's point is sought, and then a better point for it. Each time
takes a search at a point, and a better incumbent shortens the proof.
"""
_SHORT_LIST = 100
"""A list that is longer gets a second start. That would take longer than a short list does."""
_FEW_AXES = 50
"""That start solves the problem once for each of up to so many parameters. More would take too long."""
_LISTING_WORK = 30_000_000
"""Without a time limit, so many suspects times terms are judged. More prove more, after a longer wait."""
_CEILING_SHARE = 10
"""So many suspects that their ceiling rules out count as one that is judged, as they take about as long."""


class WholeBox:
    """It keeps what no rules change, so that many searches share that."""

    def __init__(self, problem: Problem, prepare: Preparer, at: Fixer) -> None:
        if problem.space.constraints:
            raise problem.space.refusal("--where")
        if not problem.follower.monotone_fields:
            raise problem.space.refusal("this model")
        self.problem, self.at = problem, at
        self.enclosure = Enclosure.whole(Terms(problem), prepare)

    @cached_property
    def bonuses(self) -> list[mpq]:
        return bonuses(self.enclosure)

    def extremes(self, control: Control, start: FoundWitness) -> tuple[Extreme, Extreme]:
        """The least and the greatest damage of the start's removal."""
        if start.damage is None:
            return Extreme(start, None), Extreme(start, None)
        greatest = self._extreme(control, start, 1)
        return self._extreme(control, start, -1), greatest

    def _extreme(self, control: Control, start: FoundWitness, sign: int) -> Extreme:
        search = BoxSearch(self.at, self.enclosure, control, Rules.of(self.problem), start, sign)
        search.begin(start.removal)
        search.run()
        return Extreme(search.best, sign * search.bound, search.result.finished)

    def peak(self, control: Control, rules: Rules, start: FoundWitness, enough: mpq | None) -> Peak:
        """As `PreparedProblem.peak`."""
        kind = _ListingPeak if self.problem.follower.has_substitutes else _BoxPeak
        return kind(self, control, rules, start).peak(enough)


class _BoxPeak(BoxSearch):
    """Each part answers for all removals."""

    def __init__(self, box: WholeBox, control: Control, rules: Rules, start: FoundWitness) -> None:
        super().__init__(box.at, box.enclosure, control, rules, start, 1)
        self._box = box
        self.offer(FoundWitness(start.point, (), ZERO))

    def peak(self, enough: mpq | None) -> Peak:
        with self.control.reporting(self.progress):
            try:
                self._bound_all()
            except Stopped:
                return Peak(self.best, None, False)
            try:
                self._improve(enough)
            except Stopped:
                return self.result
        self.run(enough)
        return self.result

    def _bound_all(self) -> None:
        self.begin(None)

    def _improve(self, enough: mpq | None) -> None:
        for _ in range(_ALTERNATIONS):
            if not self.is_open(enough):
                return
            point = self.best.point
            if not self._ask(point):
                return
            self._try(self.best.removal)
            if self.best.point == point:
                return

    def _ask(self, point: Point) -> bool:
        """Offer the worst removal at a point, and say whether it beats the incumbent."""
        self.control.stop.check()
        goal, hint = Goal(self.control.ratio), self.best.removal
        removal, damage, _ = self.at(point).best((), self.rules, self.control.stop, goal, hint)
        return self.offer(FoundWitness(point, removal, damage))

    def _try(self, removal: Removal) -> None:
        """Offer a removal where it is likely to do most damage."""
        self.judged(BoxPart(self.bound, removal))


class _ListingPeak(_BoxPeak):
    """Each part answers for one removal, except one that stands for those which are still to be listed."""

    def _bound_all(self) -> None:
        self._suspects = suspects = Suspects(self.whole, self._box.bonuses, self.rules, self.control.stop)
        self._listed, self._allowance = 0, _CEILING_SHARE * self.allowance(_LISTING_WORK)
        bound = suspects.bound
        try:
            heaviest, removal = self.worst(self.whole.hardest)
        except Stopped:
            self.push([BoxPart(bound, None)])
            return
        self.push([BoxPart(min(bound, heaviest + suspects.greatest_bonus), None)])
        self._try(removal)

    def _start_again(self) -> None:
        """Try a greedy removal, and the other end of each parameter if those are few."""
        self._try(greedy(self.whole, self._box.bonuses, self.rules, self.control.stop))
        self._improve(None)
        ranges = self.whole.ranges
        for axis, (low, high) in enumerate(ranges if len(ranges) <= _FEW_AXES else ()):
            point = self.best.point
            self._ask((*point[:axis], high if point[axis] == low else low, *point[axis + 1 :]))

    def refine(self, part: BoxPart) -> list[BoxPart]:
        if part.removal is not None:
            return super().refine(part)
        if self._allowance < 0 and self.control.stop.remaining() == math.inf:
            self.give_up()
        if self._listed == _SHORT_LIST:
            self._start_again()
        if (removal := self._suspects.next_above(self.threshold)) is None:
            return []
        self._listed += 1
        is_ruled_out = ceiling(self.whole, removal) <= self.threshold
        self._allowance -= 1 if is_ruled_out else _CEILING_SHARE
        own = [] if is_ruled_out else self.judged(part._replace(removal=removal))
        return [*own, part._replace(bound=max(min(part.bound, self._suspects.bound), self.threshold))]
