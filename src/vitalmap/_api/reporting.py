"""What `Result.save` and `vitalmap report` share: their options, checked."""

import functools
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._damage.inquiry import Inquiry
from .._damage.known import prepare
from .._errors import InputError
from .._io.options import ModelOptions, Note, Number
from .._io.tables.validation import to_count
from .._methods.settings import seconds
from .._model.solution import Solution
from .._questions.asking import Reading, Task
from .._questions.curve import task as curve_task
from .._questions.protect import task as protect_task
from .._questions.rank import task as rank_task
from .._reports.answers.presentation import Presentation
from .._reports.formats import TABLES
from .._reports.study import Study
from .._reports.write import Report
from .._stop import Stop


def report(
    solution: Solution,
    paths: Sequence[str | os.PathLike[str]],
    note: Note,
    *,
    table: str = TABLES[0],
    at: object = None,
    protect: Number | None = None,
    curve: bool = False,
    top: Number | None = None,
    time_limit: float | None = None,
) -> Report:
    """A report that can write all of `paths`."""
    point, limit = None if at is None else solution.problem.space.point(at), seconds(time_limit)
    tasks: list[Task[Any]] = [] if protect is None else [protect_task(to_count(protect, "--protect"))]
    if curve:
        tasks.append(curve_task())
    ranked = None if top is None else rank_task(top)

    @functools.cache
    def answers() -> list[Presentation]:
        """The ranking is that at `at`, or else at the worst point."""
        problem = solution.problem
        asked = [(task, problem) for task in tasks]
        if ranked is not None:
            where = Study(solution, ranked=False).worst[1].point if point is None else point
            asked.append((ranked, replace(problem, space=problem.space.pinned(where))))
        return [
            task.bind(Reading(p, None, ModelOptions(), note))(Inquiry(prepare(p), Stop(limit)))
            for task, p in asked
        ]

    wanted = Report(solution, note, table, point, answers)
    if ".html" not in list(map(wanted.check, paths)) and (tasks or ranked):
        raise InputError("only a page (.html) shows the answers to --protect, --curve and --top")
    return wanted
