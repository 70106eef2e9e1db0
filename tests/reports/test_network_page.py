"""The colours of single losses, the search box, the scales and the fit on a phone, in a real browser."""

from dataclasses import replace

import pyproj
import pytest
from reports.island import LINKS, NODES, TOWNS, asked
from reports.mosaics import box, complete, problem_on, uniform_map

import vitalmap
from vitalmap._analysis import singles
from vitalmap._reports.page import page

WIDTHS = (1200, 360)
BAND_IN_THE_MIDDLE = """() => {
  const canvas = document.getElementById("ground");
  // A link is sampled on its line, and a node beside the mark of a source.
  const isNode = document.querySelector("#key .layer-node");
  const [x, y] = [canvas.width / 2 + (isNode ? 5 : 0), canvas.height / 2];
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  pen.drawImage(canvas, -Math.floor(x), -Math.floor(y));
  const drawn = pen.getImageData(0, 0, 1, 1).data;
  const distance = (sign) => {
    const style = getComputedStyle(sign, "::before");
    const channels = (isNode ? style.backgroundColor : style.borderTopColor).match(/\\d+/g);
    return Math.hypot(...channels.map((channel, i) => channel - drawn[i]));
  };
  const signs = [...document.querySelectorAll("#key :is(.layer, .layer-node)")];
  return signs.sort((a, b) => distance(a) - distance(b))[0].textContent.replaceAll("\\u00a0", " ");
}"""
HIDDEN_SIDEWAYS = """() => {
  const parts = [...document.querySelectorAll("html, .scroll, dd")];
  const lost = [...document.querySelectorAll("table")].flatMap((table) => {
    const column = [...(table.tHead.rows[0]?.cells ?? [])].findIndex((cell) => cell.textContent === "Lost");
    if (column < 0 || table.closest("[hidden]")) return [];
    return [...table.tBodies[0].rows].map((row) => row.cells[column]);
  });
  const isOff = (cell) => cell.offsetWidth < 100 || cell.getBoundingClientRect().right > innerWidth;
  const wide = parts.filter((part) => part.scrollWidth > part.clientWidth + 1);
  return [lost.length, [...wide, ...lost.filter(isOff)].map((part) => part.textContent.slice(0, 60))];
}"""


@pytest.fixture
def opened(open_html, tmp_path):
    def saved_and_opened(found, width=1200, **options):
        found.save(tmp_path / "page.html", **options)
        return open_html((tmp_path / "page.html").read_text(encoding="utf-8"), width)

    return saved_and_opened


def words(tab, selector):
    return " ".join(tab.inner_text(selector).split())


def find(tab, text):
    tab.fill("#search", text)
    tab.press("#search", "Enter")
    return words(tab, "#found")


@pytest.mark.parametrize(
    ("follower", "risks", "width", "expected"),
    [
        (
            "tree",
            "links",
            1200,
            {
                "south": ("30 km or more", "damage 39 km (85% of the baseline), No. 1 among"),
                "east": ("3 to 10 km", "damage 4 km (8.7% of the baseline), No. 2 among"),
                "north": ("adds nothing", "adds nothing"),
                "west": ("protected", "protected"),
                "spur": ("cuts a node off", "cuts off 1 node"),
            },
        ),
        (
            "demand",
            "nodes",
            360,
            {
                "Café": ("300 homes or more", "damage 350 homes"),
                "Farm": ("30 to 100 homes", "damage 50 homes"),
            },
        ),
        (
            "demand",
            "ducts",
            360,
            {
                "south": (
                    "100 homes or more",
                    "goes with duct shore. Losing it alone at t = 1: damage 270 homes",
                ),
                "east": ("100 homes or more", "damage 270 homes"),
                "spur": ("30 to 100 homes", "damage 50 homes"),
            },
        ),
        (
            "routes",
            "links",
            360,
            {
                "east": ("1,000 to 3,000", "damage 1,750"),
                "spur": ("strands a trip", "strands trips to 1 node"),
            },
        ),
    ],
)
def test_each_risk_has_the_colour_and_the_figures_of_its_single_loss(
    opened, follower, risks, width, expected
):
    tab = opened(asked(vitalmap.solve, follower, risks), width, at=1)
    tab.select_option("#colouring", index=1)
    assert "alone at t = 1." in words(tab, "#colour-note")
    for name, (band, figures) in expected.items():
        assert figures in find(tab, name)
        tab.press("#search", "Escape")
        assert tab.evaluate(BAND_IN_THE_MIDDLE) == band


def test_a_loss_that_the_user_names_needs_no_budget(opened):
    assert "damage 39 km" in find(opened(asked(vitalmap.evaluate, remove=["east"], budget=0, at=1)), "south")


def test_losses_that_take_too_long_are_told_apart(opened, monkeypatch):
    monkeypatch.setattr(singles, "_EFFORT", -1)
    tab = opened(asked(vitalmap.worst, "demand"))
    tab.select_option("#colouring", index=1)
    assert "not worked out" in find(tab, "south")
    assert "too long for a page" in words(tab, "#colour-note")


def test_a_ranking_opens_in_the_colours_of_the_losses_that_it_has(opened, monkeypatch):
    monkeypatch.setattr(singles, "_EFFORT", -1)
    assert "100 homes or more" in words(opened(asked(vitalmap.rank, "demand", at=1)), "#key")


@pytest.mark.parametrize("width", WIDTHS)
def test_the_search_box_works_by_keys_and_by_touch(opened, width):
    markup = "<img src=x onerror=alert(1)>"
    tab = opened(
        asked(follower="demand", risks="ducts", nodes=NODES | {"name": [*list(TOWNS)[:4], markup]}), width
    )
    before = tab.locator("#network").inner_html()
    tab.locator("#search").press_sequentially("CAFE")
    assert [hit.split()[0] for hit in tab.locator("#hits li").all_inner_texts()][:2] == ["Café", "track"]
    for key in "ArrowUp", "ArrowUp", "ArrowUp", "ArrowUp", "ArrowDown", "Enter":
        tab.keyboard.press(key)
    assert words(tab, "#found").startswith("east (Bøle\N{EN DASH}Café) joins Bøle and Café.")
    assert not tab.locator("#hits li").count()
    assert tab.locator("#network").inner_html() != before
    assert find(tab, "shore").startswith("shore takes 2 links.")
    assert find(tab, "nowhere") == "No hit."
    tab.fill("#search", "farm")
    tab.locator("#hits li").first.tap()
    assert words(tab, "#found") == f"{markup} is a node with 1 link."
    assert not tab.locator("img").count()


def drawn_metres(tab):
    """The length of the lost link by the scale bar, and that of the bar."""
    link, bar = (
        tab.locator(part).first.evaluate("e => e.getBBox().width") for part in (".removed[d]", "#scale path")
    )
    number, unit = tab.text_content("#scale").split()
    metres = float(number.replace(",", "")) * {"m": 1, "km": 1000}[unit]
    return link / bar * metres, metres


@pytest.mark.parametrize(
    ("crs", "width"),
    [("EPSG:4326", 360), ("EPSG:3857", 1200), ("EPSG:25832", 360), ("+proj=utm +zone=32 +units=ft", 1200)],
)
def test_the_scale_bar_measures_the_ground_at_any_zoom(open_html, crs, width):
    solution = asked(at=1)._solution
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    # On a map that reaches far to the south, the scale changes with the view.
    places = TOWNS | ({"Farm": (10.3, 30)} if crs in ("EPSG:4326", "EPSG:3857") else {})
    problem = replace(
        solution.problem,
        coordinates={town: project(*place) for town, place in places.items()},
        description=replace(solution.problem.description, crs=crs),
    )
    tab = open_html(page(replace(solution, problem=problem)), width)
    _, whole_bar = drawn_metres(tab)
    find(tab, "south")
    for _ in range(2):
        tab.click("#zoom-in")
    tab.evaluate("new Promise(requestAnimationFrame)")
    length, bar = drawn_metres(tab)
    assert length == pytest.approx(pyproj.Geod(ellps="WGS84").inv(*TOWNS["Aby"], *TOWNS["Bøle"])[2], rel=0.01)
    assert bar < whole_bar


@pytest.mark.parametrize(
    "nodes", [None, {"id": list(TOWNS), "x": [0, 700, 700, 0, 900], "y": [0, 0, 500, 500, 800]}]
)
def test_there_is_no_scale_bar_without_a_unit(opened, nodes):
    assert not opened(asked(nodes=nodes)).locator("#scale").count()


@pytest.mark.parametrize("width", WIDTHS)
def test_a_shade_means_one_damage_on_all_slices(open_html, width):
    """Losing the first edge of the triangle does a damage of 1 + r + s + 8t."""
    weights = [(0, 0, 0, 0), (0, 0, 0, 0), (1, 1, 1, 8)]
    tab = open_html(page(uniform_map(problem_on(complete(3), box("rst"), weights), (0,))), width)
    assert not tab.is_visible("#shade-key")
    tab.check("#shading")
    shades = tab.eval_on_selector_all(
        "#shade-key li", "all => all.map((e) => e.style.getPropertyValue('--shade'))"
    )
    for key, slice_shades in ("Home", shades[:2]), ("End", shades[4:]):
        tab.locator("#sliders input").press(key)
        tab.wait_for_selector(".shade", state="attached")
        fills = tab.eval_on_selector_all(".shade", "all => all.map((e) => e.getAttribute('fill'))")
        # Each shade covers all that is above its level, so that only the last ones show.
        assert fills[-2:] == slice_shades
        assert words(tab, "#shade-key") == "Damage: 1 to 11 on the whole map 2 4 6 8 10"
    assert tab.evaluate(HIDDEN_SIDEWAYS)[1] == []


LONG = "Umspannwerk_Oberbachern_380kV_Nord_"
NEW = {"id": [LONG + "new"], "source": ["Aby"], "target": ["Café"], "carries": [400]}
OFFERS = {
    "id": [LONG + letter for letter in "abcd"],
    "price": [1e6, 2e6, 5e6, 9e6],
    "co2": [9e6, 0, 0, 0],
    "tonnes": [500] * 4,
}
BUYER = {"weight": "price + t*co2", "params": {"t": (0, 1)}, "budget": 2}
PAGES = {
    "map": lambda links, model: vitalmap.solve(links, **model, weight="km + t*toll", keep_rank=True),
    "closures": lambda links, model: vitalmap.worst(
        links, **model, weight="km + t*toll", demand="homes*1e4", sources="Aby", keep_rank=True
    ),
    "plans": lambda links, model: vitalmap.protect(
        links,
        **model,
        demand="t*homes",
        capacity="carries",
        sources="Aby",
        candidates=NEW,
        count=2,
        frontier=True,
    ),
    "cover": lambda links, model: vitalmap.cover(links, **model, demand="t*homes", sources="Aby"),
    "catalogue": lambda *_: vitalmap.curve(OFFERS, **BUYER, take=1),
    "tender": lambda *_: vitalmap.solve(OFFERS, **BUYER, take=900, quantity="tonnes"),
}


@pytest.mark.parametrize("name", PAGES)
def test_no_page_hides_what_is_lost_beside_the_screen(opened, name):
    links = LINKS | {"id": [LONG + own for own in LINKS["id"]]}
    found = PAGES[name](links, {"nodes": NODES, "params": {"t": (0, 1)}, "budget": 1})
    tab = opened(found, 360, **({"protect": 1, "curve": True, "top": 3} if name == "map" else {}))
    for width in 360, 1200:
        tab.set_viewport_size({"width": width, "height": 800})
        cells, hidden = tab.evaluate(HIDDEN_SIDEWAYS)
        assert cells
        assert hidden == []
