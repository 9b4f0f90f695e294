"""What the comments and headings of an edge or adjacency list say about its direction."""

import re
from collections.abc import Iterable

import numpy as np

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.edge_columns import RECEIVER, SENDER
from topocli.reading.formats.input_file import InputFile

_NO = r"\s*[:=]\s*(?:false|no|0)\s*(?=$|[,;.)}]|\w+\s*[:=])"
_YES = r"\s*[:=]\s*(?:true|yes|1)\b"
# These can only speak of the edges.
_UNDIRECTED = (
    r"(?:(?:un|non)[- ]?(?:directed|oriented)|bi[- ]?direct(?:ed|ional)|symmetri[sz]ed"
    r"|(?:two|2|both)[- ]ways?|(?:both|either) directions?|no directions?"
    r"|directions?\s*[:=]\s*(?:both|none))"
)
# These do so only beside a word for the edges: a symmetric network is one whose users are alike.
_MUTUAL = r"(?:sym|symmetric(?:al)?|reciprocal|mutual)"
_EDGES = r"(?:edges?|links?|arcs?|pairs?|graph|adjacency|matrix|relation)"
_BOTH_WAYS = rf"\b(?:{_UNDIRECTED}|{_MUTUAL})\b"
_FILLER = (
    r"(?:this|an?|the|all|each|every|simple|(?:un)?weighted|type|kind|direction|network|list"
    rf"|is|are|go|goes|has|have|{_EDGES})"
)

_MENTION = re.compile(
    rf"\b(?:{_UNDIRECTED}|not directed|directed{_NO}|nx\.(?:multi ?)?graph|unordered pairs?"
    r"|(?:ignor\w+|without|any) (?:the )?directions?|directions? (?:is |are |does |do )?"
    r"(?:ignored|irrelevant|not)"
    rf"|{_MUTUAL} {_EDGES}|(?:{_EDGES}|interference) (?:is |are )?{_MUTUAL}|{_MUTUAL}{_YES})\b"
    rf"|\b{_MUTUAL} (?:\w*weighted|\w*signed|positive)\b"
    rf"|\bdirected{_NO}|^\W*(?:{_FILLER}\W+)*{_MUTUAL}\W*$"
)
_DENIAL = re.compile(rf"\b(?:not (?:an? )?|non-?){_BOTH_WAYS}|{_BOTH_WAYS}{_NO}")
_DIRECTED = re.compile(rf"(?<![\w-])(?<!not )(?<!non )(?<!un )(?:directed|asym\w*)\b(?!{_NO})")
_OPENS_DIRECTED = re.compile(r"directed (?:graph|network|version)\b")
_STATEMENT = re.compile(
    rf"^\W*(?:{_FILLER}\W+)*"
    rf"(?:{_UNDIRECTED}(?:\W*$|\W+{_FILLER}\b|\s*[,:;(]|{_YES})"
    rf"|(?:un|not )directed\b|sym\b|{_MUTUAL}\W*$)"
    rf"|\bdirected{_NO}"
)
_RECEIVER_FIRST = re.compile(
    rf"\b(?P<first>{RECEIVER.pattern})[\s,;|<>()\[\]-]+(?P<second>{SENDER.pattern})\b"
)
_FIRST_HEARS = re.compile(r"\b(\w)[ ,]+(\w)\b.*\b\1 hears (?:\w+ )?\2\b")
_MOST_CHARACTERS = 300  # of a remark that are searched


def with_stated_direction(edges: EdgeList, file: InputFile) -> EdgeList:
    """Return the edges as the file's remarks describe them, or refuse if those are unclear."""
    if edges.states_direction:
        return edges
    said = {each: _in_words(each) for each in (*file.remarks, *file.headings)}
    edges = edges._replace(header=edges.header or _receiver_first(said.values()))
    remarks = [each for each, text in said.items() if _speaks_of_both_ways(text)]
    if not remarks or file.options.undirected:
        return edges
    if set(edges.ends) == {(b, a) for a, b in edges.ends}:
        return edges
    statement = next((each for each in remarks if _STATEMENT.search(said[each])), None)
    if statement and not any(map(_DIRECTED.search, said.values())):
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


def _in_words(remark: str) -> str:
    """Return a remark as plain words, so that `"isDirected"` and `is_directed` are alike."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[_\"'`]", " ", remark[:_MOST_CHARACTERS])
    return " ".join(parted.lower().split())


def _speaks_of_both_ways(remark: str) -> bool:
    """A remark that opens with "directed" has said what its edges are, whatever it goes on to."""
    return not _OPENS_DIRECTED.match(remark) and bool(_MENTION.search(_DENIAL.sub("", remark)))


def _names_sender(text: str) -> bool:
    """Return whether the words just before a receiver name a sender, as in `tx rx tx_power`."""
    return any(map(SENDER.fullmatch, re.findall(r"\w+", text)[-2:]))


def _receiver_first(remarks: Iterable[str]) -> list[str]:
    """Return the names of the two ends, if a remark such as `format: rx tx` has them that way."""
    for remark in remarks:
        if _FIRST_HEARS.search(remark):
            return ["receiver", "transmitter"]
        found = _RECEIVER_FIRST.search(remark)
        if not found or _names_sender(remark[: found.start()]):
            continue
        is_a_sentence = (found["first"] == "to") != (found["second"] == "from")
        if not is_a_sentence:
            return [found["first"], found["second"]]
    return []
