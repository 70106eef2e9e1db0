"""`verify` on shortest routes."""

import itertools
import json
from fractions import Fraction

import pytest
from api.test_verify_offers import failures_of_other_removals, verified
from damage.models import PURCHASES
from damage.routes import KINDS, BruteRoutes, routes_instance
from gmpy2 import mpq

import vitalmap
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._stop import Stop
from vitalmap._verify.followers.known import referee_of

MODELS = list(itertools.product(KINDS, PURCHASES))


def check_referee(seed, kind, purchases):
    """Returns whether a removal strands a trip."""
    instance, point = routes_instance(seed, kind, purchases, "line"), (Fraction(seed % 4, 3),)
    brute, problem = BruteRoutes(instance), read_problem(instance, ModelOptions(), lambda _: None)
    referee, values = referee_of(problem, tuple(map(mpq, point))), brute.at(point, brute.affordable())
    for names, value in values.items():
        ruling = referee.ruling(tuple(map(problem.risks.names.index, names)))
        assert (ruling.value, ruling.is_cut) == (value, brute.lowers_rank(names))
    searched = [value for _, value in referee.removals(problem.budget, Stop())]
    assert max(searched) == max(values[removal] for removal in brute.removals)
    return any(map(brute.lowers_rank, values))


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_the_referee_values_every_removal_as_brute_force_does(kind, purchases):
    assert {check_referee(seed, kind, purchases) for seed in range(40)} == {False, True}


def solved(source, folder, **options):
    vitalmap.solve(source, eps=0, output=folder / "a.json", **options)
    return json.loads((folder / "a.json").read_text())


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_passes_with_just_those_removals_that_are_worst(kind, tmp_path):
    failures = set()
    for seed, purchases in itertools.product(range(15), PURCHASES):
        brute = BruteRoutes(routes_instance(seed, kind, purchases, "point"))
        failures.update(failures_of_other_removals(brute, seed, tmp_path))
    said = " ".join(failures)
    for words in "guarantee fails", "S1 strands a trip", "called a cut, but strands no trip":
        assert words in said
    assert "rank" not in said


@pytest.mark.parametrize("kind", KINDS)
def test_true_maps_pass_and_wrong_pieces_do_not(kind, tmp_path):
    documents = [
        solved(routes_instance(seed, kind, "elements", "polygon"), tmp_path, pieces=True) for seed in range(5)
    ]
    assert all(verified(document, tmp_path).verdict in ("proved", "not refuted") for document in documents)
    document = next(document for document in documents if document["status"] != "cut")
    document["pieces"][0]["value"][0] = str(Fraction(document["pieces"][0]["value"][0]) + 1)
    assert "wrong value" in verified(document, tmp_path).failures[0]


ROADS = {"id": ["ab", "ac", "cb", "ba"], "from": list("aacb"), "to": list("bcba"), "km": [1, 2, 2, 9]}


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        (lambda instance: instance["elements"][1].update(weight=[3]), "upper bound"),
        (lambda instance: instance["trips"]["a"].update(b=2), "upper bound"),
        (lambda instance: instance["elements"][2].update(one_way=True, ends=["b", "c"]), "upper bound"),
        (lambda instance: instance.update(nodes=[{"id": n, "zone": n == "c"} for n in "abc"]), "upper bound"),
        (lambda instance: instance.update(budget=2), "upper bound"),
        (lambda instance: instance.update(budget=3), "strands a trip, so the status should be cut"),
    ],
)
def test_a_result_does_not_pass_for_other_data(change, failure, tmp_path):
    document = solved(ROADS, tmp_path, weight="km", route=[("a", "b")], budget=1)
    assert verified(document, tmp_path).ok
    change(document["instance"])
    assert failure in verified(document, tmp_path).failures[0]


def test_the_time_may_end_within_any_valuation(monkeypatch):
    result = vitalmap.solve(ROADS, weight="km", route=["a,b", "c,a", "b,c"], budget=1, eps=0)
    verdicts = set()
    for looks in range(0, 120, 3):
        counter = itertools.count(-looks)
        monkeypatch.setattr(Stop, "due", lambda _, counter=counter: next(counter) >= 0)
        verdicts.add(vitalmap.verify(result).verdict)
    assert {"not checked", "proved"} <= verdicts <= {"not checked", "not refuted", "proved"}
