"""How to solve, checked before any work starts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from .._errors import InputError
from .._model.accuracy import Accuracy, Measure
from .._model.numbers import to_number
from .._model.solution import OracleName, Solution
from .._oracles.approximate import OracleFunction

DEFAULT_EPS = mpq(1, 100)
"""Most data are less certain than this, and an exact map has far more regions."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """As the caller gave them; `vitalmap.solve` describes each."""

    at: object = None
    eps: object = None
    measure: str | None = None
    method: str = "adaptive"
    oracle: str | OracleFunction = "exact"
    beta: object = None
    pieces: bool = False
    time_limit: object = None
    jobs: int | None = None
    scheduler: Any = None

    def __post_init__(self) -> None:
        _choice("measure", self.measure or "damage", ("damage", "total"))
        _choice("method", self.method, ("adaptive", "arrangement"))
        if not callable(self.oracle):
            _choice("oracle", self.oracle, ("exact", "approx"))
        if callable(self.oracle) != (self.beta is not None):
            raise InputError("your own oracle and its factor beta go together (beta=1 for an exact oracle)")
        if self.beta is not None and not 0 < to_number(self.beta, "beta") <= 1:
            raise InputError(f"beta must be above 0 and at most 1, not {self.beta}")
        if self.eps is not None:
            to_eps(self.eps)
        seconds(self.time_limit)
        to_jobs(self.jobs)
        if self.jobs not in (None, 1) and self.scheduler is not None:
            raise InputError("give --jobs or --scheduler, not both")
        if self.oracle == "approx" and self.measure == "damage":
            raise InputError(
                "--oracle approx has a guarantee for the total weight only, not for --measure damage"
            )

    @property
    def oracle_name(self) -> OracleName:
        return "own" if callable(self.oracle) else "approx" if self.oracle == "approx" else "exact"

    def accuracy(self, earlier: Solution | None) -> Accuracy:
        """Unless told otherwise, a resumed run keeps the eps and measure that it had."""
        eps = to_eps(self.eps) if self.eps is not None else earlier.eps if earlier else DEFAULT_EPS
        measure: Measure = "damage"
        if self.oracle == "approx" or (self.measure or (earlier and earlier.measure)) == "total":
            measure = "total"
        return Accuracy(eps, measure)


def to_eps(given: object) -> mpq:
    if not 0 <= (eps := to_number(given, "--eps")) < 1:
        raise InputError(f"--eps must be at least 0 and below 1, not {given}")
    return eps


def to_jobs(given: object) -> int | None:
    """None leaves the number to the run."""
    if given is not None and (not isinstance(given, int) or given < 1):
        raise InputError(f"--jobs must be a whole number from 1 up, not {given!r}")
    return given


def seconds(time_limit: object) -> float:
    """A time limit as the caller gave it, checked."""
    if time_limit is None or time_limit == math.inf:
        return math.inf
    if (limit := to_number(time_limit, "--time-limit")) < 0:
        raise InputError(f"--time-limit must not be negative, but is {time_limit}")
    return float(min(limit, 10**12))


def _choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(f"--{name} must be {' or '.join(allowed)}, not {value!r}")
