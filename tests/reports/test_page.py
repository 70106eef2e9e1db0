"""The page in a real browser, held against the exact model."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from gmpy2 import mpq
from matplotlib.image import imread
from reports.mosaics import (
    blend,
    box,
    catalogue,
    complete,
    effect_of,
    graph,
    hidden,
    lattice,
    mosaic,
    problem_on,
    uniform_map,
    vectors,
)

import vitalmap
from vitalmap._model.description import Description
from vitalmap._model.matroids import Custom, Graphic, Partition
from vitalmap._model.names import plain_names
from vitalmap._model.numbers import to_number
from vitalmap._model.solution import Tile
from vitalmap._model.space import Space
from vitalmap._reports.page import framed, page

READ = """() => {
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  const marks = (role) => texts(`#network .${role}, #catalogue .${role} td:first-child`);
  return {
    strategy: texts("#strategy")[0], point: texts("#point")[0], damage: texts("#damage")[0],
    removed: texts("#removed li"), replacements: texts("#replacements li"),
    markedRemoved: marks("removed"), markedReplacements: marks("replacement"),
    colour: getComputedStyle(document.querySelector("#strategy .swatch")).backgroundColor,
  };
}"""
SPOTS = (0.5, 0.3), (0.35, 0.8), (0.62, 0.7), (0.45, 0.55), (0.7, 0.9)


def frame(tab):
    """The left, top, width and height of the axes or the triangle, without the ticks of the former."""
    tab.locator("#map").scroll_into_view_if_needed()
    left, top, width, height = tab.evaluate(
        """() => {
          const { x, y } = document.getElementById("map").getBoundingClientRect();
          const corners = document.getElementById("frame").getAttribute("d").split("M")[1].match(/[\\d.]+/g);
          const [xs, ys] = [0, 1].map((axis) => corners.filter((_, i) => i % 2 === axis).map(Number));
          const [left, top] = [Math.min(...xs), Math.min(...ys)];
          return [x + left, y + top, Math.max(...xs) - left, Math.max(...ys) - top];
        }"""
    )
    return lambda across, down: (left + across * width, top + down * height)


def checked(tab, solution):
    """Hold all that the page shows against the exact effect at the point it names; return that point."""
    shown, problem = tab.evaluate(READ), solution.problem
    point = tuple(to_number(text, "a coordinate") for text in re.findall(r"=\s([^,]+)", shown["point"]))
    strategy = int(shown["strategy"][1:]) - 1
    assert any(tile.strategy == strategy and tile.cell.contains(point) for tile in solution.tiles)
    effect = effect_of(solution, point, strategy)
    assert (
        abs(to_number(shown["damage"].replace(",", ""), "the damage") - effect.damage) <= effect.damage / 2000
    )
    names = plain_names(problem)
    removed = sorted(names[e] for e in solution.strategies[strategy])
    assert sorted(shown["removed"]) == sorted(shown["markedRemoved"]) == removed
    assert sorted(shown["replacements"]) == sorted(shown["markedReplacements"])
    if not isinstance(problem.follower.matroid, Custom):  # Its listed bases may break a tie in another way.
        assert shown["replacements"] == [names[e] for e in effect.replacements]
    return point


def pixels(tab):
    return (255 * imread(io.BytesIO(tab.screenshot()))[..., :3]).round()


def huge(space):
    """Weights beyond floating point whose differences are far below its resolution."""
    problem = problem_on(complete(5), space)
    weights = [(10**400 + constant, *slopes) for constant, *slopes in problem.follower.weights]
    return replace(problem, follower=replace(problem.follower, weights=weights))


PROBLEMS = {
    "curve": lambda: problem_on(lattice(3, 4), blend("ab")),
    "ties": lambda: problem_on(complete(6), box("st"), top=2),
    "triangle with a penalty": lambda: problem_on(lattice(3, 4), blend("abc"), penalty=mpq(18)),
    "blend of four": lambda: problem_on(complete(40), blend("abcd"), top=1000),
    "blend beside a parameter": lambda: problem_on(vectors(12, 4), blend("abc", t=(-5, 5))),
    "large catalogue": lambda: problem_on(catalogue(2000, 4, 3), box("st"), top=1000),
    "own matroid": lambda: problem_on(hidden(complete(4)), box("pqrs"), penalty=mpq(30)),
    "huge weights": lambda: huge(box("t")),
    "narrow range": lambda: problem_on(
        complete(5), Space.build({"s": (10**30, 10**30 + 1), "t": (0, "1e-400")})
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_pointing_shows_the_effect_at_that_very_point(open_html, name):
    solution = mosaic(PROBLEMS[name]())
    tab = open_html(page(solution))
    tab.locator("#strategies button").first.press("Enter")
    pixel, points = frame(tab), {checked(tab, solution)}
    for spot in SPOTS:
        tab.mouse.move(*pixel(*spot))
        points.add(checked(tab, solution))
    assert len(points) > len(SPOTS) - 1


@pytest.mark.parametrize(
    ("space", "spot", "expected"),
    [
        (Space.build({"t": (-2, 6)}), (0.25, 0.5), [0]),
        (Space.build({"s": (1, 2), "t": (0, 4)}), (0.25, 0.75), [1.25, 1]),
        (blend("abc"), (0.4, 0.8), [0.5, 0.3, 0.2]),
    ],
)
def test_the_point_is_the_one_under_the_pointer(open_html, space, spot, expected):
    solution = mosaic(problem_on(complete(5), space))
    tab = open_html(page(solution))
    tab.mouse.move(*frame(tab)(*spot))
    assert list(map(float, checked(tab, solution))) == pytest.approx(expected, abs=0.02)


def test_a_solved_and_reloaded_result_shows_its_worst_removals(open_html, tmp_path):
    columns = {
        name: [1 + (k * step) % 11 for k in range(10)] for name, step in zip("abc", (3, 5, 7), strict=True)
    }
    vitalmap.solve(columns, take=3, blend="a,b,c", budget=2, eps=0).save(tmp_path / "map.json")
    result = vitalmap.load(tmp_path / "map.json")
    result.save(tmp_path / "map.html")
    tab = open_html((tmp_path / "map.html").read_text("utf-8"))
    for spot in SPOTS:
        tab.mouse.move(*frame(tab)(*spot))
        point = checked(tab, result._solution)
        weights = sorted(np.dot(row, point) for row in zip(*columns.values(), strict=True))
        assert float(tab.inner_text("#damage")) == pytest.approx(
            float(sum(weights[2:5]) - sum(weights[:3])), rel=5e-4
        )


def test_a_large_map_has_its_strategys_colour_under_the_pointer(open_html):
    solution = mosaic(problem_on(lattice(25, 40), box("st"), top=10**6), strategies=100, regions=5000)
    tab = open_html(page(solution))
    pixel, picture = frame(tab), pixels(tab)
    for spot in SPOTS:
        x, y = map(round, pixel(*spot))
        tab.mouse.move(x, y)
        checked(tab, solution)
        colour = list(map(int, re.findall(r"\d+", tab.evaluate(READ)["colour"])))
        assert (picture[y - 2 : y + 3, x - 2 : x + 3] == colour).all(axis=2).any()
    assert tab.locator("#strategies tbody tr").count() == 100


def test_regions_of_one_strategy_have_no_seams(open_html):
    tab = open_html(page(mosaic(problem_on(complete(5), box("st")), strategies=1, regions=200)))
    tab.add_style_tag(content="#cursor, #damage-layer, .area text { display: none }")
    (left, top), (right, bottom) = (map(round, frame(tab)(at, at)) for at in (0.02, 0.98))
    assert np.ptp(pixels(tab)[top:bottom, left:right], axis=(0, 1)).max() <= 2


def test_a_slider_moves_the_slice_even_onto_a_border_or_a_tip(open_html):
    problem = problem_on(complete(5), blend("abcd"))
    upper, lower = problem.space.polytope.split(tuple(map(mpq, (-1, 0, 0, 2, 0))))
    tiles = [Tile(lower, 0, mpq(1)), Tile(upper, 1, mpq(1))]
    solution = replace(uniform_map(problem, ()), strategies=[(0, 1), (2, 3)], tiles=tiles)
    tab = open_html(page(solution, problem.space.polytope.centre()))
    for position in "0", "0.5", "0.75", "1":
        tab.locator("#sliders input").fill(position)
        assert checked(tab, solution)[2] == mpq(position)
        assert tab.locator(".area").count() == 1


def test_sliders_that_miss_the_polytope_say_so(open_html):
    tab = open_html(page(mosaic(problem_on(complete(5), blend("abcde")))))
    assert tab.locator("#outside").is_hidden()
    for slider in tab.locator("#sliders input").all():
        slider.fill("0.8")
    assert tab.locator("#outside").is_visible()


@pytest.mark.parametrize("space", [box("t"), box("st"), blend("abc")])
def test_arrow_keys_move_the_point(open_html, space):
    solution = mosaic(problem_on(complete(5), space))
    tab = open_html(page(solution))
    tab.mouse.move(*frame(tab)(0.5, 0.6))
    tab.locator("#map").focus()
    start, before = checked(tab, solution), tab.locator("#cursor circle").bounding_box()
    tab.keyboard.press("ArrowRight")
    assert checked(tab, solution) != start
    assert tab.locator("#cursor circle").bounding_box()["x"] > before["x"]
    tab.keyboard.press("ArrowLeft")
    assert checked(tab, solution) == start


def test_a_click_holds_the_point_and_a_tap_moves_it_on_a_phone(open_html):
    solution = mosaic(problem_on(complete(5), box("st")))
    tab = open_html(page(solution), width=380)
    pixel = frame(tab)
    tab.mouse.click(*pixel(0.2, 0.2))
    held = checked(tab, solution)
    tab.mouse.move(*pixel(0.8, 0.8))
    assert checked(tab, solution) == held
    tab.touchscreen.tap(*pixel(0.8, 0.8))
    assert checked(tab, solution)[0] > 0.7
    assert tab.evaluate("document.documentElement.scrollWidth") <= 380


def test_the_lists_lead_to_each_strategy(open_html):
    solution = mosaic(problem_on(lattice(3, 4), box("pqr")))
    tab = open_html(page(solution))
    for number, button in enumerate(tab.locator("#strategies button").all()):
        button.press("Enter")
        assert solution.strategy_at(checked(tab, solution)) == number
        assert tab.locator(".area:not(.dimmed)").get_attribute("data-strategy") == str(number)


def test_the_ranking_leaves_out_padding_and_marks_what_is_vital_everywhere(open_html, monkeypatch):
    monkeypatch.undo()
    problem = problem_on(catalogue(4, 1, 1), box("t"), [(1, 0), (2, 1), (5, 0), (9, 0)], budget=mpq(1))
    tab = open_html(page(uniform_map(problem, (0, 3))))
    assert tab.locator("#ranking td").all_inner_texts() == ["e0", "at every sampled point", "S1"]
    assert "sampled at 256" in tab.inner_text("#ranking-note")
    assert tab.locator("#removed .padding").all_inner_texts() == ["e3"]


def test_a_cut_has_infinite_damage_and_no_map(open_html):
    tab = open_html(page(uniform_map(problem_on(graph([(0, 1), (1, 2)]), box("t")), (1,), "cut")))
    shown = tab.evaluate(READ)
    assert (shown["damage"], shown["markedRemoved"]) == ("infinite", ["e1 (n1\N{EN DASH}n2)"])
    assert tab.locator("#map").is_hidden()


def test_a_partial_result_at_one_point_is_flagged_and_rounded_down(open_html):
    solution = replace(
        mosaic(problem_on(complete(5), Space.build({"t": ("1/3", "1/3")}))),
        status="partial",
        guarantee=1 - mpq(1, 10**9),
    )
    tab = open_html(page(solution))
    checked(tab, solution)
    assert re.fullmatch(r"Partial result.* at least 99\.9% .*", tab.inner_text("#guarantee dd"))


@pytest.mark.parametrize("is_graph", [True, False])
def test_names_stay_text(open_html, is_graph):
    names = [
        "</script><script>alert(1)</script>",
        "<!--<script>",
        "<img src=x onerror=alert(1)>",
        "$data &lt;",
    ]
    matroid = Graphic(names, complete(4).ends) if is_graph else Partition(names[:1], np.zeros(6, int), [2])
    space = Space.build({"<b>": (0, 1), "</svg>": (0, 1), "<i>": (0, 1)})
    solution = mosaic(
        problem_on(
            matroid,
            space,
            ids=[*names, "'\"\\", "\u2028é"],
            description=Description(names[0], names[2], (names[2],), names[1], caveats=tuple(names)),
            keep_rank=True,
        )
    )
    tab = open_html(page(solution, space.polytope.centre()))
    checked(tab, solution)
    assert tab.locator("script").count() == 2
    assert tab.locator("img, i").count() == 0
    assert tab.inner_text("#sliders span") == "<i>"


def test_a_dense_graph_is_held_in_part_and_the_page_says_so(open_html):
    text = page(mosaic(problem_on(complete(100), box("t"), top=10**4)))
    tab = open_html(text)
    assert len(tab.text_content("#data")) < 40_000
    assert re.search(r"holds [\d,]+ of the 4,950 links", tab.inner_text("#network-note"))


def test_several_pages_in_a_notebook_keep_to_themselves(open_html):
    solutions = [mosaic(problem_on(complete(5), box("t"))), mosaic(problem_on(catalogue(9, 1, 3), box("st")))]
    tab = open_html('<meta charset="utf-8">' + "".join(map(framed, map(page, solutions))))
    assert tab.locator("#map, style").count() == 0
    for inner, solution in zip(tab.frames[1:], solutions, strict=True):
        inner.locator("#strategies button").first.press("Enter")
        start = checked(inner, solution)
        inner.locator("#map").hover(position={"x": 300, "y": 50})
        assert checked(inner, solution) != start
