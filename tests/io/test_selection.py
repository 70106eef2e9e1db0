"""Options that choose rows, fill blanks, name elements and protect them."""

import pandas as pd
import pytest

from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._errors import InputError

GRID = """id;u;v;km;kv;Owner name;live;built
A;a;b;1,5;380;O'Hara;yes;2001-05-01
B;b;c;;220,0;North;1;1999-12-31
C;c;d;inf;110;north;no;
D;;d;4;;;FALSE;2010-01-01
"""
OFFERS = {"part": list("mmmff"), "site": list("xxyxx"), "size": [1, 2, 1, 1, 2], "weight": [5, 4, 3, 2, 1]}


@pytest.mark.parametrize(
    ("rules", "kept"),
    [
        ("kv >= 220", "AB"),
        ("kv=220", "B"),
        ("KV != 220", "ACD"),
        (["kv > 110", "kv < 380"], "B"),
        ("km < inf", "AD"),
        ("km > 1.5", "CD"),
        ("km = ", "B"),
        ("`Owner name` = NORTH", "BC"),
        ('Owner name == "O\'Hara"', "A"),
        ("live = true", "AB"),
        ("live <> yes", "CD"),
        ("built < 2005-01-01", "AB"),
    ],
)
def test_rules_on_rows(rules, kept, save, load):
    assert "".join(load(save("a.csv", GRID), rows=rules, weight=1, take=1).ids) == kept


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": "kv"}, "expected a column"),
        ({"rows": "kv => 1"}, "expected a column"),
        ({"rows": "kw > 1"}, "no column 'kw'"),
        ({"rows": "kv > 22O"}, "'22O' is not a number"),
        ({"rows": "kv > 1 and km < 2"}, "its own --rows"),
        ({"rows": "kv > 400"}, "no row meets.*'380'"),
        ({"rows": "Owner name > 3"}, "line 2.*not a number"),
        ({"fill": {"kv": "high"}}, "'high' is not a number"),
        ({"fill": {"kw": 1}}, "--fill: there is no column"),
        ({"protected_ids": "A,E"}, "no element 'E'"),
        ({"protected": ["A"]}, "each of the 4 rows.*--protected-ids"),
        ({"drop_zones": True}, "does not apply"),
        ({"small_groups": "drop"}, "does not apply"),
        ({"layer": "a"}, "does not apply"),
    ],
)
def test_faulty_options(options, message, save, load):
    with pytest.raises(InputError, match=message):
        load(save("a.csv", GRID), weight=1, take=1, **options)


def test_blanks_are_filled_before_rules_and_dropped_rows_leave_no_nodes(save, load):
    problem = load(save("a.csv", GRID), weight="km", fill={"km": "1.125"}, rows="km < 2")
    assert (problem.follower.weights, problem.follower.matroid.nodes) == ([(1.5,), (1.125,)], ["a", "b", "c"])


def test_the_distance_can_be_filled_and_ruled_on(weights):
    nodes = {"name": list("abc"), "x": [0, 300, 900], "y": [0, 0, 0]}
    edges = {"u": list("abc"), "v": list("bcd")}
    assert weights(edges, nodes=nodes, fill={"distance": 7}, rows="distance < 500") == {
        "a-b": "300",
        "c-d": "7",
    }


def test_several_columns_name_elements_and_groups(load):
    problem = load(OFFERS, id="part,site,size", group=["part", "site"], take=1)
    assert (problem.ids[1], problem.follower.matroid.names) == ("m/x/2", ["m/x", "m/y", "f/x"])
    slashes = {"a": ["x/y", "x"], "b": ["z", "y/z"], "weight": [1, 2]}
    assert len(load(slashes, group="a,b", take=1).follower.matroid.names) == 2
    with pytest.raises(InputError, match="'m/x' is already taken"):
        load(OFFERS, id="part,site", take=1)


@pytest.mark.parametrize("take", [3, {"m": 3, "f": 3}])
def test_groups_smaller_than_what_is_taken(take, load, notes):
    with pytest.raises(InputError, match="--small-groups"):
        load(OFFERS, group="part", take=take, weight="weight")
    assert load(OFFERS, group="part", take=take, small_groups="all").follower.matroid.take == [3, 2]
    assert load(OFFERS, group="part", take=take, small_groups="drop").follower.matroid.names == ["m"]
    assert notes[-1] == "left out 1 group smaller than --take: 'f'"


def test_protection_by_id_and_by_mask(load):
    frame = pd.DataFrame({"weight": [1, 2, 3], "lock": [0, 0, 1]}, index=["a, b", "a", "b"])

    def protected(**options):
        return load(frame, take=1, **options).risks.protected

    assert protected(protected_ids="a, b") == [True, False, False]
    assert (
        protected(protected_ids=["a"], protected="lock")
        == protected(protected_ids="b,a")
        == [False, True, True]
    )
    assert (
        protected(protected=(frame.weight < 2)[::-1])
        == protected(protected=[1, 0, 0])
        == [True, False, False]
    )
    assert protected(protected=(frame.weight == 2).to_numpy(), rows="weight > 1") == [True, False]
    instance = {"matroid": {"type": "uniform", "rank": 1}, "elements": [{"weight": 1}, {"weight": 2}]}
    assert load(instance, protected_ids="e1").risks.protected == [False, True]


def test_one_value_fixes_a_parameter(load):
    words = ["inspect", "a", "--param", "t=1/2", "--param", "u=0:1", "--fill", "km=0", "--rows", "a>1"]
    options = model_options(parser().parse_args(words))
    assert options.arguments() == [*words[2:6], *words[8:], *words[6:8]]
    for params in options.params, {"t": 0.5, "u": (0, 1)}:
        assert load(OFFERS, take=1, weight="t + u", params=params).space.ranges == ((0.5, 0.5), (0, 1))


REGIONS = (
    'id,Region,kv,in use,price\na,us-east,220,yes,1\nb,US-west,380.0,no,1\nc,eu,110,no,1\nd,"x, y",,no,1\n'
)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("Region in eu,us-east", "ac"),
        ("region IN (EU, 'x, y')", "cd"),
        ("kv in 220, 380", "ab"),
        ("kv not in 220,380", "cd"),
        ("kv in 110,''", "cd"),
        ("Region starts us-", "ab"),
        ("Region starts with us-w,e", "bc"),
        ("Region not starts us-", "cd"),
        ("`in use` in yes", "a"),
        ("in use = yes", "a"),
        ("Region = x, y", "d"),
        ("Region != x in y", "abcd"),
        ("Region in{eu,us-east}", "ac"),
        ("\"Region\" IN('eu', '<none>')", "c"),
        ("Region is not in eu,us-east", "bd"),
        ("Region startswith 'us-'", "ab"),
        ("Region does not begin with us-", "cd"),
    ],
)
def test_lists_and_prefixes(load, save, rule, expected):
    assert "".join(load(save("offers.csv", REGIONS), take=1, weight="price", rows=rule).ids) == expected


@pytest.mark.parametrize("rule", ["Region = eu,us-east", "Region in eu;us-east", "Region starts us-*"])
def test_a_list_or_a_prefix_in_another_spelling_gets_ours(load, save, rule):
    with pytest.raises(InputError, match=r"no row meets .* COL in A,B"):
        load(save("offers.csv", REGIONS), take=1, weight="price", rows=rule)


def test_a_negated_list_or_a_second_rule_is_not_passed_over(load, save):
    path, model = save("offers.csv", REGIONS), {"take": 1, "weight": "price"}
    assert "COL not in A,B" in load(path, **model, rows="Region != eu,us-east").description.caveats[0]
    for rule in "kv != 110 and Region starts us-", "kv in 110,220 and Region in eu":
        with pytest.raises(InputError, match="give each rule its own --rows"):
            load(path, **model, rows=rule)


def test_protection_by_a_rule(load, save):
    offers = load(save("offers.csv", REGIONS), take=1, weight="price", protected="Region starts us-")
    assert offers.risks.protected == [True, True, False, False]
    nodes = {"node": list("abc"), "kind": ["tank", "junction", "reservoir"]}
    model = {"weight": 1, "nodes": nodes, "lose_nodes": True, "protected": "kind in tank,reservoir"}
    assert load([("a", "b"), ("b", "c")], **model).risks.protected == [True, False, True]


def test_a_listed_value_that_no_row_has_is_noted(load, save, notes):
    load(save("offers.csv", REGIONS), take=1, weight="price", rows="Region in eu,us-esat")
    assert any("no row has 'us-esat'" in note for note in notes)
