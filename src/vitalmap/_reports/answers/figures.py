"""An answer as a figure. This loads Matplotlib."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..findings import exclusion
from ..plots.sheet import NotebookFigure, captioned
from ..study import Study
from .presentation import Presentation


def draw(answer: Presentation, ax: Axes | None = None) -> Figure:
    study = Study.of_removals(answer.today, answer.removals())
    remarks = [found.text for found in exclusion(study.prose, study.bridges)] if answer.is_budgeted else []
    if ax is None:
        ax = NotebookFigure((8.4, answer.figure_height), layout="constrained").add_subplot()
    remarks.append(answer.draw(ax, study))
    return captioned(ax, study.prose, answer.verdict(), remarks, answer.is_budgeted, answer.further_facts)
