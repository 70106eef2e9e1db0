"""What cannot be had before any loss."""

from collections.abc import Iterator

from gmpy2 import mpq

from ...._model.exact import ZERO
from ...._model.numbers import exact_text
from ...._model.offers.allocation import Allocation, candidates
from ...._model.offers.caps import NestedCaps
from ...._model.polymatroid import Polymatroid
from ...._model.wording import counted, listed, shown
from ..supply import BEFORE_LOSS

_NAMED_GROUPS = 8
"""A note gives the shortage of so many groups. More would bury the total."""


def shortage_notes(polymatroid: Polymatroid) -> Iterator[str]:
    missing, where = _of_posts(polymatroid) if polymatroid.has_posts else _of_groups(polymatroid)
    if missing:
        total = sum((need.amount for need in polymatroid.needs), ZERO)
        yield (
            f"{BEFORE_LOSS}{exact_text(missing)} of the need of {exact_text(total)} cannot be met{where}; "
            "no removal gets the credit for that"
        )


def group_shortages(polymatroid: Polymatroid) -> dict[str, mpq]:
    """By group, how much of its need its offers cannot supply within their caps, if any."""
    needs = zip(polymatroid.needs, NestedCaps(polymatroid).supplies, strict=True)
    return {need.name: need.amount - supply for need, supply in needs if supply < need.amount}


def _of_groups(polymatroid: Polymatroid) -> tuple[mpq, str]:
    """The amount that is missing, and the words that say where."""
    short = group_shortages(polymatroid)
    missing = sum(short.values(), ZERO)
    if "" in short:
        return missing, ""
    greatest = sorted(short, key=short.__getitem__, reverse=True)[:_NAMED_GROUPS]
    parts = ", ".join(f"{exact_text(short[name])} in {shown(name)}" for name in greatest)
    more = f" and {len(short) - len(greatest):,} more" if len(short) > len(greatest) else ""
    return missing, f", in {counted(len(short), 'group')}: {parts}{more}"


def _of_posts(polymatroid: Polymatroid) -> tuple[mpq, str]:
    """As `_of_groups`. Which post stays empty is a matter of choice, so all that may are named."""
    needs, fillers = polymatroid.needs, candidates(polymatroid)
    allocation = Allocation(fillers, polymatroid.quantities)
    missing = [allocation.place(post, need.amount) for post, need in enumerate(needs)]
    short = {post for post, amount in enumerate(missing) if amount}
    short.update(post for offer in allocation.blocked for post in allocation.held[offer])
    unserved = [needs[post].name for post in sorted(short) if not fillers[post]]
    contested = [needs[post].name for post in sorted(short) if fillers[post]]
    causes = [f"no offer fills {listed(unserved)}"] if unserved else []
    if contested:
        causes.append(f"too few offers fill {listed(contested)}")
    return sum(missing, ZERO), ", as " + ", and ".join(causes)
