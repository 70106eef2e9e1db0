"""`solve`: read, run, save."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, Unpack

from .._errors import InputError
from .._io.keywords import log, model_options, public
from .._io.options import ModelKeywords, ModelOptions, Note, Number, Where
from .._io.read import read_problem
from .._io.stored.result_file import check_same, read_solution
from .._methods.settings import Settings, seconds
from .._oracles.approximate import OracleFunction
from .._questions.advice import advise
from .._reports.formats import check_format
from .._solver.run import run
from .._solver.watch import Observer
from .._stop import Stop, ending_postponed, heeding
from .outputs import File, Outputs
from .progress import progress_bar, report_progress
from .result import Result


@public(ModelKeywords)
def solve(
    source: object,
    *,
    at: Where = None,
    eps: Number | None = None,
    measure: Literal["damage", "total"] | None = None,
    method: Literal["adaptive", "arrangement"] = "adaptive",
    oracle: Literal["exact", "approx"] | OracleFunction = "exact",
    beta: Number | None = None,
    pieces: bool = False,
    time_limit: float | None = None,
    resume: Result | File | None = None,
    output: File | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Result:
    """Map a polytope into regions, each with a removal set proven to be nearly the worst there.

    At each point x, the best removal F within the budget maximises the weight at x of the cheapest
    basis that avoids F. Guesses and skipped rows are reported to the logger "vitalmap".

    Parameters
    ----------
    source
        A path or several, a NetworkX graph, a data frame, a mapping of columns, an instance as a dict, or a
        model of pandapower, PyPSA or WNTR.
    at
        Solve at this point alone, given as for `Result.at`.
    eps
        The relative loss allowed; 0 is exact. The default is 0.01, or that of the resumed result.
    measure
        What eps is relative to: the increase over the untouched optimum (the default), or the whole weight.
    method
        "arrangement" is Algorithm 1 of arXiv:2511.11085, for small instances.
    oracle, beta
        "approx" is the polynomial 1/4-approximation for graphs. Or give a function from a `Query` to
        the ids to remove, and the factor `beta` within which it always reaches the best measure.
    pieces
        Also find the linear pieces of the value function.
    time_limit
        Seconds after which a partial result is returned, as it is on Ctrl-C. That logs a warning and
        sets `Result.interrupted`, by which a loop of calls can tell.
    resume
        An earlier result of the same instance, or its file, to go on from.
    output
        Where to save the result, with checkpoints on the way. SIGTERM waits until it is saved.
    jobs, scheduler
        The number of local worker processes; or a Dask client, or its scheduler's address. By default a
        long run takes the cores that it is allowed, and `jobs=1` keeps it in this process.
    progress
        Show a progress bar.
    **model
        What makes a problem of the source, such as `weight`, `params` and `budget`. Each is named and
        meant as the option of the command line; the signature lists them.

    Returns
    -------
    Result
        The regions with their removals, and the guarantee that the run proved.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or the output cannot be written. If that shows only
        after the run, the error's `result` holds what was found.
    OracleError
        If a function of the caller's raises, or returns something that cannot be used.

    References
    ----------
    Hausbrandt, Nemesch and Ruzika, An Approximation Framework for Parametric Matroid Interdiction
    Problems, arXiv:2511.11085.

    Examples
    --------
    >>> roads = {"source": ["a", "b", "a"], "target": ["b", "c", "c"], "km": [1, 3, 9], "toll": [4, 0, 0]}
    >>> result = solve(roads, weight="km + t*toll", params={"t": (0, 1)}, budget=1, eps=0)
    >>> [(region.strategy.remove, str(region.vertices[1][0])) for region in result.regions]
    [(('a-b',), '1/2'), (('b-c',), '1')]
    >>> result.at(t=0).damage
    Fraction(8, 1)
    """
    settings = Settings(
        at=at,
        eps=eps,
        measure=measure,
        method=method,
        oracle=oracle,
        beta=beta,
        pieces=pieces,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
    )
    outputs, stop = [] if output is None else [output], Stop(seconds(time_limit))
    with ending_postponed(stop) if outputs else contextlib.nullcontext():
        done = carry_out(source, model_options(model), settings, resume, outputs, stop, progress, log)
    for failure in done.failures:
        log(failure)
    if done.unwritten:
        error = InputError(done.unwritten[0])
        vars(error)["result"] = done.result
        raise error
    return done.result


class Done(NamedTuple):
    result: Result
    failures: list[str]
    """What went wrong during the run."""
    unwritten: list[str]
    """Why outputs are missing."""


def carry_out(
    source: object,
    model: ModelOptions,
    settings: Settings,
    resume: Result | File | None,
    outputs: Sequence[File],
    stop: Stop,
    progress: bool,
    note: Note,
) -> Done:
    """What the function and the command have in common."""
    inputs = [*(source if isinstance(source, list | tuple) else [source]), *model.files]
    inputs = [path for path in inputs if not (isinstance(path, str | os.PathLike) and path == resume)]
    files, failures = Outputs(outputs, inputs, note), list[str]()
    with heeding(stop):
        problem, earlier = read_problem(source, model, note), None
    for path in outputs:
        check_format(problem, path)
    if settings.at is not None:
        problem = replace(problem, space=problem.space.pinned(problem.space.timely_point(settings.at, stop)))
    if resume is not None:
        earlier = resume._solution if isinstance(resume, Result) else read_solution(resume)
        check_same(
            earlier.problem, problem, "the result to resume" if isinstance(resume, Result) else str(resume)
        )
    advise("a map", problem.space, note)
    checkpoint = files.checkpoint if files.keeps_checkpoints else None
    with stop.on_interrupt(note):
        with progress_bar() if progress else contextlib.nullcontext() as show:
            observer = Observer(note, show, checkpoint, failures.append)
            result = Result(run(problem, settings, earlier, stop, observer))
        with report_progress(progress):
            unwritten = files.deliver(result)
    result._interrupted = stop.interrupted
    return Done(result, failures + files.missed, unwritten)
