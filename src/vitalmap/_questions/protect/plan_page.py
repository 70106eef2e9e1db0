"""What a page needs, beyond today's data, to show a plan that builds."""

from typing import Any

from ..._damage.outcomes import FoundWitness
from ..._reports.captions import marked_new
from ..._reports.content import SceneRow, Section
from ..._reports.page_data import Json, page_data, singles_data
from ..._reports.page_numbers import page_rationals
from ..._reports.study import Study
from .search import PlanStep
from .views import PlanView

_COMMON = ("title", "facts", "findings", "caveats", "background", "sections", "start")
"""The parts of a page's data that stay when another plan is chosen."""


def plan_page(
    view: PlanView, steps: list[PlanStep], today: Study, page: Json
) -> tuple[Json | None, list[Json]]:
    """For steps that build the same: how their problem's data differ from the `page`, and their scenes."""
    study, rows = view.study(steps, today), [SceneRow([], 0, view.case("", step).scene) for step in steps]
    own, built = page_data(study, [], [Section("", "", [], rows, "")], rows[0].scene), view.built(study)
    scenes = [
        row["scene"] | _from_today(step.after.witness, study, today)
        for step, row in zip(steps, own["sections"][0]["rows"], strict=True)
    ]
    own |= singles_data(study, rows[0].scene.point)
    own |= {"built": built, "labels": marked_new(own["labels"], built)}
    return _changes(page, {key: value for key, value in own.items() if key not in _COMMON}), scenes


def _from_today(witness: FoundWitness, study: Study, today: Study) -> Json:
    """The page's script counts from the plan's own baseline, which is less than today's by the saving."""
    subject, (point, _, damage) = today.prose.subject, witness
    baseline, planned = today.prepared.baseline(point), study.prepared.baseline(point)
    if damage is None or baseline == planned:
        return {}
    change = (
        f"{subject.value_label}: {subject.amount(baseline)} today, {subject.amount(planned)} with "
        f"the plan, {subject.amount(baseline + damage)} after the {subject.loss_noun}."
    )
    share = today.prose.damage(damage, point, baseline).removeprefix(subject.amount(damage)).strip()
    return {"saving": page_rationals([baseline - planned]), "words": {"share": share, "change": change}}


def _changes(old: Any, new: Any) -> Json | None:
    """What `patched` in `assets/opening.js` needs to turn one piece of a page's data into another.

    A plan appends to most lists, so a page holds a large network only once.
    """
    if old == new:
        return None
    if isinstance(old, dict) and isinstance(new, dict):
        return {"members": {key: _changes(old.get(key), value) for key, value in new.items()}}
    if isinstance(old, list) and isinstance(new, list) and new[: len(old)] == old:
        return {"more": new[len(old) :]}
    return {"value": new}
