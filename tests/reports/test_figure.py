import io
import itertools
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from gmpy2 import mpq
from matplotlib.colors import to_rgb
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from reports.mosaics import blend, box, catalogue, complete, graph, mosaic, problem_on, uniform_map

from vitalmap import Result
from vitalmap._model.description import Description
from vitalmap._model.matroids import Graphic
from vitalmap._model.space import Space
from vitalmap._reports.colours import strategy_colours
from vitalmap._reports.figure import draw, image
from vitalmap._reports.study import Study


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text)]


def legend(figure):
    return texts(figure.axes[0].get_legend())


def hide_words_and_contours(ax):
    for artist in *ax.texts, *ax.findobj(ContourSet):
        artist.set_visible(False)


def rendered(figure):
    """The picture with its lowest row first, as display coordinates have it."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return imread(io.BytesIO(buffer.getvalue()))[::-1, :, :3]


@pytest.mark.parametrize(
    ("space", "place"),
    [
        (box("t"), lambda t: (t, 0.01)),
        (Space.build({"s": (2, 3), "t": (0, 2)}), lambda s, t: (s, t)),
        (blend("abc"), lambda a, b, c: (b + c / 2, c * 3**0.5 / 2)),
    ],
)
def test_each_strategy_has_its_colour_at_its_place(space, place):
    solution = mosaic(problem_on(catalogue(9, 1, 3), space, top=100), strategies=3, regions=0)
    figure = draw(solution)
    hide_words_and_contours(figure.axes[0])
    picture, colours = rendered(figure), strategy_colours(Study(solution))
    for tile in solution.tiles:
        x, y = figure.axes[0].transData.transform(place(*map(float, tile.cell.centre()))).round().astype(int)
        assert picture[y + 3, x] == pytest.approx(to_rgb(colours[tile.strategy]), abs=0.01)


def test_regions_of_one_strategy_have_no_seams():
    figure = draw(mosaic(problem_on(complete(5), box("st")), strategies=1, regions=200))
    (ax,) = figure.axes
    hide_words_and_contours(ax)
    picture = rendered(figure)
    (left, low), (right, high) = ax.transData.transform([(0.02, 0.02), (0.98, 0.98)]).astype(int)
    assert np.ptp(picture[low:high, left:right], axis=(0, 1)).max() < 0.01


@pytest.mark.parametrize(("space", "panels"), [(blend("abcd"), 6), (box("pqr"), 6), (blend("abcdef"), 9)])
def test_further_parameters_give_slices_inside_the_callers_axes(space, panels):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert draw(mosaic(problem_on(complete(5), space)), right) is figure
    assert (len(left.child_axes), len(right.child_axes)) == (0, panels)
    assert len({panel.get_title() for panel in right.child_axes}) == panels
    assert all(panel.patches for panel in right.child_axes)


def test_a_point_and_a_cut_show_the_removal():
    point = uniform_map(problem_on(catalogue(3, 1, 1), box(""), [(1,), (7,), (4,)]), (0,))
    assert legend(draw(point))[:5] == ["Damage: 3 (+300%)", "Lost", "e0", "Replacements", "e2"]
    cut = uniform_map(problem_on(graph([(0, 1), (1, 2)]), box("t")), (1,), "cut")
    assert legend(draw(cut))[:5] == [
        "Damage: infinite",
        "Lost",
        "1. e1 (n1\N{EN DASH}n2)",
        "Replacements",
        "none",
    ]


def test_the_legend_tells_long_removals_apart():
    solution = mosaic(problem_on(catalogue(40, 1, 2), box("t")), strategies=2)
    _, first, second, common = legend(
        draw(replace(solution, strategies=[(*range(20), 30), (*range(20), 31)]))
    )
    assert (first.split()[2:], second.split()[2:]) == (["e30"], ["e31"])
    assert common.startswith("All also remove e0, e1")


@pytest.mark.parametrize("names", ["", "t", "st"])
def test_numbers_beyond_floating_point_are_on_the_axes(names):
    problem = problem_on(catalogue(6, 1, 2), Space.build(dict.fromkeys(names, (0, 10**400))))
    weights = [(constant * 10**400, *rest) for constant, *rest in problem.follower.weights]
    problem = replace(problem, follower=replace(problem.follower, weights=weights))
    assert any(text.endswith("e+400") for text in texts(draw(mosaic(problem))))


@pytest.mark.parametrize(("parameters", "is_graph"), [(0, True), (0, False), (1, True), (3, False)])
def test_names_are_never_read_as_formulas_or_markup(parameters, is_graph):
    names = [f"$\\no{i}$--<\0" for i in range(6)]
    matroid = Graphic(names[:4], complete(4).ends) if is_graph else catalogue(6, 1, 2)
    drawing = image(mosaic(problem_on(matroid, box(names[:parameters]), ids=names), strategies=2), "svg")
    assert ElementTree.fromstring(drawing).tag.endswith("svg")
    assert b"$\\no" in drawing


def test_the_legend_never_gives_two_strategies_one_text():
    ids = [f"{'a long name ' * 5}{e}" for e in range(40)]
    solution = mosaic(problem_on(catalogue(40, 1, 2), box("t"), ids=ids), strategies=3)
    removals = [(*range(10), 30), (*range(10), 31), (10, 30, 31)]
    entries = legend(draw(replace(solution, strategies=removals)))[1:4]
    assert len({" ".join(entry.split()[2:]) for entry in entries}) == 3


def test_contours_lie_where_the_damage_has_their_value():
    solution = uniform_map(problem_on(catalogue(2, 1, 1), box("st"), [(0, 0, 0), (1, 10, 20)]), (0,))
    (contours,) = draw(solution).findobj(ContourSet)
    drawn = [
        (level, path.vertices) for level, path in zip(contours.levels, contours.get_paths(), strict=True)
    ]
    assert sum(len(corners) > 0 for _, corners in drawn) >= 5
    for level, corners in drawn:
        assert 1 + corners @ (10, 20) == pytest.approx(np.full(len(corners), level), abs=0.05)


def test_a_figure_at_a_point_has_that_points_loss_the_rules_and_the_caveats():
    description = Description("Cables", "km", ("a.csv",), "km + t", caveats=("skipped 2 rows",))
    network = graph([(0, 1), (1, 2), (2, 0), (2, 3)])
    problem = problem_on(network, box("t"), [(1, 4), (3, 0), (9, 0), (1, 0)], budget=mpq(1), keep_rank=True)
    coordinates = {"n0": (0, 0), "n1": (900, 0), "n2": (0, 900)}
    result = Result(uniform_map(replace(problem, description=description, coordinates=coordinates), (0,)))
    words = " ".join(" ".join(texts(result.plot(at=0.25))).split())
    for expected in (
        "Cables",
        "Damage: 7 km (+117%) at t = 0.25",
        "losses of up to 1 link; only losses that cut no node off",
        "the loss of e3",
        "1 node without a position",
        "From a.csv. Weight: km + t, in km. Caveat: skipped 2 rows.",
    ):
        assert expected in words


def test_names_cover_neither_each_other_nor_the_loss():
    network = complete(12)
    coordinates = {name: (1000 + 9 * (i % 4), 1000 + 9 * (i // 4)) for i, name in enumerate(network.nodes)}
    problem = problem_on(network, box(""), coordinates=coordinates | {"n11": (0, 0)})
    rendered(figure := draw(uniform_map(problem, (0,))))
    labels = [text for text in figure.axes[0].texts if text.get_text() in network.nodes]
    boxes = [Text.get_window_extent(text) for text in labels if text.get_visible()]
    assert 2 <= len(boxes) < len(labels)
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    assert not any(box.contains(*figure.axes[0].transData.transform(labels[0].xy)) for box in boxes)


def test_missing_glyphs_get_one_note(recwarn):
    notes, ids = [], ["東京", "大阪", "दिल्ली"]
    image(uniform_map(problem_on(catalogue(3, 1, 2), box(""), ids=ids), (0,)), "png", note=notes.append)
    assert (len(notes), "font lacks" in notes[0], list(recwarn)) == (1, True, [])


def test_files_repeat_and_leave_the_style_alone():
    solution, style = mosaic(problem_on(catalogue(3, 1, 2), box(""))), dict(dict.items(matplotlib.rcParams))
    for kind in "svg", "pdf":
        assert image(solution, kind) == image(solution, kind)
    assert dict(dict.items(matplotlib.rcParams)) == style


def test_importing_reports_loads_neither_matplotlib_nor_numba():
    code = "import sys, vitalmap._reports.write; print({'matplotlib', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
