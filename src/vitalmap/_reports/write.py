"""Reports as files, each in the format that its suffix names."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._errors import InputError
from .._io.files.atomic import replacing
from .._io.files.csv_writer import write_csv
from .._io.options import Note
from .._model.exact import Point
from .._model.solution import Solution
from . import figure, page, tables
from .answers.presentation import Presentation
from .formats import SUFFIXES, TABLES, check_format
from .geojson import geojson
from .study import check_usable


@dataclass(frozen=True)
class Report:
    """A solution, and what is wanted of its reports."""

    solution: Solution
    note: Note
    table: str = TABLES[0]
    at: Point | None = None
    answers: Callable[[], Sequence[Presentation]] = tuple
    """It asks the questions whose answers a page is to show."""

    def check(self, path: str | os.PathLike[str]) -> str:
        """The suffix, which has to name a format that suits the problem."""
        if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
            raise InputError(f"{path}: the name of a report must end in one of {', '.join(SUFFIXES)}")
        check_format(self.solution.problem, path)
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
                content = page.page(self.solution, self.at, self.answers()).encode()
            case ".geojson":
                content = geojson(self.solution, self.at, self.note).encode()
            case suffix:
                content = figure.image(self.solution, suffix[1:], self.at, self.note)
        with replacing(path) as stream:
            stream.write(content)
