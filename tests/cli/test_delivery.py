"""What a run has found gets out, whatever happens to its process, streams and files."""

import json
import os
import pkgutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from processes import EAGER, PIPES, VITALMAP, catalogue, process, wait_until

import vitalmap
from vitalmap._cli.main import main
from vitalmap._io.shell import command_line
from vitalmap._solver import watch
from vitalmap._stop import abandon_if_interrupted

needs_full_device = pytest.mark.skipif(
    not os.path.exists("/dev/full"), reason="no device that is always full"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.json").write_text(json.dumps(catalogue(9, 2, budget=1)))
    Path("endless.json").write_text(json.dumps(catalogue(60, 6)))


def shell(line):
    line = line.replace("vitalmap", command_line([sys.executable, "-m", "vitalmap"]))
    return subprocess.run(["sh", "-c", line], **PIPES, check=False)


def without_reader(*words):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe, process("-m", "vitalmap", *words, stdout=pipe, stderr=pipe) as child:
        return child.wait()


@pytest.mark.parametrize(
    ("ending", "jobs", "output", "saved"),
    [
        (signal.SIGINT, 2, "map.json", "map.json"),
        (signal.SIGTERM, 2, "map.json", "map.json"),
        (signal.SIGHUP, 1, "map.csv", "map.csv.checkpoint.json"),
        (signal.SIGKILL, 1, "map.html", "map.html.checkpoint.json"),
    ],
)
def test_signal_leaves_a_result_to_resume(ending, jobs, output, saved):
    with process(
        *VITALMAP, "solve", "endless.json", "--eps", 0, "--jobs", jobs, "-o", output, **PIPES
    ) as child:
        wait_until(Path(saved).exists)
        child.send_signal(ending)
        os.killpg(child.pid, ending)  # As `timeout` does.
        out, err = child.communicate(timeout=60)
    if ending != signal.SIGKILL:
        assert (child.returncode, "Partial result" in out) == (128 + ending, True)
        assert all(line.startswith("vitalmap: note") for line in err.splitlines()), err
        assert set(os.listdir()) == {"small.json", "endless.json", output, saved}
    resumed = vitalmap.solve("endless.json", resume=saved, time_limit=0)
    assert resumed.status == "partial"
    assert sum(strategy.share for strategy in resumed.strategies) == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    ("words", "late_step"),
    [
        (["solve", "-o", "out.csv"], "_api.outputs.write_each"),
        (["solve", "-o", "out.csv"], "_cli.solve.finish"),
        (["worst", "-o", "out.csv"], "_questions.asking.bulk"),
        (["rank", "--at", "p0=0,p1=0", "-o", "out.csv"], "_cli.question.write_each"),
        (["curve", "-o", "out.csv"], "_cli.question.finish"),
        (["block", "--at", "p0=0,p1=0", "--target", "1"], "_cli.block.finish"),
    ],
)
def test_a_signal_after_the_search_loses_nothing(words, late_step, ending, monkeypatch, capsys):
    command = [words[0], "small.json", *words[1:]]
    assert main(command) == 0
    undisturbed, step = capsys.readouterr().out, pkgutil.resolve_name(f"vitalmap.{late_step}")
    Path("out.csv").unlink(missing_ok=True)

    def signalled(*arguments):
        signal.raise_signal(ending)
        abandon_if_interrupted()  # The step may have to wait for the compiler.
        return step(*arguments)

    monkeypatch.setattr(f"vitalmap.{late_step}", signalled)
    assert (main(command), capsys.readouterr().out) == (128 + ending, undisturbed)
    assert Path("out.csv").exists() == ("-o" in words)
    assert signal.getsignal(ending) in (signal.SIG_DFL, signal.default_int_handler)


def test_python_hears_of_ctrl_c_and_still_ends_on_sigterm():
    program = """import vitalmap
for name in "first.json", "second.json", "third.json":
    print(vitalmap.solve("endless.json", eps=0, output=name).interrupted, flush=True)"""
    with process("-c", EAGER + program, **PIPES) as child:
        for name, ending in ("first.json", signal.SIGINT), ("second.json", signal.SIGTERM):
            wait_until(Path(name).exists)
            child.send_signal(ending)
        out, err = child.communicate(timeout=60)
    assert (child.returncode, out) == (-signal.SIGTERM, "True\n")
    assert "interrupted by Ctrl-C" in err
    assert "interrupted by SIGTERM" in err
    assert not vitalmap.load("second.json").interrupted


def test_a_reader_that_has_gone_costs_neither_the_file_nor_the_exit_code():
    assert without_reader("solve", "small.json", "--at", "p0=0,p1=0", "--jobs", 2, "-o", "map.json") == 0
    document = json.loads(Path("map.json").read_text())
    Path("map.json").write_text(json.dumps(document | {"strategies": [{"remove": []}]}))
    assert without_reader("verify", "map.json") == 1


@needs_full_device
@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-"])
def test_unusable_standard_output_gets_one_message(redirection):
    done = shell(f"vitalmap solve small.json -o map.json {redirection}")
    assert (done.returncode, done.stderr.count("\n")) == (3, 1)
    assert "standard output cannot be written" in done.stderr
    assert vitalmap.load("map.json").status == "complete"


def test_result_on_the_standard_output_is_appended_and_alone():
    done = shell("echo earlier > log; vitalmap solve small.json -o /dev/stdout >> log")
    first, rest = Path("log").read_text().split("\n", 1)
    assert (first, json.loads(rest)["status"]) == ("earlier", "complete")
    assert "strategies" in done.stderr


@needs_full_device
def test_one_failed_output_spares_the_others(capsys):
    assert main(["solve", "small.json", "-o", "/dev/full", "-o", "map.csv", "-o", "map.xlsx"]) == 3
    out, err = capsys.readouterr()
    assert "strategies" in out
    assert "error: /dev/full: cannot be written" in err
    assert "map.xlsx gets the result as JSON" in err
    assert vitalmap.load("map.xlsx").status == "complete"
    assert Path("map.csv").exists()
    with pytest.raises(vitalmap.InputError, match="/dev/full") as caught:
        vitalmap.solve("small.json", output="/dev/full")
    assert caught.value.result.status == "complete"


def test_run_goes_on_after_failed_checkpoints(monkeypatch, capsys):
    """The output's folder is away during each of them."""
    look = watch.Watch.look

    def look_without_folder(self):
        os.rename("out", "away")
        look(self)
        os.rename("away", "out")

    os.mkdir("out")
    monkeypatch.setattr(watch, "_CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(watch.Watch, "look", look_without_folder)
    assert main(["solve", "small.json", "-o", "out/map.json"]) == 3
    assert capsys.readouterr().err.count("the run goes on") == 1
    assert vitalmap.load("out/map.json").status == "complete"


def test_checkpoint_beside_a_report_goes_once_the_map_is_complete(monkeypatch, caplog):
    monkeypatch.setattr(watch, "_CHECKPOINT_SECONDS", 0)
    vitalmap.solve("small.json", output="map.csv")
    assert "map.csv.checkpoint.json" in caplog.text
    assert [path.name for path in Path().glob("map.*")] == ["map.csv"]


def test_commands_to_paste_suit_the_shell(monkeypatch):
    words = ["solve", r"C:\my data\a.csv", "--where", "a<=b", "--param", "t=0:1", 'say "x"', "a b\\"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words) == r'solve "C:\my data\a.csv" --where "a<=b" --param t=0:1 "say ""x""" "a b\\"'
