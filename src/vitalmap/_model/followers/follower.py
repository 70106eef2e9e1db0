"""What every follower says about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Self, TypeAlias

from gmpy2 import mpq

from ..._errors import InputError
from ..exact import Affine, Point
from ..matroids import Graphic, Indices

Quantities: TypeAlias = Mapping[str, Sequence[Affine | None]]
"""By name, a function of the parameters for each element or each node. None is unlimited."""


class Follower(ABC):
    """The party that makes the best of what the adversary leaves. This holds its data, and solves nothing.

    The *value* is what its best response costs it, the *baseline* is the value without a loss, and the
    *damage* is their difference.
    """

    is_convex: ClassVar[bool] = False
    """Whether the value after a given removal is convex in the parameters. Otherwise it is concave."""
    has_cuts: ClassVar[bool] = False
    """Whether a removal can leave it without any response. Such a *cut* does infinite damage, unless the
    problem has a penalty or keeps the rank.
    """
    reference_name: ClassVar[str] = "a baseline"
    """What an error message calls the `reference`."""

    # The searches on boxes of any dimension rely on these.

    monotone_fields: ClassVar[Mapping[str, int]] = {}
    """All fields that hold functions of the parameters: 1 if no value falls as they rise, and -1 if none
    rises. A follower that names none is limited to the polytopes whose vertices can be listed.
    """
    supermodular_fields: ClassVar[tuple[str, ...]] = ()
    """While only these change, no slope of a convex value falls as any of their entries gets worse."""
    has_substitutes: ClassVar[bool] = False
    """Whether a damage rises with each weight outside the removal, and falls with each inside it."""

    @property
    def steepest_slope(self) -> mpq | None:
        """No value changes faster than this with any one entry of the `monotone_fields`."""
        return None

    @abstractmethod
    def fixed(self, point: Point) -> Self:
        """The follower whose data are those of this point, as functions of no parameters."""

    def select(self, elements: Indices) -> Self:
        """The follower that has only these elements, which ascend. Plans that build candidates need this."""
        raise InputError("--candidates does not apply to this model")

    @property
    def passes(self) -> int:
        """About how often one response goes through all elements."""
        return 1

    @property
    def has_own_function(self) -> bool:
        """Whether a response calls a function that the user gave."""
        return False

    @property
    def element_quantities(self) -> Quantities:
        return {}

    @property
    def node_quantities(self) -> Quantities:
        return {}

    @property
    def network(self) -> Graphic | None:
        """The graph whose edges the elements are, if there is one."""
        return None

    @property
    def sources(self) -> Sequence[int]:
        """The nodes of the network that supply the others without limit."""
        return ()

    def reference(self, point: Point, baseline: mpq) -> mpq:
        """What a relative damage is a share of. It is concave in the parameters."""
        return baseline
