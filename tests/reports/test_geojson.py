"""The GeoJSON report, read back as a GIS does."""

import sys

import geopandas as gpd
import pytest
import shapely
from reports.island import FOLLOWERS, LINKS, NODES, RISKS, asked

import vitalmap
from vitalmap._cli.main import main

A, B, C, D = (500_000, 5_800_000), (500_300, 5_800_400), (500_000, 5_800_400), (499_000, 5_800_400)
LINES = {"bend": [A, (500_300, 5_800_000), B], "top": [B, C], "side": [A, C], "spur": [C, D]}


def streets(crs):
    return gpd.GeoDataFrame(
        {"street": list(LINES)}, geometry=list(map(shapely.LineString, LINES.values())), crs=crs
    )


def mapped(source, path, **options):
    vitalmap.solve(source, budget=1, keep_rank=True, eps=0, **options).save(path)
    return gpd.read_file(path)


def test_every_line_has_its_role_in_longitude_and_latitude(tmp_path):
    found = mapped(streets("EPSG:25832"), tmp_path / "a.geojson", id="street")
    assert found[["id", "role", "share"]].values.tolist() == [
        ["bend", "replacement", 0],
        ["top", "removed", 1],
        ["side", "chosen", 0],
        ["spur", "bridge", 0],
    ]
    assert (found.crs, found["cuts_off"].iloc[3]) == ("EPSG:4326", 1)
    assert found.geom_equals_exact(streets("EPSG:25832").to_crs(4326), 1e-7).all()


@pytest.mark.parametrize("crs", ["EPSG:25832", "+proj=utm +zone=32 +ellps=GRS80", None])
def test_without_pyproj_the_system_is_named(crs, tmp_path, monkeypatch, caplog):
    result = vitalmap.solve(streets(crs), budget=1, keep_rank=True)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyproj", None)
        result.save(tmp_path / "a.geojson")
    found = gpd.read_file(tmp_path / "a.geojson")
    assert found.crs.is_engineering if crs is None else found.crs.equals(crs)
    assert shapely.equals_exact(found.geometry.values, streets(crs).geometry.values).all()
    assert "GeoJSON" in caplog.text


def test_no_position_is_invented(tmp_path, caplog):
    roads = {"source": list("abac"), "target": list("bccd"), "weight": [1, 2, 3, 4]}
    nodes = {"id": list("abc"), "lon": [9.1, 9.2, 9.3], "lat": [52.1, 52.3, 52.2]}
    assert mapped(roads, tmp_path / "a.geojson", nodes=nodes).geometry.isna().tolist() == [False] * 3 + [True]
    assert "no line for 1 edge" in caplog.text


def test_a_network_without_coordinates_is_refused_before_it_is_solved(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("source,target,weight\na,b,1\n")
    assert main(["solve", "a.csv", "--budget", "1", "-o", "a.json", "-o", "a.geojson"]) == 2
    assert "--nodes" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


QUESTIONS = {
    "solve": {},
    "worst": {},
    "rank": {"at": 1},
    "curve": {},
    "evaluate": {},
    "protect": {"count": 1},
    "cover": {},
}
NAMED_LOSS = {"links": "east", "ducts": "shore", "nodes": "Bøle"}


@pytest.mark.parametrize("risks", RISKS)
@pytest.mark.parametrize("follower", FOLLOWERS)
def test_every_question_can_be_styled_in_a_gis(follower, risks, tmp_path):
    for question, options in QUESTIONS.items():
        named = {"remove": [NAMED_LOSS[risks]]} if question == "evaluate" else {}
        if (follower, risks) == ("routes", "nodes"):  # Each lost node strands its own trip.
            named |= {"keep_rank": False, "penalty": 100}
        asked(getattr(vitalmap, question), follower, risks, **options, **named).save(tmp_path / "a.geojson")
        found = gpd.read_file(tmp_path / "a.geojson")
        placed = found[found.geometry.notna()]
        assert (found.crs, placed["name"].all()) == ("EPSG:4326", True)
        assert placed.geom_type.str.endswith("Point" if risks == "nodes" else "LineString").any()
        if question == "protect":
            assert set(found["role"]) - {"other"}
        else:
            assert placed["colour"].dropna().str.fullmatch("#[0-9a-f]{6}").tolist().count(True) >= 1
            assert placed.groupby("band")["colour"].nunique().max() == 1


@pytest.mark.parametrize("question", ["solve", "rank"])
def test_links_have_the_damage_and_the_band_of_their_single_loss(question, tmp_path):
    asked(getattr(vitalmap, question), at=1).save(tmp_path / "a.geojson")
    found = gpd.read_file(tmp_path / "a.geojson").set_index("id" if question == "solve" else "element")
    assert found.loc[["south", "east", "north", "spur"], ["damage", "band"]].fillna(-1).values.tolist() == [
        [39, "30 km or more"],
        [4, "3 to 10 km"],
        [0, "adds nothing"],
        [-1, "cuts a node off"],
    ]


def test_all_nodes_that_can_be_lost_have_their_damage(tmp_path):
    asked(follower="demand", risks="nodes", at=1).save(tmp_path / "a.geojson")
    damages = gpd.read_file(tmp_path / "a.geojson").set_index("id")["damage"]
    assert damages[["Bøle", "Café", "Dal", "Farm"]].tolist() == [270, 350, 4, 50]
    assert damages[LINKS["id"]].isna().all()


def test_a_frontier_says_in_which_steps_a_link_is_built_or_protected(tmp_path):
    """The cheap line helps a little, and the dear one makes it needless."""
    links = {"id": ["old"], "source": ["Aby"], "target": ["Café"], "carries": [300]}
    new = {"id": ["cheap", "dear"], "source": ["Aby"] * 2, "target": ["Café"] * 2, "carries": [100, 300]}
    nodes = {name: column[:3:2] for name, column in NODES.items()}
    vitalmap.protect(
        links,
        **FOLLOWERS["demand"] | {"demand": "homes"},
        nodes=nodes,
        budget=1,
        candidates=new,
        protection_cost={"cheap": 1, "dear": 3, "old": 9},
        protection_budget=3,
        frontier=True,
    ).save(tmp_path / "a.geojson")
    found = gpd.read_file(tmp_path / "a.geojson").set_index("id")
    assert found.loc[["cheap", "dear"], ["role", "first_step"]].values.tolist() == [
        ["unbuilt", 1],
        ["built", 3],
    ]


@pytest.mark.parametrize(
    "words",
    [["worst"], ["rank"], ["curve"], ["evaluate", "--remove", "a-b"], ["protect", "--count", "1"], ["cover"]],
)
def test_a_question_without_coordinates_is_refused_before_its_search(words, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("source,target,weight\na,b,1\n")
    assert main([words[0], "a.csv", *words[1:], "--budget", "1", "-o", "b.csv", "-o", "a.geojson"]) == 2
    assert "has no coordinates" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
