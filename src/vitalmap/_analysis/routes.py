"""The nodes that a single loss cuts off where links are one-way, found as the ends of stranded trips."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._damage.known import prepare
from .._model.exact import ONE
from .._model.followers.routes import NEAREST_SOURCE, ShortestRoutes, Trips
from .._model.matroids import Graphic, Mask
from .._model.problem import Problem
from .._model.space import Space
from .._stop import Stop
from .bridges import Bridge, of_single_losses


def along_directions(problem: Problem, graph: Graphic, sources: Sequence[int], enters: Mask) -> list[Bridge]:
    """As `in_network` with `only_supplied`. By link, `enters` says whether it leads to each of its ends."""
    ends = np.where(enters[:, 1:], graph.ends, graph.ends[:, ::-1])
    ends[~enters.any(axis=1)] = 0  # A link that leads nowhere becomes a loop.
    count = len(graph.nodes)
    trips = Trips(np.full(count, NEAREST_SOURCE), np.arange(count), [ONE] * count)
    reverse = [(ONE,) if is_two_way else None for is_two_way in enters[:, 0] & enters[:, 1]]
    follower = ShortestRoutes(Graphic(graph.nodes, ends), [(ONE,)] * graph.size, trips, reverse, sources)
    losses, _ = prepare(replace(problem, follower=follower, space=Space.build({}))).single_losses((), Stop())

    # A lost node is among those that its loss strands, but it is not cut off.
    others = ((loss, (loss.stranded or 0) - len(problem.risks.lost_nodes(loss.removal))) for loss in losses)
    return of_single_losses(
        problem, (loss._replace(stranded=n, rank_lost=None) for loss, n in others if n > 0)
    )
