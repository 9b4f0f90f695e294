"""One list for each user: adjacency lists, and the side information of index coding."""

import re

from topocli.core.errors import InputError, shown
from topocli.reading.formats.cells import CellRow
from topocli.reading.formats.content import EdgeList, NumberTable, lists_table
from topocli.reading.formats.edges import attributes_in, named_edges
from topocli.reading.formats.source import InputFile
from topocli.reading.formats.weights import with_attributes

_BY_NETWORKX = r"# GMT \w{3} \w{3} "  # as it heads an adjacency list
_HEADED = re.compile(r"(\w+)[ \t]*(?::|-+>|→)([\w \t,;\[\]{}]*)")
_RECEIVER = re.compile(r"\(\s*([0-9]{1,9})\s*(?:\|([0-9,\s]*+)[-∅]?\s*)?\)")
_RECEIVERS = re.compile(rf"[\s$]*(?:{_RECEIVER.pattern}[\s,;.$]*+)++")


def is_side_information(source: InputFile) -> bool:
    """Whether the text is an index coding problem in the notation `(1|2,3), (2|1)`."""
    if "(" not in source.lines[0].text:
        return False
    text = _without_latex(source.code)
    return "|" in text and bool(_RECEIVERS.fullmatch(text))


def read_side_information(source: InputFile) -> NumberTable:
    """`(1|2,3),(2|1),(3|-)`: the receiver that wants message 1 knows messages 2 and 3."""
    found = _RECEIVER.findall(_without_latex(source.code))
    known = {int(user): [float(n) for n in re.findall(r"\d+", rest)] for user, rest in found}
    if sorted(known) != list(range(1, len(found) + 1)):
        raise InputError(
            f"has {len(found)} receivers, which want the messages {shown(sorted(known))}; "
            "give exactly one receiver for each message, from 1"
        )
    table = lists_table([sorted({*known[user]} - {user}) for user in sorted(known)])
    return table._replace(is_side_information=True)


def is_adjacency_list(source: InputFile) -> bool:
    """Whether each line is a node and its neighbours, by the option format, the ending or looks."""
    if source.options.format:
        return source.options.format == "adjacency"
    if source.suffix in (".adjlist", ".adj") and not _is_binary(source):
        return True
    if source.has_line(_BY_NETWORKX):
        return True
    if all(_HEADED.fullmatch(line.text) for line in source.lines):
        return not source.expects_weights and not _is_binary(source)
    rows = [row.cells for row in source.rows]
    if len({*map(len, rows)}) == 1 or any(len({*cells[1:]}) < len(cells) - 1 for cells in rows):
        return False
    heads = {cells[0] for cells in rows}
    closed = len(heads) == len(rows) > 2 and all(heads.issuperset(cells) for cells in rows)
    named = all(head.isidentifier() for head in heads)
    return closed and (named or all(head.isdecimal() for head in heads))


def read_adjacency_list(source: InputFile) -> EdgeList:
    """Each line names a user, and then those to whom its edges lead."""
    if "{" in source.code and not _HEADED.fullmatch(source.lines[0].text):
        return _multiline(source)
    rows = [CellRow(number, _cells(text)) for number, text in source.lines]
    if source.has_line(_BY_NETWORKX):
        rows = _by_networkx(source)
    rows = [row for row in rows if row.cells]
    edges = named_edges(
        [CellRow(line, [cells[0], end]) for line, cells in rows for end in cells[1:]]
    )
    nodes = [*(row.cells[0] for row in rows), *(end for _, end in edges.ends)]
    return edges._replace(nodes=list(dict.fromkeys(nodes)))


def _by_networkx(source: InputFile) -> list[CellRow]:
    """Each node has one line, which shows the delimiter even if names hold blanks or colons."""
    for mark in (None, *"\t,;|"):
        rows = [
            CellRow(number, [cell.strip(' "') for cell in text.split(mark) if cell.strip()])
            for number, text in source.lines
        ]
        heads = {cells[0] for _, cells in rows if cells}
        parted = any(len(cells) > 1 for _, cells in rows) or not re.search("[\t,;|]", source.code)
        if parted and len(heads) == len(rows) and all(heads.issuperset(c) for _, c in rows):
            return rows
    rows = [CellRow(number, _cells(text)) for number, text in source.lines]
    if len({cells[0] for _, cells in rows if cells}) < len(rows):
        raise InputError(
            "gives a node several lines; if names hold blanks, write it with another delimiter"
        )
    return rows


def _multiline(source: InputFile) -> EdgeList:
    """networkx's: a line with a node and its degree, and then one for each of its edges."""
    nodes, rows, attributes, left = list[str](), list[CellRow](), [], 0
    for number, text in source.lines:
        found = re.fullmatch(r"(.+?)[\s,;|]+(\{.*\})" if left else r"(.+?)[\s,;|]+(\d{1,9})", text)
        if not found:
            raise InputError(f"line {number} is {shown(text)}, in a multiline adjacency list")
        if left:
            rows.append(CellRow(number, [nodes[-1], found[1]]))
            attributes.append(attributes_in(found[2]))
        else:
            nodes.append(found[1])
        left = left - 1 if left else int(found[2])
    if left:
        raise InputError(f"ends before the last edges of {shown(nodes[-1])}; copy it whole")
    return with_attributes(named_edges(rows)._replace(nodes=nodes), attributes, source)


def _cells(text: str) -> list[str]:
    return re.findall(r"[^\s,;:|\[\]{}\"']+", re.sub(r"-+>|→", " ", text))


def _is_binary(source: InputFile) -> bool:
    """Whether the lines are a table of 0 and 1, perhaps with labels."""
    rows = [_cells(line.text)[1:] for line in source.lines]
    square = {*map(len, rows)} <= {len(rows), len(rows) - 1} and len({*map(len, rows)}) == 1
    bits = all(not cell.strip("01") for cells in rows for cell in cells)
    labelled = len({*map(len, rows)}) == 1 and not source.lines[-1].text[0].isdigit()
    return bits and (
        square or labelled or len(rows[0]) > 2 or len("".join(rows[0])) == len(rows) > 2
    )


def _without_latex(text: str) -> str:
    return re.sub(r"\\(?:emptyset|varnothing|left|right|[,; ])", "", text.replace(r"\mid", "|"))
