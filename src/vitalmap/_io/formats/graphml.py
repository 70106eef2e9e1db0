"""GraphML, with yEd's labels and coordinates. Entity declarations are refused, so nothing can expand."""

from typing import Any, NoReturn
from xml.parsers import expat

from ..._errors import InputError
from ..._model.wording import shown
from ..options import Note
from ..tables.cells import label
from ..tables.table import Table
from .graph import GraphEdge, GraphNode, graph_table


def read(text: str, name: str, note: Note) -> Table:
    document = _GraphmlParser(name)
    document.parse(text)
    for kind, items in (("node", document.nodes), ("edge", document.edges)):
        defaults = document.defaults.get("all", {}) | document.defaults.get(kind, {})
        for item in items:
            item.attributes = defaults | item.attributes
    ids = [edge.attributes["id"] for edge in document.edges if "id" in edge.attributes]
    # NetworkX writes a multigraph's keys as ids.
    if len(set(ids)) < len(ids) and not all(map(str.isdigit, ids)):
        for edge in document.edges:
            edge.attributes.setdefault("key", edge.attributes.get("id"))
    return graph_table(name, "GraphML", document.nodes, document.edges, note, crs=document.data.get("crs"))


class _GraphmlParser:
    def __init__(self, name: str) -> None:
        self.nodes: list[GraphNode] = []
        self.edges: list[GraphEdge] = []
        self.defaults: dict[str, dict[str, str]] = {}
        self.data: dict[str, Any] = {}
        """The graph's own."""
        self._name = name
        self._parser = expat.ParserCreate()
        self._keys: dict[str | None, str] = {}
        self._open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        """Per open element: its tag, its XML attributes, and the data of the node or edge around it."""
        self._text: list[str] = []
        self._graphs = 0
        self._skipped_lines = 0

    def parse(self, text: str) -> None:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self._refuse("XML entity declarations are not accepted")
        content = text.lstrip()
        self._skipped_lines = text.count("\n", 0, len(text) - len(content))
        try:
            parser.Parse(content, False)
            if self._open:
                self._refuse(f"<{self._open[-1][0]}> is never closed; is the file truncated?")
            parser.Parse("", True)
        except expat.ExpatError as error:
            self._refuse(f"not well-formed XML: {expat.ErrorString(error.code)}")

    def _place(self) -> str:
        return f"{self._name}, line {self._parser.CurrentLineNumber + self._skipped_lines}"

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self._place()}: {cause}") from None

    def _start(self, qualified: str, given: dict[str, str]) -> None:
        tag = qualified.rpartition(":")[2]
        if not self._open and tag != "graphml":
            self._refuse(f"expected <graphml>, not {shown(qualified)}")
        parent, around, data = self._open[-1] if self._open else ("", {}, self.data)
        if tag == "key":
            self._keys[given.get("id")] = label(given.get("attr.name") or given.get("id"))
        elif tag == "graph":
            self._graphs += parent == "graphml"
            data = data if parent == "graphml" else {}
            if self._graphs > 1:
                self._refuse("the file holds more than one graph")
        elif tag == "hyperedge":
            self._refuse("hyperedges do not form a graph")
        elif tag == "node" and parent == "graph":
            data = {}
            self.nodes.append(GraphNode(label(given.get("id")), self._place(), data))
        elif tag == "edge" and parent == "graph":
            data = {"id": given["id"]} if "id" in given else {}
            ends = label(given.get("source")), label(given.get("target"))
            default = str(label(around.get("edgedefault")).lower() == "directed")
            self.edges.append(
                GraphEdge(ends, self._place(), given.get("directed", default).lower() in ("true", "1"), data)
            )
        elif tag == "Geometry":
            data["graphics"] = given
        self._open.append((tag, given, data))
        self._text.clear()

    def _end(self, _: str) -> None:
        tag, given, data = self._open.pop()
        text = "".join(self._text).strip()
        self._text.clear()
        if tag == "data" and self._open[-1][0] in ("node", "edge", "graph") and text:
            data[self._keys.get(given.get("key")) or label(given.get("key"))] = text
        elif tag in ("NodeLabel", "EdgeLabel") and text:
            data.setdefault("label", text)
        elif tag == "default" and self._open[-1][0] == "key":
            key = self._open[-1][1]
            self.defaults.setdefault(key.get("for", "all"), {})[self._keys[key.get("id")]] = text
