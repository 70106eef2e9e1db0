"""The decorators of hot loops. A *kernel* runs as plain Python on small problems, and else as machine code.

Both ways give the same result to the last bit. The annotations of a kernel fix the one signature for which
numba compiles it. An array has one axis unless its annotation is wrapped in `TwoD` or `ThreeD`.

numba counts the references to each array, which can cost more than a short step itself. A *lean* kernel
does not count them, and in return it must neither make an array nor return one.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, TypeVar, cast

from .entries import EntryKernel
from .kernels import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])
_Array = TypeVar("_Array")

TwoD: TypeAlias = Annotated[_Array, 2]
ThreeD: TypeAlias = Annotated[_Array, 3]


def kernel(function: Function) -> Function:
    """Make a kernel that Python may call."""
    return cast(Function, EntryKernel(function))


def lean_kernel(function: Function) -> Function:
    """Make a lean kernel that Python may call. Its `inlined` steps cost nothing."""
    return cast(Function, EntryKernel(function, is_lean=True))


def subroutine(function: Function) -> Function:
    """Make a kernel that only kernels may call. An entry from Python would be slow to compile."""
    return cast(Function, Kernel(function))


def lean_subroutine(function: Function) -> Function:
    return cast(Function, Kernel(function, is_lean=True))


def inlined(function: Function) -> Function:
    """Make a subroutine that is compiled as a part of each caller, and is lean if the caller is."""
    return cast(Function, Kernel(function, is_inlined=True))


def as_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a kernel's plain form, which a Python loop can call on lists."""
    return cast(Kernel, function).plain
