"""GraphML and GEXF of any version. networkx refuses mixed directions and drops default values."""

import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from topocli.core.errors import InputError
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.graph_edges import GraphEdge, labelled_edges
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.storage.foreign import check_xml, reading_as


def read_xml_graph(file: InputFile) -> Stack:
    """Return the graphs of a GraphML or GEXF file, of which there may be several."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", file.text).encode()  # it is UTF-8 by now
    with reading_as("GEXF file" if b"<gexf" in text else "GraphML file"):
        check_xml(io.BytesIO(text))
        root = ElementTree.fromstring(text)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        graphs = root.findall("graph")
        if not graphs:
            raise ValueError("it holds no graph")
    if root.find(".//hyperedge") is not None:
        raise InputError("has a hyperedge; write an edge for each transmitter and receiver")
    read = _gexf if root.tag == "gexf" else _graphml
    return Stack(len(graphs), "graphs", lambda n, file: read(root, graphs[n], file))


def _graphml(root: Element, graph: Element, file: InputFile) -> EdgeList:
    keys = root.findall("key")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = _defaults([key for key in keys if key.get("for", "all") in ("edge", "all")], names)

    def data(element: Element) -> dict[str, str]:
        texts = {each.get("key", ""): (each.text or "").strip() for each in element.findall("data")}
        return {names.get(key, key): text for key, text in texts.items() if text}

    found = []
    for part in graph.iter("graph"):  # itself, and those in its groups of nodes
        usual = part.get("edgedefault", graph.get("edgedefault")) == "directed"
        for edge in part.findall("edge"):
            directed = edge.get("directed", str(usual)).lower() in ("true", "1")
            found.append(GraphEdge(*_ends(edge), defaults | data(edge), directed))
    labels = {
        _required(node, "id"): data(node).get("label")
        or data(node).get("name")
        or node.findtext("data//NodeLabel")  # as yEd has it
        for node in graph.iter("node")
        if node.find("graph") is None
    }
    return labelled_edges(file, labels, found)


def _gexf(root: Element, graph: Element, file: InputFile) -> EdgeList:
    keys = graph.findall("attributes[@class='edge']/attribute")
    names = {key.get("id"): key.get("title", "") for key in keys}
    edges = list(graph.iter("edge"))
    defaults = _defaults(keys, names)
    if any("weight" in edge.attrib for edge in edges):
        defaults.setdefault("weight", "1")  # Gephi leaves out a weight of 1
    found = []
    for edge in edges:
        own = {key: edge.attrib[key] for key in ("weight", "label") if key in edge.attrib}
        samples = [
            (names.get(each.get("for", each.get("id")), ""), each.get("value", ""))
            for each in edge.iter("attvalue")
        ]
        directed = edge.get("type", graph.get("defaultedgetype")) == "directed"
        data = defaults | own | dict(samples)
        # An attribute that changes with time gives the edge once for each of its values.
        earlier = [data | {name: value} for name, value in samples if data[name] != value]
        found += [GraphEdge(*_ends(edge), each, directed) for each in (data, *earlier)]
    labels = {_required(node, "id"): node.get("label") for node in graph.iter("node")}
    return labelled_edges(file, labels, found)


def _defaults(keys: list[Element], names: dict[str | None, str]) -> dict[str, str]:
    texts = {names[key.get("id")]: key.findtext("default", "").strip() for key in keys}
    return {name: text for name, text in texts.items() if text}


def _ends(edge: Element) -> tuple[str, str]:
    return _required(edge, "source"), _required(edge, "target")


def _required(element: Element, key: str) -> str:
    if key not in element.attrib:
        raise InputError(f"has an element <{element.tag}> with no {key}; give it one")
    return element.attrib[key]
