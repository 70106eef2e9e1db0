"""Time and peak memory of one process: vitalmap's command line, or mstisolver."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

VITALMAP = [sys.executable, "-m", "vitalmap"]


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    """Peak resident memory of the largest single process."""
    output: str
    finished: bool


@dataclass(frozen=True)
class Measurement:
    process: Process
    solve_seconds: float
    facts: dict[str, Any]


def process(command: list[Any], limit: float = 3600, environment: dict[str, str] | None = None) -> Process:
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=environment)
        timer = threading.Timer(limit, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        timer.cancel()
        log.seek(0)
        output = log.read()
    finished = seconds < limit
    # mstisolver's exit code is not 0 even when it succeeds.
    if finished and child.returncode and "\nstatus ok\n" not in output:
        raise SystemExit(f"{command} failed:\n{output}")
    return Process(seconds, usage.ru_maxrss / 1024, output, finished)


def vitalmap(*words: Any) -> Measurement:
    """One whole `vitalmap solve ... -o FILE`, and the solve alone in another process."""
    with tempfile.TemporaryDirectory() as folder:
        whole = process([*VITALMAP, "solve", *words, "-o", Path(folder, "result.json")])
    facts = solve_alone(*words)
    return Measurement(whole, facts["seconds"], facts)


def solve_alone(*words: Any) -> dict[str, Any]:
    done = process([sys.executable, Path(__file__).with_name("solve_alone.py"), *words])
    return json.loads(done.output.splitlines()[-1])


def peer(binary: Path, instance: Path, limit: float) -> Measurement:
    """Its solve time is the one that it reports, and the optimum is in `facts`."""
    whole = process([binary, "-q", "-f", instance], limit)
    if not whole.finished:
        return Measurement(whole, limit, {})
    fields = dict(line.split(maxsplit=1) for line in whole.output.splitlines() if " " in line)
    return Measurement(whole, float(fields["wallclock_time"]) / 1000, {"value": Fraction(fields["sol_val"])})
