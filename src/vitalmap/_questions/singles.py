"""Every single loss at one point."""

from __future__ import annotations

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbering import Position
from .._stop import Stopped
from .answers import Loss
from .inquiry import Inquiry


def single_losses(inquiry: Inquiry, point: Point) -> tuple[list[Loss], bool]:
    """Of each element that the budget pays for, worst first, and whether there was time for them all.

    Where the rank must be kept, those that lower it come last.
    """
    problem, (costs, budget) = inquiry.problem, inquiry.rules.in_integers()
    penalty, removable = problem.penalty, set(np.flatnonzero(costs <= budget).tolist())
    order = problem.weight_table.order(np.arange(len(costs)), point)

    def weight(element: int | None) -> mpq | None:
        own = None if element is None else evaluate(problem.weights[element], point)
        return own if penalty is None or (own is not None and own <= penalty) else penalty

    losses, finished = [], True
    try:
        for element, other, stranded in inquiry.tools.replacements(
            inquiry.prepared.matroid, order, inquiry.stop
        ):
            if element in removable:
                removable.remove(element)
                damage = None if (paid := weight(other)) is None else paid - weight(element)
                bought = other is None or paid != evaluate(problem.weights[other], point)
                replacement = None if other is None or bought else Position(other)
                losses.append(Loss((Position(element),), damage, other is None, replacement, stranded))
        losses += [Loss((Position(element),), ZERO, False) for element in removable]
    except Stopped:
        finished = False
    losses.sort(key=lambda loss: problem.ids[loss.removal[0]])
    losses.sort(
        key=lambda loss: (
            not (loss.cut and problem.keep_rank),
            loss.damage is None,
            (loss.stranded or 0) if loss.damage is None else loss.damage,
        ),
        reverse=True,
    )
    return losses, finished
