"""What tells a saved cover from other documents, and where it keeps its problem."""

from collections.abc import Mapping
from typing import Any, TypeGuard

from ..._errors import InputError
from .instance import Instance, check_version

PROBLEM_KEY = "problem"
"""It is not a result's "instance", since earlier releases would list the vertices of that."""


def is_cover(document: object) -> TypeGuard[Mapping[str, Any]]:
    return isinstance(document, Mapping) and {"strategies", "sampled"} <= document.keys()


def cover_instance(document: Mapping[str, Any], origin: str) -> Instance:
    check_version(document, origin)
    if not isinstance(document.get(PROBLEM_KEY), Mapping):
        raise InputError(
            f"{origin} is a cover without its problem, as --json prints it and earlier releases saved it; "
            "give the files and options that it was made from, or run `vitalmap cover ... -o FILE.json` again"
        )
    return Instance(origin, "cover", document[PROBLEM_KEY])
