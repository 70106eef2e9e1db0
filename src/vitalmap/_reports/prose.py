"""Names, amounts and places for readers who know the network but not the method."""

from collections.abc import Iterable
from functools import cached_property

from gmpy2 import mpq

from .._model.exact import Point
from .._model.names import plain_names
from .._model.problem import Problem
from .captions import grouped, rounded, series
from .chart import Ruler
from .subjects import subject_of


class Prose:
    """Elements are positions in `problem`. Only those of `held`, a part of it, can be named."""

    def __init__(self, problem: Problem, held: Problem) -> None:
        self.problem, self._held, self.subject = problem, held, subject_of(problem)

    @cached_property
    def by_id(self) -> dict[str, str]:
        return dict(zip(self._held.ids, plain_names(self._held), strict=True))

    def name(self, element: int) -> str:
        return self.by_id[self.problem.ids[element]]

    def listing(self, elements: Iterable[int], most: int = 6) -> str:
        return series(list(map(self.name, elements)), most)

    def amount(self, number: mpq | None) -> str:
        if number is None:
            return "infinite"
        return f"{grouped(number)}\N{NO-BREAK SPACE}{self.problem.description.unit}".rstrip()

    def damage(self, damage: mpq | None, point: Point, baseline: mpq) -> str:
        digits = 3 if damage and damage >= baseline else 2
        return self.amount(damage) + self.subject.share(damage, point, baseline, digits)

    def place(self, point: Point) -> str:
        space = self.problem.space
        rulers = (Ruler.over(space.polytope, axis) for axis in range(len(point)))
        return ", ".join(
            f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(x, ruler.digits - 1 if ruler.width else 6)}"
            for name, x, ruler in zip(space.names, point, rulers, strict=True)
        )
