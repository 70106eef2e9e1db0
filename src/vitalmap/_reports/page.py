"""One self-contained web page. Users' text reaches it only as JSON, and is shown only as text."""

import html
import json
from importlib import resources
from string import Template

from .._model.solution import Solution
from .page_data import page_data
from .study import Study

_SCRIPTS = ("exact", "dom", "model", "regions", "map", "curve", "network", "catalogue", "panels", "main")


def page(solution: Solution) -> str:
    data = json.dumps(page_data(Study(solution)), separators=(",", ":"), allow_nan=False)
    return Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        # Without "<", nothing in the data can close its script element or open a comment.
        data=data.replace("<", "\\u003c"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )


def notebook(solution: Solution) -> str:
    """The page in a frame of its own, which shares no styles, names or rights with the notebook."""
    return (
        '<iframe title="Map of strategies" sandbox="allow-scripts" style="width:100%;height:820px;border:0" '
        f'srcdoc="{html.escape(page(solution))}"></iframe>'
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
