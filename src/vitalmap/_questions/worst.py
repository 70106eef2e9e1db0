"""Where the damage is greatest."""

from .._errors import InputError
from .._model.numbers import exact_text
from .answers import WorstAnswer
from .inquiry import Inquiry, status_of
from .peak import peak


def worst(inquiry: Inquiry, relative: bool = False) -> WorstAnswer:
    """The baseline is concave, so it is above 0 everywhere if it is at the corners."""
    problem, baseline = inquiry.problem, inquiry.prepared.baseline
    for corner in inquiry.polytope.vertices if relative else ():
        if (weight := baseline(corner)) <= 0:
            where = f" at {problem.space.text(corner)}" if corner else ""
            raise InputError(f"--relative needs a baseline above 0, but it is {exact_text(weight)}{where}")
    witness, bound, finished = peak(inquiry, inquiry.rules, relative=relative)
    status = status_of(finished, witness.damage)
    return WorstAnswer(problem, status, relative, witness, baseline(witness.point), bound)
