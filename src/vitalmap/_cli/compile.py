"""`vitalmap compile`."""

from argparse import Namespace

from .._jit import cache, compiling, families
from .console import finish


def run(_: Namespace) -> int:
    kernels = families.everything()
    if not compiling.missing(kernels):
        return finish("The cache holds the whole solver already.")
    if (folder := cache.writable_folder()) is None:
        return finish(None, failures=[compiling.unwritable()])
    compiling.store(kernels)
    if left := compiling.missing(kernels):
        return finish(
            None, failures=[f"{len(left)} parts of the compiled solver could not be kept in {folder}"]
        )
    return finish(f"The whole solver is compiled, in {folder}.")
