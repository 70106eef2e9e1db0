"""Time and peak memory of one process: vitalmap's command line, or mstisolver."""

import json
import subprocess
import sys
import tempfile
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


def process(command: list[Any], limit: int = 3600, environment: dict[str, str] | None = None) -> Process:
    words = [sys.executable, "-IS", Path(__file__).with_name("launch.py"), limit, *command]
    log = subprocess.check_output(list(map(str, words)), stderr=subprocess.STDOUT, env=environment, text=True)
    output, _, figures = log.rstrip().rpartition("\n")
    seconds, kilobytes, code = map(float, figures.split())
    # mstisolver's exit code is not 0 even when it succeeds.
    if seconds < limit and code and "\nstatus ok\n" not in output:
        raise SystemExit(f"{command} failed:\n{output}")
    return Process(seconds, kilobytes / 1024, output, seconds < limit)


def median(command: list[Any], runs: int = 5) -> Process:
    return sorted((process(command) for _ in range(runs)), key=lambda run: run.seconds)[runs // 2]


def vitalmap(*words: Any) -> Measurement:
    """One whole `vitalmap solve ... -o FILE`, and the solve alone in another process."""
    with tempfile.TemporaryDirectory() as folder:
        whole = process([*VITALMAP, "solve", *words, "-o", Path(folder, "result.json")])
    facts = solve_alone(*words)
    return Measurement(whole, facts["seconds"], facts)


def solve_alone(*words: Any, script: str = "solve_alone.py") -> dict[str, Any]:
    done = process([sys.executable, Path(__file__).with_name(script), *words])
    return json.loads(done.output.splitlines()[-1])


def peer(binary: Path, instance: Path, limit: int) -> Measurement:
    """Its solve time is the one that it reports, and the optimum is in `facts`."""
    whole = process([binary, "-q", "-f", instance], limit)
    if not whole.finished:
        return Measurement(whole, limit, {})
    fields = dict(line.split(maxsplit=1) for line in whole.output.splitlines() if " " in line)
    return Measurement(whole, float(fields["wallclock_time"]) / 1000, {"value": Fraction(fields["sol_val"])})
