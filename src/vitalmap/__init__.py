"""Multi-parametric matroid interdiction: which few losses would hurt most, and where.

Start with `solve`. The names here and in `vitalmap.parametric` are the whole public API.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import InputError, OracleError

__all__ = [
    "Blocking",
    "Curve",
    "CurveStep",
    "Evaluation",
    "InputError",
    "Loss",
    "OracleError",
    "Outcome",
    "Piece",
    "Protection",
    "Query",
    "Ranking",
    "Region",
    "Result",
    "Strategy",
    "Verification",
    "Witness",
    "Worst",
    "block",
    "curve",
    "evaluate",
    "load",
    "protect",
    "rank",
    "solve",
    "verify",
    "worst",
]

if TYPE_CHECKING:
    from ._api.names import (
        Blocking,
        Curve,
        CurveStep,
        Evaluation,
        Loss,
        Outcome,
        Piece,
        Protection,
        Query,
        Ranking,
        Region,
        Result,
        Strategy,
        Verification,
        Witness,
        Worst,
        block,
        curve,
        evaluate,
        load,
        protect,
        rank,
        solve,
        verify,
        worst,
    )
else:
    # The rest loads on first use, which keeps `vitalmap --help` quick.

    def __getattr__(name: str) -> object:
        if name == "parametric":
            return importlib.import_module(".parametric", __name__)
        if name in __all__:
            return getattr(importlib.import_module("._api.names", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "parametric"]
