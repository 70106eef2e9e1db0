"""The links that drawings of routes colour. Figures and pages share these layers."""

import math
from collections.abc import Iterable, Mapping, Sequence

from gmpy2 import mpq

from ...._damage.detours import Detour, TripChanges
from ...._damage.outcomes import FoundLoss
from ...._model.exact import ZERO
from ...bands import Band, DamageBands
from ...captions import grouped
from ...marks import REPLACEMENT, ElementLayer

_LESS_FLOW, _ROUTE = "#b58ad6", "#1f2933"
_WIDTHS = (0.5, 0.9, 1.5, 2.2, 3.0, 4.0)
"""Of the lines for a change of flow, in points. More steps than these could not be told apart."""
_SLIGHT = mpq(1, 100)
"""A change of flow below this share of the greatest is not drawn. Slighter ones would cover a whole city."""
_DRAWN_TRIPS = 3
"""The routes of so many trips are drawn above the changes of flow. More would hide those."""


def route_layers(detours: Sequence[Detour]) -> list[ElementLayer]:
    """For a few trips. The old routes are wider, so that they show where both run together."""
    old, new = _links(detours)
    noun = "Route" if len(detours) == 1 else "Routes"
    return [_layer(old, _LESS_FLOW, 4.0, f"{noun} before"), _layer(new, REPLACEMENT, 1.6, f"{noun} after")]


def flow_layers(changes: TripChanges) -> list[ElementLayer]:
    """For many trips: how the flow changes, by width, and above that the routes of those that lose most."""
    greatest = max(map(abs, changes.shifts.values()), default=ZERO)
    less = {link: -shift for link, shift in changes.shifts.items() if -shift >= _SLIGHT * greatest}
    more = {link: shift for link, shift in changes.shifts.items() if shift >= _SLIGHT * greatest}
    layers = _by_width(less, greatest, _LESS_FLOW, "Less flow")
    layers += _by_width(more, greatest, REPLACEMENT, "More flow")
    drawn = changes.detours[:_DRAWN_TRIPS]
    old, new = _links(drawn)
    who = "the trip that loses" if len(drawn) == 1 else f"the {len(drawn)} trips that lose"
    layers.append(_layer(old - new, _ROUTE, 0.9, f"Old route of {who} most")._replace(is_dotted=True))
    layers.append(_layer(new, _ROUTE, 0.9, f"New route of {who} most"))
    return [layer for layer in layers if layer.elements]


def damage_layers(bands: DamageBands, losses: Sequence[FoundLoss]) -> list[ElementLayer]:
    """Single closures in bands of damage, from the cuts up to the worst. These layers hold risks."""
    risks: dict[Band, list[int]] = {band: [] for band in (bands.cut, *bands.heat)}
    for loss in losses:
        risks.get(bands.of(loss), []).append(loss.removal[0])
    return [
        _layer(own, band.colour, band.width, band.legend[0].upper() + band.legend[1:])
        for band, own in risks.items()
        if own
    ]


def _layer(elements: Iterable[int], colour: str, width: float, legend: str) -> ElementLayer:
    return ElementLayer(sorted(elements), colour, width, legend, is_change=True, is_named=False)


def _links(detours: Sequence[Detour]) -> tuple[set[int], set[int]]:
    """Those of the old routes, and those of the new ones."""
    old = {link for detour in detours for link in detour.before.links}
    return old, {link for detour in detours if detour.after for link in detour.after.links}


def _by_width(amounts: Mapping[int, mpq], greatest: mpq, colour: str, words: str) -> list[ElementLayer]:
    """The step of width grows with the root of the amount. Only the widest layer has a legend."""
    steps: dict[int, list[int]] = {}
    for link, amount in amounts.items():
        steps.setdefault(max(1, math.ceil(len(_WIDTHS) * math.sqrt(amount / greatest))), []).append(link)
    extremes = dict.fromkeys(grouped(end(amounts.values(), default=ZERO)) for end in (min, max))
    legend = f"{words}, by {' to '.join(extremes)}"
    return [
        _layer(steps[step], colour, _WIDTHS[step - 1], legend if step == max(steps) else "")
        for step in sorted(steps)
    ]
