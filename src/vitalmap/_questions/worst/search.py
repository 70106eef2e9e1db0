"""Where the damage is greatest."""

from dataclasses import dataclass

from gmpy2 import mpq

from ..._analysis.worst_point import topmost
from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import FoundWitness
from ..._errors import InputError
from ..._model.numbers import exact_text
from ..._model.problem import Problem
from ..._model.solution import Status
from ..answer import status_of


@dataclass(frozen=True)
class WorstAnswer:
    problem: Problem
    status: Status
    relative: bool
    witness: FoundWitness
    baseline: mpq
    bound: mpq | None
    """It bounds the `objective`."""

    @property
    def objective(self) -> mpq | None:
        point, _, damage = self.witness
        return (
            damage / self.problem.follower.reference(point, self.baseline)
            if self.relative and damage is not None
            else damage
        )


def search(inquiry: Inquiry, relative: bool = False) -> WorstAnswer:
    """The divisor of a relative damage is concave, so it is positive everywhere if it is at the vertices."""
    problem, baseline = inquiry.problem, inquiry.prepared.baseline
    if relative and not problem.space.has_vertices:
        raise problem.space.refusal("--relative")
    for vertex in inquiry.polytope.vertices if relative else ():
        if (divisor := inquiry.prepared.reference(vertex)) <= 0:
            what = problem.follower.reference_name
            where = f" at {problem.space.text(vertex)}" if vertex else ""
            raise InputError(f"--relative needs {what} above 0, but it is {exact_text(divisor)}{where}")
    witness, bound, finished = inquiry.peak(inquiry.rules, relative=relative)
    if not relative:
        witness = topmost(inquiry, witness)
    status = status_of(finished, witness.damage)
    return WorstAnswer(problem, status, relative, witness, baseline(witness.point), bound)
