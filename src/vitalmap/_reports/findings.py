"""A map's conclusion, and what every page says about its problem, in plain words."""

from collections.abc import Sequence

from gmpy2 import mpq

from .._analysis.bridges import Bridge
from .._damage.outcomes import FoundWitness
from .._model.exact import Point
from . import captions
from .content import Paragraph, Scene, SceneRow, Section
from .places import what_does_not_matter
from .prose import Prose
from .statements import guarantee
from .study import Study

_MOST_TIES = 2
"""Each tie that is explained adds a sentence to a conclusion that has to stay short."""
_REMEDY = "For a finite answer, leave out such losses, or put a price on what they leave without."


def conclusion(study: Study, shown: Sequence[Sequence[FoundWitness]] = ()) -> list[Paragraph]:
    """The last finding says what is proven. `shown` are the losses of each other part of the page."""
    whole, prose = study.whole, study.prose
    proof = Paragraph(
        "guarantee", "How sure", guarantee(whole, prose.subject.loss_noun), whole.status == "partial"
    )
    if whole.status == "cut":
        proof = Paragraph("guarantee", "What next", _REMEDY, True)
    elif not any(whole.strategies) and not whole.problem.budget:
        return [
            Paragraph("worst", "No loss", f"The budget is 0, so this shows {prose.subject.choice}."),
            proof,
        ]
    worst = study.harmful
    return [worst_case(study), *_ties(prose, [[worst], *shown]), *_vital(study, worst.removal), proof]


def worst_case(study: Study) -> Paragraph:
    whole, worst = study.whole, study.harmful
    is_greatest = study.peak.is_proven or all(span.exact for span in study.spans)
    is_exact = whole.status == "cut" or (whole.guarantee == 1 and is_greatest)
    story = f"No loss {'that is counted does' if is_exact else 'was found that does'} any damage."
    if worst.removal:
        story = loss_story(study.prose, worst, study.prepared.baseline(worst.point), study.has_map)
    return Paragraph("worst", "Worst case" if is_exact else "Worst case found", story)


def loss_story(prose: Prose, witness: FoundWitness, baseline: mpq, varies: bool) -> str:
    """What one loss does."""
    point, removal, damage = witness
    subject = prose.subject
    losing = f"{subject.losing} {prose.loss(removal)}"
    if damage is None:
        return f"{losing} {subject.cut_harm(witness)}, and nothing can make up for that."
    where = f", at {prose.place(point)}" if varies else ""
    harm = f"{losing} {subject.harm(damage, point, baseline)}{where}."
    idle = what_does_not_matter(subject.prepared, witness) if varies else ""
    return " ".join(filter(None, [harm, idle, subject.aftermath(witness)]))


def _ties(prose: Prose, parts: Sequence[Sequence[FoundWitness]]) -> list[Paragraph]:
    """For each damage that two parts of a page ascribe to different losses, how these differ."""
    named: dict[mpq, list[FoundWitness]] = {}
    said: dict[mpq, str] = {}
    for part in parts:
        for damage in dict.fromkeys(witness.damage for witness in part if witness.damage):
            own = [witness for witness in part if witness.damage == damage]
            earlier = named.setdefault(damage, own)
            if not {witness.removal for witness in own} & {witness.removal for witness in earlier}:
                said.setdefault(damage, _difference(prose, earlier[0], own[0]))
    text = " ".join([*list(said.values())[:_MOST_TIES], "So parts of this page may name either."])
    return [Paragraph("tie", "A tie", text)] if said else []


def _difference(prose: Prose, first: FoundWitness, other: FoundWitness) -> str:
    dropped = [risk for risk in first.removal if risk not in other.removal]
    added = [risk for risk in other.removal if risk not in first.removal]
    losing, same = prose.subject.losing, f"the same damage, {prose.amount(first.damage)}"
    if added and dropped:
        where = f", at {prose.place(other.point)}" if other.point != first.point else ""
        return f"{losing} {prose.listing(added)} in place of {prose.listing(dropped)} does {same}{where}."
    core = prose.listing(first.removal if added else other.removal)
    return f"{losing} {core} does {same}, with or without {prose.listing(added or dropped)}."


def reservations(prose: Prose) -> list[Paragraph]:
    """What is amiss before any loss, and what the model leaves out."""
    subject = prose.subject
    found = [("before", "Before any loss", subject.untouched()), ("limits", "Not modelled", subject.limits)]
    return [Paragraph(*finding, warns=True) for finding in found if finding[2]]


def _vital(study: Study, named: Sequence[int]) -> list[Paragraph]:
    prose, ranking = study.prose, study.ranking
    always = [study.original(entry.risk) for entry in ranking if entry.share == 1]
    if not study.has_map:
        if not (twins := [risk for risk in always if risk not in named]):
            return []
        return [
            Paragraph(
                "vital",
                "Just as bad",
                f"Other losses that are at least as bad involve {prose.listing(twins)}.",
            )
        ]
    loss, points = ("a worst loss", "sampled point") if study.is_sampled else ("the loss shown", "point")
    if always:
        verb = "is" if len(always) == 1 else "are"
        names = prose.listing(always)
        names = names if names.startswith(prose.name(always[0])) else names[0].upper() + names[1:]
        text = f"{names} {verb} part of {loss} at every {points}."
    elif ranking:
        first = [study.original(entry.risk) for entry in ranking if entry.share == ranking[0].share]
        closest = f"{'is' if len(first) == 1 else 'are'} {prose.listing(first)}"
        share = captions.percent(ranking[0].share)
        text = (
            f"No {prose.subject.risks.noun} was found to be part of {loss} at every {points}. "
            f"Closest {closest}, at {share} of them."
        )
    else:
        return []
    removed = {study.original(risk) for removal in study.solution.strategies for risk in removal}
    if study.whole.guarantee == 1 and (unnamed := [risk for risk in always if risk not in removed]):
        text += f" The losses with {prose.listing(unnamed)} tie with the ones shown."
    return [Paragraph("vital", "Vital throughout", text)]


def exclusion(prose: Prose, bridges: Sequence[Bridge]) -> list[Paragraph]:
    """What keeping the rank leaves out."""
    problem, subject = prose.problem, prose.subject
    if not problem.keep_rank or not problem.budget:
        return []
    text = f"Any {subject.loss_noun} that {subject.cuts} is left out, however bad."
    if bridges:
        name = prose.listing([bridges[0].risk])
        count = f"any one of {subject.risks.counted(len(bridges))}" if len(bridges) > 1 else name
        text += f" That includes the {subject.loss_noun} of {count}, which {subject.irreplaceable}."
        if len(bridges) > 1 and (most := subject.worst_bridge(bridges[0])):
            text += f" {subject.losing} {name} {most}."
    return [Paragraph("excluded", "Not counted", text, True)]


def bridge_list(prose: Prose, bridges: Sequence[Bridge], point: Point) -> list[Section]:
    if not bridges:
        return []
    rows = [
        SceneRow(
            [prose.name(b.risk), *prose.subject.bridge_cells(b)],
            float(b.size / (bridges[0].size or 1)),
            Scene("Not counted", point, [b.risk]),
        )
        for b in bridges[: prose.subject.listed_bridges]
    ]
    title = f"Not counted: {prose.subject.risks.counted(len(bridges))} that {prose.subject.irreplaceable}"
    header = [prose.subject.risks.noun.capitalize(), *prose.subject.bridge_header]
    note = f"The first {len(rows)} are listed; `vitalmap rank --budget 1 -o FILE.csv` lists them all."
    return [Section("bridges", title, header, rows, note if len(rows) < len(bridges) else "")]
