"""METIS graphs: a line `nodes edges`, and then the neighbours of node i on line i."""

import re
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.cells import CellRow
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.input_file import InputFile

# The third number has a digit each for sizes of nodes, weights of nodes and weights of edges.
_HEADER = re.compile(r"(\d{1,9})\s+(\d{1,9})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*")
_SUFFIXES = (".graph", ".metis", ".mgraph")
_LEAST_SURE = 5  # nodes; fewer pairs that are mutual as lists may be so by chance


class _MetisHeader(NamedTuple):
    line: int
    nodes: int
    edges: int
    skipped: int  # numbers at the start of each line, which are about the node itself
    has_weights: bool


def is_metis(file: InputFile) -> bool:
    """Return whether the file is said to be METIS, or is that in every line."""
    if file.options.format:
        return file.options.format == "metis"
    header = _header(file)
    if not header or file.is_said_to_list or not (header.edges or file.suffix in _SUFFIXES):
        return False
    widths = {len(line.text.split()) for line in file.lines}
    try:
        read_metis(file)
    except InputError:  # under such a name, it may be a damaged METIS file
        if file.suffix not in _SUFFIXES or len(file.lines) > header.nodes + 1:
            return False
        if len(widths) > 1:
            return True
        if header.nodes != header.edges:
            return False
    else:
        if file.suffix in _SUFFIXES or header.nodes >= _LEAST_SURE or len(widths) > 1:
            return True
    raise InputError(
        "could be a METIS file, or an edge list under a count line; say which with ",
        Option("format"),
        " (metis or edges)",
    )


def read_metis(file: InputFile) -> EdgeList:
    """Read a METIS graph, in which both ends list each edge and an empty line is a lone node."""
    header = _header(file)
    if not header:
        raise InputError(
            f"starts with {shown(file.lines[0].text)}; a METIS file first counts nodes and edges"
        )
    ends: list[tuple[str, str]] = []
    weights: list[float] = []
    lines: list[int] = []
    for node, (line, cells) in enumerate(_node_rows(file, header), 1):
        listed = cells[header.skipped :]
        neighbours = listed[::2] if header.has_weights else listed
        if header.has_weights and len(listed) % 2:
            raise InputError(f"line {line} lacks a weight; METIS gives one after each neighbour")
        ends += [(str(node), str(int(other))) for other in neighbours]
        weights += map(float, listed[1::2])
        lines += [line] * len(neighbours)
    _check_edges(ends, lines, header)
    nodes = [str(node) for node in range(1, header.nodes + 1)]
    edges = EdgeList(ends, lines=lines, nodes=nodes, states_direction=True)
    return edges._replace(weights=np.array(weights)) if header.has_weights else edges


def _header(file: InputFile) -> _MetisHeader | None:
    top = file.lines[0]
    found = _HEADER.fullmatch(top.text.strip())
    if not found or int(found[1]) < 2:
        return None
    has_size, has_node_weights, has_weights = (digit == "1" for digit in (found[3] or "").zfill(3))
    skipped = int(has_size)
    if has_node_weights:
        skipped += int(found[4] or 1)
    return _MetisHeader(top.number, int(found[1]), int(found[2]), skipped, has_weights)


def _node_rows(file: InputFile, header: _MetisHeader) -> list[CellRow]:
    limits.USERS.check(header.nodes, "users")
    if len(file.lines) - 1 > header.nodes:
        raise InputError(
            f"line {header.line} announces {header.nodes} nodes, but {len(file.lines) - 1} lines "
            "follow; a METIS file has one line for each node"
        )
    data = dict(file.lines[1:])
    rows = []
    for number, text in enumerate(file.text.split("\n"), file.first_line):
        if number in data and not re.fullmatch(r"(?:\s*+[0-9]{1,15}+(?!\d))*\s*", data[number]):
            raise InputError(f"line {number} is {shown(text)}; METIS has only whole numbers")
        is_lone_node = number > header.line and not text.strip()
        if number in data or (is_lone_node and len(data) < header.nodes):
            rows.append(CellRow(number, data.get(number, "").split()))
    if any(row.cells for row in rows[header.nodes :]):
        raise InputError(
            f"has more lines than its {header.nodes} nodes; in a METIS file, an empty line is a "
            "node without neighbours"
        )
    return rows[: header.nodes]


def _check_edges(ends: list[tuple[str, str]], lines: list[int], header: _MetisHeader) -> None:
    listed = set(ends)
    for (node, other), line in zip(ends, lines, strict=True):
        if node == other or (other, node) not in listed:
            raise InputError(
                f"line {line} gives node {node} the neighbour {other}, which does not list it in "
                "turn; in a METIS file, the two ends of an edge list each other, counting from 1"
            )
    if len(listed) != 2 * header.edges or len(listed) != len(ends):
        raise InputError(
            f"line {header.line} announces {header.edges} edges, but {len(ends) / 2:g} follow; "
            "if none of this METIS file is lost, correct that line"
        )
