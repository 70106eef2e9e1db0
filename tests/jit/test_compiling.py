"""Compiling and the cache, in real processes. One small kernel stands in for the solver."""

import json
import os
import pty
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from processes import PIPES, catalogue, process, wait_until

import vitalmap
from vitalmap._cli.main import main
from vitalmap._jit import cache, compiling

KERNELS = """import os, time
from vitalmap._jit import kernel
from steps import times
while __import__("sys").argv == ["-c"] and os.path.exists("hold"):  # A helper waits here.
    open(f"helper-{os.getpid()}", "w").close()
    time.sleep(0.02)
@kernel
def double(x: int): return times(x)
"""
STEPS = "from vitalmap._jit import subroutine\n@subroutine\ndef times(x: int): return {} * x\n"
DOUBLE = "import kernels; print(kernels.double(2))"
NO_WRITING = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)); "


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(cache.VARIABLE, "cache")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    Path("kernels.py").write_text(KERNELS)
    Path("steps.py").write_text(STEPS.format(2))


def run(program=DOUBLE, **options):
    """What it prints, and the first word of each note."""
    with process("-c", program, "main", **PIPES, **options) as child:
        out, err = child.communicate()
    return " ".join([*out.split(), *(line.split()[0] for line in err.splitlines())])


def test_a_cache_moves_with_its_sources_and_serves_a_reader_who_cannot_write():
    assert run(umask=0o022) == "4 compiling"
    assert {path.stat().st_mode & 0o777 for path in Path("cache").rglob("*")} == {0o755, 0o644}
    shutil.copytree(".", "image", copy_function=shutil.copyfile, ignore=shutil.ignore_patterns("image"))
    assert run(NO_WRITING + DOUBLE, cwd="image") == "4"


def test_a_damaged_file_or_a_changed_subroutine_costs_a_compilation():
    assert run() == "4 compiling"
    for path in Path("cache").rglob("*.nbc"):
        path.write_bytes((content := path.read_bytes())[:900] + bytes(900) + content[1800:])
    assert run() == "4 compiling"
    Path("steps.py").write_text(STEPS.format(3))
    assert run() == "6 compiling"


@pytest.mark.parametrize("obstacle", ["no folder", "full disk"])
def test_the_solver_works_without_a_cache_and_says_so(obstacle):
    Path("cache").touch() if obstacle == "no folder" else Path("cache").mkdir()
    assert run(NO_WRITING + DOUBLE if obstacle == "full disk" else DOUBLE) == "4 compiling the"


def test_compiling_shows_progress_and_does_not_use_up_a_time_limit():
    Path("hold").touch()
    program = "import kernels, vitalmap._jit.compiling; from vitalmap._stop import Stop; stop = Stop(2.5)\n"
    program += "print(kernels.double(2), stop.due())"
    screen, terminal = pty.openpty()
    with process("-c", program, "main", stdout=subprocess.PIPE, stderr=terminal, text=True) as child:
        shown = b""
        while b"compiling: 3 s, 0 of 1 parts" not in shown:
            shown += os.read(screen, 1000)
        Path("hold").unlink()
        assert child.communicate()[0] == "4 False\n"
    assert os.read(screen, 1000).endswith(b"\r\x1b[K")
    os.close(screen), os.close(terminal)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_command_that_waits_for_the_compiler(number):
    Path("hold").touch()
    Path("small.json").write_text(json.dumps(catalogue(9, 1)))
    program = """import kernels, vitalmap._cli.main as cli
from vitalmap._damage.basis.elements import prepared
from vitalmap._jit import allowance; allowance.grant(0)
prepared.PreparedElements.under = lambda *_: kernels.double(2)
raise SystemExit(cli.main(["solve", "small.json"]))"""
    with process("-c", program, "main", **PIPES) as child:
        wait_until(lambda: list(Path().glob("helper-*")))
        os.killpg(child.pid, number)
        assert child.communicate()[1].splitlines()[-1] == "vitalmap: interrupted"
    assert child.returncode == 128 + number
    for helper in Path().glob("helper-*"):
        with pytest.raises(ProcessLookupError):
            os.kill(int(helper.name.split("-")[1]), 0)


def test_the_command_fills_the_cache_or_says_why_it_cannot(capsys, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    kernel = __import__("kernels").double
    monkeypatch.setattr(compiling.families, "everything", lambda: [kernel])
    Path("cache").touch()
    assert main(["compile"]) == 3
    assert f"cannot be kept in {Path.cwd()}" in capsys.readouterr().err
    Path("cache").unlink()
    assert [main(["compile"]), main(["compile"])] == [0, 0]
    assert ["already" in line for line in capsys.readouterr().out.splitlines()] == [False, True]
    assert run() == "4"


def test_without_a_variable_the_cache_is_in_the_package_or_else_the_users(monkeypatch):
    monkeypatch.delenv(cache.VARIABLE)
    monkeypatch.setenv("HOME", str(Path.cwd()))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    own, users = cache.folders()[:2]
    assert own.is_relative_to(Path(vitalmap.__file__).parent)
    assert users.is_relative_to(Path.cwd())


def test_a_search_that_a_signal_has_stopped_may_still_compile_for_its_answer():
    program = """import signal, kernels; from vitalmap import _stop
for _stop._EARLY_SECONDS in 60, 0:
    with _stop.Stop().on_interrupt():
        signal.raise_signal(signal.SIGINT)
        try: print(kernels.double(2))
        except _stop.Abandoned: print("abandoned")"""
    assert run(program) == "abandoned 4 compiling"


def test_numbas_switch_for_debugging_is_obeyed(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert run().startswith("4")
    assert not Path("cache").exists()
