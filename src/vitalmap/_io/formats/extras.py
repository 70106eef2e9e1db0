"""Libraries that only some formats need."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ..._errors import InputError
from ..._model.wording import shown


def library(module: str, extra: str, name: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        needed = module.partition(".")[0]
        raise InputError(f"{name}: reading it needs {needed}: pip install 'vitalmap[{extra}]'") from None


@contextmanager
def refusing_damage(name: str, kind: str) -> Iterator[None]:
    """Libraries let through whatever a damaged part causes, and warn of what holds no data."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name}: not a readable {kind}; is it truncated? ({shown(str(error), 100)})"
        ) from None
