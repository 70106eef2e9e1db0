"""Rules in square brackets within an expression."""

import pytest

from vitalmap import InputError

UNITS = {
    "id": ["a", "b", "c"],
    "Fuel": ["NG", "O'Neil", None],
    "size [MW]": [10, 20, 30],
    "owner": ["x]", "D'Arc", "y"],
    "[kg]": [1, 2, 3],
}
LINKS = {"from": ["s", "a"], "to": ["a", "b"], "kv": [110, 380]}


@pytest.mark.parametrize(
    ("weight", "wanted"),
    [
        ("[Fuel = ng]", "100"),
        ("[fuel != NG]*`size [MW]`/10", "023"),
        ("1 - -[Fuel =]", "112"),
        ("[`size [MW]` >= 20]*[size [MW] < 30]", "010"),
        ("[Fuel in [NG, O'Neil]] + [Fuel not starts N]", "121"),
        ("[Fuel = O'Neil]*2 + [owner = D'Arc]", "030"),
        ("[owner = 'x]']", "100"),
        ("[kg]", "123"),
        ("2*`[kg]`", "246"),
    ],
)
def test_a_rule_is_one_or_zero(weights, notes, weight, wanted):
    assert "".join(weights(UNITS, take=1, weight=weight).values()) == wanted
    assert not notes


def test_with_parameters_and_as_a_quantity(load):
    weight = "[Fuel = NG]*gas + [Fuel != NG]*3"
    follower = load(UNITS, take=1, weight=weight, params={"gas": (1, 2)}, quantity="5 + [id = b]").follower
    assert follower.weights == [(0, 1), (3, 0), (3, 0)]
    assert follower.polymatroid.quantities == [5, 6, 5]


def test_a_rule_that_no_usable_row_meets_gets_a_note(load, notes):
    load(UNITS, take=1, weight="[Fuel = NG] + [id in b,z]", rows="id != a")
    assert "the rule 'Fuel = NG' is met by no row" in notes[1]
    assert "no row has 'z'" in notes[2]


def test_in_demand_supply_and_capacity(load, notes):
    towns = {"node": ["s", "a", "b"], "kind": [None, "town", "mill"], "load": [0, 4, 5]}
    plants = {"node": ["s", "s", "a"], "fuel": ["gas", "oil", "oil"], "mw": [1, 2, 4]}
    follower = load(
        LINKS,
        nodes=[towns, plants],
        demand="load*(1 + t*[kind = mill])",
        supply="mw*[fuel != gas] + [fuel = coal]",
        capacity="7 + [kv > 220]",
        params={"t": (0, 1)},
    ).follower
    assert follower.demands == [(0, 0), (4, 0), (5, 5)]
    assert follower.supplies == [(2, 0), (4, 0), (0, 0)]
    assert follower.capacities == [(7, 0), (8, 0)]
    assert "in the supply, the rule 'fuel = coal' is met by no row; the values: 'gas', 'oil'" in notes


def test_a_node_without_a_row_needs_a_fill(load):
    model = {
        "nodes": {"node": ["a", "b"], "kind": ["town", "mill"]},
        "demand": "[kind = mill]",
        "sources": "s",
    }
    with pytest.raises(InputError, match="--fill kind=0"):
        load(LINKS, **model)
    assert load(LINKS, **model, fill={"kind": 0}).follower.demands == [(0,), (0,), (1,)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "[Fuel = NG*2"}, "closing square bracket is missing"),
        ({"weight": "2*[Fuel]"}, "backticks quote"),
        ({"weight": "(Fuel = NG)*2"}, "a rule goes in square brackets"),
        ({"weight": "[Fule = NG]"}, "nearest: 'Fuel'"),
        ({"weight": "[Fuel = NG and id = a]"}, "its own square brackets"),
        ({"weight": "1/[Fuel = NG]"}, "row 1: division by zero"),
        ({"weight": "t", "params": {"t": (0, 1)}, "where": "[t = 1] <= 1"}, r"not '\['"),
    ],
)
def test_faults(load, options, message):
    with pytest.raises(InputError, match=message):
        load(UNITS, take=1, **options)
