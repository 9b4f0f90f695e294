"""Rows of cells → a table, whatever titles, headers, labels and count lines surround it."""

import re
from collections import Counter
from itertools import takewhile

import numpy as np

from topocli.core.errors import InputError, Note, Option, shown
from topocli.network.direct import ABSENT
from topocli.reading.formats import edges, margins, words
from topocli.reading.formats.cells import GAP, CellRow, is_number, number, numbers, separator, whole
from topocli.reading.formats.content import Content, NumberTable
from topocli.reading.formats.source import InputFile
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

_INDEX_COLUMN = re.compile(r"Unnamed: \d+(\.\d+)?|index|level_0|X(\.\d+)?|\.\.\.1")
_LABEL_COLUMN = re.compile(r"(rx|receiver|user|id|name|label)s?", re.IGNORECASE)


def read_table(source: InputFile) -> Content:
    """The matrix or edge list in delimited text, such as CSV."""
    content = parse_rows(source.rows, source)
    last = source.lines[-1]
    if (
        isinstance(content, NumberTable)
        and not source.allows_gaps
        and last.text[-1] == separator(source.lines) != "|"
    ):
        _refuse_empty_last_column(content, source)
    return content


def parse_rows(rows: list[CellRow], source: InputFile) -> Content:
    """A matrix or an edge list from rows of cells, with headings and labels set apart."""
    notes, last = source.notes, rows[-1]
    if listed := edges.with_names(rows, source):
        return listed
    rows = margins.without_named(_with_labels_first(rows, notes), source)
    if unsaved := next((row for row in rows if UNSAVED in row.cells), None):
        raise InputError(f"line {unsaved.line} has {UNSAVED}; {SAVE_AGAIN}")
    rows = with_gaps(rows, source)
    width = len(rows[-1].cells)
    first = next((i for i, row in enumerate(rows) if not _is_heading(row.cells, width)), None)
    if first is None:
        raise InputError(
            f"has no row of numbers (line {last.line} is {shown(' '.join(last.cells))}); "
            "give a matrix of 0 and 1, or an edge list"
        )
    headings, (counts, rows) = rows[:first], _count_lines(_without_empty_columns(rows[first:]))
    rows = _without_old_index(rows)
    if _is_numbered_header(rows):
        headings, rows = [*headings, rows[0]], rows[1:]
    if headings:
        notes.append(
            Note(f"took line {', '.join(str(row.line) for row in headings[:9])} as a heading")
        )
    header, labels = headings[-1].cells if headings else [], list[str]()
    while _has_labels(rows, header, again=bool(labels)):
        header = header[1:] if labels and len(header) > len(rows[0].cells) else header
        labels = [row.cells[0] for row in rows]
        rows = [CellRow(line, cells[1:]) for line, cells in rows]
    if labels and len(rows[0].cells) in (2, 3) and _are_keywords(labels, rows):
        notes.append(Note(f"skipped the keyword {labels[0]} at the start of each line"))
        labels = []
    if labels:
        notes.append(Note("took the first column as row labels"))
    table = numbers(rows)._replace(header=header, labels=labels)
    if (
        labels
        and (not is_number(labels[0]) or _counts_up(header[1:]))
        and table.values.shape[1] > 2
    ):
        table = table._replace(is_matrix=not source.options.format)
    for heading in headings:
        names = [cell for cell in heading.cells if cell not in labels]
        source.titles = (*names, *source.titles)
        _refuse_coordinates(table, names, source)
    return _counted(table, counts, source) if counts else margins.without_unnamed(table, notes)


def _are_keywords(labels: list[str], rows: list[CellRow]) -> bool:
    """A word that starts most lines, as in `link 1 2`, is nobody's name."""
    word, count = Counter(labels).most_common(1)[0]
    if len(labels) > count > max(3, len(labels) / 2):
        line = next(row.line for row, label in zip(rows, labels, strict=True) if label != word)
        raise InputError(
            f"most lines start with the keyword {shown(word)}, but line {line} does not; "
            "start it with # if it is no edge"
        )
    return count == len(labels) > 3


def _with_labels_first(rows: list[CellRow], notes: list[Note]) -> list[CellRow]:
    """Move a last column of names, or of numbers headed `receiver` or so, to the front."""
    width = len(rows[-1].cells)
    body = list(takewhile(lambda row: len(row.cells) == width, reversed(rows)))[::-1]
    names = [row.cells[-1] for row in body]
    if len(names) >= width and margins.is_named(names[0]):  # the heading of remarks
        return rows
    is_headed = _LABEL_COLUMN.fullmatch(names[0]) and _counts_up(names[1:])
    are_names = not any(map(is_number, names)) and not all(map(GAP.fullmatch, names))
    is_data = all(is_number(cell) or GAP.fullmatch(cell) for cell in rows[-1].cells[:-1])
    if (
        width < 3
        or len({*names}) < max(2, len(names))
        or not (is_data and (is_headed or are_names))
    ):
        return rows
    notes.append(Note("its row labels stand in the last column"))
    return rows[: -len(body)] + [CellRow(line, [cells[-1], *cells[:-1]]) for line, cells in body]


def _refuse_coordinates(table: NumberTable, names: list[str], source: InputFile) -> None:
    is_binary = bool(np.isin(table.values, (0, 1, ABSENT)).all())
    width = table.values.shape[1]
    is_network = len(table.values) == width and (is_binary or width > words.MOST_COORDINATES)
    if words.are_coordinates(names) and not (source.options.format or is_network):
        raise InputError(
            f"by its columns {shown(', '.join(filter(None, names)))} it holds coordinates, and "
            "positions do not say who hears whom; give links or gains or, if it does hold them, "
            "set ",
            Option("format"),
            " to table or edges",
        )


def _refuse_empty_last_column(table: NumberTable, source: InputFile) -> None:
    height, width = table.values.shape
    filled = width + 1 if table.labels else width
    if len(table.header) > filled and width > 1:
        raise InputError(
            f"the column {shown(table.header[-1])} has no entries; fill it in, or delete it"
        )
    listed = width == 2 and table.values.real.max() > 1 and not source.expects_weights
    if height == width + 1 and not (table.header or listed or source.options.format):
        raise InputError(
            f"has {height} rows, but its last column, number {height}, is empty; fill it in, or "
            "set ",
            Option("format"),
            " to table if each line just ends in a separator",
        )


def with_gaps(rows: list[CellRow], source: InputFile) -> list[CellRow]:
    """Gaps become -inf: those of a blank diagonal, or all if the option no-link says so."""
    rows = _with_diagonal(rows, source.notes)
    if not source.allows_gaps or not rows:
        return rows
    width = max(len(row.cells) for row in rows)
    has_header = not any(map(is_number, rows[0].cells)) or _is_numbered_header(rows)
    first = next((i for i, row in enumerate(rows) if len(row.cells) == width), 0) + 1
    top = first if has_header and not all(map(GAP.fullmatch, rows[0].cells)) else 0
    padded = (CellRow(line, cells + [""] * (width - len(cells))) for line, cells in rows[top:])
    return rows[:top] + [CellRow(line, source.without_gaps(cells)) for line, cells in padded]


def _with_diagonal(rows: list[CellRow], notes: list[Note]) -> list[CellRow]:
    """A diagonal that is blank all the way, found from the bottom right, becomes -inf."""
    width, filled = max((len(row.cells) for row in rows[-2:]), default=0), list[CellRow]()
    for column, (line, cells) in zip(range(width - 1, -1, -1), reversed(rows), strict=False):
        before, entry, after = cells[:column], cells[column : column + 1], cells[column + 1 :]
        if len(cells) < column or not GAP.fullmatch("".join(entry)):
            break
        is_header = after == [row.cells[column] for row in reversed(filled)] and _counts_up(after)
        if not all(map(is_number, after)) or (is_header and len(after) > 2):
            break
        filled.append(CellRow(line, [*before, "-inf", *after]))
    labelled = sum(map(bool, rows[-1].cells[: width - len(filled)]))
    above = rows[-len(filled) - 1].cells if len(rows) > len(filled) else []
    is_data = len(above) == width and all(map(is_number, above))
    if len(filled) < 2 or labelled > 1 or is_data:
        return rows
    notes.append(Note("its diagonal is blank"))
    return rows[: -len(filled)] + filled[::-1]


def _count_lines(rows: list[CellRow]) -> tuple[list[CellRow], list[CellRow]]:
    """The short lines of whole numbers at the top, such as `5` or `5 7`, and the rest."""
    last = rows[-1].cells
    width = len(last[0]) if len(last) == 1 else len(last)
    for count, (_, cells) in enumerate(rows[:3]):
        counts = [whole(cell) for cell in cells]
        is_digits = len(last) == 1 and len(cells[0]) == width
        is_header = _counts_up(cells) and len(cells) == width - 1 and len(rows) == width
        if len(cells) >= min(width, 3) or None in counts or is_digits or is_header:
            return (
                (rows[:count], rows[count:]) if (whole(rows[0].cells[0]) or 0) > 1 else ([], rows)
            )
    return [], rows


def _counted(table: NumberTable, lines: list[CellRow], source: InputFile) -> Content:
    counts, shape = [whole(cell) or 0 for row in lines for cell in row.cells], table.values.shape
    source.notes.append(Note(f"took line {lines[0].line} as a count line"))
    fits = (counts * 2)[:2] == list(shape)
    if fits and not (shape[1] < 4 and edges.is_edge_list(table, source)):
        return table._replace(is_matrix=True)
    if shape[1] in (2, 3) and len(counts) < 3 and edges.could_be_edges(table):
        return edges.counted(edges.edges_of(table), counts, lines[0].line)
    raise InputError(
        f"line {lines[0].line} has {len(lines[0].cells)} entries, and as a count line it does not "
        f"fit the {shape[0]} rows of {shape[1]} that follow; correct it, or start it with #"
    )


def _is_heading(cells: list[str], width: int) -> bool:
    """A title or a row of names, but never a row of data with a slip in it."""
    if len(cells) == 1:
        return not is_number(cells[0]) and 2 * sum(map(str.isdigit, cells[0])) < len(cells[0])
    numeric = sum(map(is_number, cells))
    if len(cells) != width:
        return 2 * numeric <= len(cells)
    return 2 * numeric < len(cells) and not any(map(is_number, (cells[0], cells[-1])))


def _without_empty_columns(rows: list[CellRow]) -> list[CellRow]:
    margin = min(next((i for i, cell in enumerate(cells) if cell), 0) for _, cells in rows)
    return [CellRow(line, cells[margin:]) for line, cells in rows] if margin else rows


def _without_old_index(rows: list[CellRow]) -> list[CellRow]:
    """pandas and R add an index column each time that a table is saved."""
    while len(rows[0].cells) > 2 and _INDEX_COLUMN.fullmatch(rows[0].cells[1]):
        rows = [CellRow(line, cells[1:] or cells) for line, cells in rows]
    return rows


def _counts_up(cells: list[str]) -> bool:
    values = [number(cell) for cell in cells]
    return len(cells) > 1 and any(values == list(range(i, i + len(cells))) for i in (0, 1))


def _is_numbered_header(rows: list[CellRow]) -> bool:
    """Columns called 1, 2, 3 or, as pandas has them, 0, 1, 2, with or without a corner cell."""
    if len(rows) < 2:
        return False
    top, below = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if len(top) > 2 and top[0] in ("", "0") and top[1:] == below and not {*below} <= {"0", "1"}:
        return True
    if not is_number(top[0]):
        return _counts_up(top[1:]) and (not top[0] or _counts_up(below) or len(top) > 3)
    if len(top) + 1 == len(rows[1].cells):
        return _counts_up(top)
    binary = all(number(cell) in (0, 1) for _, cells in rows[1:] for cell in cells[1:])
    is_edge = len(top) == 3 and len(rows) > 4 and not binary
    return (
        len(top) > 2 and _counts_up(top) and not is_edge and (binary or len(rows) == len(top) + 1)
    )


def _has_labels(rows: list[CellRow], header: list[str], again: bool) -> bool:
    """A second column of labels is taken only if its header calls it an index."""
    if min(len(row.cells) for row in rows) < 2:
        return False
    column, width = [row.cells[0] for row in rows], len(rows[0].cells)
    if len(header) >= width and _INDEX_COLUMN.fullmatch(header[-width]) and _counts_up(column):
        return width > 2
    if all(cell and not is_number(cell) for cell in column):
        return not again or width == len(rows) + 1
    if again or width < 3:
        return False
    corner = len(header) == width - 1 or (len(header) == width and not header[0])
    square = width == len(rows) + 1 and number(column[-1]).real > 1
    return list(header[1:]) == column or (_counts_up(column) and (corner or square))
