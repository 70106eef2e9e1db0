"""The random points of a cover, and the test behind its promise."""

import random

import numpy as np
import pytest
from gmpy2 import mpq

from vitalmap._model.exact import evaluate
from vitalmap._model.space import Space
from vitalmap._questions.cover import drawing, promise


def drawn(space, count=600):
    source = drawing.Drawing(space, 0)
    points = list(map(source.point, range(count)))
    for point in (*points, source.centre()):
        assert all(low <= x <= high for x, (low, high) in zip(point, space.ranges, strict=True))
        assert all(evaluate(side, point) >= 0 for side in space.sides)
    low, high = np.array(space.ranges, dtype=float).T
    assert np.allclose(low + source.positions(3) * (high - low), np.array(points[3], dtype=float))
    return source, points


SPACES = [
    Space.build({"s": (2, 3), "t": (-1, 1), "u": (4, 4)}),
    Space.build({"r": (0, 9), "s": (0, 1), "t": (0, 2)}, ["s + t <= 5/2"]),
    Space.build(dict.fromkeys("rstu", (0, 1)), ["r + s + t + u = 1"]),
    Space.build(dict.fromkeys("stu", (0, "0.7")), ["s + t + u >= 1", "s + t + u <= 1", "s >= t"]),
    Space.build(dict.fromkeys("rstu", (0, 1)), ["r <= s", "s <= t", "t <= r", "r + 2*u >= 2"]),
    Space.build(dict.fromkeys("stu", (0, 1)), ["s - t + u <= 0.1", "t <= 0.8"]),
]


@pytest.mark.parametrize("walks", [False, True])
@pytest.mark.parametrize("space", SPACES)
def test_points_measure_volume(space, walks, monkeypatch):
    monkeypatch.setattr(drawing, "_FEWEST_SUCCESSES", 10**9 if walks else 10)
    monkeypatch.setattr(drawing, "_STEPS_PER_DIMENSION", 10)
    monkeypatch.setattr(drawing, "_TRIAL_ENTRIES", 10_000)
    (source, points), whole, draw = drawn(space), space.polytope, random.Random(0)
    assert (source.dimension, source.is_uniform) == (whole.dimension, not (walks and space.constraints))
    for _ in range(4):
        slopes = tuple(mpq(draw.randint(-9, 9)) for _ in space.names)
        part, _ = whole.split((-evaluate((0, *slopes), draw.choice(points)), *slopes))
        assert abs(mpq(sum(map(part.contains, points)), len(points)) - part.volume() / whole.volume()) < 0.07


@pytest.mark.parametrize(("relation", "mean"), [("=", 1 / 30), ("<=", 1 / 31)])
def test_a_simplex_of_thirty_parameters_is_drawn_uniformly(relation, mean):
    names = [f"p{i}" for i in range(30)]
    source, points = drawn(
        Space.build(dict.fromkeys(names, (0, 1)), [f"{' + '.join(names)} {relation} 1"]), 200
    )
    assert source.is_uniform
    assert np.array(points, dtype=float).std() == pytest.approx(mean, rel=0.1)


@pytest.mark.parametrize("expected", [mpq(0), mpq(1, 10), mpq(1)])
def test_a_promise_is_seldom_made_where_it_is_false(expected):
    """A list that misses just over the share is the hardest case, and the test looks after every point."""
    miss, confidence, draw = mpq(1, 5), mpq(4, 5), np.random.default_rng(0)
    needed = [promise.needed(k, miss, confidence, expected) for k in range(100)]
    misses = (draw.random((5000, needed[-1])) < 0.2).cumsum(axis=1)
    assert 0.1 < (misses[:, np.array(needed) - 1] <= np.arange(100)).any(axis=1).mean() < 0.2


def test_a_stopped_run_promises_less():
    miss, confidence = mpq(1, 100), mpq(95, 100)
    assert [100 * promise.weaker([False] * n, miss, confidence) for n in (0, 60, 1100)] == [100, 32, 2]
    assert promise.weaker([True] * 200 + [False] * 1100, miss, confidence) == mpq(2, 100)
