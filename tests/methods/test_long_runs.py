"""Stopping, resuming and spreading a run."""

import contextlib
import itertools
import json
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction

import pytest
from brute import KINDS, check_map, complete_graph, random_instance
from distributed import Client

import vitalmap
from vitalmap._api import solving
from vitalmap._methods import run
from vitalmap._methods.watch import Watch
from vitalmap._stop import Stop

MEDIUM = complete_graph(14, 3, 3)
ENDLESS_MAP = complete_graph(60, 4, 8)
ENDLESS_POINT = complete_graph(90, 1, 80)


def stopped_after(looks, monkeypatch, instance, **options):
    """A run whose time is up at a fixed look at the clock."""
    with monkeypatch.context() as patch:
        counter = itertools.count()
        patch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: next(counter) >= looks))
        return vitalmap.solve(instance, **options)


@pytest.mark.parametrize("looks", [0, 4, 15, 40])
@pytest.mark.parametrize("method", ["adaptive", "arrangement"])
@pytest.mark.parametrize("kind", KINDS)
def test_stopped_run_is_honest_and_can_be_resumed(kind, method, looks, monkeypatch):
    instance = random_instance(11, kind, "flat", size=7) | {"penalty": 70}
    partial = stopped_after(looks, monkeypatch, instance, eps=0, method=method)
    assert partial.status == ("complete" if partial.guarantee == 1 else "partial")
    check_map(instance, partial, 0)
    resumed = vitalmap.solve(instance, resume=partial)
    assert resumed.status == "complete"
    check_map(instance, resumed, 1)


def test_interchangeable_bridges_survive_padding_pieces_and_resuming(monkeypatch):
    """A hub with equal spokes, heavier than all else, so that padding wants them."""
    spokes = [{"id": f"s{i}", "ends": ["a", f"leaf{i}"], "weight": [9, 0]} for i in range(5)]
    twins = [{"id": f"t{i}", "ends": ["a", "b"], "weight": w} for i, w in enumerate([[0, 1], [1, 7], [8, 0]])]
    instance = {"matroid": {"type": "graphic"}, "parameters": {"t": [0, 1]}, "budget": 2, "penalty": 12}
    instance["elements"] = spokes + twins
    partial = stopped_after(0, monkeypatch, instance, eps=0)
    last_spokes = vitalmap.solve(instance, oracle=lambda query: ["s3", "s4"], beta=0.01, pieces=True)
    assert {piece.value for piece in last_spokes.pieces} == {(51, 1)}
    for earlier in partial, last_spokes:
        result = vitalmap.solve(instance, resume=earlier, eps=0, pieces=True)
        check_map(instance, result, 1)
        assert vitalmap.verify(result).ok


def test_no_time_to_rule_out_a_cut_claims_nothing_and_loses_nothing(monkeypatch):
    ring = {"u": "abcd", "v": "bcda", "w": [1, 2, 3, 4]}
    options = {"source": {name: list(column) for name, column in ring.items()}, "budget": 1}
    earlier = vitalmap.solve(**options)
    monkeypatch.setattr(run, "_CUT_SECONDS", 0)
    assert vitalmap.solve(**options, time_limit=0).guarantee == 0
    assert vitalmap.solve(**options, time_limit=0, resume=earlier).regions == earlier.regions


def test_guarantee_grows_while_the_run_goes_on(monkeypatch):
    ratios = [stopped_after(looks, monkeypatch, MEDIUM, eps=0).guarantee for looks in (0, 300, 1000)]
    assert 0 == ratios[0] < ratios[1] < ratios[2] < 1


@pytest.mark.parametrize("space", ["point", "polygon"])
@pytest.mark.parametrize("measure", ["damage", "total"])
def test_resume_tightens_a_complete_result(space, measure, tmp_path):
    instance = random_instance(2, "graphic", space) | {"penalty": 70}
    vitalmap.solve(instance, eps=0.5, measure=measure, output=tmp_path / "map.json")
    result = vitalmap.solve(instance, resume=tmp_path / "map.json", eps=0.01, measure="damage")
    check_map(instance, result, Fraction(99, 100))


@pytest.mark.parametrize(
    ("other", "part"),
    [
        (complete_graph(5, 2, 2, seed=1), "elements"),
        (complete_graph(5, 2, 1), "budget"),
        (complete_graph(5, 2, 2) | {"keep_rank": True}, "keep_rank"),
        (complete_graph(5, 2, 2) | {"constraints": []}, "parameters"),
    ],
)
def test_resume_refuses_another_instance(other, part):
    with pytest.raises(vitalmap.InputError, match=f"another instance: they differ in {part}"):
        vitalmap.solve(other, resume=vitalmap.solve(complete_graph(5, 2, 2)))


@pytest.mark.parametrize("keep_rank", [False, True])
def test_stop_inside_one_hard_search_gives_a_strategy_and_a_bound(keep_rank, monkeypatch):
    result = stopped_after(250, monkeypatch, ENDLESS_POINT, eps=0, keep_rank=keep_rank)
    outcome = result.at()
    assert result.status == "partial"
    assert 0 < result.guarantee == outcome.damage / (result.upper_bound - outcome.baseline) < 1


@contextlib.contextmanager
def process(*words, **options):
    """In a group of its own, as a terminal would run it."""
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # It may be ignored here.
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, words)], start_new_session=True, **options
    ) as child:
        try:
            yield child
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = Stop(120)
    while not condition():
        deadline.check()
        time.sleep(0.02)


@pytest.mark.parametrize(("ending", "jobs"), [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 1)])
def test_interrupted_or_killed_process_leaves_a_result_to_resume(ending, jobs, tmp_path):
    (source := tmp_path / "instance.json").write_text(json.dumps(ENDLESS_MAP))
    output = tmp_path / "map.json"
    words = ["vitalmap", "solve", source, "--eps", "0", "--jobs", jobs, "-o", output]
    with process(*words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        wait_until(output.exists)
        os.killpg(child.pid, getattr(signal, ending))
        out, err = child.communicate(timeout=60)
    if ending == "SIGINT":
        assert (child.returncode, "Partial result" in out, "Traceback" in err) == (130, True, False)
    resumed = vitalmap.solve(source, resume=output, time_limit=0.2)
    assert resumed.status == "partial"
    assert sum(strategy.share for strategy in resumed.strategies) == 1


@pytest.mark.parametrize("options", [{"eps": 0}, {"eps": 0.05}, {"method": "arrangement"}])
def test_result_is_the_same_for_any_number_of_workers(options, tmp_path):
    instance = complete_graph(5, 3, 2) if "method" in options else MEDIUM
    for jobs in 1, 2:
        vitalmap.solve(instance, **options, jobs=jobs, output=tmp_path / f"{jobs}.json")
    assert (tmp_path / "1.json").read_bytes() == (tmp_path / "2.json").read_bytes()


def test_workers_take_lambdas_and_hand_back_errors():
    with pytest.raises(vitalmap.OracleError, match="ZeroDivisionError"):
        vitalmap.solve(MEDIUM, oracle=lambda query: 1 / 0, beta=1, jobs=2)


def test_lost_local_worker_ends_the_run_with_a_partial_result(caplog):
    result = vitalmap.solve(MEDIUM, oracle=lambda query: os._exit(1), beta=1, jobs=2)
    assert result.status == "partial"
    assert "workers were lost" in caplog.text


def test_dask_cluster_survives_a_killed_worker(monkeypatch, tmp_path):
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", card := tmp_path / "scheduler.json"]
    worker = ["dask", "worker", *common, "--nthreads", "1", "--no-nanny"]
    instance = complete_graph(18, 3, 3)
    with (
        process("dask", "scheduler", *common, "--port", "0", **quiet),
        process(*worker, **quiet) as victim,
        process(*worker, **quiet),
        Client(scheduler_file=str(card), timeout=120) as client,
    ):
        client.wait_for_workers(2)

        def kill_mid_run(watch):
            if watch._refinement.finished and victim.poll() is None:
                victim.kill()
                victim.wait()

        with monkeypatch.context() as patch:
            patch.setattr(Watch, "look", kill_mid_run)
            spread = vitalmap.solve(instance, eps=0, scheduler=client.scheduler.address)
        assert victim.returncode == -signal.SIGKILL
        assert spread.status == "complete"
        assert spread.regions == vitalmap.solve(instance, eps=0).regions

        # The caller's client stays open, and a stopped run leaves the remaining worker free.
        assert vitalmap.solve(ENDLESS_MAP, scheduler=client, time_limit=1).status == "partial"
        assert client.submit(abs, -1).result(timeout=60) == 1
