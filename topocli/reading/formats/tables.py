"""Rows of cells → a table, whatever titles, headers, labels and count lines surround it."""

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats import edge_columns, edge_lists, margins, row_labels, words
from topocli.reading.formats.cells import (
    EDGE_COLUMNS,
    CellRow,
    counts_up,
    is_number,
    numbers,
    separator,
    whole,
)
from topocli.reading.formats.content import PLAIN_FORMS, Content, NumberTable, is_binary
from topocli.reading.formats.gaps import with_gaps
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.reading.formats.unlabelled_means import without_unlabelled_means
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

_MOST_NAMED = 9  # lines of headings in a note
_MOST_COUNTS = 2  # numbers above a table: its sides, or its users and edges


def read_table(file: InputFile) -> Content | Stack:
    """Read the matrix or edge list in delimited text, such as CSV."""
    content = parse_rows(file.rows, file)
    last_mark = file.lines[-1].text[-1]
    ends_in_separator = last_mark != "|" and last_mark == separator(file.lines)
    if isinstance(content, NumberTable) and ends_in_separator and not file.allows_gaps:
        _refuse_empty_last_column(content, file)
    return content


def parse_rows(rows: list[CellRow], file: InputFile) -> Content | Stack:
    """Return a matrix or an edge list from rows of cells, with headings and labels set apart."""
    listed = edge_columns.edges_in(rows, file)
    if listed:
        return listed
    last = rows[-1]
    rows = margins.without_named(row_labels.with_labels_first(rows, file), file)
    for line, cells in rows:
        if UNSAVED in cells:
            raise InputError(f"line {line} has {UNSAVED}; {SAVE_AGAIN}")
    headings, rows = _split_headings(with_gaps(rows, file))
    if not rows:
        text = shown(" ".join(last.cells))
        raise InputError(f"has no row of numbers (line {last.line} is {text}); {PLAIN_FORMS}")
    count_lines, rows = _split_count_lines(_without_empty_columns(rows))
    rows = row_labels.without_old_index(rows)
    if row_labels.is_numbered_header(rows):
        headings.append(rows[0])
        rows = rows[1:]
    if headings:
        lines = ", ".join(str(row.line) for row in headings[:_MOST_NAMED])
        file.note(f"took line {lines} as a heading", topic="heading")
        file.pass_over(headings)
    edge_lists.refuse_notation(rows)
    table = _labelled_table(headings[-1].cells if headings else [], rows, file)
    for heading in headings:
        names = [cell for cell in heading.cells if cell not in table.labels]
        file.titles = (*names, *file.titles)
        _refuse_coordinates(table, names, file)
    if count_lines:
        return _counted(table, count_lines, file)
    return without_unlabelled_means(table, file)


def _labelled_table(header: list[str], rows: list[CellRow], file: InputFile) -> NumberTable:
    header, labels, rows = row_labels.split_labels(header, rows, file)
    table = numbers(rows)._replace(header=header, labels=labels)
    is_headed = bool(labels) and (not is_number(labels[0]) or counts_up(header[1:]))
    if is_headed and table.values.shape[1] > 2:
        return table._replace(is_matrix=not file.options.format)
    return table


def _split_headings(rows: list[CellRow]) -> tuple[list[CellRow], list[CellRow]]:
    width = len(rows[-1].cells)
    first = next((i for i, row in enumerate(rows) if not _is_heading(row.cells, width)), len(rows))
    return rows[:first], rows[first:]


def _is_heading(cells: list[str], width: int) -> bool:
    """A title or a row of names is a heading, but a row of data with a slip in it is none."""
    if len(cells) == 1:
        return not is_number(cells[0]) and 2 * sum(map(str.isdigit, cells[0])) < len(cells[0])
    numeric = sum(map(is_number, cells))
    if len(cells) != width:
        return 2 * numeric <= len(cells)
    return 2 * numeric < len(cells) and not any(map(is_number, (cells[0], cells[-1])))


def _without_empty_columns(rows: list[CellRow]) -> list[CellRow]:
    margin = min(next((i for i, cell in enumerate(cells) if cell), 0) for _, cells in rows)
    return [CellRow(line, cells[margin:]) for line, cells in rows] if margin else rows


def _split_count_lines(rows: list[CellRow]) -> tuple[list[CellRow], list[CellRow]]:
    """Return the short lines of whole numbers at the top, such as `5` or `5 7`, and the rest."""
    if (whole(rows[0].cells[0]) or 0) <= 1:
        return [], rows
    last = rows[-1].cells
    width = len(last[0]) if len(last) == 1 else len(last)
    for at, (_, cells) in enumerate(rows[: _MOST_COUNTS + 1]):
        is_short = len(cells) < width and len(cells) <= _MOST_COUNTS
        is_digits = len(last) == 1 and len(cells[0]) == width
        is_header = counts_up(cells) and len(cells) == width - 1 and len(rows) == width
        if not is_short or None in map(whole, cells) or is_digits or is_header:
            return rows[:at], rows[at:]
    return [], rows


def _counted(table: NumberTable, lines: list[CellRow], file: InputFile) -> Content:
    counts = [whole(cell) or 0 for row in lines for cell in row.cells]
    height, width = table.values.shape
    file.note(f"took line {lines[0].line} as a count line", topic="count line")
    stated = counts[:2] if len(counts) > 1 else [counts[0], counts[0]]
    fits = stated == [height, width]
    if fits and (width > EDGE_COLUMNS or not edge_lists.is_edge_list(table, file)):
        return table._replace(is_matrix=True)
    if len(counts) <= _MOST_COUNTS and edge_lists.could_be_edges(table):
        edge_lists.refuse_lists(table, file)
        return edge_lists.counted(edge_lists.edges_of(table), counts, lines[0].line)
    raise InputError(
        f"line {lines[0].line} has {len(lines[0].cells)} entries, and as a count line it does not "
        f"fit the {height} rows of {width} that follow; correct it, or start it with #"
    )


def _refuse_coordinates(table: NumberTable, names: list[str], file: InputFile) -> None:
    height, width = table.values.shape
    is_network = height == width and (width > words.MOST_COORDINATES or is_binary(table.values))
    if words.are_coordinates(names) and not (file.options.format or is_network):
        raise InputError(
            f"by its columns {shown(', '.join(filter(None, names)))} it holds coordinates, and "
            "positions do not say who hears whom; give links or gains or, if it does hold them, "
            "set ",
            Option("format"),
            " to table or edges",
        )


def _refuse_empty_last_column(table: NumberTable, file: InputFile) -> None:
    height, width = table.values.shape
    filled = width + 1 if table.labels else width
    if len(table.header) > filled and width > 1:
        raise InputError(
            f"the column {shown(table.header[-1])} has no entries; fill it in, or delete it"
        )
    lists_edges = width == 2 and table.values.real.max() > 1 and not file.expects_weights
    if height == width + 1 and not (table.header or lists_edges or file.options.format):
        raise InputError(
            f"has {height} rows, but its last column, number {height}, is empty; fill it in, or "
            "set ",
            Option("format"),
            " to table if each line just ends in a separator",
        )
