"""The follower's responses as functions of the parameters."""

from .._methods.envelope import envelope
from .._model.exact import ZERO, Affine, Point
from .._model.polytope import Polytope
from .._model.problem import Follower, Problem, Response
from .._model.solution import Removal


def value_function(problem: Problem, response: Response) -> Affine:
    """What a response weighs at any point."""
    constant, *slopes = problem.weight_table.total(response.basis)
    return (constant + response.bought * (problem.penalty or ZERO), *slopes)


def cheapest_bases(problem: Problem, removal: Removal, cell: Polytope) -> list[Removal]:
    """Bases of which one is cheapest at each point, for a matroid that a page cannot evaluate itself."""

    def cheapest(point: Point) -> tuple[Removal, Affine]:
        response = Follower(problem, point).respond(removal)
        return tuple(response.basis), value_function(problem, response)

    return [facet.solution for facet in envelope(cell, cheapest, ZERO, maximize=False)]
