"""One group before and after a loss: its supply curve, its offers and its caps. This loads Matplotlib."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patheffects import withStroke

from ...._model.exact import ONE, ZERO, Point, evaluate
from ...._model.followers.offers import OffersProblem
from ...._model.numbers import to_number
from ...._model.offers.caps import NestedCaps
from ...._model.offers.volumes import GroupEffect, SupplyStep, supply_curve
from ...captions import grouped, quantity
from ...chart import Ruler
from ...marks import ADDED, FAINT, REMOVED, REPLACEMENT, SHORT, SPARE, ElementLayer
from ...plots.style import INK, LITERAL, NORMAL, SMALL, SOFT, clipped, set_side

_BEYOND = mpq(5, 4)
"""The axes reach so far, relative to what is bought. More shows more reserve, and the purchase smaller."""
_MOST_OUTLINES = 200
"""With more columns, the lines between them would hide them."""
_MOST_WIDENED = 20
"""So many lost columns are drawn wide enough to be seen. With more, that would overstate the loss."""
_MOST_BARS = 10
"""With more pairs of bars in a panel, their names would overlap."""
_ROW = 0.036
"""The height of such a pair, as a share of the figure. What the bars take is taken from the curve."""
_HEAD, _TAIL = 6, 15
"""So many letters of a long name fit beside a bar. Those of one group mostly differ at the end."""
_HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=2.5, foreground="white")], "fontsize": SMALL}
"""Keeps words readable on top of a curve."""


class _BarPair(NamedTuple):
    """A bar for before the loss, and one for after it."""

    name: str
    before: mpq
    after: mpq
    remark: str = ""
    """What follows the amounts."""
    is_lost: bool = False


class VolumesFigure:
    def __init__(
        self, problem: OffersProblem, caps: NestedCaps, group: GroupEffect, lost: Iterable[int], point: Point
    ) -> None:
        self._caps, self._group, self._penalty = caps, group, problem.penalty
        self._lost = set(lost)
        self._supply = caps.supplies[group.group]
        offers = (offer for offer, own in enumerate(caps.groups) if own == group.group)
        prices = {offer: evaluate(problem.follower.weights[offer], point) for offer in offers}
        left = {offer: price for offer, price in prices.items() if offer not in self._lost}
        self._extent = self._supply * _BEYOND or ONE
        self._before = supply_curve(caps, prices, self._extent)
        self._after = supply_curve(caps, left, self._extent)

    def draw(self, ax: Axes, title: str, price_title: str, names: Sequence[str]) -> list[ElementLayer]:
        """Returns what the legend has to explain."""
        ax.set_axis_off()
        offers, caps = self._offer_pairs(names), self._cap_pairs()
        height = _ROW * min(max(len(offers), len(caps), 1), _MOST_BARS)
        self._draw_curve(_panel(ax, (0.07, height + 0.16, 0.93, 0.79 - height), title), price_title)
        _draw_pairs(ax, (0.17, 0, 0.3 if caps else 0.8, height), "Amounts that change", offers)
        if caps:
            _draw_pairs(ax, (0.68, 0, 0.3, height), "Caps that bind", caps)
        legends = {SPARE: "Before the loss", REPLACEMENT: "After the loss", ADDED: "Added cost"}
        if self._group.after.missing:
            legends[SHORT] = "Unmet"
        return [ElementLayer((), colour, 0, legend) for colour, legend in legends.items()]

    def _draw_curve(self, ax: Axes, price_title: str) -> None:
        """The columns before the loss cover all of what is paid after it but the added cost."""
        prices, supply, after = self._price_range(), self._supply, self._group.after
        amounts = Ruler(ZERO, self._extent)
        across = set_side(ax, "x", amounts, "Amount")
        ticks = [to_number(label, "a tick") for _, label in amounts.ticks()]
        ax.set_xticks(list(map(across, ticks)), list(map(quantity, ticks)))
        place = set_side(ax, "y", prices, price_title)

        def up(price: mpq) -> float:
            return place(min(price, prices.high + prices.width))

        def fill(columns: Iterable[tuple[mpq, mpq, mpq]], colour: str, edge: str = "none") -> None:
            spans = [(across(start), across(end), up(price)) for price, start, end in columns]
            floor = up(prices.low)
            boxes = [[(x0, floor), (x0, top), (x1, top), (x1, floor)] for x0, x1, top in spans]
            ax.add_collection(
                PolyCollection(boxes, facecolors=colour, edgecolors=edge, linewidths=0.4, snap=False), False
            )

        bought = supply - after.missing
        fill(((s.price, s.start, min(s.end, bought)) for s in self._after if s.start < bought), ADDED, ADDED)
        if after.missing:
            fill([(prices.high if self._penalty is None else self._penalty, bought, supply)], SHORT)
        gone = [step[1:] for step in self._before if step.offer in self._lost]
        edges = SPARE, REMOVED if len(gone) <= _MOST_WIDENED else "none"
        if len(self._before) <= _MOST_OUTLINES:
            edges = "white", "white"
        fill((step[1:] for step in self._before), SPARE, edges[0])
        fill(gone, REMOVED, edges[1])
        if after.missing:  # The columns may hide a part of its area.
            fill([(prices.low + prices.width / 40, bought, supply)], SHORT)
        _draw_steps(ax, self._before, across, up, FAINT)
        _draw_steps(ax, self._after, across, up, REPLACEMENT)
        self._mark_need(ax, across(supply), up)

    def _price_range(self) -> Ruler:
        """It starts at 0 unless that would hide the differences."""
        paid = [step.price for step in (*self._before, *self._after) if step.start < self._supply]
        if self._penalty is not None:
            paid = [min(price, self._penalty) for price in paid]
        if self._group.after.marginal_price is not None:
            paid.append(self._group.after.marginal_price)
        least, most = min(paid, default=ZERO), max(paid, default=ZERO)
        margin = (most - least or abs(most) or ONE) * (_BEYOND - 1)
        return Ruler(ZERO if 0 <= 2 * least <= most else least - margin, most + margin)

    def _mark_need(self, ax: Axes, x: float, up: Callable[[mpq], float]) -> None:
        need, (_, before, after) = self._caps.limits[self._group.group], self._group
        said = f"Need: {quantity(need)}"
        if self._supply < need:
            said = f"At most {quantity(self._supply)} of the need of {quantity(need)}"
        ax.axvline(x, color=INK, linewidth=0.8, linestyle="dashed")
        shifted: dict[str, Any] = {"textcoords": "offset points", **_HALO}
        ax.annotate(said, (x, 1), (-3, -1), ("data", "axes fraction"), ha="right", va="top", **shifted)
        for purchase, word, colour, side in (before, "before", SOFT, -1), (after, "after", REPLACEMENT, 1):
            if (price := purchase.marginal_price) is None:
                continue
            y, origin = up(price), ax.get_xlim()[0]
            ax.plot([origin, x], [y, y], ":o", markevery=[1], color=colour, linewidth=0.8, markersize=4)
            said = f"Marginal price {word}: {grouped(price)}{', the penalty' if purchase.missing else ''}"
            ax.annotate(said, (origin, y), (4, 6 * side), va="center", color=colour, **shifted)

    def _offer_pairs(self, names: Sequence[str]) -> list[_BarPair]:
        """The greatest changes are shown, with the lost offers first."""
        before, after = self._group.before.amounts, self._group.after.amounts
        pairs = [
            _BarPair(
                names[offer], before.get(offer, ZERO), after.get(offer, ZERO), is_lost=offer in self._lost
            )
            for offer in before | after
            if before.get(offer) != after.get(offer)
        ]
        pairs.sort(key=lambda pair: -abs(pair.after - pair.before))
        return sorted(pairs[:_MOST_BARS], key=lambda pair: not pair.is_lost) + pairs[_MOST_BARS:]

    def _cap_pairs(self) -> list[_BarPair]:
        """Those that bind after the loss come first."""
        caps = self._caps
        usages = [caps.usage(purchase.amounts.items()) for purchase in self._group[1:]]
        before, after = map(caps.binding, usages)
        pairs = []
        for node in dict.fromkeys([*after, *before]):
            remark = ", binds" if node in after else ", bound before"
            used_before, used_after = (usage.get(node, ZERO) for usage in usages)
            pairs.append(_BarPair(caps.cap(node).name, used_before, used_after, remark))
        return pairs


def _panel(ax: Axes, box: tuple[float, float, float, float], title: str) -> Axes:
    own = ax.inset_axes(box)
    own.set_title(clipped(title, 70), loc="left", fontsize=NORMAL, weight="bold", **LITERAL)
    own.spines[["top", "right"]].set_visible(False)
    return own


def _draw_steps(
    ax: Axes,
    steps: Sequence[SupplyStep],
    across: Callable[[mpq], float],
    up: Callable[[mpq], float],
    colour: str,
) -> None:
    xs = [across(amount) for step in steps for amount in (step.start, step.end)]
    ys = [up(step.price) for step in steps for _ in (step.start, step.end)]
    ax.plot(xs, ys, color=colour, linewidth=1.2)


def _draw_pairs(
    ax: Axes, box: tuple[float, float, float, float], title: str, pairs: Sequence[_BarPair]
) -> None:
    shown = pairs[:_MOST_BARS]
    if len(shown) < len(pairs):
        title += f" ({len(shown)} of {len(pairs):,})"
    own = _panel(ax, box, title if pairs else f"{title}: none")
    longest = max((max(pair.before, pair.after) for pair in shown), default=ONE)
    for row, (_, before, after, remark, is_lost) in enumerate(shown):
        lengths = [float(before / longest), float(after / longest)]
        own.barh([row, row], lengths, [0.8, 0.4], color=[REMOVED if is_lost else SPARE, REPLACEMENT])
        said = f"{quantity(before)} \N{RIGHTWARDS ARROW} {quantity(after)}{remark}"
        own.text(max(lengths) + 0.04, row, said, va="center", fontsize=SMALL - 1, color=INK)
    own.set_yticks(
        range(len(shown)), [_shortened(pair.name) for pair in shown], fontsize=SMALL - 1, **LITERAL
    )
    own.set(xticks=[], xlim=(0, 1 + 0.3 / box[2]), ylim=(box[3] / _ROW - 0.5, -0.5))
    own.tick_params(length=0)
    own.spines[:].set_visible(False)


def _shortened(name: str) -> str:
    if len(name) > _HEAD + _TAIL + 1:
        name = f"{name[:_HEAD]}\N{HORIZONTAL ELLIPSIS}{name[-_TAIL:]}"
    return clipped(name)
