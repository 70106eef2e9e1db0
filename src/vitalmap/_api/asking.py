"""What the functions and the commands of the decision questions share: read, check, ask, show progress."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from .._bulk import bulk
from .._errors import InputError
from .._io.building.ids import named_positions
from .._io.options import ModelOptions, Note, Number
from .._io.read import read_problem
from .._io.tables.validation import not_negative, to_count
from .._methods.kinds import kind_of
from .._model.exact import ONE, ZERO
from .._model.numbering import Position
from .._model.numbers import to_number
from .._model.problem import Problem
from .._questions.answers import Answer
from .._questions.curve import curve
from .._questions.evaluate import evaluate
from .._questions.inquiry import Inquiry
from .._questions.plans import Means
from .._questions.protect import protect
from .._questions.rank import rank
from .._questions.worst import worst
from .._reports.answers.summary import progress_line
from .._stop import Stop, heeding
from .answers import published
from .prices import Prices, protection_prices
from .result import Result, Where

_PROGRESS_SECONDS = 0.2


class Reading(NamedTuple):
    """A problem, and how it was read."""

    problem: Problem
    source: object
    model: ModelOptions
    note: Note


class Question(NamedTuple):
    bind: Callable[[Reading], Callable[[Inquiry], Answer]]
    """Checks what the question says about the problem, before any work starts."""
    default_budget: mpq | None = None


def evaluating(remove: str | Collection[object]) -> Question:
    if not isinstance(remove, Collection):
        remove = [remove]

    def bind(reading: Reading) -> Callable[[Inquiry], Answer]:
        removal = sorted(
            map(Position, set(named_positions(remove, reading.problem, "--remove", reading.note)))
        )
        return functools.partial(evaluate, removal=tuple(removal))

    return Question(bind, ZERO)


def ranking(top: Number | None) -> Question:
    if (count := None if top is None else to_count(top, "--top")) == 0:
        raise InputError("--top must be at least 1")

    def bind(reading: Reading) -> Callable[[Inquiry], Answer]:
        if (space := reading.problem.space).polytope.dimension:
            example = ",".join(f"{space.names[axis]}=VALUE" for axis in space.polytope.axes)
            raise InputError(f"a ranking holds at one point: say where with --at, such as {example!r}")
        return functools.partial(rank, top=count)

    return Question(bind, ONE)


def peaking(relative: bool) -> Question:
    return Question(lambda _: functools.partial(worst, relative=bool(relative)))


def tracing() -> Question:
    return Question(lambda _: curve)


def protecting(count: Number | None, cost: Prices | None, budget: Number | None) -> Question:
    if (cost is None) != (budget is None):
        raise InputError("--protection-cost and --protection-budget go together")
    if count is None and cost is None:
        raise InputError("say how much may be protected with --count, or with --protection-budget")
    most = None if count is None else to_count(count, "--count")
    funds = ZERO if budget is None else not_negative(budget, "--protection-budget")

    def bind(reading: Reading) -> Callable[[Inquiry], Answer]:
        prices = None if cost is None else protection_prices(cost, *reading)
        return functools.partial(protect, means=Means(most, prices, funds))

    return Question(bind)


def ask(
    question: Question,
    source: object,
    model: ModelOptions,
    at: Where,
    eps: Number | None,
    stop: Stop,
    progress: bool,
    note: Note,
) -> Any:
    """The public form of the question's answer."""
    if not 0 <= (error := ZERO if eps is None else to_number(eps, "--eps")) < 1:
        raise InputError(f"--eps must be at least 0 and below 1, not {eps}")
    if isinstance(source, Result):
        model.refuse(set(model.given()) - {"budget"}, "a result brings its own problem")
        problem = source._solution.problem
        if model.budget is not None:
            problem = replace(problem, budget=not_negative(model.budget, "--budget"))
    else:
        with heeding(stop):
            problem = read_problem(source, model, note, default_budget=question.default_budget)
    if at is not None:
        problem = replace(problem, space=problem.space.pinned(problem.space.point(at)))
    answer = question.bind(Reading(problem, source, model, note))
    with kind_of(problem.matroid).compiling(note), stop.on_interrupt(note):
        inquiry = Inquiry(problem, stop, error)
        with _showing(inquiry) if progress else contextlib.nullcontext():
            found = answer(inquiry)
    with bulk():
        return published(found, stop.interrupted)


@contextlib.contextmanager
def _showing(inquiry: Inquiry) -> Iterator[None]:
    """A line on standard error that appears after half a second, and goes when the answer comes."""
    from tqdm import tqdm

    pause = Stop(0)

    def show() -> None:
        nonlocal pause
        if pause.due():
            pause = Stop(_PROGRESS_SECONDS)
            line.set_description_str(
                progress_line(*inquiry.reporters[0]()) if inquiry.reporters else "", False
            )
            line.update(0)

    with (
        tqdm(bar_format="{elapsed} {desc}", leave=False, delay=0.5, miniters=0, dynamic_ncols=True) as line,
        inquiry.stop.meanwhile(show),
    ):
        yield
