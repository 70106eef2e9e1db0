"""What each step of a map claims for its cells. Every test also makes sure that it met tight claims."""

from fractions import Fraction

import pytest
from bounds.internals import cell_claims, forced, stopped_after
from bounds.truth import case, check_claim, check_sensitive, seeds
from brute import poor_oracle

ACCURACIES = [
    ("damage", Fraction(1, 5)),
    ("damage", Fraction(1, 20)),
    ("damage", Fraction(2, 5)),
    ("total", Fraction(1, 100)),
    ("damage", 0),
]


def tight_claims(kind, count, purchases="elements", steps=8, settings=lambda brute, measure: {}):
    tight = 0
    for seed in seeds(count):
        brute = case(seed, kind, "polygon" if seed % 3 == 0 else "line", purchases)
        for measure, eps in ACCURACIES[0], ACCURACIES[1 + seed % 4]:
            chosen = {"eps": eps, "measure": measure} | settings(brute, measure)
            for claim in cell_claims(brute.instance, steps, **chosen):
                tight += check_claim(brute, claim, chosen["measure"])
    return tight


@pytest.mark.parametrize(
    "path",
    [
        "usual",
        "clusters in doubt",
        "loads",
        "loads without lists",
        "branching on loads",
        "walks",
        "short lists",
    ],
)
@pytest.mark.parametrize("kind", ["sparse", "graphic"])
def test_networks(kind, path):
    with forced(path):
        check_sensitive(tight_claims(kind, 30))


@pytest.mark.parametrize(
    ("kind", "path"),
    [("partition", "usual"), ("uniform", "usual"), ("linear", "usual"), ("linear", "compiled vectors")],
)
def test_other_matroids(kind, path):
    with forced(path):
        check_sensitive(tight_claims(kind, 16))


@pytest.mark.parametrize("beta", [1, Fraction(4, 5)])
@pytest.mark.parametrize("method", ["adaptive", "arrangement"])
def test_oracles_of_the_user(method, beta):
    def settings(brute, measure):
        return {"oracle": poor_oracle(brute.instance, beta, measure), "beta": beta, "method": method}

    check_sensitive(tight_claims("sparse", 10, settings=settings))


def test_the_arrangement():
    check_sensitive(tight_claims("sparse", 16, steps=20, settings=lambda *_: {"method": "arrangement"}))


@pytest.mark.parametrize("path", ["usual", "short lists"])
@pytest.mark.parametrize(
    ("kind", "purchases"),
    [
        ("sparse", "risks"),
        ("graphic", "nodes"),
        ("uniform", "risks"),
        ("caps", "elements"),
        ("posts", "risks"),
        ("trips", "elements"),
    ],
)
def test_the_engine(kind, purchases, path):
    with forced(path):
        check_sensitive(tight_claims(kind, 16, purchases))


@pytest.mark.parametrize("purchases", ["elements", "risks", "nodes"])
def test_demand(purchases):
    check_sensitive(tight_claims("demand", 24, purchases))


@pytest.mark.parametrize(
    ("kind", "purchases", "path"),
    [
        ("sparse", "elements", "loads"),
        ("graphic", "elements", "walks"),
        ("partition", "elements", "usual"),
        ("sparse", "risks", "usual"),
        ("demand", "elements", "slow"),
    ],
)
def test_steps_that_are_stopped(kind, purchases, path):
    proven = 0
    for seed in seeds(16):
        brute = case(seed, kind, "line", purchases)
        for looks in 0, 1, 2, 4, 8, 16, 32:
            with forced(path), stopped_after(looks):
                for claim in cell_claims(brute.instance, 4, eps=Fraction(1, 20)):
                    check_claim(brute, claim)
                    proven += claim.ratio > 0
    assert proven
