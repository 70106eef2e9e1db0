"""Spreading a run over processes and clusters, which may fail."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import psutil
import pytest
from brute import complete_graph
from distributed import Client
from processes import EAGER, PIPES, VITALMAP, catalogue, process, wait_until

import vitalmap
from vitalmap._solver.watch import Watch

MEDIUM = catalogue(21, 2)
ENDLESS = catalogue(60, 6)


@pytest.mark.parametrize("options", [{"eps": 0}, {"eps": 0.05}, {"method": "arrangement"}])
def test_result_is_the_same_for_any_number_of_workers(options, tmp_path):
    instance = complete_graph(5, 3, 2) if "method" in options else complete_graph(14, 3, 3)
    for jobs in 1, 2:
        vitalmap.solve(instance, **options, jobs=jobs, output=tmp_path / f"{jobs}.json")
    assert (tmp_path / "1.json").read_bytes() == (tmp_path / "2.json").read_bytes()


def test_workers_take_lambdas_and_hand_back_errors():
    with pytest.raises(vitalmap.OracleError, match="ZeroDivisionError"):
        vitalmap.solve(MEDIUM, oracle=lambda query: 1 / 0, beta=1, jobs=2)


def test_killed_local_worker_is_replaced(tmp_path):
    instance = catalogue(30, 2)
    (source := tmp_path / "instance.json").write_text(json.dumps(instance))
    with process(
        *VITALMAP, "solve", source, "--eps", 0, "--jobs", 2, "-o", tmp_path / "map.json", **PIPES
    ) as child:
        wait_until(lambda: workers_of(child))
        workers_of(child)[0].kill()
        _, err = child.communicate(timeout=120)
    assert (child.returncode, err) == (0, "vitalmap: note: a worker died; its cells go to a new one\n")
    vitalmap.solve(source, eps=0, output=tmp_path / "alone.json")
    assert (tmp_path / "map.json").read_bytes() == (tmp_path / "alone.json").read_bytes()


def workers_of(child):
    """The resource trackers are children too."""
    others = psutil.Process(child.pid).children()
    return [other for other in others if other.num_threads() > 1]


def test_workers_that_always_die_end_the_run_with_a_partial_result():
    program = (
        f"import os, vitalmap; print(vitalmap.solve({MEDIUM}, oracle=lambda _: os._exit(1), beta=1, jobs=2))"
    )
    with process("-c", EAGER + program, **PIPES) as child:
        out, err = child.communicate(timeout=120)
    assert "Partial result" in out
    assert "workers were lost" in err


def test_workers_end_with_their_parent(tmp_path):
    (source := tmp_path / "instance.json").write_text(json.dumps(ENDLESS))
    with process(*VITALMAP, "solve", source, "--eps", 0, "--jobs", 2, **PIPES) as child:
        wait_until(lambda: len(workers_of(child)) == 2)
        child.kill()
        assert child.communicate(timeout=60)[0] == ""  # The workers hold the pipe open.


class Dask:
    """A scheduler on the loopback interface."""

    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self.scheduler = self._start("scheduler", "--port", 0)
        self.client = stack.enter_context(Client(scheduler_file=str(folder / "card.json"), timeout=120))
        self.address = self.client.scheduler.address

    def add_worker(self, **environment):
        count = len(self.client.nthreads())
        worker = self._start("worker", "--nthreads", 1, "--no-nanny", **environment)
        wait_until(lambda: len(self.client.nthreads()) > count)
        return worker

    def _start(self, *words, **environment):
        words += ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        words += ("--scheduler-file", "card.json")
        options = {"stderr": subprocess.DEVNULL, "cwd": self._folder, "env": os.environ | environment}
        return self._stack.enter_context(process("-m", "dask", *words, **options))


@pytest.fixture
def dask(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Dask(tmp_path, stack)


def test_dask_cluster_survives_a_killed_worker(dask, monkeypatch):
    victim, _ = dask.add_worker(), dask.add_worker()
    instance = catalogue(30, 2)

    def kill_mid_run(watch):
        if watch._refinement.finished and victim.poll() is None:
            victim.kill()
            victim.wait()

    with monkeypatch.context() as patch:
        patch.setattr(Watch, "look", kill_mid_run)
        spread = vitalmap.solve(instance, eps=0, scheduler=dask.address)
    assert victim.returncode == -signal.SIGKILL
    assert spread.status == "complete"
    assert spread.regions == vitalmap.solve(instance, eps=0).regions

    # The caller's client stays open, and a stopped run leaves the remaining worker free.
    assert vitalmap.solve(ENDLESS, scheduler=dask.client, time_limit=1).status == "partial"
    assert dask.client.submit(abs, -1).result(timeout=60) == 1


def test_unfit_cluster_is_named_and_a_lost_one_fails_the_run(dask, tmp_path, caplog):
    idle = vitalmap.solve(MEDIUM, scheduler=dask.client, time_limit=0.5)
    assert "has no workers" in caplog.text
    assert idle.at([0, 0]).damage > 0

    lock = threading.Lock()
    with pytest.raises(vitalmap.InputError, match=r"cannot be sent to workers.*lock"):
        vitalmap.solve(MEDIUM, oracle=lambda query: lock and [], beta=1, scheduler=dask.client)

    other = shutil.copytree(
        Path(vitalmap.__file__).parent, tmp_path / "vitalmap", ignore=lambda *_: ["__pycache__"]
    )
    (other / "_limits.py").write_text("")
    stranger = dask.add_worker(PYTHONPATH=str(tmp_path))
    with pytest.raises(vitalmap.InputError, match=r"worker at .*127\.0\.0\.1.* has vitalmap .*, not "):
        vitalmap.solve(MEDIUM, scheduler=dask.client)
    stranger.kill()
    wait_until(lambda: not dask.client.nthreads())

    dask.client.close()
    with pytest.raises(vitalmap.InputError, match="client is closed"):
        vitalmap.solve(MEDIUM, scheduler=dask.client)

    (source := tmp_path / "instance.json").write_text(json.dumps(MEDIUM))
    for fate in signal.SIGSTOP, signal.SIGKILL:
        dask.scheduler.send_signal(signal.SIGCONT)
        limit = ["--time-limit", 4] if fate == signal.SIGSTOP else []
        with process(*VITALMAP, "solve", source, "--scheduler", dask.address, *limit, **PIPES) as child:
            assert "has no workers" in child.stderr.readline()
            dask.scheduler.send_signal(fate)
            out, err = child.communicate(timeout=60)
        assert "Partial result" in out
        assert "Traceback" not in err, err
    assert (child.returncode, "workers were lost" in err) == (3, True)
