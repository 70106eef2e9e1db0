"""Small problems run as plain Python, with the same results as machine code."""

import contextlib
import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from brute import complete_graph, random_instance, sparse_instance
from damage.models import basis_instance, demand_instance
from damage.offers import offers_instance
from damage.routes import routes_instance
from jit.both_ways import compare_calls

import vitalmap
from vitalmap._jit import allowance, families
from vitalmap._oracles.graph import clustering, forests, portfolio, search, splitting
from vitalmap._oracles.linear import sizes


def ask_everything(seed, patch):
    """Between them, these calls reach every kernel."""
    patch.setattr(sizes, "_FEW_ENTRIES", 0)
    network, offers = sparse_instance(seed, "line"), random_instance(seed, "partition", "line")
    for element in offers["elements"]:
        element["cost"] = 1
    for instance in (
        network,
        complete_graph(5, 3, 2, seed),
        random_instance(seed, "linear", "point"),
        demand_instance(seed, ["elements", "risks", "nodes"][seed % 3], "point"),
        basis_instance(seed, "graphic", "nodes", "point"),
        basis_instance(seed, "partition", "risks", "point"),
        offers_instance(seed, "caps", "elements", "point"),
        offers_instance(seed, "posts", "risks", "point"),
        routes_instance(seed, "trips", "elements", ["point", "line"][seed % 2]),
    ):
        vitalmap.solve(instance, eps=0, measure="total" if instance is network else None)
        if not instance["parameters"]:
            vitalmap.rank(instance, budget=1)
    for instance in network | {"keep_rank": True, "penalty": None}, offers:
        with contextlib.suppress(vitalmap.InputError):
            vitalmap.cover(instance, miss="0.4", confidence="0.5", prove=True)
    vitalmap.solve(complete_graph(6, 1, 3, seed), oracle="approx")
    assert vitalmap.solve(complete_graph(4, 1, 3, seed)).status == "cut"
    with pytest.MonkeyPatch.context() as hard:
        hard.setattr(clustering, "_MOST_EDGES", 0)
        hard.setattr(search, "_HUGE", -1)
        hard.setattr(portfolio, "_LARGE", 0)
        hard.setattr(portfolio, "_MESH", 100)
        hard.setattr(splitting, "_STEPS_PER_WORK", 0)
        vitalmap.solve(network, eps=0)
        vitalmap.solve(complete_graph(7, 1, 4, seed), eps=0)


def test_every_kernel_gives_the_same_bits_either_way(monkeypatch):
    calls = {kernel: itertools.count() for kernel in families.everything()}
    compared = compare_calls(monkeypatch, lambda kernel: next(calls[kernel]) < 40)
    for seed in range(6):
        ask_everything(seed, monkeypatch)
    assert {kernel.name for kernel in calls.keys() - compared} == set()


def test_every_module_with_kernels_is_in_a_family():
    folder = Path(vitalmap.__file__).parent
    modules = {
        ".".join(path.relative_to(folder).with_suffix("").parts).removeprefix("_oracles.")
        for path in folder.rglob("*.py")
        if re.search(r"(?m)^@(lean_)?kernel$", path.read_text(encoding="utf-8"))
    }
    assert modules == set(itertools.chain(*families.FAMILIES))


def loads_numba(*commands, setup="pass"):
    program = f"""import sys; from vitalmap._cli.main import main; from vitalmap._jit import allowance
{setup}
assert not any(map(main, {[command.split() for command in commands]}))
print('numba' in sys.modules)"""
    return subprocess.check_output([sys.executable, "-c", program], text=True).endswith("True\n")


def test_small_problems_never_load_the_compiler(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = "network.csv --blend km,days --budget 2 --keep-rank"
    examples = [f"example --solve {name}" for name in ("network", "outage")]
    questions = [f"solve {network} --lose-nodes", f"solve {network} --jobs 2", f"protect {network} --count 2"]
    assert not loads_numba("example", *examples, *questions)


def test_the_file_is_the_same_if_machine_code_takes_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.json").write_text(json.dumps(complete_graph(7, 3, 2)))
    assert not loads_numba("solve small.json -o plain.json")
    assert loads_numba("solve small.json -o mixed.json", setup="allowance.grant(0.01)")
    assert Path("plain.json").read_bytes() == Path("mixed.json").read_bytes()


def test_size_and_budget_decide_what_is_small():
    assert allowance.for_problem(27, 2, 2) > allowance.for_problem(186, 3, 0) > 0
    assert allowance.for_problem(38, 4, 0) > allowance.for_problem(38, 4, 0, passes=24)
    assert allowance.for_problem(186, 18, 0) == allowance.for_problem(3000, 1, 0) == 0


def test_machine_code_takes_arrays_that_are_read_only_or_strided():
    ends, gone = np.array([[0, 1], [0, 1], [1, 2]]), np.ones(6, np.bool_)
    ends.flags.writeable = False
    assert forests.minimal_removal(3, ends, gone[::2]).tolist() == [False, True, True]
    assert gone.tolist() == [True, True, False, True, False, True]
