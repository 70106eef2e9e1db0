import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import vitalmap
from vitalmap._cli.main import main

ROADS = "source,target,km,toll\na,b,1,4\nb,c,3,0\na,c,9,0\n"
MODEL = ["--weight", "km + t*toll", "--param", "t=0:1", "--budget", "1"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("roads.csv").write_text(ROADS)

    def run(*words, status=0):
        code = main(words)
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status == 2 else out

    return run


@pytest.fixture
def solved(run):
    return run("solve", "roads.csv", *MODEL, "--eps", "0", "-o", "map.json")


def test_summary_names_each_strategy_with_share_range_and_damage(solved):
    assert "Exact" in solved
    assert "S1  50%    0 to 0.5  7 (+140%)   a-b" in solved
    assert "S2  50%    0.5 to 1  6 (+85.7%)  b-c" in solved


def test_summary_lists_exact_breakpoints(run):
    text = run(
        "solve", "roads.csv", "--weight", "km + t*toll", "--param", "t=0:3", "--budget", "0", "--pieces"
    )
    assert "2 linear pieces; its breakpoints are at t = 2" in text


def test_query(run, solved):
    assert "Damage       7.6" in run("query", "map.json", "--at", "t=0.1")
    record = json.loads(run("query", "map.json", "--at", "t=1/3", "--json"))
    assert (record["remove"], record["damage"], record["basis"]) == (["a-b"], "20/3", ["b-c", "a-c"])
    assert "violates 0 <= t <= 1" in run("query", "map.json", "--at", "t=2", status=2)
    assert "--at" in run("query", "map.json", status=2)


def test_query_a_table_of_points(run, solved):
    Path("points.csv").write_text("case;T\nlow;0,25\nhigh;1\n")
    rows = list(csv.DictReader(io.StringIO(run("query", "map.json", "--points", "points.csv"))))
    assert [(row["t"], row["removed"], row["damage"]) for row in rows] == [
        ("0.25", "a-b", "7"),
        ("1", "b-c", "6"),
    ]
    assert len(json.loads(run("query", "map.json", "--at", "points.csv", "--json"))) == 2
    Path("points.csv").write_text("t\n0\n5\n")
    assert "points.csv, line 3" in run("query", "map.json", "--points", "points.csv", status=2)


def test_reports_from_solve_and_from_a_result(run, solved):
    run("solve", "roads.csv", *MODEL, "-o", "map.svg", "-o", "map.html")
    run("report", "map.json", "-o", "vital.csv", "--table", "elements")
    assert "<svg" in Path("map.svg").read_text()
    assert "<html" in Path("map.html").read_text()
    assert Path("vital.csv").read_text().startswith("element,")


def test_verify_exits_with_1_on_a_wrong_result(run, solved):
    assert "No fault found" in run("verify", "map.json")
    Path("map.json").write_text(Path("map.json").read_text().replace('"strategy": 1', '"strategy": 0'))
    assert "guarantee fails" in run("verify", "map.json", status=1)


def test_resume_needs_no_input_and_may_write_over_its_result(run):
    assert "Partial" in run("solve", "roads.csv", *MODEL, "--eps", "0", "--time-limit", "0", "-o", "map.json")
    assert "Exact" in run("solve", "--resume", "map.json", "-o", "map.json")


def test_block_reads_a_blocker_file(run):
    edges = "edge 0 1 1 2\nedge 1 2 3 1\nedge 0 2 9 5\n"
    Path("b.msti").write_text(f"problem_type mebsp\nn_verts 3\nn_edges 3\ntarget_weight 11\n{edges}")
    found = json.loads(run("block", "b.msti", "--json"))
    assert (found["status"], found["cost"], found["value"]) == ("complete", "2", "12")
    assert "cut is the cheapest" in run("block", "b.msti", "--target", "13")
    assert "No removal reaches 13" in run("block", "b.msti", "--target", "13", "--keep-rank")


def test_convert_at_a_point(run):
    run("convert", "roads.csv", *MODEL, "--at", "t=1", "-o", "roads.msti")
    assert vitalmap.solve("roads.msti").at().damage == 6


def test_inspect_suggests_a_command_that_works(run):
    Path("roads.csv").write_text(ROADS + "c,d,2,0\nx,y,1,1\n")
    text = run("inspect", "roads.csv")
    facts = " ".join(text.split())
    assert "Nodes 6 Components 2 Bridges 2 Edge connectivity 1" in facts
    assert "km 1 to 9 0" in facts
    assert "no node cut off" in run(*text.splitlines()[-1].split()[1:])


def test_example_does_not_write_over_a_users_file(run):
    Path("network.csv").write_text("mine")
    assert "network.csv exists" in run("example", status=2)
    assert Path("network.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["network", "outage", "suppliers", "tender", "sensors"])
def test_examples_solve(run, name):
    assert "Exact" in run("example", "--solve", name)


def test_names_cannot_steer_a_terminal_or_a_spreadsheet(run):
    Path("odd.csv").write_text("id,weight,rate\n=1+1,1,0\n\x1b[2Jx,2,0\nc,5,0\n")
    options = ["--weight", "weight + t*rate", "--param", "t=0:1", "--take", "1", "--budget", "2"]
    assert "=1+1, \\x1b[2Jx" in run("solve", "odd.csv", *options, "-o", "odd.json")
    Path("points.csv").write_text("t\n0\n")
    assert ",'=1+1; \\x1b[2Jx," in run("query", "odd.json", "--points", "points.csv")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--weight", "tol"], "nearest: 'toll'"),
        (["--weight", "km*t*t", "--param", "t=0:1"], "not affine"),
        (["--weight", "km/toll"], "line 3"),
        (["--weight", "km", "--param", "t=0:1", "--where", "t >= 2"], "empty"),
        (["--weight", "km", "--param", "t=0:inf"], "unbounded"),
        (["--weight", "km", "--param", "t"], "NAME=LO:HI"),
        (["--weight", "km", "--param", "t=0:1:2"], "NAME=LO:HI"),
        (["--weight", "km", "--eps", "much"], "--eps"),
        (["--weight", "km", "--frobnicate"], "unrecognized"),
        (["--weight", "km", "-o", "roads.csv"], "also an input"),
        (["--weight", "km", "-o", "nowhere/map.json"], "folder does not exist"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_files_alone(run, words, message):
    Path("map.json").write_text("earlier")
    err = run("solve", "roads.csv", "--budget", "1", "-o", "map.json", *words, status=2)
    assert err.count("vitalmap: error:") == 1
    assert message in err
    assert (Path("map.json").read_text(), Path("roads.csv").read_text()) == ("earlier", ROADS)


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["solve", "roads.csv", "--weight", "kn"],
        ["query", "map.json", "--at", "t=0"],
        ["verify", "map.json"],
    ],
)
def test_numba_is_not_loaded_for(words, solved):
    command = [sys.executable, "-X", "importtime", "-m", "vitalmap", *words]
    imports = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "vitalmap._cli.main" in imports
    assert "numba" not in imports


def test_solving_to_a_result_file_loads_neither_the_reports_nor_scipy(tmp_path):
    (source := tmp_path / "offers.csv").write_text("id,weight\na,1\nb,2\n")
    words = ["solve", str(source), "--take", "1", "--budget", "1", "-o", str(tmp_path / "result.json")]
    loaded = "{'scipy', 'numba', 'vitalmap._reports.write', 'vitalmap._questions.asking'} & {*sys.modules}"
    code = f"import sys; from vitalmap._cli.main import main; main({words}); print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_query_keeps_the_other_columns_of_a_table_of_points(run):
    run("solve", "roads.csv", *MODEL, "-o", "map.json")
    Path("cases.csv").write_text("case,t,damage\n=low,0,small\nhigh,1,007\n")
    header, *lines = csv.reader(io.StringIO(run("query", "map.json", "--points", "cases.csv")))
    assert header == ["t", "strategy", "removed", "value", "baseline", "damage", "case", "damage#2"]
    assert [line[5:] for line in lines] == [["8", "'=low", "small"], ["6", "high", "007"]]
    first, _ = json.loads(run("query", "map.json", "--points", "cases.csv", "--json"))
    assert first["columns"] == {"case": "=low", "damage": "small"}


def test_the_version_is_printed():
    printed = subprocess.check_output([sys.executable, "-m", "vitalmap", "--version"], text=True)
    assert printed.split() == ["vitalmap", vitalmap.__version__]
