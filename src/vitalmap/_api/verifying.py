"""`verify`: recheck a result."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

from .._damage.known import prepare
from .._errors import InputError
from .._io.keywords import public
from .._io.stored.result_file import read_solution
from .._methods.settings import seconds
from .._model.exact import Point
from .._model.problem import Problem
from .._model.solution import Removal
from .._oracles.oracle import EXACT, Goal
from .._reports import text
from .._stop import Stop, Stopped
from .._verify.audit import audit
from .._verify.findings import TOO_LONG
from .._verify.tiling import as_stated
from .result import Result

_LAST_LINES = {
    "proved": "No fault found. The result is proved.",
    "not refuted": "No fault found. The result is not refuted, which is no proof.",
    "not checked": "No fault found, but the result is not checked in full.",
    "wrong": "The result is wrong.",
}
_JUST_ABOVE = 1 + mpq(1, 2**64)


@dataclass(frozen=True)
class Verification:
    """Sentences on what was proved, what was only sampled, what was not checked, and what is wrong."""

    proved: tuple[str, ...]
    sampled: tuple[str, ...]
    skipped: tuple[str, ...]
    failures: tuple[str, ...]

    @property
    def verdict(self) -> Literal["proved", "not refuted", "not checked", "wrong"]:
        """`not refuted`: searches ran to their end and found nothing. `not checked`: a claim met none."""
        if self.failures:
            return "wrong"
        if self.sampled and all(sentence.endswith(TOO_LONG) for sentence in self.skipped):
            return "not refuted"
        return "not checked" if self.skipped else "proved"

    @property
    def ok(self) -> bool:
        """That no fault was found; `verdict` says how much that means."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        parts = {
            "proved": self.proved,
            "sampled": self.sampled,
            "not checked": self.skipped,
            "WRONG": self.failures,
        }
        rows = text.columns([(kind, sentence) for kind, sentences in parts.items() for sentence in sentences])
        return text.lines([*rows, "", _LAST_LINES[self.verdict]])


@public()
def verify(
    result: Result | str | os.PathLike[str],
    *,
    samples: int = 50,
    time_limit: float = 20,
    independent: Callable[[frozenset[str]], bool] | None = None,
) -> Verification:
    """Recheck a result or its file in exact arithmetic, for at most about `time_limit` seconds.

    Legality and tiling are proved. The guarantee is checked at the regions' vertices and at `samples`
    inner points: by exhaustive search, or else against what the solver's search proposes there. Its
    removals are valued anew, so that a refutation does not depend on the solver.

    Returns
    -------
    Verification
        What was proved, sampled, left out and found wrong. A wrong result raises nothing.

    Raises
    ------
    InputError
        If the file is not a result file.

    Examples
    --------
    >>> from vitalmap import solve
    >>> verify(solve({"id": list("abc"), "weight": [1, 2, 5]}, take=1, budget=1)).ok
    True
    """
    return recheck(result, samples, time_limit, independent)


def recheck(
    result: Result | str | os.PathLike[str],
    samples: int,
    time_limit: object,
    independent: Callable[[frozenset[str]], bool] | None,
) -> Verification:
    """What the function and the command have in common."""
    limit = seconds(time_limit)
    solution = (
        result._solution if isinstance(result, Result) else read_solution(result, independent, as_stated)
    )
    found = audit(solution, samples, Stop(limit), _Solver(solution.problem).propose)
    return Verification(*map(tuple, (found.proved, found.sampled, found.skipped, found.failures)))


class _Solver:
    """It loads its compiled code only if exhaustive search leaves something open."""

    def __init__(self, problem: Problem) -> None:
        self._prepared = prepare(problem)

    def propose(self, point: Point, hint: Removal, slack: mpq | None, stop: Stop) -> Removal | None:
        goal = EXACT if slack is None else Goal(enough=slack * _JUST_ABOVE)
        try:
            return self._prepared.best(point, self._prepared.rules, stop, goal, hint).removal
        except (Stopped, InputError):  # The latter if the problem is beyond the solver's limits.
            return None
