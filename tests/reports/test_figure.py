import io
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from reports.mosaics import blend, box, catalogue, complete, graph, mosaic, problem_on, uniform_map

from vitalmap._model.matroids import Graphic
from vitalmap._model.space import Space
from vitalmap._reports.colours import strategy_colours
from vitalmap._reports.figure import draw, image
from vitalmap._reports.study import Study


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text)]


def legend(figure):
    return texts(figure.axes[0].get_legend())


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
    for text in figure.axes[0].texts:
        text.set_visible(False)
    picture, colours = rendered(figure), strategy_colours(Study(solution))
    for tile in solution.tiles:
        x, y = figure.axes[0].transData.transform(place(*map(float, tile.cell.centre()))).round().astype(int)
        assert picture[y + 3, x] == pytest.approx(to_rgb(colours[tile.strategy]), abs=0.01)


def test_regions_of_one_strategy_have_no_seams():
    figure = draw(mosaic(problem_on(complete(5), box("st")), strategies=1, regions=200))
    (ax,) = figure.axes
    ax.texts[0].remove()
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
    assert legend(draw(point))[:5] == ["Damage: 3", "Removed", "e0", "Replacements", "e2"]
    cut = uniform_map(problem_on(graph([(0, 1), (1, 2)]), box("t")), (1,), "cut")
    assert legend(draw(cut))[:5] == [
        "Damage: infinite",
        "Removed",
        "e1 (n1\N{EN DASH}n2)",
        "Replacements",
        "none",
    ]


def test_the_legend_tells_long_removals_apart():
    solution = mosaic(problem_on(catalogue(40, 1, 2), box("t")), strategies=2)
    _, first, second, common = legend(
        draw(replace(solution, strategies=[(*range(20), 30), (*range(20), 31)]))
    )
    assert (first.split()[2:], second.split()[2:]) == (["e30"], ["e31"])
    assert common.startswith("All also remove these 20:")


@pytest.mark.parametrize("names", ["", "t", "st"])
def test_numbers_beyond_floating_point_are_on_the_axes(names):
    problem = problem_on(catalogue(6, 1, 2), Space.build(dict.fromkeys(names, (0, 10**400))))
    problem = replace(problem, weights=[(constant * 10**400, *rest) for constant, *rest in problem.weights])
    assert any(text.endswith("e+400") for text in texts(draw(mosaic(problem))))


@pytest.mark.parametrize(("parameters", "is_graph"), [(0, True), (0, False), (1, True), (3, False)])
def test_names_are_never_read_as_formulas_or_markup(parameters, is_graph):
    names = [f"$\\no{i}$--<\0" for i in range(6)]
    matroid = Graphic(names[:4], complete(4).ends) if is_graph else catalogue(6, 1, 2)
    drawing = image(mosaic(problem_on(matroid, box(names[:parameters]), ids=names), strategies=2), "svg")
    assert ElementTree.fromstring(drawing).tag.endswith("svg")
    assert b"$\\no" in drawing


def test_files_repeat_and_leave_the_style_alone():
    solution, style = mosaic(problem_on(catalogue(3, 1, 2), box(""))), dict(dict.items(matplotlib.rcParams))
    for kind in "svg", "pdf":
        assert image(solution, kind) == image(solution, kind)
    assert dict(dict.items(matplotlib.rcParams)) == style


def test_importing_reports_loads_neither_matplotlib_nor_numba():
    code = "import sys, vitalmap._reports.write; print({'matplotlib', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
