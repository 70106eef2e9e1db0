"""What a page says in words, and how its network can be explored."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

import pytest
from gmpy2 import mpq
from reports.mosaics import box, catalogue, complete, graph, hidden, lattice, mosaic, problem_on, uniform_map

import vitalmap
from vitalmap._cli.main import main
from vitalmap._model.description import Description
from vitalmap._model.names import element_label, plain_names
from vitalmap._reports.page import page
from vitalmap._reports.statements import guarantee

EXAMPLES = Path(vitalmap.__file__).with_name("_examples")
PRICES = {"weight": "copper*km + wage*days", "params": {"copper": (1, 5), "wage": (1, 4)}}


@pytest.fixture(scope="module")
def island():
    files = {"source": EXAMPLES / "network.csv", "nodes": EXAMPLES / "towns.csv"}
    return vitalmap.solve(**files, **PRICES, budget=2, keep_rank=True, eps=0, unit="k€")


def words(tab, selector):
    return " ".join(tab.inner_text(selector).split())


def boxes(tab, selector):
    return [node.bounding_box() for node in tab.locator(selector).all()]


def overlap(first, second):
    sides = ("x", "width"), ("y", "height")
    return all(
        first[at] < second[at] + second[n] - 1 and second[at] < first[at] + first[n] - 1 for at, n in sides
    )


def test_the_page_opens_with_its_conclusion(open_html, island, tmp_path):
    island.save(tmp_path / "map.json")
    options = ["--title", "Cables", "--protect", "2", "--curve", "--top", "3"]
    assert main(["report", str(tmp_path / "map.json"), *options, "-o", str(tmp_path / "a.html")]) == 0
    tab = open_html((tmp_path / "a.html").read_text("utf-8"))
    assert (tab.title(), words(tab, "#damage")) == ("Cables", "150")
    assert words(tab, "#worst") == (
        "Worst case Losing Harbour-Saltpan and Windmoor-Eastgate adds 150 k€ (+7.9%) to the cheapest "
        "network, at copper = 5, wage = 4."
    )
    assert "from 150 k€ to 114 k€, which saves 36 k€ (24%)" in words(tab, "#protect")
    assert "Eastgate-Lighthouse" in words(tab, "#excluded")
    assert tab.locator("#bridges td").all_inner_texts() == ["Eastgate-Lighthouse", "1", "Lighthouse"]
    assert "network.csv, towns.csv Weight copper*km + wage*days" in words(tab, "#background")
    assert not re.search("polytope|basis|padding|rank kept", tab.inner_text("body"))
    for table, count in ("protect", 2), ("curve", 3), ("rank", 3):
        rows = tab.locator(f"#{table}-table tbody tr").all()
        assert len(rows) == count
        for row in rows:
            row.click()
            assert row.locator("td").nth(1).inner_text().split()[0] == words(tab, "#damage")


def test_a_page_claims_no_more_than_was_proven(open_html, island):
    solution = replace(island._solution, guarantee=mpq(132, 133), eps=mpq(1, 100))
    problem = replace(solution.problem, description=Description(caveats=("skipped 32 rows",)))
    tab = open_html(page(replace(solution, problem=problem)))
    assert words(tab, "#worst dt") == "Worst case found"
    assert "99.2% of the greatest damage, among those that cut no node off" in words(tab, "#guarantee")
    assert words(tab, "#caveats dd") == "Skipped 32 rows."
    assert "99.99% " in guarantee(replace(solution, guarantee=mpq(99_996, 100_000), eps=mpq(1, 10_000)))


def test_a_released_result_file_has_a_page(open_html):
    old = vitalmap.load(Path(__file__).parent.parent / "api" / "result-version-1.json")
    assert "a-b adds 8 " in words(open_html(page(old._solution)), "#worst")


@pytest.mark.parametrize(
    ("question", "options", "damage", "said"),
    [
        ("evaluate", {"remove": "Eastgate-Lighthouse"}, "infinite", "cuts off 1 node (Lighthouse)"),
        ("evaluate", {"remove": "Harbour-Saltpan,Orchard-Southbay"}, "97", "at best it adds 23 k€"),
        ("rank", {"at": (4, 1.5)}, "90.5", "Millford-Quarry, with 77.5 k€"),
        ("rank", {"at": (4, 1.5), "budget": 0}, "0", "No loss"),
        ("worst", {}, "150", "at copper = 5, wage = 4"),
        ("curve", {}, "150", "150 k€ with budget 2"),
        ("protect", {"count": 2}, "114", "Protecting Harbour-Saltpan and Windmoor-Eastgate"),
    ],
)
def test_each_answer_has_a_page(open_html, island, tmp_path, question, options, damage, said):
    getattr(vitalmap, question)(island, **options).save(tmp_path / "a.html")
    tab = open_html((tmp_path / "a.html").read_text("utf-8"))
    assert words(tab, "#damage") == damage
    assert said in words(tab, "#findings")
    assert tab.locator("#network .secured").count() == options.get("count", 0)


@pytest.mark.parametrize("matroid", [complete(40), catalogue(900, 3, 2), hidden(complete(5))], ids=type)
def test_answers_keep_their_damage_where_the_page_holds_few_elements(open_html, tmp_path, matroid):
    result = vitalmap.Result(uniform_map(problem_on(matroid, box("t"), top=1000), (0,)))
    result.save(tmp_path / "a.html", protect=1, top=8, at=0.5)
    tab = open_html((tmp_path / "a.html").read_text("utf-8"))
    rows = tab.locator(".listing tbody tr").all()
    assert len(rows) >= 10
    for row in rows:
        row.click()
        assert row.locator("td").nth(1).inner_text().split()[0] == words(tab, "#damage")


def test_questions_need_a_page(island, tmp_path):
    with pytest.raises(vitalmap.InputError, match="only a page"):
        island.save(tmp_path / "a.png", protect=1)


def test_the_damage_layer_has_its_lines_where_the_damage_is(open_html):
    tab = open_html(
        page(uniform_map(problem_on(catalogue(2, 1, 1), box("st"), [(0, 0, 0), (1, 10, 20)]), (0,)))
    )
    tab.check("#shading")
    names = tab.locator(".level-name").all()
    assert len(names) >= 5
    assert tab.locator(".shade").count() == tab.locator(".level").count() + 1
    for name in names:
        name.hover()
        assert float(words(tab, "#damage")) == pytest.approx(float(name.text_content()), abs=0.3)


def test_the_network_steps_zooms_and_pans_with_its_names_apart(open_html):
    network = lattice(30, 30)
    coordinates = {name: (1000 * (i % 30), 1000 * (i // 30)) for i, name in enumerate(network.nodes)}
    tab = open_html(page(uniform_map(problem_on(network, box(""), coordinates=coordinates), (0, 869))))
    (view,), size = boxes(tab, "#viewport"), boxes(tab, "#network .removed")[0]["height"]
    for step in 0, 1, 0:
        tab.click("#next")
        assert [overlap(view, ring) for ring in boxes(tab, ".ring")] == [step == 0, step == 1]
        names, (lost, *_) = boxes(tab, "#network text"), boxes(tab, "#network .removed")[step:]
        assert len(names) > 2
        assert not any(overlap(*pair) for pair in itertools.combinations([*names, lost], 2))
    before = boxes(tab, "#network .removed")[0]
    assert before["height"] > 3 * size
    tab.mouse.move(view["x"] + 300, view["y"] + 200)
    tab.mouse.down()
    tab.mouse.move(view["x"] + 240, view["y"] + 200)
    tab.mouse.up()
    tab.wait_for_function(
        f"() => document.querySelector('#network .removed').getBoundingClientRect().x < {before['x'] - 50}"
    )
    tab.mouse.wheel(0, -300)
    tab.wait_for_function(
        f"() => document.querySelector('#network .removed').getBBox().height > {2 * before['height']}"
    )
    tab.click("#whole")
    assert boxes(tab, "#network .removed")[0]["height"] == pytest.approx(size, abs=0.1)


def test_lines_follow_their_course_and_guessed_places_are_owned_up_to(open_html):
    description = Description(lines={"e0": [(0, 0), (500, -800), (1000, 0)]}, node_names={"n0": "Malchow"})
    problem = problem_on(complete(4), box(""), description=description)
    placed = replace(problem, coordinates={"n0": (0, 0), "n1": (1000, 0), "n2": (0, 1000)})
    tab = open_html(page(uniform_map(placed, (0,))))
    (lost,) = boxes(tab, "#network .removed")
    assert lost["height"] / lost["width"] == pytest.approx(0.8, abs=0.05)
    assert "Malchow" in tab.locator("#network text").all_text_contents()
    assert "1 node without a position" in words(tab, "#network-note")


def test_no_panels_overlap_in_print(open_html):
    tab = open_html(page(mosaic(problem_on(lattice(3, 4), box("pqr")), strategies=30)))
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 720, "height": 800})
    drawn = boxes(tab, "section:not([hidden])")
    inside = boxes(tab, "#frame, .ring")
    is_whole = tab.evaluate(
        "[...document.querySelectorAll('.scroll')].every((s) => s.scrollHeight <= s.clientHeight)"
    )
    tab.emulate_media(media="screen")
    assert is_whole
    assert not any(overlap(*pair) for pair in itertools.combinations(drawn, 2))
    assert [sum(overlap(part, panel) for panel in drawn) for part in inside] == [1] * len(inside)


def test_names_are_readable_and_distinct():
    network = replace(graph([(0, 1), (0, 1), (1, 2), (0, 3), (2, 4)]), nodes=["1", "2", "3", "4", "5"])
    labels = {"1-2": "High Street", "1-2#2": "High Street", "2-3": "Mill Lane", "1-4": "Quay"}
    description = Description(labels=labels, node_names={"5": "Malchow"})
    problem = problem_on(network, box(""), ids=["1-2", "1-2#2", "2-3", "1-4", "3-5"], description=description)
    assert [name.replace("\N{EN DASH}", "-") for name in plain_names(problem)] == [
        "High Street (Quay - Mill Lane) [1-2]",
        "High Street (Quay - Mill Lane) [1-2#2]",
        "Mill Lane (at High Street)",
        "Quay (at High Street)",
        "3-Malchow",
    ]
    assert element_label(problem, 4) == "3-5 (3\N{EN DASH}Malchow)"
