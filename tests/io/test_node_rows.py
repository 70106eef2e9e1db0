"""Several rows and tables for a node, rows that do not count, and arithmetic with `inf`."""

import random

import networkx as nx
import pytest

from vitalmap import InputError

LINKS = {"from": ["a", "b"], "to": ["b", "c"]}
BUSES = {"bus": ["a", "b", "c"], "name": ["Aston", "Bury", "Crewe"], "growth": [1, 2, 3], "base": [0, 1, 1]}
LOADS = {
    "name": ["homes", "works", "farm", "pump"],
    "bus": ["c", "c", "b", "a"],
    "p": [30, 10, 20, 0],
    "scaling": [1, 0.5, 2, 1],
    "sector": ["home", "trade", "home", "trade"],
}
PLANTS = {
    "bus": ["a", "a", "b"],
    "size": [50, 25, 9],
    "hours": [2, 5, 3],
    "fuel": ["gas", "hydro", "coal"],
    "status": ["operating", "operating", "Retired"],
}


def constants(rows):
    return [row and float(row[0]) for row in rows]


def said(problem, words):
    return any(words in caveat for caveat in problem.description.caveats)


@pytest.fixture
def grid(load):
    usual = {"nodes": [LOADS, PLANTS, BUSES], "demand": "p", "supply": "size"}
    return lambda **options: load(LINKS, **usual | options)


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("p", [0, 20, 40]),
        ("p*scaling", [0, 40, 35]),
        ("p/scaling", [0, 10, 50]),
        ("(2 - scaling)*p", [0, 0, 45]),
        ("growth*p*scaling", [0, 80, 105]),
        ("2*(p + base)", [0, 42, 82]),
        ("p + 1", [1, 21, 41]),
        ("100 - (p - size)", [175, 89, 60]),
    ],
)
def test_rows_are_evaluated_and_then_added(grid, demand, expected):
    problem = grid(demand=demand, fill={"size": 0})
    assert constants(problem.follower.demands) == expected
    assert said(problem, "the demand is the sum of several rows at 1 node: 'c'")


def test_sums_agree_with_plain_arithmetic(load):
    chance = random.Random(0)
    for _ in range(30):
        rows = [
            {"bus": chance.choice("abc"), "p": chance.randrange(9), "q": chance.randrange(1, 4)}
            for _ in range(6)
        ]
        problem = load(
            LINKS,
            nodes=[rows, BUSES],
            demand="t*(base + p*q*growth) + 1",
            params={"t": (0, 1)},
            sources="a",
            fill={"p": 0},
        )
        assert problem.follower.demands == [
            (1, base + growth * sum(row["p"] * row["q"] for row in rows if row["bus"] == bus))
            for bus, growth, base in zip("abc", BUSES["growth"], BUSES["base"], strict=True)
        ]


def test_a_product_of_two_lists_is_refused(grid):
    with pytest.raises(InputError, match="not clear which of them a product pairs"):
        grid(supply="size*scaling")


def test_plants_need_not_stand_at_every_node(grid):
    problem = grid(supply="size/hours")
    assert constants(problem.follower.supplies) == [30, 3, 0]
    assert said(problem, "no row for 1 node, where column 'size', 'hours' adds nothing to the supply")


def test_the_names_of_loads_are_not_those_of_nodes(grid):
    assert grid().description.node_names == {"a": "Aston", "b": "Bury", "c": "Crewe"}
    assert grid(nodes=[LOADS, PLANTS]).description.node_names == {}


def test_tables_that_share_a_column_add_up(grid, save):
    storage = save("storage.csv", "bus,size\na,1\nc,2\n")
    problem = grid(nodes=[LOADS, PLANTS, storage, storage])
    assert constants(problem.follower.supplies) == [76, 9, 2]
    assert said(problem, "as they share column 'size'")
    with pytest.raises(
        InputError, match=r"storage\.csv: the supply uses these rows, but .* no column 'hours'"
    ):
        grid(nodes=[LOADS, PLANTS, storage], supply="size*hours")
    filled = grid(nodes=[LOADS, PLANTS, storage], supply="size*hours", fill={"hours": 1})
    assert constants(filled.follower.supplies) == [226, 27, 2]


def test_a_list_of_records_is_one_table(grid):
    records = [{"bus": "c", "p": 1}, {"bus": "c", "p": 2}]
    assert constants(grid(nodes=records, supply=1, fill={"p": 0}).follower.demands) == [0, 0, 3]


def test_each_row_has_its_own_factor(grid):
    problem = grid(vary={"sector": (1, 2)})
    assert list(problem.space.names) == ["trade", "home"]
    assert problem.follower.demands == [(0, 0, 0), (0, 0, 20), (0, 10, 30)]
    assert grid(vary={"growth": (1, 2)}).follower.demands[2] == (0, 0, 0, 40)
    with pytest.raises(InputError, match="node 'c' needs one value in column 'sector', but has 'trade' here"):
        grid(demand="base", vary={"sector": (1, 2)})


def test_the_rows_of_a_node_must_agree_on_its_cost(grid):
    with pytest.raises(InputError, match="node 'c' needs one value in column 'p'"):
        grid(lose_nodes=True, cost="p")
    assert grid(
        nodes=[LOADS | {"price": [None, 4, 2, 1]}, PLANTS], lose_nodes=True, cost="price"
    ).risks.costs == [1, 2, 4]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("fuel = hydro", [0]), ("fuel != gas", [0, 1]), ("fuel in Coal, oil", [1]), ("name starts cre", [2])],
)
def test_a_node_is_a_source_if_any_of_its_rows_meets_the_rule(grid, rule, expected):
    assert grid(supply=None, sources=rule).follower.sources == expected


def test_a_name_comes_before_a_rule_in_words(load):
    links = {"from": ["kind in x", "b"], "to": ["b", "c"]}
    nodes = {"node": ["b", "c"], "kind": ["y", "x"]}
    assert load(links, nodes=nodes, demand=1, sources="kind in x,b").follower.sources == [0, 1]
    assert load(links, nodes=nodes, demand=1, sources="kind in x,y").follower.sources == [1, 2]
    with pytest.raises(InputError, match=r"no node 'knid in x'.*no node column 'knid'"):
        load(links, nodes=nodes, demand=1, sources="knid in x")


def test_retired_plants(grid):
    assert said(grid(), "marks 1 row as out of service, but all are used; --node-rows 'status != retired'")
    problem = grid(nodes=[LOADS, PLANTS | {"size": [50, 25, None]}], node_rows="status != retired")
    assert constants(problem.follower.supplies) == [75, 0, 0]
    assert constants(problem.follower.demands) == [0, 20, 40]
    assert said(problem, "left out 1 of 3 rows")
    assert not said(problem, "out of service")
    assert grid(supply=None, sources="size > 0", node_rows="status != retired").follower.sources == [0]


@pytest.mark.parametrize(("demand", "expected"), [("p", [0, 0, 40]), (1, [1, 0, 1])])
def test_a_bus_out_of_service_takes_its_loads_and_plants_along(grid, demand, expected):
    buses = BUSES | {"in_service": [True, False, True]}
    problem = grid(nodes=[buses, LOADS, PLANTS], demand=demand, node_rows="in_service != false")
    assert constants(problem.follower.demands) == expected
    assert constants(problem.follower.supplies) == [75, 0, 0]


def test_rules_on_a_graphs_own_nodes(load):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 1, "b": 2, "c": 3}, "need")
    problem = load(graph, demand="need", sources="a", node_rows="need < 3")
    assert constants(problem.follower.demands) == [1, 2, 0]
    with pytest.raises(InputError, match="no row meets --node-rows 'need > 3'"):
        load(graph, demand="need", sources="a", node_rows="need > 3")


@pytest.mark.parametrize("blank", ["", "#N/A"])
def test_a_row_without_a_node_is_reported(grid, save, blank):
    nodes = save("nodes.csv", f"node,p,size\na,0,9\nb,1,0\n{blank},55,inf\nc,2,0\n")
    problem = grid(nodes=nodes)
    assert said(problem, "1 row whose node is blank, with 55 in column 'p'; the first: nodes.csv, line 4")
    assert said(problem, "with inf in column 'size'")


def test_supply_as_negative_demand(load):
    problem = load(LINKS, nodes={"node": ["a", "b", "c"], "demand": [-9, 4, 5]}, demand="demand")
    assert constants(problem.follower.supplies) == [9, 0, 0]
    assert said(problem, "9 in all, is read as supply")


@pytest.fixture(params=["supply", "capacity"])
def limit(request, load):
    """The value of an expression in a row whose `top` is inf, `on` is 1 and `off` is 0."""
    cells = {"top": ["inf"], "on": [1], "off": [0]}

    def read(text, **options):
        links, nodes = (
            {"from": ["a"], "to": ["b"]} | cells,
            [{"node": node} | {name: cell for name, (cell,) in cells.items()} for node in "ab"],
        )
        problem = load(links, nodes=nodes, demand=1, sources="b", **{request.param: text}, **options)
        return constants(
            problem.follower.supplies if request.param == "supply" else problem.follower.capacities
        )[0]

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("top*on", None),
        ("top*off", 0),
        ("(1 - on)*top + 3", 3),
        ("0*top", 0),
        ("top - 5", None),
        ("top*top + top", None),
        ("-top*-2", None),
        ("top/2", None),
        ("4 + on/top", 4),
        ("t*top", None),
        ("t*top*off", 0),
        ("zero*top", 0),
    ],
)
def test_arithmetic_with_inf(limit, text, expected):
    assert limit(text, params={"t": (1, 2), "zero": 0}) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top - top", "inf minus inf"),
        ("top/top", "inf over inf"),
        ("top/off", "division by zero"),
        ("top + on/off", "division by zero"),
        ("top*(off - on)", "must not be negative, but is -inf"),
        ("9 - top", "must not be negative, but is -inf"),
        ("t*top", "changes its sign"),
    ],
)
def test_inf_without_a_value(limit, text, message):
    with pytest.raises(InputError, match=f"row 0: .*{message}"):
        limit(text, params={"t": (-1, 1)})


def test_a_factor_of_inf_that_can_vanish_is_noted(limit, notes):
    assert limit("t*top", params={"t": (0, 1)}) is None
    assert any("stays unlimited even there" in note for note in notes)


def test_one_unlimited_plant_among_several(grid):
    plants = PLANTS | {"size": ["inf", 25, "inf"], "online": [0, 1, 1]}
    assert constants(grid(nodes=[LOADS, plants], supply="size*online").follower.supplies) == [25, None, 0]


@pytest.mark.parametrize(("rule", "expected"), [("mean", [3, None]), ("min", [0, 0]), ("max", [6, None])])
def test_opposite_arcs_with_inf_times_zero(load, save, rule, expected):
    path = save("arcs.csv", "from,to,top,on\na,b,inf,0\nb,a,6,1\nb,c,inf,1\nc,b,4,0\n")
    problem = load(path, demand=1, sources="a", capacity="top*on", opposite=rule)
    assert constants(problem.follower.capacities) == expected
