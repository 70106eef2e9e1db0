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
    requires: tuple[str, ...] = ()
    """Options without which the others do not ask for it."""


OFFER_OPTIONS = ("quantity", "at_most", "fills", "needs")
_NOT_FOR_ROUTES = {
    ("supply", "capacity"): (
        "each trip takes its shortest route, however many others use that link or source; "
        "limits apply to the unserved demand of --demand alone"
    ),
    ("group", "take", "small_groups", "vector", "independent", *OFFER_OPTIONS): "routes need a network",
}
DEFAULT_CHOICE = FollowerChoice(
    "basis",
    (),
    {
        ("supply", "capacity"): "there is no --demand to serve",
        ("directed", "one_way"): (
            "a spanning tree has no directions; they matter to the routes of --trips or --route, "
            "and to --demand"
        ),
    },
)
OTHER_CHOICES = [
    FollowerChoice(
        "routes",
        ("trips", "route"),
        {**_NOT_FOR_ROUTES, ("demand", "sources"): "--trips or --route already gives the trips"},
    ),
    FollowerChoice("routes", ("weight", "blend"), _NOT_FOR_ROUTES, requires=("demand",)),
    FollowerChoice(
        "demand",
        ("demand",),
        {
            ("penalty", "keep_rank"): (
                "with --demand, cutting nodes off is the damage that is measured; "
                "with --weight too, it is the longer routes from the sources"
            ),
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
            ("ends", "vector", "independent", "sources", "lose_nodes", "directed", "one_way"): (
                "with quantities, caps, posts or needs, the rows are the offers of a catalogue"
            ),
        },
    ),
]
"""The first that the options ask for applies."""
