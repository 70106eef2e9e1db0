"""What terminals, JSON, tables, figures and Python say of quantities, caps and posts."""

import dataclasses
import io
import itertools
import json
import math
import random
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest
from api.test_verify_offers import MODELS, read
from damage.offers import BruteOffers, offers_instance
from reports.buyers import BUYING, STAFFING, TENDER, WARD, ExactPurchase, check_posts
from reports.test_losses import figure_text
from reports.test_users_text import ODD

import vitalmap
from vitalmap._cli.main import main
from vitalmap._damage.known import prepare
from vitalmap._reports.subjects.known import subject_of
from vitalmap._reports.subjects.subject import Subject
from vitalmap._stop import Stop, Stopped, heeding

FOREIGN = re.compile(r"(?i)(?<!keep-)\brank\b|basis|element|weight|penalties|\btimes?\b|mpq")


def flat(answer):
    return " ".join(str(answer).split())


def details(problem, removal, point=()):
    """What the JSON of `query` has for any removal."""
    positions = tuple(sorted(map(problem.risks.names.index, removal)))
    return subject_of(problem).details(prepare(problem).effect(positions, point), point)


def fractions(by_name):
    return {name: Fraction(text) for name, text in by_name.items()}


def check_details(seed, structure, purchases):
    """Returns the number of moves between posts, or of binding caps."""
    instance = offers_instance(seed, structure, purchases, "point", 9)
    brute, problem, count = BruteOffers(instance), read(instance), 0
    before, affordable = ExactPurchase(brute, (), ()), brute.affordable()
    for removal in random.Random(seed).sample(affordable, min(len(affordable), 5)):
        said, after = details(problem, removal), ExactPurchase(brute, removal, ())
        assert fractions(said["amounts"]) == after.amounts
        assert Fraction(said["unmet"]) == after.unmet
        assert Fraction(said["penalties"]) == (0 if brute.penalty is None else after.missing)
        for group in said.get("groups", ()):
            name, cost = group["name"], after.cost(group["name"])
            numbers = [
                None if group[key] is None else Fraction(group[key]) for key in ("damage", "marginal_price")
            ]
            assert numbers == [None if cost is None else cost - before.cost(name), after.marginal_price(name)]
            assert set(group["binding_caps"]) == after.binding_caps(name)
            assert ([name] in said["cut_off"]) == (after.missing_in(name) > before.missing_in(name))
            count += len(group["binding_caps"])
        if structure == "posts":
            count += check_moves(brute, details(problem, ()), said, removal)
            check_posts(brute, {post: fractions(held) for post, held in said["posts"].items()}, after.amounts)
    return count


def check_moves(brute, untouched, said, removal):
    """The moves turn the assignment before the loss into the one after it."""
    old = {post: Counter(fractions(held)) for post, held in untouched["posts"].items()}
    posts = {post: held.copy() for post, held in old.items()}
    for move in said["moves"]:
        assert (move["to"] is None) == (move["offer"] not in brute.left(removal))
        for post, sign in (move["from"], -1), (move["to"], 1):
            if post is not None:
                posts[post][move["offer"]] += sign * Fraction(move["amount"])
    assert posts == {post: Counter(fractions(held)) for post, held in said["posts"].items()}
    assert sorted(said["cut_off"]) == [
        [post] for post in sorted(old) if posts[post].total() < old[post].total()
    ]
    assert all(posts[post].total() <= old[post].total() for post in old)
    return sum(None not in (move["from"], move["to"]) for move in said["moves"])


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_amounts_prices_caps_and_moves_are_those_of_brute_force(structure, purchases):
    count = sum(check_details(seed, structure, purchases) for seed in range(40))
    assert bool(count) == (structure != "volumes")


def test_after_one_loss_no_assignment_moves_fewer():
    most = 0
    for seed in range(30):
        draw = random.Random(seed)
        can = {f"w{i}": draw.sample("abcde", 2) for i in range(8)}
        staff = {"id": list(can), "can": list(map(";".join, can.values())), "wage": draw.sample(range(50), 8)}
        problem = vitalmap.solve(staff, budget=0, **STAFFING)._solution.problem
        old = {name: post for post, held in details(problem, ())["posts"].items() for name in held}
        for lost in old:
            said = details(problem, [lost])
            choices = (
                own for own in itertools.product(*map(can.get, said["amounts"])) if len(set(own)) == len(own)
            )
            fewest = min(
                sum(old.get(name, post) != post for name, post in zip(said["amounts"], own, strict=True))
                for own in choices
            )
            assert sum(None not in (move["from"], move["to"]) for move in said["moves"]) == fewest
            most = max(most, fewest)
    assert most > 1


def check_against_flows(prepared):
    for loss in prepared.single_losses((), Stop())[0]:
        assert loss.damage == prepared.damage(loss.removal, ())
        assert loss.cut == (prepared.rank_lost(loss.removal) > 0)


def check_single_losses(seed, structure, purchases, size):
    """The quick searches, against one flow for each risk. Returns the number of cuts."""
    problem = read(offers_instance(seed, structure, purchases, "point", size))
    subject, prepared = subject_of(problem), prepare(problem)
    check_against_flows(prepared)
    assert sorted(subject.bridge_risks()) == sorted(Subject(problem).bridge_risks())
    for risk in range(len(problem.risks)):
        assert subject.reserves.supply_lost(problem.risks.lost([risk])) == prepared.rank_lost([risk])
    return len(subject.bridges())


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_single_losses_and_cuts_need_no_flow_each(structure, purchases):
    assert sum(check_single_losses(seed, structure, purchases, 6 + seed % 12) for seed in range(100))


def check_many_posts(seed):
    """The seeded instances have at most four posts, and so no long chains of moves."""
    draw, most = random.Random(seed), [1, 3, 40][seed % 3]
    staff = {
        "id": [f"w{i}" for i in range(40)],
        "can": [";".join(f"p{(i + step) % 20}" for step in draw.sample(range(4), 2)) for i in range(40)],
        "wage": [draw.randint(1, 30) for _ in range(40)],
        "hours": [draw.randint(1, most) for _ in range(40)],
        "team": [f"t{draw.randrange(15)}" for _ in range(40)],
    }
    model = {"quantity": "hours", "take": draw.randint(1, most), "penalty": draw.choice([None, 25])}
    model |= {"lose_by": "team"} if seed % 2 else {}
    problem = vitalmap.solve(staff, budget=1, **STAFFING, **model)._solution.problem
    check_against_flows(prepare(problem))


def test_single_losses_among_many_posts():
    for seed in range(30):
        check_many_posts(seed)


def test_single_losses_and_cuts_heed_a_stop():
    stopped = vitalmap.rank(TENDER, time_limit=0, **BUYING)
    assert (stopped.status, stopped.upper_bound) == ("partial", math.inf)
    problem = vitalmap.solve(WARD, budget=1, keep_rank=True, **STAFFING)._solution.problem
    with heeding(Stop(0)), pytest.raises(Stopped):
        subject_of(problem).bridges()


def test_an_outcome_has_amounts_as_fractions():
    outcome = vitalmap.solve(TENDER, budget=1, penalty=10, protected_ids=["c"], **BUYING).at()
    assert (outcome.strategy.remove, outcome.damage) == (("a",), 170)
    assert outcome.amounts == {"b": 30, "c": 50, "d": Fraction(25, 2), "e": 60, "f": 40}
    assert (outcome.penalties, outcome.cut_off, outcome.posts) == (Fraction(15, 2), (("bolts",),), {})
    assert {type(x) for x in (outcome.penalties, *outcome.amounts.values())} == {Fraction}

    outcome = vitalmap.cover(WARD, budget=1, penalty=60, **STAFFING).at()
    assert outcome.posts == {"day": {"Bob": 1}, "night": {"Cy": 1}, "icu": {"Dee": 1}, "lab": {"Eve": 1}}
    assert type(outcome.posts["day"]["Bob"]) is Fraction


def test_whole_offers_are_still_counted():
    model = {"weight": "price", "take": 7, "penalty": 10}
    outcome = vitalmap.solve(TENDER, budget=1, **model).at()
    assert (type(outcome.penalties), outcome.amounts, outcome.posts) == (int, {}, {})
    assert type(vitalmap.evaluate(TENDER, remove="a", **model).rank_lost) is int


def test_a_terminal_tells_of_volumes():
    said = flat(vitalmap.solve(TENDER, budget=1, penalty=10, protected_ids=["c"], **BUYING))
    assert (
        "7 offers for a need of 100 in each of 2 groups, within 6 caps; budget 1; 1 protected; "
        "penalty 10 per unit"
    ) in said
    assert said.endswith(
        "Remove a Replaced by d +12.5, b +10, c +10 Total spend 750 (untouched: 580) Damage 170 (+29.3%) "
        "Hit hardest bolts, with a damage of 170 Marginal price there 10 (untouched: 4) "
        "Binding caps there none (untouched: supplier Acme) Running short bolts by 7.5 "
        "Unmet 7.5 (untouched: 0) Penalty 10 per unit, on 7.5"
    )


def test_a_terminal_a_figure_and_json_tell_one_story_of_posts(tmp_path):
    found = vitalmap.evaluate(WARD, remove=["Ann", "Eve"], penalty=60, **STAFFING)
    assert flat(found).endswith(
        "Replaced by Dee Changes day: Ann is lost; Bob moves here from night night: Cy moves here from icu "
        "icu: Dee steps in lab: Eve is lost; it stays empty Left empty lab Unmet 1 (untouched: 0) "
        "Penalty 60 per unit, on 1"
    )
    ax = found.plot().axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()[::-1]] == ["day", "night", "icu", "lab"]
    boxes = [text.get_text() for text in ax.texts[:8]]
    assert boxes == ["Ann", "Bob", "Bob", "Cy", "Cy", "Dee", "Eve", "stays empty"]
    assert "1 offer steps in, and 2 move to another post. The loss leaves lab empty" in figure_text(ax.figure)
    found.save(tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text())
    assert (written["rank_lost"], written["cut_off"], type(found.rank_lost)) == ("1", [["lab"]], Fraction)


def test_of_the_posts_that_could_stay_empty_only_the_one_that_does_is_named():
    found = vitalmap.evaluate(WARD, remove=["Cy", "Dee", "Ann"], **STAFFING)
    assert (found.status, found.rank_lost, found.cut_off) == ("cut", 2, (("day",), ("icu",)))
    assert found.to_frame().loc[0, ["supply lost", "short"]].tolist() == [2, "day; icu"]


def test_a_figure_has_the_curve_the_amounts_and_the_caps():
    figure = vitalmap.evaluate(TENDER, remove="a", penalty=10, **BUYING).plot()
    curve, amounts, caps = figure.axes[0].child_axes
    before, after = (line.get_xydata().tolist() for line in curve.lines[:2])
    assert before == [[0, 1], [40, 1], [40, 2], [60, 2], [60, 4], [110, 4], [110, 6], [122.5, 6]]
    assert after == [[0, 2], [30, 2], [30, 4], [80, 4], [80, 6], [92.5, 6]]
    assert [text.get_text() for text in curve.texts] == [
        "Need: 100",
        "Marginal price before: 4",
        "Marginal price after: 10, the penalty",
    ]
    assert "Supply curve of bolts, which is hit hardest" in figure_text(figure)
    assert [text.get_text() for text in amounts.texts] == ["40 → 0", "0 → 12.5", "20 → 30", "40 → 50"]
    assert [text.get_text() for text in caps.texts] == ["60 → 30, bound before"]


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_any_loss_has_a_summary_and_a_figure(structure, purchases):
    """The seeds bring cuts, needs of 0, negative prices and amounts of 10^30."""
    for seed in range(5):
        instance = offers_instance(seed, structure, purchases, "point")
        found = vitalmap.evaluate(instance, remove=list(BruteOffers(instance).elements)[seed % 2 : 2])
        assert not FOREIGN.search(str(found) + figure_text(found.plot()))


@pytest.mark.parametrize("model", [BUYING, STAFFING], ids=["volumes", "posts"])
def test_control_characters_and_dollars_leave_an_svg_well_formed(model):
    table = {
        column: [f"{cell}{ODD}".replace(";", f"{ODD};") for cell in cells]
        if column in ("id", "part", "supplier", "can")
        else cells
        for column, cells in (TENDER if model is BUYING else WARD).items()
    }
    vitalmap.worst(table, budget=1, penalty=60, unit=ODD, **model).plot().savefig(
        file := io.BytesIO(), format="svg"
    )
    ElementTree.fromstring(file.getvalue())
    assert b" [0m" in file.getvalue()


OPTIONS = {
    "volumes": "--group part --take 100 --quantity tonnes --at-most supplier=60 --weight price+t*co2",
    "posts": "--fills can --weight wage+t*overtime",
}


@pytest.mark.parametrize("rule", ["--penalty 55", "--keep-rank", ""])
@pytest.mark.parametrize("kind", OPTIONS)
def test_every_command_speaks_the_buyers_words(kind, rule, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pandas.DataFrame(TENDER if kind == "volumes" else WARD).to_csv("offers.csv", index=False)
    Path("points.csv").write_text("t\n0\n1/3\n")
    model = f"offers.csv {OPTIONS[kind]} --param t=0:2 {rule}"
    questions = ["worst", "curve", "protect --count 1", "rank --at t=1", "cover --miss 0.3"]
    commands = [
        f"solve {model} --budget 2 --pieces -o map.json",
        "query map.json --at t=1/3",
        "verify map.json",
        *(f"report map.json --table {table} -o a.csv" for table in ("strategies", "elements", "regions")),
        *(f"{question} {model} --budget 2 -o a.csv -o a.json" for question in questions),
        f"rank {model} --at t=1 -o a.csv",
        f"evaluate {model} --remove {'a' if kind == 'volumes' else 'Eve'} -o a.csv -o a.json",
        f"block {model} --at t=1 --target {700 if kind == 'volumes' else 130}",
    ]
    for command in commands:
        assert main(command.split()) == 0
        assert not FOREIGN.search(capsys.readouterr().out), command

    outcome = vitalmap.load("map.json").at(t="1/3")
    main(["query", "map.json", "--at", "t=1/3", "--json"])
    record = json.loads(capsys.readouterr().out)
    assert (fractions(record["amounts"]), Fraction(record["penalties"])) == (
        outcome.amounts,
        outcome.penalties,
    )
    assert {post: fractions(held) for post, held in record.get("posts", {}).items()} == outcome.posts
    assert "mpq" not in repr(dataclasses.astuple(outcome))
    main(["query", "map.json", "--points", "points.csv"])
    table = pandas.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["unmet"][1] == float(Fraction(record["unmet"]))
