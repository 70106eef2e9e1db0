"""`verify` on quantities, caps and posts."""

import json
import random
from fractions import Fraction

import pytest
from damage.offers import STRUCTURES, BruteOffers, offers_instance
from gmpy2 import mpq

import vitalmap
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._stop import Stop
from vitalmap._verify.followers.known import referee_of

MODELS = [(structure, purchases) for structure in STRUCTURES for purchases in ("elements", "risks")]


def read(instance):
    return read_problem(instance, ModelOptions(), lambda _: None)


def check_referee(seed, structure, purchases):
    """Returns the kinds of case that were met."""
    instance = offers_instance(seed, structure, purchases, "line", 8)
    brute, problem, point = BruteOffers(instance), read(instance), (Fraction(seed % 4, 3),)
    referee = referee_of(problem, tuple(map(mpq, point)))
    values = brute.values(brute.weights(point), brute.penalty, brute.affordable())
    for names, value in values.items():
        ruling = referee.ruling(tuple(map(problem.risks.names.index, names)))
        assert (ruling.value, ruling.is_cut) == (value, brute.lowers_rank(names))
    searched = [value for _, value in referee.removals(problem.budget, Stop())]
    assert max(searched) == max(values[removal] for removal in brute.removals)
    kinds = {"never met": brute.rank < sum(instance["matroid"]["needs"].values()), "cut": brute.cuts}
    return {kind for kind, is_met in kinds.items() if is_met}


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_the_referee_values_every_removal_as_brute_force_does(structure, purchases):
    assert len(set().union(*(check_referee(seed, structure, purchases) for seed in range(40)))) == 2


def verified(document, folder):
    (folder / "changed.json").write_text(json.dumps(document))
    return vitalmap.verify(folder / "changed.json")


def failures_of_other_removals(brute, seed, folder):
    """A result of an instance without parameters passes with just those removals that are worst."""
    assert (
        vitalmap.verify(vitalmap.solve(brute.instance, eps=0, output=folder / "a.json")).verdict == "proved"
    )
    document = json.loads((folder / "a.json").read_text())
    values, affordable = brute.at(()), brute.affordable()
    worst = {removal for removal, value in values.items() if value == max(values.values())}
    if brute.cuts:
        worst = {cut for cut in worst if brute.cost(cut) == min(map(brute.cost, worst))}
    for removal in random.Random(seed).sample(affordable, min(len(affordable), 6)):
        document["strategies"][0]["remove"] = sorted(removal)
        document["strategies"][0].pop("lost", None)
        found = verified(document, folder)
        assert found.ok == (removal in worst)
        yield from found.failures


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_a_result_passes_with_just_those_removals_that_are_worst(structure, purchases, tmp_path):
    failures = set()
    for seed in range(25):
        brute = BruteOffers(offers_instance(seed, structure, purchases, "point", 6))
        failures.update(failures_of_other_removals(brute, seed, tmp_path))
    said = " ".join(failures)
    for words in "guarantee fails", "S1 leaves too little supply", "called a cut, but leaves enough supply":
        assert words in said
    assert "rank" not in said


@pytest.mark.parametrize("structure", STRUCTURES)
def test_true_maps_pass_and_wrong_pieces_do_not(structure, tmp_path):
    spoiled = 0
    for seed in range(8):
        instance = offers_instance(seed, structure, "elements", "polygon", 6)
        result = vitalmap.solve(instance, eps=0, pieces=True, output=tmp_path / "a.json")
        assert vitalmap.verify(result, samples=5).verdict in ("proved", "not refuted")
        if result.status != "cut":
            document = json.loads((tmp_path / "a.json").read_text())
            document["pieces"][0]["value"][0] = str(Fraction(document["pieces"][0]["value"][0]) + 1)
            assert "wrong value" in verified(document, tmp_path).failures[0]
            spoiled += 1
    assert spoiled


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        (lambda instance: instance["matroid"]["caps"][0].update(amount=9), "guarantee fails"),
        (lambda instance: instance["elements"][3].update(quantity=1), "upper bound"),
        (lambda instance: instance.update(penalty=90), "upper bound"),
        (lambda instance: instance.pop("penalty"), "leaves too little supply"),
        (lambda instance: instance.update(keep_rank=True), "leaves too little supply"),
    ],
)
def test_a_result_does_not_pass_for_other_data(change, failure, tmp_path):
    offers = {"id": list("abcd"), "firm": list("xxyz"), "tonnes": [4, 3, 6, 3], "price": [1, 2, 3, 8]}
    model = {"weight": "price", "quantity": "tonnes", "at_most": {"firm": 5}, "take": 10, "penalty": 20}
    vitalmap.solve(offers, budget=1, eps=0, output=tmp_path / "a.json", **model)
    document = json.loads((tmp_path / "a.json").read_text())
    assert verified(document, tmp_path).ok
    change(document["instance"])
    assert failure in verified(document, tmp_path).failures[0]
