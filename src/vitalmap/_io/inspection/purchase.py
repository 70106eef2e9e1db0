"""The needs, quantities and caps of a catalogue in a few lines."""

from collections import Counter

from ..._model.exact import ZERO
from ..._model.numbers import exact_text
from ..._model.polymatroid import Polymatroid


def purchase_facts(polymatroid: Polymatroid) -> list[tuple[str, str]]:
    needs, quantities = polymatroid.needs, polymatroid.quantities
    counts = Counter(need for served in polymatroid.serves for need in served)
    sizes = [counts[need] for need in range(len(needs))]
    facts = []
    if polymatroid.has_posts:
        facts.append(("Posts", f"{len(needs):,}, with {min(sizes):,} to {max(sizes):,} offers each"))
    elif needs[0].name:
        facts.append(("Groups", f"{len(needs):,}, of {min(sizes):,} to {max(sizes):,} elements"))
    facts.append(("Needed", exact_text(sum((need.amount for need in needs), ZERO))))
    facts.append(("Offered", exact_text(sum(quantities, ZERO))))
    if polymatroid.caps:
        facts.append(("Caps", f"{len(polymatroid.caps):,}"))
    return facts
