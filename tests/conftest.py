"""The set-up of a test run."""

import gc
import os

from vitalmap._jit import allowance, compiling, families

allowance.grant(0)  # The tests' problems are small, and would otherwise never reach the machine code.
gc.set_threshold(100_000)  # The collector would walk all the libraries' objects again and again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers():
    """One more than there are processors, since many tests wait for a browser, a cluster or a signal."""
    return min(compiling.processors() + 1, 8)


def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):  # Once, on all processors, and outside any test's timeout.
        compiling.store(families.everything())
