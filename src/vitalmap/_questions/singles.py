"""Every single loss at one point."""

from __future__ import annotations

from operator import attrgetter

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

    def weight(element: int) -> mpq:
        return evaluate(problem.weights[element], point)

    losses, finished = [], True
    try:
        for element, other, stranded in inquiry.tools.replacements(
            inquiry.prepared.matroid, order, inquiry.stop
        ):
            if element in removable:
                removable.remove(element)
                replacement = None
                if other is not None and (penalty is None or weight(other) <= penalty):
                    replacement = Position(other)
                paid = penalty if replacement is None else weight(replacement)
                damage = None if paid is None else max(paid - weight(element), ZERO)
                losses.append(Loss((Position(element),), damage, other is None, replacement, stranded))
        losses += [Loss((Position(element),), ZERO, False) for element in removable]
    except Stopped:
        finished = False
    losses.sort(key=lambda loss: problem.ids[loss.removal[0]])
    infinite = sorted(
        (loss for loss in losses if loss.damage is None), key=lambda loss: -(loss.stranded or 0)
    )
    harmful = sorted((loss for loss in losses if loss.damage), key=attrgetter("damage"), reverse=True)
    losses = [*infinite, *harmful, *(loss for loss in losses if loss.damage == 0)]
    return sorted(losses, key=attrgetter("cut")) if problem.keep_rank else losses, finished
