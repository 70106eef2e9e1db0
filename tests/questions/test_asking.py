"""The questions as users meet them: text, JSON, files and errors."""

import csv
import json
import math
import signal
from fractions import Fraction

import pytest
from brute import complete_graph
from gmpy2 import mpq

import vitalmap
from vitalmap._cli.main import main
from vitalmap._damage import leaders
from vitalmap._damage.inquiry import Inquiry
from vitalmap._damage.outcomes import FoundWitness, Peak
from vitalmap._stop import Stop

ROADS = """id,source,target,km,toll,armour
=ab,a,b,1,4,3
bc,b,c,3,0,1
ac,a,c,9,0,1
cd,c,d,2,0,5
de,d,e,1,0,1
ed,e,d,7,0,1
"""
"""A triangle, a bridge, and a double road."""
MODEL = ["roads.csv", "--id", "id", "--weight", "km + t*toll", "--param", "t=0:1"]
KEPT = [*MODEL, "--budget", "2", "--keep-rank"]
QUESTIONS = [
    ["evaluate", "--remove", "=ab"],
    ["evaluate", "--remove", "cd"],
    ["rank", "--at", "t=0"],
    ["rank", "--at", "t=0", "--budget", "1"],
    ["worst"],
    ["curve"],
    ["protect", "--count", "1"],
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text(ROADS)

    def ran(*words, code=0):
        assert main(list(words)) == code
        out, err = capsys.readouterr()
        return err if code == 2 else json.loads(out) if "--json" in words else out

    return ran


def rows(path):
    with open(path, encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_a_cut_says_who_is_cut_off(run):
    assert "Cut off  2 nodes: d, e" in run("evaluate", *MODEL, "--remove", "cd")
    found = run("evaluate", *MODEL, "--remove", "cd,de", "--remove", "ed", "--penalty", "10", "--json")
    assert (found["status"], found["cut_off"], found["greatest"]["damage"]) == (
        "complete",
        [["d"], ["e"]],
        "17",
    )
    assert run("evaluate", *MODEL, "--remove", "cd", "--json")["least"]["damage"] is None


def test_a_catalogue_says_which_groups_run_short():
    offers = {"id": list("abcd"), "group": list("xxyy"), "weight": [1, 2, 3, 4]}
    found = vitalmap.evaluate(offers, remove=["a", "b", "c"], group="group", take=1)
    assert (found.status, found.cut_off, found.greatest.damage) == ("cut", (("x",),), math.inf)


def test_the_table_of_single_losses_marks_bridges(run):
    assert "bridge to 2 nodes" in run("rank", *MODEL, "--at", "t=0", "-o", "all.csv")
    columns = "element", "damage", "replacement", "bridge", "nodes cut off"
    assert [" ".join(map(row.get, columns)).split() for row in rows("all.csv")] == [
        ["cd", "inf", "true", "2"],
        ["'=ab", "8.0", "ac", "false"],
        ["bc", "6.0", "ac", "false"],
        ["de", "6.0", "ed", "false"],
        ["ac", "0.0", "false"],
        ["ed", "0.0", "false"],
    ]


def test_ties_with_the_last_are_listed_or_owned_up_to(run, monkeypatch):
    found = run("rank", *MODEL, "--at", "t=0", "--keep-rank", "--top", "2", "--json")
    assert [loss["remove"] for loss in found["removals"]] == [["=ab"], ["bc"], ["de"]]
    monkeypatch.setattr(leaders, "MOST_TIES", 2)
    crowded = vitalmap.rank({"weight": [1] * 6 + [5] * 6}, take=6, budget=2, top=1)
    assert (len(crowded.removals), crowded.more_ties) == (3, True)
    assert "too many to list" in str(crowded)


def test_protection_stops_every_cut_first_or_says_that_it_cannot(run):
    found = run("protect", *MODEL, "--budget", "1", "--count", "1", "--json")
    assert (found["protect"], found["before"]["damage"], found["damage"]) == (["cd"], None, "8")
    assert "No plan stops every cut" in run("protect", *MODEL, "--budget", "2", "--count", "2")


def test_prices_of_protection_come_from_a_column_or_a_file(run, tmp_path):
    words = ["protect", *KEPT, "--json", "--protection-budget", "2", "--protection-cost"]
    found = run(*words, "armour")
    assert (found["protect"], found["cost"], found["damage"]) == (["de"], "1", "8")
    (tmp_path / "prices.csv").write_text("road,price\n=ab,0.5\nde,1.5\nbc,\n")
    found = run(*words, "prices.csv")
    assert (found["protect"], found["cost"], found["damage"]) == (["=ab", "de"], "2", "6")


def test_a_curve_of_very_many_budgets_keeps_the_changes():
    offers = {"weight": [1, 2, 5], "cost": ["1.00001", 2, 9]}
    steps = vitalmap.curve(offers, cost="cost", take=1, budget=4).steps
    budgets = [0, Fraction("1.00001"), Fraction("3.00001"), 4]
    assert [(step.budget, step.damage) for step in steps] == list(zip(budgets, [0, 1, 4, 4], strict=True))


@pytest.mark.parametrize("question", QUESTIONS, ids=" ".join)
def test_a_result_serves_as_the_input_and_every_format_is_written(run, question, tmp_path):
    run("solve", *KEPT, "-o", "map.json")
    outputs = ["-o", "out.csv", "-o", "out.svg", "-o", "out.json"]
    found = run(question[0], "map.json", *question[1:], *outputs, "--json")
    assert (
        found
        == run(question[0], *KEPT, *question[1:], "--json")
        == json.loads((tmp_path / "out.json").read_text())
    )
    assert "damage" in rows("out.csv")[0]
    assert not any(cell.startswith("=") for row in rows("out.csv") for cell in row.values())
    assert (tmp_path / "out.svg").read_text().startswith("<?xml")


def test_a_result_object_serves_too(run):
    run("solve", *KEPT, "-o", "map.json")
    result = vitalmap.load("map.json")
    assert (vitalmap.worst(result).damage, vitalmap.worst(result, budget=1).damage) == (14, 8)
    assert list(vitalmap.curve(result).to_frame()["damage"]) == [0, 8, 14]


def test_ctrl_c_gives_the_best_so_far_with_a_true_bound(monkeypatch):
    instance, due, looks = complete_graph(20, 4, 3), Stop.due, iter(range(10))
    truth = vitalmap.worst(instance).damage

    def interrupted(stop):
        if next(looks, None) == 9:
            signal.raise_signal(signal.SIGINT)
        return due(stop)

    monkeypatch.setattr(Stop, "due", interrupted)
    found = vitalmap.worst(instance, progress=True)
    assert (found.status, found.interrupted) == ("partial", True)
    assert 0 < found.damage <= truth <= found.upper_bound < math.inf


def test_no_time_at_all_still_gives_a_removal():
    assert vitalmap.worst(complete_graph(14, 3, 3), time_limit=0).remove


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["evaluate", "--remove", "bc,acc"], "no element 'acc'; the nearest: 'ac'"),
        (["rank"], "say where with --at"),
        (["rank", "--at", "t=0", "--top", "0"], "at least 1"),
        (["worst", "--at", "t=3"], "outside the polytope"),
        (["worst", "--eps", "1"], "below 1"),
        (["worst", "-o", "out.docx"], "must end in one of"),
        (["worst", "-o", "out.geojson"], "has no coordinates"),
        (["worst", "-o", "roads.csv"], "also an input"),
        (["protect"], "--count"),
        (["protect", "--count", "1.5"], "not a whole number"),
        (["protect", "--protection-cost", "armour"], "go together"),
        (["protect", "--protection-cost", "armor", "--protection-budget", "1"], "the nearest: 'armour'"),
    ],
)
def test_bad_input_is_named(run, words, message):
    assert message in run(words[0], *KEPT, *words[1:], code=2)


def test_cuts_are_ranked_by_what_they_cut_off(run):
    found = run("rank", *MODEL, "--at", "t=0", "--budget", "2", "--json")["removals"]
    assert [(loss["remove"], loss["nodes_cut_off"]) for loss in found[:3]] == [
        (["cd"], 2),
        (["bc", "ac"], 2),
        (["=ab", "ac"], 1),
    ]
    assert "cuts off 2 nodes" in run("rank", *MODEL, "--at", "t=0", "--budget", "2", "-o", "cuts.csv")
    assert [row["nodes cut off"] for row in rows("cuts.csv")[:3]] == ["2", "2", "1"]


def test_elements_answer_to_the_names_that_reports_use(caplog):
    streets = {"source": [1, 2, 3, 4], "target": [2, 3, 4, 1], "weight": [1, 2, 3, 9]}
    streets["name"] = ["Broadway", "Broadway", "Elm St, North", "Oak"]
    assert vitalmap.evaluate(streets, remove="broadway").remove == ("1-2", "2-3")
    assert "name of 2 elements" in caplog.text
    assert vitalmap.evaluate(streets, remove="Elm St, North,1-2").remove == ("1-2", "3-4")
    assert vitalmap.evaluate(streets, remove=["Broadway (at Oak)"]).remove == ("1-2",)
    assert vitalmap.worst(streets, budget=1, protected_ids="Broadway").remove == ("3-4",)
    with pytest.raises(vitalmap.InputError, match="nearest: 'Broadway'"):
        vitalmap.evaluate(streets, remove="Brodway")


def ring(size):
    return {"source": list(range(size)), "target": [*range(1, size), 0], "weight": list(range(size))}


def test_a_cut_settles_all_greater_budgets_at_once(monkeypatch):
    asked, search = [], Inquiry.peak
    monkeypatch.setattr(Inquiry, "peak", lambda *given, **more: asked.append(1) or search(*given, **more))
    found = vitalmap.curve(ring(300), budget=300)
    assert [step.damage for step in found.steps] == [0, 299, *[math.inf] * 299]
    assert len(asked) == 4


def test_a_curve_looks_at_the_clock_between_budgets_that_need_no_search(monkeypatch):
    asked = []
    settled = Peak(FoundWitness((), (), mpq(0)), mpq(0), True)
    monkeypatch.setattr(Inquiry, "peak", lambda *_, **__: asked.append(1) or settled)
    assert vitalmap.curve(ring(300), budget=300, time_limit=0).status == "partial"
    assert len(asked) == 2


def test_a_long_removal_is_not_taken_apart_once_the_time_is_up(monkeypatch):
    offers = {"group": list(range(200)) * 2, "weight": [1] * 200 + list(range(2, 202))}
    valued, value = [], Inquiry.witness
    monkeypatch.setattr(Inquiry, "witness", lambda *given: valued.append(1) or value(*given))
    monkeypatch.setattr(Stop, "extended", lambda *_: Stop(0))
    monkeypatch.setattr(Stop, "due", lambda _: True)
    found = vitalmap.protect(offers, group="group", take=1, budget=150, keep_rank=True, count=2)
    assert (found.status, len(found.before.remove)) == ("partial", 150)
    assert len(valued) < 20
