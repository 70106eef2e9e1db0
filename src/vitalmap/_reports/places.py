"""Points and ranges of a space in few words, however many parameters it has."""

from collections.abc import Callable, Sequence

from gmpy2 import mpq

from .._analysis.worst_point import indifference
from .._damage.outcomes import FoundWitness
from .._damage.prepared import PreparedProblem
from .._model.exact import Point
from .._model.problem import Problem
from .._model.space import Space
from .captions import rounded, series

_NAMED_PARAMETERS = 12
"""A space may have thousands of parameters, so a sentence names this many and counts the rest."""
_NAMED_STRETCHES = 3
"""Each takes five words of a conclusion that has to stay short."""
NAMED_EXCEPTIONS = 8
"""So many parameters with their values fit a line beside a damage. A table and JSON hold them all."""
_USUAL_VALUES: dict[str, Callable[[mpq, mpq], mpq]] = {
    "the top of all ranges": lambda _, high: high,
    "the bottom of all ranges": lambda low, _: low,
    "the middle of all ranges": lambda low, high: (low + high) / 2,
}


def by_exceptions(
    space: Space,
    names: Sequence[str],
    point: Point,
    equals: str = "=",
    most: int = NAMED_EXCEPTIONS,
    number: Callable[[mpq], str] = rounded,
) -> str:
    """Where most parameters are in their ranges, and the values of the first so many others."""
    exceptions = {
        words: [axis for axis, ends in enumerate(space.ranges) if point[axis] != usual(*ends)]
        for words, usual in _USUAL_VALUES.items()
    }
    words, axes = min(exceptions.items(), key=lambda entry: len(entry[1]))
    values = [f"{names[axis]}{equals}{number(point[axis])}" for axis in axes[:most]]
    return f"{words} except {series(values, most, len(axes))}" if axes else words


def what_does_not_matter(prepared: PreparedProblem, witness: FoundWitness) -> str:
    """Sentences on the parameters that do not change a loss's damage at its point, or nothing."""
    (idle, stretches), titles, said = indifference(prepared, witness), prepared.problem.parameter_titles, []
    if idle:
        names = series([titles[axis] for axis in idle], _NAMED_PARAMETERS)
        subject = f"value of {names} does" if len(idle) == 1 else f"values of {names} do"
        said.append(f"The {subject} not matter there.")
    if stretches:
        moves = [
            f"{titles[axis]} from {rounded(low)} to {rounded(high)}"
            for axis, (low, high) in stretches.items()
        ]
        alone = ", one at a time" if len(moves) > 1 else ""
        said.append(f"The damage is the same for {series(moves[:_NAMED_STRETCHES])}{alone}.")
    return " ".join(said)


def ranges(problem: Problem) -> str:
    """Parameters that share a range are named together."""
    space = problem.space
    names: dict[tuple[mpq, mpq], list[str]] = {}
    for name, ends in zip(problem.parameter_titles, space.ranges, strict=True):
        names.setdefault(ends, []).append(name)
    parts = [
        f"{series(own, _NAMED_PARAMETERS)} "
        + (f"= {rounded(low)}" if low == high else f"from {rounded(low, 17)} to {rounded(high, 17)}")
        for (low, high), own in names.items()
    ]
    parts += space.constraints
    if (rest := len(parts) - _NAMED_PARAMETERS) > 0:
        parts[_NAMED_PARAMETERS:] = [f"and {rest:,} more ranges or constraints"]
    return "; ".join(parts)


def with_typed_names(problem: Problem, said: str) -> str:
    """What is `said` of the parameters, and what a user has to type for those that have other titles."""
    pairs = zip(problem.space.names, problem.parameter_titles, strict=True)
    names = [name for name, title in pairs if name != title]
    return f"{said} (named {series(names)} in --at)" if names else said
