"""The choice of a `PreparedProblem`. Each is imported only for the problems that need it."""

from .._model.problem import Problem
from .prepared import PreparedProblem


def prepare(problem: Problem) -> PreparedProblem:
    """This is cheap, since the work is done on demand."""
    if problem.demand is not None:
        from .demand.prepared import UnservedDemand

        return UnservedDemand(problem)
    if not problem.risks.are_elements:
        from .risks.prepared import SharedRisks

        return SharedRisks(problem)
    from .elements.prepared import SingleElements

    return SingleElements(problem)
