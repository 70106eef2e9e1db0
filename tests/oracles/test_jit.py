"""Kernels compile, run and are cached whichever private part of numba is missing or has changed."""

import os
import subprocess
import sys

KERNELS = """from vitalmap._jit import inlined, kernel, lean_kernel
@inlined
def twice(x): return 2 * x
@kernel
def double(x): return 2 * x
@lean_kernel
def quadruple(x): return twice(twice(x))
"""

PROGRAM = """import contextlib, importlib, sys
from unittest import mock
import numba
from numba.core import caching, cpu, dispatcher, event, serialize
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

def renamed_cache():
    moved = property(lambda self: self._moved, lambda self, cache: setattr(self, "_moved", cache))
    def only_for_numba(self):
        if "vitalmap" in sys._getframe(1).f_globals["__name__"]:
            raise AttributeError("_cache")
        return self._moved
    return mock.patch.object(dispatcher.Dispatcher, "_cache", moved.getter(only_for_numba), create=True)

def for_vitalmap(owner, name):
    original = getattr(owner, name)
    def call(*arguments, **keywords):
        is_ours = "vitalmap" in sys._getframe(1).f_globals["__name__"]
        return (changed if is_ours else original)(*arguments, **keywords)
    return mock.patch.object(owner, name, call)

CASES = {
    "nothing": contextlib.nullcontext(),
    "no caching": without(numba.core, "caching"),
    "no serialize": without(numba.core, "serialize"),
    "no event": without(numba.core, "event"),
    "no _nrt": without(cpu.CPUTargetOptions, "_nrt"),
    "no no_cfunc_wrapper": without(cpu.CPUTargetOptions, "no_cfunc_wrapper"),
    "no _cache": renamed_cache(),
    "other rtsys": for_vitalmap(nrt.rtsys, "initialize"),
    "other dumps": for_vitalmap(serialize, "dumps"),
    "other register": for_vitalmap(event, "register"),
    "other _load_overload": for_vitalmap(caching.Cache, "_load_overload"),
    "other FunctionCache": for_vitalmap(caching.Cache, "__init__"),
}
numba.njit(lambda: 0)()
for case, change in CASES.items():
    numba.config.CACHE_DIR = case
    with change:
        for hits in 0, 1:
            for name in "vitalmap._jit", "vitalmap._jit_cache", "kernels":
                sys.modules.pop(name, None)
            kernels = importlib.import_module("kernels")
            with sys.modules["vitalmap._jit"].announcing(lambda note: None):
                assert (kernels.double(3), kernels.quadruple(3)) == (6, 12), case
            assert len(kernels.double.stats.cache_hits) == hits, case
            if case == "nothing":
                assert {"_nrt", "no_cfunc_wrapper"} <= kernels.quadruple.targetoptions.keys()
                assert type(kernels.double._cache).__module__ == "vitalmap._jit_cache"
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
    assert (child.returncode, child.stderr) == (0, "")
