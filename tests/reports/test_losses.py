"""Reports of unserved demand, sources, shared risks and lost nodes."""

import itertools
import json
import random
import re
from dataclasses import replace

import networkx as nx
import pytest
from damage.models import PURCHASES, BruteDemand, demand_instance
from gmpy2 import mpq
from reports.mosaics import box, catalogue, complete, graph, hidden, lattice, problem_on, uniform_map
from reports.test_conclusion import words
from reports.test_page import SPOTS, frame

import vitalmap
from vitalmap._cli.main import main
from vitalmap._damage.known import prepare
from vitalmap._damage.outcomes import FoundWitness
from vitalmap._model.description import Description
from vitalmap._model.followers.demand import UnservedDemand
from vitalmap._model.matroids import Rooted
from vitalmap._model.numbers import to_number
from vitalmap._model.risks import NodeRisks, SharedRisk
from vitalmap._reports.caveats import without_options
from vitalmap._reports.figure import draw
from vitalmap._reports.findings import conclusion
from vitalmap._reports.page import page
from vitalmap._reports.study import Study
from vitalmap._reports.subjects.known import subject_of

FOREIGN = re.compile(r"(?i)weigh|replace|cheapest|the rank|rank lost|basis|baseline +\d")
LIMITS = "Power flow is not modelled"
MARKUP = "<img src=x onerror=alert(1)>"


def valley(**more):
    """A ring Plant, Mill, Town with a spur from Town to Farm. The direct line to Town is weak."""
    demands = {"Plant": 0, "Mill": 10, "Town": 60, "Farm": 30}
    links = {"a": ("Plant", "Mill"), "b": ("Mill", "Town"), "c": ("Plant", "Town"), "d": ("Town", "Farm")}
    return {
        "matroid": {"type": "graphic"},
        "damage": "demand",
        "budget": 1,
        "nodes": [{"id": n, "demand": d, "source": n == "Plant"} for n, d in demands.items()],
        "elements": [
            {"id": e, "ends": ends} | {"c": {"capacity": 50}}.get(e, {}) for e, ends in links.items()
        ],
        "positions": {"Plant": [9.0, 52.1], "Mill": [9.1, 52.3], "Town": [9.3, 52.2], "Farm": [9.5, 52.2]},
        "description": {"unit": "MW", "risk_noun": "Valley"},
    } | more


def opened(open_html, answer, tmp_path, **options):
    answer.save(tmp_path / "a.html", **options)
    return open_html((tmp_path / "a.html").read_text("utf-8"))


def figure_text(figure):
    return " ".join(" ".join(t.get_text() for t in figure.findobj(lambda a: hasattr(a, "get_text"))).split())


def shown_point(tab):
    return tuple(to_number(text, "x") for text in re.findall(r"=\s([^,]+)", tab.inner_text("#point")))


def test_a_page_names_the_amount_the_area_and_the_limits(open_html, tmp_path):
    tab = opened(open_html, vitalmap.solve(valley()), tmp_path, top=3, protect=1, curve=True)
    assert words(tab, "#worst dd") == (
        "Losing a (Plant\N{EN DASH}Mill) leaves 50 MW unserved (50% of all demand). "
        "It leaves 3 nodes (Town, Farm and Mill) short: only 50 MW of 100 MW can get there."
    )
    assert LIMITS in words(tab, "#limits")
    assert words(tab, "#key") == "lost link cut off or short source"
    assert not FOREIGN.search(tab.inner_text("body"))
    tab.locator("#rank-table tbody tr").nth(2).click()
    assert (words(tab, "#damage"), words(tab, "#short")) == ("30", "Farm")


@pytest.mark.parametrize(
    ("question", "options"),
    [
        ("solve", {}),
        ("worst", {"relative": True}),
        ("rank", {}),
        ("rank", {"budget": 2}),
        ("curve", {}),
        ("protect", {"count": 1}),
        ("evaluate", {"remove": "d"}),
    ],
)
def test_every_answer_speaks_of_demand_alone(question, options):
    answer = getattr(vitalmap, question)(valley(), **options)
    for text in str(answer), figure_text(answer.plot()):
        assert LIMITS in text
        assert "MW" in text
        assert not FOREIGN.search(text)
    table = answer.to_frame()
    assert list(table["share of demand"]) == pytest.approx(list(table["damage"] / 100))


def test_the_table_of_single_losses_counts_the_nodes_behind_a_bridge():
    table = vitalmap.rank(valley()).to_frame().fillna(0)
    found = table[["element", "damage", "bridge", "nodes cut off"]].values.tolist()
    assert found == [["a", 50, False, 0], ["b", 40, False, 0], ["d", 30, True, 1], ["c", 0, False, 0]]


def test_what_is_unserved_before_any_loss_is_said_and_mapped(open_html, tmp_path):
    instance = valley()
    instance["nodes"].append({"id": "Hut", "demand": 25})
    result = vitalmap.solve(instance)
    tab = opened(open_html, result, tmp_path)
    assert "25 MW (20% of all demand) is unserved, among 1 node (Hut)" in words(tab, "#before")
    assert "another 50 MW" in words(tab, "#worst")
    assert "Short before any loss: 1 node" in figure_text(result.plot())
    result.save(tmp_path / "a.geojson")
    mapped = json.loads((tmp_path / "a.geojson").read_text())
    assert {f["properties"]["id"]: f["properties"]["role"] for f in mapped["features"]} == {
        **{"a": "removed", "b": "short", "c": "intact", "d": "short", "Plant": "source"},
        **{"Mill": "short", "Town": "short", "Farm": "short", "Hut": "short before"},
    }
    assert all(part in mapped["description"] for part in (LIMITS, "40% of all demand", "Even without a loss"))


def test_a_risk_leads_and_its_name_stays_text(open_html, tmp_path, capsys):
    result = vitalmap.solve(valley(risks=[{"id": MARKUP, "elements": ["a", "c"]}]))
    tab = opened(open_html, result, tmp_path)
    assert f"Losing {MARKUP}, 1 valley with 2 links, leaves 100 MW" in words(tab, "#worst")
    assert (tab.locator("#network .removed").count(), tab.locator("img").count()) == (2, 0)
    assert result.to_frame()[["removed", "lost"]].values.tolist() == [[MARKUP, "a; c"]]
    assert result.to_frame("elements")[["risk", "lost"]].values.tolist() == [[MARKUP, "a; c"]]
    result.save(tmp_path / "a.json")
    assert main(["query", str(tmp_path / "a.json")]) == 0
    assert re.search(f"(?s)Lost +2 edges: a, c.*Cut off +3 nodes.*{LIMITS}", capsys.readouterr().out)


@pytest.mark.parametrize("purchases", PURCHASES)
def test_the_pointer_finds_the_unserved_demand_of_brute_force(open_html, tmp_path, purchases):
    damages = set()
    for seed in itertools.count():
        instance = demand_instance(seed, purchases, "polygon")
        result, brute = vitalmap.solve(instance, eps=0), BruteDemand(instance)
        if len(result.strategies) > 1:
            break
    tab = opened(open_html, result, tmp_path)
    for spot in SPOTS:
        tab.mouse.move(*frame(tab)(*spot))
        values = brute.at(shown_point(tab))
        damages.add(damage := max(values.values()) - values[frozenset()])
        assert float(words(tab, "#damage")) == pytest.approx(float(damage), rel=1e-3)
    assert len(damages) > 1


def with_nodes(problem):
    count = len(problem.network.nodes)
    return replace(problem, risks=NodeRisks.of(problem.network, [mpq(1)] * count, [False] * count))


def with_risks(problem, count, size):
    draw = random.Random(count)
    shared = {f"r{i}": SharedRisk(draw.sample(range(len(problem.ids)), size)) for i in range(count)}
    return replace(problem, risks=problem.risks.grouped(shared), description=Description(risk_noun="region"))


BASES = {
    "nodes and sources": lambda: with_nodes(problem_on(Rooted.of(lattice(3, 4), [1, 11]), box("st"))),
    "nodes and a penalty": lambda: with_nodes(problem_on(lattice(3, 4), box("st"), penalty=mpq(18))),
    "nodes of a dense graph": lambda: with_nodes(problem_on(complete(40), box("st"), top=1000)),
    "a long catalogue": lambda: with_risks(problem_on(catalogue(900, 3, 3), box("st"), top=1000), 9, 200),
    "own matroid": lambda: with_risks(problem_on(hidden(complete(5)), box("st"), penalty=mpq(40)), 3, 2),
}


@pytest.mark.parametrize("name", BASES)
def test_the_pointer_finds_the_cheapest_basis_after_risks_and_nodes(open_html, name):
    problem = BASES[name]()
    tab = open_html(page(uniform_map(problem, (1, 2))))
    for spot in SPOTS[:3]:
        tab.mouse.move(*frame(tab)(*spot))
        damage = prepare(problem).damage((1, 2), shown_point(tab))
        assert float(words(tab, "#damage").replace(",", "")) == pytest.approx(float(damage), rel=1e-3)
    assert words(tab, "#taken").startswith(f"With {len(problem.risks.lost((1, 2)))} ")


@pytest.mark.parametrize("name", ["nodes and sources", "a long catalogue"])
def test_a_figure_names_the_risks_and_the_replacements(name):
    problem = BASES[name]()
    point = problem.space.polytope.centre()
    text = figure_text(draw(uniform_map(problem, (1, 2)), at=point))
    assert all(f"{problem.risks.names[r]}, with {len(problem.risks.lost([r]))} " in text for r in (1, 2))
    entering = prepare(problem).effect((1, 2), point).replacements
    assert entering
    assert all(f"{problem.ids[e]} " in text for e in entering)
    assert ("Source" in text) == bool(problem.follower.sources)


def test_a_conclusion_says_what_is_needed_and_that_a_loss_can_save():
    offers = problem_on(catalogue(8, 2, 3), box(""), [[w] for w in range(8)])
    offers = replace(offers, risks=offers.risks.grouped({"west": SharedRisk([0, 1])}), budget=mpq(1))
    said = conclusion(Study(uniform_map(replace(offers, description=Description(risk_noun="Region")), (0,))))
    assert said[0].text == (
        "Losing west (1 region with 2 offers) adds 12 (+80%) to the cheapest choice of three offers from "
        "each group."
    )
    leaf = uniform_map(with_nodes(problem_on(graph([(0, 1), (1, 2)]), box(""), [[1], [3]])), (2,))
    assert "takes 3 (-75%) off the cheapest network" in conclusion(Study(leaf))[0].text
    assert "Lost nodes 1. n2" in figure_text(draw(leaf))


@pytest.mark.parametrize(
    ("other", "said"),
    [((1,), "Losing e1 in place of e0 does the same damage, 4."), ((0, 3), "with or without e3.")],
)
def test_a_tie_between_two_parts_of_a_page_is_explained(other, said):
    study = Study(uniform_map(problem_on(catalogue(4, 1, 2), box(""), [[1], [1], [5], [9]]), (0,)))
    assert said in {f.key: f.text for f in conclusion(study, [[FoundWitness((), other, mpq(4))]])}["tie"]
    assert "tie" not in [f.key for f in conclusion(study, [[FoundWitness((), (0,), mpq(4))]])]


@pytest.mark.parametrize("purchases", PURCHASES)
def test_single_losses_cut_off_what_a_search_of_the_rest_finds(purchases):
    for seed in range(150):
        draw = random.Random(seed)
        network = graph([(0, 7), *(draw.choices(range(8), k=2) for _ in range(draw.randint(3, 10)))])
        sources, is_demand = draw.sample(range(8), seed % 3), seed % 3 and seed % 2
        problem = problem_on(Rooted.of(network, sources) if sources and not is_demand else network, box(""))
        if is_demand:
            supplies = [None if node in sources else (mpq(0),) for node in range(8)]
            problem = replace(
                problem, follower=UnservedDemand(network, [(mpq(1),)] * 8, supplies, [None] * network.size)
            )
        problem = {"nodes": with_nodes(problem), "risks": with_risks(problem, 3, 2)}.get(purchases, problem)
        links = [*network.ends.tolist(), *([node, -1] for node in sources)]
        expected = {}
        for risk in range(len(problem.risks)):
            rest = nx.MultiGraph(
                [ends for e, ends in enumerate(links) if e not in problem.risks.lost([risk])]
            )
            rest.add_nodes_from(range(8))
            rest.remove_nodes_from(problem.risks.lost_nodes([risk]))
            expected[risk] = 0
            for whole in nx.connected_components(nx.MultiGraph(links)):
                parts = list(nx.connected_components(rest.subgraph(whole)))
                if -1 in whole:
                    expected[risk] += sum(len(part) for part in parts if -1 not in part)
                elif not is_demand:
                    expected[risk] += sum(sorted(map(len, parts))[:-1])
        found = subject_of(problem).bridges()
        assert {b.risk: b.stranded for b in found} == {r: n for r, n in expected.items() if n}


def test_risks_that_are_not_counted_are_listed_and_a_print_stays_short(open_html):
    offers = problem_on(catalogue(80, 20, 3), box(""), keep_rank=True, budget=mpq(1))
    shared = {f"r{g}": SharedRisk([g, g + 20]) for g in range(20)} | {"ok": SharedRisk([40, 41])}
    offers = replace(offers, risks=offers.risks.grouped(shared), description=Description(risk_noun="company"))
    tab = open_html(page(uniform_map(offers, (20,))))
    assert "any one of 20 companies" in words(tab, "#excluded")
    assert tab.locator("#bridges td").all_inner_texts()[:2] == ["r0", "g0"]
    tab.emulate_media(media="print")
    printed = tab.locator("#bridges tbody tr:visible").count(), words(tab, "#bridges caption")
    tab.emulate_media(media="screen")
    assert printed == (15, "The first 15 of 20 rows are printed.")


def test_a_conclusion_names_no_option():
    assert without_options("1 row is closed; --rows 'a != b' leaves it out") == "1 row is closed"
    assert without_options("2 blanks read as 0 (--fill)") == "2 blanks read as 0"
    assert without_options("a--b is smaller than --take") == "a--b is smaller than the setting 'take'"


def test_a_conclusion_takes_its_nouns_from_the_columns(tmp_path):
    zones = ["a1", "a2", "b1", "b2", "c1", "c2"]
    offers = {"MachineType": ["x"] * 6 + ["y"] * 6, "Zone": zones * 2, "Region": [z[0] for z in zones] * 2}
    model = {"id": "MachineType,Zone", "group": "MachineType", "take": 3, "lose_by": "Region", "budget": 1}
    vitalmap.solve(offers | {"weight": range(12)}, **model, output=tmp_path / "result.json")
    said = conclusion(Study(vitalmap.load(tmp_path / "result.json")._solution))[0].text
    assert said.endswith("the cheapest choice of three zones for each machine type.")


def test_block_speaks_of_demand_in_an_instance_file(tmp_path, capsys):
    nodes = [{"id": "a", "source": True}, {"id": "b", "demand": 7}]
    instance = {"matroid": {"type": "graphic"}, "damage": "demand", "description": {"unit": "MW"}}
    (path := tmp_path / "grid.json").write_text(
        json.dumps(instance | {"nodes": nodes, "elements": [{"ends": ["a", "b"]}]})
    )
    assert main(["block", str(path), "--target", "5"]) == 0
    said = capsys.readouterr().out
    assert "Unserved  7 MW" in said
    assert "not modelled" in said
