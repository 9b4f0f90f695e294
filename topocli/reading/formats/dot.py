"""Graphviz's DOT language, as far as it says which nodes and edges there are."""

import re
from collections import deque
from itertools import pairwise

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.graph_edges import GraphEdge, graph_edges
from topocli.reading.formats.input_file import InputFile

OPENING = r"(?:strict +)?(?:di)?graph\b[^\n=\[{]*\s*\{"

_TOKEN = re.compile(
    r"""//.*|^\#.*|/\*(?s:.*?)(?:\*/|\Z)
    |("(?:\\.|[^"\\])*+"|<(?:[^<>]|<[^<>]*+>)*+>|->|--|-?[\w.]+(?:(?<=\de)[-+]\d+)?|[^\s;,])""",
    re.MULTILINE | re.VERBOSE,
)


class _DotParser:
    def __init__(self, text: str) -> None:
        self.tokens = deque(filter(None, _TOKEN.findall(text)))
        self.edges: list[GraphEdge] = []

    def accept(self, *words: str) -> str:
        return self.tokens.popleft() if self.tokens and self.tokens[0].lower() in words else ""

    def name(self) -> str:
        token = self.tokens.popleft() if self.tokens else "its end"
        if not re.fullmatch(r'-?[\w.+-]*[\w.]|".*"|<.*>', token, re.DOTALL):
            raise InputError(
                f"is not a whole Graphviz DOT file: a name is missing at {shown(token)}"
            )
        return token.strip('"')

    def block(self, defaults: dict[str, str]) -> list[str]:
        """Return the nodes between a pair of braces, whose edges are noted on the way."""
        while not self.accept("{"):
            self.name()
        nodes: list[str] = []
        while not self.accept("}"):
            if kind := self.accept("graph", "node", "edge"):
                attributes = self.attributes()
                if kind.lower() == "edge":
                    defaults = defaults | attributes
                continue
            chain = [self.operand(defaults)]
            if self.accept("="):
                self.name()
                continue
            while self.accept("->", "--"):
                chain.append(self.operand(defaults))
            attributes = defaults | self.attributes()
            for tails, heads in pairwise(chain):
                limits.TEXT_LINES.check(len(self.edges) + len(tails) * len(heads), "edges")
                self.edges += [GraphEdge(a, b, attributes) for a in tails for b in heads]
            nodes += [node for group in chain for node in group]
        nodes = list(dict.fromkeys(nodes))
        limits.USERS.check(len(nodes), "users")
        return nodes

    def operand(self, defaults: dict[str, str]) -> list[str]:
        if self.tokens and self.tokens[0].lower() in ("{", "subgraph"):
            return self.block(defaults)
        node = self.name()
        while self.accept(":"):  # a port
            self.name()
        return [node]

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                found[key] = self.name() if self.accept("=") else ""
        return found


def read_dot(file: InputFile) -> EdgeList:
    """Read the visible edges of a Graphviz graph, each in the directions that its arrows show."""
    file.check_nesting()
    parser = _DotParser(file.text)
    parser.accept("strict")
    usual = "forward" if parser.accept("digraph") else "none"
    nodes = parser.block({})
    if parser.tokens:
        raise InputError("goes on after its first Graphviz DOT graph; keep one graph in the file")
    edges = []
    for tail, head, attributes, _ in parser.edges:
        if re.search(r"\binvis(ible)?\b", attributes.get("style", "")):
            continue  # it only serves the layout
        direction = attributes.get("dir", usual)
        if direction == "back":
            edges.append(GraphEdge(head, tail, attributes))
        else:
            edges.append(GraphEdge(tail, head, attributes, direction not in ("both", "none")))
    return graph_edges(file, nodes, edges)
