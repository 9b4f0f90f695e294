"""Graph files: GML and graph6 through networkx, and digraph6 and Pajek."""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note
from topocli.reading.formats.cells import is_number
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.source import InputFile, Stack
from topocli.reading.formats.weights import with_attributes
from topocli.storage.foreign import reading_as

Link = tuple[Any, Any, Mapping[str, Any]]  # source, target and attributes

_SIX_BITS = re.compile(r"(?:>>\w+6<<)?([:&]?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_SIX_BIT_ZERO = ord("?")
# networkx reads `1e-12` as 1 and an attribute e, and refuses its own `NP.FLOAT64(1.5)`.
_GML_NUMBER = re.compile(
    r'"[^"]*"|(?<![\w.])(?:NP\.\w+\(([^()]*)\)|([+-]?\d+E[+-]?\d+))', re.IGNORECASE
)


def graph_edges(
    source: InputFile, nodes: Iterable[Any], arcs: Iterable[Link], both_ways: Iterable[Link] = ()
) -> EdgeList:
    """A graph's edges, with the attribute that holds their weights if there is one."""
    undirected = list(both_ways)
    if undirected:
        source.notes.append(Note("its undirected edges go both ways"))
    links = [*arcs, *undirected, *((b, a, data) for a, b, data in undirected)]
    names = [str(node) for node in (*nodes, *(end for link in links for end in link[:2]))]
    if not names:
        raise InputError("holds a graph without nodes; give one node for each user")
    edges = EdgeList(
        [(str(a), str(b)) for a, b, _ in links],
        nodes=list(dict.fromkeys(names)),
        states_direction=True,
    )
    return with_attributes(edges, [data for *_, data in links], source)


def labelled_edges(
    source: InputFile, labels: Mapping[Any, Any], arcs: list[Link], both_ways: list[Link]
) -> EdgeList:
    """Nodes go by their labels, if these tell them apart."""
    ends = (end for link in (*arcs, *both_ways) for end in link[:2])
    labels = {**labels} | {end: None for end in ends if end not in labels}
    if None in labels.values() or len({*map(str, labels.values())}) < len(labels):
        labels = {node: node for node in labels}
    named = ([(labels[a], labels[b], data) for a, b, data in each] for each in (arcs, both_ways))
    return graph_edges(source, labels.values(), *named)


def _from_networkx(source: InputFile, graph: Any) -> EdgeList:
    labels = {node: data.get("label", data.get("name")) for node, data in graph.nodes(data=True)}
    links = list(graph.edges(data=True))
    arcs, both_ways = (links, []) if graph.is_directed() else ([], links)
    return labelled_edges(source, labels, arcs, both_ways)


def read_gml(source: InputFile) -> EdgeList:
    """The edges of a file in the Graph Modelling Language, which NetworkX parses."""
    import networkx

    source.check_nesting()
    text = _GML_NUMBER.sub(_with_point, source.text.encode("ascii", "xmlcharrefreplace").decode())
    if "multigraph" not in text:  # or an edge that is listed twice would be refused
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with reading_as("GML file"):
        return _from_networkx(source, networkx.parse_gml(text, label=None))


def _with_point(found: re.Match[str]) -> str:
    text = found[1] or found[2]
    return re.sub(r"^([+-]?\d+)(?=[eE])", r"\1.0", text) if text else found[0]


def is_graph6(source: InputFile) -> bool:
    """Whether the ending, the header or the characters are those of graph6, sparse6 or digraph6."""
    if source.suffix in (".g6", ".s6", ".d6") or source.has_line(r">>\w+6<<"):
        return True
    found = _SIX_BITS.fullmatch(source.lines[0].text)
    if not found or not all(_SIX_BITS.fullmatch(line.text) for line in source.lines):
        return False
    return found[1] == ":" or len(found[3]) == _six_bit_length(found) > 0


def read_graph6(source: InputFile) -> Stack:
    """graph6, sparse6 or digraph6, with one graph to a line."""
    return Stack(len(source.lines), "graphs", _graph6)


def _graph6(position: int, source: InputFile) -> EdgeList:
    line = source.lines[position]
    found = _SIX_BITS.fullmatch(line.text)
    if not found or (found[1] != ":" and len(found[3]) != _six_bit_length(found)):
        raise InputError(f"line {line.number} is not graph6, sparse6 or digraph6; copy it whole")
    size = _six_bit_size(found)
    limits.USERS.check(size, "users")
    if found[1] == "&":
        arcs = np.argwhere(_bits(found[3])[: size * size].reshape(size, size)).tolist()
        limits.TEXT_LINES.check(len(arcs), "edges")
        return graph_edges(source, range(size), [(a, b, {}) for a, b in arcs])
    import networkx

    limits.TEXT_LINES.check(len(found[3]) if found[1] else int(_bits(found[3]).sum()), "edges")
    parse = networkx.from_sparse6_bytes if found[1] else networkx.from_graph6_bytes
    with reading_as("graph6 file"):
        return _from_networkx(source, parse("".join(found.groups()).encode()))


def _bits(text: str) -> np.ndarray:
    codes = np.frombuffer(text.encode(), np.uint8) - np.uint8(_SIX_BIT_ZERO)
    return np.unpackbits(codes[:, None], axis=1)[:, 2:].ravel()


def _six_bit_size(found: re.Match[str]) -> int:
    digits = found[2][{1: 0, 4: 1, 8: 2}[len(found[2])] :]
    return int("".join(map(str, _bits(digits))), 2)


def _six_bit_length(found: re.Match[str]) -> int:
    size = _six_bit_size(found)
    return -(-(size * size if found[1] == "&" else size * (size - 1) // 2) // 6)


def read_pajek(source: InputFile) -> EdgeList:
    """networkx cannot read the usual files that leave their vertices unnamed."""
    names, section, row = dict[str, str](), "", 0
    links: dict[bool, list[Link]] = {True: [], False: []}  # by whether they are directed
    for line in source.lines:
        with reading_as(f"Pajek file at line {line.number}"):
            head, *rest = shlex.split(line.text) if '"' in line.text else line.text.split()
            if head.startswith("*"):
                section = head.lower()
                if section == "*vertices":
                    if names or len(rest) > 1:
                        raise ValueError("give one network, with one vertex for each user")
                    limits.USERS.check(int(rest[0]), "users")
                    names = {str(i + 1): str(i + 1) for i in range(int(rest[0]))}
                continue
            if section == "*vertices":
                names[head] = rest[0] if rest else names[head]
                continue
            row += section == "*matrix"
            new = _pajek_links(section, head, rest, row)
            if strangers := {end for link in new for end in link[:2]} - names.keys():
                raise ValueError(f"there is no vertex {min(strangers)}")
            links[not section.startswith("*edges")] += new
    if len({*names.values()}) < len(names):
        names = {key: key for key in names}
    arcs, both_ways = ([(names[a], names[b], w) for a, b, w in links[d]] for d in (True, False))
    return graph_edges(source, names.values(), arcs, both_ways)


def _pajek_links(section: str, head: str, rest: list[str], row: int) -> list[Link]:
    if section in ("*arcs", "*edges"):
        return [(head, rest[0], {"weight": rest[1]} if rest[1:] and is_number(rest[1]) else {})]
    if section in ("*arcslist", "*edgeslist"):
        return [(head, end, {}) for end in rest]
    if section == "*matrix":
        entries = enumerate([head, *rest], 1)
        return [(str(row), str(j), {"weight": cell}) for j, cell in entries if float(cell)]
    raise ValueError(f"the section {section or 'above it'} is not read")
