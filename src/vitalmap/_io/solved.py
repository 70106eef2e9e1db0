"""A solved problem as a source, and the way back from an answer to the caller's objects."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable

from .._errors import InputError
from .._model.problem import Problem
from .._model.wording import unknown


class Solved(ABC):
    """The base of the public `Result` and `Cover`, by which the layers below those classes recognise one."""

    @property
    @abstractmethod
    def _problem(self) -> Problem: ...


def originals(problem: Problem, ids: Iterable[str]) -> list[Hashable]:
    if not (keys := problem.description.keys):
        raise InputError("only the answer for a graph, a frame or another Python object knows the originals")
    names = [ids] if isinstance(ids, str) else list(ids)
    for name in names:
        if name not in keys:
            raise InputError(unknown("element", name, keys))
    return [key for name in names for key in keys[name]]
