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


OFFER_OPTIONS = ("quantity", "at_most", "fills", "needs")
DEFAULT_CHOICE = FollowerChoice("basis", (), {("supply", "capacity"): "there is no --demand to serve"})
OTHER_CHOICES = [
    FollowerChoice(
        "demand",
        ("demand",),
        {
            ("weight", "blend"): "with --demand the damage is unserved demand, and nothing is weighed",
            ("penalty", "keep_rank"): "with --demand, cutting nodes off is the damage that is measured",
            ("independent",): "--demand needs a network",
            OFFER_OPTIONS: "--demand is served through a network, whose limits are --supply and --capacity",
        },
    ),
    FollowerChoice(
        "offers",
        OFFER_OPTIONS,
        {
            (
                "supply",
                "capacity",
            ): "there is no --demand to serve; the most that an offer gives is --quantity",
            ("ends", "vector", "independent", "sources", "lose_nodes"): (
                "with quantities, caps, posts or needs, the rows are the offers of a catalogue"
            ),
        },
    ),
]
"""The first that the options ask for applies."""
