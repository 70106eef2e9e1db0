"""Pages and summaries that must not mislead: names, tied points, totals, limits, notes and jargon."""

import contextlib
import io
import json
import re
import sys

import pytest
from reports.test_conclusion import EXAMPLES, words
from reports.test_losses import figure_text, valley

import vitalmap
from vitalmap._cli.main import main
from vitalmap._model.description import Description
from vitalmap._reports.caveats import sentence
from vitalmap._reports.subjects.physics import neglected_physics

WIDTHS = pytest.mark.parametrize("width", [1200, 380], ids=["desktop", "phone"])
JARGON = re.compile(r"(?i)polytope|\b(the|a) rank\b|rank (kept|lost)|\bbasis\b|oracle|matroid|padded")
FILES = {
    "lines.csv": "source,target,status\na,b,on\nb,c,on\nc,d,on\nd,a,retired\nd,e,on\na,g,on\n",
    "buses.csv": "node,Area,MW Load\na,1,10\nb,1,10\nc,1,10\nd,3,10\ne,2,50\ng,1,0\n",
    "gen.csv": "node,pmax,firm\nb,150,5\nb,50,5\ng,40,80\n",
}
MODEL = ["--nodes", "buses.csv", "--nodes", "gen.csv", "--demand", "MW Load", "--vary", "Area=0.8:1.1"]


def command(*given):
    """What it prints, as a terminal would show it."""
    with contextlib.redirect_stdout(screen := io.StringIO()), contextlib.redirect_stderr(screen):
        assert main(list(map(str, given))) == 0, screen.getvalue()
    return screen.getvalue()


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """A ring with a town on one spur and a plant on another, with ample supply and with too little."""
    folder = tmp_path_factory.mktemp("my grid")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    model = [folder / word if word in FILES else word for word in ["lines.csv", *MODEL]]
    for name, supply in ("ample", "pmax"), ("tight", "firm"):
        result = folder / f"{name}.json"
        printed = command("solve", *model, "--supply", supply, "--budget", 1, "--eps", 0, "-o", result)
        (folder / f"{name}.txt").write_text(printed, encoding="utf-8")
        command("report", result, "--protect", 1, "--curve", "--top", 3, "-o", folder / f"{name}.html")
    return folder


@WIDTHS
def test_a_page_has_named_classes_one_worst_point_and_its_notes_in_their_places(open_html, grid, width):
    tab = open_html((grid / "ample.html").read_text("utf-8"), width)
    place, body = "Area 1 = 1.1, Area 2 = 1.1, Area 3 = 1.1", words(tab, "body")
    assert f"{place}. The values of Area 1 and Area 3 do not matter there." in words(tab, "#worst")
    assert words(tab, "#point") == place
    assert {"Area 1", "Area 2"} <= set(tab.locator("#map text").all_text_contents())
    assert "Area 3" in words(tab, "#sliders")
    assert "named 1, 2 and 3 in --at" in words(tab, "#background")
    assert re.findall(r"\b55 (?:unserved )?\(([\d.]+%) of all", body) == ["55.6%"] * 4
    assert words(tab, "#change").startswith("55.6%")

    assert words(tab, "#findings > :nth-child(2) dd").startswith(
        "Column 'status' marks 1 row as out of service"
    )
    assert "gen.csv" not in words(tab, "#findings")
    assert words(tab, "#background").count(" gen.csv: the supply is the sum of several rows") == 1
    assert words(tab, "#limits dd") == "Power flow is not modelled, so the true loss can be greater."
    assert not JARGON.search(body)
    assert "removal" not in body
    assert tab.evaluate("document.documentElement.scrollWidth") <= width


@WIDTHS
def test_where_only_the_total_falls_short_no_node_is_named_or_shaded(open_html, grid, width):
    tab = open_html((grid / "tight.html").read_text("utf-8"), width)
    for part in "#worst", "#bought":
        assert "Only the total falls short: the network can deliver 10 of 99." in words(tab, part)
    assert "as the total falls short" in words(tab, "#before")
    assert not re.search(r"\d (more )?nodes?\b", words(tab, "#findings") + words(tab, "#readout"))
    assert "short" not in words(tab, "#key")


def test_figures_and_summaries_say_the_same(grid):
    ample, tight = (vitalmap.load(grid / f"{name}.json") for name in ("ample", "tight"))
    assert ample.parameters == ("1", "2", "3")
    assert list(vitalmap.worst(ample).to_frame())[:3] == ["at 1", "at 2", "at 3"]
    said = "55 (55.6% of all demand) at Area 1=1.1, Area 2=1.1, Area 3=1.1"
    assert f"Worst case: {said}, where S1 removes d-e" in str(ample)
    assert "over Area 1, Area 2, Area 3 (named 1, 2 and 3 in --at)" in str(ample)
    assert "rises with Area 2" in str(vitalmap.cover(ample, miss=0.1))
    worst = vitalmap.worst(tight)
    assert "only in total: the network can deliver 10 of 99" in str(worst)
    drawn = figure_text(worst.plot())
    assert "Only the total falls short" in drawn
    assert "at Area 1 = 1.1" in drawn
    assert not re.search("Cut off or short|Short before", drawn)


def test_nodes_that_are_cut_off_are_named_beside_a_total_that_falls_short(open_html, tmp_path):
    ring = [{"id": f"r{i}", "ends": [f"n{i}", f"n{(i + 1) % 9}"]} for i in range(9)]
    nodes = [{"id": f"n{i}", "demand": 10, "supply": 5} for i in range(9)]
    spurs = [{"id": name, "ends": ["n0", name]} for name in ("farm", "plant")]
    nodes += [{"id": "farm", "demand": 3}, {"id": "plant", "supply": 60}]
    instance = valley(nodes=nodes, elements=ring + spurs, positions={})
    vitalmap.evaluate(instance, remove=["farm", "plant"]).save(tmp_path / "a.html")
    tab = open_html((tmp_path / "a.html").read_text("utf-8"))
    total = "only the total falls short: the network can deliver 45 MW of 93 MW."
    assert f"It cuts off farm from all supply. Beyond that, {total}" in words(tab, "#evaluate")
    assert words(tab, "#readout").endswith(f"Cut off: 1 node farm Beyond those, {total}")


def test_a_loss_that_deepens_a_local_shortage_counts_no_nodes(open_html, tmp_path):
    instance = valley()
    instance["elements"][1]["capacity"] = 20
    vitalmap.evaluate(instance, remove="b").save(tmp_path / "a.html")
    tab = open_html((tmp_path / "a.html").read_text("utf-8"))
    assert words(tab, "#outcome") == "Newly cut off or short"
    assert words(tab, "#bought") == "The nodes that were short before any loss get still less."


def test_each_note_is_printed_once_and_a_saved_summary_keeps_it(grid, monkeypatch, capsys):
    printed, saved = (grid / "ample.txt").read_text("utf-8"), str(vitalmap.load(grid / "ample.json"))
    for note in json.loads((grid / "ample.json").read_text())["instance"]["description"]["caveats"]:
        assert (printed.count(note), saved.count(note)) == (1, 1)
    assert "Caveat: see the notes" in printed
    assert re.search("(?s)Caveat: column 'status'.*Worst case.*Note: gen.csv: the supply is the sum", saved)
    assert command("worst", grid / "ample.json").count("column 'status'") == 1

    monkeypatch.chdir(grid)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["worst", "lines.csv", *MODEL, "--supply", "pmax", "--budget", "1"]) == 0
    assert "Caveat: column 'status'" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("skipped 2 rows", "Skipped 2 rows."),
        ("gen.csv: left out 2 rows", "gen.csv: left out 2 rows."),
        ("my gen.csv, line 3: odd", "my gen.csv, line 3: odd."),
        ("lines.dbf is missing", "lines.dbf is missing."),
    ],
)
def test_a_name_at_the_start_of_a_note_keeps_its_case(note, expected):
    assert sentence(note, Description(files=("my gen.csv",))) == expected


@pytest.mark.parametrize(
    ("formula", "titles"),
    [
        ("km, times a factor for each Load zone, quantity: t", ["Load zone 1", "Load zone 2-3", "north"]),
        ("km*`1`, times a factor for each id", ["parameter 1", "id 2-3", "north"]),
        ("", ["parameter 1", "parameter 2-3", "north"]),
    ],
)
def test_a_number_is_titled_by_its_column_if_it_has_one(formula, titles):
    assert Description(formula=formula).parameter_titles(["1", "2-3", "north"]) == titles


@pytest.mark.parametrize(
    ("known", "physics"),
    [
        ({"files": ("case9.m",)}, "Power flow"),
        ({"unit": "kW"}, "Power flow"),
        ({"formula": "demand = p_mw"}, "Power flow"),
        ({"files": ("Net3.INP.gz",)}, "Pressure"),
        ({"unit": "m³/h"}, "Pressure"),
        ({"unit": "Gbit/s", "files": ("m.gml",)}, ""),
        ({"formula": "demand = bmw_parts, sources: MW"}, ""),
    ],
)
def test_only_grids_and_pipes_have_physics_to_leave_out(known, physics):
    assert neglected_physics(Description(**known)) == physics


@pytest.mark.parametrize(
    ("source", "model", "cut"),
    [
        (EXAMPLES / "network.csv", {"weight": "km + t*days"}, "Eastgate-Lighthouse"),
        ({"id": ["a", "b"], "price": [1, 2]}, {"weight": "price + t", "take": 1}, "a,b"),
    ],
    ids=["network", "catalogue"],
)
def test_summaries_of_networks_and_catalogues_need_no_jargon(source, model, cut):
    model = {**model, "params": {"t": (0, 1)}}
    kept = vitalmap.solve(source, **model, budget=2, keep_rank=True)
    answers = [kept, vitalmap.solve(source, **model, budget=2), vitalmap.evaluate(kept, remove=cut)]
    answers += [vitalmap.rank(kept, at=0, budget=1), vitalmap.cover(kept, miss=0.1), vitalmap.verify(kept)]
    assert not JARGON.findall("\n".join(map(str, answers)))
