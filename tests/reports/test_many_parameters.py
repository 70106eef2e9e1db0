"""The answers for more parameters than have vertices, and saved covers."""

import json

import pytest
from questions.test_boxes import ring

import vitalmap
from vitalmap._cli.main import main

FACTORS = {"vary": {"id": ("0.5", "1.5")}}
FOREST = {"weight": "weight", "keep_rank": True, **FACTORS}
OFFERS = {"id": [f"e{i}" for i in range(20)], "weight": list(range(10, 30))}
NODES = {"id": list(range(30)), "load": [1 + node % 3 for node in range(30)]}
MODELS = {
    "forest": (ring(), FOREST),
    "catalogue": (OFFERS, {"weight": "weight", "take": 3, **FACTORS}),
    "offers": (OFFERS, {"weight": "weight", "take": 5, "quantity": "2", **FACTORS}),
    "demand": (ring(), {"nodes": NODES, "demand": "load", "sources": [0], "capacity": "16", **FACTORS}),
    "routes": (ring(), {"weight": "weight", "route": [(0, 3)], **FACTORS}),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_row_of_a_page_shows_its_own_point_and_damage(name, open_html, tmp_path):
    source, model = MODELS[name]
    found = vitalmap.evaluate(source, remove=vitalmap.worst(source, budget=2, **model).remove, **model)
    assert found.least.damage < found.greatest.damage
    found.save(tmp_path / "page.html")
    tab = open_html((tmp_path / "page.html").read_text(encoding="utf-8"))
    for row, witness in enumerate([found.greatest, found.least]):
        tab.locator("#evaluate-table tbody tr").nth(row).click()
        assert float(tab.inner_text("#damage").replace(",", "")) == pytest.approx(
            float(witness.damage), rel=0.01
        )
        assert "of all ranges" in tab.inner_text("#point")


def test_a_point_is_told_by_its_exceptions():
    found = vitalmap.worst(ring(), budget=2, **FOREST)
    assert "over 60 parameters" in str(found)
    assert "the top of all ranges except e54=0.5 and e56=0.5" in str(found)
    assert found.to_frame()["at e54"].tolist() == [0.5]
    assert "except e54" in " ".join(
        text.get_text() for text in found.plot().findobj(lambda x: hasattr(x, "get_text"))
    )


def test_a_table_has_one_cell_for_hundreds_of_parameters():
    found = vitalmap.worst(ring(60), budget=1, **FOREST)
    assert found.to_frame()["at"].tolist() == [f"the top of all ranges except {found.remove[0]}=0.5"]


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = vitalmap.cover(ring(20), budget=1, miss="0.1", **FOREST)
    found.save("cover.json")
    return found


def test_the_questions_take_a_cover_and_its_file(saved):
    direct = vitalmap.worst(ring(20), budget=2, **FOREST)
    assert vitalmap.worst(saved, budget=2) == vitalmap.worst("cover.json", budget=2) == direct
    assert vitalmap.protect(saved, count=1).damage < vitalmap.worst(saved).damage


def test_a_saved_cover_gives_the_same_reports(saved, tmp_path):
    assert main(["report", "cover.json", "-o", "later.html", "-o", "later.csv"]) == 0
    for suffix in "html", "csv":
        saved.save(f"first.{suffix}")
        assert (tmp_path / f"later.{suffix}").read_bytes() == (tmp_path / f"first.{suffix}").read_bytes()


def test_a_covers_page_takes_further_answers(saved, open_html, tmp_path):
    assert main(["report", "cover.json", "-o", "page.html", "--protect", "1", "--curve", "--top", "2"]) == 0
    text = open_html((tmp_path / "page.html").read_text(encoding="utf-8")).inner_text("body")
    assert all(lead in text for lead in ("The listed losses", "What to protect", "By budget"))


@pytest.mark.parametrize(
    ("spoil", "command", "message"),
    [
        (lambda cover: cover.pop("problem"), ["worst"], "is a cover without its problem"),
        (lambda cover: cover.pop("problem"), ["report", "-o", "x.html"], "is a cover without its problem"),
        (lambda cover: cover.pop("sample"), ["report", "-o", "x.html"], "damaged: 'sample' is missing"),
        (
            lambda cover: cover["strategies"][0].update(remove=["x"]),
            ["report", "-o", "x.csv"],
            "damaged: 'x'",
        ),
        (lambda cover: None, ["report", "-o", "x.csv", "--curve"], "only a page"),
        (lambda cover: None, ["report", "-o", "x.csv", "--table", "regions"], "a cover has no regions"),
        (lambda cover: None, ["verify"], "is a cover, which has no map"),
    ],
)
def test_what_a_saved_cover_cannot_give_is_refused(saved, tmp_path, capsys, spoil, command, message):
    document = json.loads((tmp_path / "cover.json").read_text())
    spoil(document)
    (tmp_path / "cover.json").write_text(json.dumps(document))
    assert main([command[0], "cover.json", *command[1:]]) == 2
    assert message in capsys.readouterr().err
