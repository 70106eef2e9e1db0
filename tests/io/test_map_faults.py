"""Maps as people draw and save them, in each format that can hold the fault."""

import itertools
import random
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely

from vitalmap._errors import InputError
from vitalmap._io.geometry import junctions, nearby, systems
from vitalmap._io.geometry.shapes import joined

pytestmark = pytest.mark.filterwarnings("ignore")

MIXED = ["gpkg", "geojson", "csv", "parquet", "frame"]
"""The formats in which one layer may hold any kinds of geometry."""
FORMATS = [*MIXED, "shp", "geoarrow"]
SIDES = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 100), (0, 0)]]


def drawn(lines, crs="EPSG:32632", **columns):
    """Lines around the origin, placed in Germany."""
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    placed = gpd.GeoSeries(shapes, crs="EPSG:32632").translate(500_000, 5_500_000)
    return gpd.GeoDataFrame(columns, geometry=placed).to_crs(crs)


@pytest.fixture
def saved(tmp_path):
    def write(frame, kind):
        path = tmp_path / f"map.{kind.replace('geoarrow', 'parquet')}"
        if kind == "frame":
            return frame
        if kind == "csv":
            table = frame.to_wkt(rounding_precision=-1)
            table.assign(geometry=f"SRID={frame.crs.to_epsg()};" + table.geometry).to_csv(path, index=False)
        elif kind in ("parquet", "geoarrow"):
            frame.to_parquet(path, geometry_encoding="WKB" if kind == "parquet" else kind)
        else:
            frame.to_file(path)
        return path

    return write


@pytest.fixture
def measured(load):
    """The number of nodes, and the lengths."""

    def read(source, **options):
        problem = load(source, weight="distance", **options)
        return len(problem.follower.matroid.nodes), [float(weight[0]) for weight in problem.follower.weights]

    return read


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
@pytest.mark.parametrize("kind", FORMATS)
def test_ends_a_hair_apart_are_noted_and_the_suggested_snap_joins_them(kind, crs, saved, measured, notes):
    clean = measured(saved(drawn(SIDES, crs), kind))
    assert len(notes) == 1
    source = saved(drawn([*SIDES[:3], [(0, 100), (0, 0.025)]], crs), kind)
    assert measured(source)[0] == 5
    assert "at 1 point line ends are at most 0.025" in notes[1]
    assert "--snap 0.03 joins them" in notes[1]
    assert measured(source, snap=0.02)[0] == 5
    notes.clear()
    assert measured(source, snap="0.03") == clean
    assert notes[0].startswith("moved 1 line end by at most 0.025")
    assert len(notes) == 2


def test_snap_closes_gaps_between_parts_and_counts_the_loops_that_it_makes(measured, notes):
    broken = shapely.MultiLineString([[(50.01, 0), (100, 0)], [(0, 0), (50, 0)]])
    assert measured(drawn([broken, *SIDES[1:]]), snap=0.1) == (4, [100] * 4)
    assert measured(drawn([*SIDES, [(0, 0), (0, -1)]]), snap=1) == (4, [100] * 4 + [0])
    assert "makes loops of 1 line" in notes[-2]


def test_snap_is_refused_where_it_cannot_serve(load, monkeypatch):
    with pytest.raises(InputError, match=r"--snap does not apply.*--ends geometry"):
        load(drawn(SIDES, u=list("abcd"), v=list("bcda")), snap=1)
    with pytest.raises(InputError, match="--snap does not apply"):
        load({"price": [1, 2]}, take=1, snap=1)
    for value in -1, "near":
        with pytest.raises(InputError, match="--snap"):
            load(drawn(SIDES), snap=value)
    monkeypatch.setattr(junctions, "_MOST_PAIRS", 4)
    with pytest.raises(InputError, match="too large"):
        load(drawn(SIDES), snap=1000)


@pytest.mark.parametrize("miss", [0, 0.05, -0.05])
@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
@pytest.mark.parametrize("kind", FORMATS)
def test_a_line_that_ends_on_another_is_noted(kind, crs, miss, saved, load, notes):
    assert len(load(saved(drawn([*SIDES, [(100, 100), (37, miss)]], crs), kind)).ids) == 5
    assert "at 1 point a line ends in the middle of another" in notes[0]


def test_short_lines_bridges_and_dead_ends_raise_no_alarm(load, notes):
    stubs = [[(0, 0), (0, -0.001)], [(100, 0), (100.2, 0.2)], [(100, 100), (50, 5)], [(0, 100), (20, -50)]]
    load(drawn(SIDES + stubs), weight=1)
    assert notes == []


@pytest.mark.parametrize("seed", range(20))
def test_the_grid_finds_all_that_is_near(seed, monkeypatch):
    monkeypatch.setattr(nearby, "_BATCH", 50)
    rng = np.random.default_rng(seed)
    points, starts = rng.normal(size=(2, 60, 2)).round(rng.integers(1, 4))
    ends = starts + rng.normal(size=(60, 2)) * 10 ** rng.uniform(-3, 1, (60, 1))
    radius = 10 ** rng.uniform(-2, 0)
    for batches, shapes in (
        (nearby.near_points(points, starts, radius), shapely.points(starts)),
        (
            nearby.near_segments(points, starts, ends, radius),
            shapely.linestrings(np.stack([starts, ends], 1)),
        ),
    ):
        near = np.argwhere(shapely.distance(shapely.points(points)[:, None], shapes) <= radius)
        assert set(map(tuple, near)) <= {pair for batch in batches for pair in zip(*batch, strict=True)}


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395", "EPSG:4087"])
@pytest.mark.parametrize("kind", FORMATS)
def test_a_distorting_projection_is_measured_on_the_ground(kind, crs, saved, measured, notes):
    source = saved(frame := drawn(SIDES, crs), kind)
    assert measured(source)[1] == pytest.approx([100] * 4, rel=0.005)
    assert "distorts lengths" in notes[0]
    assert measured(source, coordinates="plane")[1] == pytest.approx(frame.length.tolist())


def test_nodes_in_web_mercator_need_no_pyproj(measured, monkeypatch):
    nodes = drawn(shapely.points([(0, 0), (300, 400)]), "EPSG:3857", id=["a", "b"]).to_wkt()
    nodes = dict(nodes.assign(geometry="SRID=900913;" + nodes.geometry))
    monkeypatch.setitem(sys.modules, "pyproj", None)
    systems.projection_of.cache_clear()
    assert measured({"u": ["a"], "v": ["b"]}, nodes=nodes)[1] == pytest.approx([500], rel=0.005)


@pytest.mark.parametrize("crs", ["EPSG:25832", "EPSG:31467", "EPSG:3035"])
def test_a_fitting_projection_keeps_its_lengths_and_a_false_label_is_noted(crs, measured, notes):
    frame = drawn(SIDES, crs)
    assert measured(frame)[1] == pytest.approx(frame.length.tolist())
    assert len(notes) == 1
    measured(frame.set_geometry(frame.translate(6e6, 0)))
    assert "far outside the area of their system" in notes[-1]


@pytest.mark.parametrize("crs", ["EPSG:5340", "EPSG:7683", "EPSG:4979", "EPSG:5498", "EPSG:4807"])
@pytest.mark.parametrize("kind", FORMATS)
def test_any_geographic_system_gives_kilometres(kind, crs, saved, measured):
    frame = gpd.GeoDataFrame(geometry=[shapely.LineString([(3, 45), (3, 46)])], crs=crs)
    degrees = 0.9 if crs == "EPSG:4807" else 1  # That system counts in grads.
    assert measured(saved(frame, kind))[1] == pytest.approx([111.19508 * degrees])


@pytest.mark.parametrize(
    ("encoding", "name", "options", "said"),
    [
        ("utf-8", "Úzká", {}, "read as UTF-8"),
        ("cp1252", "Cœur", {}, "read as Windows-1252"),
        ("cp1251", "Мост", {"encoding": "cp1251"}, "`distance`"),
    ],
)
@pytest.mark.parametrize("language", [0, 0x57])
def test_a_shapefile_without_cpg(encoding, name, options, said, language, tmp_path, load, notes):
    path = tmp_path / "a.shp"
    drawn(SIDES[:2], **{name: [name, "Hill"]}).to_file(path, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    table = path.with_suffix(".dbf").read_bytes()
    path.with_suffix(".dbf").write_bytes(table[:29] + bytes([language]) + table[30:])
    assert load(path, id=name, weight="distance", **options).ids == [name, "Hill"]
    assert said in notes[0]


def test_shapefiles_of_one_name_in_a_zip_are_layers(saved, tmp_path, load):
    with zipfile.ZipFile(path := tmp_path / "roads.zip", "w") as archive:
        for folder, size in ("north", 4), ("south", 2):
            main = saved(drawn(SIDES[:size]), "shp")
            for suffix in ".shp", ".shx", ".dbf", ".prj":
                archive.write(main.with_suffix(suffix), f"{folder}/roads{suffix}")
    with pytest.raises(InputError, match="--layer: 'north/roads', 'south/roads'"):
        load(path)
    assert [len(load(path, layer=f"{folder}/roads").ids) for folder in ("north", "south")] == [4, 2]


def test_a_layer_of_no_declared_kind_is_known_by_its_features(tmp_path, load, notes):
    path = tmp_path / "a.gpkg"
    drawn([shapely.Point(0, 0), shapely.box(0, 0, 1, 1)]).to_file(path, layer="sites")
    mixed = drawn([*SIDES[:2], shapely.MultiLineString(SIDES[2:3])])
    mixed.to_file(path, layer="edges", promote_to_multi=False)
    assert len(load(path).ids) == 3
    drawn(SIDES[:1]).to_file(path, layer="others")
    with pytest.raises(InputError, match="--layer: 'edges', 'others'"):
        load(path)
    drawn(SIDES).to_file(path, layer="others")
    notes.clear()
    assert len(load(path).ids) == 4
    assert "the largest of 'edges', 'others'" in notes[0]


@pytest.mark.parametrize("filler", [0, -1, None])
@pytest.mark.parametrize("kind", FORMATS)
def test_unfilled_end_columns_give_way_to_the_lines(kind, filler, saved, load, notes):
    problem = load(saved(drawn(SIDES, FNODE_=[filler] * 4, TNODE_=[filler] * 4), kind))
    assert problem.follower.matroid.rank == 3
    assert "as by --ends geometry" in notes[0]


def test_end_columns_that_are_partly_unfilled_are_noted(load, notes):
    load(drawn(SIDES, source=[1, 2, 3, 0], target=[2, 3, 4, 0]))
    assert "make loops of 1 open line (the first: the data frame, row 3)" in notes[0]


@pytest.mark.parametrize("kind", FORMATS)
def test_parts_out_of_order_make_one_line(kind, saved, measured):
    parts = shapely.MultiLineString([[(0, 0), (30, 0)], [(100, 0), (60, 0)], [(30, 0), (60, 0)]])
    assert measured(saved(drawn([parts, *SIDES[1:]]), kind)) == (4, [100] * 4)


@pytest.mark.parametrize("seed", range(30))
def test_any_walk_is_put_together_from_its_shuffled_steps(seed):
    rng = random.Random(seed)
    walk = [(x, rng.randrange(2)) for x in itertools.islice(itertools.cycle(range(3)), rng.randint(3, 9))]
    steps = [pair[:: rng.choice([1, -1])] for pair in itertools.pairwise(walk)]
    rng.shuffle(steps)
    line = joined([np.array(step, dtype=float) for step in steps])
    assert line.gaps == ()
    assert sorted(map(sorted, itertools.pairwise(map(tuple, line.points)))) == sorted(map(sorted, steps))


def test_parts_that_branch_have_no_two_ends(load):
    fork = shapely.MultiLineString([[(0, 0), (1, 0)], [(1, 0), (2, 1)], [(1, 0), (2, -1)]])
    with pytest.raises(InputError, match="no two ends"):
        load(drawn([fork, *SIDES]))


@pytest.mark.parametrize("stray", [shapely.box(0, 0, 5, 5), shapely.MultiPoint([(1, 1), (2, 2)])])
@pytest.mark.parametrize("kind", MIXED)
def test_stray_shapes_can_be_skipped(kind, stray, saved, measured):
    source = saved(drawn([stray, *SIDES]), kind)
    with pytest.raises(InputError, match=r"there is no line.*--skip-incomplete would drop 1 row"):
        measured(source)
    assert measured(source, skip_incomplete=True) == (4, [100] * 4)


def test_a_faulty_line_can_be_skipped(measured):
    table = {"wkt": ["LINESTRING (0 0, 3 4)", "LINESTRING (3 4)", "LINESTRING (3 4, 5"]}
    assert measured(table, skip_incomplete=True) == (2, [5])


@pytest.mark.parametrize("interleaved", [True, False])
@pytest.mark.parametrize("encoding", ["geoarrow", "WKB"])
def test_sliced_arrow_tables_with_heights_and_blanks(encoding, interleaved, load, measured):
    def arrow(frame):
        frame = frame.set_geometry(frame.force_3d(7))
        return pa.table(frame.to_arrow(geometry_encoding=encoding, interleaved=interleaved)).slice(1)

    lines = arrow(drawn([[(5, 5), (6, 6)], *SIDES, None]))
    assert measured(lines, skip_incomplete=True) == (4, [100] * 4)
    assert load(lines, skip_incomplete=True).description.crs == "EPSG:32632"
    nodes = arrow(drawn(shapely.points([(9, 9), (0, 0), (3, 4)]), id=list("cab")))
    assert measured({"u": ["a"], "v": ["b"]}, nodes=nodes) == (2, [5])
