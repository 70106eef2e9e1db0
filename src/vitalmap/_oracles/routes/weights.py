"""The weights of the arcs in integers, at any point."""

from __future__ import annotations

from collections.abc import Sequence

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..._model.exact import ONE, ZERO, Affine, Point, common_divisor
from ..._model.followers.routes import RoutesProblem
from ..._model.matroids import Indices
from .network import RouteNetwork
from .routing import ArcWeights, check_size
from .words import Whole, from_digits


class WeightTable:
    """Each column of coefficients is held as whole multiples of its own unit."""

    def __init__(self, problem: RoutesProblem, network: RouteNetwork) -> None:
        follower, self._network = problem.follower, network
        self._penalty = problem.penalty
        nothing = (ZERO,) * len(problem.space.names)
        rows = [*follower.weights, (ZERO, *nothing)]
        numbers = np.where(network.links < 0, len(rows) - 1, network.links)
        if follower.reverse_weights is not None:
            numbers[network.is_reversed] += len(rows)
            rows += [row or rows[-1] for row in follower.reverse_weights]
        columns = [self._in_integers(column) for column in zip(*rows, strict=True)]
        self._units = [unit for unit, _ in columns]
        self._table = np.array([whole[numbers] for _, whole in columns], object)

    def _in_integers(self, column: Sequence[mpq]) -> tuple[mpq, Whole]:
        distinct, common = set(column), gmpy2.mpz(1)
        for denominator in {number.denominator for number in distinct}:
            common = gmpy2.lcm(common, denominator)
            check_size(self._network, common.bit_length())
        unit = common_divisor(distinct)
        counts = {number: int(number / (unit or ONE)) for number in distinct}
        return unit, np.array(list(map(counts.__getitem__, column)), object)

    def at(self, point: Point) -> ArcWeights:
        factors = [unit * x for unit, x in zip(self._units, (ONE, *point), strict=True)]
        unit = common_divisor([*factors, self._penalty or ZERO]) or ONE
        whole = np.array([int(factor / unit) for factor in factors], object).dot(self._table)
        return ArcWeights(whole, None if self._penalty is None else int(self._penalty / unit), unit)

    def cost(self, flows: Indices) -> Affine:
        """What these digits of `Routing.flows`, or a difference of them, cost at any point."""
        arcs = np.flatnonzero(flows[:-1].any(axis=1))
        sums = self._table[:, arcs].dot(from_digits(flows[arcs])).tolist()
        constant, *slopes = (unit * total for unit, total in zip(self._units, sums, strict=True))
        constant += (self._penalty or ZERO) * from_digits(flows[-1:])[0]
        return tuple([self._network.unit * term for term in (constant, *slopes)])
