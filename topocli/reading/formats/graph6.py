"""graph6, sparse6 and digraph6, which have one graph on each line, in six bits to a character."""

import re
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.reading.formats.content import EdgeList, Numbers
from topocli.reading.formats.graph_edges import GraphEdge, graph_edges, networkx_edges
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.storage.foreign import reading_as

_LINE = re.compile(r"(?:>>\w+6<<)?([:&]?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_SPARSE = ":"
_DIRECTED = "&"
_ZERO = ord("?")
_BITS = 6
_SIZE_MARKS = {1: 0, 4: 1, 8: 2}  # how many ~ stand before a size of so many characters in all


class _SixBitGraph(NamedTuple):
    mark: str  # _SPARSE, _DIRECTED or none
    size: str
    body: str

    @property
    def nodes(self) -> int:
        digits = self.size[_SIZE_MARKS[len(self.size)] :]
        return int("".join(map(str, _bits(digits))), 2)

    @property
    def is_whole(self) -> bool:
        if self.mark == _SPARSE:
            return True
        nodes = self.nodes
        entries = nodes * nodes if self.mark == _DIRECTED else nodes * (nodes - 1) // 2
        return len(self.body) == (entries + _BITS - 1) // _BITS


def is_graph6(file: InputFile) -> bool:
    """Return whether the ending, the header or the characters are those of these forms."""
    if file.suffix in (".g6", ".s6", ".d6") or file.has_line(r">>\w+6<<"):
        return True
    first = _parsed(file.lines[0].text)
    if not first or not all(_LINE.fullmatch(line.text) for line in file.lines):
        return False
    return first.mark == _SPARSE or (first.is_whole and bool(first.body))


def read_graph6(file: InputFile) -> Stack:
    """Return a stack with one graph for each line."""
    return Stack(len(file.lines), "graphs", _take)


def _parsed(text: str) -> _SixBitGraph | None:
    found = _LINE.fullmatch(text)
    return _SixBitGraph(*found.groups()) if found else None


def _take(position: int, file: InputFile) -> EdgeList:
    line = file.lines[position]
    graph = _parsed(line.text)
    if not graph or not graph.is_whole:
        raise InputError(f"line {line.number} is not graph6, sparse6 or digraph6; copy it whole")
    size = graph.nodes
    limits.USERS.check(size, "users")
    most_edges = len(graph.body) if graph.mark == _SPARSE else int(_bits(graph.body).sum())
    limits.TEXT_LINES.check(most_edges, "edges")
    if graph.mark == _DIRECTED:
        arcs = np.argwhere(_bits(graph.body)[: size * size].reshape(size, size)).tolist()
        return graph_edges(file, range(size), [GraphEdge(a, b, {}) for a, b in arcs])
    import networkx

    parse = networkx.from_sparse6_bytes if graph.mark == _SPARSE else networkx.from_graph6_bytes
    with reading_as("graph6 file"):
        return networkx_edges(file, parse("".join(graph).encode()))


def _bits(text: str) -> Numbers:
    codes = np.frombuffer(text.encode(), np.uint8) - np.uint8(_ZERO)
    return np.unpackbits(codes[:, None], axis=1)[:, -_BITS:].ravel()
