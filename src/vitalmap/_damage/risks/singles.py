"""The damage of each risk alone. Nodes, and risks that take one element, need only one pass for them all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Point, evaluate
from ..._model.numbering import Position
from ..._model.risks import Risks
from ..elements.prepared import SingleElements
from ..inquiry import Inquiry
from ..outcomes import Loss
from .prepared import SharedRisks


def single_losses(prepared: SharedRisks, inquiry: Inquiry, point: Point) -> tuple[list[Loss], bool]:
    (costs, budget), losses = inquiry.rules.in_integers(), list[Loss]()
    quick = _of_nodes if prepared.problem.risks.are_nodes else _of_single_elements
    known = {loss.removal[0]: loss for loss in quick(prepared, inquiry, point)}
    for risk in map(Position, np.flatnonzero(costs <= budget).tolist()):
        if risk not in known and inquiry.stop.due():
            return losses, False
        losses.append(known.get(risk) or _of_any(prepared, risk, point))
    return losses, True


def _of_any(prepared: SharedRisks, risk: Position, point: Point) -> Loss:
    damage, problem = prepared.damage([risk], point), prepared.problem
    is_cut = damage is None or (problem.penalty is not None and prepared.rank_lost([risk]) > 0)
    stranded = sum(map(len, prepared.cut_off((risk,), point))) if is_cut and problem.network else None
    return Loss((risk,), damage, is_cut, stranded=stranded)


def _of_single_elements(prepared: SharedRisks, inquiry: Inquiry, point: Point) -> Iterator[Loss]:
    problem, size = prepared.problem, len(prepared.problem.ids)
    lone = {risk: own[0] for risk, own in enumerate(problem.risks.members or ()) if len(own) == 1}
    if not lone or problem.sources:
        return
    elements = SingleElements(replace(problem, risks=Risks(problem.ids, [ZERO] * size, [False] * size)))
    losses = {x.removal[0]: x for x in elements.single_losses(Inquiry(elements, inquiry.stop), point)[0]}
    yield from (losses[e]._replace(removal=(Position(risk),)) for risk, e in lone.items() if e in losses)


def _of_nodes(prepared: SharedRisks, inquiry: Inquiry, point: Point) -> Iterator[Loss]:
    """All nodes but the sources."""
    from ..._oracles.risks.network import NetworkRelaxation

    problem, penalty, order = prepared.problem, prepared.problem.penalty, prepared.greedy(point)[0]
    order = order[order < len(problem.ids)]
    repairs, stranded = NetworkRelaxation(prepared.market(inquiry.rules), order).single_nodes()

    def weight(link: int) -> mpq:
        own = evaluate(problem.weights[order[link]], point)
        return own if penalty is None else min(own, penalty)

    gains, sources = [ZERO] * len(problem.risks), set(problem.sources)
    for node, (parent, link) in enumerate(zip(repairs.parent.tolist(), repairs.via.tolist(), strict=True)):
        if link >= 0:
            gains[node] -= (saved := weight(link))
            gains[parent] -= saved
    for node, link in repairs.replacements.tolist():
        gains[node] += weight(link)
    for node, (gain, missing) in enumerate(zip(gains, repairs.missing.tolist(), strict=True)):
        if node not in sources:
            damage = None if missing and penalty is None else gain + missing * (penalty or ZERO)
            yield Loss(
                (Position(node),), damage, missing > 0, stranded=int(stranded[node]) if missing else None
            )
