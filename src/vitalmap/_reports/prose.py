"""Names, amounts and places for readers who know the network but not the method."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from gmpy2 import mpq

from .._model.exact import Point
from .._model.names import plain_names, risk_names
from .._model.problem import Problem
from .._model.wording import counted
from .captions import rounded, series
from .chart import Ruler
from .subjects import subject_of


class Prose:
    """Risks are those of `problem`. Only those of `held`, a part of it, can be named."""

    def __init__(self, problem: Problem, held: Problem) -> None:
        self.problem, self._held, self.subject = problem, held, subject_of(problem)

    @cached_property
    def labels(self) -> list[str]:
        """The names of the elements that are held, in their order."""
        return plain_names(self._held)

    @cached_property
    def by_id(self) -> dict[str, str]:
        names = self.labels if self._held.risks.are_elements else risk_names(self._held)
        return dict(zip(self._held.risks.names, names, strict=True))

    def name(self, risk: int) -> str:
        return self.by_id[self.problem.risks.names[risk]]

    def listing(self, risks: Iterable[int], most: int = 6) -> str:
        """Bare numbers are introduced by their noun."""
        names, subject = list(map(self.name, risks)), self.subject
        if self.problem.risks.are_elements or not names or not all(map(str.isdigit, names)):
            return series(names, most)
        return f"{subject.risk_noun if len(names) == 1 else subject.risk_plural} {series(names, most)}"

    def loss(self, removal: Sequence[int]) -> str:
        """The risks, with how much they take."""
        risks, lone = self.problem.risks, [risk in self.problem.lone_risks for risk in removal]
        if risks.are_elements or all(lone):
            return self.listing(removal)
        taken = counted(len(risks.lost(removal)), self.subject.noun)
        names = self.listing(removal)
        has_noun = not names.startswith(self.name(removal[0]))
        kind = f"{self.subject.risks(len(removal))} " * (not has_noun)
        detail = f"{taken} in all" if any(lone) else f"{kind}with {taken}"
        return f"{names}, {detail}," if ")" in names else f"{names} ({detail})"

    def amount(self, number: mpq | None) -> str:
        return self.subject.amount(number)

    def damage(self, damage: mpq | None, point: Point, baseline: mpq) -> str:
        digits = 3 if damage and damage >= baseline > 0 else 2
        return self.amount(damage) + self.subject.share(damage, point, baseline, digits)

    def place(self, point: Point) -> str:
        space = self.problem.space
        rulers = (Ruler.over(space.polytope, axis) for axis in range(len(point)))
        return ", ".join(
            f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(x, ruler.digits - 1 if ruler.width else 6)}"
            for name, x, ruler in zip(space.names, point, rulers, strict=True)
        )
