"""A point that leaves some of its values to the constraints, under a time limit."""

import pytest

import vitalmap
from vitalmap._model import incidence, space

OFFERS = {"id": list("abc"), "price": [1, 2, 5]}
# Four facets of an octahedron meet at each vertex, which makes its sections look at the clock.
OCTAHEDRON = [f"{a}x {b} y {c} z <= 1" for a in ("", "-") for b in "+-" for c in "+-"]
MODEL = {
    "weight": "price + x + y + z",
    "params": dict.fromkeys("xyz", (-1, 1)),
    "where": OCTAHEDRON,
    "take": 1,
}


@pytest.fixture(autouse=True)
def _always_heed(monkeypatch):
    monkeypatch.setattr(incidence, "_FEW", 0)


def test_a_quick_completion_outlasts_the_time_limit(monkeypatch):
    monkeypatch.setattr(space, "_UNHURRIED_SECONDS", 1000)
    with pytest.raises(vitalmap.InputError, match="needs a value"):
        vitalmap.evaluate(OFFERS, remove="a", at={"x": 0.5}, time_limit=0, **MODEL)


def test_a_slow_completion_ends_with_a_message(monkeypatch):
    monkeypatch.setattr(space, "_UNHURRIED_SECONDS", 0)
    with pytest.raises(vitalmap.InputError, match="the time was up while the point was completed"):
        vitalmap.evaluate(OFFERS, remove="a", at={"x": 0.5}, time_limit=0, **MODEL)
