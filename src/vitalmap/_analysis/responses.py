"""The follower's responses as functions of the parameters."""

import itertools
from collections.abc import Sequence

from .._damage.prepared import PreparedProblem
from .._methods.envelope import envelope
from .._model.effect import Response
from .._model.exact import ZERO, Affine, Point, added
from .._model.numbering import Removal
from .._model.polytope import Polytope
from .._stop import Stopped
from .samples import sample_points

_LEAST_SHARE = 1 / 16
"""Even the smallest regions get this share of the points. More make a map of many strategies slower."""


def responses(prepared: PreparedProblem, removal: Removal, cell: Polytope) -> list[Response]:
    """Responses of which one is the best at each point of the cell, for a page that cannot find it itself."""

    def best(point: Point) -> tuple[Response, Affine]:
        response = prepared.respond(removal, point)
        return response, response.function

    return [
        facet.solution for facet in envelope(cell, best, ZERO, maximize=prepared.problem.follower.is_convex)
    ]


def telling_points(
    prepared: PreparedProblem, removal: Removal, cells: Sequence[Polytope], most: float
) -> tuple[list[Point], bool]:
    """A point in each part of the cells on which the responses before and after a removal both stay the same.

    The whole polytope may take about `most` responses. If the cells' share of those does not do, the points
    are only a sample, and the second result is False.
    """
    if not cells:
        return [], True
    whole = prepared.problem.space.polytope
    shares = [cell.volume() / whole.volume() for cell in cells]
    allowed, calls = most * max(sum(shares), _LEAST_SHARE), itertools.count(1)
    pieces: set[Affine] = set()

    def both(point: Point) -> tuple[None, Affine]:
        """A pair of responses is the best for the sum of the two values only where each is the best."""
        # Each piece takes a call to find it, and about one more to show where it ends.
        if max(next(calls), 2 * len(pieces) - 1) > allowed:
            raise Stopped
        effect = prepared.effect(removal, point)
        pieces.add(piece := added([effect.before.function, effect.after.function]))
        return None, piece

    try:
        parts = [envelope(cell, both, ZERO, maximize=prepared.problem.follower.is_convex) for cell in cells]
    except Stopped:
        counts = [max(1, int(most * share / 2)) for share in shares]
        return list(itertools.chain(*map(sample_points, cells, counts))), False
    return [facet.cell.centre() for facets in parts for facet in facets], True
