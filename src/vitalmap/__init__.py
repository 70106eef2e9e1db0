"""Multi-parametric matroid interdiction: which few losses would hurt most, and where.

Start with `solve`. The names here and in `vitalmap.parametric` are the whole public API.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import InputError, OracleError

__version__ = "0.5.0"

__all__ = [
    "Blocking",
    "Cover",
    "Curve",
    "CurveStep",
    "Evaluation",
    "FrontierStep",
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
    "Sampled",
    "Strategy",
    "Verification",
    "Witness",
    "Worst",
    "block",
    "cover",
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
    from ._api.blocking import Blocking, block
    from ._api.result import Piece, Region, Result, load
    from ._api.solving import solve
    from ._api.verifying import Verification, verify
    from ._oracles.approximate import Query
    from ._questions.answer import Witness
    from ._questions.cover import Cover, Sampled, cover
    from ._questions.curve import Curve, CurveStep, curve
    from ._questions.evaluate import Evaluation, evaluate
    from ._questions.protect import FrontierStep, Protection, protect
    from ._questions.rank import Loss, Ranking, rank
    from ._questions.strategies import Outcome, Strategy
    from ._questions.worst import Worst, worst
else:
    # The rest loads on first use, which keeps `vitalmap --help` quick.
    _HOMES = {
        "._api.blocking": "Blocking block",
        "._api.result": "Piece Region Result load",
        "._api.solving": "solve",
        "._api.verifying": "Verification verify",
        "._oracles.approximate": "Query",
        "._questions.answer": "Witness",
        "._questions.cover": "Cover Sampled cover",
        "._questions.curve": "Curve CurveStep curve",
        "._questions.evaluate": "Evaluation evaluate",
        "._questions.protect": "FrontierStep Protection protect",
        "._questions.rank": "Loss Ranking rank",
        "._questions.strategies": "Outcome Strategy",
        "._questions.worst": "Worst worst",
    }

    def __getattr__(name: str) -> object:
        if name == "parametric":
            return importlib.import_module(".parametric", __name__)
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "parametric"]
