"""What the reports work out from a solution, each thing once and only if it is asked for."""

from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from .._analysis.padding import padding
from .._analysis.relevant import narrowed
from .._analysis.vitality import Sample, survey
from .._errors import InputError
from .._model.exact import ZERO, Point
from .._model.polytope import Polytope
from .._model.solution import Solution
from .captions import strategy_name
from .chart import Chart, short_point


@dataclass(frozen=True)
class Vitality:
    element: int
    share: mpq
    """Of the points at which it was counted."""
    strategies: list[int]
    """Those in whose regions it counts. They may remove a twin of it instead."""


class Study:
    """`solution` and `problem` hold only the elements that can matter; `whole` is the original.

    The ranking may hold more elements, and takes searches. A report without one says so with `ranked`.
    """

    def __init__(self, whole: Solution, *, ranked: bool = True) -> None:
        self.whole, self._ranked = whole, ranked
        self.solution = narrowed(whole, lambda: [e for s in self._samples for e in s.vital] if ranked else [])
        self.problem = self.solution.problem
        self.chart = Chart(self.problem.space)

    @property
    def has_map(self) -> bool:
        return self.chart.dimension > 0 and self.solution.status != "cut"

    @cached_property
    def cells(self) -> list[list[Polytope]]:
        """Per strategy, its regions."""
        cells: list[list[Polytope]] = [[] for _ in self.solution.strategies]
        for tile in self.solution.tiles:
            cells[tile.strategy].append(tile.cell)
        if [] in cells:
            raise InputError(f"{strategy_name(cells.index([]))} has no region, so the result file is damaged")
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
        """Per strategy, the elements that add no damage anywhere in its regions."""
        if self.solution.status == "cut":
            return [set() for _ in self.cells]
        pairs = zip(self.solution.strategies, self.cells, strict=True)
        return [padding(self.problem, removal, cells) for removal, cells in pairs]

    @cached_property
    def ranking(self) -> list[Vitality]:
        """The elements that add damage to some worst removal, by falling share."""
        assert self._ranked
        cells, ids = self.cells, self.problem.ids
        if self._samples:
            own, whole = {name: e for e, name in enumerate(ids)}, self.whole.problem.ids
            each = mpq(1, len(self._samples))
            parts = [(s.strategy, each, {own[whole[e]] for e in s.vital}) for s in self._samples]
        else:
            removals, shares = self.solution.strategies, self.whole.shares
            parts = [(s, shares[s], set[int](removals[s]) - self.padding[s]) for s in range(len(cells))]
        found: dict[int, list[tuple[int, mpq]]] = {}
        for strategy, share, elements in parts:
            for element in elements:
                found.setdefault(element, []).append((strategy, share))
        ranking = [
            Vitality(element, sum((share for _, share in hits), ZERO), sorted({s for s, _ in hits}))
            for element, hits in found.items()
        ]
        return sorted(ranking, key=lambda entry: (-entry.share, ids[entry.element]))

    @property
    def ranking_note(self) -> str:
        """How the ranking was counted. Whatever shows the ranking shows this too."""
        if not self._samples:
            return "the map's own removals, without their ties, which took too long to list"
        basis = f"sampled at {len(self._samples)} evenly spread points" if self.has_map else "exact"
        if crowded := sum(sample.more_ties for sample in self._samples):
            missing = "the ties were too many to list, so elements may be missing"
            return f"{basis}; at {crowded} of them {missing}" if self.has_map else missing
        return basis

    @cached_property
    def _samples(self) -> list[Sample]:
        return survey(self.whole)
