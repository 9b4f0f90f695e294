"""The Graph Modelling Language, which networkx parses."""

import re

from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.graph_edges import networkx_edges
from topocli.reading.formats.input_file import InputFile
from topocli.storage.foreign import reading_as

OPENING = r"graph\s*\["

# networkx reads `1e-12` as 1 and an attribute e, and refuses its own `NP.FLOAT64(1.5)`.
_NUMBER = re.compile(
    r'"[^"]*"|(?<![\w.])(?:NP\.\w+\(([^()]*)\)|([+-]?\d+E[+-]?\d+))', re.IGNORECASE
)


def read_gml(file: InputFile) -> EdgeList:
    """Read the edges of a GML file."""
    import networkx

    file.check_nesting()
    text = _NUMBER.sub(_with_point, file.text.encode("ascii", "xmlcharrefreplace").decode())
    if "multigraph" not in text:  # or an edge that is listed twice would be refused
        text = re.sub(rf"\b{OPENING}", "graph [ multigraph 1 ", text, count=1)
    with reading_as("GML file"):
        return networkx_edges(file, networkx.parse_gml(text, label=None))


def _with_point(found: re.Match[str]) -> str:
    text = found[1] or found[2]
    return re.sub(r"^([+-]?\d+)(?=[eE])", r"\1.0", text) if text else found[0]
