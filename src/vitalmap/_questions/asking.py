"""What the functions and the commands of the decision questions share: read, check, ask, show progress."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from gmpy2 import mpq

from .._bulk import bulk
from .._damage.inquiry import Inquiry
from .._damage.known import prepare
from .._io.keywords import log, model_options
from .._io.options import ModelOptions, Note, Number, Where
from .._io.read import read_problem
from .._io.solved import Solved
from .._io.tables.validation import not_negative
from .._methods.settings import seconds, to_eps
from .._model.exact import ZERO
from .._model.problem import Problem
from .._reports.answers.presentation import Presentation
from .._reports.captions import rounded
from .._reports.formats import check_format
from .._solver.workers import spreading
from .._stop import Stop, delivering, heeding
from .answer import Answer, hidden_fields

_PROGRESS_SECONDS = 0.2
"""The pause between two updates of the progress line. Shorter ones would flicker, and slow the search."""

Public = TypeVar("Public", bound=Answer)


class Reading(NamedTuple):
    """A problem, and how it was read."""

    problem: Problem
    source: object
    model: ModelOptions
    note: Note
    original: Problem | None = None
    """The problem before `Task.extend`, if that was called."""

    @property
    def today(self) -> Problem:
        """The problem without what `Task.extend` adds."""
        return self.original or self.problem

    @property
    def added(self) -> int:
        """So many of the problem's elements, the last ones, come from `Task.extend`."""
        return len(self.problem.ids) - len(self.today.ids)


@dataclass(frozen=True)
class Task(Generic[Public]):
    """A question with its own options, which have been checked."""

    bind: Callable[[Reading], Callable[[Inquiry], Presentation]]
    """It checks what the options say about the problem, before any work starts, and returns the search."""
    publish: Callable[[Any], Public]
    """It makes the public answer of what the search returned."""
    default_budget: mpq | None = None
    default_eps: mpq = ZERO
    files: Sequence[object] = ()
    """These are further inputs, which no output may replace."""
    extend: Callable[[Reading], Problem] | None = None
    """It adds elements to the problem, which may bring parameters of their own."""
    cores: int | None = 1
    """The most on which `Inquiry.spread` works. None stands for those that the process is allotted."""


def called(
    task: Task[Public],
    source: object,
    model: Any,
    at: Where,
    eps: Number | None,
    time_limit: object,
    progress: bool,
) -> Public:
    """`ask` with the arguments of a public function."""
    return ask(task, source, model_options(model), at, eps, Stop(seconds(time_limit)), progress, log)


def ask(
    task: Task[Public],
    source: object,
    model: ModelOptions,
    at: Where,
    eps: Number | None,
    stop: Stop,
    progress: bool,
    note: Note,
    outputs: Sequence[str] = (),
) -> Public:
    """This only checks the `outputs`, so that an unsuitable format is refused before the search."""
    error = task.default_eps if eps is None else to_eps(eps)
    if isinstance(source, Solved):
        model.refuse(set(model.given()) - {"budget"}, "a result or a cover brings its own problem")
        problem = source._problem
        if model.budget is not None:
            problem = replace(problem, budget=not_negative(model.budget, "--budget"))
    else:
        with heeding(stop):
            problem = read_problem(source, model, note, default_budget=task.default_budget)
    for path in outputs:
        check_format(problem, path)
    original = None
    if task.extend is not None:
        with heeding(stop):
            original, problem = problem, task.extend(Reading(problem, source, model, note))
    if at is not None:
        problem = replace(problem, space=problem.space.pinned(problem.space.timely_point(at, stop)))
    search = task.bind(Reading(problem, source, model, note, original))
    prepared = prepare(problem)
    with delivering():
        with stop.on_interrupt(note):
            inquiry = Inquiry(prepared, stop, error)
            inquiry.spread = spreading(problem, task.cores, note)
            with _showing(inquiry) if progress else contextlib.nullcontext():
                found = search(inquiry)
        found.has_given_up = inquiry.has_given_up
        with bulk():
            answer = task.publish(found)
    vars(answer).update(_presentation=found, _hidden=hidden_fields(problem), interrupted=stop.interrupted)
    return answer


def _progress_line(done: str, low: mpq | None, high: mpq | None) -> str:
    limits = [f"{word} {rounded(x)}" for word, x in (("at least", low), ("at most", high)) if x is not None]
    return ", ".join([done, *limits])


@contextlib.contextmanager
def _showing(inquiry: Inquiry) -> Iterator[None]:
    """A line on standard error that appears after half a second, and goes when the answer comes."""
    from tqdm import tqdm

    class Line(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # A second thread would keep workers from being forked.

    pause = Stop(0)

    def show() -> None:
        nonlocal pause
        if pause.due():
            pause = Stop(_PROGRESS_SECONDS)
            line.set_description_str(
                _progress_line(*inquiry.reporters[0]()) if inquiry.reporters else "", False
            )
            line.update(0)

    with (
        Line(bar_format="{elapsed} {desc}", leave=False, delay=0.5, miniters=0, dynamic_ncols=True) as line,
        inquiry.stop.meanwhile(show),
    ):
        yield
