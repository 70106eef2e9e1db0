"""The random points of a cover, and the test behind its promise."""

import itertools
import random

import numpy as np
import pytest
from gmpy2 import mpq
from scipy import stats

from vitalmap._model.exact import evaluate
from vitalmap._model.space import Space
from vitalmap._questions.cover import promise, rounding, walking
from vitalmap._questions.cover.body import Body
from vitalmap._questions.cover.drawing import Drawing
from vitalmap._questions.cover.rejection import RejectionSampler
from vitalmap._questions.cover.rounding import RoundedPolytope
from vitalmap._stop import Stop, Stopped


@pytest.fixture(params=[False, True], ids=["rejection", "walk"])
def walks(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(RejectionSampler, "is_practical", lambda _: False)
    return request.param


def drawn(space, count=600, seed=0):
    source = Drawing(space, seed, mpq(1, 100), Stop())
    sites = [source.grid.site(number, source.tied(number, Stop())) for number in range(count)]
    points = [site.exact() for site in sites]
    for point in (*points, source.centre()):
        assert all(low <= x <= high for x, (low, high) in zip(point, space.ranges, strict=True))
        assert all(evaluate(side, point) >= 0 for side in space.sides)
    low, high = np.array(space.ranges, dtype=float).T
    assert np.allclose(low + source.positions(3) * (high - low), np.array(points[3], dtype=float))
    assert np.allclose(sites[3].floats(), np.array(points[3], dtype=float))
    assert source.has_mixed
    return source, points


def cube(count, *constraints):
    return Space.build(dict.fromkeys(names(count), (0, 1)), constraints)


def names(count):
    return [f"p{i}" for i in range(count)]


def assert_follows(values, law):
    assert stats.kstest(list(map(float, values)), law.cdf).pvalue > 1e-4


def random_space(seed):
    """Slabs of any width, equations and plain sides through one point, which may lie at a corner."""
    draw = random.Random(f"{seed} space")
    count = draw.randint(2, 5)
    widths = [mpq(10) ** draw.choice([0, 0, 0, -12, 9]) for _ in range(count)]
    point = [width * mpq(draw.choice([0, 10, *range(11)]), 10) for width in widths]
    constraints = []
    for _ in range(draw.randint(1, 5)):
        slopes = [draw.randint(-3, 3) / width for width in widths]
        terms = " + ".join(f"({slope})*p{i}" for i, slope in enumerate(slopes))
        value, gap = evaluate((0, *slopes), point), draw.choice([0, 1, 1, mpq(1, 10**5), mpq(1, 10**40)])
        constraints.append(f"{terms} <= {value + gap}")
        if draw.random() < 0.4:
            constraints.append(f"{value} <= {terms}")
    return Space.build({f"p{i}": (0, str(width)) for i, width in enumerate(widths)}, constraints)


def check_volumes(space, count=400):
    """A random half-space and a part of each side's range hold their exact shares. Returns the drawing."""
    (source, points), whole, draw = drawn(space, count), space.polytope, random.Random(0)
    assert source.dimension == whole.dimension
    skew = (0, *(mpq(draw.randint(-9, 9)) / (high - low or 1) for low, high in space.ranges))
    for function in (skew, *space.sides):
        values = sorted(evaluate(function, vertex) for vertex in whole.vertices)
        if values[0] < values[-1]:
            level = values[0] + (values[-1] - values[0]) * mpq(draw.randint(2, 8), 10)
            part, _ = whole.split((function[0] - level, *function[1:]))
            share = float(part.volume() / whole.volume())
            assert stats.binomtest(sum(map(part.contains, points)), count, share).pvalue > 1e-6
    return source


SPACES = [
    Space.build({"s": (2, 3), "t": (-1, 1), "u": (4, 4)}),
    Space.build({"r": (0, 9), "s": (0, 1), "t": (0, 2)}, ["s + t <= 5/2"]),
    Space.build(dict.fromkeys("rstu", (0, 1)), ["r + s + t + u = 1"]),
    Space.build(dict.fromkeys("stu", (0, "0.7")), ["s + t + u >= 1", "s + t + u <= 1", "s >= t"]),
    Space.build(dict.fromkeys("rstu", (0, 1)), ["r <= s", "s <= t", "t <= r", "r + 2*u >= 2"]),
    Space.build(dict.fromkeys("stu", (0, 1)), ["s - t + u <= 0.1", "t <= 0.8"]),
]


@pytest.mark.parametrize("space", SPACES)
def test_points_measure_volume(space, walks):
    assert check_volumes(space).is_uniform == (not (walks and space.constraints))


def test_points_measure_the_volume_of_random_narrow_and_flat_polytopes(walks):
    dimensions = {check_volumes(random_space(seed), 256).dimension for seed in range(16)}
    assert dimensions >= {0, 2, 3, 4}


def test_floats_find_the_interior_or_leave_it_to_the_program(monkeypatch):
    monkeypatch.setattr(rounding, "_MANY_SIDES", 1)
    for space in (*SPACES, *map(random_space, range(16))):
        assert drawn(space, 4)[0].dimension == space.polytope.dimension
    monkeypatch.delattr(rounding, "minimum")
    assert drawn(cube(30, " <= ".join(names(30))), 4)[0].dimension == 30


@pytest.mark.parametrize(("relation", "others"), [("=", 199), ("<=", 200)])
def test_hundreds_of_parameters_that_sum_to_little_fill_their_simplex(relation, others, walks):
    source, points = drawn(cube(200, f"{' + '.join(names(200))} {relation} 1e-9"), 256)
    assert source.is_uniform != walks
    assert_follows((x * 10**9 for point in points for x in point[::40]), stats.beta(1, others))
    assert_follows((sum(point[:100]) * 10**9 for point in points), stats.beta(100, others - 99))


def test_a_chain_gives_order_statistics(walks):
    source, points = drawn(cube(30, " <= ".join(names(30))), 400)
    assert source.is_uniform != walks
    for axis in 0, 15, 29:
        assert_follows((point[axis] for point in points), stats.beta(axis + 1, 30 - axis))


def test_the_order_polytope_of_a_tree_takes_a_walk_that_mixes():
    """A node's share of its parent is the greatest of as many uniform numbers as its subtree has nodes."""
    source, points = drawn(cube(63, *(f"p{i} <= p{(i - 1) // 2}" for i in range(1, 63))), 256)
    assert not source.is_uniform
    assert_follows((point[0] for point in points), stats.beta(63, 1))
    for node, size in (1, 31), (7, 7), (62, 1):
        assert_follows((point[node] / point[(node - 1) // 2] for point in points), stats.beta(size, 1))


@pytest.mark.parametrize("digits", [5, 400])
def test_a_thin_slab_is_filled_across_and_along(digits, walks):
    _, points = drawn(cube(3, f"0 <= p0 + 2*p1 - 3*p2 <= 1e-{digits}"))
    assert_follows(((x + 2 * y - 3 * z) * 10**digits for x, y, z in points), stats.uniform)
    for axis in 0, 1:
        assert_follows((point[axis] for point in points), stats.uniform)


def test_a_cube_under_a_tight_budget_is_drawn_by_rejection():
    source, points = drawn(cube(40, f"{' + '.join(names(40))} <= 10"))
    sums = stats.irwinhall(40)
    assert source.is_uniform
    assert_follows(sums.cdf([float(sum(point)) for point in points]) / sums.cdf(10), stats.uniform)


def test_a_point_that_rounding_puts_outside_moves_only_a_little():
    polytope = RoundedPolytope([(mpq(0), mpq(1))] * 2, [(mpq(1, 3), mpq(-1), mpq(-1))])
    height, slopes = polytope.body.heights[0], polytope.body.slopes[0]
    x, y = polytope.point(-height / slopes / 2 * (1 + 1e-8))
    assert min(x, y) >= 0
    assert 0 <= min(x, y, mpq(1, 3) - x - y) < 1e-7


def test_a_box_keeps_its_points_for_a_seed():
    counts = np.random.default_rng([7, 3]).integers(10**6, size=2, endpoint=True).tolist()
    assert drawn(cube(2), 4, seed=7)[1][3] == tuple(mpq(count, 10**6) for count in counts)


def test_the_grid_is_finer_than_the_share_that_may_be_missed():
    grid = Drawing(cube(1), 0, mpq(1, 10**7), Stop()).grid
    assert max(grid.site(number, ()).exact()[0].denominator for number in range(20)) == 10**9


def test_a_point_depends_on_its_seed_and_number_alone(walks):
    space = cube(4, "p0 <= p1", "p2 <= p3")
    first, second, other = (Drawing(space, seed, mpq(1, 100), Stop()) for seed in (0, 0, 1))
    points = [first.tied(number, Stop()) for number in (5, 3000, 4000, 3000)]
    assert points[1] == points[3] == second.tied(3000, Stop()) != other.tied(3000, Stop())
    assert len({point[start : start + 2] for point in points for start in (0, 2)}) == 6


@pytest.mark.parametrize(("width", "mixes"), [(0.5, True), (0.02, False), (1e-6, False)])
def test_the_diagnostic_refuses_a_walk_that_crawls(width, mixes, monkeypatch):
    """A diagonal band that has not been rounded is walked along the coordinates alone."""
    monkeypatch.setattr(walking, "_MOST_AXES", 0)
    monkeypatch.setattr(walking, "_MOST_WORK", 50_000)
    band = Body(np.ones(2), np.full(2, width), np.array([[1.0, -1], [-1, 1]]), np.full(2, 0.5))
    assert walking.WalkSampler(band, np.zeros((0, 2)), np.random.default_rng(0)).has_mixed == mixes


def test_the_axes_of_the_ellipsoid_carry_a_walk_along_a_band():
    band = Body(np.ones(2), np.full(2, 1e-4), np.array([[1.0, -1], [-1, 1]]), np.full(2, 0.5))
    walk = walking.WalkSampler(band, np.zeros((0, 2)), np.random.default_rng(0))
    assert walk.has_mixed
    assert_follows(walk.points(np.random.default_rng(1), walking.CHAINS)[:, 0], stats.uniform)


def test_a_stop_at_any_moment_leaves_a_point_of_the_polytope(walks):
    space, outcomes = cube(14, " <= ".join(names(14))), set()
    for looks in (0, *(3**power for power in range(11))):
        calls = itertools.count()
        stop = Stop(poll=lambda calls=calls, looks=looks: next(calls) >= looks)
        source = Drawing(space, 0, mpq(1, 100), stop)
        assert space.point(source.centre())
        try:
            source.tied(0, stop)
            outcomes.add("drawn")
        except Stopped:
            outcomes.add("stopped")
            assert next(calls) <= looks + 3
    assert outcomes == {"drawn", "stopped"}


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
