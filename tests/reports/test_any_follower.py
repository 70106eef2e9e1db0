"""A follower that the reports do not know gets summaries, tables, figures and pages from `Subject`."""

import json
import re
from dataclasses import replace

import pytest
from damage.test_new_follower import BruteDepots, Depots, PreparedDepots
from gmpy2 import mpq
from reports.mosaics import box, graph, lattice, problem_on, uniform_map
from reports.test_conclusion import words
from reports.test_losses import figure_text, opened, shown_point, valley, with_nodes, with_risks
from reports.test_page import SPOTS, frame

import vitalmap
from vitalmap._damage.known import PREPARERS, prepare
from vitalmap._model.followers.basis import CheapestBasis
from vitalmap._model.followers.demand import UnservedDemand
from vitalmap._reports.figure import draw
from vitalmap._reports.page import page
from vitalmap._reports.subjects.known import SUBJECTS, subject_of
from vitalmap._reports.subjects.subject import Subject

FOREIGN = re.compile(r"(?i)weigh|cheapest|the rank|rank lost|basis|demand|unserved|bridge")
SEEDS = {"elements": 2, "shared risks": 1}
QUESTIONS = {
    "worst": lambda result: vitalmap.worst(result),
    "evaluate": lambda result: vitalmap.evaluate(result, remove=result.strategies[0].remove),
    "rank": lambda result: vitalmap.rank(result, at=result.regions[0].vertices[0], top=3),
    "single losses": lambda result: vitalmap.rank(result, at=result.regions[0].vertices[0], budget=1),
    "curve": lambda result: vitalmap.curve(result),
    "protect": lambda result: vitalmap.protect(result, count=1),
}


@pytest.fixture(autouse=True)
def _known(monkeypatch):
    """Only the searches know the depots."""
    monkeypatch.setitem(PREPARERS, Depots, PreparedDepots)
    assert Depots not in SUBJECTS


def shown_damage(tab):
    return float(words(tab, "#damage").replace(",", ""))


def shown_removal(tab):
    return frozenset(tab.locator("#removed li").all_inner_texts())


def check_table(brute, table, point=None):
    """Each row's damage is that of its removal at its point."""
    assert len(table)
    for row in table.to_dict("records"):
        where = point or tuple(mpq(row[f"at {name}"]) for name in brute.problem.space.names)
        names = next(row[column] for column in ("removed", "element", "risk") if column in row)
        damage = brute.damages(where)[frozenset(filter(None, names.split("; ")))]
        assert row["damage"] == pytest.approx(float(damage))


@pytest.mark.parametrize("space", ["line", "polygon"])
@pytest.mark.parametrize("risks", SEEDS)
def test_the_page_of_a_map_shows_the_greatest_damage_under_the_pointer(open_html, tmp_path, risks, space):
    brute = BruteDepots(SEEDS[risks], space)
    tab = opened(open_html, brute.solved(), tmp_path, top=3, protect=1, curve=True)
    seen = set()
    for spot in SPOTS:
        tab.mouse.move(*frame(tab)(*spot))
        damages = brute.damages(shown_point(tab))
        assert damages[shown_removal(tab)] == max(damages.values())
        assert shown_damage(tab) == pytest.approx(float(max(damages.values())), rel=1e-3)
        lost = tab.locator("#catalogue .removed td:first-child").all_inner_texts()
        assert sorted(lost) == [f"d{depot}" for depot in brute.lost[shown_removal(tab)]]
        seen.add(shown_damage(tab))
    assert len(seen) > 1
    assert not FOREIGN.search(tab.inner_text("body"))


@pytest.mark.parametrize("risks", SEEDS)
def test_a_map_has_a_summary_tables_and_figures(tmp_path, risks):
    brute = BruteDepots(SEEDS[risks], "line")
    result = brute.solved()
    check_table(brute, result.to_frame())
    assert len(result.to_frame("regions")) == len(result.regions)
    assert set(result.to_frame("elements")["name"]) >= set(result.strategies[0].remove)
    assert all(", ".join(strategy.remove) in str(result) for strategy in result.strategies)
    assert all(strategy.name in figure_text(result.plot()) for strategy in result.strategies)
    assert not FOREIGN.search(str(result) + figure_text(result.plot()))

    point = result.regions[0].vertices[0]
    values = brute.at(point)
    bars = [bar.get_width() for bar in result.plot(at=point).axes[0].patches]
    assert bars == pytest.approx([float(values[frozenset()]), float(max(values.values()))])


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("risks", SEEDS)
def test_each_answer_has_a_summary_a_table_a_figure_and_a_page(open_html, tmp_path, risks, question):
    brute = BruteDepots(SEEDS[risks], "line")
    answer = QUESTIONS[question](brute.solved())
    point = tuple(answer.at.values()) if isinstance(answer, vitalmap.Ranking) else None
    check_table(brute, answer.to_frame(), point)
    assert str(answer).startswith("6 elements")
    assert not FOREIGN.search(str(answer) + figure_text(answer.plot()))
    answer.save(tmp_path / "a.json")
    assert ('"lost"' in (tmp_path / "a.json").read_text()) == (risks == "shared risks")

    tab, seen = opened(open_html, answer, tmp_path), []
    for row in tab.locator(".listing tbody tr").all():
        row.click()
        seen.append(brute.damages(shown_point(tab))[shown_removal(tab)])
        assert shown_damage(tab) == pytest.approx(float(seen[-1]), rel=1e-3)
    assert max(seen) > 0
    assert not FOREIGN.search(tab.inner_text("body"))


def test_the_page_of_a_cover_shows_its_losses_in_the_middle(open_html, tmp_path):
    brute = BruteDepots(SEEDS["elements"], "line")
    cover = vitalmap.cover(brute.solved(), eps=0, miss="0.3", confidence="0.5")
    assert not FOREIGN.search(str(cover) + figure_text(cover.plot()))
    assert list(cover.to_frame()["removed"]) == ["; ".join(each.remove) for each in cover.strategies]
    damages = brute.damages(brute.problem.space.polytope.centre())
    tab = opened(open_html, cover, tmp_path)
    for row, strategy in zip(tab.locator("#cover-table tbody tr").all(), cover.strategies, strict=True):
        row.click()
        assert shown_damage(tab) == pytest.approx(float(damages[frozenset(strategy.remove)]), rel=1e-3)


# The depots have no network, penalty or cut, and their value is concave. For the rest, the package's own
# followers go without their subjects.


@pytest.fixture
def _unknown(monkeypatch):
    monkeypatch.delitem(SUBJECTS, CheapestBasis)
    monkeypatch.delitem(SUBJECTS, UnservedDemand)


@pytest.mark.usefixtures("_unknown")
def test_a_network_with_a_penalty_is_drawn_before_and_after(open_html):
    problem = with_nodes(problem_on(lattice(3, 4), box("st"), penalty=mpq(18)))
    solution, replaced = uniform_map(problem, (1, 6)), 0
    tab = open_html(page(solution))
    for spot in SPOTS:
        tab.mouse.move(*frame(tab)(*spot))
        effect = prepare(problem).effect((1, 6), shown_point(tab))
        assert shown_damage(tab) == pytest.approx(float(effect.damage), rel=1e-3)
        assert tab.locator("#network .replacement").count() == len(effect.replacements)
        replaced += len(effect.replacements)
    assert replaced
    assert "Still in use" in figure_text(draw(solution, at=problem.space.polytope.centre()))


@pytest.mark.usefixtures("_unknown")
def test_a_convex_value_is_the_greatest_of_its_pieces(open_html, tmp_path):
    instance = valley(parameters={"t": [0, 1]})
    instance["nodes"][2]["demand"] = "100*t"
    result = vitalmap.solve(instance, eps=0)
    only = replace(result._solution, strategies=[(0,)], tiles=uniform_map(result._solution.problem, ()).tiles)
    tab = open_html(page(only))
    for across in 0.03, 0.5, 0.9:
        tab.mouse.move(*frame(tab)(across, 0.5))
        (t,) = shown_point(tab)
        assert shown_damage(tab) == pytest.approx(float(max(0, 100 * t - 10)), rel=1e-3)
    assert "cut off or short" in words(tab, "#key")
    result.save(tmp_path / "a.geojson")
    roles = {
        each["properties"]["role"] for each in json.loads((tmp_path / "a.geojson").read_text())["features"]
    }
    assert roles >= {"removed", "short", "source"}


@pytest.mark.usefixtures("_unknown")
def test_a_cut_is_infinite_and_names_who_is_cut_off(open_html):
    solution = uniform_map(problem_on(graph([(0, 1), (1, 2)]), box("t")), (1,), "cut")
    tab = open_html(page(solution))
    assert words(tab, "#damage") == "infinite"
    assert "cuts off 1 node (n2)" in words(tab, "#worst")


@pytest.mark.parametrize("bought", [lambda problem: problem, with_nodes, lambda p: with_risks(p, 3, 2)])
def test_trying_each_risk_finds_the_bridges_of_a_network(bought):
    network = graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3), (5, 6), (0, 7), (7, 1)])
    problem = bought(problem_on(network, box("t"), keep_rank=True))
    tried, searched = (
        [b[:2] for b in subject.bridges()] for subject in (Subject(problem), subject_of(problem))
    )
    assert tried == searched
    assert tried
