"""Reports as files, each in the format that its suffix names."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from .._errors import InputError
from .._io.files.atomic import replacing
from .._io.files.csv_writer import write_csv
from .._io.options import Note
from .._model.exact import Point
from .._model.solution import Solution
from .._questions.answers import Answer
from .._questions.curve import curve
from .._questions.inquiry import Inquiry
from .._questions.plans import Means
from .._questions.protect import protect
from .._questions.rank import rank
from .._stop import Stop
from . import figure, page, tables
from .formats import SUFFIXES, TABLES
from .geojson import check_mappable, geojson
from .study import Study, check_usable


@dataclass(frozen=True)
class Report:
    """A solution, and what is wanted of its reports."""

    solution: Solution
    note: Note
    table: str = TABLES[0]
    at: Point | None = None
    protect: int | None = None
    curve: bool = False
    top: int | None = None
    seconds: float = float("inf")
    """For each of the three questions."""

    @property
    def asks(self) -> bool:
        """Whether there are questions, whose answers only a page can show."""
        return self.protect is not None or self.curve or self.top is not None

    def check(self, path: str | os.PathLike[str]) -> str:
        """The suffix, which has to name a format that suits the problem."""
        if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
            raise InputError(f"{path}: the name of a report must end in one of {', '.join(SUFFIXES)}")
        if suffix == ".geojson":
            check_mappable(self.solution.problem, path)
        if suffix == ".csv":
            tables.check_table(self.solution, self.table)
        if suffix != ".csv" or self.table in ("strategies", "elements"):
            check_usable(self.solution)
        return suffix

    def write(self, path: str | os.PathLike[str]) -> None:
        match self.check(path):
            case ".csv":
                write_csv(path, *tables.table(self.solution, self.table))
                return
            case ".html":
                content = page.page(self.solution, self.at, self._answers).encode()
            case ".geojson":
                content = geojson(self.solution, self.at, self.note).encode()
            case suffix:
                content = figure.image(self.solution, suffix[1:], self.at, self.note)
        with replacing(path) as stream:
            stream.write(content)

    @cached_property
    def _answers(self) -> list[Answer]:
        problem, answers = self.solution.problem, list[Answer]()
        if self.protect is not None:
            answers.append(protect(Inquiry(problem, Stop(self.seconds)), Means(self.protect)))
        if self.curve:
            answers.append(curve(Inquiry(problem, Stop(self.seconds))))
        if self.top is not None:
            point = Study(self.solution, ranked=False).worst[1].point if self.at is None else self.at
            pinned = replace(problem, space=problem.space.pinned(point))
            answers.append(rank(Inquiry(pinned, Stop(self.seconds)), self.top))
        return answers
