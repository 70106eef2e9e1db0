"""The damage of each risk alone. Nodes, and risks that take one element, need only one pass for them all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ...._model.exact import ZERO, Point
from ...._model.followers.basis import BasisProblem
from ...._model.numbering import Position
from ...._model.risks import ElementRisks
from ...._oracles.risks.matroid import Exposure
from ...._stop import Stop
from ...outcomes import FoundLoss
from ..elements.prepared import PreparedElements
from ..prepared import PreparedBasis


def of_single_elements(problem: BasisProblem, point: Point, stop: Stop) -> Iterator[FoundLoss]:
    starts, members = problem.risks.compressed()
    risks = np.flatnonzero(np.diff(starts) == 1)
    lone = dict(zip(risks.tolist(), members[starts[risks]].tolist(), strict=True))
    if not lone or problem.follower.sources:
        return
    count = len(problem.ids)
    elements = PreparedElements(
        replace(problem, risks=ElementRisks(problem.ids, [ZERO] * count, [False] * count))
    )
    losses = {loss.removal[0]: loss for loss in elements.single_losses(point, stop)[0]}
    yield from (losses[e]._replace(removal=(Position(risk),)) for risk, e in lone.items() if e in losses)


def of_nodes(prepared: PreparedBasis, exposure: Exposure, point: Point) -> Iterator[FoundLoss]:
    """All nodes of a network but the sources."""
    from ...._oracles.risks.network import NetworkRelaxation

    problem, penalty, order = prepared.problem, prepared.problem.penalty, prepared.greedy(point)[0]
    order = order[order < len(problem.ids)]
    repairs, stranded = NetworkRelaxation(exposure, order).single_nodes()

    def weight(link: int) -> mpq:
        own = prepared.weight(order[link], point)
        return own if penalty is None else min(own, penalty)

    gains = [ZERO] * len(problem.risks)
    for node, (parent, link) in enumerate(zip(repairs.parent.tolist(), repairs.via.tolist(), strict=True)):
        if link >= 0:
            saved = weight(link)
            gains[node] -= saved
            gains[parent] -= saved
    for node, link in repairs.replacements.tolist():
        gains[node] += weight(link)
    sources = set(problem.follower.sources)
    for node, (gain, missing) in enumerate(zip(gains, repairs.missing.tolist(), strict=True)):
        if node not in sources:
            damage = None if missing and penalty is None else gain + missing * (penalty or ZERO)
            cut_off = int(stranded[node]) if missing else None
            yield FoundLoss((Position(node),), damage, missing > 0, stranded=cut_off)
