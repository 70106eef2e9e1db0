"""A problem at one point after another, for any number of parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO
from .._model.numbering import Removal
from .._oracles.oracle import Goal
from .._stop import Stop
from .estimates import Appraisal, BoxMethod, Estimate, Improvement, Site
from .known import prepare
from .outcomes import Best, FoundWitness, size
from .prepared import PreparedProblem


class Pointwise:
    """It never lists the vertices of the space. All removals must be legal, and none may be a cut."""

    def __init__(self, prepared: PreparedProblem) -> None:
        self.problem = prepared.problem
        self.estimator = prepared.estimator()

    def estimate(self, site: Site, removals: Sequence[Removal], stop: Stop) -> Estimate:
        if self.estimator and (estimate := self.estimator.estimate(site, removals)):
            return estimate
        return _exact_estimate(prepare(self.problem.fixed(site.exact())), removals, stop)

    def improve(self, site: Site, removals: Sequence[Removal]) -> Improvement | None:
        """A search among the risks of these removals that takes little longer than an estimate, if any."""
        return self.estimator.improve(site, removals) if self.estimator else None

    def appraise(self, site: Site, removals: Sequence[Removal], goal: Goal, stop: Stop) -> Appraisal:
        """The best of the removals stays the answer unless the `goal` needs a better one."""
        if self.estimator and (appraisal := self.estimator.appraise(site, removals, goal, stop)):
            return appraisal
        prepared = prepare(self.problem.fixed(site.exact()))
        estimate = self.estimator.estimate(site, removals) if self.estimator else None
        estimate = estimate or _exact_estimate(prepared, removals, stop)
        hint = removals[int(estimate.ratios.argmax())] if removals else ()
        reached = prepared.damage(hint, ())
        removal, damage, bound = prepared.best((), prepared.rules, stop, goal, hint)
        stop.check()
        if removals and size(damage) <= size(reached):
            removal, damage = hint, reached
        else:
            _, removal, damage = prepared.minimal(FoundWitness((), removal, damage), None, stop)
        best = Best(removal, damage, bound)
        return Appraisal(estimate.against(damage), reached if removals else None, best)

    def box_method(self, ratio: mpq) -> BoxMethod | None:
        """A way to prove the ratio for a list without making a map, if there is one."""
        return self.estimator.box_method(ratio) if self.estimator else None


def _exact_estimate(prepared: PreparedProblem, removals: Sequence[Removal], stop: Stop) -> Estimate:
    damages = []
    for removal in removals:
        stop.check()
        damages.append(prepared.damage(removal, ()))
    top = max([ZERO, *damages])
    ratios = np.array([float(max(damage, ZERO) / top) if top else float(not damage) for damage in damages])
    return Estimate(ratios, top, prepared.reference(()))
