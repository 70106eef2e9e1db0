"""The follower's responses as functions of the parameters."""

from .._damage.prepared import PreparedProblem
from .._methods.envelope import envelope
from .._model.effect import Response
from .._model.exact import ZERO, Affine, Point
from .._model.numbering import Removal
from .._model.polytope import Polytope


def responses(prepared: PreparedProblem, removal: Removal, cell: Polytope) -> list[Response]:
    """Responses of which one is the best at each point of the cell, for a page that cannot find it itself."""

    def best(point: Point) -> tuple[Response, Affine]:
        response = prepared.respond(removal, point)
        return response, response.function

    return [
        facet.solution for facet in envelope(cell, best, ZERO, maximize=prepared.problem.follower.is_convex)
    ]
