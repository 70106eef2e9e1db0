"""Libraries that only some formats need."""

import importlib
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ..._errors import InputError
from ..._model.wording import shown
from ..options import Note


def library(module: str, extra: str, name: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        needed = module.partition(".")[0]
        raise InputError(f"{name}: reading it needs {needed}: pip install 'vitalmap[{extra}]'") from None


@contextmanager
def refusing_damage(name: str, kind: str, question: str = "is it truncated?") -> Iterator[None]:
    """Libraries let through whatever a damaged part causes, and warn of what holds no data."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name}: not a readable {kind}; {question} ({shown(str(error), 100)})") from None


@contextmanager
def relaying_warnings(name: str, note: Note) -> Iterator[None]:
    """What a library logs as a warning becomes a note, unless it only compares versions.

    While the root logger has a handler, a library's `basicConfig` also leaves the caller's logging alone.
    """
    records: list[logging.LogRecord] = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = records.append  # type: ignore[method-assign, assignment]
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
    for record in records:
        if "version" not in (message := " ".join(record.getMessage().split())):
            note(f"{name}: {record.name.partition('.')[0]} warns: {shown(message, 200)}")
