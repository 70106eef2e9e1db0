"""An answer as a finding and a table, for a page."""

from itertools import starmap

from ..._damage.outcomes import FoundWitness
from ..._damage.prepared import PreparedProblem
from ..._model.exact import ONE
from ..content import Paragraph, SceneRow, Section
from ..findings import loss_story
from ..study import Study
from .presentation import Case, Presentation


def content(
    answer: Presentation, study: Study, worst: FoundWitness | None = None
) -> tuple[Paragraph, Section, list[FoundWitness]]:
    """The witnesses are the losses that the table names. The page has told of `worst` already."""
    prose, baseline, varies = study.prose, study.prepared.baseline, answer.varies

    def story(witness: FoundWitness | None) -> str:
        if witness is None or not witness.removal:
            return "No loss was found that does any damage."
        if witness == worst:
            return "The worst case above comes first."
        return loss_story(prose, witness, baseline(witness.point), varies)

    key, lead, text, title, cases, total, columns = answer.account(prose, story)
    if worst and varies:
        cases = [_beside(worst, case, prose.subject.prepared) for case in cases]
    top = max((abs(case.witness.damage) for case in cases if case.witness.damage), default=ONE)

    def row(number: int, case: Case) -> SceneRow:
        point, removal, damage = case.witness
        cells = [case.name, prose.damage(damage, point, baseline(point)), prose.listing(removal, 12)]
        if varies:
            cells.append(prose.place(point) if removal and damage is not None else "")
        cells += [column[number] for _, column in columns]
        bar = 1.0 if damage is None else float(damage / top)
        return SceneRow(cells, bar, case.scene)

    header = ["Case", "Damage", "Lost", "At"] if varies else ["Case", "Damage", "Lost"]
    header += [name for name, _ in columns]
    note = answer.verdict()
    if len(cases) < total:
        note += f" {len(cases):,} of {total:,} are listed."
    if is_partial := answer.status == "partial":
        text += " The search found no proof." if answer.lacks_proof else " The search was stopped early."
    return (
        Paragraph(key, lead, text, is_partial),
        Section(f"{key}-table", title, header, list(starmap(row, enumerate(cases))), note),
        [case.witness for case in cases],
    )


def _beside(worst: FoundWitness, case: Case, prepared: PreparedProblem) -> Case:
    """A case moves to the point of the page's worst case if it ties there, so that a damage has one share."""
    point, removal, damage = case.witness
    if not damage or point == worst.point:
        return case
    if (there := prepared.witness(worst.point, removal)).damage == damage:
        return case._replace(witness=there)
    cost = prepared.problem.risks.cost
    can_stand_in = cost(worst.removal) <= cost(removal) and set(case.secured).isdisjoint(worst.removal)
    return case._replace(witness=worst) if can_stand_in and damage == worst.damage else case
