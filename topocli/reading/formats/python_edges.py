"""Edges as Python prints them: a list of tuples, or networkx's lines with attributes."""

import re

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.cells import CellRow, is_number, numbers
from topocli.reading.formats.content import Content, EdgeList
from topocli.reading.formats.edge_lists import edges_of, named_edges
from topocli.reading.formats.edge_weights import with_attributes
from topocli.reading.formats.input_file import InputFile

_ATTRIBUTE = re.compile(r"""['"]+([^'"]+)['"]+: *(?:np\.\w+\()?([^,})]+)""")
_WITH_ATTRIBUTES = re.compile(r"([^{]*[^\s,;{\"]\"?)([ \t,;|]+)\"?(\{.*\})\"?")
_DICTIONARY = re.compile(r"\{\s*(?:\}|[^{}]*:)")
_TUPLE = re.compile(r"\(([^(){},]*+,[^(){}]*+)(\{[^{}]*\})?\s*\)")
_TUPLES = re.compile(rf"(?:\w+ *= *)?(?:[\w.]+\()?[\[{{(]?(?:\s*{_TUPLE.pattern},?)++\s*[\]}})]*;?")
_ITEM = re.compile(r"""\s*(?:'[^']*'|"[^"]*")|[^,]+""")
_UNDIRECTED_GRAPH = re.compile(r"(\w+ *= *)?(\w+\.)?(Multi)?Graph\(")
_HEAD = 200  # characters in which a first tuple opens


def has_attributes(file: InputFile) -> bool:
    """Return whether edges end in attributes. So do a multiline adjacency list's, but not first."""
    last = file.lines[-1].text
    if not last.rstrip('"').endswith("}") or re.fullmatch(r"[^{]*[\s,;|]\d+", file.lines[0].text):
        return False
    found = _WITH_ATTRIBUTES.fullmatch(last)
    is_headed = bool(re.match(r"\w+[ \t]*(?::|-+>)[ \t]*\{", last))  # as an adjacency list is
    return bool(found and _DICTIONARY.match(found[3])) and not is_headed


def read_with_attributes(file: InputFile) -> EdgeList:
    """Read networkx's edges, each of which ends with its attributes: `0 1 {'weight': 0.5}`."""
    rows = []
    attributes = []
    for number, text in file.lines:
        found = _WITH_ATTRIBUTES.fullmatch(text)
        if not found or not _DICTIONARY.match(found[3]):
            raise InputError(f"line {number} is {shown(text)}; write edges as `0 1 {{}}`")
        mark = found[2].strip(" ")[:1]  # what stands before the attributes parts the ends too
        ends = found[1].split(mark) if mark and mark in found[1] else re.split(r"[\s,;]+", found[1])
        if len(ends) != 2:
            raise InputError(
                f"line {number} does not name two users; if names hold blanks, write the file "
                "with another delimiter"
            )
        rows.append(CellRow(number, [end.strip(' "') for end in ends]))
        attributes.append(attributes_in(found[3]))
    return with_attributes(named_edges(rows), attributes, file)


def attributes_in(text: str) -> dict[str, str]:
    """Return the entries of a Python dictionary, as text."""
    return {name: value.strip(" '\"") for name, value in _ATTRIBUTE.findall(text)}


def is_tuples(file: InputFile) -> bool:
    """Return whether the whole text is edges in round brackets, such as `[(1, 2), (2, 3)]`."""
    samples = (file.lines[0].text, file.lines[-1].text, file.code[:_HEAD])
    return any("(" in text for text in samples) and bool(_TUPLES.fullmatch(file.code))


def read_tuples(file: InputFile) -> Content:
    """Read Python's `[(1, 2), (2, 3)]`. Longer tuples may be the rows of a matrix."""
    if _UNDIRECTED_GRAPH.match(file.code) and not file.options.undirected:
        raise InputError("builds an undirected Graph; set ", Option("undirected"))
    rows = []
    attributes = []
    line = 0
    position = 0
    for found in _TUPLE.finditer(file.code):
        line += file.code.count("\n", position, found.start())
        position = found.start()
        cells = [cell.strip(" \t\n'\"") for cell in _ITEM.findall(found[1].strip(", \n"))]
        rows.append(CellRow(file.lines[line].number, cells))
        attributes.append(attributes_in(found[2] or ""))
    if any(attributes):
        return with_attributes(named_edges(rows), attributes, file)
    if not all(is_number(cell) for row in rows for cell in row.cells[:2]):
        return named_edges(rows, is_guess="'" not in file.code and '"' not in file.code)
    table = numbers(rows)
    return edges_of(table) if table.values.shape[1] == 2 and table.values.real.max() > 1 else table
