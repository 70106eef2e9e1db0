"""Text for a terminal."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from .._model.exact import Point
from .._model.names import risk_label
from .._model.problem import Problem
from .._model.wording import counted
from .captions import listed, rounded
from .places import by_exceptions, with_typed_names
from .subjects.subject import Subject
from .terminal import printable


def amount(number: mpq | None) -> str:
    return "infinite" if number is None else rounded(number, 10)


def risks(problem: Problem, removal: Iterable[int]) -> str:
    return listed([risk_label(problem, risk) for risk in removal])


def exclusion(subject: Subject) -> list[str]:
    """A line on the single losses that keeping the rank rules out, if there are any."""
    if not subject.problem.keep_rank or not (cuts := subject.bridge_risks()):
        return []
    if len(cuts) == 1:
        return [
            f"Not counted: the {subject.loss_noun} of {risks(subject.problem, cuts)}, which {subject.cuts}."
        ]
    count, losing = subject.counted_cuts(len(cuts)), subject.losing.lower()
    return [f"Not counted: {count}, as {losing} any one {subject.cuts}; -o FILE.html lists them."]


def place(problem: Problem, point: Point) -> str:
    titles = problem.parameter_titles
    if not problem.space.has_vertices:
        return by_exceptions(problem.space, titles, point)
    return ", ".join(f"{title}={rounded(x)}" for title, x in zip(titles, point, strict=True))


def over(problem: Problem, is_counted: bool = False) -> str:
    """The part of a heading that names or counts the parameters."""
    titles = problem.parameter_titles
    said = f"over {counted(len(titles), 'parameter') if is_counted else ', '.join(titles)}"
    return with_typed_names(problem, said)


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines with aligned columns."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip() for row in cells]


def lines(texts: Iterable[str]) -> str:
    return "\n".join(map(printable, texts))


def with_share(subject: Subject, damage: mpq | None, point: Point, baseline: mpq, digits: int = 10) -> str:
    return subject.plain_amount(damage, digits) + subject.share(damage, point, baseline)
