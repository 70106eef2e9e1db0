"""The follower's responses as functions of the parameters."""

from dataclasses import replace

from .._methods.envelope import envelope
from .._methods.kinds import kind_of
from .._model.exact import ZERO, Affine, Point
from .._model.polytope import Polytope
from .._model.problem import Follower, Problem, Response
from .._model.solution import Removal, Solution

LARGE = 30_000
"""Elements from which compiled code repays its loading."""


def quickened(solution: Solution) -> Solution:
    """The same solution, with the fast form of a large matroid."""
    problem = solution.problem
    if len(problem.ids) < LARGE:
        return solution
    quick = replace(problem, matroid=kind_of(problem.matroid).fast(problem.matroid))
    vars(quick)["weight_table"] = problem.weight_table
    return replace(solution, problem=quick)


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
