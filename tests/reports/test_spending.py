"""Plans that build, and frontiers, as their readers see them."""

import io
import json
import math
import pickle
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from bounds.internals import stopped_after
from matplotlib.figure import Figure
from questions.test_invest import FOLLOWERS, NETWORKS, Investment
from reports.test_conclusion import words
from reports.test_losses import MARKUP, figure_text, opened
from reports.test_routes import flat

import vitalmap
from vitalmap._reports.marks import BUILT

LINKS = {
    "id": ["ab", "bc", "ac", "cd"],
    "source": list("abac"),
    "target": list("bccd"),
    "km": [10, 10, 14, 20],
}
PLACES = {"id": list("abcd"), "x": [9.0, 9.1, 9.2, 9.3], "y": [52.0, 52.1, 52.0, 52.1]}
NEW = {"id": ["bd", "ad", "far"], "source": list("baa"), "target": list("ddd"), "km": [2, 3, 90]}


def triangle(candidates=NEW, **options):
    """Today the tree weighs 40, and `cd` is a bridge. With `bd` and `ad` it weighs 15, and 23 at worst."""
    return vitalmap.protect(LINKS, nodes=PLACES, weight="km", budget=1, candidates=candidates, **options)


def shown_damage(tab):
    tab.dispatch_event("#damage", "pointerenter")
    title = tab.get_attribute("#damage", "title")
    return Fraction(title.removeprefix("exactly ")) if title else math.inf


def draws_built(tab):
    script = """(canvas, colour) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.some((_, i) => i % 4 === 0 && colour.every((part, j) => data[i + j] === part));
    }"""
    return tab.eval_on_selector("#ground", script, list(bytes.fromhex(BUILT[1:])))


@pytest.mark.parametrize(
    ("kind", "purchases"),
    [
        (kind, own)
        for kind in FOLLOWERS
        for own in ("elements", "risks", "nodes")
        if own != "nodes" or kind in NETWORKS
    ],
)
def test_each_step_shows_the_damage_that_brute_force_finds(open_html, tmp_path, kind, purchases):
    for seed in range(100):
        case = Investment(seed, kind, purchases, "line")
        try:
            found = case.ask(count=2, frontier=True, build_only=bool(case.candidates) and seed % 2 == 0)
        except vitalmap.InputError:
            continue
        if found.build:
            break
    assert found.build
    tab = opened(open_html, found, tmp_path)
    for row, step in reversed(list(enumerate(found.steps))):
        tab.locator("#protect-table tbody button").nth(row).click()
        assert shown_damage(tab) == case.damage(step.build, step.remove, tuple(step.at.values()))
        assert tab.locator("#removed li").count() == len(step.remove)
        assert kind not in NETWORKS or ("built" in words(tab, "#key")) == bool(step.build)
        assert all(name in words(tab, "#plan") for name in step.build)
    assert all(name in figure_text(found.plot()) for name in found.build)


def test_the_heading_and_the_bridges_are_those_of_today(open_html, tmp_path):
    found = triangle(count=2, keep_rank=True, build_only=True)
    assert flat(found).startswith("4 edges on 4 nodes; 3 candidates; budget 1")
    assert "Not counted: the loss of cd" in flat(found)
    assert "Before 4 (+10%)" in flat(found)
    assert "After -17 (-42.5%) bd" in flat(found)
    assert "Protect" not in flat(found)
    tab = opened(open_html, found, tmp_path)
    gain = "even after the worst loss, the cheapest network comes to 17 less than it does today"
    assert all(gain in text for text in (flat(found), words(tab, "#protect"), figure_text(found.plot())))
    assert "4 links on 4 nodes; 3 candidates" in figure_text(found.plot())
    assert "4 links on 4 nodes · 3 candidates" in words(tab, "#facts")
    assert "-17 (-43%)" in words(tab, "#readout")
    assert "40 today, 15 with the plan, 23 after the loss" in words(tab, "#readout")
    assert "not counted" not in words(tab, "#key")
    assert draws_built(tab)
    tab.click("#bridges tbody button")
    assert (shown_damage(tab), draws_built(tab)) == (math.inf, False)
    assert "not counted" in words(tab, "#key")
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_the_worst_point_is_shown_although_nothing_is_lost():
    offers, new = {"id": ["a"], "price": [10], "rate": [0]}, {"id": ["b"], "price": [2], "rate": [5]}
    model = {"weight": "price + t*rate", "params": {"t": (0, 1)}, "take": 1, "budget": 0}
    assert "After -3 (-30%) t=1 nothing" in flat(vitalmap.protect(offers, candidates=new, count=1, **model))


def test_the_frontier_says_where_cuts_end_and_where_spending_stops_helping(open_html, tmp_path):
    prices = {"bd": 5, "ad": 7, "far": 1}
    found = triangle(protection_cost=prices, protection_budget=20, build_only=True, frontier=True)
    tab = opened(
        open_html,
        found,
        tmp_path,
    )
    for text in flat(found), words(tab, "#enough"), figure_text(found.plot()):
        assert "Below a cost of 1, every plan allows a loss that cuts a node off." in text
        assert "Spending stops helping at a cost of 12. With up to a cost of 20," in text
    assert [tab.locator(f"#areas .{role}").count() for role in ("cut", "enough", "gap")] == [1, 1, 0]
    assert shown_damage(tab) == -17
    box = tab.locator("#areas .dot").nth(1).bounding_box()
    tab.mouse.click(box["x"] + 2, box["y"] + 2)
    assert (words(tab, "#strategy"), shown_damage(tab)) == ("Cost 1", 70)
    for key, name in (
        ("ArrowLeft", "Today"),
        ("ArrowLeft", "Today"),
        ("ArrowRight", "Cost 1"),
        ("ArrowRight", "Cost 5"),
    ):
        tab.keyboard.press(key)
        assert words(tab, "#strategy") == name
    found.plot(ax := Figure().add_subplot())
    assert (ax.get_xlabel(), ax.child_axes) == ("Cost of the plan", [])


def test_a_plan_owns_up_to_what_has_no_price():
    options = {"protection_cost": {"bd": 5, "ad": 7, "far": 1}, "protection_budget": 20}
    assert "only what has a price: 3 measures" in flat(triangle(**options))
    assert "has a price" not in flat(triangle(build_only=True, **options))


def test_a_frontier_of_cuts_lists_its_steps(open_html, tmp_path):
    found = vitalmap.protect(LINKS, weight="km", budget=2, count=1, frontier=True)
    assert found.status == "cut"
    assert "0 infinite nothing" in flat(found)
    assert "1 infinite" in flat(found)
    assert opened(open_html, found, tmp_path).locator("#protect-table tbody tr").count() == 2
    assert "A cut" in figure_text(found.plot())


def test_a_stopped_frontier_shows_its_bounds(open_html, tmp_path):
    with stopped_after(6):
        found = triangle(count=3, frontier=True, penalty=100)
    assert found.status == "partial"
    assert "at least at most" in flat(found)
    assert "stops helping" not in flat(found)
    tab = opened(open_html, found, tmp_path)
    rows = [row.locator("td").all_inner_texts() for row in tab.locator("#protect-table tbody tr").all()]
    bounds = [[float(cell.replace("infinite", "inf")) for cell in row[2:4]] for row in rows]
    assert bounds == [[step.lower_bound, step.upper_bound] for step in found.steps]
    assert tab.locator("#areas .gap").count() == sum(low < high for low, high in bounds) > 0
    assert "Where the best plan's damage lies" in figure_text(found.plot())


def test_a_large_catalogue_is_narrowed_and_keeps_what_is_built(open_html, tmp_path):
    offers = {"id": [f"o{i}" for i in range(700)], "price": [1000 - i for i in range(700)]}
    new = {"id": [MARKUP, "dear"], "price": [1, 5000]}
    found = vitalmap.protect(
        offers, weight="price", take=2, budget=1, candidates=new, count=1, frontier=True, build_only=True
    )
    tab = opened(open_html, found, tmp_path)
    assert shown_damage(tab) == found.damage == 0
    assert "(new)" in words(tab, "#removed")
    found.plot().savefig(file := io.BytesIO(), format="svg")
    ElementTree.fromstring(file.getvalue())


def test_a_frontier_over_many_parameters(open_html, tmp_path):
    offers = {"id": [f"o{i}" for i in range(14)], "price": [10 + 3 * i for i in range(14)]}
    found = vitalmap.protect(
        offers, weight="price", vary={"id": (1, 2)}, take=2, budget=1, count=2, frontier=True
    )
    tab = opened(open_html, found, tmp_path)
    for row, step in enumerate(found.steps):
        tab.locator("#protect-table tbody button").nth(row).click()
        assert shown_damage(tab) == step.damage
    assert "Number of measures" in figure_text(found.plot())


def features(found, tmp_path):
    found.save(tmp_path / "plan.geojson")
    return {
        each["properties"]["id"]: each
        for each in json.loads((tmp_path / "plan.geojson").read_text())["features"]
    }


def test_a_gis_gets_the_plan_and_the_worst_losses(tmp_path):
    found = triangle(count=3)
    links = features(found, tmp_path)
    assert set(links) == {*LINKS["id"], "bd", "ad"}
    marked = {
        "built": found.build,
        "protected": found.protect,
        "lost_before": ["cd"],
        "lost_after": found.remove,
    }
    for key, names in marked.items():
        assert {name for name, link in links.items() if link["properties"][key]} == set(names)
    assert [links[name]["properties"]["role"] for name in ("bd", "cd", "ac")] == [
        "built",
        "lost before",
        "other",
    ]
    assert links["bd"]["geometry"]["coordinates"] == [[9.1, 52.1], [9.3, 52.1]]


def test_a_gis_gets_protected_nodes_as_points(tmp_path):
    found = triangle(None, count=1, lose_nodes=True)
    mapped = features(found, tmp_path)
    assert [name for name, each in mapped.items() if each["properties"]["protected"]] == ["c"]
    assert mapped["c"]["geometry"] == {"type": "Point", "coordinates": [9.2, 52.0]}
