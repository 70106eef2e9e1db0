"""The choice of a `PreparedProblem`. Each is imported only for the problems that need it."""

import itertools

from .._jit import allowance
from .._model.problem import Problem
from .prepared import PreparedProblem


def prepare(problem: Problem) -> PreparedProblem:
    """This is cheap, since the work is done on demand."""
    allowance.grant(_plain_seconds(problem))
    if problem.demand is not None:
        from .demand.prepared import UnservedDemand

        return UnservedDemand(problem)
    if not problem.risks.are_elements:
        from .risks.prepared import SharedRisks

        return SharedRisks(problem)
    from .elements.prepared import SingleElements

    return SingleElements(problem)


def _plain_seconds(problem: Problem) -> float:
    """How long the problem's kernels may run without being compiled."""
    elements, parameters = len(problem.ids), sum(low < high for low, high in problem.space.ranges)
    if not allowance.for_problem(elements, 0, parameters):
        return 0.0
    costs = sorted(itertools.compress(problem.risks.costs, (not p for p in problem.risks.protected)))
    removals = sum(total <= problem.budget for total in itertools.accumulate(costs))
    return allowance.for_problem(elements, removals, parameters)
