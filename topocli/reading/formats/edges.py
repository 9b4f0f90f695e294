"""Edge lists: plain, with names, with count lines, from networkx or Python, DIMACS and TOSSIM."""

import re
from collections import Counter
from itertools import dropwhile

import numpy as np

from topocli.core.errors import InputError, Note, Option, shown
from topocli.reading.formats import margins, weights, words
from topocli.reading.formats.cells import CellRow, is_number, numbers, whole
from topocli.reading.formats.content import Content, EdgeList, Numbers, NumberTable
from topocli.reading.formats.source import InputFile
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

PROBLEM_LINE = r"p[ \t]+[a-z]+[ \t]+([0-9]{1,15})[ \t]+([0-9]{1,15})[ \t]*$"

_ID = r"([ _.]?(id|node|index|name))?"
_SENDER = re.compile(rf"(tx|transmitter|source|src|from|sender|interferer){_ID}", re.IGNORECASE)
_RECEIVER = re.compile(rf"(rx|receiver|target|dst|to|destination|victim){_ID}", re.IGNORECASE)
_OTHER_HEADER = re.compile(r"(node|user|end|vertex|v)[ _]?[1a],\w+[2b]|u,v|i,j", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"""['"]+([^'"]+)['"]+: *(?:np\.\w+\()?([^,})]+)""")
_WITH_ATTRIBUTES = re.compile(r"([^{]*[^\s,;{\"]\"?)([ \t,;|]+)\"?(\{.*\})\"?")
_TUPLE = re.compile(r"\(([^(){},]*+,[^(){}]*+)(\{[^{}]*\})?\s*\)")
_TUPLES = re.compile(rf"(?:\w+ *= *)?(?:[\w.]+\()?[\[{{(]?(?:\s*{_TUPLE.pattern},?)++\s*[\]}})]*;?")
_ITEM = re.compile(r"""\s*(?:'[^']*'|"[^"]*")|[^,]+""")
_GAIN_LINE = re.compile(r'^ *"?gain(?:["\t ,;|]+[-+]?\d[\w.+-]*){3}', re.MULTILINE)
_SNAP_COUNTS = re.compile(r"^# *Nodes: *([0-9]{1,15})\s+Edges", re.MULTILINE)
_HEADER_ROWS = 10


def read_dimacs(source: InputFile) -> EdgeList:
    """A graph with a `p edge` line for its size, and an `e` or `a` line for each edge."""
    rows, counts, start = [], list[int](), 0
    for line in source.lines:
        kind, *cells = line.text.lower().split() or ["c"]
        if kind in ("e", "a") and len(cells) in (2, 3):
            rows.append(CellRow(line.number, cells))
        elif not counts and (problem := re.match(PROBLEM_LINE, line.text.strip().lower())):
            counts, start = [int(count) for count in problem.groups()], line.number
        elif not kind.startswith("c"):
            raise InputError(f"line {line.number} is {shown(line.text)}; write edges as `e 2 13`")
    if not counts:
        raise InputError("has its `p edge` line inside a comment; move it out")
    if counts[1] != len(rows):
        source.notes.append(
            Note(f"line {start} announces {counts[1]} edges; took the {len(rows)} listed")
        )
    return counted(edges_of(numbers(rows)) if rows else EdgeList([]), counts, start)


def is_tossim(source: InputFile) -> bool:
    """Whether the text opens with TOSSIM's lines of `gain source target dB`."""
    return len(_GAIN_LINE.findall(source.text[:2000])) > 1


def read_tossim(source: InputFile) -> EdgeList:
    """`gain a b dB` for each link, and `noise a floor variance` for each node."""
    rows = list(dropwhile(lambda row: sum(map(is_number, row.cells)) < 2, source.rows))
    for line, cells in rows:
        if cells[0] not in ("gain", "noise") or len(cells) != 4:
            raise InputError(
                f"line {line} is {shown(' '.join(cells))}; TOSSIM writes `gain 0 1 -81.5`"
            )
    edges = edges_of(
        numbers([CellRow(line, cells[1:]) for line, cells in rows if cells[0] == "gain"])
    )
    if nodes := [cells[1] for _, cells in rows if cells[0] == "noise"]:
        source.notes.append(Note("its noise lines name the nodes; their noise floors are not used"))
    listed = {*map(whole, nodes)} >= {whole(end) for pair in edges.ends for end in pair}
    return edges._replace(unit="db", nodes=nodes if listed else ())


def has_attributes(source: InputFile) -> bool:
    """A multiline adjacency list has them too, but not on its first line."""
    ends = (source.lines[0].text, source.lines[-1].text)
    if not ends[1].rstrip('"').endswith("}") or re.fullmatch(r"[^{]*[\s,;|]\d+", ends[0]):
        return False
    return bool(_WITH_ATTRIBUTES.fullmatch(ends[1]))


def read_with_attributes(source: InputFile) -> EdgeList:
    """networkx ends each edge with its attributes, as in `0 1 {'weight': 0.5}`."""
    rows, attributes = [], []
    for number, text in source.lines:
        if not (found := _WITH_ATTRIBUTES.fullmatch(text)):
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
    return weights.with_attributes(named_edges(rows), attributes, source)


def attributes_in(text: str) -> dict[str, str]:
    """The entries of a Python dictionary, as text."""
    return {name: value.strip(" '\"") for name, value in _ATTRIBUTE.findall(text)}


def is_tuples(source: InputFile) -> bool:
    """Whether the whole text is edges in round brackets, such as `[(1, 2), (2, 3)]`."""
    return "(" in source.lines[0].text + source.lines[-1].text + source.code[:200] and bool(
        _TUPLES.fullmatch(source.code)
    )


def read_tuples(source: InputFile) -> Content:
    """Python's `[(1, 2), (2, 3)]`. Longer tuples may be the rows of a matrix."""
    rows, attributes, line, position = [], [], 0, 0
    for found in _TUPLE.finditer(source.code):
        line, position = line + source.code.count("\n", position, found.start()), found.start()
        cells = [cell.strip(" \t\n'\"") for cell in _ITEM.findall(found[1].strip(", \n"))]
        rows.append(CellRow(source.lines[line].number, cells))
        attributes.append(attributes_in(found[2] or ""))
    if (
        re.match(r"(\w+ *= *)?(\w+\.)?(Multi)?Graph\(", source.code)
        and not source.options.undirected
    ):
        raise InputError("builds an undirected Graph; set ", Option("undirected"))
    if any(attributes):
        return weights.with_attributes(named_edges(rows), attributes, source)
    if not all(is_number(cell) for row in rows for cell in row.cells[:2]):
        return named_edges(rows)
    table = numbers(rows)
    return edges_of(table) if table.values.shape[1] == 2 and table.values.real.max() > 1 else table


def with_names(rows: list[CellRow], source: InputFile) -> EdgeList | None:
    """The edges, if a header says which columns hold their ends, or if the ends are names."""
    if source.options.format == "table":
        return None
    for at, (_, header) in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        ends = [
            [j for j, cell in enumerate(header) if role.fullmatch(cell)]
            for role in (_SENDER, _RECEIVER)
        ]
        if [*map(len, ends)] == [1, 1] and len(rows[at + 1].cells) > 1:
            return _by_header(header, sorted(ends[0] + ends[1]), rows[at + 1 :], source)
        first = int(not header[0])  # after the index of a data frame
        if source.wanted in header[first + 2 :] and all(header[first : first + 2]):
            return _by_header(header, [first, first + 1], rows[at + 1 :], source)
    if len(rows[-1].cells) not in (2, 3) or any(map(is_number, rows[-1].cells[:2])):
        return None
    top, uses = rows[0].cells, Counter(cell for row in rows for cell in row.cells[:2])
    odd = _OTHER_HEADER.fullmatch(",".join(top[:2])) or not re.search(r"\d", "".join(top))
    plain = (len(top) == 2 and not odd) or (len(top) == 3 and is_number(top[2]))
    if not plain and len(rows) > 1 and all(uses[cell] == 1 for cell in top[:2]):
        rows = rows[1:]
        source.notes.append(Note(f"took {shown(' '.join(top))} as a heading"))
    alike = all(len(cells) == len(rows[-1].cells) and all(cells) for _, cells in rows)
    weighted = all(is_number(cell) for _, cells in rows for cell in cells[2:])
    if alike and weighted and (max(uses.values()) > 1 or source.is_said_to_list):
        return named_edges(rows)
    return None


def named_edges(rows: list[CellRow]) -> EdgeList:
    """Rows of two node names and perhaps a weight, as an edge list."""
    for line, cells in rows:
        if UNSAVED in cells:
            raise InputError(f"line {line} has {UNSAVED}; {SAVE_AGAIN}")
        if len(cells) not in (2, 3) or not all(cells[:2]):
            raise InputError(f"line {line} is no edge; give two users, and at most a weight")
        if part := next((c for c in cells[:2] if c[0] == "(" and ")" not in c), None):
            raise InputError(f"line {line} has {shown(part)}, a piece of a tuple; write it whole")
    edges = EdgeList([(c[0], c[1]) for _, c in rows], lines=[row.line for row in rows])
    if all(len(row.cells) == 2 for row in rows):
        return edges
    table = numbers([CellRow(line, ["0", "0", *(cells[2:] or [""])]) for line, cells in rows])
    return edges._replace(weights=table.values[:, 2], unit=table.unit)


def could_be_edges(table: NumberTable) -> bool:
    """Whether a table has two columns of node numbers, and at most a third for weights."""
    ends = table.values[:, :2]
    whole_numbers = np.isfinite(ends).all() and (ends.real.round() == ends).all()
    return table.values.shape[1] in (2, 3) and bool(whole_numbers and ends.real.min() >= 0)


def is_edge_list(table: NumberTable, source: InputFile) -> bool:
    """Whether only an edge list fits the numbers, or only a table. If both do, ask."""
    if table.is_matrix or source.options.format == "table":
        return False
    if source.is_said_to_list or not could_be_edges(table):
        return source.is_said_to_list
    ends, (count, width) = table.values[:, :2].real, table.values.shape
    only_bits = ends.max() <= 1 and (ends.min() == 0 or count > 1)
    if only_bits or (source.expected.holds_gains and count <= width):
        return False
    if width == 2:
        if source.expects_weights:
            return False
        if ends.max() > 1 and (count != 2 or table.header):
            return True
    elif (ends[:, 0] == ends[:, 1]).all() or (count == 3 and (ends.max() > 6 or ends.min() == 0)):
        return False  # three edges name at most six users
    elif count > 3 and len(np.unique(ends, axis=0)) == count:
        third = table.values[:, 2]
        if (third == 1).all() or (abs(third.real.round()) != third).any():
            return True
    elif ends.min() == 0:
        return False
    raise InputError(
        f"has {width} columns and could be a table or an edge list"
        f"{' with weights, or an adjacency list' if width == 3 else ''}; "
        f"say which with ",
        Option("format"),
        f" (table{', adjacency' if width == 3 else ''} or edges)",
    )


def edges_of(table: NumberTable) -> EdgeList:
    """A table's rows as edges: source, target and, if there is a third column, weight."""
    values = table.values
    if values.shape[1] not in (2, 3):
        raise InputError(f"{table.place(0)} is no edge; give two users, and at most a weight")
    ends = [(f"{a:.18g}", f"{b:.18g}") for a, b in values[:, :2].real.tolist()]
    third = values[:, 2] if values.shape[1] == 3 else None
    return EdgeList(ends, third, table.lines, table.header[-values.shape[1] :], table.unit)


def read_plain(table: NumberTable, source: InputFile) -> EdgeList:
    """A table as edges. Its first row may count the users and the edges that follow."""
    edges = edges_of(table)
    if not table.lines or len(edges.ends) < 2 or not could_be_edges(table):
        return edges
    if announced := _SNAP_COUNTS.search(source.data[:2000].decode("latin-1")):
        return edges._replace(users=int(announced[1]))
    (users, count, *third), rest = table.values[0].real, table.values[1:, :2].real
    if rest.max() > users or users < 2:
        return edges
    if third:
        if users == count and third[0] == len(rest) > 1:
            raise InputError(
                f"{table.place(0)} counts rows, columns and entries, as in Matrix Market; put "
                "`%%MatrixMarket matrix coordinate real general` above it"
            )
        return edges
    in_order = len(rest) > 2 and _is_sorted(rest)
    is_lone_loop = users == count and (rest[:, 0] != rest[:, 1]).all()
    said = source.options.format == "edges" or _is_sorted(table.values.real)
    if count == len(rest) and (count > users or (not said and (in_order or is_lone_loop))):
        source.notes.append(Note(f"took {table.place(0)} as a count line, not as an edge"))
        return edges._replace(ends=edges.ends[1:], lines=edges.lines[1:], users=int(users))
    if not said and (count == len(rest) or (count > users + 1 and len(rest) > 2)):
        raise InputError(
            f"{table.place(0)} could be an edge or a count line ({users:g} users, {count:g} edges; "
            f"{len(rest)} follow); start a count line with #, or set ",
            Option("format"),
            " to edges",
        )
    return edges


def _is_sorted(ends: Numbers) -> bool:
    return any(pairs == sorted(pairs) for pairs in (ends.tolist(), ends[:, ::-1].tolist()))


def counted(edges: EdgeList, counts: list[int], line: int) -> EdgeList:
    """With the number of users from a line that gives it, and perhaps that of the edges too."""
    listed = len(edges.ends)
    highest = max((whole(end) or 0 for pair in edges.ends for end in pair), default=0)
    if counts == [listed] and highest > listed:
        return edges
    # Undirected files count each edge once or twice, whichever way they list it.
    if counts[1:] and counts[1] not in (listed, 2 * listed, listed / 2):
        raise InputError(
            f"line {line} announces {counts[1]} edges, but {listed} follow; "
            "if none is lost, correct that line"
        )
    return edges._replace(users=counts[0])


def _by_header(
    header: list[str], columns: list[int], rows: list[CellRow], source: InputFile
) -> EdgeList:
    if len(rows[0].cells) == len(header) + 1:  # an index without a corner cell, or bare weights
        first = [whole(row.cells[0]) for row in rows]
        is_index = len(rows) > 2 and first in ([*range(len(rows))], [*range(1, len(rows) + 1)])
        if len(header) > 2 or (is_index and not source.expects_weights):
            header, columns = ["", *header], [j + 1 for j in columns]
        else:
            header = [*header, "weight"]
    rows = margins.without_last_total(rows, source.notes)
    filled = [CellRow(line, cells + [""] * (len(header) - len(cells))) for line, cells in rows]
    top, units = filled[0].cells, [""] * len(header)
    no_ends = len(header) > 2 and all(top[j] in ("", "-") for j in columns)
    if no_ends and filled[1:] and not any(map(is_number, top)):
        source.notes.append(Note(f"took line {filled[0].line} as the units of the columns"))
        filled, units = filled[1:], top
    edges = named_edges([CellRow(line, [cells[j] for j in columns]) for line, cells in filled])
    others = {
        name: [row.cells[j] for row in filled]
        for j, name in enumerate(header)
        if name and j not in columns
    }
    source.notes.append(
        Note(f"took the columns {' and '.join(header[j] for j in columns)} as the ends")
    )
    if not source.options.undirected and any("Undirected" in row.cells for row in rows):  # Gephi
        raise InputError("calls its edges undirected; set ", Option("undirected"))
    alone = [*others] == header[-1:] and is_number(filled[0].cells[len(header) - 1])
    edges = edges._replace(header=[header[j] for j in columns])
    edges = weights.with_columns(edges, others, source, "column", alone and len(header) == 3)
    if edges.weights is not None and words.in_decibels(units[header.index(source.titles[0])]):
        return edges._replace(unit="db")
    return edges
