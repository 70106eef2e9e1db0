"""Which follower the options ask for, and which options it refuses. `options.py` needs this to be light."""

from collections.abc import Mapping
from typing import NamedTuple


class FollowerChoice(NamedTuple):
    name: str
    """That of the follower's modules."""
    chosen_by: tuple[str, ...]
    """The options of which any one asks for this follower."""
    refusals: Mapping[tuple[str, ...], str]
    """Options that would have no effect on it, with the reason."""


DEFAULT_CHOICE = FollowerChoice("basis", (), {("supply", "capacity"): "there is no --demand to serve"})
OTHER_CHOICES = [
    FollowerChoice(
        "demand",
        ("demand",),
        {
            ("weight", "blend"): "with --demand the damage is unserved demand, and nothing is weighed",
            ("penalty", "keep_rank"): "with --demand, cutting nodes off is the damage that is measured",
            ("independent",): "--demand needs a network",
        },
    ),
]
"""The first that the options ask for applies."""
