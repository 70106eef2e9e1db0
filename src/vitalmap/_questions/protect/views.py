"""A plan's own problem, in which pages and figures show the follower's response."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..._model.matroids import indices
from ..._model.numbering import Position, Removal
from ..._model.problem import Problem
from ..._reports.answers.presentation import Case
from ..._reports.study import Study
from .search import PlanStep, ProtectAnswer


class PlanView:
    """Today's elements with those that a plan builds. Its steps have the risks of the whole problem."""

    def __init__(self, found: ProtectAnswer, build: Sequence[int] = ()) -> None:
        self._whole, self._existing = found.problem, found.existing
        self.problem: Problem = found.problem
        if found.existing + len(build) < len(found.problem.ids):
            self.problem = found.problem.select(np.append(np.arange(found.existing), indices(build)))

    def own(self, risks: Iterable[int]) -> Removal:
        """A risk that takes only unbuilt candidates is left out."""
        numbers = self.problem.risks.numbers
        return tuple(sorted(numbers[name] for name in self._whole.risks.named(risks) if name in numbers))

    def case(self, name: str, step: PlanStep) -> Case:
        witness = step.after.witness
        return Case(name, witness._replace(removal=self.own(witness.removal)), self.own(step.protect))

    def removals(self, steps: Iterable[PlanStep]) -> list[Removal]:
        """Every set of risks that the steps' cases name. The first is the loss of the first step."""
        return [self.own(risks) for step in steps for risks in (step.after.witness.removal, step.protect)]

    def study(self, steps: Iterable[PlanStep], today: Study) -> Study:
        """It holds what is built, even where the follower has no use for it."""
        starts, elements = self.problem.risks.compressed()
        takers = np.searchsorted(starts, np.flatnonzero(elements >= self._existing), "right") - 1
        study = Study.of_removals(
            self.problem, [*self.removals(steps), tuple(map(Position, takers.tolist()))]
        )
        study.today = today
        return study

    def built(self, study: Study) -> list[int]:
        """By their positions among the elements that the study holds."""
        new = set(self.problem.ids[self._existing :])
        return [element for element, name in enumerate(study.problem.ids) if name in new]
