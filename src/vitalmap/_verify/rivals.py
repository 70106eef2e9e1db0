"""Holding a solution's strategies against other removals. Whoever proposes one, it is valued here."""

import contextlib
import functools
import itertools
import math
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbers import exact_text
from .._model.solution import Removal, Solution
from .._model.wording import listed
from .._stop import Stop, Stopped, heeding
from .findings import TOO_LONG, Findings, Flaw
from .followers.known import referee_of
from .referee import Referee

Proposer: TypeAlias = Callable[[Point, Removal, mpq | None, Stop], Removal | None]
"""Given a point, a removal to beat and perhaps a damage to exceed: the most harmful removal that some
search finds until the stop, or a cheapest cut. None if it cannot search. Nothing it says is trusted."""

_HOPELESS_SEARCH = 10**9
"""Exhaustive search of more removals would never end, so the proposer gets all the time."""
_FIRST_SECONDS = 1.0
"""Exhaustive search goes first, for about so long. That settles small results without the proposer."""
_GLANCE_SECONDS = 0.1
"""Even a hopeless search gets so long, since it finds gross faults at once."""
_PROPOSER_SHARE = 0.7
"""The proposer gets this share of the time. The rest goes to exhaustive search, which alone can prove."""
_HARD_POINTS = 4
"""The proposer's time at a point is what is left, shared among so many."""
_OVERTIME_SECONDS = 1.0
"""Valuing what a stopped search has found may overrun the time limit by so much."""


class Challenge:
    """Points are struck off as searches end there. One that is stopped still has its best compared."""

    def __init__(self, solution: Solution, points: dict[Point, list[int]], propose: Proposer) -> None:
        self._solution, self._problem, self._points = solution, solution.problem, points
        self._propose = propose
        self._is_cut = solution.status == "cut"
        self._budget = self._problem.budget
        if self._is_cut:
            self._budget = max(map(self._problem.risks.cost, solution.strategies))
        self._referee_at = functools.lru_cache(1)(functools.partial(referee_of, self._problem))
        referee = self._referee_at(self._problem.space.polytope.vertices[0])
        self._affordable = referee.search_size() < _HOPELESS_SEARCH
        self._unsearched, self._searched, self._withstood = deque(points), 0, 0

    def run(self, stop: Stop, found: Findings) -> None:
        with contextlib.suppress(Stopped), heeding(stop.extended(_OVERTIME_SECONDS)):
            self._try_rivals(stop)
        (self._report_cut if self._is_cut else self._report_guarantee)(found)

    def _try_rivals(self, stop: Stop) -> None:
        if self._solution.bound is not None:
            self._compare(self._referee_at(self._unsearched[0]), self._solution.strategies[0])
        first = min(_FIRST_SECONDS, stop.remaining() / 4) if self._affordable else 0
        self._search(Stop(max(first, _GLANCE_SECONDS)))
        self._hear_proposals(stop.within(stop.remaining() * (_PROPOSER_SHARE if self._affordable else 1)))
        if self._affordable:
            self._search(stop)

    def _search(self, stop: Stop) -> None:
        while self._unsearched and not stop.due():
            referee = self._referee_at(self._unsearched[0])
            best: Removal = ()
            most, finished = referee.value(()), False
            with contextlib.suppress(Stopped):
                for removal, value in referee.removals(self._budget, stop):
                    if value == math.inf:
                        self._compare(referee, removal)
                    elif value > most:
                        best, most = removal, value
                finished = True
            self._compare(referee, best)
            if finished:
                self._searched += 1
                self._unsearched.popleft()

    def _hear_proposals(self, stop: Stop) -> None:
        solution, waiting = self._solution, self._unsearched.copy()
        while waiting and not stop.due():
            turn = stop.within(stop.remaining() / min(len(waiting), _HARD_POINTS))
            referee = self._referee_at(point := waiting.popleft())
            tiles = [solution.tiles[number] for number in self._points[point]]
            hint = min((solution.strategies[tile.strategy] for tile in tiles), key=referee.value)
            rival = self._propose(point, hint, None if self._is_cut else self._slack(referee, hint), turn)
            finished = not turn.due()
            if rival is not None and referee.is_legal(rival):
                self._compare(referee, rival)
            elif finished:
                return
            if finished:
                self._withstood += 1
                continue
            waiting.append(point)
            for strategy in itertools.takewhile(lambda _: not stop.due(), solution.strategies):
                self._compare(referee, strategy)

    def _ceilings(self, referee: Referee) -> Iterator[tuple[int, mpq]]:
        """Per region that claims something at the point, the greatest value that this allows."""
        solution, baseline = self._solution, referee.value(())
        zero = baseline - solution.accuracy.offset(lambda: baseline)
        for number in self._points[referee.point]:
            tile = solution.tiles[number]
            if ratio := max(solution.guarantee, tile.ratio):
                yield number, zero + (referee.value(solution.strategies[tile.strategy]) - zero) / ratio

    def _slack(self, referee: Referee, hint: Removal) -> mpq | None:
        """The damage that a rival must exceed, if that is more than the hint does."""
        ceilings = [ceiling for _, ceiling in self._ceilings(referee)]
        if self._solution.bound is not None:
            ceilings.append(self._solution.bound)
        ceiling = min(ceilings, default=None)
        return None if ceiling is None or ceiling <= referee.value(hint) else ceiling - referee.value(())

    def _compare(self, referee: Referee, rival: Removal) -> None:
        solution, best = self._solution, referee.value(rival)
        removing = f"removing {listed(self._problem.risks.named(rival)) or 'nothing'}"
        if self._is_cut:
            if best == math.inf and self._problem.risks.cost(rival) < self._budget:
                raise Flaw(f"{removing} is a cheaper cut")
            return
        if best == math.inf:
            raise Flaw(f"{removing} {referee.cuts}, so the status should be cut")
        if solution.bound is not None and best > solution.bound:
            raise Flaw(f"{removing} leaves {exact_text(best)}, more than the upper bound")
        for number, ceiling in self._ceilings(referee):
            if best > ceiling:
                strategy = solution.tiles[number].strategy
                raise Flaw(
                    f"the guarantee fails in region {number} at {self._problem.space.text(referee.point)}: "
                    f"S{strategy + 1} leaves {exact_text(referee.value(solution.strategies[strategy]))}, "
                    f"but {removing} leaves {exact_text(best)}"
                )

    def _report_cut(self, found: Findings) -> None:
        if self._searched:
            found.proved.append("no cut is cheaper, by exhaustive search")
            return
        found.skipped.append(f"that no cut is cheaper: exhaustive search {TOO_LONG}")
        if self._withstood:
            found.sampled.append("the solver's search finds no cheaper cut; this is no proof")

    def _report_guarantee(self, found: Findings) -> None:
        claim = f"the guarantee {exact_text(self._solution.guarantee)} ({self._solution.measure})"
        is_point = not self._problem.space.polytope.dimension

        def at(count: int) -> str:
            if is_point:
                return "at the only point"
            return f"at {count:,} of {len(self._points):,} vertices and inner points"

        if not self._searched:
            found.skipped.append(f"{claim} against exhaustive search, which {TOO_LONG}")
        elif is_point:
            found.proved.append(f"{claim} holds at the only point, by exhaustive search")
        else:
            found.sampled.append(
                f"{claim} holds against exhaustive search {at(self._searched)}; "
                "this is no proof for the points between them"
            )
        if self._withstood and self._unsearched:
            found.sampled.append(
                f"the solver's search finds no removal that refutes the result {at(self._withstood)}; "
                "this is no proof"
            )
        elif not self._searched:
            found.skipped.append(f"{claim} against the solver's search, which came to no end")


def sample_points(regions: Sequence[Sequence[Point]], samples: int, stop: Stop) -> dict[Point, list[int]]:
    """The regions' vertices and inner points in random order, each with the regions to check there."""
    draw, points = random.Random(0), dict[Point, list[int]]()
    for number, corners in enumerate(regions):
        for vertex in corners:
            points.setdefault(vertex, []).append(number)
    for number in itertools.takewhile(lambda _: not stop.due(), _rounds(draw, len(regions), samples)):
        if len(corners := regions[number]) > 1:
            shares = [draw.randint(1, 1000) for _ in corners]
            axes = zip(*corners, strict=True)
            points[tuple(evaluate((ZERO, *axis), tuple(shares)) / sum(shares) for axis in axes)] = [number]
    return dict(draw.sample(list(points.items()), len(points)))


def _rounds(draw: random.Random, size: int, count: int) -> Iterator[int]:
    """`count` numbers below `size`, none drawn again before all have been."""
    for start in range(0, count, size):
        yield from draw.sample(range(size), min(size, count - start))
