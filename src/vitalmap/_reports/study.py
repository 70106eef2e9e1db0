"""What the reports work out from a solution, each thing once and only if it is asked for."""

from __future__ import annotations

import itertools
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from gmpy2 import mpq

from .._analysis.bridges import Bridge
from .._analysis.spans import Span, spans
from .._analysis.vitality import VitalitySurvey, survey
from .._analysis.worst_point import MapPeak, map_peak
from .._damage.inquiry import Inquiry
from .._damage.known import prepare
from .._damage.outcomes import FoundWitness
from .._errors import InputError
from .._model.effect import Effect
from .._model.exact import ZERO, Point
from .._model.numbering import Position, Removal
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.solution import Solution, Tile
from .._stop import Stop
from .captions import strategy_name
from .chart import Chart, SceneChart, short_point
from .prose import Prose
from .subjects.known import subject_of

_surveys: WeakKeyDictionary[Solution, VitalitySurvey] = WeakKeyDictionary()
"""All reports of one solution share their ranking."""


@dataclass(frozen=True)
class Vitality:
    risk: int
    share: mpq
    strategies: list[int]
    """Those in whose regions it counts. They may remove a twin of it instead."""
    is_measured: bool
    """Whether the share is the volume of those regions, and not a part of the sampled points."""


def check_usable(solution: Solution) -> None:
    """Raises if a strategy has no region, or if the follower cannot respond."""
    if homeless := set(range(len(solution.strategies))) - {tile.strategy for tile in solution.tiles}:
        raise InputError(f"{strategy_name(min(homeless))} has no region, so the result file is damaged")
    subject_of(solution.problem).check_usable()


class Study:
    """`solution` and `problem` hold only the elements that can matter; `whole` is the original.

    The ranking may hold more elements, and takes searches. A report without one says so with `ranked`.
    `others` are further removals, of the original, whose effect the report shows.
    """

    def __init__(self, whole: Solution, *, ranked: bool = True, others: Sequence[Sequence[int]] = ()) -> None:
        check_usable(whole)
        self.whole, self._ranked = whole, ranked
        self._subject = subject_of(whole.problem)
        others = [*others, self._subject.risks.held_bridges(lambda: self.bridges)]
        self.solution = self._subject.narrowed(whole, self._vital_risks, others)
        self.problem = self.solution.problem
        self.prepared = prepare(self.problem)
        self.prose = Prose(self._subject, self.problem)
        self.held_subject = self._subject if self.problem is whole.problem else subject_of(self.problem)
        """That of `problem`, for what is drawn by position. The words are those of `prose.subject`."""
        self.today: Study | None = None
        """If the problem is that of a plan, the study without it. The two share a sketch of the network."""

    @classmethod
    def of_removals(cls, problem: Problem, removals: Sequence[Removal]) -> Study:
        """For removals that have no map. The first passes for the one strategy."""
        space = problem.space
        # Without a polytope, the centre stands in. Only the vertices of this tile are looked at.
        cell = space.polytope if space.has_vertices else Polytope((space.centre,), (), (0,), (), ())
        tiles = [Tile(cell, 0, ZERO)]
        solution = Solution(problem, "partial", "damage", ZERO, ZERO, [*removals[:1]] or [()], tiles)
        return cls(solution, ranked=False, others=removals)

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.problem.space, self.problem.parameter_titles)

    @cached_property
    def page_chart(self) -> Chart | SceneChart:
        """It gives the positions in which a page computes."""
        return self.chart

    def look_at(self, points: Iterable[Point]) -> None:
        """A page without a map is to show these points, and no others."""
        if not self.problem.space.has_vertices:
            self.page_chart = SceneChart(points)

    def original(self, risk: int) -> Position:
        """A risk's position in the whole problem."""
        return Position(self._originals[risk])

    def held(self, position: int) -> int:
        """The reverse of `original`."""
        return bisect_left(self._originals, position)

    @cached_property
    def _originals(self) -> list[int]:
        kept = set(self.problem.risks.names)
        return [position for position, name in enumerate(self.whole.problem.risks.names) if name in kept]

    def effect(self, point: Point, strategy: int) -> Effect:
        return self.prepared.effect(self.solution.strategies[strategy], point)

    @cached_property
    def spans(self) -> list[Span]:
        return spans(Inquiry(self.prepared, Stop(), grace=0), self.solution.strategies, self.cells)

    @cached_property
    def peak(self) -> MapPeak:
        """Of the whole problem. It is the one that the summary names, unless `spans` finds a worse one."""

        def known() -> Iterator[tuple[int, FoundWitness]]:
            for strategy, span in enumerate(self.spans):
                yield strategy, span.greatest._replace(removal=self.whole.strategies[strategy])

        return map_peak(self._subject.prepared, self.whole, known)

    @property
    def worst(self) -> tuple[int, FoundWitness]:
        """The strategy and the witness of the `peak`, among the elements that are held."""
        strategy, witness, _ = self.peak
        return strategy, witness._replace(removal=self.solution.strategies[strategy])

    @property
    def harmful(self) -> FoundWitness:
        """The `worst` loss without its padding, in the whole problem."""
        strategy, worst = self.worst
        kept = (risk for risk in worst.removal if risk not in self.padding[strategy])
        return worst._replace(removal=tuple(map(self.original, kept)))

    @cached_property
    def bridges(self) -> list[Bridge]:
        """Of the whole problem: the single losses that keeping the rank rules out."""
        return self._subject.bridges() if self.whole.problem.keep_rank else []

    @property
    def has_map(self) -> bool:
        return self.chart.dimension > 0 and self.solution.status != "cut"

    @cached_property
    def cells(self) -> list[list[Polytope]]:
        """Per strategy, its regions."""
        cells: list[list[Polytope]] = [[] for _ in self.solution.strategies]
        for tile in self.solution.tiles:
            cells[tile.strategy].append(tile.cell)
        return cells

    @cached_property
    def largest(self) -> list[Polytope]:
        """Per strategy, its largest region."""
        return [max(cells, key=Polytope.volume) for cells in self.cells]

    @cached_property
    def examples(self) -> list[Point]:
        """Per strategy, a point with short coordinates in its largest region."""
        return list(map(short_point, self.largest))

    @cached_property
    def padding(self) -> list[set[int]]:
        """Per strategy, the risks that add no damage anywhere in its regions."""
        if self.solution.status == "cut":
            return [set() for _ in self.cells]
        pairs = zip(self.solution.strategies, self.cells, strict=True)
        return [self.prepared.padding(removal, cells) for removal, cells in pairs]

    @cached_property
    def ranking(self) -> list[Vitality]:
        """The risks that add damage to some worst removal, and those of the map, by falling share."""
        assert self._ranked
        (even, extra), shares, ids = self._survey, self.whole.shares, self.problem.risks.names
        seen: list[list[set[int]]] = [[] for _ in shares]
        for sample in even + extra:
            seen[sample.strategy].append(set(map(self.held, sample.vital)))
        # Per risk, the strategies in whose regions it counts. A doubtful one does so only in a part.
        users: dict[int, list[int]] = {}
        doubtful: set[int] = set()
        for strategy, removal in enumerate(self.solution.strategies):
            own = set[int](removal) - self.padding[strategy]
            for risk in own.union(*seen[strategy]):
                users.setdefault(risk, []).append(strategy)
                if not all(risk in vital for vital in seen[strategy]):
                    doubtful.add(risk)
        hits = Counter(self.held(risk) for sample in even for risk in sample.vital)
        is_exact = self.has_map and self.whole.guarantee == 1

        def entry(risk: int, strategies: list[int]) -> Vitality:
            if even and (risk in doubtful or not is_exact):
                return Vitality(risk, mpq(hits[risk], len(even)), strategies, False)
            return Vitality(risk, sum((shares[s] for s in strategies), ZERO), strategies, True)

        ranking = list(itertools.starmap(entry, users.items()))
        return sorted(ranking, key=lambda entry: (-entry.share, ids[entry.risk]))

    @property
    def is_sampled(self) -> bool:
        return self.has_map and bool(self._survey.even)

    @cached_property
    def ranking_note(self) -> str:
        """How the ranking was counted. Whatever shows the ranking shows this too."""
        notes = {entry.is_measured: self.counted(entry) for entry in self.ranking}
        if len(notes) > 1:
            return f"{notes[False]}, or the exact share of the map's regions where those settle it"
        return next(iter(notes.values()), "exact")

    def counted(self, entry: Vitality) -> str:
        """How one share was counted."""
        if not (samples := self._survey.even):
            return "the map's own removals, without their ties, which took too long to list"
        basis = f"sampled at {len(samples)} evenly spread points" if self.has_map else "exact"
        if entry.is_measured:
            basis = f"the exact share of the map's regions, with ties {basis}"
        if crowded := sum(sample.more_ties for sample in samples):
            missing = "the ties were too many to list, so elements may be missing"
            return f"{basis}; at {crowded} of them {missing}" if self.has_map else missing
        return basis

    def _vital_risks(self) -> list[int]:
        """In the whole problem, those that the ranking will hold."""
        if not self._ranked:
            return []
        return [risk for samples in self._survey for sample in samples for risk in sample.vital]

    @cached_property
    def _survey(self) -> VitalitySurvey:
        if self.whole not in _surveys:
            _surveys[self.whole] = survey(self.whole, self._subject.survey_thinning)
        return _surveys[self.whole]
