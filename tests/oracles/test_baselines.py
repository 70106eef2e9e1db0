"""The floats below the baselines of a cell, against exact sums."""

import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from vitalmap._model.weights import ROUNDOFF
from vitalmap._oracles.baselines import least_baselines
from vitalmap._oracles.graph.forests import greedy


@pytest.mark.parametrize("seed", range(30))
def test_least_baselines_lie_just_below_the_exact_ones(seed):
    draw = random.Random(seed)
    nodes = draw.randint(1, 9)
    ends = np.array([draw.choices(range(nodes), k=2) for _ in range(draw.randint(1, 20))])
    basis = partial(greedy, nodes, ends)
    scale = draw.choice([3, 10**6, 10**18])
    exact = [[Fraction(draw.randint(-scale, scale), 7) for _ in ends] for _ in range(4)]
    settled = [Fraction(draw.randint(-scale, scale), 3) for _ in exact]
    bounds = least_baselines(basis, np.array(exact, float), ROUNDOFF * scale, np.array(settled, float))
    for weights, fixed, bound in zip(exact, settled, bounds.tolist(), strict=True):
        order = np.array(sorted(range(len(ends)), key=weights.__getitem__))
        baseline = fixed + sum(weights[edge] for edge in basis(order))
        assert 0 <= baseline - Fraction(bound) < 1e-12 * scale
