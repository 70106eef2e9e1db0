"""The compiled search of linear matroids, forced on small ones, against brute force."""

import random
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from brute import check_map, random_instance

import vitalmap
from vitalmap._model.matroids import Linear
from vitalmap._oracles.linear import matroid, sizes

PRIME = int(gmpy2.prev_prime(2**31))
"""The first one that is used."""


def vectors_instance(seed, space):
    """Sparse or dense, with fractions, dependences that only cancel, and multiples of the first prime."""
    instance, draw = random_instance(seed, "linear", space, size=9), random.Random(seed)
    entries = draw.choice(
        [[0, 0, 1, -1], [0, 1, 2, 3], [0, 1, Fraction(1, 3), 10**25], [0, 1, PRIME, PRIME + 1]]
    )
    dimension, vectors = draw.randint(2, 4), []
    for element in instance["elements"]:
        vector = draw.choices(entries, k=dimension)
        if len(vectors) > 1 and draw.random() < 0.3:
            vector = [x + 2 * y for x, y in zip(*draw.sample(vectors, 2), strict=True)]
        vectors.append(vector)
        element["vector"] = vector
    return instance


@pytest.fixture(autouse=True)
def _compiled(monkeypatch):
    monkeypatch.setattr(sizes, "_FEW_ENTRIES", 0)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("space", ["point", "line"])
def test_compiled_search_is_exact(space, seed):
    instance = vectors_instance(seed, space)
    check_map(instance, vitalmap.solve(instance, eps=0), 1)


@pytest.mark.parametrize("seed", range(20))
def test_table_gives_the_greedy_basis_whatever_it_was_asked_before(seed):
    draw, elements = random.Random(seed), vectors_instance(seed, "point")["elements"]
    plain = Linear([tuple(map(gmpy2.mpq, element["vector"])) for element in elements])
    compiled = matroid.CompiledLinear.of(plain)
    for _ in range(10):
        order = np.array(draw.choices(range(9), k=draw.randint(0, 12)), np.int64)
        assert compiled.basis(order).tolist() == plain.basis(order).tolist()


def test_a_prime_that_divides_a_minor_sees_no_dependence():
    """Modulo the first prime, a and b are parallel, and b could not replace c."""
    offers = {"id": list("abcd"), "weight": [1, 5, 2, 50], "x": [1, 1, 0, 1], "y": [0, PRIME, 1, 1]}
    result = vitalmap.solve(offers, vector="x,y", budget=1, eps=0)
    assert (result.strategies[0].remove, result.upper_bound) == (("a",), 7)
