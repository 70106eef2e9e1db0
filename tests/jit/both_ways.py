"""Runs each call of a kernel as plain Python too, and compares all that it returns and changes."""

import copy

import numpy as np

from vitalmap._jit import allowance
from vitalmap._jit.entries import EntryKernel


def same(first, second):
    if isinstance(first, tuple):
        return type(first) is type(second) and all(map(same, first, second))
    if isinstance(first, np.ndarray) and first.dtype.names:
        return all(same(first[name], second[name]) for name in first.dtype.names)
    if isinstance(first, np.ndarray):
        return (first.dtype, first.shape, first.tobytes()) == (second.dtype, second.shape, second.tobytes())
    return type(first) is type(second) and first == second


def compare_calls(patch, is_wanted=lambda kernel: True):
    """Returns the set of the kernels that have been compared."""
    call, compared = EntryKernel.__call__, set()

    def both(kernel, *arguments):
        if not is_wanted(kernel):
            return call(kernel, *arguments)
        copies = copy.deepcopy(arguments)
        plain, compiled = kernel.interpret(*copies), call(kernel, *arguments)
        assert same(plain, compiled), kernel.name
        assert same(copies, arguments), kernel.name
        compared.add(kernel)
        return compiled

    patch.setattr(EntryKernel, "__call__", both)
    patch.setattr(allowance, "spend", lambda _: None)
    return compared
