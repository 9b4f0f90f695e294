"""Tuples in text: the edges of a Python list, or the names of nodes, as in a networkx grid."""

import re

from topocli.core.errors import InputError, Option
from topocli.reading.formats.cells import TextLine

# Stand-ins that look like brackets and a comma, but part no cells.
_OPEN, _COMMA, _CLOSE = "❨", "‚", "❩"
_TUPLE = re.compile(
    r"(?<!\w)\((?:[^(){}|,;\t]|(?<=\w)\([^()]*\))++[,;\t](?:[^(){}|]|\([^()]*\))*+\)"
)
_INNER_TUPLE = re.compile(r"\([^(){}]*,[^(){}]*\)")


def with_whole_names(lines: list[TextLine], is_list_of_lines: bool) -> list[TextLine]:
    """The lines with each tuple as one word, if tuples name the nodes.

    They do if lines hold several, are no Python list, and repeat one: nobody lists an edge twice.
    `is_list_of_lines` says that each line is known to be an edge or a node's neighbours.
    """
    if re.match(r"(\w+ *= *)?([\w.]+\()?\[\s*\(\(", lines[0].text):
        return _joined(lines, _INNER_TUPLE)
    data = lines[-1].text.lstrip('"').startswith("(")
    texts = [line.text for line in lines if line.text.lstrip('"').startswith("(")] if data else []
    found = [_TUPLE.findall(text) for text in texts]
    if not any(len(each) > 1 for each in found) or re.search(r"[\[{]\s*\(", lines[0].text):
        return lines
    bare = [_TUPLE.sub("", text) for text in texts]
    goes_on = all(text.endswith(",") for text in texts[:-1]) and "," in bare[0]
    if goes_on and (len(texts) == 1 or len({text.count(",") for text in bare}) > 1):
        return lines
    names = [name for each in found for name in each]
    if is_list_of_lines or len({*names}) < len(names) or re.search(r"[\d{]", "".join(bare)):
        lines = _joined(lines, _TUPLE)
        if "," not in bare[-1] or "{" in bare[-1]:
            return lines
        return [
            TextLine(n, text.replace(f"{_CLOSE} {_OPEN}", f"{_CLOSE},{_OPEN}")) for n, text in lines
        ]
    if {*map(len, found)} == {2} and not goes_on:
        raise InputError(
            "has two tuples on each line, which could be two edges or the two nodes of one; put "
            "[ ] around a list of edges, or set ",
            Option("format"),
            " to edges for one edge a line",
        )
    return lines


def restored(name: str) -> str:
    """A name as Python prints it."""
    return f"({name[1:-1].replace(_COMMA, ', ')})" if name.startswith(_OPEN) else name


def _joined(lines: list[TextLine], pattern: re.Pattern[str]) -> list[TextLine]:
    def word(found: re.Match[str]) -> str:
        inner = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", found[0][1:-1])
        items = (item.strip(" '\"").replace(" ", "_") for item in re.split("[,;\t]", inner))
        return _OPEN + _COMMA.join(items) + _CLOSE

    return [TextLine(number, pattern.sub(word, text)) for number, text in lines]
