"""What the reports work out from a solution, each thing once and only if it is asked for."""

from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from .._analysis.padding import padding
from .._analysis.relevant import narrowed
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
    strategies: list[int]


class Study:
    """`solution` and `problem` hold only the elements that can matter; `whole` is the original."""

    def __init__(self, whole: Solution) -> None:
        self.whole, self.solution = whole, narrowed(whole)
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
        """The elements that some strategy removes other than as padding, by falling share."""
        users: dict[int, list[int]] = {}
        for strategy, removal in enumerate(self.solution.strategies):
            for element in set(removal) - self.padding[strategy]:
                users.setdefault(element, []).append(strategy)
        ranking = [
            Vitality(element, sum((self.whole.shares[s] for s in strategies), ZERO), strategies)
            for element, strategies in users.items()
        ]
        return sorted(ranking, key=lambda entry: (-entry.share, entry.element))
