"""The global certificate, which needs nothing but an oracle at points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from gmpy2 import mpq

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO, Affine, evaluate
from ..._oracles.oracle import Oracle
from ..._stop import Stop
from ..cell import Cell, Verdict, proposing, proven_by, rounded_down
from ..cell_bounds import CellBounds


@dataclass(frozen=True)
class GlobalCertificate:
    oracle: Oracle

    def certify(self, bounds: CellBounds, cell: Cell, accuracy: Accuracy, stop: Stop) -> Verdict:
        """Compare the champion's concave value with a convex upper bound on all removals, at each vertex.

        With the order frozen at the centre, the weight left by F is convex in the point. At a vertex it is
        at most the frozen baseline, plus the damage under the running maximum, plus what lifting the weights
        added to the baseline elements that F takes. The champion must come within eps of what the oracle
        reaches that way, so the proven ratio is at least (1 - eps) times the oracle's.
        """
        centre, vertices = bounds.centre, bounds.cell.vertices
        oracle, hint = self.oracle, cell.strategy
        lifts = [bounds.lifted(vertex) for vertex in range(len(vertices))]
        first = oracle.best(centre, proposing(accuracy), hint, stop).removal
        answers = [oracle.best(lifted, proposing(accuracy), first, stop) for lifted in lifts]
        stop.check()
        pool = dict.fromkeys([hint, first, *(answer.removal for answer in answers)])
        strategy = max(pool, key=lambda removal: centre.damage(centre.find(removal)))
        champion = centre.find(strategy)
        ours = centre.avoiding(champion)
        removable = centre.base[centre.costs[centre.base] <= bounds.interdiction.budget].tolist()
        baseline = bounds.interdiction.ground.total(centre.elements[centre.base])

        ratio, shortfall = ONE, ZERO
        plane: Affine | None = None
        for vertex, (point, lifted, answer) in enumerate(zip(vertices, lifts, answers, strict=True)):
            rows = bounds.interdiction.weights.rows
            slacks = [
                lifted.weight(place) - evaluate(rows[centre.elements[place]], point) for place in removable
            ]
            frozen = evaluate(baseline, point)
            zero = frozen - accuracy.offset(partial(evaluate, baseline, point))
            start: mpq = frozen - zero + sum(sorted(slacks, reverse=True)[: bounds.interdiction.max_removals])
            value = bounds.value(champion, vertex) - zero
            ratio = min(ratio, proven_by(value, start + answer.bound))
            target = max(start + answer.damage, oracle.beta * (start + answer.bound))
            if (gap := accuracy.ratio * target - value) > shortfall:
                meeting = centre.difference(centre.avoiding(centre.find(answer.removal)), ours)
                explains_gap = 2 * evaluate(meeting, point) >= target - value
                shortfall, plane = gap, meeting if explains_gap else bounds.crossing()
        return Verdict(strategy, rounded_down(ratio, accuracy.ratio * oracle.beta), plane)
