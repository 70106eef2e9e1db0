"""Keywords as editors, `inspect` and error messages show them."""

import dataclasses
import inspect

import pytest

import vitalmap
from vitalmap._io.options import ModelKeywords, ModelOptions

OFFERS = {"id": ["a", "b", "c"], "fixed": [0, 1, 4], "rate": [4, 2, 0]}
MODEL = {"weight": "fixed + t*rate", "params": {"t": (0, 2)}, "take": 1}


def test_signatures_list_every_option():
    options = {field.name for field in dataclasses.fields(ModelOptions)}
    assert options == set(ModelKeywords.__annotations__)
    solve, block = (inspect.signature(f).parameters for f in (vitalmap.solve, vitalmap.block))
    assert options - set(solve) == set()
    assert options - set(block) == {"budget"}
    assert solve["skip_incomplete"].default is False
    assert "model" not in solve


def test_a_misspelt_keyword_gets_the_nearest():
    with pytest.raises(TypeError, match="nearest: 'budget'"):
        vitalmap.solve(OFFERS, budgte=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "may be removed with budget=$"),
        ({"budget": 1, "eps": 2}, "^eps= must be"),
        ({"budget": 1, "oracle": "approx"}, "^oracle='approx' has .* use oracle='exact'$"),
        ({"budget": 1, "cost": "--eps"}, "^[^-]*cost: .*'--eps'"),
    ],
)
def test_errors_name_keywords_and_leave_the_callers_text_alone(options, message):
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.solve(OFFERS, **MODEL, **options)


def test_solve_at_a_point_keeps_the_parameter():
    result = vitalmap.solve(OFFERS, **MODEL, budget=1, at={"t": 2})
    assert result.regions[0].vertices == ((2,),)
    assert (result.strategies[0].remove, result.at().damage, result.upper_bound) == (("c",), 1, 5)
