"""Pajek networks. networkx cannot read the usual files, which leave their vertices unnamed."""

import shlex

from topocli.core import limits
from topocli.reading.formats.cells import is_number
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.graph_edges import GraphEdge, labelled_edges
from topocli.reading.formats.input_file import InputFile
from topocli.storage.foreign import reading_as

OPENING = r"\*vertices\s"


def read_pajek(file: InputFile) -> EdgeList:
    """Read the arcs, the edges, their lists or the matrix of a Pajek file."""
    names: dict[str, str] = {}
    edges: list[GraphEdge] = []
    section = ""
    matrix_row = 0
    for line in file.lines:
        with reading_as(f"Pajek file at line {line.number}"):
            head, *rest = shlex.split(line.text) if '"' in line.text else line.text.split()
            if head.startswith("*"):
                section = head.lower()
                if section == "*vertices":
                    names = _numbered_vertices(rest)
            elif section == "*vertices":
                names[head] = rest[0] if rest else names[head]
            else:
                if section == "*matrix":
                    matrix_row += 1
                found = _edges(section, head, rest, matrix_row)
                ends = {end for edge in found for end in (edge.source, edge.target)}
                if not ends <= names.keys():
                    raise ValueError(f"there is no vertex {min(ends - names.keys())}")
                edges += found
    return labelled_edges(file, names, edges)


def _numbered_vertices(counts: list[str]) -> dict[str, str]:
    if len(counts) > 1:
        raise ValueError("give one network, with one vertex for each user")
    limits.USERS.check(int(counts[0]), "users")
    return {str(number): str(number) for number in range(1, int(counts[0]) + 1)}


def _edges(section: str, head: str, rest: list[str], matrix_row: int) -> list[GraphEdge]:
    is_directed = not section.startswith("*edges")
    if section in ("*arcs", "*edges"):
        weight = {"weight": rest[1]} if rest[1:] and is_number(rest[1]) else {}
        return [GraphEdge(head, rest[0], weight, is_directed)]
    if section in ("*arcslist", "*edgeslist"):
        return [GraphEdge(head, end, {}, is_directed) for end in rest]
    if section == "*matrix":
        return [
            GraphEdge(str(matrix_row), str(column), {"weight": cell})
            for column, cell in enumerate([head, *rest], 1)
            if float(cell)
        ]
    raise ValueError(f"the section {section or 'above it'} is not read")
