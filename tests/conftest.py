"""The set-up of a test run."""

import compileall
import gc
import os
import signal
from pathlib import Path

import vitalmap
from vitalmap._jit import allowance, compiling, families
from vitalmap._stop import ENDINGS

allowance.grant(0)  # The tests' problems are small, and would otherwise never reach the machine code.
gc.set_threshold(100_000)  # The collector would walk all the libraries' objects again and again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["OMP_NUM_THREADS"] = "1"  # The tests fill all processors, so no run is to start workers unasked.

# A background job inherits SIGINT as ignored, and nohup does that to SIGHUP. Tests send these signals to this
# process and to its children, and vitalmap leaves ignored signals alone.
signal.signal(signal.SIGINT, signal.default_int_handler)
for ending in ENDINGS:
    signal.signal(ending, signal.SIG_DFL)


def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):  # Once, on all processors, and outside any test's timeout.
        compileall.compile_dir(Path(vitalmap.__file__).parent, quiet=2)  # Many tests start a process.
        compiling.store(families.everything())
