"""What the decision questions return. An infinite amount is `math.inf`."""

from __future__ import annotations

import functools
import json
import math
import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, fields
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gmpy2 import mpq

from .._errors import InputError
from .._io.files.atomic import replacing
from .._model.exact import Point, to_fraction, to_fractions
from .._model.numbers import exact_text
from .._questions import answers as inner
from .._reports.answers import files
from .._reports.answers.summary import summary
from .._reports.answers.tables import table
from .._reports.brief import Brief
from .result import extended, originals

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class _Answer(Brief):
    status: Literal["complete", "partial", "cut"]
    """`partial`: stopped early, but the bounds hold. `cut`: the worst damage is infinite."""
    interrupted: bool = field(default=False, kw_only=True, repr=False)
    """Whether Ctrl-C came during the call."""

    @property
    def _inner(self) -> inner.Answer:
        return vars(self)["_found"]

    def originals(self, ids: Iterable[str]) -> list[Hashable]:
        """What the source calls these elements, as for `Result.originals`."""
        return originals(self._inner.problem, ids)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a page (.html), a table (.csv), a figure (.png, .svg, .pdf) or .json."""
        if check_name(path) == ".json":
            with replacing(path) as stream:
                stream.write(as_json(self).encode() + b"\n")
        else:
            files.write_answer(self._inner, path)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the answer with Matplotlib, on `ax` or on a new figure."""
        from .._reports.answers.figures import draw

        return draw(self._inner, ax)

    def to_frame(self) -> DataFrame:
        """The table as a pandas data frame."""
        import pandas

        header, rows = table(self._inner)
        return pandas.DataFrame(rows, columns=header)

    def __str__(self) -> str:
        return summary(self._inner)

    def _repr_html_(self) -> str:
        from .._reports.page import answer_page, framed

        return framed(answer_page(self._inner))


@dataclass(frozen=True, repr=False)
class Witness(Brief):
    """A removal, and exactly what it does at a point."""

    at: dict[str, Fraction]
    remove: tuple[str, ...]
    damage: Fraction | float
    bound: Fraction | float
    """The extreme that was sought lies between `damage` and this."""


@dataclass(frozen=True, repr=False)
class Evaluation(_Answer):
    """What `evaluate` returns."""

    remove: tuple[str, ...]
    least: Witness
    greatest: Witness
    replacements: tuple[str, ...]
    """Where the damage is greatest."""
    rank_lost: int
    cut_off: tuple[tuple[str, ...], ...]
    """The nodes of each part that leaves the rest of its network; or each group that runs short, alone."""


@dataclass(frozen=True, repr=False)
class Loss(Brief):
    """A row of a `Ranking`."""

    remove: tuple[str, ...]
    damage: Fraction | float
    cut: bool
    """Whether it lowers the rank, as the loss of a bridge does."""
    nodes_cut_off: int | None = field(default=None, repr=False, compare=False)
    """How many nodes a cut of a network parts from the rest."""


@dataclass(frozen=True, repr=False)
class Ranking(_Answer):
    """What `rank` returns."""

    at: dict[str, Fraction]
    baseline: Fraction
    removals: tuple[Loss, ...]
    """Worst first. In the table of single losses, bridges come last if the rank must be kept."""
    upper_bound: Fraction | float
    """No removal that is left out does more damage, unless it holds an element that adds none."""
    more_ties: bool
    """Whether the ties with the last were too many to list."""


@dataclass(frozen=True, repr=False)
class Worst(_Answer):
    """What `worst` returns."""

    at: dict[str, Fraction]
    remove: tuple[str, ...]
    damage: Fraction | float
    baseline: Fraction
    upper_bound: Fraction | float
    """On the damage anywhere; if the question was `relative`, on the damage divided by the baseline."""


@dataclass(frozen=True, repr=False)
class CurveStep(Brief):
    """The worst removal within one budget."""

    budget: Fraction
    at: dict[str, Fraction]
    remove: tuple[str, ...]
    damage: Fraction | float
    upper_bound: Fraction | float


@dataclass(frozen=True, repr=False)
class Curve(_Answer):
    """What `curve` returns."""

    steps: tuple[CurveStep, ...]
    """By rising budget. Of over 10,000, only those are kept at which the damage may change."""


@dataclass(frozen=True, repr=False)
class Protection(_Answer):
    """What `protect` returns. `at`, `remove` and `damage` are the worst that remains.

    The status `cut` says that no plan stops every cut.
    """

    protect: tuple[str, ...]
    cost: Fraction | None
    """None if protection has no prices."""
    at: dict[str, Fraction]
    remove: tuple[str, ...]
    damage: Fraction | float
    upper_bound: Fraction | float
    """This plan leaves no more damage anywhere."""
    lower_bound: Fraction | float
    """Every plan leaves at least this damage somewhere."""
    before: Witness
    """The worst without protection."""


def published(found: inner.Answer, interrupted: bool) -> _Answer:
    problem = found.problem

    def ids(positions: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(problem.ids.__getitem__, positions))

    def place(point: Point) -> dict[str, Fraction]:
        return dict(zip(problem.space.names, to_fractions(point), strict=True))

    def parts(witness: inner.Witness) -> tuple[dict[str, Fraction], tuple[str, ...], Fraction | float]:
        return place(witness.point), ids(witness.removal), extended(witness.damage)

    def bounded(end: inner.Extreme | inner.Peak) -> Witness:
        return Witness(*parts(end.witness), extended(end.bound))

    answer: _Answer
    match found:
        case inner.EvaluateAnswer():
            answer = Evaluation(
                found.status,
                ids(found.removal),
                bounded(found.least),
                bounded(found.greatest),
                ids(found.replacements),
                found.rank_lost,
                tuple(map(tuple, found.cut_off)),
            )
        case inner.RankAnswer():
            amount = functools.cache(extended)
            losses = tuple(
                Loss(ids(loss.removal), amount(loss.damage), loss.cut, loss.stranded) for loss in found.losses
            )
            where = place(found.point), to_fraction(found.baseline)
            answer = Ranking(found.status, *where, losses, extended(found.bound), found.more_ties)
        case inner.WorstAnswer():
            answer = Worst(
                found.status, *parts(found.witness), to_fraction(found.baseline), extended(found.bound)
            )
        case inner.CurveAnswer():
            steps = (
                CurveStep(to_fraction(s.budget), *parts(s.witness), extended(s.bound)) for s in found.steps
            )
            answer = Curve(found.status, tuple(steps))
        case inner.ProtectAnswer():
            answer = Protection(
                found.status,
                ids(found.plan),
                None if found.cost is None else to_fraction(found.cost),
                *parts(found.after.witness),
                extended(found.after.bound),
                extended(found.lower_bound),
                bounded(found.before),
            )
    vars(answer).update(_found=found, interrupted=interrupted)
    return answer


def check_name(path: str | os.PathLike[str]) -> str:
    """The suffix, which has to name a format."""
    if (suffix := Path(path).suffix.lower()) not in (known := (*files.SUFFIXES, ".json")):
        raise InputError(f"{path}: the name of an answer's file must end in one of {', '.join(known)}")
    return suffix


def as_json(answer: object) -> str:
    """A dataclass. Numbers are exact strings; an infinite one is null."""

    def plain(value: Any) -> object:
        if isinstance(value, Fraction):
            return exact_text(mpq(value))
        names = (each.name for each in fields(value) if each.name != "interrupted")
        return {name: None if (v := getattr(value, name)) is math.inf else v for name in names}

    # Indenting is slow, and a table of all single losses can be long.
    return json.dumps(
        answer, default=plain, indent=None if len(getattr(answer, "removals", ())) > 1000 else 1
    )
