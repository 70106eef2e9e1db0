"""What every public function does for its keywords: show them, check them, and name them in messages."""

from __future__ import annotations

import functools
import inspect
import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, ParamSpec, TypeVar

from .._errors import InputError
from .._model.wording import unknown
from .options import CHOICES, ModelOptions

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_MODEL = {field.name: field for field in fields(ModelOptions)}
_SWITCHES = {"pieces", "relative", *(name for name, field in _MODEL.items() if "bool" in str(field.type))}
_WORDS = {"exact", "approx", "damage", "total", "adaptive", "arrangement"}.union(*CHOICES.values())
_FLAG = re.compile(
    r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`)"""  # Quoted text is the user's own.
    r"|(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)(?P<value> [A-Za-z]+\b(?!=)| \d+\b| (?='))?"
)


def respelled(message: str) -> str:
    """Messages spell options as the command line does; Python callers read keywords.

    >>> respelled("--oracle approx needs --penalty W, not --keep-rank, in column '--id'; give --budget")
    "oracle='approx' needs penalty=W, not keep_rank=True, in column '--id'; give budget="
    """

    def keyword(match: re.Match[str]) -> str:
        if not match["name"]:
            return match[0]
        name = "params" if match["name"] == "param" else match["name"].replace("-", "_")
        rest = match["value"] or ""
        word = rest.strip()
        if message.startswith(":", match.end()) and not word:
            return name
        if name in _SWITCHES:
            return f"{name}=True{rest}"
        return f"{name}={word!r}" if word in _WORDS else f"{name}={rest if word.islower() else word}"

    return _FLAG.sub(keyword, message)


def log(message: str) -> None:
    logging.getLogger("vitalmap").warning("%s", respelled(message))


def model_options(keywords: Mapping[str, Any]) -> ModelOptions:
    for name in keywords.keys() - _MODEL:
        raise TypeError(unknown("keyword", name, _MODEL))
    return ModelOptions(**keywords)


def public(
    model: type | None = None,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Respell a function's errors. `model` is the TypedDict of its `**model`, for the signature."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        @functools.wraps(function)
        def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            try:
                return function(*arguments, **keywords)
            except InputError as error:
                error.args = (respelled(str(error)),)
                raise

        if model is not None:
            signature = inspect.signature(function)
            *own, _ = signature.parameters.values()
            kind = inspect.Parameter.KEYWORD_ONLY
            listed = [
                inspect.Parameter(name, kind, default=_MODEL[name].default, annotation=annotation)
                for name, annotation in model.__annotations__.items()
            ]
            vars(wrapper)["__signature__"] = signature.replace(parameters=own + listed)
        return wrapper

    return decorate
