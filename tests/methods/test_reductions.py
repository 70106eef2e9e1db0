"""Every oracle, method and measure after every reduction of the ground set, and what wrong bounds lead to."""

import itertools
import json
import random
from fractions import Fraction

import pytest
from brute import SPACES, Brute, check_map, poor_oracle

import vitalmap
from vitalmap._cli.main import main
from vitalmap._damage.known import prepare
from vitalmap._errors import InternalError
from vitalmap._io.stored.instance import parse_instance
from vitalmap._oracles import quarter

REDUCTIONS = {
    "protected bridge": lambda part: any(part.ground.settled.weight),
    "bridge above the penalty": lambda part: any(part.ground.settled.weight),
    "kept bridge": lambda part: any(part.ground.settled.weight),
    "capped": lambda part: not part.ground.penalised,
    "settled under a tied penalty": lambda part: part.ground.guard and any(part.ground.settled.weight),
    "spanned": lambda part: 7 not in part.ground.origin,
    "twins": lambda part: len(part.spared) > 0,
}
"""Each with the sign that it has taken place."""


def reducible(seed, space, reduction):
    """The complete graph on four nodes, which no two losses cut, and edges that invite the reduction."""
    draw, (parameters, constraints) = random.Random(f"{seed} {space} {reduction}"), SPACES[space]

    def edge(u, v, least=0, most=30, **more):
        weight = [draw.randint(least, most), *(draw.randint(0, 20) for _ in parameters)]
        return {"ends": [u, v], "weight": weight, **more}

    edges = [edge(u, v) for u, v in itertools.combinations(range(4), 2)]
    extra, rules = {
        "protected bridge": ([edge(0, 4, 50, 900, protected=True)], draw.choice([{}, {"penalty": 999}])),
        "bridge above the penalty": ([edge(0, 4, 100, 900)], {"penalty": draw.randint(10, 99)}),
        "kept bridge": ([edge(0, 4, 1, 900)], {"keep_rank": True}),
        "capped": ([edge(0, 4), edge(1, 4, 200, 900)], {"keep_rank": True, "penalty": 99}),
        "settled under a tied penalty": (
            [
                edge(0, 4, 60, 70),
                edge(1, 4, 1, protected=True),
                edge(0, 1, protected=True),
                edge(2, 3) | {"weight": [99, *[0] * len(parameters)]},
            ],
            {"keep_rank": True, "penalty": 99},
        ),
        "spanned": ([edge(0, 1, protected=True), edge(0, 1, 10**9, 10**18)], {}),
        "twins": (
            [bridge | {"ends": [0, 4 + i]} for i, bridge in enumerate([edge(0, 4)] * 3)],
            {"penalty": 60},
        ),
    }[reduction]
    listed = extra + edges if "tied" in reduction else edges + extra  # The penalty copies the first basis.
    elements = [{"id": f"e{i}", **element} for i, element in enumerate(listed)]
    space = {"parameters": parameters, "constraints": constraints}
    return {"matroid": {"type": "graphic"}, **space, "budget": 2, "elements": elements, **rules}


def check_all_ways(seed, space, reduction):
    instance, eps = reducible(seed, space, reduction), Fraction(seed % 2, 10)
    prepared = prepare(parse_instance(instance, "the instance"))
    assert REDUCTIONS[reduction](prepared.under(prepared.rules))
    for method, measure in itertools.product(["adaptive", "arrangement"], ["damage", "total"]):
        oracles = [("exact", 1), (poor_oracle(instance, Fraction(2, 3), measure), Fraction(2, 3))]
        oracles += [("approx", Fraction(1, 4))] * (measure == "total" and not instance.get("keep_rank"))
        for oracle, beta in oracles:
            own = {"beta": beta} if callable(oracle) else {}
            result = vitalmap.solve(instance, oracle=oracle, method=method, measure=measure, eps=eps, **own)
            check_map(instance, result, (1 - eps) * beta)


@pytest.mark.parametrize("reduction", REDUCTIONS)
@pytest.mark.parametrize(("seed", "space"), list(enumerate(["point", "point", "line", "line"])))
def test_guarantees_and_bounds_survive_a_reduction(seed, space, reduction):
    check_all_ways(seed, space, reduction)


def bridged():
    """The 1/4-approximation reaches 190 of 196 here, and 100 of that is a protected bridge."""
    pairs = [*itertools.combinations("012345", 2), "0x"]
    weights = [9, 37, 5, 17, 8, 32, 29, 31, 25, 14, 7, 32, 2, 25, 28, 100]
    elements = [
        {"id": "".join(p), "ends": list(p), "weight": [w]} for p, w in zip(pairs, weights, strict=True)
    ]
    elements[-1]["protected"] = True
    return {"matroid": {"type": "graphic"}, "budget": 4, "elements": elements}


def test_the_approximation_counts_the_bridges_that_were_set_aside():
    result = vitalmap.solve(bridged(), oracle="approx")
    assert result.at().value == 190
    assert result.upper_bound >= 196 == max(Brute(bridged()).at(()).values())
    assert result.guarantee < 1


def test_a_bound_below_a_reached_value_ends_the_run(monkeypatch, tmp_path, capsys):
    approximate = quarter.approximate
    monkeypatch.setattr(quarter, "approximate", lambda *given: (approximate(*given)[0], 0))
    with pytest.raises(InternalError, match="above the bound"):
        vitalmap.solve(bridged(), oracle="approx")
    (path := tmp_path / "bridged.json").write_text(json.dumps(bridged()))
    assert main(["solve", str(path), "--oracle", "approx", "-o", str(tmp_path / "result.json")]) == 4
    assert "internal error" in capsys.readouterr().err
    assert not (tmp_path / "result.json").exists()


def test_an_own_oracle_that_is_caught_breaking_its_factor_is_named():
    good = vitalmap.solve(bridged(), oracle="approx")
    with pytest.raises(vitalmap.OracleError, match="does not keep its factor 1"):
        vitalmap.solve(bridged(), oracle=lambda _: [], beta=1, resume=good, eps=0)


@pytest.mark.parametrize("claim", [{"upper_bound": "98"}, {"upper_bound": "190"}, {"upper_bound": None}])
def test_a_stored_false_bound_opens_is_refuted_and_is_not_resumed(claim, tmp_path):
    vitalmap.solve(bridged(), oracle="approx", output=(path := tmp_path / "old.json"))
    document = json.loads(path.read_text()) | {"guarantee": "1", **claim}
    del document["oracle"], document["regions"][0]["guarantee"]
    path.write_text(json.dumps(document))
    vitalmap.load(path).save(path)
    assert vitalmap.verify(path).verdict == "wrong"
    assert vitalmap.solve(bridged(), resume=path, eps=0).at().value == 196
    assert vitalmap.solve(bridged(), resume=path, oracle="approx").upper_bound >= 196


def test_a_sound_result_of_the_approximation_is_resumed(caplog):
    first = vitalmap.solve(bridged(), oracle="approx")
    assert vitalmap.solve(bridged(), resume=first, oracle="approx", time_limit=0).guarantee == first.guarantee
    assert "may be wrong" not in caplog.text


def test_a_settled_link_is_not_charged_the_penalty_too():
    """The protected link is settled, and the penalty ties with a link that could come in."""
    links = [("s", "a", 109), ("a", "b", 100), ("s", "b", 105), ("s", "b", 108), ("s", "b", 112)]
    elements = [{"ends": [u, v], "weight": w, "protected": w in (100, 108)} for u, v, w in links]
    instance = {"matroid": {"type": "graphic"}, "elements": elements, "budget": 1}
    result = vitalmap.solve(instance, keep_rank=True, penalty=112, eps=0, pieces=True)
    assert result.upper_bound == result.pieces[0].value[0] == result.at().value == 208
