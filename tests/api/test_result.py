import json
import math
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from brute import KINDS, random_instance

import vitalmap
from vitalmap._cli.main import main

TRIANGLE = {"source": ["a", "b", "a"], "target": ["b", "c", "c"], "km": [1, 3, 9], "toll": [4, 0, 0]}
OPTIONS = {"weight": "km + t*toll", "params": {"t": (0, 1)}, "budget": 1, "eps": 0}


@pytest.mark.parametrize(
    "source",
    [
        TRIANGLE,
        {name: np.array(column) for name, column in TRIANGLE.items()},
        pd.DataFrame(TRIANGLE),
        nx.from_pandas_edgelist(pd.DataFrame(TRIANGLE), edge_attr=True),
    ],
    ids=["lists", "arrays", "frame", "graph"],
)
def test_triangle_from_each_kind_of_source(source):
    result = vitalmap.solve(source, **OPTIONS)
    assert [region.vertices for region in result.regions] == [((0,), (0.5,)), ((0.5,), (1,))]
    outcome = result.at(t=0.1)
    assert (outcome.value, outcome.baseline, outcome.damage) == (12, Fraction("4.4"), Fraction("7.6"))
    assert (len(outcome.basis), len(outcome.replacements), outcome.strategy.share) == (2, 1, 0.5)
    assert outcome == result.at(0.1) == result.at(["1/10"]) == result.at({"t": Fraction(1, 10)})


def test_ids_lead_back_to_the_callers_edges_and_rows(tmp_path):
    graph = nx.relabel_nodes(nx.from_pandas_edgelist(pd.DataFrame(TRIANGLE), edge_attr=True), {"a": (0, 1)})
    result = vitalmap.solve(graph, **OPTIONS, output=tmp_path / "map.json")
    resumed = vitalmap.solve(graph, **OPTIONS, resume=tmp_path / "map.json")
    assert resumed.originals(resumed.at(0).strategy.remove) == result.originals(result.at(0).strategy.remove)
    graph.remove_edges_from(result.originals(result.at(0).strategy.remove))
    assert sorted(km for *_, km in graph.edges(data="km")) == [3, 9]
    frame = pd.DataFrame(TRIANGLE, index=["x", "y", "z"])
    found = vitalmap.worst(frame, **OPTIONS)
    assert frame.loc[found.originals(found.remove), "km"].tolist() == [1]
    with pytest.raises(vitalmap.InputError, match="no element 'q'"):
        result.originals(["q"])
    with pytest.raises(vitalmap.InputError, match="Python object"):
        vitalmap.load(tmp_path / "map.json").originals(["a-b"])


def test_reprs_are_short_and_begin_with_the_damage():
    offers = {"id": [f"e{i}" for i in range(500)], "weight": [Fraction(i * i, 1_000_003) for i in range(500)]}
    outcome = vitalmap.solve(offers, take=400, budget=1).at()
    assert repr(outcome).startswith("Outcome(damage=~0.16, strategy=Strategy(name='S1', remove=('e0',), ")
    assert len(repr(outcome)) < 250
    assert len(repr(vitalmap.rank(offers, take=400))) < 250


def test_the_summary_says_what_was_read_and_what_is_not_counted(tmp_path):
    (path := tmp_path / "roads.csv").write_text("source,target,km\na,b,1\nb,c,3\na,c,9\nc,d,1\nd,e,1\ne,a,\n")
    options = {"weight": "km", "budget": 1, "keep_rank": True, "skip_incomplete": True, "eps": 0}
    vitalmap.solve(path, **options, title="Roads", unit="km", output=tmp_path / "map.json")
    for answer in vitalmap.load(tmp_path / "map.json"), vitalmap.worst(tmp_path / "map.json"):
        title, _, source, caveat, claim, excluded, *_ = str(answer).splitlines()
        assert (title, source) == ("Roads", "From roads.csv. Weight: km, in km.")
        assert caveat.startswith("Caveat: skipped 1 row")
        assert "cut no node off" in claim
        assert excluded.startswith("Not counted: 2 bridges")
        assert tmp_path.name not in str(answer)


def test_cut_and_its_two_remedies():
    options = OPTIONS | {"budget": 2}
    cut = vitalmap.solve(TRIANGLE, **options)
    assert (cut.status, cut.at(0).damage) == ("cut", math.inf)
    assert "--keep-rank" in str(cut)
    assert "--penalty" in str(cut)
    assert vitalmap.solve(TRIANGLE, **options, keep_rank=True).at(0).strategy.remove == ("a-b",)
    paid = vitalmap.solve(TRIANGLE, **options, penalty=20).at(0)
    assert (paid.value, paid.penalties) == (29, 1)


@pytest.mark.parametrize("space", ["point", "flat"])
@pytest.mark.parametrize("kind", KINDS)
def test_result_file_round_trip(kind, space, tmp_path):
    result = vitalmap.solve(
        random_instance(1, kind, space) | {"penalty": 50}, pieces=True, output=tmp_path / "a"
    )
    loaded = vitalmap.load(tmp_path / "a")
    for name in ("status", "measure", "guarantee", "upper_bound", "strategies", "regions", "pieces"):
        assert getattr(loaded, name) == getattr(result, name)
    assert str(loaded) == str(result)


def test_version_1_result_file_opens_whole():
    """Released files must open in every later release, so this one is never regenerated."""
    result = vitalmap.load(Path(__file__).with_name("result-version-1.json"))
    assert [strategy.remove for strategy in result.strategies] == [("a-b",), ("b-c",)]
    assert [piece.value for piece in result.pieces] == [(12, 0), (10, 4)]
    assert result.at(1).damage == 6
    assert vitalmap.verify(result).ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(version=4), "needs a newer vitalmap"),
        (lambda d: d.pop("regions"), "not a result file"),
        (lambda d: d.update(guarantee="3/2"), "between 0 and 1"),
        (lambda d: d.update(status="fine"), "status: expected complete"),
        (lambda d: d["regions"][1].update(strategy=7), r"regions\[1\]: there is no strategy number 7"),
        (lambda d: d["regions"][0].update(vertices=[[0, 0]]), "expected 1 number"),
        (lambda d: d["strategies"][0].update(remove=["x"]), "no element 'x'"),
    ],
)
def test_damaged_result_files_are_refused(change, message, tmp_path):
    vitalmap.solve(TRIANGLE, **OPTIONS, output=(path := tmp_path / "map.json"))
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.load(path)


def test_own_matroid_is_saved_without_its_function(tmp_path):
    def at_most_one(ids):
        return len(ids) <= 1

    offers = {"id": list("abc"), "weight": [1, 2, 4]}
    vitalmap.solve(offers, independent=at_most_one, budget=1, output=tmp_path / "own.json")
    assert vitalmap.load(tmp_path / "own.json", independent=at_most_one).at().basis == ("b",)
    with pytest.raises(vitalmap.OracleError, match="independent="):
        vitalmap.load(tmp_path / "own.json").at()
    assert main(["report", str(tmp_path / "own.json"), "-o", str(tmp_path / "own.html")]) == 2
    with pytest.raises(vitalmap.OracleError, match="not a bool"):
        vitalmap.solve(offers, independent=len, budget=1)


def test_frames_plots_and_notebooks():
    result = vitalmap.solve(TRIANGLE, **OPTIONS)
    assert result.to_frame("elements").set_index("element")["share"].to_dict() == {"a-b": 0.5, "b-c": 0.5}
    assert result.plot().axes[0].get_xlabel() == "t"
    assert result._repr_html_().startswith("<iframe")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"eps": 1}, "below 1"),
        ({"method": "fast"}, "adaptive or arrangement"),
        ({"oracle": len}, "beta"),
        ({"oracle": "approx", "keep_rank": True}, "no guarantee with keep_rank=True"),
        ({"oracle": "approx", "measure": "damage"}, "total weight only"),
        ({"oracle": "approx", "take": 1}, "networks only"),
        ({"jobs": 0}, "jobs="),
        ({"time_limit": -1}, "time_limit="),
    ],
)
def test_bad_settings_are_refused(options, message):
    source = {"km": [1, 2], "toll": [1, 0]} if "take" in options else TRIANGLE
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.solve(source, **OPTIONS | options)


def test_misspelt_keyword_names_the_nearest():
    with pytest.raises(TypeError, match=r"'bugdet'.*'budget'"):
        vitalmap.solve(TRIANGLE, bugdet=1)
