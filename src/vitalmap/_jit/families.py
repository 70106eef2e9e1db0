"""The kernels that a run tends to need together, by their modules in `_oracles`, in the order of need."""

import importlib
from collections.abc import Iterable

from .kernels import Kernel

_PROGRAM = tuple(f"graph.program.{name}" for name in ("paths", "cycles", "routing", "rows"))
_CELLS = ("graph.cells", "graph.clusters", "graph.combinations", "graph.excesses")
FAMILIES = (
    ("graph.forests", "graph.trees"),
    ("graph.flows", "graph.cut_scan", "graph.inseparable", "graph.branching", "graph.packing", *_PROGRAM),
    (*_CELLS, "graph.circuits", "graph.shrinking"),
    ("graph.exchanges", "graph.knapsack", "graph.swaps"),
    ("demand.max_flow", "demand.rerouting", "demand.branching", "demand.bridges"),
    ("risks.forests", "risks.bypasses"),
    ("risks.catalogue",),
    ("linear.kernels",),
    ("catalogue_kernels",),
    ("offers.flows", "offers.loads", "offers.nested"),
    ("routes.rerouting", "routes.bypasses"),
    ("routes.reach",),
    ("quarter.cut", "quarter.loads", "quarter.polish"),
)
_PACKAGE = "vitalmap._oracles."


def entries(modules: Iterable[str]) -> list[Kernel]:
    """Return the kernels of these modules that Python calls."""
    return [
        value
        for module in map(importlib.import_module, (_PACKAGE + name for name in modules))
        for value in vars(module).values()
        if isinstance(value, Kernel) and value.is_entry and value.function.__module__ == module.__name__
    ]


def relatives(kernel: Kernel) -> list[Kernel]:
    own = kernel.function.__module__.removeprefix(_PACKAGE)
    return entries(next((family for family in FAMILIES if own in family), ()))


def everything() -> list[Kernel]:
    return entries(name for family in FAMILIES for name in family)
