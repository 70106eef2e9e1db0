"""`--candidates`: elements that do not exist yet, as further elements of a problem."""

import json
from dataclasses import replace
from typing import Any

from .._model.problem import Problem
from .options import ModelOptions, Note
from .read import make_problem
from .sources import read_source
from .stored.instance import instance_text


def with_candidates(given: Any, problem: Problem, source: object, model: ModelOptions, note: Note) -> Problem:
    """The problem's own elements come first, as they are. Its nodes stay, and its risks keep their names."""
    document = json.loads(instance_text(problem))
    for record in map(dict, given):
        for name in record.pop("risks", ()):
            next(risk for risk in document["risks"] if risk["id"] == name)["elements"].append(record["id"])
        document["elements"].append(record)
    whole = make_problem(read_source(document, ModelOptions(), note), ModelOptions(), note, None)
    return replace(whole, description=problem.description)
