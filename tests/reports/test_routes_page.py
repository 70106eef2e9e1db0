"""The pages of shortest routes in a real browser, held against brute force."""

import json
import re
from fractions import Fraction

import pytest
from api.test_verify_routes import MODELS
from damage.routes import BruteRoutes, routes_instance
from reports.test_any_follower import QUESTIONS
from reports.test_conclusion import words
from reports.test_losses import MARKUP, opened
from reports.test_page import SPOTS, frame
from reports.test_routes import CONGESTION, FOREIGN, town

import vitalmap
from vitalmap._reports.subjects.routes import traveller


def cells(tab, table):
    return [row.locator("td").all_inner_texts() for row in tab.locator(f"#{table} tbody tr").all()]


def check_damage(tab, brute):
    """Returns whether it is exact. Otherwise the page has to say that it is not."""
    tab.dispatch_event("#damage", "pointerenter")
    shown, title = words(tab, "#damage"), tab.get_attribute("#damage", "title")
    assert ("estimated" in words(tab, "#readout")) == shown.startswith("\N{ALMOST EQUAL TO}")
    if shown.startswith("\N{ALMOST EQUAL TO}"):
        assert not title
        return False
    removal = frozenset(name.split()[0] for name in tab.locator("#removed li").all_inner_texts())
    point = re.findall(r"([=\N{ALMOST EQUAL TO}])\s([^,]+)", tab.inner_text("#point"))
    values = brute.at(tuple(Fraction(x) for _, x in point), [frozenset(), removal])
    damage = Fraction(title.removeprefix("exactly ")) if title else float("inf")
    right, is_rounded = values[removal] - values[frozenset()], any(sign != "=" for sign, _ in point)
    assert damage == (pytest.approx(right, rel=0.01) if is_rounded else right)
    return True


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_the_damage_under_the_pointer_is_exact(open_html, watched_tab, tmp_path, kind, purchases):
    for seed in range(6):
        watched_tab[1].clear()
        instance = routes_instance(seed, kind, purchases, ["line", "polygon"][seed % 2])
        brute, result = BruteRoutes(instance), vitalmap.solve(instance, eps=0)
        tab = opened(open_html, result, tmp_path)
        assert check_damage(tab, brute)
        for spot in SPOTS[:3] if result.status != "cut" else ():
            tab.mouse.move(*frame(tab)(*spot))
            assert check_damage(tab, brute)
        assert len(watched_tab[1]) == 1  # The request for the file.


def tolls():
    """Without the free road, the trip takes the toll road up to t = 0.5, and the long one from there on."""
    weights = {"free": [1, 0], "toll": [2, 8], "long": [6, 0]}
    elements = [{"id": name, "ends": ["Home", "Work"], "weight": weight} for name, weight in weights.items()]
    more = {"parameters": {"t": [0, 1]}, "nodes": [{"id": "Home"}, {"id": "Work"}], "positions": {}}
    return town(elements=elements, trips={"Home": {"Work": 1}}, **more)


def test_the_routes_follow_the_pointer_and_the_table_names_its_point(open_html, tmp_path):
    tab = opened(open_html, vitalmap.solve(tolls(), eps=0), tmp_path, at="0.1")
    assert "Who loses most at t = 0.1" in words(tab, "main")
    assert cells(tab, "trips") == [["Home to Work", "1", "1", "2.8", "1.8"]]
    tab.mouse.move(*frame(tab)(0.9, 0.5))
    assert cells(tab, "trips") == [["Home to Work", "1", "1", "6", "5"]]
    tab.select_option("#colouring", index=1)
    assert "closing each link alone at t = 0.1" in words(tab, "#network-panel")


def test_with_too_many_routes_the_page_says_that_it_estimates(open_html, tmp_path, monkeypatch):
    monkeypatch.setattr(traveller, "_MOST_ROUTINGS", 2)
    tab, brute = opened(open_html, vitalmap.solve(tolls(), eps=0), tmp_path), BruteRoutes(tolls())
    assert check_damage(tab, brute)
    tab.mouse.move(*frame(tab)(0.3, 0.5))
    assert not check_damage(tab, brute)


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_row_of_an_answer_shows_its_closure(open_html, tmp_path, question):
    brute = BruteRoutes(tolls())
    tab = opened(open_html, QUESTIONS[question](vitalmap.solve(tolls(), eps=0)), tmp_path)
    for row in tab.locator(".listing tbody tr").all():
        row.click()
        assert check_damage(tab, brute)
    assert CONGESTION in words(tab, "#limits")
    assert not FOREIGN.search(words(tab, "body"))


def test_a_ranking_opens_in_colours_and_lists_flows_and_stranded_trips(open_html, tmp_path):
    tab = opened(open_html, vitalmap.rank(town()), tmp_path)
    assert re.search("strands a trip 30 or more adds nothing.* one-way", words(tab, "#key"))
    assert cells(tab, "rank-table") == [["No. 1", "54 (+100%)", "high (Home\N{EN DASH}Work)", "13"]]
    assert cells(tab, "bridges") == [["spur (Work\N{EN DASH}Farm)", "1", "1", "1"]]
    coloured = tab.locator("#ground").screenshot()
    tab.select_option("#colouring", index=0)
    assert "routes before routes after" in words(tab, "#key")
    assert tab.locator("#ground").screenshot() != coloured
    assert cells(tab, "origins") == [["Work", "2", "32"], ["Home", "11", "22"]]
    tab.click("#bridges tbody tr")
    assert cells(tab, "trips")[0] == ["Home to Farm", "1", "6", "no route", "infinite"]
    assert not FOREIGN.search(words(tab, "body"))


def test_names_stay_text(open_html, tmp_path):
    instance = json.loads(json.dumps(town()).replace("Home", MARKUP))
    tab = opened(open_html, vitalmap.solve(instance), tmp_path)
    assert cells(tab, "trips")[0][0] == f"Work to {MARKUP}"
    assert not tab.locator("img").count()
