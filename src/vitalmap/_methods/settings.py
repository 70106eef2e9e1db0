"""How to solve, checked against the problem before any work starts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from .._errors import InputError
from .._model.accuracy import Accuracy, Measure
from .._model.exact import evaluate, to_fraction
from .._model.numbering import Element
from .._model.numbers import exact_text, to_number
from .._model.problem import Problem
from .._model.solution import OracleName, Solution
from .._oracles.approximate import OracleFunction, OwnOracle
from .._oracles.oracle import Oracle
from .kinds import kind_of

DEFAULT_EPS = mpq(1, 100)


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
    jobs: int = 1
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
        if self.eps is not None and not 0 <= to_number(self.eps, "--eps") < 1:
            raise InputError(f"--eps must be at least 0 and below 1, not {self.eps}")
        seconds(self.time_limit)
        if not isinstance(self.jobs, int) or self.jobs < 1:
            raise InputError(f"--jobs must be a whole number from 1 up, not {self.jobs!r}")
        if self.jobs > 1 and self.scheduler is not None:
            raise InputError("give --jobs or --scheduler, not both")
        if self.oracle == "approx" and self.measure == "damage":
            raise InputError(
                "--oracle approx has a guarantee for the total weight only, not for --measure damage"
            )

    @property
    def oracle_name(self) -> OracleName:
        return "own" if callable(self.oracle) else "approx" if self.oracle == "approx" else "exact"

    def accuracy(self, problem: Problem, earlier: Solution | None) -> Accuracy:
        """Unless told otherwise, a resumed run keeps the eps and measure that it had."""
        eps = (
            to_number(self.eps, "--eps") if self.eps is not None else earlier.eps if earlier else DEFAULT_EPS
        )
        measure: Measure = "damage"
        if self.oracle == "approx" or (self.measure or (earlier and earlier.measure)) == "total":
            measure = "total"
            _check_not_negative(problem)
        return Accuracy(eps, measure)

    def check_oracle(self, problem: Problem) -> None:
        if self.oracle != "approx":
            return
        if kind_of(problem.matroid).approximation is None:
            raise InputError("--oracle approx has a guarantee for networks only; use --oracle exact")
        if problem.keep_rank:
            raise InputError(
                "--oracle approx has no guarantee with --keep-rank, as its removals may cut the network; "
                "use --penalty instead, or --oracle exact"
            )

    def build_oracle(self, problem: Problem, accuracy: Accuracy) -> Oracle:
        if not callable(self.oracle):
            kind = kind_of(problem.matroid)
            return (self.oracle == "approx" and kind.approximation) or kind.oracle
        listed = zip(problem.ids, problem.costs, problem.protected, strict=True)
        return OwnOracle(
            self.oracle,
            to_number(self.beta, "beta"),
            accuracy,
            {name: Element(position) for position, name in enumerate(problem.ids)},
            {name: to_fraction(cost) for name, cost, protected in listed if not protected},
            to_fraction(problem.budget),
        )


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


def _check_not_negative(problem: Problem) -> None:
    advice = (
        "the total measure needs weights of at least 0; the damage measure with the exact oracle does not"
    )
    if problem.penalty is not None and problem.penalty < 0:
        raise InputError(f"the penalty is negative, but {advice}")
    for vertex in problem.space.polytope.vertices:
        (values,), error = problem.weight_table.floats(np.arange(len(problem.ids)), [vertex])
        for element in np.flatnonzero(values <= error).tolist():
            if (weight := evaluate(problem.weights[element], vertex)) < 0:
                raise InputError(
                    f"{problem.ids[element]!r} weighs {exact_text(weight)} "
                    f"at {problem.space.text(vertex)}, but {advice}"
                )
