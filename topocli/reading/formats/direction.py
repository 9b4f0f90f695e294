"""What the comments and headings of an edge or adjacency list say about its direction."""

import re

import numpy as np

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.edge_columns import RECEIVER, SENDER
from topocli.reading.formats.input_file import InputFile

_NO = r"\s*[:=]\s*(?:false|no|0)\b"
_UNDIRECTED = r"(?:un-?directed|non-?directed|bi-?directional)"
# The symmetric capacity of a network says nothing about its edges.
_SYMMETRIC = r"(?:sym|symmetric(?:al)?)(?![\s-]*(?:capacity|rate|dof|degrees?))"
_BOTH_WAYS = rf"\b(?:{_UNDIRECTED}|{_SYMMETRIC}|both (?:ways|directions)|reciprocal|mutual)\b"

_MENTION = re.compile(rf"{_BOTH_WAYS}|\bnot directed\b|\bdirected{_NO}", re.IGNORECASE)
_DENIAL = re.compile(rf"\b(?:not |non-?){_BOTH_WAYS}|{_BOTH_WAYS}{_NO}", re.IGNORECASE)
_DIRECTED = re.compile(rf"(?<![\w-])(?<!not )(?:directed|asym\w*)\b(?!{_NO})", re.IGNORECASE)
_STATEMENT = re.compile(
    r"\W*(?:(?:this is|an?|the|all|simple|(?:un)?weighted|type|direction|graph|network|edges?"
    rf"|links|list|is|are)\W+)*(?:{_UNDIRECTED}\b|sym\b|symmetric\W*$|directed{_NO})",
    re.IGNORECASE,
)
_MOST_COLUMNS = 5  # in a comment that only names them


def with_stated_direction(edges: EdgeList, file: InputFile) -> EdgeList:
    """Return the edges as the file's remarks describe them, or refuse if those are unclear."""
    if edges.states_direction:
        return edges
    edges = edges._replace(header=edges.header or _columns_named_in(file.remarks))
    said = (*file.remarks, *file.headings)
    remarks = [each for each in said if _MENTION.search(_DENIAL.sub("", each))]
    if not remarks or file.options.undirected:
        return edges
    if set(edges.ends) == {(b, a) for a, b in edges.ends}:
        return edges
    statement = next(filter(_STATEMENT.match, remarks), None)
    if statement and not any(map(_DIRECTED.search, said)):
        file.note(f"it says {shown(statement)}, so its edges go both ways", topic="both ways")
        return both_ways(edges)
    if file.options.format:
        return edges
    raise InputError(
        f"says {shown(remarks[0])}, but does not list its edges in both directions; set ",
        Option("undirected"),
        " if they go both ways, or else ",
        Option("format"),
        " to edges or adjacency",
    )


def both_ways(edges: EdgeList) -> EdgeList:
    """Return the edges, and each of them once more in the other direction."""
    weights = None if edges.weights is None else np.tile(edges.weights, 2)
    return edges._replace(
        ends=[*edges.ends, *((b, a) for a, b in edges.ends)],
        weights=weights,
        lines=[*edges.lines, *edges.lines],
        header=(),
        states_direction=True,
    )


def _columns_named_in(remarks: tuple[str, ...]) -> list[str]:
    """Return the first two words of a comment such as `# rx tx gain`, if they name the ends."""
    for remark in remarks:
        names = re.findall(r"\w+", remark)
        is_short = 2 <= len(names) <= _MOST_COLUMNS
        if is_short and RECEIVER.fullmatch(names[0]) and SENDER.fullmatch(names[1]):
            return names[:2]
    return []
