"""`cover` on narrow polytopes, and what it says of a random walk."""

import csv
import itertools
import json

import pytest

import vitalmap
from vitalmap._cli.main import main
from vitalmap._model import space
from vitalmap._questions.cover import walking
from vitalmap._questions.cover.rejection import RejectionSampler
from vitalmap._stop import Stop, heeding


def offers(ranges, constraints, **weights):
    return {
        "matroid": {"type": "uniform", "rank": 1},
        "budget": 1,
        "parameters": ranges,
        "constraints": constraints,
        "elements": [{"id": name, "weight": weight} for name, weight in weights.items()],
    }


def chain(count, **weights):
    names = [f"p{i}" for i in range(count)]
    return offers({name: [0, 1] for name in names}, [" <= ".join(names)], **weights)


def shares(found):
    return {"".join(strategy.remove): strategy.share for strategy in found.strategies}


@pytest.fixture
def walk(monkeypatch):
    monkeypatch.setattr(RejectionSampler, "is_practical", lambda _: False)
    return chain(3, a="p1", b="0.5")


@pytest.fixture
def unmixed(walk, monkeypatch):
    monkeypatch.setattr(walking, "_MOST_WORK", 0)
    return walk


@pytest.mark.parametrize("end", [10**5, 10**30])
def test_a_removal_for_a_strip_of_a_narrow_band_is_found(end):
    """The offer c is the cheapest where x - y is between 1.01 and 1.09."""
    ranges = {"x": [0, end], "y": [0, end]}
    found = vitalmap.cover(offers(ranges, ["0 <= x - y <= 2"], a="9 + x - y", b="11.1 - x + y", c="10.01"))
    assert shares(found) == pytest.approx({"a": 0.505, "b": 0.455, "c": 0.04}, abs=0.04)
    assert "c" in shares(found)
    assert (found.status, found.sampled.uniform, found.sampled.reliable) == ("complete", True, True)


def test_the_shares_of_a_thin_slab_are_true():
    ranges = {name: [0, 1] for name in "xyz"}
    found = vitalmap.cover(offers(ranges, ["0 <= x + 2*y - 3*z <= 0.00001"], a="x", b="y"))
    assert shares(found) == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.05)


def test_the_shares_of_a_chain_are_true():
    found = vitalmap.cover(chain(41, a="p20", b="0.5"))
    assert shares(found) == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.05)


def test_a_promise_from_a_walk_says_that_it_rests_on_a_diagnostic(walk):
    found = vitalmap.cover(walk, miss=0.1)
    assert (found.status, found.sampled.uniform, found.sampled.reliable) == ("complete", False, True)
    assert "rests on a diagnostic" in " ".join(str(found).split())
    assert "nreliable" not in str(found)


def test_a_walk_gives_one_answer_for_any_number_of_workers(walk):
    assert vitalmap.cover(walk, miss=0.1) == vitalmap.cover(walk, miss=0.1, jobs=2)


def test_no_output_promises_anything_after_a_walk_that_has_not_mixed(unmixed, tmp_path, caplog):
    found = vitalmap.cover(unmixed, miss=0.1)
    assert (found.status, found.sampled.miss, found.sampled.reliable) == ("partial", 1, False)
    assert "there is no promise" in caplog.text
    for suffix in "html", "svg", "csv":
        found.save(tmp_path / f"cover.{suffix}")
    for text in str(found), *((tmp_path / f"cover.{s}").read_text(encoding="utf-8") for s in ("html", "svg")):
        assert "There is no promise" in text
        assert "Unreliable" in text
        assert "% confidence" not in text
        assert "Stopped early. There" not in text
    with open(tmp_path / "cover.csv", encoding="utf-8-sig") as file:
        assert {row["warning"].split(",")[0] for row in csv.DictReader(file)} == {"Unreliable"}


def test_the_command_promises_nothing_after_a_walk_that_has_not_mixed(unmixed, tmp_path, capsys):
    (source := tmp_path / "instance.json").write_text(json.dumps(unmixed))
    assert main(["cover", str(source), "--miss", "0.1", "--json"]) == 0
    out, err = capsys.readouterr()
    sampled = json.loads(out)["sampled"]
    assert (sampled["miss"], sampled["reliable"]) == ("1", False)
    assert "there is no promise" in err


def test_a_proof_stands_although_the_walk_has_not_mixed(unmixed):
    found = vitalmap.cover(unmixed, miss=0.1, prove=True)
    assert (found.status, found.guarantee >= 0.99, found.sampled.reliable) == ("complete", True, False)
    assert "Unreliable" in str(found)


def test_a_stop_before_the_polytope_is_rounded_promises_nothing(monkeypatch):
    monkeypatch.setattr(Stop, "not_before", lambda stop, _: stop)
    found = vitalmap.cover(chain(20, a="p3", b="0.5"), time_limit=0)
    assert (found.status, found.sampled.points, found.sampled.miss) == ("partial", 0, 1)
    assert "Nothing is proven" in str(found)


def test_reading_many_constraints_heeds_the_stop(monkeypatch):
    monkeypatch.setattr(space, "_UNHURRIED_SECONDS", 0)
    names, looks = [f"p{i}" for i in range(20)], itertools.count()
    with heeding(Stop(poll=lambda: next(looks) > 3)), pytest.raises(vitalmap.InputError, match="time was up"):
        space.Space.build(dict.fromkeys(names, (0, 1)), ["0.5 <= " + " <= ".join(names)])
