"""The set-up of a test run."""

import compileall
import gc
import os
from pathlib import Path

import vitalmap
from vitalmap._jit import allowance, compiling, families

allowance.grant(0)  # The tests' problems are small, and would otherwise never reach the machine code.
gc.set_threshold(100_000)  # The collector would walk all the libraries' objects again and again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):  # Once, on all processors, and outside any test's timeout.
        compileall.compile_dir(Path(vitalmap.__file__).parent, quiet=2)  # Many tests start a process.
        compiling.store(families.everything())
