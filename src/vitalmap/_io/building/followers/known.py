"""The table of followers."""

from typing import Any

from ...._model.problem import Problem
from ...options import ModelOptions
from .basis import BasisBuilder
from .demand import DemandBuilder
from .follower import FollowerBuilder
from .offers import OffersBuilder
from .routes import RoutesBuilder

BUILDERS: dict[str, type[FollowerBuilder[Any]]] = {
    "basis": BasisBuilder,
    "demand": DemandBuilder,
    "offers": OffersBuilder,
    "routes": RoutesBuilder,
}
"""By the name of the `FollowerChoice`."""


def builder_for(options: ModelOptions) -> type[FollowerBuilder]:
    return BUILDERS[options.follower.name]


def builder_of(problem: Problem) -> type[FollowerBuilder]:
    by_type = {builder.follower_type: builder for builder in BUILDERS.values()}
    return by_type[type(problem.follower)]
