"""The GeoJSON report, read back as a GIS does."""

import sys

import geopandas as gpd
import pytest
import shapely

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
