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
from ..layout import node_layout
from ..marks import REMOVED, ElementLayer
from ..study import Study
from .network import LISTED, LOST_DASHES, NetworkPlot, line_style
from .style import LegendEntry, add_legend, clipped, folded


def draw_removal(ax: Axes, study: Study, point: Point, strategy: int, bridges: Sequence[Bridge]) -> str:
    """Returns what is to say about the drawing."""
    effect, prose = study.effect(point, strategy), study.prose
    remarks = [prose.subject.effect_remark(FoundWitness(point, effect.removal, effect.damage))]
    heading = "Lost" + prose.subject.risks.context(f" {prose.subject.risks.plural}")
    lost = [_lost_name(study, strategy, risk) for risk in effect.removal]
    entries: list[LegendEntry]
    if graph := study.problem.network:
        layout, layers = node_layout(study, graph), study.held_subject.layers(effect, point)
        marks = NetworkPlot(ax, study, graph, layout).draw(effect, layers, bridges)
        remarks.append(layout.remark)
        numbered = [f"{number}. {name}" for number, name in enumerate(lost, 1)]
        entries = [(Line2D([], [], color=REMOVED, linestyle=LOST_DASHES), heading), _names(numbered)]
        entries += _line_legend(study, layers) + marks
    else:
        entries = [(Patch(color=REMOVED), heading), _names(lost)]
        for layer in study.held_subject.draw_effect(ax, effect, point, prose.labels):
            entries += _explained(study, layer, Patch(color=layer.colour))
    if penalty := prose.subject.penalty_legend(effect):
        entries.append((None, penalty))
    title = clipped(f"Damage: {prose.damage(effect.damage, point, effect.before.value)}", 80)
    if point and effect.damage is not None:
        title += "\n" + folded(f"at {prose.place(point)}")
    add_legend(ax, entries, title)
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
