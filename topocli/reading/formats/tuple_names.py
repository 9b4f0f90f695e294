"""Tuples in text that are the names of nodes, as in a networkx grid, and not edges."""

import re

from topocli.core.errors import InputError, Option
from topocli.reading.formats.text_lines import TextLine

# Stand-ins that look like brackets and a comma, but part no cells.
_OPEN = "❨"
_COMMA = "‚"
_CLOSE = "❩"
_TUPLE = re.compile(
    r"(?<!\w)\((?:[^(){}|,;\t]|(?<=\w)\([^()]*\))++[,;\t](?:[^(){}|]|\([^()]*\))*+\)"
)
_INNER_TUPLE = re.compile(r"\([^(){}]*,[^(){}]*\)")
_LIST_OF_PAIRS_OF_TUPLES = re.compile(r"(\w+ *= *)?([\w.]+\()?\[\s*\(\(")


def with_whole_names(lines: list[TextLine], is_list_of_lines: bool) -> list[TextLine]:
    """Return the lines with each tuple as one word, if tuples name the nodes.

    They do if lines hold several, are no Python list, and repeat one: nobody lists an edge twice.
    `is_list_of_lines` says that each line is known to be an edge or a node's neighbours.
    """
    if _LIST_OF_PAIRS_OF_TUPLES.match(lines[0].text):
        return _joined(lines, _INNER_TUPLE)
    if not _starts_with_tuple(lines[-1]) or re.search(r"[\[{]\s*\(", lines[0].text):
        return lines
    texts = [line.text for line in lines if _starts_with_tuple(line)]
    found = [_TUPLE.findall(text) for text in texts]
    if all(len(each) <= 1 for each in found):
        return lines
    around = [_TUPLE.sub("", text) for text in texts]
    goes_on = all(text.endswith(",") for text in texts[:-1]) and "," in around[0]
    if goes_on and (len(texts) == 1 or len({text.count(",") for text in around}) > 1):
        return lines
    names = [name for each in found for name in each]
    has_weights = re.search(r"[\d{]", "".join(around))
    if is_list_of_lines or len(set(names)) < len(names) or has_weights:
        lines = _joined(lines, _TUPLE)
        is_by_commas = "," in around[-1] and "{" not in around[-1]
        return _with_commas(lines) if is_by_commas else lines
    if all(len(each) == 2 for each in found) and not goes_on:
        raise InputError(
            "has two tuples on each line, which could be two edges or the two nodes of one; put "
            "[ ] around a list of edges, or set ",
            Option("format"),
            " to edges for one edge a line",
        )
    return lines


def restored(name: str) -> str:
    """Return a name as Python prints it."""
    return f"({name[1:-1].replace(_COMMA, ', ')})" if name.startswith(_OPEN) else name


def _starts_with_tuple(line: TextLine) -> bool:
    return line.text.lstrip('"').startswith("(")


def _with_commas(lines: list[TextLine]) -> list[TextLine]:
    return [
        TextLine(number, text.replace(f"{_CLOSE} {_OPEN}", f"{_CLOSE},{_OPEN}"))
        for number, text in lines
    ]


def _joined(lines: list[TextLine], pattern: re.Pattern[str]) -> list[TextLine]:
    def word(found: re.Match[str]) -> str:
        inner = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", found[0][1:-1])
        items = (item.strip(" '\"").replace(" ", "_") for item in re.split("[,;\t]", inner))
        return _OPEN + _COMMA.join(items) + _CLOSE

    return [TextLine(number, pattern.sub(word, text)) for number, text in lines]
