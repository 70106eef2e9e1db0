"""An answer as a finding and a table, for a page."""

from ..._damage.outcomes import Witness
from ..._model.exact import ONE
from ..content import Finding, Row, Scene, Section
from ..findings import loss_story
from ..study import Study
from .presentation import Presentation


def content(
    answer: Presentation, study: Study, worst: Witness | None = None
) -> tuple[Finding, Section, list[Witness]]:
    """The witnesses are the losses that the table names. The page has told of `worst` already."""
    prose, baseline, varies = study.prose, study.prepared.baseline, answer.varies

    def story(witness: Witness | None) -> str:
        if witness is None or not witness.removal:
            return "No loss was found that does any damage."
        if witness == worst:
            return "The worst case above comes first."
        return loss_story(prose, witness, baseline(witness.point), varies)

    key, lead, text, title, cases, total = answer.account(prose, story)
    top = max((abs(case.witness.damage) for case in cases if case.witness.damage), default=ONE)
    rows = [
        Row(
            [name, prose.damage(damage, point, baseline(point)), prose.listing(removal, 12)]
            + [prose.place(point) if removal and damage is not None else ""] * varies,
            1.0 if damage is None else float(damage / top),
            Scene(name, point, removal, secured),
        )
        for name, (point, removal, damage), secured in cases
    ]
    is_partial, header = answer.status == "partial", ["Case", "Damage", "Lost", *["At"] * varies]
    note = answer.verdict() + f" {len(rows):,} of {total:,} are listed." * (len(rows) < total)
    return (
        Finding(key, lead, text + " The search was stopped early." * is_partial, is_partial),
        Section(f"{key}-table", title, header, rows, note),
        [case.witness for case in cases],
    )
