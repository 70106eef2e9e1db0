"""What EPANET, MATPOWER and DIMACS files say about their nodes, and the formats that are refused."""

import math
import random

import pytest
from gmpy2 import mpq

import vitalmap
from vitalmap import InputError
from vitalmap._io.formats import epanet_patterns
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions


def constants(rows):
    return [None if row is None else row[0] for row in rows]


def water(junctions="A 0 10 day\nB 0 4", rest="[PATTERNS]\nday 1 2\nday 6"):
    pipes = "P1 R A 1 1 1\nP2 R B 1 1 1"
    return f"[JUNCTIONS]\n{junctions}\n[RESERVOIRS]\nR 9\n[PIPES]\n{pipes}\n{rest}\n[END]\n"


@pytest.fixture
def demands(load, save):
    def read(text, column):
        return constants(load(save("net.inp", text), demand=column, sources="R").follower.demands)[:2]

    return read


@pytest.mark.parametrize(
    ("rest", "means", "peaks"),
    [
        ("", [30, 4], [60, 4]),
        ("1 0.5 1", [30, 3], [60, 4]),
        ("1 0.5 1\n[OPTIONS]\nPattern day", [30, 12], [60, 24]),
        ("1 0.5 1\n[OPTIONS]\nPattern absent", [30, 4], [60, 4]),
        ("[OPTIONS]\nDemand Multiplier 0.5", [15, 2], [30, 2]),
        ("night 3 2 1\n[DEMANDS]\nA 1 day ;homes\nA 3 night\nA 5", [14, 4], [15, 4]),
        ("[DEMANDS]\nMULTIPLY 2\nB 1 day\nB 1 day", [60, 12], [120, 24]),
    ],
)
def test_mean_and_peak(demands, rest, means, peaks):
    text = water(rest=f"[PATTERNS]\nday 1 2\nday 6\n{rest}")
    assert demands(text, "mean_demand") == means
    assert demands(text, "peak_demand") == peaks


def test_mean_and_peak_agree_with_a_simulation():
    rng = random.Random(1)
    for _ in range(200):
        factors = {name: [rng.randint(-2, 9) for _ in range(rng.randint(1, 6))] for name in "abc"}
        lines = [(1, [name, *map(str, own)]) for name, own in factors.items()]
        bases = {name: mpq(rng.randint(-3, 9), 2) for name in rng.sample(["", *factors], rng.randint(1, 4))}
        factors[""] = [1]
        series = [
            sum(base * factors[name][time % len(factors[name])] for name, base in bases.items())
            for time in range(math.lcm(*range(1, 7)))
        ]
        found = epanet_patterns.TimePatterns("a.inp", lines, "1").mean_and_peak(bases)
        assert found == (sum(series) / len(series), max(series))


def test_peaks_that_are_added_up_are_noted(demands, notes, monkeypatch):
    monkeypatch.setattr(epanet_patterns, "_LONGEST_CYCLE", 5)
    text = water("A 0\nB 0 4", "[PATTERNS]\np 1 2\nq 1 1 3\n[DEMANDS]\nA 1 p\nA 1 q")
    assert demands(text, "peak_demand") == [5, 4]
    assert "their peaks are added up" in notes[-1]


def test_the_base_demand_has_a_caveat_only_where_it_differs(demands, notes):
    assert demands(water(rest="[PATTERNS]\nday 1 1"), "demand") == [10, 4]
    assert demands(water(), "mean_demand") == [30, 4]
    assert not notes
    assert demands(water(), "demand") == [10, 4]
    assert "without the file's patterns, which change it at 1 junction" in notes[0]


def test_a_missing_pattern_spares_the_base_demand(demands, notes):
    assert demands(water(rest=""), "demand") == [10, 4]
    with pytest.raises(InputError, match="line 2: column 'mean_demand' has no value"):
        demands(water(rest=""), "mean_demand")
    assert "line 2: there is no pattern 'day'" in notes[-1]


def test_a_pattern_with_a_foreign_name(demands):
    assert demands(water().replace("day", "été").encode("cp1252"), "mean_demand") == [30, 4]


def test_emitters_are_noted(demands, notes):
    demands(water("A 0 1\nB 0 1", "[EMITTERS]\nA 0.5\nB 0"), "mean_demand")
    assert "1 emitter " in notes[0]


def test_inspect_suggests_the_mean_unless_the_user_gives_demands(save, notes):
    path = save("net.inp", water())
    assert "mean_demand" in survey(path, ModelOptions(), notes.append).proposals[0].options
    own = ModelOptions(nodes=save("nodes.csv", "node,demand\nA,1\nB,2\nR,0\n"))
    assert "demand" in survey(path, own, notes.append).proposals[0].options


def test_one_way_links_are_noted_when_demand_is_measured(load, save, notes):
    valves = "".join(f"{kind} A B 1 {kind} 0\n" for kind in ("PRV", "psv", "TCV", "FCV"))
    path = save("net.inp", water(rest=f"C A B 1 1 1 0 CV\n[PUMPS]\nU A B POWER 1\n[VALVES]\n{valves}"))
    load(path)
    assert not notes
    (caveat,) = load(path, demand=1, sources="R").description.caveats
    assert caveat.startswith("directions are ignored")
    assert caveat.endswith(": 'C', 'U', 'PRV', 'psv'")


def grid(code="", generators=""):
    return f"""function mpc = feeder
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11; 2 1 400 0 0 0 1 1 0 11];
mpc.gen = [1 0 0 0 0 1 100 1 10 0; {generators}];
mpc.branch = [1 2 0.01 0.1 0 500 0 0 0 0 1];
{code}
"""


TO_MW = "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;"


@pytest.mark.parametrize(
    ("code", "factor"),
    [
        (f"[PQ, PV, ...\n PD, QD] = idx_bus;\n{TO_MW} % kW", "1/1000"),
        ("mpc.bus(:,3:4)=mpc.bus(:,3:4)./1000", "1/1000"),
        ("mpc.bus(:, [3 4]) = 10^-3 * ...\n mpc.bus(:, PD:QD);\nend", "1/1000"),
        ("k = 1e3; mpc.bus(:, PD) /= k;", "1/1000"),
        ("mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.baseMVA;", "10"),
        (f"if a\n b = 1;\nend\n{TO_MW}", "1/1000"),
        (
            f"{TO_MW}\npf = 0.85;\nmpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\n"
            "mpc.bus(:, PD) = mpc.bus(:, PD) * pf;",
            "17/20000",
        ),
    ],
)
def test_conversions_of_the_loads_are_applied(load, save, code, factor):
    problem = load(save("case.m", grid(code)), demand="pd", sources=1)
    assert constants(problem.follower.demands) == [0, 400 * mpq(factor)]
    assert problem.description.unit == "MW"
    (caveat,) = problem.description.caveats
    assert "column 'pd' is multiplied by" in caveat


@pytest.mark.parametrize(
    "code",
    [
        f"if nargin\n{TO_MW}\nend",
        f"for k = 1:2, {TO_MW} end",
        f"return\n{TO_MW}",
        f"function other\n{TO_MW}",
        f"PD = other;\n{TO_MW}",
        TO_MW.replace("mpc", "copy"),
        "mpc.bus(2, PD) = mpc.bus(2, PD) / 1e3;",
        "mpc.bus(:, PD) = mpc.bus(:, QD) / 1e3;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3 + 1;",
        "mpc.bus(:, PD) = 1 ./ mpc.bus(:, PD);",
        "mpc.bus(:, PD) = mpc.bus(:, PD) .^ 2;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 0;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * sqrt(3);",
        "k = 2;\nif a, k = 3; end\nmpc.bus(:, PD) = mpc.bus(:, PD) * k;",
        "k = 2;\nk += 1;\nmpc.bus(:, PD) = mpc.bus(:, PD) * k;",
        "k = 2;\n[k, j] = size(a);\nmpc.bus(:, PD) = mpc.bus(:, PD) * k;",
    ],
)
def test_other_code_is_not_applied_but_noted(load, save, notes, code):
    problem = load(save("case.m", grid(code)), demand="pd", sources=1)
    assert constants(problem.follower.demands) == [0, 400]
    assert problem.description.unit == ""
    assert any("code that changes the loads is not run" in note for note in notes)


def test_conversions_of_limits_and_ratings(load, save):
    code = "mpc.gen(:, [PMAX PMIN]) = mpc.gen(:, [PMAX PMIN]) / 4;\nmpc.branch(:, 6:8) /= 100;"
    path = save("case.m", grid(code, "2 0 0 0 0 1 100 1 0 -40"))
    demand = load(path, demand="dispatchable", supply="pmax", capacity="rate_a").follower
    assert list(map(constants, (demand.demands, demand.supplies, demand.capacities))) == [
        [0, 10],
        [2.5, 0],
        [5],
    ]


def test_dispatchable_loads_and_generators_out_of_service(load, save, notes):
    rows = ["1 0 -40", "1 -1 -2", "0 0 -7", "0 50 0", "-1 50 0", "1 3 -3"]
    path = save("case.m", grid(generators=";".join(f"2 0 0 0 0 1 100 {row}" for row in rows)))
    assert constants(load(path, demand="pd", supply="pmax").follower.supplies) == [10, 3]
    assert any("--demand 'pd + dispatchable'" in note for note in notes)
    assert constants(load(path, demand="pd + dispatchable", sources=1).follower.demands) == [0, 442]


@pytest.mark.parametrize(
    ("text", "demands", "supplies"),
    [
        ("p min 3 2\nn 1 9\nn 03 -4\na 1 2 0 9 1\na 2 3 0 9 1\n", [0, 0, 4], [9, 0, 0]),
        ("p max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\na 1 3 2\n", [0, 0, 6], [None, 0, 0]),
        ("p asn 3 2\nn 1\na 1 2 5\na 1 3 4\n", [0, 1, 1], [1, 0, 0]),
    ],
)
def test_dimacs_nodes(load, save, text, demands, supplies):
    path = save("flow.txt", text)
    demand = load(path, demand="demand", supply="supply").follower
    assert (constants(demand.demands), constants(demand.supplies)) == (demands, supplies)
    assert "--supply" in survey(path, ModelOptions(), lambda _: None).proposals[0].options


def test_the_damage_to_a_maximum_flow(save):
    path = save("flow.max", "p max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 9\na 1 3 2\n")
    result = vitalmap.solve(path, demand="demand", supply="supply", capacity="capacity", budget=1, eps=0)
    assert result.at({}).damage == 5


def test_dimacs_node_weights_and_nodes_without_arcs(load, save, notes):
    problem = load(save("a.col", "p edge 4 2\nn 2 7\nn 4 3\ne 1 2\ne 2 3\n"), demand="weight", sources=1)
    assert constants(problem.follower.demands) == [1, 7, 1]
    assert any("1 node that no link reaches, with 3" in note for note in notes)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("n 1", "line 2: expected a node number and"),
        ("n 1 x", "line 2: the supply"),
        ("n 1 1\nn 1 2", "line 3"),
    ],
)
def test_a_faulty_node_line_stops_only_those_who_need_it(load, save, lines, message):
    path = save("a.min", f"p min 2 1\n{lines}\na 1 2 0 9 1\n")
    assert load(path).ids == ["1-2"]
    with pytest.raises(InputError, match=message):
        load(path, demand="demand", supply="supply")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.raw", "0, 100.00, 33 / case\n\n\n1,'ALDER', 230.0,3,1,1,1\n", "PSS/E case, .*psse2mpc"),
        ("a.txt", " 0 100.0\ntitle\ntitle\n 1 'ALDER   ' 230.0 3 0.0 0.0\n", "PSS/E"),
        ("a.raw", "@!IC,SBASE\n0, 100.00, 35\n\n\nGENERAL, THRSHZ=0.0001\n", "PSS/E"),
        ("a.rawx", '{"network": {"caseid": {"fields": ["ic"], "data": [0]}}}', "PSS/E case in RAWX"),
        ("a.nc", b"CDF\x01\0\0", "netCDF file, .*CSV"),
        ("a.nc", b"\x89HDF\r\n\x1a\n\0", "HDF5 or netCDF-4"),
        ("a.xml", '<?xml version="1.0"?>\n<rdf:RDF xmlns:cim="c">', "CGMES"),
        ("a.p", b"\x80\x04\x95\0", "pickle"),
    ],
)
def test_other_formats_are_named(load, save, name, content, message):
    with pytest.raises(InputError, match=message):
        load(save(name, content))


def test_an_edge_list_may_be_called_raw(load, save):
    assert len(load(save("a.raw", "0,100,33\n1,2,3\n2,3,4\n3,4,5\n")).ids) == 4
