"""The decorators of hot loops. A *kernel* runs as plain Python on small problems, and else as machine code.

Both ways give the same result to the last bit. The annotations of a kernel fix the one signature for which
numba compiles it. An array has one axis unless its annotation is wrapped in `TwoD` or `ThreeD`.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, TypeVar, cast

from .kernels import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])
_Array = TypeVar("_Array")

TwoD: TypeAlias = Annotated[_Array, 2]
ThreeD: TypeAlias = Annotated[_Array, 3]


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It counts no references either, so its `inlined` steps cost nothing."""
    return cast(Function, Kernel(function, is_lean=True))


def subroutine(function: Function) -> Function:
    """A kernel that only kernels may call. It has no entry from Python, which would be slow to compile."""
    return cast(Function, Kernel(function, is_entry=False))


def lean_subroutine(function: Function) -> Function:
    return cast(Function, Kernel(function, is_lean=True, is_entry=False))


def inlined(function: Function) -> Function:
    """A subroutine that is compiled as a part of each caller."""
    return cast(Function, Kernel(function, is_entry=False, is_inlined=True))
