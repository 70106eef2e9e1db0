"""What `Result.save` and `vitalmap report` share: their options, checked."""

import functools
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._analysis.worst_point import topmost
from .._damage.inquiry import Inquiry
from .._damage.known import prepare
from .._effort import tell_progress
from .._errors import InputError
from .._io.options import ModelOptions, Note, Number
from .._io.tables.validation import to_count
from .._methods.settings import seconds
from .._model.exact import Point
from .._model.problem import Problem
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
    point = None if at is None else solution.problem.space.point(at)
    questions = PageQuestions(solution.problem, note, protect, curve, top, time_limit)

    def answers() -> list[Presentation]:
        """The ranking is that at `at`, or else at the map's worst point."""
        needs_worst = point is None and top is not None
        return questions.answers(Study(solution, ranked=False).worst[1].point if needs_worst else point)

    wanted = Report(solution, note, table, point, functools.cache(answers))
    questions.check(list(map(wanted.check, paths)))
    return wanted


class PageQuestions:
    """The questions whose answers are to be added to a page."""

    def __init__(
        self,
        problem: Problem,
        note: Note,
        protect: Number | None,
        curve: bool,
        top: Number | None,
        time_limit: float | None,
    ) -> None:
        self._problem, self._note, self._limit = problem, note, seconds(time_limit)
        self._tasks: list[Task[Any]] = (
            [] if protect is None else [protect_task(to_count(protect, "--protect"))]
        )
        if curve:
            self._tasks.append(curve_task())
        self._ranking = None if top is None else rank_task(top)
        self.are_asked = bool(self._tasks or self._ranking)

    def check(self, suffixes: Sequence[str]) -> None:
        if self.are_asked and ".html" not in suffixes:
            raise InputError("only a page (.html) shows the answers to --protect, --curve and --top")

    def answers(self, point: Point | None) -> list[Presentation]:
        """The ranking is that at the point, or else at the worst one that a search finds."""
        problem = self._problem
        answers = [self._answer(task, problem, done) for done, task in enumerate(self._tasks)]
        if self._ranking is not None:
            if point is None:
                inquiry = Inquiry(prepare(problem), Stop(self._limit))
                point = topmost(inquiry, inquiry.peak(inquiry.rules).witness).point
            pinned = replace(problem, space=problem.space.pinned(point))
            answers.append(self._answer(self._ranking, pinned, len(answers)))
        return answers

    def _answer(self, task: Task[Any], problem: Problem, done: int) -> Presentation:
        """`done` counts the questions before this one, for the progress that is shown."""
        search = task.bind(Reading(problem, None, ModelOptions(), self._note))
        inquiry = Inquiry(prepare(problem), Stop(self._limit))
        share = done / (len(self._tasks) + (self._ranking is not None))
        with inquiry.stop.meanwhile(lambda: tell_progress("the questions", share)):
            answer = search(inquiry)
        answer.has_given_up = inquiry.has_given_up
        return answer
