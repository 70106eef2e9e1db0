"""Kernels compile, run and are cached whichever private part of numba is missing or has changed."""

import os
import subprocess
import sys

KERNELS = """from vitalmap._jit import inlined, kernel, lean_kernel, lean_subroutine
@inlined
def twice(x): return 2 * x
@lean_subroutine
def thrice(x: int): return 3 * x
@kernel
def double(x: int): return 2 * x
@lean_kernel
def times_six(x: int): return twice(thrice(x))
"""

PROGRAM = """import contextlib, importlib, logging, os, sys
from unittest import mock
import numba
from numba.core import compiler, cpu, event, serialize
from numba.core.runtime import nrt

def changed(*_, **__):
    raise TypeError("changed")

@contextlib.contextmanager
def without(owner, name):
    owner = next(each for each in getattr(owner, "__mro__", [owner]) if name in vars(each))
    with mock.patch.object(owner, name), mock.patch.dict(sys.modules, {f"numba.core.{name}": None}):
        delattr(owner, name)
        yield
        setattr(owner, name, None)

def for_vitalmap(owner, name):
    original = getattr(owner, name)
    def call(*arguments, **keywords):
        is_ours = "vitalmap" in sys._getframe(1).f_globals["__name__"]
        return (changed if is_ours else original)(*arguments, **keywords)
    return mock.patch.object(owner, name, call)

CASES = {
    "nothing": contextlib.nullcontext(),
    "no _nrt": without(cpu.CPUTargetOptions, "_nrt"),
    "no no_cfunc_wrapper": without(cpu.CPUTargetOptions, "no_cfunc_wrapper"),
    "no no_cpython_wrapper": without(cpu.CPUTargetOptions, "no_cpython_wrapper"),
    "other rtsys": for_vitalmap(nrt.rtsys, "initialize"),
    "other dumps": for_vitalmap(serialize, "dumps"),
    "other _reduce": for_vitalmap(compiler.CompileResult, "_reduce"),
    "other _rebuild": for_vitalmap(compiler.CompileResult, "_rebuild"),
}
numba.njit(lambda: 0)()
logging.disable()
sys.frozen = True  # Helpers would have the unchanged numba.
for case, change in CASES.items():
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = case
    with change:
        for run in range(3):  # A failure to load shows only in the second run.
            for name in [name for name in sys.modules if name.startswith(("vitalmap", "kernels"))]:
                del sys.modules[name]
            kernels = importlib.import_module("kernels")
            with event.install_recorder("numba:compile") as compiled:
                assert (kernels.double(3), kernels.times_six(3)) == (6, 18), case
            names = {each.data["dispatcher"].__name__ for _, each in compiled.buffer}
            assert ("double" in names) == (run == 0) or (run == 1 and case.startswith("other")), case
            if case == "nothing":
                assert {"_nrt", "no_cfunc_wrapper"} <= kernels.times_six.compiled.targetoptions.keys()
                assert len(os.listdir("nothing/vitalmap")) == 3
"""


def test_kernels_fall_back_on_the_public_api(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    child = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert not child.returncode, child.stderr
