"""One removal and what follows from it, on the network or as its subject draws it, with a legend."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..._analysis.bridges import Bridge
from ..._damage.outcomes import FoundWitness
from ..._model.effect import Effect
from ..._model.exact import Point
from ..._model.numbering import Removal
from ..._model.wording import counted
from ..captions import marked_new
from ..layout import node_layout
from ..marks import BUILT, REMOVED, SECURED, ElementLayer, PlanMarks
from ..study import Study
from .network import LISTED, LOST_DASHES, NetworkPlot, line_style
from .style import LegendEntry, add_legend, clipped, folded

_NO_PLAN = PlanMarks("")


def draw_removal(
    ax: Axes, study: Study, point: Point, strategy: int, bridges: Sequence[Bridge], plan: PlanMarks = _NO_PLAN
) -> str:
    """Returns what is to say about the drawing."""
    effect, prose = study.effect(point, strategy), study.prose
    remarks = [prose.subject.effect_remark(FoundWitness(point, effect.removal, effect.damage))]
    heading = "Lost" + prose.subject.risks.context(f" {prose.subject.risks.plural}")
    lost = [_lost_name(study, strategy, risk) for risk in effect.removal]
    entries: list[LegendEntry]
    if graph := study.problem.network:
        layout, layers = node_layout(study, graph), study.held_subject.layers(effect, point)
        plot = NetworkPlot(ax, study, graph, layout)
        marks = plot.draw(effect, [*_plan_layers(study, plan), *layers], bridges)
        if plan.secured:
            plot.draw_shields(plan.secured)
        remarks.append(layout.remark)
        numbered = [f"{number}. {name}" for number, name in enumerate(lost, 1)]
        entries = [(Line2D([], [], color=REMOVED, linestyle=LOST_DASHES), heading), _names(numbered)]
        entries += _line_legend(study, layers) + marks
    else:
        entries = [(Patch(color=REMOVED), heading), _names(lost)]
        for layer in study.held_subject.draw_effect(ax, effect, point, marked_new(prose.labels, plan.built)):
            entries += _explained(study, layer, Patch(color=layer.colour))
    if penalty := prose.subject.penalty_legend(effect):
        entries.append((None, penalty))
    title = plan.title or clipped(f"Damage: {prose.damage(effect.damage, point, effect.before.value)}", 80)
    if point and effect.damage is not None:
        title += "\n" + folded(f"at {prose.place(point)}")
    add_legend(ax, _plan_legend(study, plan) + entries, title)
    return " ".join(filter(None, remarks))


def draw_singles(ax: Axes, study: Study, point: Point, layers: Sequence[ElementLayer], worst: Removal) -> str:
    """The network in the colours of its single losses, with a ring round each of the `worst`."""
    graph, prose, before = study.problem.network, study.prose, study.prepared.respond((), point)
    assert graph
    layout = node_layout(study, graph)
    marks = NetworkPlot(ax, study, graph, layout).draw(Effect(worst, [], before, before), layers, [])
    numbered = [
        f"{number}. {prose.name(risk)}: {prose.amount(study.prepared.damage([risk], point))}"
        for number, risk in enumerate(worst, 1)
    ]
    title = prose.subject.with_unit(f"The damage of each single {prose.subject.loss_noun}")
    add_legend(ax, [*_line_legend(study, layers), *marks, _names(numbered)], title)
    return layout.remark


def _plan_layers(study: Study, plan: PlanMarks) -> list[ElementLayer]:
    """They are wide, so that they still show beneath a replacement or a lost link."""
    marked = (study.held_subject.risks.marked_links(plan.secured), SECURED, 4), (plan.built, BUILT, 6.5)
    return [ElementLayer(links, colour, width, is_change=True) for links, colour, width in marked if links]


def _plan_legend(study: Study, plan: PlanMarks) -> list[LegendEntry]:
    secured = [study.prose.name(study.original(risk)) for risk in plan.secured]
    built = [study.prose.labels[element] for element in plan.built]
    entries: list[LegendEntry] = []
    for word, colour, names in ("Protected", SECURED, secured), ("Built", BUILT, built):
        if names:
            sign = Line2D([], [], color=colour, linewidth=4)
            entries += [(sign, word) if study.problem.network else (None, f"{word}:"), _names(names)]
    return entries


def _line_legend(study: Study, layers: Sequence[ElementLayer]) -> list[LegendEntry]:
    entries = []
    for layer in layers:
        sign = Line2D([], [], color=layer.colour, linewidth=layer.width, linestyle=line_style(layer))
        entries += _explained(study, layer, sign)
    return entries


def _lost_name(study: Study, strategy: int, risk: int) -> str:
    name = study.prose.name(study.original(risk))
    if (taken := len(study.problem.risks.lost([risk]))) > 1:
        name += f", with {counted(taken, study.prose.subject.noun)}"
    return f"{name} (adds nothing)" if risk in study.padding[strategy] else name


def _explained(study: Study, layer: ElementLayer, sign: Artist) -> list[LegendEntry]:
    if not layer.legend:
        return []
    if not (layer.is_change and layer.is_named):
        return [(sign, layer.legend)]
    return [(sign, layer.legend), _names([study.prose.labels[element] for element in layer.elements])]


def _names(names: Sequence[str]) -> LegendEntry:
    lines = list(map(folded, names[:LISTED]))
    if len(names) > LISTED:
        lines.append(f"and {len(names) - LISTED} more")
    return None, "\n".join(lines) or "none"
