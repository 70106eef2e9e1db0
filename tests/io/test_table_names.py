"""Names that the reader of tables would guess about survive `convert` to CSV."""

import csv
import random
import shlex

import pytest

from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._io.read import read_problem
from vitalmap._io.stored.convert import write_problem

NAMES = ["none", "n/a", "NA", "no", "yes", "-", "d1", "d2", "d1, d2", "d2|d3", "Acme", "ACME", "A cme"]
NAMES += ["['d1', 'd2']", "[a", "b]", "1", "1.00", "1,2", "2"]
UNIFORM = {"matroid": {"type": "uniform", "rank": 1}}


@pytest.fixture
def converted(tmp_path):
    """The problem as it is read back, the table's last column, and the options that read it."""

    def convert(problem):
        path, notes = tmp_path / "out.csv", []
        write_problem(problem, path, None, notes.append)
        words = shlex.split(notes[-1].partition("with: ")[2])
        options = model_options(parser().parse_args(["inspect", str(path), *words]))
        with path.open(newline="") as stream:
            cells = [row[-1] for row in csv.reader(stream)][1:]
        return read_problem(path, options, notes.append), cells, options

    return convert


def with_risks(members):
    risks = [{"id": name, "elements": [f"e{k}" for k in own]} for name, own in members.items()]
    count = 1 + max(map(max, members.values()))
    return UNIFORM | {"elements": [{"weight": k} for k in range(count)], "risks": risks}


def members_of(problem):
    return {name: problem.lost_ids([risk]) for risk, name in enumerate(problem.risks.names)}


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        (["north", "Acme, Inc."], ["north", "Acme, Inc."]),
        (["north", "none"], ["north", "none;"]),
        (["north", "d1, d2"], ["north", "d1, d2;"]),
        (["north", "Acme", "ACME"], ["north", "Acme;", "ACME;"]),
    ],
)
def test_only_the_cells_that_need_it_end_in_a_semicolon(load, converted, names, cells):
    problem = load(with_risks({name: [k] for k, name in enumerate(names)}))
    again, written, _ = converted(problem)
    assert members_of(again) == members_of(problem)
    assert written == cells


@pytest.mark.parametrize("seed", range(40))
def test_any_risks_survive(load, converted, seed):
    draw = random.Random(seed)
    names = draw.sample(NAMES, draw.randint(1, 8))
    problem = load(with_risks({name: draw.sample(range(6), draw.randint(1, 2)) for name in names}))
    assert members_of(converted(problem)[0]) == members_of(problem)


@pytest.mark.parametrize("plain", [0, 20])
@pytest.mark.parametrize(
    ("names", "named"),
    [
        (["d1", "d2", "d1, d2"], []),
        (["none", "-", "old"], ["none", "-"]),
        (["Acme", "ACME"], ["Acme", "ACME"]),
    ],
)
def test_factors_survive(load, converted, names, named, plain):
    names = [*names, *(f"zone{k}" for k in range(plain))]
    elements = [{"weight": [0, {name: 1 + k}]} for k, name in enumerate(names)]
    problem = load(UNIFORM | {"elements": elements, "parameters": dict.fromkeys(names, (1, 2))})
    again, _, options = converted(problem)
    assert (again.space.names, again.space.ranges) == (problem.space.names, problem.space.ranges)
    assert list(again.follower.weights) == list(problem.follower.weights)
    assert list(options.params or ()) == (named if plain else names)
