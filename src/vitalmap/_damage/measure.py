"""The check that a guarantee for the total weight has a meaning."""

import numpy as np

from .._errors import InputError
from .._model.accuracy import Accuracy
from .._model.exact import evaluate
from .._model.followers.weighted import Weighted
from .._model.numbers import exact_text
from .._model.problem import Problem

_ADVICE = "the total measure needs weights of at least 0; the damage measure with the exact oracle does not"


def check_measure(problem: Problem[Weighted], accuracy: Accuracy) -> None:
    """A ratio of total weights means nothing if they can be negative."""
    if not accuracy.counts_baseline:
        return
    if problem.penalty is not None and problem.penalty < 0:
        raise InputError(f"the penalty is negative, but {_ADVICE}")
    weights = problem.follower.weight_table(problem.space)
    for vertex in problem.space.polytope.vertices:
        (values,), error = weights.floats(np.arange(len(problem.ids)), [vertex])
        for element in np.flatnonzero(values <= error).tolist():
            if (weight := evaluate(weights.rows[element], vertex)) < 0:
                raise InputError(
                    f"{problem.ids[element]!r} weighs {exact_text(weight)} "
                    f"at {problem.space.text(vertex)}, but {_ADVICE}"
                )
