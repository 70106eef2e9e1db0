"""A map's conclusion, and what every page says about its problem, in plain words."""

from collections.abc import Sequence

from gmpy2 import mpq

from .._analysis.bridges import Bridge
from .._damage.outcomes import Witness
from .._model.exact import Point
from .._model.wording import counted
from . import captions
from .content import Finding, Row, Scene, Section
from .prose import Prose
from .statements import guarantee
from .study import Study

_LISTED_BRIDGES = 500


def conclusion(study: Study) -> list[Finding]:
    """The last finding says what is proven."""
    whole, prose, (strategy, worst) = study.whole, study.prose, study.worst
    proof = Finding("guarantee", "How sure", guarantee(whole, "loss"), whole.status == "partial")
    if whole.status == "cut":
        proof = Finding("guarantee", "What next", captions.REMEDY, True)
    elif not any(whole.strategies) and not whole.problem.budget:
        return [Finding("worst", "No loss", f"The budget is 0, so this shows {prose.subject.choice}."), proof]
    harmful = tuple(study.original(e) for e in worst.removal if e not in study.padding[strategy])
    is_exact = whole.status == "cut" or (whole.guarantee == 1 and all(span.exact for span in study.spans))
    story = f"No loss {'that is counted does' if is_exact else 'was found that does'} any damage."
    if harmful:
        baseline = study.prepared.baseline(worst.point)
        story = loss_story(prose, worst._replace(removal=harmful), baseline, study.has_map)
    return [Finding("worst", "Worst case" + " found" * (not is_exact), story), *_vital(study, harmful), proof]


def loss_story(prose: Prose, witness: Witness, baseline: mpq, varies: bool) -> str:
    """What one loss does."""
    point, removal, damage = witness
    losing, stranded = (
        f"Losing {prose.listing(removal)}",
        prose.subject.stranding(prose.problem.matroid.cut_off(removal)),
    )
    if damage is None:
        return f"{losing} {stranded or 'leaves no complete choice'}, and nothing can make up for that."
    where = f", at {prose.place(point)}" if varies else ""
    adds = f"adds {prose.damage(damage, point, baseline)} to {prose.subject.choice}"
    penalty = f" It {stranded}, which is priced by the penalty." if stranded else ""
    return f"{losing} {adds}{where}.{penalty}"


def _vital(study: Study, named: Sequence[int]) -> list[Finding]:
    prose, ranking = study.prose, study.ranking
    always = [study.original(entry.element) for entry in ranking if entry.share == 1]
    if not study.has_map:
        if not (twins := [element for element in always if element not in named]):
            return []
        return [
            Finding(
                "vital",
                "Just as bad",
                f"Other losses that are at least as bad involve {prose.listing(twins)}.",
            )
        ]
    loss, points = ("a worst loss", "sampled point") if study.is_sampled else ("the loss shown", "point")
    if always:
        verb = "is" if len(always) == 1 else "are"
        text = f"{prose.listing(always)} {verb} part of {loss} at every {points}."
    elif ranking:
        first, share = prose.name(study.original(ranking[0].element)), captions.percent(ranking[0].share)
        text = f"None was found. Closest is {first}, part of {loss} at {share} of the {points}s."
    else:
        return []
    return [Finding("vital", "Vital throughout", text)]


def exclusion(prose: Prose, bridges: Sequence[Bridge]) -> list[Finding]:
    """What keeping the rank leaves out."""
    problem = prose.problem
    if not problem.keep_rank or not problem.budget:
        return []
    text = f"Any loss that {prose.subject.cuts} is left out, however bad."
    if bridges:
        name = prose.name(bridges[0].element)
        count = f"any one of {counted(len(bridges), prose.subject.noun)}" if len(bridges) > 1 else name
        text += f" That includes the loss of {count}, which nothing can replace."
        if len(bridges) > 1 and bridges[0].stranded > 1:
            text += f" Losing {name} would cut off the most: {bridges[0].stranded:,} nodes."
    return [Finding("excluded", "Not counted", text, True)]


def bridge_list(prose: Prose, bridges: Sequence[Bridge], point: Point) -> list[Section]:
    if not bridges:
        return []
    rows = [
        Row(
            [prose.name(b.element), *prose.subject.bridge_cells(b)],
            b.stranded / bridges[0].stranded,
            Scene("Not counted", point, [b.element]),
        )
        for b in bridges[:_LISTED_BRIDGES]
    ]
    title = f"Not counted: {counted(len(bridges), prose.subject.noun)} that nothing can replace"
    note = f"The first {len(rows)} are listed; `vitalmap rank --budget 1 -o FILE.csv` lists them all."
    return [
        Section("bridges", title, list(prose.subject.bridge_header), rows, note * (len(rows) < len(bridges)))
    ]
