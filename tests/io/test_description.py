"""What a problem says to people, and how that is saved."""

import json
import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import vitalmap
from vitalmap._errors import InputError
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document, parse_instance
from vitalmap._io.stored.result_file import read_solution
from vitalmap._model.description import Description

LINES = 'bus0,bus1,km,wkt\n1,2,4,"LINESTRING (9 50, 9.5 50.25, 10 50)"\n2,3,,\n1,2,6,\n'
BUSES = "name,osm_name,lon,lat\n1,Malchow,9,50\n2,,10,50\n3,Güstrow,10,51\n"


@pytest.fixture
def grid(save):
    return {
        "source": save("lines.csv", LINES),
        "nodes": save("buses.csv", BUSES),
        "weight": "2*km",
        "skip_incomplete": True,
    }


def test_a_description_of_files(grid, load):
    assert load(**grid).description == Description(
        files=("lines.csv", "buses.csv"),
        formula="2*km",
        caveats=(
            "skipped 1 row with a blank in a column that is used; the first: lines.csv, line 3: "
            "column 'km' has no value",
            "the network has 2 separate parts, so it is solved as a spanning forest",
        ),
        node_names={"1": "Malchow", "3": "Güstrow"},
        lines={"1-2": [(9, 50), (9.5, 50.25), (10, 50)]},
        crs="EPSG:4326",
    )


def test_it_survives_instance_and_result_files(grid, load, tmp_path):
    problem = load(**grid)
    write_problem(problem, tmp_path / "instance.json", None, print)
    vitalmap.solve(tmp_path / "instance.json", output=tmp_path / "result.json")
    assert read_solution(tmp_path / "result.json").problem.description == problem.description
    assert load(tmp_path / "result.json").description == problem.description


def test_a_result_of_version_1_opens_and_resuming_ignores_descriptions(save, load):
    old = Path(__file__).parents[1] / "api" / "result-version-1.json"
    problem = read_solution(old).problem
    assert problem.description == load(old).description == Description()
    assert instance_document(problem) == json.loads(old.read_text())["instance"]
    roads = save("roads.csv", "u,v,km,toll\na,b,1,4\nb,c,3,0\na,c,9,0\n")
    result = vitalmap.solve(roads, weight="km + t*toll", params={"t": (0, 1)}, budget=1, resume=old)
    assert (result.status, len(result.strategies)) == ("complete", 2)


@pytest.mark.parametrize(
    "faulty",
    [[], {"files": "a"}, {"keys": {}}, {"labels": {"a": 1}}, {"lines": {"a": [[0, 0]]}}, {"crs": 4326}],
)
def test_a_faulty_description_is_refused(faulty, grid, load):
    with pytest.raises(InputError, match="here: description"):
        parse_instance(instance_document(load(**grid)) | {"description": faulty}, "here")


def test_offers_without_an_id_get_labels(save, load):
    rows = [
        "type,gpu,count,region,zone,price",
        "big,,,eu,eu-a,9",
        ",A100,1,eu,eu-a,3",
        ",A100,2,eu,eu-a,6",
        "big,,,eu,eu-a,8",
    ]
    problem = load(save("a.csv", "\n".join(rows)), take=1, weight="price")
    assert problem.description.labels == {
        "big #1": "big, eu-a (row 1)",
        "row #2": "A100, eu-a, count 1",
        "row #3": "A100, eu-a, count 2",
        "big #4": "big, eu-a (row 4)",
    }


def test_lines_in_another_system_than_the_nodes_are_left_out(save, load):
    far = save("a.csv", 'u,v,wkt\n1,2,"LINESTRING (5e5 55e5, 6e5 56e5, 7e5 55e5)"\n')
    assert load(far, nodes=save("buses.csv", BUSES)).description.lines == {}


def test_keys_lead_back_to_the_callers_own_edges(load):
    class Town:
        pass

    a, b = Town(), Town()
    for kind in nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph:
        graph = kind([(a, b), (b, a), (b, (0, 1))])
        described = load(graph, weight=1).description
        graph.remove_edges_from(key for keys in described.keys.values() for key in keys)
        assert not graph.edges
        assert pickle.loads(pickle.dumps(described)).keys == {}


def test_keys_lead_back_to_the_callers_own_rows(load):
    days = pd.to_datetime(["2020-01-01", "2020-01-02"])
    frame = pd.DataFrame({"id": ["a", "b"], "weight": [None, 2]}, index=days)
    assert load(frame, take=1, skip_incomplete=True).description.keys == {"b": (days[1],)}
    assert load(dict(frame), take=1, skip_incomplete=True).description.keys == {"b": (1,)}
    assert load([(1, 2, 5), (2, 1, 7)], opposite="min").description.keys == {"1-2": ((1, 2, 5), (2, 1, 7))}
    assert "keys" not in instance_document(load([(1, 2, 5)]))["description"]
