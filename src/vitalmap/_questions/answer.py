"""What all public answers share. An infinite amount is `math.inf`."""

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

from .._damage import outcomes
from .._errors import InputError
from .._io.files.atomic import replacing
from .._io.keywords import log
from .._io.solved import originals
from .._model.exact import extended, to_fraction
from .._model.numbers import exact_text
from .._model.problem import Problem
from .._model.solution import Status
from .._reports.answers import files
from .._reports.answers.presentation import Presentation
from .._reports.brief import Brief
from .._reports.formats import SUFFIXES
from .._reports.subjects.known import subject_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

_OPTIONAL = ("nodes_cut_off", "flow", "steps")


@dataclass(frozen=True, repr=False)
class Answer(Brief):
    status: Literal["complete", "partial", "cut"]
    """`partial`: stopped early, but the bounds hold. `cut`: the worst damage is infinite."""
    interrupted: bool = field(default=False, kw_only=True, repr=False)
    """Whether Ctrl-C came during the call."""

    @property
    def _shown(self) -> Presentation:
        return vars(self)["_presentation"]

    def originals(self, ids: Iterable[str]) -> list[Hashable]:
        """What the source calls these elements, as for `Result.originals`."""
        return originals(self._shown.problem, ids)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a page (.html), a table (.csv), a figure (.png, .svg, .pdf), .geojson or .json."""
        if check_name(path) == ".json":
            with replacing(path) as stream:
                stream.write(self._saved_text().encode() + b"\n")
        else:
            files.write_answer(self._shown, path, log)

    def _saved_text(self) -> str:
        return as_json(self)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the answer with Matplotlib, on `ax` or on a new figure."""
        from .._reports.answers.figures import draw

        return draw(self._shown, ax)

    def to_frame(self) -> DataFrame:
        """The table as a pandas data frame."""
        import pandas

        header, rows = self._shown.table()
        return pandas.DataFrame(rows, columns=header)

    def __str__(self) -> str:
        return self._shown.summary()

    def _repr_html_(self) -> str:
        from .._reports.page import answer_page, framed

        return framed(answer_page(self._shown))


@dataclass(frozen=True, repr=False)
class Witness(Brief):
    """A removal, and exactly what it does at a point."""

    at: dict[str, Fraction]
    remove: tuple[str, ...]
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    damage: Fraction | float
    bound: Fraction | float
    """The extreme that was sought lies between `damage` and this."""


def status_of(finished: bool, damage: mpq | None) -> Status:
    return "partial" if not finished else "cut" if damage is None else "complete"


def count_or_amount(number: int | mpq) -> int | Fraction:
    """A follower that chooses whole elements counts them. One that buys amounts has a `Fraction`."""
    return number if isinstance(number, int) else to_fraction(number)


def fields_of(problem: Problem, witness: outcomes.FoundWitness) -> dict[str, Any]:
    """The public `at`, `remove`, `lost` and `damage`."""
    point, removal, damage = witness
    named = {"remove": problem.risks.named(removal), "lost": problem.lost_ids(removal)}
    return {"at": problem.space.named(point), **named, "damage": extended(damage)}


def bounded(problem: Problem, found: outcomes.Extreme | outcomes.Peak) -> Witness:
    return Witness(**fields_of(problem, found.witness), bound=extended(found.bound))


def check_name(path: str | os.PathLike[str]) -> str:
    """The suffix, which has to name a format."""
    if (suffix := Path(path).suffix.lower()) not in (known := (*SUFFIXES, ".json")):
        raise InputError(f"{path}: the name of an answer's file must end in one of {', '.join(known)}")
    return suffix


def hidden_fields(problem: Problem) -> set[str]:
    """Those that an answer's JSON leaves out. It has `lost` only where a result file has."""
    return {"interrupted", "lost", *subject_of(problem).foreign_fields}.difference(problem.described(()))


def as_json(answer: object) -> str:
    """A dataclass. Numbers are exact strings, and an infinite one is null.

    The `hidden_fields` are left out, and so are the `_OPTIONAL` ones where there is nothing to say.
    """
    hidden = vars(answer)["_hidden"]
    names: Any = functools.cache(lambda kind: [each.name for each in fields(kind) if each.name not in hidden])

    def plain(value: Any) -> object:
        if isinstance(value, Fraction):
            return str(value) if value.denominator == 1 else exact_text(mpq(value))
        members = {name: getattr(value, name) for name in names(type(value))}
        return {
            name: None if member is math.inf else member
            for name, member in members.items()
            if name not in _OPTIONAL or member or isinstance(member, Fraction)
        }

    # Indenting is slow, and a table of all single losses can be long.
    return json.dumps(
        answer, default=plain, indent=None if len(getattr(answer, "removals", ())) > 1000 else 1
    )
