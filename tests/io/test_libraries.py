"""Models of pandapower, PyPSA and WNTR, as objects and as files."""

import copy
import gzip
import importlib
import json
import logging
import math
import subprocess
import sys
import urllib.request

import networkx as nx
import pytest

import vitalmap
from vitalmap import InputError
from vitalmap._cli.main import main
from vitalmap._io.options import ModelOptions, silent
from vitalmap._io.sources import read_source

STUDY = {"demand": "demand", "supply": "supply", "capacity": "capacity"}
MEAN_STUDY = STUDY | {"demand": "mean_demand"}
CLOSING = "switch in closed,open"


def read(source, note=silent, **options):
    return read_source(source, ModelOptions(**options), note)


def links(table, column="capacity"):
    return dict(zip(table.ids, table.columns[column], strict=True))


def at_nodes(table, column):
    """Zeros are left out."""
    cells = table.network.node_data[0].read().columns[column]
    return {node: cell for node, cell in zip(table.network.nodes, cells, strict=True) if cell}


def figures(table):
    nodes = table.network.node_data[0].read()
    amounts = {name: at_nodes(table, name) for name in nodes.units}
    return links(table), table.network.ends.tolist(), table.network.layout.points.tolist(), amounts


def mentions(notes, *parts):
    return any(all(part in note for part in parts) for note in notes)


@pytest.fixture(scope="module")
def pp():
    importlib.import_module("pandapower.topology")
    return importlib.import_module("pandapower")


def fill(net, table, **columns):
    """pandapower's own `create` functions need pandas 2, and PyPSA needs pandas 3."""
    frame = importlib.import_module("pandas").DataFrame({"in_service": True, "name": None} | columns)
    net[table] = frame.reindex(columns=net[table].columns.union(frame.columns, sort=False))


@pytest.fixture(scope="module")
def built_net(pp):
    """A ring 1-2-3=4-1, open in line 2, where a switch joins 3 and 4. Buses 5 and 6 have a transformer."""
    net = pp.create_empty_network()
    places = [json.dumps({"type": "Point", "coordinates": [bus, bus % 3]}) for bus in range(9)]
    names = [f"Bus {letter}" for letter in "ABCDEFGHI"]
    fill(net, "bus", vn_kv=[110, 20, 20, 20, 20, 20, 10, 20, 110], name=names, geo=places)
    fill(net, "line", from_bus=[1, 2, 4, 2, 1], to_bus=[2, 3, 1, 7, 3], length_km=2.5, max_i_ka=0.2)
    net.line.loc[0, ["parallel", "df"]] = 2, 0.8
    fill(net, "trafo", hv_bus=[0], lv_bus=1, sn_mva=25, max_loading_percent=80)
    fill(net, "trafo3w", hv_bus=[0], mv_bus=5, lv_bus=6, sn_hv_mva=63, sn_mv_mva=25, sn_lv_mva=38)
    fill(net, "impedance", from_bus=[0], to_bus=8, sn_mva=30)
    fill(net, "dcline", from_bus=[8], to_bus=0, p_mw=-7)
    kinds, closed = ["b", "l", "t", "t3", "b"], [True, False, True, True, False]
    fill(net, "switch", bus=[3, 4, 0, 5, 5], element=[4, 2, 0, 0, 1], et=kinds, closed=closed)
    fill(net, "load", bus=[2, 3, 4, 5, 7, 8, 2], p_mw=[4, 1, 2, 8, 16, 32, 200], scaling=0.5)
    fill(net, "motor", bus=[6], pn_mech_mw=0.9, efficiency_percent=90, loading_percent=50)
    fill(net, "ward", bus=[6], ps_mw=1, pz_mw=2)
    fill(net, "asymmetric_load", bus=[1], p_a_mw=0.1, p_b_mw=0.2, p_c_mw=0.3)
    fill(net, "ext_grid", bus=[0])
    fill(net, "sgen", bus=[3], p_mw=2, max_p_mw=50, scaling=0.25)
    fill(net, "gen", bus=8, p_mw=[3, 1], max_p_mw=[5, 9], controllable=[True, False], slack=False)
    fill(net, "storage", bus=[2], p_mw=-1.5)
    for table, index in ("bus", 7), ("line", 4), ("load", 6):
        net[table].loc[index, "in_service"] = False
    return net


@pytest.fixture
def net(built_net):
    return copy.deepcopy(built_net)


def test_pandapower_ratings_and_amounts(net):
    table, line = read(net), math.sqrt(3) * 20 * 0.2
    windings = {"trafo3w 0 hv": 63, "trafo3w 0 mv": 25, "trafo3w 0 lv": 38}
    others = {"line 0": line * 2 * 0.8, "line 1": line, "trafo 0": 20, "impedance 0": 30, "dcline 0": 7}
    assert links(table) == pytest.approx(others | windings)
    assert at_nodes(table, "demand") == {"1": 0.6, "2": 2, "3": 1.5, "5": 4, "6": 3.5, "8": 16}
    assert at_nodes(table, "supply") == {"0": "inf", "3": 0.5, "8": 6}
    assert (at_nodes(table, "sgen"), at_nodes(table, "storage")) == ({"3": 0.5}, {"2": 1.5})
    assert (links(table, "length")["line 0"], links(table, "kv")["trafo 0"]) == (2.5, 20)
    assert table.network.titles["2"] == "Bus C"
    assert table.network.layout.points[2].tolist() == [2, 2]


@pytest.mark.parametrize("closing", [False, True])
def test_pandapower_finds_the_same_buses_unsupplied(pp, net, closing):
    changes = [(kind, "in_service") for kind in ("line", "trafo", "trafo3w", "bus")] + [("switch", "closed")]
    outcomes = set()
    for kind, column in changes:
        for index in net[kind].index:
            net[kind].loc[index, column] ^= True
            table = read(net, rows=CLOSING if closing else None)
            nodes = table.network.nodes
            graph = nx.Graph([(nodes[u], nodes[v]) for u, v in table.network.ends])
            graph.add_nodes_from(nodes)
            fed = {
                node
                for slack in at_nodes(table, "slack")
                for node in nx.node_connected_component(graph, slack)
            }
            theirs = pp.topology.unsupplied_buses(net, respect_switches=not closing)
            assert set(filter(str.isdigit, set(nodes) - fed)) == set(map(str, theirs)) & set(nodes)
            outcomes.add(frozenset(theirs))
            net[kind].loc[index, column] ^= True
    assert len(outcomes) > 3


def test_a_study_of_a_pandapower_network_says_what_it_assumed(net, load, notes):
    problem = load(net, **STUDY)
    assert problem.description.unit == "MW"
    assert problem.description.keys["line 1"] == (("line", 1),)
    assert mentions(notes, "left out 3 elements", "'bus 7', 'line 3', 'line 4'")
    assert mentions(notes, "2 open switches", CLOSING)
    assert mentions(notes, "one node", "'4 in 3'")
    assert mentions(notes, "--lose-by 'device'", "'trafo3w 0'")
    assert mentions(notes, "108 MW that are out of service")
    assert mentions(notes, "0.5 MW of static generators", "1.5 MW of storage")
    assert mentions(notes, "several circuits")
    assert mentions(notes, "directions are ignored", "'dcline 0'")


@pytest.mark.parametrize(
    ("remove", "options", "damage"),
    [
        ("line 0", {}, 3),
        ("line 0", {"rows": "switch = closed"}, 3),
        ("line 0", {"rows": CLOSING}, 0),
        ("trafo3w 0 lv", {}, 3.5),
        ("trafo3w 0", {"lose_by": "device"}, 7.5),
        ("impedance 0", {"directed": True}, 3),
    ],
)
def test_losses_in_a_pandapower_network(net, remove, options, damage):
    assert vitalmap.evaluate(net, remove=[remove], **STUDY, **options).greatest.damage == damage


def test_a_dc_grid_is_joined_by_its_converters(net):
    fill(net, "bus_dc", vn_kv=[100, 100])
    fill(net, "line_dc", from_bus_dc=[0], to_bus_dc=1, max_i_ka=0.5)
    fill(net, "vsc", bus=[8], bus_dc=1)
    table = read(net)
    ends = {
        name: [table.network.nodes[end] for end in pair]
        for name, pair in zip(table.ids, table.network.ends, strict=True)
    }
    assert (ends["line_dc 0"], ends["vsc 0"]) == (["dc 0", "dc 1"], ["8", "dc 1"])
    assert (links(table)["line_dc 0"], links(table)["vsc 0"]) == (50, "inf")


def test_faults_in_a_pandapower_network_are_named(net, load):
    net.line.loc[1, "max_i_ka"] = math.nan
    with pytest.raises(InputError, match=r"'line 1': column 'capacity' has no value"):
        load(net, **STUDY)
    net.load.loc[0, "bus"] = 99
    with pytest.raises(InputError, match="'load 0' is connected to '99', which is no bus"):
        load(net)


def save_workbook(pp, net, path):
    """As `to_excel` does, which needs XlsxWriter."""
    with importlib.import_module("pandas").ExcelWriter(path, engine="openpyxl") as book:
        for title, sheet in pp.io_utils.to_dict_of_dfs(net, include_empty_tables=False).items():
            sheet.to_excel(book, sheet_name=title)
    return path


def test_pandapower_files_give_the_same_figures(pp, net, save, tmp_path):
    workbook = save_workbook(pp, net, tmp_path / "net.xlsx")
    for source in save("net.json", pp.to_json(net)), workbook:
        assert figures(read(source)) == figures(read(net))
    assert read(workbook, sheet="line").format == "Excel"


def test_a_pandapower_file_calls_nothing(pp, net, save, tmp_path):
    """pandapower itself would make the folder."""
    folder = tmp_path / "made"
    call = {"_module": "os", "_class": "mkdir", "_object": str(folder)}
    document = json.loads(pp.to_json(net))
    members = document["_object"]
    cells = json.loads(members["bus"]["_object"])
    cells["data"][0][0] = call
    members["bus"] |= {"_object": json.dumps(cells), "index_name": call}
    members |= {"f_hz": call, "extra": call}
    assert figures(read(save("net.json", json.dumps(document)))) == figures(read(net))
    net.load["recycle"] = json.dumps(call)
    with pytest.raises(InputError, match="not a readable pandapower workbook"):
        read(save_workbook(pp, net, tmp_path / "net.xlsx"))
    assert not folder.exists()


@pytest.fixture(scope="module")
def pypsa():
    return importlib.import_module("pypsa")


@pytest.fixture(scope="module")
def built_network(pypsa):
    """The second of two snapshots has three times the weight of the first."""
    network = pypsa.Network(snapshots=[0, 1])
    network.snapshot_weightings.loc[1] = 3
    network.add("Bus", list("abcd"), v_nom=[380, 380, 110, 110], x=[7, 8, 9, 10], y=50)
    network.add("Bus", "heat", carrier="heat")
    network.add("Line", "ab", bus0="a", bus1="b", s_nom=100, s_max_pu=0.7, num_parallel=2, owner="North")
    network.add("Line", "old", bus0="a", bus1="b", s_nom=100, active=False)
    network.add("Transformer", "bc", bus0="b", bus1="c", type="160 MVA 380/110 kV")
    network.add("Link", "out", bus0="b", bus1="a", p_nom=40)
    network.add("Link", "uneven", bus0="c", bus1="a", p_nom=50, p_min_pu=-0.2)
    network.add("Link", "chp", bus0="a", bus1="d", bus2="heat", p_nom=100, efficiency=0.3, efficiency2=0.5)
    network.add("Load", "c1", bus="c", p_set=[40, 20])
    network.add("Load", "c2", bus="c", p_set=[0, 12])
    network.add("Load", ["d", "idle", "heat"], bus=["d", "d", "heat"], p_set=5, active=[True, False, True])
    network.add("Generator", "wind", bus="a", p_nom=200, p_max_pu=[1, 0.6])
    network.add("Generator", "shed", bus="c", p_nom=1000, carrier="load")
    network.add("StorageUnit", "pumped", bus="b", p_nom=9)
    return network


@pytest.fixture
def network(built_network):
    return built_network.copy()


def test_pypsa_ratings_and_amounts(network):
    table = read(network)
    assert list(zip(table.ids, table.columns["capacity"], strict=True)) == [
        ("line ab", 70),
        ("transformer bc", 160),
        ("link out", 40),
        ("link uneven", 50),
        ("link uneven", 10),
        ("link chp bus1", 30),
        ("link chp bus2", 50),
    ]
    assert set(table.keys) == {key for _, _, key in network.graph(include_inactive=False).edges(keys=True)}
    assert at_nodes(table, "mean_demand") == {"c": 34, "d": 5, "heat": 5}
    assert at_nodes(table, "peak_demand") == {"c": 40, "d": 5, "heat": 5}
    assert (at_nodes(table, "supply"), at_nodes(table, "storage")) == ({"a": 140}, {"b": 9})
    assert links(table, "owner")["line ab"] == "North"
    assert table.network.layout.degrees


def test_a_study_of_a_pypsa_network_says_what_it_assumed(network, load, notes):
    load(network, **MEAN_STUDY)
    assert mentions(notes, "2 inactive components", "'load idle', 'line old'")
    assert mentions(notes, "'mean_demand' is the mean over 2 snapshots", "carriers 'AC', 'heat' add up")
    assert mentions(notes, "'supply' is a mean", "9 MW of storage", "1 generator of load shedding")
    assert mentions(notes, "efficiencies of 1 link")
    assert mentions(notes, "--lose-by 'device'", "'link chp'")
    assert mentions(notes, "directions are ignored", "'link out'")


@pytest.mark.parametrize(
    ("remove", "options", "damage"),
    [("line ab", {}, 0), ("line ab", {"directed": True}, 24), ("link chp", {"lose_by": "device"}, 10)],
)
def test_losses_in_a_pypsa_network(built_network, remove, options, damage):
    assert (
        vitalmap.evaluate(built_network, remove=[remove], **MEAN_STUDY, **options).greatest.damage == damage
    )


def test_an_extendable_line_has_its_optimised_size_once_there_is_one(network, notes):
    network.lines["s_nom_extendable"] = True
    assert links(read(network, notes.append, capacity="capacity", demand=1))["line ab"] == 70
    network.lines["s_nom_opt"] = 300.0
    assert links(read(network, notes.append, capacity="capacity", demand=1))["line ab"] == 210
    assert mentions(notes, "before any optimisation", "'line ab'")
    assert mentions(notes, "the optimised size", "'line ab'")


def test_one_period_and_one_scenario_are_read(network, notes):
    network.set_investment_periods([2030, 2040])
    network.links.loc["out", "build_year"] = 2040
    network.set_scenarios({"low": 0.3, "high": 0.7})
    network.lines.loc[("high", "ab"), "s_nom"] = 200
    table = read(network, notes.append)
    assert (links(table)["line ab"], at_nodes(table, "mean_demand")["c"]) == (140, 34)
    assert "link out" not in links(table)
    assert mentions(notes, "only 'high' is read")
    assert mentions(notes, "only 2030 is read")


def test_a_process_runs_from_its_first_input(network, notes):
    network.add("Process", "p", bus0="d", bus1="b", bus2="c", rate0=0.5, rate1=-2, rate2=-1, p_nom=10)
    table = read(network, notes.append)
    assert links(table)["process p"] == 5
    assert [table.network.nodes[end] for end in table.network.ends[-1]] == ["b", "d"]
    assert mentions(notes, "only the first input", "'process p'")


def test_pypsa_files_give_the_same_figures(network, save, tmp_path, monkeypatch, load, capsys):
    requests = []
    monkeypatch.setattr(urllib.request, "urlopen", requests.append)
    network.export_to_netcdf(tmp_path / "grid.nc")
    network.export_to_excel(tmp_path / "grid.xlsx")
    network.export_to_csv_folder(folder := tmp_path / "grid")
    packed = save("grid.nc.gz", gzip.compress((tmp_path / "grid.nc").read_bytes()))
    monkeypatch.setattr(logging.root, "handlers", [])
    for source in packed, tmp_path / "grid.xlsx":
        assert figures(read(source)) == figures(read(network))
    assert figures(read(folder)) == figures(read(network))
    assert not requests
    assert not logging.root.handlers

    assert load(f"{folder}/").description.files == ("grid",)
    new = {"source": ["a"], "target": ["c"], "capacity": [50]}
    plan = vitalmap.protect(
        folder, **MEAN_STUDY, directed=True, budget=1, count=1, candidates=new, build_only=True
    )
    assert plan.build == ("a-c",)
    assert main(["inspect", str(folder)]) == 0
    assert "--demand mean_demand --supply supply --capacity capacity" in capsys.readouterr().out


def test_a_mistyped_load_in_a_folder_is_noted(pypsa, save, tmp_path, load, notes):
    save("buses.csv", "name\na\nb\n")
    save("lines.csv", "name,bus0,bus1\nab,a,b\n")
    save("loads.csv", "name,bus,p_set\ntown,b,\nfarm,b,1\n")
    save("loads-p_set.csv", ",twon\n0,5\n")
    load(tmp_path, demand="mean_demand", sources="a")
    assert mentions(notes, "0 or blank", "'load town'")
    assert mentions(notes, "pypsa warns", "twon")
    assert not mentions(notes, "version")


INP = """[JUNCTIONS]
J1 10 150 day
J2 12 0.37
[RESERVOIRS]
R 50
[PIPES]
P1 R J1 1234.5 12 100 0 CV
P2 J1 J2 300 8 100 0 Closed
[VALVES]
V J1 J2 8 PRV 40
[PATTERNS]
day 0.5 1.5 1.3
[OPTIONS]
Units {}
[END]
"""


@pytest.mark.parametrize(("units", "words"), [("GPM", "feet"), ("LPS", "metres")])
def test_a_wntr_model_reads_as_its_file(save, load, notes, units, words):
    path = save("a.inp", INP.format(units))
    model = importlib.import_module("wntr").network.WaterNetworkModel(str(path))
    study = {"demand": "mean_demand", "sources": "R", "directed": True, "remove": ["P1"]}
    assert (
        vitalmap.evaluate(model, **study).greatest.damage
        == vitalmap.evaluate(path, **study).greatest.damage
        > 165
    )
    ours, theirs = read(model, notes.append), read(path)
    assert {name: ours.labels(name) for name in ours.columns} == {
        name: theirs.labels(name) for name in theirs.columns
    }
    assert ours.network.directions.tolist() == theirs.network.directions.tolist()
    assert ours.network.layout is None
    assert mentions(notes, f"demand in {units}, lengths in {words}")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"_module": "pandapower.auxiliary"}', r"pip install 'vitalmap\[pandapower\]'"),
        ("a.nc", b"\x89HDF\r\n\x1a\n network_pypsa_version", r"pip install 'vitalmap\[pypsa\]'"),
        ("a.h5", b"\x89HDF\r\n\x1a\n PYTABLES_FORMAT_VERSION", "would unpickle .* export_to_netcdf"),
        ("a.p", b"\x80\x02}q\0", "pickle"),
    ],
)
def test_what_cannot_be_read_names_the_way_out(save, monkeypatch, name, content, message):
    for library in "pandapower", "pypsa":
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=message):
        read(save(name, content))


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder, but without PyPSA's buses"):
        read(tmp_path)


def test_the_readers_import_no_library():
    code = (
        "import sys, vitalmap._io.read; print({'pandapower', 'pypsa', 'wntr', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
