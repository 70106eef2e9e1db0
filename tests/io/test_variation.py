"""A factor for each value of a column, and rows that stay sparse."""

import pytest
from gmpy2 import mpq

from vitalmap import InputError
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document
from vitalmap._model.space import Space
from vitalmap._model.sparse import SparseRows

OFFERS = {"id": list("pqrs"), "weight": [2, 3, 5, 7], "zone": ["north", "south", "north", ""]}
ZONES = {"take": 1, "vary": {"zone": (0.5, 1.5)}}
PATH = {"source": list(range(30)), "target": list(range(1, 31)), "weight": list(range(1, 31))}


def test_a_factor_for_each_value(load):
    problem = load(OFFERS, **ZONES, params={"south": (1, 2)}, where="north <= south")
    assert problem.space.names == ("north", "south")
    assert problem.space.ranges == ((0.5, 1.5), (1, 2))
    assert problem.follower.weights == [(0, 2, 0), (0, 0, 3), (0, 5, 0), (7, 0, 0)]
    assert instance_document(problem)["version"] == 1


def test_a_product_is_affine_if_one_side_is_fixed(load):
    assert load(OFFERS, **ZONES, weight="weight + t", params={"t": 1}).follower.weights[0] == (0, 0, 3, 0)
    fixed = {"t": (0, 1), "north": 2, "south": 1}
    assert load(OFFERS, **ZONES, weight="weight + t", params=fixed).follower.weights[0] == (4, 2, 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "weight + t", "params": {"t": (0, 1)}}, "not affine .* multiplies 't' by 'north'"),
        ({"vary": {"zone": (1, 2), "id": (1, 2)}}, "factors 'north', 'p', whose product is not affine"),
        ({"blend": "weight"}, "--blend does not apply"),
        ({"params": {"nort": 1}}, "there is no parameter 'nort'; the nearest: 'north'"),
        ({"vary": {"zone": 1}}, "needs a lower and an upper end"),
        ({"vary": {"zone": (2, 1)}}, "runs downwards"),
        ({"vary": {"zones": (1, 2)}}, "there is no column 'zones'"),
    ],
)
def test_faults(load, options, message):
    with pytest.raises(InputError, match=message):
        load(OFFERS, **ZONES | options)


@pytest.mark.parametrize("damage", [{}, {"demand": 2, "sources": 0, "capacity": "weight"}])
def test_many_parameters_are_never_written_out(load, monkeypatch, tmp_path, notes, damage):
    monkeypatch.delattr(SparseRows, "__iter__")
    monkeypatch.setattr(SparseRows, "__getitem__", None)
    monkeypatch.setattr(Space, "polytope", None)
    options = {"vary": {"id": (0, 40)}, **damage}
    write_problem(load(PATH, **options), path := tmp_path / "many.json", None, notes.append)
    assert survey(PATH, ModelOptions(**options), notes.append).elements == 30
    assert survey(path, ModelOptions(), notes.append).elements == 30
    problem = load(path)
    document, fixed = (
        instance_document(problem),
        problem.fixed(tuple(map(mpq, range(len(problem.space.names))))),
    )
    assert document["version"] == 2
    if damage:
        assert document["nodes"][3]["demand"] == [0, {"3": 2}]
        assert fixed.follower.demands == [(2 * k,) for k in range(31)]
        assert fixed.follower.supplies[:2] == [None, (0,)]
        assert problem.follower.total == (0, *[2] * 31)
        assert problem.follower.strains == [(True, False)] * 31
    else:
        assert document["elements"][3]["weight"] == [0, {"3-4": 4}]
        assert fixed.follower.weights == [(k * (k + 1),) for k in range(30)]


def test_sparse_rows_read_like_a_list(load):
    weights = load(PATH, vary={"id": (0, 1)}).follower.weights
    assert weights[1] == (0, 0, 2, *[0] * 28)
    assert list(weights[-2:]) == [weights[28], weights[29]]
