"""Branch and bound on a box, for the greatest damage of all removals or for one end of one removal's range.

An `Enclosure` bounds a part, and its slopes propose a point. If that falls short of the bound, the parameters
to blame are kept as they are, and the follower's exact search takes the small face that they span. Where they
are too many, the box is halved. That need not end, so the halvings are counted.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, NoReturn, TypeAlias, cast

from gmpy2 import mpq

from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.wording import counted
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..control import Control, Progress
from ..objective import PeakObjective
from ..outcomes import FoundWitness
from ..peak import PeakSearch
from ..prepared import PreparedProblem
from .enclosure import Enclosure
from .pulls import Pulls

Fixer: TypeAlias = Callable[[Point], PreparedProblem]
"""It gives the problem without parameters that has the data of a point."""

_FACE_AXES = 10
"""A face has at most so many parameters. Each further one settles more boxes, and doubles the vertices."""
_QUICK_AXES = 6
"""A face grows to so many even if more are to blame than it could hold. More would tighten a few bounds."""
_NEW_AXES = 3
"""A face gains so many at a time. Fewer take more faces, and more take larger ones than the bound needs."""
_HALVINGS = 100_000
"""A search halves boxes so often, divided by the number of terms. More close more gaps, or take longer in
vain.
"""
_FEWEST_TERMS = 500
"""A smaller problem counts as having so many, since a step takes some time however small it is."""
_ASCENTS = 8
"""A proposed point follows the slopes so often. Later steps seldom gain anything."""


class BoxPart(NamedTuple):
    bound: mpq
    removal: Removal | None
    """None stands for all legal removals."""
    changes: tuple[tuple[int, mpq, mpq], ...] = ()
    """The parameters whose ranges have been halved, each with its new ends."""
    kept: frozenset[int] = frozenset()
    """The parameters that span the face on which the part is to be bounded."""


class _PartBound(NamedTuple):
    """A bound on a part, and how it came about."""

    bound: mpq
    removal: Removal
    after: PreparedProblem
    """It gave the value after the removal at the `place`."""
    before: PreparedProblem
    """It gave the baseline there."""
    place: Point = ()


class BoxSearch(PeakSearch[BoxPart]):
    """The objective is `sign` times the damage. The rules allow no infinite damage."""

    def __init__(
        self, at: Fixer, whole: Enclosure, control: Control, rules: Rules, start: FoundWitness, sign: int
    ) -> None:
        super().__init__(control, start, PeakObjective(Polytope.box([]), lambda _: mpq(sign)))
        self.at, self.whole, self.rules = at, whole, rules
        self._sign = sign
        self._halvings = self.allowance(_HALVINGS)

    def allowance(self, work: int) -> int:
        """The number of steps, each over all terms, that this work pays for."""
        return max(work // max(len(self.whole.terms), _FEWEST_TERMS), 1)

    def give_up(self) -> NoReturn:
        self.control.give_up()
        raise Stopped

    def progress(self) -> Progress:
        low, high = sorted([self._sign * self.value, self._sign * self.bound])
        return counted(self.steps, "step"), low, high

    def begin(self, removal: Removal | None) -> None:
        """Bound the whole box. For one removal this works even if the time is up."""
        self.push(self.judged(BoxPart(ZERO, removal), is_first=True))

    def refine(self, part: BoxPart) -> list[BoxPart]:
        if part.changes and self._halvings < 0:
            self.give_up()
        return self.judged(part)

    def judged(self, part: BoxPart, is_first: bool = False) -> list[BoxPart]:
        """Bound a part, offer a point of it, and return what replaces it. A first part has no bound yet."""
        enclosure = self.whole.narrowed(part.changes)
        trends = enclosure.trends(part.removal).times(self._sign)
        unknown = enclosure.terms.axes_of(trends.rises & trends.falls)
        if unknown <= part.kept:
            found = self._on_face(part.removal, enclosure.relaxed(trends, sorted(part.kept)))
        else:
            found = self._apart(part.removal, enclosure)
        part = part._replace(bound=found.bound if is_first else min(part.bound, found.bound))
        if part.bound <= self.threshold:
            return [part] if is_first else []
        pulls = Pulls(enclosure, trends, dict(zip(sorted(part.kept), found.place, strict=True)))
        pulls.add(
            found.after.slopes(found.removal, found.place), found.before.slopes((), found.place), self._sign
        )
        self._ascend(found.removal, pulls, part.bound)
        if part.bound <= self.threshold or (part.kept and self.control.stop.due()):
            return [part]
        return self._successors(part, enclosure, unknown, pulls)

    def _ascend(self, removal: Removal, pulls: Pulls, bound: mpq) -> None:
        """Offer a removal at the corner to which the slopes point, and go on from there while that gains."""
        reached = None
        for _ in range(_ASCENTS):
            point = pulls.corner()
            there = self.at(point)
            damage = _damage(there, removal)
            self.offer(FoundWitness(point, removal, damage))
            value = self._sign * damage
            if bound <= self.threshold or (reached is not None and value <= reached):
                return
            reached = value
            pulls.add(there.slopes(removal, ()), there.slopes((), ()), self._sign)
            if pulls.corner() == point or self.control.stop.due():
                return

    def _successors(
        self, part: BoxPart, enclosure: Enclosure, unknown: frozenset[int], pulls: Pulls
    ) -> list[BoxPart]:
        """A greater face if there is room for one, and otherwise the two halves."""
        blamed = pulls.blamed(unknown - part.kept)
        if not blamed:
            return [part]  # The face held all that matters, so its search was stopped.
        if not unknown <= part.kept:
            if len(unknown) <= _FACE_AXES:
                return [part._replace(kept=unknown)]
        elif not part.changes:
            most = _FACE_AXES if len(part.kept) + len(blamed) <= _FACE_AXES else min(_QUICK_AXES, _FACE_AXES)
            if (room := min(most - len(part.kept), _NEW_AXES)) > 0:
                return [part._replace(kept=part.kept.union(blamed[:room]))]
        self._halvings -= 1
        axis = blamed[0]
        low, high = enclosure.ranges[axis]
        others = [change for change in part.changes if change[0] != axis]
        halves = (axis, (low + high) / 2, high), (axis, low, (low + high) / 2)
        return [BoxPart(part.bound, part.removal, (*others, half)) for half in halves]

    def _on_face(self, removal: Removal | None, face: PreparedProblem) -> _PartBound:
        """The follower's own search, which is that at a point if the face has no parameters."""
        cell = face.problem.space.polytope
        if removal is not None and not cell.dimension:
            return _PartBound(self._sign * _damage(face, removal), removal, face, face)
        if removal is not None:
            witness, bound, _ = face.extreme(self.control, removal, cell, self._sign)
        elif not cell.dimension:
            return _PartBound(*self.worst(face), face, face)
        else:
            start = face.witness(cell.centre(), self.best.removal)
            witness, bound, _ = face.peak(self.control, self.rules, PeakObjective(cell), start, None)
        return _PartBound(self._sign * cast(mpq, bound), witness.removal, face, face, witness.point)

    def _apart(self, removal: Removal | None, enclosure: Enclosure) -> _PartBound:
        if self._sign > 0:
            after, before = enclosure.apart(removal, ())
        else:
            before, after = enclosure.apart((), cast(Removal, removal))
        damage, removal = self.worst(after) if removal is None else (_damage(after, removal), removal)
        bound = self._sign * (damage + after.baseline(()) - before.baseline(()))
        if self._sign < 0 and after.is_monotone:
            bound = min(bound, ZERO)
        return _PartBound(bound, removal, after, before)

    def worst(self, fixed: PreparedProblem) -> tuple[mpq, Removal]:
        """A bound on all damages in a problem without parameters, and the worst removal found there."""
        stop = self.control.in_grace().stop
        found = fixed.best((), self.rules, stop, Goal(self.control.ratio), self.best.removal)
        return found.bound, found.removal


def _damage(fixed: PreparedProblem, removal: Removal) -> mpq:
    """No removal that a search meets is a cut."""
    return cast(mpq, fixed.damage(removal, ()))
