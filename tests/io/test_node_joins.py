"""Which key, sheet, layer or position ties the rows of `--nodes` to the network's nodes."""

import json

import openpyxl
import pandas as pd
import pytest

from vitalmap import InputError
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions

CHAIN = "from,to\n0,1\n1,2\n2,3\n3,4\n"


def demands(problem):
    return {
        node: float(row[0])
        for node, row in zip(problem.network.nodes, problem.follower.demands, strict=True)
        if row[0]
    }


def said(notes, words):
    return any(words in note for note in notes)


@pytest.fixture
def join(load, save):
    def read(nodes, links=CHAIN, **options):
        nodes = save("nodes.csv", nodes) if isinstance(nodes, str) else nodes
        usual = {"demand": "mw", "sources": "1", "fill": {"mw": 0}}
        return load(save("links.csv", links), nodes=nodes, **usual | options)

    return read


@pytest.mark.parametrize(
    ("table", "key", "expected"),
    [
        (",bus,mw\n0,4,60\n1,3,25\n2,1,15\n", "bus", {"4": 60, "3": 25, "1": 15}),
        ("fid,Bus ID,mw\n1,4,60\n2,4,25\n3,2,15\n", "Bus ID", {"4": 85, "2": 15}),
        ("OBJECTID,at,mw\n1,4,60\n2,3,25\n", "at", {"4": 60, "3": 25}),
        ("OBJECTID,site,mw\n1,4,60\n2,4,25\n", "site", {"4": 85}),
        ("fid,load_bus,mw\n0,4,1\n1,4,1\n2,4,1\n3,2,1\n4,2,1\n", "load_bus", {"4": 3, "2": 2}),
        ("fid,bus,mw\n0,4,1\n1,3,2\n2,2,3\n3,1,4\n4,9,5\n", "bus", {"4": 1, "3": 2, "2": 3, "1": 4}),
        ("id,junction,mw\n1,4,60\n2,9,25\n3,8,5\n", "junction", {"4": 60}),
        ("where,mw\n4,1\n9,2\n8,3\n", "where", {"4": 1}),
        ("index,bus,mw\n0,4,1\n1,4,1\n2,4,1\n3,2,1\n4,2,1\n", "bus", {"4": 3, "2": 2}),
        ("id,zone_id,homes,mw\n1,2,4,60\n2,2,3,25\n", "id", {"1": 60, "2": 25}),
        # As pandapower saves its buses: the index is the key, and the names count from 1.
        (",name,zone,mw\n0,1,1,0\n1,2,1,0\n2,3,1,7\n3,4,1,0\n4,5,1,0\n", "column 1", {"2": 7}),
        ("fid,zone,mw\n1,1,60\n2,1,25\n", "fid", {"1": 60, "2": 25}),
        ("id,node,mw\n3,3,60\n4,4,25\n", "node", {"3": 60, "4": 25}),
    ],
)
def test_the_key(join, notes, table, key, expected):
    assert demands(join(table)) == expected
    assert said(notes, f"nodes.csv: the nodes are named by column {key!r}")


def test_the_ends_of_the_links_say_what_a_node_is_called(join):
    links = CHAIN.replace("from,to", "from_station,to_station")
    assert demands(join("id,station,mw\n1,4,60\n2,4,25\n", links)) == {"4": 85}


def test_only_a_doubtful_key_is_a_caveat(join):
    assert not said(join("bus,mw\n4,60\n").description.caveats, "named by")
    assert said(join("fid,mw\n4,60\n").description.caveats, "'fid', which may only number the rows")
    assert said(join("fid,bus,mw\n1,4,60\n").description.caveats, "column 'bus', not by 'fid'")


@pytest.mark.parametrize(
    ("table", "key", "expected"),
    [
        ("bus,node,mw\n1,2,60\n2,3,25\n", "node", {"2": 60, "3": 25}),
        ("id,site,mw\n1,4,60\n2,4,25\n", "site", {"4": 85}),
        ("index,bus,mw\n0,1,1\n1,2,0\n2,3,0\n3,4,0\n4,5,0\n", "index", {"0": 1}),
    ],
)
def test_a_key_in_doubt_must_be_named(join, table, key, expected):
    with pytest.raises(InputError, match=r"line 2: columns .* could both name the nodes.*--node-key"):
        join(table)
    assert demands(join(table, node_key=key)) == expected


def test_an_amount_is_never_the_key(join):
    with pytest.raises(InputError, match="no column names the network's nodes"):
        join("node,mw\nx,4\ny,2\n", demand="2*MW")


def test_a_frame_is_joined_on_its_index_only_for_want_of_better(join):
    assert demands(join(pd.DataFrame({"bus": [4, 4, 3], "mw": [1, 2, 5]}))) == {"4": 3, "3": 5}
    assert demands(join(pd.DataFrame({"mw": [1, 2]}, index=[4, 3]))) == {"4": 1, "3": 2}


def test_keys_of_several_tables(join):
    first, second = {"a": [1], "b": [2], "mw": [5]}, {"b": [3], "c": [4], "mw": [7]}
    assert demands(join([first, second], node_key="b")) == {"2": 5, "3": 7}
    assert demands(join([first, second], node_key=["a", "c"])) == {"1": 5, "4": 7}
    assert demands(join([{"bus": [4], "mw": [1]}, second], node_key="c")) == {"4": 8}
    assert demands(join([{"bus": [4], "mw": [1]}, second], node_key=["", "b"])) == {"4": 1, "3": 7}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_key": "buss"}, "--node-key: there is no column 'buss'"),
        ({"node_key": "mw"}, "column 'mw' holds '60', but the network's nodes are such as '0'"),
        ({"node_key": ["bus", "mw"]}, "given 2 times for 1 table"),
        ({"node_sheet": "Buses"}, "no file of --nodes has sheets or layers"),
        ({"nodes": None, "node_key": "bus"}, "--node-key does not apply: --nodes is not given"),
        ({"nodes": []}, "empty list"),
        ({"nodes": [3]}, "nodes must be a path"),
    ],
)
def test_faulty_options(join, options, message):
    with pytest.raises(InputError, match=message):
        join(**{"nodes": "bus,mw\n4,60\n"} | options)


def test_leading_zeros(join, notes):
    assert demands(join("node,mw\n002,4\n004,2\n000,1\n")) == {"2": 4, "4": 2, "0": 1}
    assert said(notes, "in 3 rows without regard to leading zeros")
    problem = join("node,mw\n2,4\n", "from,to\n001,002\n")
    assert (demands(problem), problem.follower.sources) == ({"002": 4}, [0])


def test_leading_zeros_that_tell_nodes_apart_are_kept(join, notes):
    assert demands(join("node,mw\n02,4\n2,5\n002,6\n", "from,to\n1,2\n2,02\n")) == {"02": 4, "2": 5}
    assert said(notes, "no link reaches, with 6 in column 'mw': '002'")
    assert demands(join("node,mw\n02,4\n2,5\n")) == {"2": 5}


@pytest.fixture
def book(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in {
        "Lines": [("from", "to", "load"), ("A", "B", 1), ("B", "C", 2)],
        "About": [("made by", "on"), ("us", "Monday")],
        "Places": [("bus", "x", "y"), ("A", 0, 0), ("B", 3, 4), ("C", 3, 5)],
        "Winter": [("bus", "load"), ("A", 0), ("B", 10), ("C", 70)],
        "Summer": [("bus", "load"), ("A", 0), ("B", 5), ("C", 30)],
        "Plants": [("bus", "size"), ("A", 99)],
    }.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path := tmp_path / "grid.xlsx")
    return path


def test_the_sheet_with_the_columns_in_use(load, book):
    problem = load(book, sheet="Lines", nodes=book, demand="load", sources="A")
    assert demands(problem) == {"B": 10, "C": 70}
    assert said(problem.description.caveats, "read from sheet 'Winter', not from 'Summer'")
    assert load(book, sheet="Lines", nodes=book, weight="distance").follower.weights == [(5,), (1,)]


@pytest.mark.parametrize("copies", [1, 2])
def test_named_sheets(load, book, notes, copies):
    sheets = ["summer", "Plants"]
    problem = load(
        book, sheet="Lines", nodes=[book] * copies, node_sheet=sheets, demand="load", supply="size"
    )
    assert demands(problem) == {"B": 5, "C": 30}
    assert problem.follower.supplies == [(99,), (0,), (0,)]
    assert said(notes, "sheet 'Plants': the nodes are named by column 'bus'")


def test_inspect_repeats_the_options(book, notes):
    options = ModelOptions(sheet="Lines", nodes=[book, book], node_sheet=["Winter", "Plants"], weight="load")
    words = " ".join(survey(book, options, notes.append).proposals[-1].options)
    assert f"--nodes {book} --nodes {book} --node-sheet Winter --node-sheet Plants" in words


A, B, C = [5, 52], [5.01, 52], [5.01, 52.01]


def features(kind, items):
    found = [
        {"type": "Feature", "properties": data, "geometry": {"type": kind, "coordinates": place}}
        for place, data in items
    ]
    return json.dumps({"type": "FeatureCollection", "features": found})


@pytest.fixture
def lines(save):
    return save("lines.geojson", features("LineString", [([A, B], {}), ([B, C], {})]))


@pytest.fixture
def points(save):
    def write(*items):
        named = [(place, {"name": name, "load": load}) for name, place, load in items]
        return save("points.geojson", features("Point", named))

    return write


def test_points_name_the_ends_and_add_up(load, lines, points):
    nodes = points(("plant", A, 0), ("mill", C, 7), ("farm", C, 2))
    problem = load(lines, nodes=nodes, demand="load", sources="plant")
    assert (problem.network.nodes, problem.ids) == (["plant", "end 2", "mill"], ["1", "2"])
    assert demands(problem) == {"mill": 9}
    assert load(lines, nodes=nodes, demand="load", sources="farm").follower.sources == [2]
    plants = {"node": ["plant"], "size": [4]}
    assert load(lines, nodes=[plants, nodes], demand="load", supply="size").follower.supplies[0] == (4,)


def test_a_name_at_two_ends_means_both(load, lines, points):
    nodes = points(("well", A, 0), ("well", B, 0), ("mill", C, 7))
    assert load(lines, nodes=nodes, demand="load", sources="well").follower.sources == [0, 1]


def test_points_beside_the_ends_need_snap(load, lines, points):
    nodes = points(("plant", A, 0), ("farm", B, 2), ("mill", [5.01, 52.0101], 7))
    problem = load(lines, nodes=nodes, demand="load", sources="plant", snap=10)
    assert demands(problem) == {"farm": 2}
    assert said(problem.description.caveats, "feature 3, is 11.1 m from the nearest")
    assert said(problem.description.caveats, "left out 1 point at no line's end, with 7 in column 'load'")
    assert demands(load(lines, nodes=nodes, demand="load", sources="plant", snap=12)) == {
        "farm": 2,
        "mill": 7,
    }


def test_a_point_follows_the_end_that_snap_moves(load, save):
    rows = [f'"LINESTRING ({x} 0, {x} {far})"' for x, far in [(0, 50), (4, -50), (8, 90)]]
    lines = save("lines.csv", "\n".join(["id,wkt", *(f"{n},{row}" for n, row in enumerate(rows))]))
    nodes = {"id": ["p", "q"], "x": [8, 0], "y": [0, 50], "load": [3, 0]}
    assert demands(load(lines, nodes=nodes, demand="load", sources="q", snap=5)) == {"p": 3}


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ({"id": [1], "load": [3]}, "has no coordinates, and .* does not name its nodes"),
        ({"lat": [5], "lon": [52], "load": [3]}, "no point lies at the end of a line"),
    ],
)
def test_points_that_cannot_be_placed(load, lines, nodes, message):
    with pytest.raises(InputError, match=message):
        load(lines, nodes=nodes, demand="load", sources=1)


def test_layers_in_other_systems(load, lines, points, tmp_path, notes):
    geopandas = pytest.importorskip("geopandas")
    customers = geopandas.read_file(points(("plant", A, 0), ("mill", C, 7)))
    path = tmp_path / "net.gpkg"
    geopandas.read_file(lines).to_crs(32631).to_file(path, layer="pipes")
    customers[["name", "geometry"]].to_file(path, layer="valves")
    customers.to_crs(3857).to_file(path, layer="customers")
    assert demands(load(path, nodes=path, demand="load", sources="plant")) == {"mill": 7}
    assert said(notes, "read from layer 'customers'")
    with pytest.raises(InputError, match="choose with --node-sheet: 'valves', 'customers'"):
        load(path, nodes=path, demand=1, sources="plant")
    assert load(path, nodes=path, node_sheet="valves", demand=1, sources="mill").follower.sources == [2]
    table = {"name": ["plant", "mill"], "lon": [A[0], C[0]], "lat": [A[1], C[1]], "load": [0, 4]}
    assert demands(load(path, nodes=table, demand="load", sources="plant")) == {"mill": 4}
