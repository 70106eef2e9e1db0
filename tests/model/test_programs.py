"""Exact linear programs, and spaces with more parameters than vertices could be listed for."""

import random

import pytest
from gmpy2 import mpq

from vitalmap import InputError
from vitalmap._model.exact import evaluate
from vitalmap._model.polytope import Polytope
from vitalmap._model.programs import minimiser
from vitalmap._model.space import Space

MANY = dict.fromkeys((f"p{i}" for i in range(40)), (0, 1))
TOTAL = " + ".join(MANY)


def test_the_minimum_is_that_of_the_vertices():
    empty = 0
    for seed in range(400):
        draw = random.Random(seed)
        size = draw.randint(1, 4)
        ranges = [tuple(sorted(mpq(draw.randint(-2, 2)) for _ in "ab")) for _ in range(size)]
        objective, *sides = (
            tuple(mpq(draw.randint(-2, 3)) for _ in range(size + 1)) for _ in range(draw.randint(1, 6))
        )
        polytope = Polytope.box(ranges)
        for side in sides:
            polytope = polytope and polytope.intersect(side)
        if (point := minimiser(objective, ranges, sides)) is None:
            assert polytope is None
            empty += 1
        else:
            assert polytope.contains(point)
            assert evaluate(objective, point) == min(evaluate(objective, v) for v in polytope.vertices)
    assert 50 < empty < 350


def test_many_parameters_take_constraints_and_open_ranges():
    space = Space.build(MANY | {"p0": (0, None)}, [f"{TOTAL} = 3"])
    assert space.ranges[0] == (0, 3)
    assert space.least((mpq(0), *map(mpq, range(-20, 20)))) == -60
    assert space.point(dict.fromkeys(list(MANY)[1:], "0.05"))[0] == mpq(21, 20)
    with pytest.raises(InputError, match="'p1' needs a value"):
        space.point({"p0": 1})
    with pytest.raises(InputError, match=r"40 parameters, and the limit is 12; .*`cover`"):
        space.polytope.centre()


@pytest.mark.parametrize(
    ("changes", "constraint", "message"),
    [({}, f"{TOTAL} >= 41", "empty"), ({"p7": (0, None)}, f"{TOTAL} >= 1", "unbounded")],
)
def test_many_parameters_are_checked(changes, constraint, message):
    with pytest.raises(InputError, match=message):
        Space.build(MANY | changes, [constraint])
