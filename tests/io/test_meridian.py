"""Maps that reach across the 180° meridian."""

import json

import pytest

from vitalmap import InputError

DEGREE = 111.19508


@pytest.fixture
def chart(load, save):
    def read(*lines, **options):
        kinds = ["MultiLineString" if isinstance(line[0], list) else "LineString" for line in lines]
        features = [
            {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": line}}
            for kind, line in zip(kinds, lines, strict=True)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        return load(save("map.geojson", text), **options)

    return read


@pytest.mark.parametrize("snap", [None, 10])
@pytest.mark.parametrize(("east", "west"), [(180, -180), (181, -179)])
def test_lines_meet_on_either_side(chart, notes, snap, east, west):
    problem = chart([(east - 1, 0), (east, 0)], [(west, 0), (west + 2, 0)], snap=snap)
    assert len(problem.network.nodes) == 3
    assert [float(row[0]) for row in problem.follower.weights] == pytest.approx([DEGREE, 2 * DEGREE])
    assert not any("--snap" in note for note in notes)


def test_a_line_that_is_cut_at_the_meridian_is_one_edge(chart):
    problem = chart([[(-180, 0), (-179, 0)], [(179, 0), (180, 0)]], [(-179, 0), (-178, 0)])
    assert len(problem.network.nodes) == 3
    assert float(problem.follower.weights[0][0]) == pytest.approx(2 * DEGREE)


def test_ends_that_nearly_meet_across_it(chart, notes):
    lines = [(179, 0), (179.99999, 0)], [(-179.99999, 0), (-179, 0)]
    assert len(chart(*lines).network.nodes) == 4
    assert "at most 2.22 m apart" in notes[0]
    problem = chart(*lines, snap=3)
    assert len(problem.network.nodes) == 3
    assert float(sum(row[0] for row in problem.follower.weights)) == pytest.approx(2 * DEGREE)


@pytest.mark.parametrize(("longitude", "is_on_it"), [(0, False), (179.5, True), (-179.5, True)])
def test_a_line_across_it_goes_the_short_way(chart, notes, longitude, is_on_it):
    chart([(179, 0), (-179, 0)], [(longitude, 0), (longitude, 1)])
    assert any("in the middle of another" in note for note in notes) == is_on_it


def test_a_plane_has_no_meridian(load, save):
    path = save("a.csv", 'wkt\n"LINESTRING (179 0, 180 0)"\n"LINESTRING (-180 0, -179 0)"\n')
    assert len(load(path).network.nodes) == 4
    assert len(load(path, coordinates="degrees").network.nodes) == 3


def test_the_option_joins_the_parts_of_a_line_too(load, save):
    path = save("a.csv", 'wkt\n"MULTILINESTRING ((179 0, 180 0), (-180 0, -179 0))"\n')
    ((length,),) = load(path, coordinates="degrees").follower.weights
    assert float(length) == pytest.approx(2 * DEGREE)
    with pytest.raises(InputError, match="parts do not meet"):
        load(path)


def test_the_option_overrides_the_system_of_a_map(chart):
    lines = [(179, 0), (180, 0)], [(-180, 0), (-179, 0)]
    assert len(chart(*lines, coordinates="plane").network.nodes) == 4
