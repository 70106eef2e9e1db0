"""Names, amounts and places for readers who know the network but not the method."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from gmpy2 import mpq

from .._model.exact import Point
from .._model.names import naming_of
from .._model.problem import Problem
from .captions import rounded
from .chart import Ruler
from .places import by_exceptions
from .subjects.subject import Subject


class Prose:
    """Risks are those of the subject's problem. Only those of `held`, a part of it, can be named."""

    def __init__(self, subject: Subject, held: Problem) -> None:
        self.subject, self.problem = subject, subject.problem
        self._naming = naming_of(held)

    @property
    def labels(self) -> list[str]:
        """The names of the elements that are held, in their order."""
        return self._naming.element_names

    @cached_property
    def by_id(self) -> dict[str, str]:
        return dict(zip(self._naming.problem.risks.names, self._naming.names(), strict=True))

    def name(self, risk: int) -> str:
        return self.by_id[self.problem.risks.names[risk]]

    def listing(self, risks: Iterable[int], most: int = 6) -> str:
        return self.subject.risks.series(list(map(self.name, risks)), most)

    def loss(self, removal: Sequence[int]) -> str:
        """The risks, with how much they take."""
        return self.subject.risks.loss(removal, list(map(self.name, removal)))

    def amount(self, number: mpq | None) -> str:
        return self.subject.amount(number)

    def damage(self, damage: mpq | None, point: Point, baseline: mpq) -> str:
        digits = 3 if damage and damage >= baseline > 0 else 2
        return self.amount(damage) + self.subject.share(damage, point, baseline, digits)

    def place(self, point: Point) -> str:
        space, titles = self.problem.space, self.problem.parameter_titles
        if not space.has_vertices:
            return by_exceptions(space, titles, point, "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
        rulers = (Ruler.over(space.polytope, axis) for axis in range(len(point)))
        return ", ".join(
            f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(x, ruler.digits - 1 if ruler.width else 6)}"
            for name, x, ruler in zip(titles, point, rulers, strict=True)
        )
