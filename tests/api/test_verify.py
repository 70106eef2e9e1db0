"""Results are tampered with in each way that `verify` should notice."""

import json
from fractions import Fraction

import pytest
from brute import complete_graph
from processes import catalogue

import vitalmap
from vitalmap._api import verifying
from vitalmap._verify import audit


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "map.json"
    vitalmap.solve(complete_graph(5, 3, 2, top=30), eps=0, pieces=True, output=path)
    return path


def verify_changed(source, change, folder):
    document = json.loads(source.read_text())
    change(document)
    (folder / "changed.json").write_text(json.dumps(document))
    return vitalmap.verify(folder / "changed.json")


def test_honest_result_passes_and_says_what_is_only_sampled(honest):
    found = vitalmap.verify(honest)
    assert found.ok
    assert not found.skipped
    assert found.verdict == "not refuted"
    assert any("tiled" in sentence for sentence in found.proved)
    assert "exhaustive search" in found.sampled[0]


def protect_a_removed_element(document):
    name = document["strategies"][0]["remove"][0]
    next(e for e in document["instance"]["elements"] if e["id"] == name)["protected"] = True


def remove_a_star(document):
    document["instance"]["budget"] = 4
    document["strategies"][0]["remove"] = ["0-1", "0-2", "0-3", "0-4"]


def use_one_strategy(document):
    document["strategies"] = [document["strategies"][0]] * len(document["strategies"])


def shift_a_halfspace(document):
    document["regions"][0]["halfspaces"][-1][0] += 1


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        (lambda d: d["instance"].update(budget=1), "over the budget"),
        (protect_a_removed_element, "protected"),
        (remove_a_star, "lowers the rank"),
        (lambda d: d["regions"].pop(), "uncovered"),
        (lambda d: d["regions"].append(d["regions"][0]), "overlap"),
        (lambda d: d["regions"][0]["vertices"].pop(), "not those of its half-spaces"),
        (shift_a_halfspace, "not those of its half-spaces"),
        (lambda d: d["instance"]["constraints"].append("c0 <= 1/2"), "outside the polytope"),
        (use_one_strategy, "guarantee fails"),
        (lambda d: d["instance"].update(budget=3), "guarantee fails"),
        (lambda d: d["instance"].update(budget=4), "should be cut"),
        (lambda d: d.update(status="cut"), "keeps the rank"),
        (lambda d: d.update(guarantee="0"), "complete with eps 0, but the guarantee is 0"),
        (lambda d: d.update(upper_bound="1"), "upper bound"),
        (lambda d: d["pieces"][0].update(value=[0, 0, 0, 0]), "wrong value"),
        (lambda d: d["pieces"].pop(), "pieces leave"),
    ],
)
def test_tampering_is_found(honest, change, failure, tmp_path):
    found = verify_changed(honest, change, tmp_path)
    assert not found.ok
    assert failure in found.failures[0]


def test_a_cut_must_be_a_cheapest_one(tmp_path):
    vitalmap.solve(complete_graph(4, 1, 4), output=(path := tmp_path / "cut.json"))
    assert "no cut is cheaper, by exhaustive search" in vitalmap.verify(path).proved
    dearer = ["0-2", "0-3", "1-2", "1-3"]
    assert (
        "cheaper cut"
        in verify_changed(path, lambda d: d["strategies"][0].update(remove=dearer), tmp_path).failures[0]
    )


def test_unaffordable_search_is_not_claimed():
    found = vitalmap.verify(vitalmap.solve(complete_graph(40, 1, 12)))
    assert found.ok
    assert "too long" in found.skipped[0]
    assert not any("guarantee" in sentence for sentence in found.proved + found.sampled)
    assert found.verdict == "not refuted"


def test_solver_proposes_what_refutes_a_result_beyond_exhaustive_search(tmp_path):
    """The best removal that spares one element of the best is passed off as the best."""
    instance = complete_graph(40, 1, 12)
    best = vitalmap.solve(instance, eps=0).at()
    next(e for e in instance["elements"] if e["id"] == best.strategy.remove[0])["protected"] = True
    second = vitalmap.solve(instance, eps=0, output=(path := tmp_path / "point.json")).at()

    def unprotect(document):
        for element in document["instance"]["elements"]:
            element.pop("protected", None)
        document["guarantee"] = document["regions"][0]["guarantee"] = str(claim)
        del document["upper_bound"]

    assert second.damage < best.damage
    for claim in second.damage / best.damage, (second.damage + Fraction(1, 2)) / best.damage, 1:
        assert verify_changed(path, unprotect, tmp_path).ok == (claim == second.damage / best.damage)


def test_illegal_proposal_refutes_nothing(monkeypatch):
    result = vitalmap.solve(catalogue(300, 0, budget=20))
    monkeypatch.setattr(verifying._Solver, "propose", lambda *_: tuple(range(100)))
    found = vitalmap.verify(result)
    assert (found.ok, found.verdict) == (True, "not checked")


def test_last_line_tells_a_proof_from_no_check(honest, monkeypatch):
    assert str(vitalmap.verify(vitalmap.solve(complete_graph(5, 1, 2)))).endswith("The result is proved.")
    assert vitalmap.Verification(("legal",), (), ("the rest",), ()).verdict == "not checked"
    monkeypatch.setattr(audit, "_LEAST_SECONDS", 0)
    found = vitalmap.verify(honest, time_limit=0)
    assert (found.ok, found.proved) == (True, ())
    assert str(found).endswith("not checked in full.")
