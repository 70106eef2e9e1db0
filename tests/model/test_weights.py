"""The rounding bounds on which every float decision rests."""

import itertools
import random

import numpy as np
import pytest
from gmpy2 import mpq

from vitalmap._model.exact import evaluate
from vitalmap._model.weights import Weights


def awkward(seed):
    """Thirds, terms that cancel, near ties, and scales beyond floats."""
    draw = random.Random(seed)
    scale, reach = (mpq(10) ** draw.choice([0, 0, 17, -17, 400, -400]) for _ in range(2))
    corners = list(itertools.product([-reach, reach / 3], repeat=draw.randint(0, 3)))
    point = tuple(reach * mpq(draw.randint(-21, 7), 21) for _ in corners[0])
    rows = []
    for _ in range(30):
        slopes = [scale / reach * mpq(draw.randint(-(10**18), 10**18), 3 * 10**17) for _ in point]
        value = scale * (draw.randint(0, 2) + mpq(draw.randint(0, 2), 10 ** draw.choice([1, 15, 16, 30])))
        rows.append((value - evaluate((0, *slopes), point), *slopes))
    return Weights(rows, corners), [point, *corners]


@pytest.mark.parametrize("seed", range(60))
def test_floats_are_within_an_error_that_is_small(seed):
    weights, points = awkward(seed)
    values, error = weights.floats(np.arange(30), points)
    exact = [[evaluate(row, point) / weights.unit for row in weights.rows] for point in points]
    for rounded, true in zip(values.ravel().tolist(), itertools.chain(*exact), strict=True):
        assert abs(mpq(rounded) - true) <= error
    assert error < 1e-12 * max(map(abs, itertools.chain(*exact)))


@pytest.mark.parametrize("seed", range(60))
def test_order_is_exact_and_stable_and_the_grain_divides_every_difference(seed):
    weights, points = awkward(seed)
    for point in points:
        exact = [evaluate(row, point) for row in weights.rows]
        assert weights.order(np.arange(30), point).tolist() == sorted(range(30), key=exact.__getitem__)
        if grain := weights.grain(point):
            assert all(((value - exact[0]) / grain).denominator == 1 for value in exact)
