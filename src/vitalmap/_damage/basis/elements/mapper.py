"""The oracle and the method that the settings name, and the translation of their strategies."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...._errors import InputError
from ...._methods import arrangement
from ...._methods.adaptive import Adaptive
from ...._methods.cell import Method
from ...._methods.certificates.global_bound import GlobalCertificate
from ...._methods.point import AtPoint
from ...._methods.settings import Settings
from ...._model.accuracy import Accuracy
from ...._model.exact import ONE, ZERO, Affine, Point, to_fraction
from ...._model.matroids import Indices, indices
from ...._model.numbering import Element, ElementSet, Removal
from ...._model.numbers import to_number
from ...._model.polytope import Polytope
from ...._model.solution import Solution
from ...._oracles.approximate import OwnOracle
from ...._oracles.interdiction import Interdiction
from ...._oracles.oracle import Oracle
from ...._stop import Stop
from ...mapper import Mapper
from ...measure import check_measure
from .points import ElementsAtPoints

_QUICK_SECONDS = 1.0
"""A stopped run overruns by so much at most, to show some harmful loss rather than none."""


class ElementMapper(Mapper):
    def __init__(self, prepared: ElementsAtPoints, settings: Settings, accuracy: Accuracy) -> None:
        self._prepared = prepared
        self._problem = prepared.problem
        self._padded: dict[ElementSet, Removal] = {}
        oracle = self._oracle(settings, accuracy)
        check_measure(prepared.problem, accuracy)
        # The arrangement and the caller's own oracle need to see every element.
        whole = Interdiction(prepared.ground, prepared.rules)
        if settings.method == "arrangement":
            arrangement.check_size(whole.weights, whole.polytope)
        needs_all = settings.method == "arrangement" or callable(settings.oracle)
        self._interdiction = whole if needs_all else prepared.under(prepared.rules)
        self.method = self._method(oracle, settings, accuracy)
        self.beta = oracle.beta

    def adopt(self, removal: Removal) -> ElementSet | None:
        return self._interdiction.adopt(removal) if self._interdiction.is_legal(removal) else None

    def export(self, strategy: ElementSet) -> Removal:
        """With unit costs, a strategy is padded up to the budget with the heaviest elements."""
        if strategy not in self._padded:
            chosen = self._interdiction.export(strategy)
            missing = self._interdiction.budget - len(chosen) if self._prepared.rules.prices == (ONE,) else 0
            if missing > 0:
                spare = self._spare[~np.isin(self._spare, indices(chosen))]
                if self._problem.keep_rank:
                    # What a basis that prefers protected elements leaves out can all go at once.
                    protected = np.setdiff1d(np.arange(len(self._problem.ids)), self._spare)
                    kept = self._prepared.matroid.basis(np.concatenate([protected, spare]))
                    spare = spare[~np.isin(spare, kept)]
                chosen = tuple(sorted([*chosen, *spare[::-1][:missing].tolist()]))
            self._padded[strategy] = chosen
        return self._padded[strategy]

    def tangent(self, removal: Removal, cell: Polytope) -> Callable[[Point], Affine]:
        part = self._interdiction
        left = part.relevant(np.delete(part.elements, indices(part.adopt(removal))), cell.vertices)
        return lambda point: part.ground.total(part.matroid.basis(part.weights.order(left, point)))

    def quick_loss(self) -> Removal:
        """The worst single loss that shows up quickly at the centre."""
        problem, centre = self._problem, self._interdiction.polytope.centre()
        worst, most, patience = Removal(), ZERO, Stop(_QUICK_SECONDS)
        for element in self._prepared.respond((), centre).chosen:
            if problem.risks.protected[element] or problem.risks.costs[element] > problem.budget:
                continue
            damage = self._prepared.damage([element], centre)
            if damage is not None and damage > most and self._interdiction.is_legal([element]):
                if not worst:  # There is something to show now, so a tenth of the time will do.
                    patience = patience.within(_QUICK_SECONDS / 10)
                worst, most = (element,), damage
            if patience.due():
                break
        return worst

    def trusts(self, earlier: Solution) -> bool:
        """In a file that names no oracle, the total may count settled elements wrongly.

        The 1/4-approximation left them out, and a penalty beside a kept rank was charged for them.
        """
        prepared = self._prepared
        if earlier.oracle is not None or earlier.measure != "total":
            return True
        ground = prepared.under(prepared.rules).ground
        return not (len(ground.settled.positions) and (prepared.kind.approximation or ground.guard))

    @cached_property
    def _spare(self) -> Indices:
        """The removable elements, from light to heavy at the centre."""
        removable = np.flatnonzero(~self._prepared.rules.protected)
        removable = np.setdiff1d(removable, self._interdiction.spared, assume_unique=True)
        return self._prepared.weights.order(removable, self._interdiction.polytope.centre())

    def _oracle(self, settings: Settings, accuracy: Accuracy) -> Oracle:
        problem, risks, kind = self._problem, self._problem.risks, self._prepared.kind
        if callable(settings.oracle):
            listed = zip(risks.names, risks.costs, risks.protected, strict=True)
            return OwnOracle(
                settings.oracle,
                to_number(settings.beta, "beta"),
                accuracy,
                {name: Element(position) for position, name in enumerate(problem.ids)},
                {name: to_fraction(cost) for name, cost, protected in listed if not protected},
                to_fraction(problem.budget),
            )
        if settings.oracle == "exact":
            return kind.oracle
        if kind.approximation is None:
            raise InputError("--oracle approx has a guarantee for networks only; use --oracle exact")
        if problem.keep_rank:
            raise InputError(
                "--oracle approx has no guarantee with --keep-rank, as its removals may cut the network; "
                "use --penalty instead, or --oracle exact"
            )
        return kind.approximation

    def _method(self, oracle: Oracle, settings: Settings, accuracy: Accuracy) -> Method:
        interdiction, kind = self._interdiction, self._prepared.kind
        if not interdiction.polytope.dimension:
            return AtPoint(interdiction, oracle, accuracy)
        if settings.method == "arrangement":
            return arrangement.Arrangement(interdiction, oracle, accuracy)
        if oracle is kind.oracle:
            return Adaptive(interdiction, kind.certificate, accuracy, ONE, shortcut=kind.shortcut)
        trims = not callable(settings.oracle)
        return Adaptive(interdiction, GlobalCertificate(oracle), accuracy, oracle.beta, trims)
