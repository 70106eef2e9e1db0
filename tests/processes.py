"""Real processes for tests of signals, streams and workers."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

from vitalmap._stop import Stop

EAGER = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'\n"
EAGER += "from vitalmap._solver import watch; watch._CHECKPOINT_SECONDS = 0.05\n"
VITALMAP = ["-c", EAGER + "from vitalmap._cli.main import script; raise SystemExit(script())"]
"""The command, with its first checkpoint at once."""
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def catalogue(size, parameters, budget=3):
    """It needs no compiled code. With 60 elements and 6 parameters its exact map takes for ever."""
    draw = random.Random(0)
    return {
        "matroid": {"type": "uniform", "rank": size // 3},
        "parameters": {f"p{i}": [0, 1] for i in range(parameters)},
        "budget": budget,
        "elements": [{"weight": [draw.randint(1, 999) for _ in range(parameters + 1)]} for _ in range(size)],
    }


@contextlib.contextmanager
def process(*words, **options):
    """Python in a group of its own, as a terminal would run it."""
    command = [sys.executable, *map(str, words)]
    with subprocess.Popen(command, start_new_session=True, **options) as child:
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
