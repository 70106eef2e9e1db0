"""The work at one sampled point, in the form of a step on a cell, so that any executor can take it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.known import prepare
from ..._damage.outcomes import Witness
from ..._methods.cell import Cell, proposing
from ..._model.accuracy import Accuracy
from ..._model.exact import ONE
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.problem import Problem
from ..._model.weights import Floats
from ..._oracles.oracle import Goal
from ..._stop import Stop
from .drawing import Drawing

_JUST_ABOVE = 1 + mpq(1, 2**64)


@dataclass(frozen=True)
class Finding:
    ratios: Floats
    """For each listed strategy, its damage over the greatest that is known at the point, as an estimate."""
    damage: mpq
    """That greatest damage."""
    reference: mpq
    """What the damage is a share of."""
    newcomer: Removal | None = None
    """A nearly worst removal, if no listed strategy is within eps of the worst."""


@dataclass(frozen=True)
class Probe(Cell):
    """Its path holds the number of the point."""

    listed: tuple[Removal, ...] = ()
    searches: bool = True
    """If not, the listed strategies are only valued."""
    finding: Finding | None = None

    @classmethod
    def of(cls, number: int, listed: tuple[Removal, ...], searches: bool) -> Probe:
        return cls(Polytope.box([]), (number,), listed=listed, searches=searches)


@dataclass(frozen=True)
class Prober:
    problem: Problem
    drawing: Drawing
    accuracy: Accuracy

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        """Proving that nothing beats the list by more than eps is quicker than finding the worst removal."""
        assert isinstance(cell, Probe)
        stop.check()
        prepared = prepare(self.problem.fixed(self.drawing.point(cell.path[0])))
        damages = [prepared.damage(removal, ()) for removal in cell.listed]
        damage, best = max(zip(damages, cell.listed, strict=True), default=(-ONE, Removal()))
        newcomer = None
        if cell.searches:
            enough = damage / self.accuracy.ratio * _JUST_ABOVE
            found = prepared.best((), prepared.rules, stop, Goal(enough=enough), best) if damage > 0 else None
            stop.check()
            if found is None or found.damage >= enough:
                found = prepared.best(
                    (), prepared.rules, stop, proposing(self.accuracy), found.removal if found else ()
                )
                stop.check()
                if found.damage > damage:
                    newcomer = (
                        Inquiry(prepared, Stop()).minimal(Witness((), found.removal, found.damage)).removal
                    )
                    damage = found.damage
        ratios = np.array([float(each / damage) if damage > 0 else float(each == damage) for each in damages])
        finding = Finding(ratios, damage, prepared.problem.reference((), prepared.baseline(())), newcomer)
        return [replace(cell, listed=(), finding=finding, done=True)]
