"""The shortest routes of all trips at one point, after some loss, exactly."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ... import _limits
from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from . import rerouting
from .network import RouteNetwork
from .trees import RouteTrees, TreeWork
from .words import UNREACHED, WORD_BITS, Whole, from_digits, to_words


class ArcWeights(NamedTuple):
    """The weights at a point, as whole multiples of a unit."""

    whole: Whole
    """By arc."""
    penalty: int | None
    unit: mpq


class LossValue(NamedTuple):
    damage: mpq | None
    """None is infinite."""
    stranded: mpq
    """The amount of the trips that have no route any more."""
    cut_off: int
    """The number of their destinations."""


def check_size(network: RouteNetwork, bits: int) -> None:
    """Raises if the labels of all trees would not fit into memory with so many bits each."""
    words = bits // WORD_BITS + 1
    if (len(network.roots) * network.nodes + len(network.links)) * words <= _limits.ROUTE_TABLE:
        return
    if len(network.roots) * network.nodes > _limits.ROUTE_TABLE // 4:
        cause = f"{len(network.roots):,} origins on {network.nodes:,} nodes; join origins, or use fewer"
    else:
        cause = "weights with so many digits or different denominators; round them"
    raise InputError(f"the table of routes would have over {_limits.ROUTE_TABLE:,} entries for {cause}")


class Routing:
    """Trips that have no route before any loss are left out of all results."""

    def __init__(self, network: RouteNetwork, weights: ArcWeights) -> None:
        self.network = network
        total = int(weights.whole.sum())
        self.longest = max(total, weights.penalty or 0, 1) * weights.unit
        """No route weighs more, and neither does the penalty."""
        limit = total + 1 if weights.penalty is None else weights.penalty
        bits = max(total + 1, limit).bit_length()
        check_size(network, bits)
        words = bits // WORD_BITS + 1
        # The shift fills the first word, which is all that the search looks at.
        shift = 0 if words == 1 else words * WORD_BITS - 1 - bits
        self.grain = weights.unit
        """Every weight is a multiple of this, and so is the penalty."""
        self._unit = weights.unit / 2**shift
        self._first_unit = self._unit * 2 ** (WORD_BITS * (words - 1))
        self.truncation = self._first_unit if words > 1 else ZERO
        """A first word falls short of its number by no more than this."""
        self.has_penalty = weights.penalty is not None

        shape = len(network.roots), network.nodes
        labels = np.zeros((*shape, words), np.int64)
        labels[:, :, 0] = UNREACHED
        lengths = to_words(np.append(weights.whole, np.array([limit], object)) << shift, words)
        self.trees = RouteTrees(
            network.graph, lengths, np.zeros(len(network.links), np.int64), labels, np.full(shape, -1)
        )
        self.work = TreeWork.of(network.nodes, words)
        rerouting.grow(self.trees, network.roots, self.work)

        self.is_routed = ~self.is_stranded
        """By trip, whether it has a route before any loss."""
        self.trip_at = np.full(shape, -1)
        routed = np.flatnonzero(self.is_routed)
        self.trip_at[network.origins[routed], network.destinations[routed]] = routed

    def after(self, removal: Indices) -> Routing:
        """The routes once these risks are lost too. Those that the loss does not touch stay as they are."""
        if not len(removal):
            return self
        other = copy.copy(self)
        graph, lengths, *rest = self.trees
        other.trees = RouteTrees(graph, lengths, *(array.copy() for array in rest))
        lost = self.network.arcs_of(removal)[1]
        rerouting.reroute(other.trees, self.traffic(self.network.digits[:, :0]), self.work, lost, True)
        return other

    @property
    def trip_labels(self) -> Indices:
        """By trip, the words of its route's weight."""
        return self.trees.labels[self.network.origins, self.network.destinations]

    @property
    def is_stranded(self) -> Mask:
        """By trip, whether it has no route."""
        return np.equal(self.trip_labels[:, 0], UNREACHED)

    def floats(self, first_words: Indices, unit: mpq) -> Floats:
        """What these stand for, in multiples of `unit`."""
        return first_words.astype(np.float64) * float(self._first_unit / unit)

    def traffic(self, amounts: Indices) -> rerouting.Traffic:
        """These amounts of the trips, with no flow yet."""
        columns = amounts.shape[1]
        flows = np.zeros((len(self.trees.lengths), columns), np.int64)
        return rerouting.Traffic(
            self.trip_at, amounts, flows, np.zeros((self.network.nodes, columns), np.int64)
        )

    def flows(self, trips: Mask | None = None) -> Indices:
        """By arc and then for the penalty, the digits of the flow of all trips, or of the marked ones."""
        traffic = self.traffic(self.network.digits if trips is None else self.network.digits * trips[:, None])
        rerouting.load_all(self.trees, traffic, self.work)
        return traffic.flows

    def value_loss(self, removal: Indices) -> LossValue:
        arcs = self.network.arcs_of(removal)[1]
        return self._values(np.array([0, len(arcs)]), arcs)[0]

    def value_each(self, risks: Indices) -> list[LossValue]:
        return self._values(*self.network.arcs_of(risks))

    def _values(self, firsts: Indices, arcs: Indices) -> list[LossValue]:
        network, count = self.network, len(firsts) - 1
        digits = network.digits.shape[1]
        added = np.zeros((count, digits + 2 * self.trees.lengths.shape[1]), np.int64)
        stranded, cut_off = np.zeros((count, digits), np.int64), np.zeros(count, np.int64)
        losses = rerouting.ArcLosses(firsts, arcs, added, stranded, cut_off, np.full(network.nodes, -1))
        rerouting.value_losses(self.trees, self.traffic(network.digits), self.work, losses)
        cost = network.unit * self._unit
        return [
            LossValue(cost * more if self.has_penalty or not nodes else None, network.unit * amount, nodes)
            for more, amount, nodes in zip(
                from_digits(added), from_digits(stranded), cut_off.tolist(), strict=True
            )
        ]
