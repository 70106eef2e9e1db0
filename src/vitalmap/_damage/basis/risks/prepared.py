"""The cheapest basis as a follower of the engine."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ...._errors import InputError
from ...._methods import arrangement
from ...._methods.settings import Settings
from ...._model.accuracy import Accuracy
from ...._model.exact import ZERO, Point
from ...._model.matroids import Indices, Mask
from ...._model.numbering import Removal
from ...._model.polytope import Polytope
from ...._oracles.risks.matroid import Exposure
from ...._oracles.risks.relaxation import Relaxation
from ...._oracles.risks.takers import Takers
from ...._oracles.rules import Rules
from ...._stop import Stop
from ...engine.cells import FollowerOnCell
from ...engine.prepared import Engine
from ...measure import check_measure
from ...outcomes import FoundLoss, size
from ..prepared import PreparedBasis
from .cells import BasisOnCell
from .relaxations import Relaxations, exposure_of, point_relaxation


class PreparedRisks(PreparedBasis, Engine):
    @cached_property
    def _takers(self) -> Takers:
        return Takers.of(self.problem.risks, len(self.problem.ids))

    def _exposure(self, rules: Rules) -> Exposure:
        return exposure_of(self, self._takers, rules)

    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        return point_relaxation(self, self._exposure(rules), point, stop)

    def cut_relaxation(self, rules: Rules, stop: Stop) -> Relaxation:
        return Relaxations(self, self._exposure(rules), np.arange(self.matroid.size), stop).for_cuts()

    def on_cell(self, cell: Polytope, elements: Indices | None, rules: Rules, stop: Stop) -> FollowerOnCell:
        return BasisOnCell(self, cell, elements, lambda: self._exposure(rules), stop)

    def active(self, removal: Removal, point: Point) -> Mask | None:
        if not self.is_monotone:
            return None
        return self._takers.taking(self.basis_after(removal, point), len(self.problem.risks))

    def obvious_cut(self, rules: Rules) -> Removal | None:
        """The cheapest set of all neighbours of one node. The search is slow to find it in a mesh."""
        network = self.problem.network
        if network is None or not self.loses_nodes:
            return None
        count, (u, v) = len(network.nodes), network.ends.T
        arcs = np.unique(np.append(u * count + v, v * count + u)[np.tile(u != v, 2)])
        if not len(arcs):
            return None
        nodes, neighbours = np.divmod(arcs, count)
        prices = np.bincount(nodes, rules.in_integers()[0][neighbours].astype(np.float64), count)
        cut = tuple(neighbours[nodes == nodes[prices[nodes].argmin()]].tolist())
        return cut if rules.permit(cut) and self.rank_lost(cut) else None

    def quick_single_losses(self, point: Point, stop: Stop) -> Iterable[FoundLoss]:
        from . import singles

        if self.loses_nodes:
            return singles.of_nodes(self, self._exposure(self.rules), point)
        return singles.of_single_elements(self.problem, point, stop)

    def greatest_damage(self, point: Point) -> mpq | None:
        """No basis is dearer than the dearest, or than the penalty for all of it."""
        problem, values = self.problem, []
        if problem.keep_rank:
            values.append(sum((w for w in self.dearest_weights(point) if w > 0 or self.is_monotone), ZERO))
        if problem.penalty is not None:
            values.append(self.matroid.rank * max(problem.penalty, ZERO))
        bounds = [value - self.baseline(point) for value in values]
        return min([*bounds, super().greatest_damage(point)], key=size)

    def check_settings(self, settings: Settings, accuracy: Accuracy) -> None:
        bought = f"{self.problem.risks.noun}s"
        if settings.oracle == "approx":
            raise InputError(f"--oracle approx has a guarantee for single links only, not for lost {bought}")
        if callable(settings.oracle):
            raise InputError(f"your own oracle is asked about single elements, not about lost {bought}")
        check_measure(self.problem, accuracy)
        if settings.method == "arrangement":
            arrangement.check_size(self.unrestricted.weights, self.problem.space.polytope)
