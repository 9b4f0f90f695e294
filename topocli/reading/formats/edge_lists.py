"""Plain edge lists: whether a table is one, its count line, and the names of its ends."""

import re
import unicodedata

import numpy as np

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.cells import EDGE_COLUMNS, CellRow, numbers, whole
from topocli.reading.formats.content import (
    PLAIN_FORMS,
    EdgeList,
    Numbers,
    NumberTable,
    are_mutual,
    could_be_lists,
)
from topocli.reading.formats.input_file import InputFile
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

_FORMAT = Option("format")
_SNAP_COUNTS = re.compile(r"Nodes: *([0-9]{1,15})\s+Edges")
_COUNT_HEADING = re.compile(r"(?i:K|n|users|nodes|vertices) *[=:] *([0-9]{1,15})\W*")
_NO_PART_OF_A_NAME = re.compile(r"[={}<>|→←↔]|^[^[]*\]|\[[^]]*$|^[:;,]|[:;,]$")
_MARKS = {"Pc", "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Sm", "Sk", "Zs"}  # Unicode's categories
_EDGE_LABEL = re.compile(r"(e|edge|link|arc)?[ _]?\d+", re.IGNORECASE)
_LEAST_MUTUAL = 5  # lines; fewer pairs that are mutual as lists may be so by chance


def named_edges(rows: list[CellRow], is_guess: bool = False) -> EdgeList:
    """Return rows of two node names and perhaps a weight as an edge list.

    If only their looks say that the rows are edges, a name may not hold the marks of a notation.
    """
    for line, cells in rows:
        if UNSAVED in cells:
            raise InputError(f"line {line} has {UNSAVED}; {SAVE_AGAIN}")
        if len(cells) not in (2, EDGE_COLUMNS) or not all(cells[:2]):
            raise InputError(f"line {line} is no edge; give two users, and at most a weight")
        for name in cells[:2]:
            check_name(name, line, is_guess)
    ends = [(cells[0], cells[1]) for _, cells in rows]
    edges = EdgeList(ends, lines=[row.line for row in rows])
    if all(len(row.cells) == 2 for row in rows):
        return edges
    table = numbers([CellRow(line, ["0", "0", *(cells[2:] or [""])]) for line, cells in rows])
    return edges._replace(weights=table.values[:, 2], unit=table.unit)


def check_name(name: str, line: int, is_guess: bool) -> None:
    """Refuse punctuation, or a piece of some notation, as the name of a user."""
    if name.isalnum():
        return
    if name.startswith("(") and ")" not in name:
        raise InputError(f"line {line} has {shown(name)}, a piece of a tuple; write it whole")
    is_punctuation = all(unicodedata.category(mark) in _MARKS for mark in name)
    # A bar may stand in a name, but not beside a bracket, as in `(1|2`.
    bare = name if "(" in name or ")" in name else name.replace("|", "")
    if is_punctuation or (is_guess and _NO_PART_OF_A_NAME.search(bare)):
        raise unrecognised(name, line)


def refuse_notation(rows: list[CellRow]) -> None:
    """Refuse uneven rows that all hold the marks of a notation, since they are no broken table."""
    if len({len(row.cells) for row in rows}) == 1:
        return
    marked = [next(filter(_NO_PART_OF_A_NAME.search, row.cells), "") for row in rows]
    if all(marked):
        raise unrecognised(marked[0], rows[0].line)


def unrecognised(name: str, line: int) -> InputError:
    """Return the refusal of a file in which a loose form would take this text for a name."""
    return InputError(
        f"line {line} has {shown(name)}, which is no user's name, so its form is not "
        f"recognised; {PLAIN_FORMS}, or sets such as `A_1 = {{2,3}}`"
    )


def _are_node_numbers(ends: Numbers) -> bool:
    are_whole = np.isfinite(ends).all() and (ends.real.round() == ends).all()
    return bool(are_whole and ends.real.min() >= 0)


def could_be_edges(table: NumberTable) -> bool:
    """Return whether a table has two columns of node numbers, and at most a third for weights."""
    return table.values.shape[1] in (2, EDGE_COLUMNS) and _are_node_numbers(table.values[:, :2])


def is_edge_list(table: NumberTable, file: InputFile) -> bool:
    """Return whether only an edge list fits the numbers, or only a table. If both do, ask."""
    if table.is_matrix or file.options.format == "table":
        return False
    if file.is_said_to_list:
        return True
    width = table.values.shape[1]
    if not could_be_edges(table):
        _refuse_wide_edge_list(table, file)
        return False
    ends = table.values[:, :2].real
    only_bits = ends.max() <= 1 and (ends.min() == 0 or len(ends) > 1)
    if only_bits or (file.expected.holds_gains and len(ends) <= width):
        return False
    verdict = _are_pairs_edges(table, file) if width == 2 else _are_triples_edges(table, file)
    if verdict is not None:
        return verdict
    if width == 2 and file.expects_weights:
        raise InputError(
            "has 2 columns that look like an edge list without weights, which holds no gains; "
            "add a gain to each edge or, if these numbers are gains, set ",
            _FORMAT,
            " to table",
        )
    if width == 2:
        could_be = "a table or an edge list"
    else:
        could_be = "a table or an edge list with weights, or an adjacency list"
    choices = "table or edges" if width == 2 else "table, adjacency or edges"
    raise InputError(
        f"has {width} columns and could be {could_be}; say which with ", _FORMAT, f" ({choices})"
    )


def _are_pairs_edges(table: NumberTable, file: InputFile) -> bool | None:
    ends = table.values.real
    if file.expects_weights:
        if ends.shape == file.expected.shape:
            return False
        return None if len(ends) > 2 and _look_like_nodes(ends) and not table.unit else False
    if ends.max() > 1 and (len(ends) != 2 or table.header):
        return True
    return None


def _are_triples_edges(table: NumberTable, file: InputFile) -> bool | None:
    ends = table.values[:, :2].real
    count = len(ends)
    if (ends[:, 0] == ends[:, 1]).all():
        return False
    if count == 3 and (ends.max() > ends.size or ends.min() == 0):
        return False  # three edges name at most six users
    if count > 3 and len(np.unique(ends, axis=0)) == count:
        third = table.values[:, 2]
        are_weights = (third == 1).all() or (abs(third.real.round()) != third).any()
        return True if are_weights else None
    if count > 3 and file.expects_weights and _names_every_node(ends):
        return None
    return False if ends.min() == 0 else None


def _look_like_nodes(ends: Numbers) -> bool:
    """The numbers of nodes are small for their count, or come back in both columns."""
    in_both = np.intersect1d(ends[:, 0], ends[:, 1])
    return bool(ends.max() <= ends.size or 2 * len(in_both) > len(np.unique(ends)))


def _names_every_node(ends: Numbers) -> bool:
    nodes = np.unique(ends)
    return bool(len(nodes) > 2 and nodes[0] <= 1 and nodes[-1] - nodes[0] == len(nodes) - 1)


def _refuse_wide_edge_list(table: NumberTable, file: InputFile) -> None:
    """Further columns, such as times, would let the nodes' numbers pass for gains."""
    rows, width = table.values.shape
    ends = table.values[:, :2]
    if not file.expects_weights or width <= EDGE_COLUMNS or rows <= width:
        return
    has_other_numbers = not _are_node_numbers(table.values) or table.values.real.max() > 2 * rows
    if _are_node_numbers(ends) and _names_every_node(ends.real) and has_other_numbers:
        raise InputError(
            "has two columns that could be the users of an edge list; head them source and "
            "target or, if they are gains, set ",
            _FORMAT,
            " to table",
        )


def edges_of(table: NumberTable) -> EdgeList:
    """Return a table's rows as edges: source, target and, if there is a third column, weight."""
    values = table.values
    width = values.shape[1]
    if width not in (2, EDGE_COLUMNS):
        raise InputError(f"{table.place(0)} is no edge; give two users, and at most a weight")
    ends = [(f"{a:.18g}", f"{b:.18g}") for a, b in values[:, :2].real.tolist()]
    weights = values[:, 2] if width == EDGE_COLUMNS else None
    return EdgeList(ends, weights, table.lines, table.header[-width:], table.unit)


def refuse_lists(table: NumberTable, file: InputFile) -> None:
    """Ask if K pairs of K users could as well be the two neighbours of each user in turn."""
    count, width = table.values.shape
    if file.is_said_to_list or table.header or width != 2 or count < 3:
        return
    pairs = table.values.real
    first = 0 if 0 in pairs else 1
    if pairs.max() >= count + first or not could_be_lists(pairs.tolist(), first):
        return
    is_graph = count >= _LEAST_MUTUAL and are_mutual(pairs.tolist(), first)
    names_each_line = bool(table.labels) and not _EDGE_LABEL.fullmatch(table.labels[0])
    users, edges = pairs[0]
    has_count_line = edges == count - 1 and pairs[1:].max() <= users < edges
    if is_graph or names_each_line or (file.options.side_information and not has_count_line):
        raise InputError(
            "could be an edge list, or list the set of two users that belongs to each user in "
            "turn, as METIS does; say which with ",
            _FORMAT,
            " (edges or lists)",
        )


def read_plain(table: NumberTable, file: InputFile) -> EdgeList:
    """Return a table as edges. Its first row may count the users and the edges that follow."""
    edges = edges_of(table)
    if not could_be_edges(table):
        return edges
    for label, line in zip(table.labels, table.lines, strict=False):
        if not (label.isidentifier() or _EDGE_LABEL.fullmatch(label) or file.is_said_to_list):
            raise unrecognised(label, line)
    refuse_lists(table, file)
    if not table.lines or len(edges.ends) < 2:
        return edges
    for remark in file.remarks:
        stated = _SNAP_COUNTS.match(remark)
        if stated:
            return edges._replace(users=int(stated[1]))
    for heading in file.headings:
        stated = _COUNT_HEADING.fullmatch(heading)
        if stated:
            return edges._replace(users=int(stated[1]))
    if _starts_with_counts(table, file):
        users = int(table.values[0, 0].real)
        if users == len(table.values) - 1:  # then there is a line for each user
            refuse_lists(NumberTable(table.values[1:]), file)
        return edges._replace(ends=edges.ends[1:], lines=edges.lines[1:], users=users)
    return edges


def _starts_with_counts(table: NumberTable, file: InputFile) -> bool:
    users, count, *third = table.values[0].real
    rest = table.values[1:, :2].real
    top = table.place(0)
    if rest.max() > users or users < 2:
        return False
    if third:
        if users == count and third[0] == len(rest) and len(rest) > 1:
            raise InputError(
                f"{top} counts rows, columns and entries, as in Matrix Market; put "
                "`%%MatrixMarket matrix coordinate real general` above it"
            )
        return False
    counts_rest = count == len(rest)
    took = f"took {top} as a count line, not as an edge"
    if counts_rest and count > users:
        file.note(took, topic="count line")
        return True
    if file.options.format == "edges":
        return False
    if _is_sorted(table.values.real):
        if counts_rest or _counts_pairs(count, rest):
            _doubt_first_edge(top, file)
        return False
    rest_is_sorted = len(rest) > 2 and _is_sorted(rest)
    is_lone_loop = users == count and (rest[:, 0] != rest[:, 1]).all()
    if counts_rest and (rest_is_sorted or is_lone_loop):
        file.doubt(took, " (see ", _FORMAT, ")", topic="likely count line")
        return True
    if counts_rest or (count > users + 1 and len(rest) > 2):
        raise InputError(
            f"{top} could be an edge or a count line ({users:g} users, {count:g} edges; "
            f"{len(rest)} follow); start a count line with #, or set ",
            _FORMAT,
            " to edges",
        )
    if _counts_pairs(count, rest):
        _doubt_first_edge(top, file)
    return False


def _counts_pairs(count: float, ends: Numbers) -> bool:
    """Return whether the edges are so many undirected ones, each listed in both directions."""
    if 2 * count != len(ends):
        return False
    pairs = {(a, b) for a, b in ends.tolist()}
    return all((b, a) in pairs for a, b in pairs)


def _doubt_first_edge(place: str, file: InputFile) -> None:
    file.doubt(
        f"took {place} as an edge, but it also counts the users and the edges that follow; start "
        "a count line with #, or set ",
        _FORMAT,
        " to edges",
        topic="possible count line",
    )


def _is_sorted(ends: Numbers) -> bool:
    return any(pairs == sorted(pairs) for pairs in (ends.tolist(), ends[:, ::-1].tolist()))


def counted(edges: EdgeList, counts: list[int], line: int) -> EdgeList:
    """Return the edges with the users that a line counts. It may count the edges too."""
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
