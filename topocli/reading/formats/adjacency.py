"""Adjacency lists: each line names a user, and then those to whom its edges lead."""

import re
from string import digits

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.cells import CellRow
from topocli.reading.formats.content import EdgeList, could_be_lists
from topocli.reading.formats.edge_lists import check_name, named_edges
from topocli.reading.formats.edge_weights import with_attributes
from topocli.reading.formats.input_file import InputFile
from topocli.reading.formats.python_edges import attributes_in

_BY_NETWORKX = r"# GMT \w{3} \w{3} "  # as it heads an adjacency list
_ARROW = re.compile(r"-+>|→")
_HEADED = re.compile(r"(\w+)[ \t]*(?::|=>|-+>|→)([\w \t,;\[\]{}]*|[ \t]*[-∅][ \t;]*)")
_ONE_END = re.compile(r"(r|rx|receiver|tx|transmitter)_?\d+", re.IGNORECASE)
_NOBODY = re.compile(r"[-∅]|none|empty|null|nil|n/?a|nan", re.IGNORECASE)
_NODE_LINE = re.compile(r"(.+?)[\s,;|]+(\d{1,9})")
_EDGE_LINE = re.compile(r"(.+?)[\s,;|]+(\{.*\})")


def is_adjacency_list(file: InputFile) -> bool:
    """Return whether each line is a node and its neighbours, by the format, the ending or looks."""
    if file.options.format:
        return file.options.format == "adjacency"
    if file.suffix in (".adjlist", ".adj") and not _is_binary(file):
        return True
    if file.has_line(_BY_NETWORKX):
        return True
    if all(_HEADED.fullmatch(line.text) for line in file.lines):
        return not file.expects_weights and not _is_binary(file)
    rows = [row.cells for row in file.rows]
    is_table = len(set(map(len, rows))) == 1
    if is_table or any(len(set(cells[1:])) < len(cells) - 1 for cells in rows):
        return False
    heads = {cells[0] for cells in rows}
    has_line_for_each = len(heads) == len(rows) and all(map(heads.issuperset, rows))
    are_alike = all(map(str.isidentifier, heads)) or all(map(str.isdecimal, heads))
    return len(rows) > 2 and has_line_for_each and are_alike


def read_adjacency_list(file: InputFile) -> EdgeList:
    """Read `a b c`, `a: b, c` or `a -> b`, or networkx's form with several lines for a node."""
    is_headed = bool(_HEADED.fullmatch(file.lines[0].text))
    if "{" in file.code and not is_headed:
        return _multiline(file)
    is_by_networkx = file.has_line(_BY_NETWORKX)
    rows = _by_networkx(file) if is_by_networkx else _rows(file)
    if not (is_by_networkx or is_headed):
        rows = _without_count_line(rows, file)
        _refuse_lists(rows, file)
    for line, cells in rows:
        check_name(cells[0], line, is_guess=not is_by_networkx)
    pairs = [CellRow(line, [cells[0], end]) for line, cells in rows for end in cells[1:]]
    edges = named_edges(pairs, is_guess=not is_by_networkx)
    heads = [row.cells[0] for row in rows]
    ends = [end for _, end in edges.ends]
    options = file.options
    has_arrows = bool(_ARROW.search(file.code))
    is_by_user = not (is_by_networkx or has_arrows)
    are_receivers = options.side_information and is_by_user and not options.transpose
    _refuse_unlike_names(heads, ends, are_receivers)
    if options.side_information and has_arrows and not (options.transpose or options.format):
        _question_arrows(rows, file)
    return edges._replace(nodes=list(dict.fromkeys([*heads, *ends])), is_by_user=is_by_user)


def _question_arrows(rows: list[CellRow], file: InputFile) -> None:
    """In side information, `a -> b` is an edge, but `a -> b, c` could as well be what a knows."""
    remedy = ("if it leads from a receiver to what that knows, set ", Option("transpose"))
    if any(len(row.cells) > 2 for row in rows):
        raise InputError(
            "has arrows that can be read two ways; if each leads from a message to the receivers "
            "that know it, set ",
            Option("format"),
            " to adjacency, and ",
            *remedy,
        )
    file.doubt("each arrow leads from a message to a receiver that knows it; ", *remedy)


def _refuse_unlike_names(heads: list[str], ends: list[str], are_receivers: bool) -> None:
    """In `A1: 2,3`, only the name or an option can say which end of user 1 is meant."""
    if not ends or not all(map(str.isdecimal, ends)) or any(map(str.isdecimal, heads)):
        return
    are_numbered = all(head[-1].isdecimal() for head in heads)
    stems = {head.rstrip(digits) for head in heads}
    is_end_known = are_receivers or all(map(_ONE_END.fullmatch, heads))
    if not (are_numbered and len(stems) == 1 and is_end_known):
        raise InputError(
            f"starts its lines with names such as {shown(heads[0])}, but lists numbers after "
            "them; name the users alike, or write sets such as `A_1 = {2,3}`"
        )


def _cells(text: str) -> list[str]:
    return re.findall(r"[^\s,;:|\[\]{}\"']+", _ARROW.sub(" ", text.replace("=>", ":", 1)))


def _rows(file: InputFile) -> list[CellRow]:
    """A word such as `none` alone after a node is no user, unless it has a line of its own."""
    for number, text in file.lines:
        if len(_ARROW.findall(text)) > 1:
            raise InputError(f"line {number} is {shown(text)}; write one arrow on each line")
    rows = [CellRow(number, _cells(text)) for number, text in file.lines if _cells(text)]
    heads = {cells[0] for _, cells in rows}
    for _, cells in rows:
        if len(cells) == 2 and _NOBODY.fullmatch(cells[1]) and cells[1] not in heads:
            cells.pop()
    return rows


def _without_count_line(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """Above the lines of the nodes 0 to K - 1, a lone K is their count."""
    if len(rows) < 2:
        return rows
    top, *rest = rows
    count = str(len(rest))
    if top.cells != [count] or any(count in row.cells for row in rest):
        return rows
    file.doubt(f"took line {top.line} as a count line, not as a user", topic="likely count line")
    return rest


def _refuse_lists(rows: list[CellRow], file: InputFile) -> None:
    """Lines that do not start with their own number may list only the neighbours."""
    are_numbers = all(re.fullmatch("[0-9]{1,9}", cell) for row in rows for cell in row.cells)
    if file.options.format or not (rows and are_numbers):
        return
    lists = [[int(cell) for cell in cells] for _, cells in rows]
    top, *rest = lists
    entries = sum(map(len, rest))
    has_counts = len(top) == 2 and top[0] >= max(len(rest), 2) and entries in (top[1], 2 * top[1])
    if has_counts or could_be_lists(lists, 0) or could_be_lists(lists, 1):
        raise InputError(
            "could start each line with its user, or list on line i only the set of user i; "
            "say which with ",
            Option("format"),
            " (adjacency or lists)",
        )


def _by_networkx(file: InputFile) -> list[CellRow]:
    """Each node has one line, which shows the delimiter even if names hold blanks or colons."""
    has_marks = re.search("[\t,;|]", file.code)
    for mark in (None, *"\t,;|"):
        rows = [
            CellRow(number, [cell.strip(' "') for cell in text.split(mark) if cell.strip()])
            for number, text in file.lines
        ]
        heads = {cells[0] for _, cells in rows if cells}
        is_parted = any(len(cells) > 1 for _, cells in rows) or not has_marks
        has_line_for_each = len(heads) == len(rows) and all(heads.issuperset(c) for _, c in rows)
        if is_parted and has_line_for_each:
            return rows
    rows = _rows(file)
    if len({cells[0] for _, cells in rows}) < len(file.lines):
        raise InputError(
            "gives a node several lines; if names hold blanks, write it with another delimiter"
        )
    return rows


def _multiline(file: InputFile) -> EdgeList:
    """networkx writes a line with a node and its degree, and then one for each of its edges."""
    nodes: list[str] = []
    rows = []
    attributes = []
    edges_left = 0
    for number, text in file.lines:
        found = (_EDGE_LINE if edges_left else _NODE_LINE).fullmatch(text)
        if not found:
            raise InputError(
                f"line {number} is {shown(text)}, which is no part of a multiline adjacency list; "
                "write a user and its neighbours on each line"
            )
        if edges_left:
            rows.append(CellRow(number, [nodes[-1], found[1]]))
            attributes.append(attributes_in(found[2]))
            edges_left -= 1
        else:
            nodes.append(found[1])
            edges_left = int(found[2])
    if edges_left:
        raise InputError(f"ends before the last edges of {shown(nodes[-1])}; copy it whole")
    return with_attributes(named_edges(rows)._replace(nodes=nodes), attributes, file)


def _is_binary(file: InputFile) -> bool:
    """Return whether the lines are a table of 0 and 1, perhaps with labels."""
    rows = [_cells(line.text)[1:] for line in file.lines]
    if any(cell.strip("01") for cells in rows for cell in cells):
        return False
    width = len(rows[0])
    is_even = all(len(cells) == width for cells in rows)
    is_square = is_even and width in (len(rows), len(rows) - 1)
    is_labelled = is_even and not file.lines[-1].text[0].isdigit()
    is_digits = len(rows) > 2 and len("".join(rows[0])) == len(rows)
    return is_square or is_labelled or width > 2 or is_digits
