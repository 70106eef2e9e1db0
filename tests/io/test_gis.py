"""Lines on a map, from GIS files, geometry columns and GeoDataFrames."""

import json
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from vitalmap import _limits
from vitalmap._errors import InputError
from vitalmap._io.geometry.shapes import to_shape
from vitalmap._io.geometry.systems import is_geographic, system_name

BEND = [(0, 0), (300, 0), (300, 400)]
LINES = [shapely.LineString(line) for line in (BEND, [(0, 0), (300, 400)], [(0, 400), (300, 400)])]


def streets(crs="EPSG:25832", **columns):
    return gpd.GeoDataFrame({"street": ["Öde", "Hill", "Spur"], **columns}, geometry=LINES, crs=crs)


def written(frame, path):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    elif path.suffix == ".zip":
        frame.to_file(path.with_suffix(".shp"))
        with zipfile.ZipFile(path, "w") as archive:
            for suffix in ".shp", ".shx", ".dbf", ".prj", ".cpg":
                archive.write(path.with_suffix(suffix), f"folder/roads{suffix}")
    else:
        frame.to_file(path)
    return path


def geojson(*geometries, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": shape} for shape in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features})


def line(*points):
    return {"type": "LineString", "coordinates": points}


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".zip", ".gpkg", ".parquet", None])
def test_lines_meet_at_their_ends_and_are_measured_along_their_course(suffix, tmp_path, load):
    problem = load(written(streets(), tmp_path / f"a{suffix}") if suffix else streets(), id="street")
    assert (problem.ids, problem.follower.weights) == (["Öde", "Hill", "Spur"], [(700,), (500,), (300,)])
    assert problem.follower.matroid.ends.tolist() == [[0, 1], [0, 1], [2, 1]]
    assert (problem.description.lines, problem.description.crs) == ({"Öde": BEND}, "EPSG:25832")


def test_end_columns_come_first_and_lines_may_run_either_way(load):
    frame = streets(u=["b", "a", "b"], v=["a", "b", "c"])
    problem = load(frame)
    assert problem.coordinates == {"a": (0, 0), "b": (300, 400), "c": (0, 400)}
    assert problem.description.lines == {"b-a": BEND[::-1]}
    apart = frame.assign(u=list("abc"), v=list("def"))
    assert (load(apart).follower.matroid.rank, load(apart, ends="geometry").follower.matroid.rank) == (3, 2)


def test_end_columns_that_the_lines_belie_are_noted(load, notes):
    lines = [f"LINESTRING ({100 * k} 0, {100 * k + 1} 0)" for k in range(4)]
    load({"from": ["Main St"] * 4, "to": list("abcd"), "wkt": lines})
    assert any("--ends wkt" in note for note in notes)


def test_degrees_give_kilometres(save, load):
    problem = load(save("a.geojson", geojson(line([0, 0, 12], [1, 0, 12], [1, 1, 12]))))
    assert float(problem.follower.weights[0][0]) == pytest.approx(2 * 6371.0088 * np.pi / 180, abs=1e-6)
    assert problem.description.crs == "EPSG:4326"


def test_a_named_system_makes_degrees_of_x_and_y(save, load, weights):
    edges = save("edges.csv", "u,v\n1,2\n")
    nodes = save("nodes.csv", "id,x,y,wkt\n1,9,50,SRID=4326;POINT(9 50)\n2,9,51,SRID=4326;POINT(9 51)\n")
    assert weights(edges, nodes=nodes) == {"1-2": "22239/200"}
    assert load(edges, nodes=nodes).description.crs == "EPSG:4326"


def test_an_osmnx_pair_of_frames(load):
    edges = streets(
        u=[7, 8, 9], v=[8, 7, 8], key=0, osmid=[1, 2, 3], name=["A", ["B", "C"], None], length=[7, 5, 3]
    )
    points = shapely.points([(0, 0), (300, 400), (0, 400)])
    nodes = gpd.GeoDataFrame({"name": ["Gate", None, None]}, geometry=points, index=[7, 8, 9], crs=edges.crs)
    problem = load(edges.set_index(["u", "v", "key"]), nodes=nodes, opposite="mean")
    assert (problem.ids, problem.follower.weights) == (["7-8", "8-7", "9-8"], [(7,), (5,), (3,)])
    described = problem.description
    assert (described.node_names, described.labels) == ({"7": "Gate"}, {"7-8": "A", "8-7": "B / C"})
    assert described.keys["8-7"] == ((8, 7, 0),)


def test_layers(tmp_path, load):
    path = written(streets(), tmp_path / "a.gpkg")
    streets().assign(geometry=shapely.buffer(LINES, 1)).to_file(path, layer="plots")
    assert len(load(path).ids) == 3
    with pytest.raises(InputError, match="layer 'plots': there are no lines"):
        load(path, layer="plots")
    streets()[:2].to_file(path, layer="rails")
    with pytest.raises(InputError, match="--layer: 'a', 'rails'"):
        load(path)
    assert load(path, layer="Rails").ids == ["1", "2"]


def test_doubtful_lines_are_not_read_in_silence(save, load, notes):
    load(save("a.geojson", geojson(line([0, 0], [1, 0], [2, 0]), line([1, 0], [1, 1]))))
    assert "a line ends in the middle of another" in notes[0]
    parts = {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 0]], [[5, 0], [7, 0]]]}
    for geometry, fault in (parts, "parts do not meet"), (None, "no line"), ({"type": "Polygon"}, "no line"):
        path = save("b.geojson", geojson(line([0, 0], [1, 0]), geometry))
        with pytest.raises(InputError, match=f"feature 2.*{fault}"):
            load(path)
        assert load(path, skip_incomplete=True).ids == ["1"]
    assert load(save("c.geojson", geojson(parts, u=1, v=2)), coordinates="plane").follower.weights == [(3,)]


@pytest.mark.parametrize(
    "text",
    [
        "LINESTRING (0 0, 1 2, 3 4)",
        "LINESTRING ZM (0 0 9 8, 1 2 9 8, 3 4 9 8)",
        "MULTILINESTRING Z ((1 2 9, 0 0 9), (3 4 9, 1 2 9))",
    ],
)
def test_well_known_forms_as_shapely_writes_them(text):
    shape = shapely.set_srid(shapely.from_wkt(text), 3857)
    forms = [
        text,
        *(shapely.to_wkb(shape, flavor=f, byte_order=o) for f in ("iso", "extended") for o in (0, 1)),
    ]
    for form in [*forms, extended := shapely.to_wkb(shape, hex=True, include_srid=True)]:
        assert to_shape(form, "").points.tolist() == [[0, 0], [1, 2], [3, 4]]
    assert to_shape(extended, "").crs == "EPSG:3857"


@pytest.mark.parametrize("code", [4326, 4269, 4258, 3857, 25832, 2263])
def test_systems_as_pyproj_spells_them(code):
    crs = streets(code).crs
    for form in (
        crs,
        crs.to_wkt(),
        crs.to_wkt("WKT1_ESRI"),
        crs.to_json_dict(),
        f"urn:ogc:def:crs:EPSG::{code}",
    ):
        assert is_geographic(system_name(form)) == crs.is_geographic


@pytest.mark.parametrize(
    ("suffix", "module", "extra"),
    [(".gpkg", "pyogrio", "gis"), (".shp", "pyogrio", "gis"), (".parquet", "pyarrow", "parquet")],
)
def test_binary_files_that_cannot_be_read(suffix, module, extra, tmp_path, load, monkeypatch):
    path = written(streets(), tmp_path / f"a{suffix}")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, module, None)
        with pytest.raises(InputError, match=rf"pip install 'vitalmap\[{extra}\]'"):
            load(path)
    with monkeypatch.context() as patch:
        patch.setattr(_limits, "ELEMENTS", 2)
        with pytest.raises(InputError, match="limit of 2"):
            load(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="truncated"):
        load(path)
