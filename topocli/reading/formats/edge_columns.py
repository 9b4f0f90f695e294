"""Edge lists in rows of cells, whose header or whose names show where the ends are."""

import re
from collections import Counter

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats import edge_weights, margins, words
from topocli.reading.formats.cells import EDGE_COLUMNS, CellRow, counts_up, is_number
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.edge_lists import named_edges, unrecognised
from topocli.reading.formats.input_file import InputFile, Stack

_ID = r"([ _.]?(id|node|index|name|nodeid))?"
SENDER = re.compile(rf"(tx|transmitter|source|src|from|sender|interferer){_ID}", re.IGNORECASE)
RECEIVER = re.compile(rf"(rx|receiver|target|dst|to|destination|victim){_ID}", re.IGNORECASE)

_NETWORK = re.compile(r"(network|graph|instance|problem|topology)([ _.]?(id|no))?", re.IGNORECASE)
_OTHER_HEADER = re.compile(r"(node|user|end|vertex|v)[ _]?[1a],\w+[2b]|u,v|i,j", re.IGNORECASE)
_HEADER_ROWS = 10


def edges_in(rows: list[CellRow], file: InputFile) -> EdgeList | Stack | None:
    """Return the edges, if a header says which columns hold their ends or the ends are names."""
    if file.options.format == "table":
        return None
    for at, (_, header) in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        columns = _end_columns(header, rows[at + 1].cells, file)
        if columns:
            file.pass_over(rows[:at])
            return _under_header(header, columns, rows[at + 1 :], file)
    return _between_names(rows, file)


def _end_columns(header: list[str], below: list[str], file: InputFile) -> list[int]:
    senders = [j for j, cell in enumerate(header) if SENDER.fullmatch(cell)]
    receivers = [j for j, cell in enumerate(header) if RECEIVER.fullmatch(cell)]
    if len(senders) == 1 and len(receivers) == 1 and len(below) > 1:
        return sorted(senders + receivers)
    first = 0 if header[0] else 1  # after the index of a data frame
    if file.wanted in header[first + 2 :] and all(header[first : first + 2]):
        return [first, first + 1]
    return []


def _between_names(rows: list[CellRow], file: InputFile) -> EdgeList | None:
    last = rows[-1].cells
    if len(last) not in (2, EDGE_COLUMNS) or any(map(is_number, last[:2])):
        return None
    top = rows[0]
    uses = Counter(cell for row in rows for cell in row.cells[:2])
    is_usual_header = bool(_OTHER_HEADER.fullmatch(",".join(top.cells[:2])))
    if len(top.cells) == 2:
        is_edge = not is_usual_header and _has_digit(top)
    else:
        is_edge = len(top.cells) == EDGE_COLUMNS and is_number(top.cells[2])
    is_headed = not is_edge and len(rows) > 1 and all(uses[cell] == 1 for cell in top.cells[:2])
    body = rows[1:] if is_headed else rows
    are_alike = all(len(cells) == len(last) and all(cells) for _, cells in body)
    are_weighted = all(is_number(cell) for _, cells in body for cell in cells[2:])
    if not (are_alike and are_weighted and (max(uses.values()) > 1 or file.is_said_to_list)):
        return None
    if (
        all(" " in cells[0] and " " not in cells[1] for _, cells in body)
        and not file.options.format
    ):
        raise unrecognised(body[0].cells[0], body[0].line)  # a sentence, cut at its comma
    if is_headed:
        file.pass_over([top])
        could_be_edge = len(top.cells) == len(last) == 2 and not any(map(_has_digit, body))
        tell = file.doubt if could_be_edge and not is_usual_header else file.note
        tell(f"took {shown(' '.join(top.cells))} as a heading, not as an edge")
    return named_edges(body, is_guess=True)


def _has_digit(row: CellRow) -> bool:
    return bool(re.search(r"\d", "".join(row.cells)))


def _under_header(
    header: list[str], columns: list[int], rows: list[CellRow], file: InputFile
) -> EdgeList | Stack:
    if len(rows[0].cells) == len(header) + 1:  # an index without a corner cell, or bare weights
        is_index = len(rows) > 2 and counts_up([row.cells[0] for row in rows])
        if len(header) > 2 or (is_index and not file.expects_weights):
            header = ["", *header]
            columns = [j + 1 for j in columns]
        else:
            header = [*header, "weight"]
    rows = margins.without_last_total(rows, file)
    rows = [CellRow(line, cells + [""] * (len(header) - len(cells))) for line, cells in rows]
    units = [""] * len(header)
    top = rows[0]
    has_no_ends = len(header) > 2 and all(top.cells[j] in ("", "-") for j in columns)
    if has_no_ends and len(rows) > 1 and not any(map(is_number, top.cells)):
        file.note(f"took line {top.line} as the units of the columns", topic="units")
        units = top.cells
        rows = rows[1:]
    file.note(f"took the columns {' and '.join(header[j] for j in columns)} as the ends")

    key = next((j for j, name in enumerate(header) if _NETWORK.fullmatch(name)), None)
    networks: dict[str, list[CellRow]] = {}
    for row in rows:
        networks.setdefault("" if key is None else row.cells[key], []).append(row)
    if key is None or len(networks) == 1:
        return _by_columns(header, units, columns, rows, file)
    groups = list(networks.values())
    others = ["" if j == key else name for j, name in enumerate(header)]

    def take(position: int, file: InputFile) -> EdgeList:
        return _by_columns(others, units, columns, groups[position], file)

    return Stack(len(groups), f"networks, by the column {header[key]}", take)


def _by_columns(
    header: list[str], units: list[str], columns: list[int], rows: list[CellRow], file: InputFile
) -> EdgeList:
    edges = named_edges([CellRow(line, [cells[j] for j in columns]) for line, cells in rows])
    edges = edges._replace(header=[header[j] for j in columns])
    others = {
        name: [row.cells[j] for row in rows]
        for j, name in enumerate(header)
        if name and j not in columns
    }
    cells = {cell.lower() for column in others.values() for cell in column}
    if "undirected" in cells and not file.options.undirected:  # as Gephi has a column Type
        raise InputError("calls its edges undirected; set ", Option("undirected"))
    is_alone = len(header) == EDGE_COLUMNS and list(others) == header[-1:]
    is_weight = is_alone and is_number(rows[0].cells[2])
    edges = edge_weights.with_columns(edges, others, file, "column", is_weight)
    if edges.weights is not None and words.in_decibels(units[header.index(file.titles[0])]):
        return edges._replace(unit="db")
    return edges
