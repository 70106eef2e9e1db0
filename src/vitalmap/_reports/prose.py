"""Names, amounts and places for readers who know the network but not the method."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from gmpy2 import mpq

from .._model.exact import Point
from .._model.matroids import Graphic, Partition
from .._model.names import plain_names
from .._model.problem import Problem
from .captions import rounded
from .chart import Ruler


def grouped(number: mpq, digits: int = 4) -> str:
    """With all digits before the point, in threes."""
    if 10 ** (digits - 1) <= abs(number) < 10**12:
        return f"{int(number + mpq(1 if number > 0 else -1, 2)):,}"
    return rounded(number, digits)


def series(items: Sequence[str], most: int = 6, total: int | None = None) -> str:
    """Such as "a, b and c". `total` says how many there are, if `items` are only the first."""
    shown, rest = list(items[:most]), (len(items) if total is None else total) - len(items[:most])
    shown += [f"{rest:,} more"] * (rest > 0)
    comma, last = ("; ", "; and ") if any("," in item for item in items[:most]) else (", ", " and ")
    return last.join(filter(None, [comma.join(shown[:-1]), *shown[-1:]])) or "nothing"


class Prose:
    """Elements are positions in `problem`. Only those of `held`, a part of it, can be named."""

    def __init__(self, problem: Problem, held: Problem) -> None:
        self.problem, self._held = problem, held
        self.is_network = isinstance(problem.matroid, Graphic)
        self.noun = (
            "link" if self.is_network else "offer" if isinstance(problem.matroid, Partition) else "item"
        )
        self.choice = "the cheapest network" if self.is_network else "the cheapest choice"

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

    def damage(self, damage: mpq | None, baseline: mpq) -> str:
        share = (
            f" (+{rounded(100 * damage / baseline, 3 if damage >= baseline else 2)}%)"
            if (damage and baseline > 0)
            else ""
        )
        return self.amount(damage) + share

    def place(self, point: Point) -> str:
        space = self.problem.space
        rulers = (Ruler.over(space.polytope, axis) for axis in range(len(point)))
        return ", ".join(
            f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(x, ruler.digits - 1 if ruler.width else 6)}"
            for name, x, ruler in zip(space.names, point, rulers, strict=True)
        )
