"""`verify`: recheck a result."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass

from .._io.result_file import read_solution
from .._methods.settings import seconds
from .._reports import text
from .._verify.audit import audit
from .._verify.tiling import as_stated
from .keywords import public
from .result import Result


@dataclass(frozen=True)
class Verification:
    """Sentences on what was proved, what was only sampled, what was not checked, and what is wrong."""

    proved: tuple[str, ...]
    sampled: tuple[str, ...]
    skipped: tuple[str, ...]
    failures: tuple[str, ...]

    @property
    def ok(self) -> bool:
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
        return text.lines([*rows, "", "No fault found." if self.ok else "The result is wrong."])


@public()
def verify(
    result: Result | str | os.PathLike[str],
    *,
    samples: int = 50,
    time_limit: float = 20,
    independent: Callable[[frozenset[str]], bool] | None = None,
) -> Verification:
    """Recheck a result or its file in exact arithmetic, without the solver's searches and kernels.

    Legality and tiling are proved in full. The guarantee is checked at the regions' vertices and at
    `samples` inner points, for at most about `time_limit` seconds.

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
    limit = seconds(time_limit)
    solution = (
        result._solution if isinstance(result, Result) else read_solution(result, independent, as_stated)
    )
    found = audit(solution, samples, limit)
    return Verification(*map(tuple, (found.proved, found.sampled, found.skipped, found.failures)))
