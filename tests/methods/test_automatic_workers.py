"""Workers that join a run unasked must change nothing but its speed."""

import json
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest
from brute import complete_graph
from damage.routes import routes_instance
from processes import EAGER, catalogue

import vitalmap
from vitalmap import _host
from vitalmap._methods.cell import Cell
from vitalmap._solver.executors import local
from vitalmap._solver.executors.tasks import Executor, Harvest
from vitalmap._solver.refinement import Refinement
from vitalmap._stop import Stop

MEDIUM = catalogue(15, 2)
SCRIPT = """
import json, os, sys, threading, time, vitalmap
from vitalmap import _host
from vitalmap._solver.executors import local, processes, serving

_host.allotted_processors = lambda: 3
local._FORK_SECONDS = local._SPAWN_SECONDS = local._SECONDS_PER_BYTE = 0
workers, start = [], local.LocalPool._start_worker

def start_and_wait(pool):
    start(pool)
    workers.append(pool._workers[-1])
    while not workers[-1].is_ready:
        workers[-1].hear(pool._stop)

def fail(error):
    raise error

local.LocalPool._start_worker = start_and_wait
{setup}
{call}.save("result.json")
try:
    is_left = os.waitpid(-1, os.WNOHANG) is not None
except ChildProcessError:
    is_left = False
print(json.dumps([len(workers), any(w.has_delivered for w in workers), is_left, "numba" in sys.modules]))
"""
THREAD = "threading.Thread(target=time.sleep, args=[999], daemon=True).start()\n"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks and has control groups")


def run_eagerly(call, folder, setup=""):
    """Run a script without a main guard, in which workers start at once. It must give the usual file."""
    (folder / "script.py").write_text(EAGER + SCRIPT.format(setup=setup, call=call))
    options = {"cwd": folder, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "script.py"], timeout=300, **options)
    assert done.returncode == 0, done.stderr
    eval(call).save(folder / "alone.json")
    assert (folder / "result.json").read_bytes() == (folder / "alone.json").read_bytes()
    started, have_helped, is_any_left, has_numba = json.loads(done.stdout)
    return SimpleNamespace(
        started=started,
        have_helped=have_helped,
        is_any_left=is_any_left,
        has_numba=has_numba,
        err=done.stderr,
    )


@pytest.mark.parametrize(
    ("call", "setup"),
    [
        (f"vitalmap.solve({MEDIUM}, eps=0)", ""),
        (f"vitalmap.solve({MEDIUM}, eps=0)", THREAD),
        (f"vitalmap.cover({MEDIUM}, miss=0.1, prove=True)", ""),
        (f"vitalmap.solve({complete_graph(6, 3, 2)}, eps=0)", ""),
    ],
    ids=["forks", "new interpreters", "cover", "plain kernels"],
)
def test_workers_help_and_leave_no_trace(call, setup, tmp_path):
    run = run_eagerly(call, tmp_path, setup)
    assert (run.have_helped, run.is_any_left, run.has_numba, run.err) == (True, False, False, "")


RING = {
    "source": list("abcdefab"),
    "target": list("bcdefade"),
    "km": [3, 1, 4, 1, 5, 9, 2, 6],
    "duct": list("ppqqrrss"),
}
ROUTES = routes_instance(1, "trips", "elements", "point")
SMALL_BATCHES = """
from vitalmap._damage.demand import points
from vitalmap._damage.routes import prepared
from vitalmap._solver import workers as bundles
points._SINGLES_PER_BATCH, prepared._LABELS_PER_BATCH, bundles._BUNDLE_SECONDS = 2, 0, 0
"""


@pytest.mark.parametrize(
    ("call", "setup"),
    [
        (f"vitalmap.rank({ROUTES}, budget=1)", THREAD),
        (f"vitalmap.rank({RING}, demand='1', sources=['a'], capacity='km', progress=True)", "sys.frozen = 1"),
        (f"vitalmap.protect({RING}, weight='km', lose_by='duct', penalty=20, budget=2, count=1)", ""),
    ],
    ids=["routes", "demand, in forks beside a progress line", "shared risks"],
)
def test_workers_value_single_losses(call, setup, tmp_path):
    run = run_eagerly(call, tmp_path, SMALL_BATCHES + setup)
    assert (run.have_helped, run.is_any_left) == (True, False)


@pytest.mark.parametrize(
    ("setup", "started"),
    [
        ("serving.refine = lambda *_: os._exit(1)", {1, 2}),
        ("serving.refine = lambda *_: fail(MemoryError())", {1, 2}),
        ("os.fork = lambda: fail(BlockingIOError())", {0}),
        (THREAD + "sys.frozen = True", {0}),
        (THREAD + "local.pickled = lambda _: fail(TypeError())", {0}),
    ],
    ids=["death", "error", "no processes", "frozen", "no pickle"],
)
def test_the_run_goes_on_alone(setup, started, tmp_path):
    run = run_eagerly(f"vitalmap.solve({MEDIUM}, eps=0)", tmp_path, setup)
    assert (run.have_helped, run.is_any_left, run.err) == (False, False, "")
    assert run.started in started


def test_a_number_of_workers_that_cannot_start_gets_a_note(monkeypatch, caplog):
    monkeypatch.setattr(_host, "can_fork", lambda: False)
    monkeypatch.setattr(_host, "has_interpreter", lambda: False)
    assert vitalmap.solve(MEDIUM, jobs=2).status == "complete"
    assert "only 0 of 2 workers could be started" in caplog.text


def test_workers_leave_compiling_to_their_parent(tmp_path):
    """The cache seems empty to all, and only a process that notes it may compile."""
    setup = """
from vitalmap._jit import allowance, compiling, machine
allowance.grant(0)
machine.build, machine.load = machine.load, lambda kernel: False
compiling._compile = lambda *_: print(os.getpid() == PARENT, file=sys.stderr)
PARENT = os.getpid()
"""
    run = run_eagerly(f"vitalmap.solve({complete_graph(6, 3, 2)}, eps=0, jobs=2)", tmp_path, setup)
    assert set(run.err.split()) == {"True"}


class InstantWorker(Executor):
    has_workers, slots, task = True, 1, None

    def submit(self, ticket, cells):
        self.task = ticket, Harvest([replace(cell, done=True) for cell in cells])

    def collect(self, timeout):
        task, self.task = self.task, None
        return task


def test_workers_are_served_during_a_long_step():
    def step(cell, stop):
        while len(refinement.finished) < 9:
            stop.check()
        return [replace(cell, done=True)]

    refinement, stop = Refinement(Cell(None, (i,)) for i in range(10)), Stop(30)
    refinement.run(InstantWorker(SimpleNamespace(step=step), stop), stop)
    assert [cell.path for cell in refinement.finished][9:] == [(0,)]


@pytest.fixture
def starts(monkeypatch):
    """On a machine of 64 cores and 64 GB that forks, the workers that would be started."""
    started = []

    def start(pool):
        started.append(SimpleNamespace(task=(), is_ready=False))
        pool._workers.append(started[-1])

    monkeypatch.setattr(local.LocalPool, "_start_worker", start)
    machine = {"allotted_processors": 64, "free_memory": 64e9, "own_memory": 5e8, "can_fork": True}
    for name, value in machine.items():
        monkeypatch.setattr(_host, name, lambda value=value: value)
    return started


@pytest.mark.parametrize(
    ("seconds", "backlog", "free", "count"),
    [(0.2, 999, 64e9, 0), (3, 999, 64e9, 3), (999, 999, 64e9, 63), (999, 5, 64e9, 5), (999, 999, 2e9, 3)],
)
def test_the_pool_grows_with_time_backlog_and_memory(seconds, backlog, free, count, starts, monkeypatch):
    clock = iter([0, 1])
    monkeypatch.setattr(local, "time", SimpleNamespace(thread_time=lambda: next(clock, 1 + seconds)))
    monkeypatch.setattr(_host, "free_memory", lambda: free)
    pool = local.GrowingPool(None, Stop())
    for _ in range(2):
        pool.recruit(backlog)
    assert len(starts) == count


def test_one_job_and_own_functions_keep_to_the_callers_process(monkeypatch):
    monkeypatch.setattr(local.GrowingPool, "recruit", lambda *_: pytest.fail("workers might start"))
    offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "budget": 1}
    assert vitalmap.solve(offers, take=1, oracle=lambda query: ["a"], beta=0.01, measure="total", **model)
    assert vitalmap.rank(ROUTES, budget=1, jobs=1).removals
    for function in vitalmap.solve, vitalmap.cover:
        assert function(offers, independent=lambda ids: len(ids) <= 1, **model).status == "complete"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """It has 64 processors, and whatever files it is given."""

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(_host, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr(threading, "main_thread", lambda own=threading.current_thread(): own)  # noqa: B008
    for name in _host.LIMIT_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    write({"proc/meminfo": "MemTotal: 9000000 kB\nMemAvailable: 8000000 kB\n"})
    return write


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/jobs/7\n",
            "sys/fs/cgroup/jobs/7/cpu.max": "max 100000\n",
            "sys/fs/cgroup/jobs/cpu.max": "300000 100000\n",
            "sys/fs/cgroup/jobs/memory.max": "max\n",
            "sys/fs/cgroup/jobs/7/memory.max": "5000\n",
            "sys/fs/cgroup/jobs/7/memory.stat": "anon 1000\nfile 3900\n",
        },
        {
            "proc/self/cgroup": "4:memory:/docker/7\n2:cpu,cpuacct:/docker/7\n",
            "sys/fs/cgroup/cpu,cpuacct/docker/cpu.cfs_quota_us": "-1\n",
            "sys/fs/cgroup/cpu,cpuacct/docker/cpu.cfs_period_us": "100000\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "150000\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "50000\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
            "sys/fs/cgroup/memory/memory.stat": "cache 3900\ntotal_rss 1000\n",
        },
    ],
)
def test_control_groups_limit_processors_and_memory(files, machine):
    assert (_host.allotted_processors(), _host.free_memory()) == (64, 8_192_000_000)
    machine(files)
    assert (_host.allotted_processors(), _host.free_memory()) == (3, 4000)


@pytest.mark.parametrize(("value", "count"), [("4", 4), ("4,2", 4), ("99", 64), ("0", 64), ("all", 64)])
def test_batch_systems_limit_processors(value, count, machine, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", value)
    assert _host.allotted_processors() == count


def test_a_callers_thread_or_worker_keeps_to_one_core(machine, monkeypatch):
    with ThreadPoolExecutor(1) as threads:
        assert threads.submit(_host.allotted_processors).result() == 1
    monkeypatch.setattr(multiprocessing, "parent_process", object)
    assert _host.allotted_processors() == 1
