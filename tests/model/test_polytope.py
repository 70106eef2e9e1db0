import math
import random

import pytest
from brute import complete_graph
from gmpy2 import mpq
from scipy.spatial import ConvexHull

import vitalmap
from vitalmap import InputError
from vitalmap._methods.merging import join
from vitalmap._model.clipping import Clipping
from vitalmap._model.exact import evaluate
from vitalmap._model.polytope import Polytope
from vitalmap._model.space import Space


def cube(dimension):
    return Polytope.box([(mpq(0), mpq(2))] * dimension)


def shattered(whole, seed):
    """Small integer planes repeat, run parallel and pass through vertices."""
    draw, cells = random.Random(seed), [whole]
    for _ in range(7):
        plane = tuple(mpq(draw.randint(-2, 2)) for _ in range(len(whole.vertices[0]) + 1))
        cells = [part for cell in cells for part in cell.split(plane) if part]
    return cells


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dimension", [2, 3, 4, 5])
def test_split_cells_match_their_convex_hulls(dimension, seed):
    cells = shattered(cube(dimension), seed)
    assert sum(cell.volume() for cell in cells) == 2**dimension
    for cell in cells:
        hull = ConvexHull([list(map(float, vertex)) for vertex in cell.vertices])
        assert float(cell.volume()) == pytest.approx(hull.volume)
        assert len(cell.vertices) == len(hull.vertices)
        assert Polytope.described(cell.vertices, cell.halfspaces) == cell
        assert all(evaluate(side, cell.centre()) > 0 for side in cell.facets)


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_a_blend_is_a_flat_simplex(size):
    names = [f"x{i}" for i in range(size)]
    simplex = Space.build(dict.fromkeys(names, (0, 1)), [" + ".join(names) + " = 1"]).polytope
    assert (simplex.dimension, len(simplex.vertices)) == (size - 1, size)
    assert sum(cell.volume() for cell in shattered(simplex, 0)) == mpq(1, math.factorial(size - 1))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dimension", [3, 5])
def test_joining_keeps_the_volume_and_the_least_ratio(dimension, seed):
    cells = shattered(cube(dimension), seed)
    joined = join((cell, "same", mpq(1, i + 1)) for i, cell in enumerate(cells))
    assert len(joined) < len(cells)
    assert sum(cell.volume() for cell, _, _ in joined) == 2**dimension
    assert all(Polytope.described(cell.vertices, cell.halfspaces) == cell for cell, _, _ in joined)
    assert min(ratio for _, _, ratio in joined) == mpq(1, len(cells))


@pytest.mark.parametrize("size", [1, 10**400])
@pytest.mark.parametrize("bend", [-1, 0, 1])
def test_a_bend_far_below_rounding_decides_a_join(bend, size):
    """The two halves of a square get roofs that meet in the middle. The larger square overflows floats."""
    slope = mpq(bend, 10**30)
    right, left = Polytope.box([(mpq(-size), mpq(size))] * 2).halves((mpq(0), mpq(1), mpq(0)))
    parts = right.halves((mpq(0), -slope, mpq(-1)))[0], left.halves((mpq(0), slope, mpq(-1)))[0]
    joined = join((part, "same", mpq(1)) for part in parts)
    assert len(joined) == (2 if bend < 0 else 1)
    assert len(joined[0][0].vertices) == (5 if bend > 0 else 4)


def test_parts_and_unions_inherit_the_floats_of_their_own_vertices():
    whole = cube(4)
    assert whole.floats.shape == (16, 4)
    cells = shattered(whole, 0)
    for cell in cells + [cell for cell, _, _ in join((cell, "same", mpq(1)) for cell in cells)]:
        assert vars(cell)["floats"].tolist() == [list(map(float, vertex)) for vertex in cell.vertices]


@pytest.mark.parametrize("seed", range(5))
def test_a_prism_has_the_volume_of_its_base_times_its_heights(seed):
    draw, base = random.Random(seed), cube(3)
    prism = Polytope.box([(mpq(0), mpq(2)), (mpq(1, 3), mpq(1))] * 3)
    for _ in range(3):
        a, b, c = (mpq(draw.randint(-9, 9)) for _ in range(3))
        base = base.split((1 - a - b - c, a, b, c))[0]
        prism = prism.split((1 - a - b - c, a, mpq(0), b, mpq(0), c, mpq(0)))[0]
    assert prism.volume() == base.volume() * mpq(2, 3) ** 3


@pytest.mark.parametrize("seed", range(20))
def test_clipping_gives_what_intersecting_one_by_one_gives(seed):
    draw, expected = random.Random(seed), cube(6)
    clipping = Clipping(expected)
    for _ in range(6):
        side = tuple(mpq(draw.randint(-1, 2)) for _ in range(7))
        part = expected.intersect(side)
        assert clipping.cut(side) == (part is not None)
        expected = part or expected
    found = clipping.polytope()
    assert (found.vertices, found.incidence) == (expected.vertices, expected.incidence)


def test_a_cut_far_below_rounding_is_seen():
    clipping = Clipping(cube(6))
    clipping.cut((12 - mpq(1, 10**400), *[mpq(-1)] * 6))
    assert clipping.polytope().volume() == 64 - mpq(1, 10**2400 * math.factorial(6))


def test_volume_in_twelve_dimensions():
    halves = cube(12).split(tuple(map(mpq, [-3, 1, 1, 1] + [0] * 9)))
    assert [half.volume() for half in halves] == [2**11, 2**11]


def test_a_thousand_constraints_or_the_stated_limit(monkeypatch):
    ranges, tangents = (
        {"x": (0, 1000), "y": (0, 10**6)},
        [f"y >= {2 * i}*x - {i * i}" for i in range(1, 1001)],
    )
    assert Space.build(ranges, tangents).polytope.volume() == 10**9 - mpq(10**9, 3) + mpq(1000, 12)
    monkeypatch.setattr("vitalmap._limits.VERTICES", 1100)  # Twice as many are made on the way.
    assert len(Space.build(ranges, tangents).polytope.vertices) == 1003
    monkeypatch.setattr("vitalmap._limits.VERTICES", 100)
    with pytest.raises(InputError, match=r"constraints up to .* over 100 vertices"):
        Space.build(ranges, tangents)


def test_only_many_vertices_are_subject_to_the_time_limit(monkeypatch):
    instance = complete_graph(4, 3, 1) | {"constraints": [f"c0 + c1 + c2 <= {3 - i / 10}" for i in range(9)]}
    assert vitalmap.solve(instance, time_limit=0).strategies
    monkeypatch.setattr("vitalmap._model.space._UNHURRIED_VERTICES", 5)
    with pytest.raises(InputError, match="time was up while the constraints were intersected"):
        vitalmap.solve(instance, time_limit=0)


def test_a_stored_result_opens_whatever_the_limits(tmp_path, monkeypatch):
    instance = complete_graph(4, 3, 1)
    vitalmap.solve(instance, output=tmp_path / "map.json")
    for limit in "VERTICES", "PARAMETERS", "ELEMENTS", "FILE_BYTES":
        monkeypatch.setattr(f"vitalmap._limits.{limit}", 2)
    assert vitalmap.load(tmp_path / "map.json").status == "complete"
    assert vitalmap.verify(tmp_path / "map.json", samples=0).ok


def test_constraints_can_close_an_open_range():
    space = Space.build({"a": (0, None), "b": (0, "inf")}, ["a + 2*b <= 3"])
    assert space.ranges == ((0, 3), (0, mpq(3, 2)))


@pytest.mark.parametrize(
    ("ranges", "constraints", "message"),
    [
        ({"a": (0, 1)}, ["a >= 2"], "empty.*a >= 2"),
        ({"a": (1, 0)}, [], "empty"),
        ({"a": (0, None), "b": (0, 1)}, ["b <= a"], "unbounded.*'a'"),
        ({f"x{i}": (0, 1) for i in range(13)}, [], "limit is 12"),
    ],
)
def test_unusable_polytopes_are_refused(ranges, constraints, message):
    with pytest.raises(InputError, match=message):
        Space.build(ranges, constraints).polytope.centre()


def test_points_are_completed_or_name_what_they_violate():
    space = Space.build(dict.fromkeys("abc", (0, 1)), ["a + b + c = 1", "a <= b"])
    assert space.point({"a": 0.1, "b": "1/5"}) == (mpq(1, 10), mpq(1, 5), mpq(7, 10))
    for point, message in [
        ([0.5, 0.25, 0.25], "violates a <= b"),
        ({"a": 2}, "violates 0 <= a <= 1"),
        ({"a": 0}, "needs a value"),
        ({"d": 0}, "no parameter 'd'"),
    ]:
        with pytest.raises(InputError, match=message):
            space.point(point)
