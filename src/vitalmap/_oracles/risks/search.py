"""Branch and bound over risks: buy the one with the highest load per cost, or else rule it out."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._effort import spend
from ..._model.matroids import Indices, Mask, max_removals
from ..._model.numbering import Position, Removal
from ..._model.weights import Floats
from ..._stop import Stop
from .knapsack import fractional_knapsack
from .relaxation import BARRED, HOPELESS, LEGAL, Extensions, Relaxation

_STEEPNESS = 4.0
"""The highest load is priced at e to this power times the mean load. Steeper prices move the loads further in
one sweep, but make them swing from one risk to another.
"""
_FIRST_PURCHASES = 8
"""The greedy start tries so many even if the time is up, so that there is some removal to show."""
_FEW_PROMISING = 100
"""A risk is promising if its load is above its share of what is needed. With no more than so many of them,
trying each is quicker than going by cases.
"""
_PROMISING_SHARE = 0.4
"""So it is if they are at most this share of all, since further sweeps then move load to the other risks."""
_MEMORY = 8
"""A new sweep gets at least one part in this many of the average. With a longer memory the loads are
smoother, but slower to follow the risks that have been ruled out.
"""


@dataclass(slots=True)
class _Branch:
    """It stands for the removals that add at least one of the available risks to its own."""

    relaxation: Relaxation
    """If this is one of its parent's cases, the branch stands for the removals of that case alone."""
    removal: Removal
    bought: Mask
    available: Mask
    left: int
    value: int
    forced: int
    """If this is not negative, every legal extension holds that risk."""
    floor: int
    """Lesser values are of no interest, whatever the threshold."""
    bound: int
    loads: Indices
    """Before the first sweep they are the parent's, and only guide it."""
    sweeps: int = 0
    favourite: int = -1
    """If this is not negative, the relaxation has named it as the risk to try next."""
    active: Mask | None = None
    """If this is given, only extensions that hold one of these risks are of interest."""


class RiskSearch:
    """It lists the legal removals whose value reaches `threshold`, which the caller may raise on the way."""

    def __init__(self, relaxation: Relaxation, costs: Indices, budget: int, stop: Stop) -> None:
        """A risk that cannot be bought costs more than the budget."""
        self.scale = relaxation.scale
        self.threshold = BARRED + 1
        self.enough = -BARRED
        """A removal with this value is not extended."""
        self.steps = 0
        self._relaxation = relaxation
        self._costs = costs
        self._stop = stop
        no_loads = np.zeros(len(costs), np.int64)
        self._bonus = no_loads if relaxation.bonus is None else relaxation.bonus
        available = costs <= budget
        prices = np.unique(costs[available]).tolist()
        self._common_cost = prices[0] if len(prices) == 1 else 0
        self._per_cost = 1 / np.maximum(costs, min(filter(None, prices), default=1) / 4)
        nothing = np.zeros(len(costs), np.bool_)
        self._baseline = relaxation.assess(nothing, available, budget)[0] - relaxation.offset
        value = relaxation.offset
        root = _Branch(
            relaxation, (), nothing, available, budget, value, LEGAL, BARRED + 1, -BARRED, no_loads
        )
        self._stack = [root]
        self._listed: set[Removal] = set()
        self._tighten(root, 1)

    @property
    def bound(self) -> int:
        """No removal that is still to be listed has a greater value."""
        return max((node.bound for node in self._stack), default=BARRED)

    def greedy(self) -> Removal:
        """A legal removal to start from: keep buying the most promising risk, unless it adds nothing."""
        node, refusals = replace(self._stack[0], available=self._stack[0].available.copy()), 0
        for tried in itertools.count():
            if refusals > _FIRST_PURCHASES or (tried >= _FIRST_PURCHASES and self._stop.due()):
                break
            if not refusals:
                node.loads = self._relaxation.loads(node.bought, node.available, 1, self._per_cost)
            if (risk := self._next_risk(node)) is None or node.loads[risk] <= 0:
                break
            child, state = self._child(node, risk)
            if state == LEGAL and child.value > node.value:
                node, refusals = child, 0
            else:
                refusals += 1
        return tuple(sorted(node.removal))

    def removals(
        self,
        *,
        skips_idle: bool = False,
        takes_free: bool = False,
        active: Callable[[Removal], Mask | None] | None = None,
    ) -> Iterator[tuple[Removal, int] | None]:
        """Yield after every step: a removal with its value, or None. The empty removal is not listed.

        With `skips_idle`, a removal may be left out if its damage is no more than that of a legal subset.
        With `takes_free`, it may be if it lacks a risk that costs nothing. `active` is asked about listed
        removals, whose extensions may be left out unless they hold one of the risks that it names.
        """
        stack, least_gain = self._stack, (1 - 2 * self.scale.slack) * self.scale.parts
        free = np.flatnonzero(self._costs == 0).tolist() if takes_free else []
        if skips_idle:
            stack[0].floor = stack[0].value + least_gain
        while stack:
            self._stop.check()
            node, found = stack[-1], None
            if free:
                node.forced = free.pop()
            self._tighten(node, 1 if node.sweeps > 1 else self._relaxation.sweeps)
            if node.bound < max(self.threshold, node.floor) or (risk := self._next_risk(node)) is None:
                stack.pop()
                continue
            if self._splits(node):
                continue
            child, state = self._child(node, risk)
            if node.forced >= 0:
                stack.pop()
            if state == LEGAL:
                if child.value >= max(self.threshold, child.floor):
                    found = self._first_listing(child)
                if skips_idle:
                    child.floor = max(child.floor, child.value + least_gain)
            if state != HOPELESS and child.value < self.enough and child.available.any():
                child.active = active(child.removal) if active and found else None
                stack.append(child)
            yield found

    def _first_listing(self, node: _Branch) -> tuple[Removal, int] | None:
        """Cases may overlap."""
        if (removal := tuple(sorted(node.removal))) in self._listed:
            return None
        self._listed.add(removal)
        return removal, node.value

    def _splits(self, node: _Branch) -> bool:
        """If many risks look promising, go on by the relaxation's cases instead, if it has any."""
        if node.forced >= 0 or node.sweeps < 2 or (count := self._count(node)) < 2:
            return False
        needed = max(self.threshold, node.floor) - node.value
        loads = node.loads[node.available]
        if np.count_nonzero(loads > needed // count) <= max(_FEW_PROMISING, _PROMISING_SHARE * len(loads)):
            return False
        cases = node.relaxation.cases(Extensions(node.bought, node.available, node.left, count, needed))
        if cases:
            *others, node.relaxation = cases
            for case in others:
                self._stack.append(replace(node, relaxation=case, available=node.available.copy(), sweeps=0))
        return bool(cases)

    def _next_risk(self, node: _Branch) -> Position | None:
        if node.forced >= 0:
            return Position(node.forced)
        options = node.available if node.active is None else node.available & node.active
        if node.favourite >= 0 and options[node.favourite]:
            return Position(node.favourite)
        risk = int(np.where(options, node.loads * self._per_cost, -np.inf).argmax())
        return Position(risk) if options[risk] else None

    def _child(self, node: _Branch, risk: Position) -> tuple[_Branch, int]:
        """Buy a risk, which the node itself does without from here on."""
        node.available[risk] = False
        left = node.left - int(self._costs[risk])
        bought = node.bought.copy()
        bought[risk] = True
        removal = (*node.removal, risk)
        available = node.available & (self._costs <= left)
        weight, state = self._relaxation.assess(bought, available, left)
        value = weight - self._baseline + int(self._bonus[bought].sum())
        self._count_step()
        child = _Branch(
            node.relaxation,
            removal,
            bought,
            available,
            left,
            value,
            state,
            node.floor,
            node.bound,
            node.loads,
        )
        return child, state

    def _tighten(self, node: _Branch, sweeps: int) -> None:
        """Take Frank-Wolfe steps on the node's loads, unless they already rule it out."""
        relaxation, needed, count = node.relaxation, max(self.threshold, node.floor), self._count(node)
        if not count:
            node.bound = BARRED
        if node.bound < needed or node.forced >= 0:
            return
        extensions = Extensions(node.bought, node.available, node.left, count, needed - node.value)
        if (best := relaxation.best_extension(extensions)) is not None:
            gain, node.favourite = best
            node.bound = min(node.bound, node.value + gain)
            self._count_step()
            return
        for _ in range(sweeps):
            if node.sweeps and (self._rules_out(node, count, needed) or relaxation.is_settled(count)):
                return
            prices = self._per_cost if relaxation.is_settled(count) else self._prices(node)
            fresh = relaxation.loads(node.bought, node.available, count, prices) + self._bonus
            node.available &= fresh > BARRED // 2
            node.sweeps += 1
            # An average of sound loads is sound, and stays so when it is rounded up.
            node.loads = node.loads - (node.loads - fresh) // min(node.sweeps, _MEMORY)
            self._count_step()
        self._rules_out(node, count, needed)

    def _count(self, node: _Branch) -> int:
        """The greatest number of risks that the node can still buy."""
        if self._common_cost:
            return min(node.left // self._common_cost, int(np.count_nonzero(node.available)))
        return max_removals(self._costs[node.available], node.left)

    def _prices(self, node: _Branch) -> Floats:
        heights = node.loads * self._per_cost
        if not len(own := heights[node.available]):
            return self._per_cost
        top = own.max()
        steepness = _STEEPNESS / (top - own.sum() / len(own) + 1e-9 * abs(top) + 1e-30)
        return np.exp(np.minimum(heights - top, 0.0) * steepness) * (self._per_cost * node.available)

    def _rules_out(self, node: _Branch, count: int, needed: int) -> bool:
        """Lower the node's bound to a knapsack over its loads, and say whether that ends it."""
        loads = node.loads[node.available]
        highest = np.sort(loads)[: -count - 1 : -1].tolist() or [BARRED]
        gain = highest[0] + sum(load for load in highest[1:] if load > 0)
        if not self._common_cost and gain > 0:
            gain = min(gain, int(fractional_knapsack(loads, self._costs[node.available], node.left)) + 1)
        node.bound = min(node.bound, node.value + gain if len(loads) else BARRED)
        return node.bound < needed

    def _count_step(self) -> None:
        self.steps += 1
        spend(self._relaxation.seconds)
