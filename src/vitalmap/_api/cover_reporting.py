"""`vitalmap report` for a saved cover."""

import functools
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from .._errors import InputError
from .._io.files.atomic import replacing
from .._io.options import Note, Number
from .._questions.cover.report import CoverReport
from .._questions.cover.search import CoverAnswer
from .._reports.answers import files
from .._reports.formats import SUFFIXES, TABLES, check_format
from .._reports.page import answer_page
from .reporting import PageQuestions

_Path: TypeAlias = str | os.PathLike[str]


def cover_writer(
    cover: CoverAnswer,
    paths: Sequence[_Path],
    note: Note,
    *,
    table: str = TABLES[0],
    at: object = None,
    protect: Number | None = None,
    curve: bool = False,
    top: Number | None = None,
    time_limit: float | None = None,
) -> Callable[[_Path], None]:
    """A function that can write all of `paths`. The options are those of a result's `report`."""
    point = None if at is None else cover.problem.space.point(at)
    questions = PageQuestions(cover.problem, note, protect, curve, top, time_limit)
    if table != TABLES[0]:
        raise InputError(f"a cover has no regions, and so no table of {table}; leave out --table")
    for path in paths:
        if Path(path).suffix.lower() not in SUFFIXES:
            raise InputError(f"{path}: the name of a cover's report must end in one of {', '.join(SUFFIXES)}")
        check_format(cover.problem, path)
    questions.check([Path(path).suffix.lower() for path in paths])
    answers = functools.cache(lambda: questions.answers(point))

    def write(path: _Path) -> None:
        if questions.are_asked and Path(path).suffix.lower() == ".html":
            page = answer_page(CoverReport(cover, point, is_alone=False), answers())
            with replacing(path) as stream:
                stream.write(page.encode())
        else:
            files.write_answer(CoverReport(cover, point), path, note)

    return write
