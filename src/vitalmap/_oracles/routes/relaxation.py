"""Routes as a relaxation for the search over risks. Floats propose, within a bound on their error.

The routes are chosen at one point, by the first words of its weights. They are then weighed in one or more
*columns*: at that point alone, or at each vertex of a cell around it. On a cell, a removal's value is the
most by which a convex bound on its damage exceeds a threshold at any vertex. So the vertices share a search.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ONE, ZERO
from ..._model.matroids import Indices, Mask, max_removals
from ..._model.weights import ROUNDOFF, Floats
from ..._stop import Stop
from ..risks.knapsack import fractional_knapsack
from ..risks.relaxation import BARRED, HOPELESS, LEGAL, Extensions, Relaxation
from ..risks.scale import Scale
from ..rules import Rules
from . import bypasses, rerouting
from .bypasses import EXPOSURE, FLOW
from .routing import Routing
from .trees import RouteTrees, TreeWork

_GREATEST_UNITS = 2.0**48
"""No value is more units of the scale than this, which leaves room for thousands of them in 64 bits."""
UNDERFLOW = 2.0**-900
"""This is added to every error bound. It covers the weights that are too small for a float."""
_FIRST_BATCH = 8
"""So many loads are tightened at once, and then twice as many each time. More are often wasted, and fewer
take more calls.
"""
_LAST_BATCH = 512
"""No batch is larger, since a stop has to wait for it."""
_WORK_PER_ARC = 8
"""The search for one arc's load may scan all arcs so often, and `_LEAST_WORK` arcs in any case.

With more, large budgets spend their time on loads. With less, more arcs get a load that prunes nothing.
"""
_LEAST_WORK = 200_000


class Weighing(NamedTuple):
    """How routes are weighed. The floats are in multiples of `unit`, which no route exceeds."""

    unit: mpq
    values: Floats
    """By arc and then for the penalty, an entry per column. No penalty counts as one above all routes."""
    truncation: float
    """Apart from rounding, each of the `values` is below its weight by no more than this."""
    grain: mpq = ZERO
    """If it is not 0, there is one column, in which all weights are multiples of this."""
    bonus: Floats | None = None
    """On a cell: by risk and column, what its loss adds to the convex bound beside the change of routes."""
    thresholds: Sequence[mpq] = (ZERO,)
    """By column."""
    error: float = 0.0
    """What the `bonus` of a removal may lack, per unit of all trips."""

    @classmethod
    def at_point(cls, routing: Routing) -> Weighing:
        unit = routing.longest
        values = routing.floats(routing.trees.lengths[:, :1], unit)
        return cls(unit, values, float(routing.truncation / unit), routing.grain)


class _LoadTable(NamedTuple):
    """The risks that may add anything to a removal, with a row for each."""

    risks: Indices
    loads: Floats
    is_tight: Mask
    """If not, the load is still what the penalty allows."""


@dataclass(slots=True)
class _Rerouted:
    """The trips after a removal."""

    removal: Indices
    flows: Indices
    is_cut: bool
    values: Floats
    table: _LoadTable | None = None


class RoutesRelaxation(Relaxation):
    def __init__(
        self, routing: Routing, weighing: Weighing, rules: Rules, may_strand: bool, stop: Stop
    ) -> None:
        self._routing = routing
        self._network = network = routing.network
        self._weighing = weighing
        self._costs, budget = rules.in_integers()
        self._has_one_cost = len(np.unique(self._costs[self._costs <= budget])) <= 1
        self._may_strand = may_strand
        self._stop = stop
        self.seconds = 1e-4 + 1e-8 * routing.trip_at.size

        amounts = self._amounts()
        self._traffic = routing.traffic(amounts)
        self._work = TreeWork.of(network.nodes, 1)
        graph, lengths, closures, labels, via = routing.trees
        self._trees = RouteTrees(
            graph, lengths[:, :1].copy(), closures.copy(), labels[:, :, :1].copy(), via.copy()
        )
        self._closed = np.zeros(0, np.int64)
        """The removal that the trees are for."""
        rerouting.load_all(self._trees, self._traffic, self._work)

        whole = weighing.unit * network.unit * mpq(2) ** network.shift
        thresholds = np.array([float(threshold / whole) for threshold in weighing.thresholds])
        self._states = [_Rerouted(self._closed, self._traffic.flows.copy(), False, -thresholds)]
        """The removals on the way to the one that was last extended. Each holds the one before."""
        self._last = self._states[0]
        self._fit_scale(whole, float(np.abs(thresholds).max()))
        self.offset = self._rounded(self._states[0])

        self._bypasses = self._bypass_network(amounts[:, EXPOSURE])
        self._bypass_work = bypasses.BypassWork.of(self._bypasses, max_removals(self._costs, budget))

    def _amounts(self) -> Indices:
        """By trip, its amount and its exposure, both rounded up."""
        routing = self._routing
        amounts = exposures = self._network.rounded_amounts * routing.is_routed
        if routing.has_penalty and self._weighing.bonus is None:
            shares = 1 - routing.trip_labels[:, 0] / (routing.trees.lengths[-1, 0] + 1)
            exposures = np.minimum((amounts * shares.clip(0, 1)).astype(np.int64) + 2, amounts)
        return np.column_stack([amounts, exposures])

    def _fit_scale(self, whole: mpq, threshold: float) -> None:
        """A value of 1 stands for the `whole`, and no threshold is greater in size than this one."""
        network, weighing = self._network, self._weighing
        total = int(network.rounded_amounts.sum())
        longest = float(weighing.values[-1].max()) + weighing.truncation if weighing.bonus is None else 1.0
        self._greatest = 2 * total * longest + threshold
        """No value is greater in size."""
        self._error = 8 * (len(network.links) + 64) * ROUNDOFF * self._greatest + UNDERFLOW
        """No value or bound is further off."""
        self._error += total * (8 * network.nodes * weighing.truncation + weighing.error)
        if network.shift > 0:
            self._error += 2 * len(network.origins) * longest
        finest = max(self._greatest / _GREATEST_UNITS, 8 * self._error)
        self.scale = Scale.fitted(weighing.grain * network.unit, finest, whole, 1)
        self._step = float(self.scale.unit / whole)

    def _bypass_network(self, exposures: Indices) -> bypasses.BypassNetwork:
        network, routing, weighing = self._network, self._routing, self._weighing
        margin = 4 * (network.nodes + 64) * ROUNDOFF
        origin_at = np.full(network.nodes, -1)
        origin_at[network.roots] = np.arange(len(network.roots))
        return bypasses.BypassNetwork(
            graph=network.graph,
            takers=network.takers,
            first_taken=network.first_taken,
            taken=network.taken,
            costs=self._costs,
            lengths=self._trees.lengths[:-1, 0].astype(np.float64),
            highs=(weighing.values + weighing.truncation) * (1 + margin),
            lows=weighing.values * (1 - margin),
            origin_at=origin_at,
            trip_at=routing.trip_at,
            trip_counts=np.bincount(network.origins[routing.is_routed], minlength=len(network.roots)),
            exposure_from=np.bincount(network.origins, exposures, len(network.roots)).astype(np.int64),
            exposure_to=np.bincount(network.destinations, exposures, network.nodes).astype(np.int64),
            may_strand=self._may_strand,
            has_penalty=routing.has_penalty or self._may_strand,
        )

    # The value of a removal.

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        state = self._state(bought)
        return self._rounded(state), HOPELESS if state.is_cut and not self._may_strand else LEGAL

    def _rounded(self, state: _Rerouted) -> int:
        return round(float(state.values.max()) / self._step)

    def _state(self, bought: Mask) -> _Rerouted:
        """This reroutes the trips from the last of the `_states` that the removal holds."""
        removal = np.flatnonzero(bought)
        if not np.array_equal(removal, self._last.removal):
            base = next(state for state in reversed(self._states) if bought[state.removal].all())
            self._last = base if len(base.removal) == len(removal) else self._extended(base, removal)
        return self._last

    def _extended(self, base: _Rerouted, removal: Indices) -> _Rerouted:
        self._move_to(base)
        added = np.setdiff1d(removal, base.removal, assume_unique=True)
        stranded = self._reroute(added, is_lasting=False)
        flows = base.flows + self._traffic.flows
        changes = (flows[:, FLOW] - self._states[0].flows[:, FLOW]).astype(np.float64)
        values = self._states[0].values + np.einsum("a,ac->c", changes, self._weighing.values)
        if self._weighing.bonus is not None:
            values += self._weighing.bonus[removal].sum(axis=0)
        return _Rerouted(removal, flows, base.is_cut or stranded > 0, values)

    def _reroute(self, risks: Indices, *, is_lasting: bool) -> int:
        self._traffic.flows.fill(0)
        lost = self._network.arcs_of(risks)[1]
        return rerouting.reroute(self._trees, self._traffic, self._work, lost, is_lasting)

    def _move_to(self, state: _Rerouted) -> None:
        """Make the trees those of one of the `_states`, by the same steps that gave its flows."""
        if self._closed is state.removal:
            return
        numbers = [number for number, each in enumerate(self._states) if each.removal is self._closed]
        last = next(number for number, each in enumerate(self._states) if each is state)
        first = numbers[0] if numbers and numbers[0] < last else 0
        if not first and len(self._closed):
            _, _, closures, labels, via = self._routing.trees
            np.copyto(self._trees.closures, closures)
            np.copyto(self._trees.labels, labels[:, :, :1])
            np.copyto(self._trees.via, via)
        for before, after in zip(self._states[first:last], self._states[first + 1 : last + 1], strict=True):
            self._reroute(np.setdiff1d(after.removal, before.removal, assume_unique=True), is_lasting=True)
        self._closed = state.removal

    # What its extensions add.

    def _entered(self, bought: Mask) -> _Rerouted:
        """The state of a removal that is to be extended."""
        state = self._state(bought)
        while not bought[self._states[-1].removal].all():
            self._states.pop()
        if self._states[-1] is not state:
            self._states.append(state)
        return state

    def _first_loads(self, state: _Rerouted, available: Mask) -> _LoadTable:
        exposures = self._network.takers.by_risk(state.flows[:-1, EXPOSURE], len(self._costs))
        loads = np.outer(exposures, self._bypasses.highs[-1])
        if self._weighing.bonus is not None:
            loads += self._weighing.bonus
        risks = np.flatnonzero(available & ((exposures > 0) | loads.any(axis=1)))
        return _LoadTable(risks, loads[risks], exposures[risks] == 0)

    def best_extension(self, extensions: Extensions) -> tuple[int, int]:
        """Loads are tightened from the highest down, until those that decide the bound are tight."""
        state = self._entered(extensions.bought)
        table = state.table = state.table or self._first_loads(state, extensions.available)
        batch = _FIRST_BATCH
        while True:
            rows = np.flatnonzero(extensions.available[table.risks] & (table.loads[:, 0] > -np.inf))
            if not len(rows):
                # Among routes that tie in their first words, the shortest may still use an available risk.
                is_idle = self._weighing.bonus is None and not self._weighing.truncation
                return BARRED if is_idle else self._gain(state, state.values), -1
            loads, costs = table.loads[rows], self._costs[table.risks[rows]]
            bounds = state.values + [self._knapsack(own, costs, extensions) for own in loads.T]
            gain = self._gain(state, bounds)
            heights = loads[:, bounds.argmax()] / (1 if self._has_one_cost else np.maximum(costs, 0.25))
            is_tight = table.is_tight[rows]
            is_final = is_tight[_highest(heights, extensions.most)].all()
            if gain < extensions.needed or is_final or self._stop.due():
                return gain, int(table.risks[rows[heights.argmax()]])
            self._tighten(state, table, rows[~is_tight][_highest(heights[~is_tight], batch)], extensions)
            batch = min(2 * batch, _LAST_BATCH)

    def _gain(self, state: _Rerouted, bounds: Floats) -> int:
        return math.floor(self._units(float(bounds.max()))) - self._rounded(state)

    def _units(self, bound: Any) -> Any:
        return (np.minimum(bound, self._greatest) + self._error) / self._step

    def _knapsack(self, loads: Floats, costs: Indices, extensions: Extensions) -> float:
        gain = float(loads[_highest(loads, extensions.most)].sum())
        return gain if self._has_one_cost else min(gain, fractional_knapsack(loads, costs, extensions.left))

    def _tighten(self, state: _Rerouted, table: _LoadTable, rows: Indices, extensions: Extensions) -> None:
        network, risks = self._network, table.risks[rows]
        closures = np.bincount(network.arcs_of(state.removal)[1], minlength=len(network.links))
        most_work = _LEAST_WORK + _WORK_PER_ARC * len(network.links)
        question = bypasses.BypassQuestion(
            closures, extensions.available.copy(), state.flows, extensions.left, extensions.most, most_work
        )
        bonus = self._weighing.bonus
        loads = np.zeros((len(rows), table.loads.shape[1])) if bonus is None else bonus[risks]
        bypasses.find_loads(self._bypasses, question, self._bypass_work, risks, loads)
        is_lower = loads.sum(axis=1) < table.loads[rows].sum(axis=1)
        table.loads[rows[is_lower]] = loads[is_lower]
        table.is_tight[rows] = True

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        """They are for a point. The highest for its price is tight, and for one more risk it is exact."""
        state = self._entered(bought)
        table = self._first_loads(state, available)
        loads, rates = table.loads[:, 0], prices[table.risks]
        any_cost = int(self._costs.sum(dtype=np.float64).clip(0, -BARRED))
        extensions = Extensions(bought, available, any_cost, count, 0)
        is_final, batch = np.zeros(len(loads), np.bool_), _FIRST_BATCH
        while len(loads) and not is_final[row := (loads * rates).argmax()] and not self._stop.due():
            if not table.is_tight[row]:
                rows = np.flatnonzero(~table.is_tight)
                self._tighten(state, table, rows[_highest((loads * rates)[rows], batch)], extensions)
                batch = min(2 * batch, _LAST_BATCH)
                continue
            is_final[row] = True
            if count == 1:
                after = self._extended(state, np.append(state.removal, table.risks[row]))
                is_legal = self._may_strand or not after.is_cut
                loads[row] = after.values[0] - state.values[0] + self._error if is_legal else -np.inf
        whole = np.zeros(len(available), np.int64)
        whole[table.risks] = np.ceil(self._units(loads).clip(BARRED)) + 2 * self.scale.slack
        return whole


class StrandingRelaxation(RoutesRelaxation):
    """The value of a removal is the rounded amount that it strands, a whole number without any error."""

    def __init__(self, routing: Routing, rules: Rules, stop: Stop) -> None:
        values = np.zeros((len(routing.trees.lengths), 1))
        values[-1] = 1
        super().__init__(routing, Weighing(ONE, values, 0.0), rules, True, stop)

    def _fit_scale(self, whole: mpq, threshold: float) -> None:
        self.scale = Scale(ONE, 1)
        self._greatest = float(self._network.rounded_amounts.sum())
        self._error, self._step = 0.0, 1.0


def _highest(values: Floats, count: int) -> Indices:
    """The places of the `count` highest values, in any order."""
    if count >= len(values):
        return np.arange(len(values))
    if count == 1:
        return np.array([values.argmax()])
    threshold = np.partition(values, -count)[-count]
    above = np.flatnonzero(values > threshold)
    return np.append(above, np.flatnonzero(values == threshold)[: count - len(above)])
