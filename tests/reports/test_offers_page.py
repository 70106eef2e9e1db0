"""The pages of quantities, caps and posts in a real browser, held against exact values."""

import random
import re
from fractions import Fraction

import pytest
from api.test_verify_offers import MODELS
from damage.offers import BruteOffers, offers_instance
from gmpy2 import mpq
from reports.buyers import BUYING, STAFFING, TENDER, WARD, ExactPurchase
from reports.test_any_follower import QUESTIONS
from reports.test_conclusion import words
from reports.test_losses import opened, shown_point
from reports.test_offers import FOREIGN, details, fractions
from reports.test_page import SPOTS, frame

import vitalmap
from vitalmap._model.exact import to_fractions

READ = """() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const exact = (text) => text?.replace("exactly ", "") ?? null;
  const value = (cell) => exact(cell.querySelector("[title]")?.title) ?? (cell.firstChild?.textContent || "");
  const rows = (id) => all(`#${id} tbody tr`).map((row) => [...row.cells].map(value));
  const chips = (cell) => all(".chip", cell).map((chip) => [chip.classList[1], chip.textContent]);
  const damage = document.getElementById("damage");
  damage.dispatchEvent(new PointerEvent("pointerenter"));
  return {
    damage: exact(damage.title),
    removed: all("#removed li").map((item) => item.textContent),
    amounts: rows("amounts"), caps: rows("caps"), groups: rows("groups"),
    marginal: ["before", "after"].map((word) => exact(all(`#marginal-${word} title`)[0]?.textContent)),
    posts: all("#posts tbody tr").map(({ cells: [a, b, c] }) => [a.textContent, chips(b), chips(c)]),
    drawn: all("#supply svg").map((drawing) => drawing.innerHTML).join(),
  };
}"""
CHIP = re.compile(r"(\w+)(?:: (\S+))?(?: (lost|steps in|to \w+|from \w+))?")


def number(text):
    return None if text in (None, "", "none", "infinite") else Fraction(text.replace(",", ""))


def check_amounts(rows, before, after):
    """All that is bought before or after is listed. Both are by offer."""
    shown = {
        name: (number(old), number(new)) for name, _, _, old, new, _ in rows if number(old) or number(new)
    }
    assert shown == {name: (before.get(name, 0), after.get(name, 0)) for name in before | after}
    assert all(number(change) == number(new) - number(old) for *_, old, new, change in rows)


def check_groups(tab, groups, before, after):
    """The group that the page chooses, and then each in turn. Returns the number of binding caps."""
    costs = {group: (before.cost(group), after.cost(group)) for group in groups}
    damages = {group: None if new is None else new - old for group, (old, new) in costs.items()}
    hardest = max(groups, key=lambda g: (after.missing_in(g), 0) if damages[g] is None else (0, damages[g]))
    count = 0
    for option, group in enumerate([hardest, *groups] if len(groups) > 1 else groups):
        if option:
            tab.select_option("#group", index=option)
        shown = tab.evaluate(READ)
        check_amounts(shown["amounts"], before.of_group(group), after.of_group(group))
        assert list(map(number, shown["marginal"])) == [
            before.marginal_price(group),
            after.marginal_price(group),
        ]
        for purchase, word in (before, "before"), (after, "after"):
            assert {
                cap for cap, *_, binds in shown["caps"] if binds in (word, "both")
            } == purchase.binding_caps(group)
        assert not re.search("NaN|Infinity|undefined", shown["drawn"])
        count += len(after.binding_caps(group))
    if len(groups) > 1:
        tab.select_option("#group", index=0)
        assert {group: number(damage) for group, damage, *_ in shown["groups"]} == damages
    return count


def check_posts(rows, said):
    """The page has the moves and the assignment of the JSON, in its order. Returns the number of moves."""
    moves = []
    for post, left, right in rows:
        for _, text in [
            *(chip for chip in left if chip[0] == "removed"),
            *(c for c in right if c[0] in ("moved", "replacement")),
        ]:
            offer, amount, way = CHIP.fullmatch(text).groups()
            ends = {"lost": (post, None), "steps in": (None, post)}.get(
                way, (way.removeprefix("from "), post)
            )
            moves.append((offer, *ends, pytest.approx(float(number(amount or "1")), rel=1e-5)))
        held = {CHIP.match(text)[1] for role, text in right if role != "unmet"}
        assert held == set(said["posts"][post]) or "and" in held
        if [post] in said["cut_off"]:
            assert right[-1][0] == "unmet"
            assert (right[-1][1] == "empty") == (not said["posts"][post])
    assert moves == [(m["offer"], m["from"], m["to"], float(Fraction(m["amount"]))) for m in said["moves"]]
    return sum(None not in move[1:3] for move in moves)


def check_shown(tab, brute, problem):
    point, shown = shown_point(tab), tab.evaluate(READ)
    removal, place = frozenset(shown["removed"]), to_fractions(point)
    values = brute.values(brute.weights(place), brute.penalty, [frozenset(), removal])
    assert (number(shown["damage"]) if shown["damage"] else float("inf")) == values[removal] - values[
        frozenset()
    ]
    before, after = ExactPurchase(brute, (), place), ExactPurchase(brute, removal, place)
    assert all(number(price) == before.prices[name] for name, price, *_ in shown["amounts"])
    assert ("Unmet" in words(tab, "#readout")) == (after.unmet > 0)
    if brute.instance["matroid"]["type"] == "laminar":
        return check_groups(tab, list(brute.instance["matroid"]["needs"]), before, after)
    check_amounts(shown["amounts"], before.amounts, after.amounts)
    return check_posts(shown["posts"], details(problem, removal, point))


def check_page(open_html, folder, seed, structure, purchases):
    instance = offers_instance(seed, structure, purchases, ["line", "polygon"][seed % 2], 8)
    brute, result = BruteOffers(instance), vitalmap.solve(instance, eps=0)
    tab, problem = opened(open_html, result, folder), result._solution.problem
    count = check_shown(tab, brute, problem)
    for spot in SPOTS[:2] if result.status != "cut" else ():
        tab.mouse.move(*frame(tab)(*spot))
        count += check_shown(tab, brute, problem)
    return count


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_pointing_shows_the_purchase_at_that_very_point(
    open_html, watched_tab, tmp_path, structure, purchases
):
    (_, events), count = watched_tab, 0
    for seed in range(6):
        events.clear()
        count += check_page(open_html, tmp_path, seed, structure, purchases)
        assert len(events) == 1  # The request for the file.
    assert count or structure != "caps"  # Among so few posts, moves are rare.


@pytest.mark.parametrize("most", [1, 7])
def test_long_chains_of_moves_are_those_of_the_json(open_html, tmp_path, most):
    draw = random.Random(most)
    staff = {
        "id": [f"w{i}" for i in range(200)],
        "can": [";".join(f"p{(i + step) % 90}" for step in draw.sample(range(6), 3)) for i in range(200)],
        "wage": [draw.randint(1, 30) for _ in range(200)],
        "hours": [draw.randint(1, most) for _ in range(200)],
    }
    lost = staff["id"][::5]
    model = {"weight": "wage + t*hours", "params": {"t": (0, 2)}, "quantity": "hours", "take": most}
    found = vitalmap.evaluate(staff, remove=lost, fills="can", penalty=28, **model)
    tab, moves = opened(open_html, found, tmp_path), 0
    for row, end in zip(tab.locator(".listing tbody tr").all(), (found.greatest, found.least), strict=False):
        row.click()
        shown, said = (
            tab.evaluate(READ),
            details(found._shown.problem, lost, tuple(map(mpq, end.at.values()))),
        )
        moves += check_posts(shown["posts"], said)
        assert number(shown["damage"]) == end.damage
    assert moves > 10


@pytest.mark.parametrize("question", [*QUESTIONS, "cover"])
@pytest.mark.parametrize(("structure", "seed"), [("caps", 3), ("posts", 3)])
def test_each_row_of_an_answer_shows_its_purchase(open_html, tmp_path, structure, seed, question):
    instance = offers_instance(seed, structure, "elements", "line") | {"penalty": 70, "keep_rank": False}
    brute, result = BruteOffers(instance), vitalmap.solve(instance, eps=0)
    if question == "cover":
        answer = vitalmap.cover(result, eps=0, miss="0.3", confidence="0.5")
        middle = [
            e | {"weight": [e["weight"][0] + Fraction(e["weight"][1], 2)]} for e in instance["elements"]
        ]
        brute = BruteOffers(instance | {"elements": middle, "parameters": {}})
    else:
        answer = QUESTIONS[question](result)
    tab = opened(open_html, answer, tmp_path)
    rows = tab.locator(".listing tbody tr").all()
    assert rows
    for row in rows[:3]:
        row.click()
        check_shown(tab, brute, answer._shown.problem)
    assert not FOREIGN.search(tab.inner_text("body"))


def test_the_curve_is_what_can_be_had_under_the_caps(open_html, tmp_path):
    tab = opened(open_html, vitalmap.evaluate(TENDER, remove="a", penalty=10, **BUYING), tmp_path)
    assert words(tab, "#evaluate dd") == (
        "Losing a adds 170 (+29%) to the cost of the purchase. It hits only bolts, where the marginal "
        "price goes from 4 to 10. It leaves 7.5 of the need unmet in bolts, at a penalty of 10 per unit."
    )

    def corners(selector):
        pixels = map(
            float, re.findall(r"[\d.]+", tab.locator(f"#supply {selector}").first.get_attribute("d"))
        )
        return list(zip(pixels, pixels, strict=True))

    (origin, penalty), (need, _) = corners(".marginal.after")
    floor = corners(".need")[1][1]

    def curve(word):
        amounts = (
            (100 * (x - origin) / (need - origin), 10 * (floor - y) / (floor - penalty))
            for x, y in corners(f".steps.{word}")
        )
        return [(round(amount, 1), round(price, 1)) for amount, price in amounts][1::2]

    assert curve("before") == [(40, 1), (60, 2), (110, 4), (122.5, 6)]
    assert curve("after") == [(30, 2), (80, 4), (92.5, 6)]
    tab.click("#groups tbody tr:has-text('nuts')")
    assert "Supply curve in nuts" in words(tab, "#catalogue-panel h2")
    assert [row[0] for row in tab.evaluate(READ)["amounts"]] == ["e", "f"]


def test_what_is_not_counted_is_listed_with_its_amount(open_html, tmp_path):
    tab = opened(open_html, vitalmap.solve(TENDER, budget=1, keep_rank=True, **BUYING), tmp_path)
    assert words(tab, "#bridges tbody") == "c 27.5 in bolts a 7.5 in bolts"
    tab.click("#bridges tbody tr")
    assert words(tab, "#damage") == "infinite"
    assert words(tab, "#bought") == "Unmet: 0 before, 27.5 after."


def test_a_long_table_lists_more_on_demand(open_html, tmp_path):
    offers = {"id": [f"o{i}" for i in range(3000)], "price": range(3000), "size": ["1/6"] * 3000}
    found = vitalmap.evaluate(offers, remove="o5", weight="price", quantity="size", take=150)
    tab = opened(open_html, found, tmp_path)
    assert len(tab.evaluate(READ)["amounts"]) == 100
    tab.click("text=List more")
    rows = tab.evaluate(READ)["amounts"]
    assert fractions({row[0]: row[4] for row in rows}) == {f"o{i}": Fraction(i != 5, 6) for i in range(901)}


@pytest.mark.parametrize("model", [BUYING, STAFFING], ids=["volumes", "posts"])
def test_names_stay_text_and_a_phone_needs_no_scrolling_sideways(open_html, tmp_path, model):
    markup = "</script><b id=mine>" + "W" * 60
    table = dict(TENDER if model is BUYING else WARD)
    for column in {"id", "part", "supplier", "can"}.intersection(table):
        table[column] = [";".join(name + markup for name in cell.split(";")) for cell in table[column]]
    vitalmap.worst(table, budget=1, penalty=60, **model).save(tmp_path / "a.html")
    tab = open_html((tmp_path / "a.html").read_text("utf-8"), width=380)
    assert not tab.locator("#mine").count()
    assert markup in tab.inner_text("#amounts")
    assert markup in tab.inner_text("#caps" if model is BUYING else "#posts")
    assert tab.evaluate("document.documentElement.scrollWidth") == 380
