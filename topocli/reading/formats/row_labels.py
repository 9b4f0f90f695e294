"""Finding the labels of a table's rows, and a header that only numbers its columns."""

import re
from collections import Counter
from itertools import takewhile

from topocli.core.errors import InputError, shown
from topocli.reading.formats import margins
from topocli.reading.formats.cells import EDGE_COLUMNS, GAP, CellRow, counts_up, is_number, number
from topocli.reading.formats.input_file import InputFile

_INDEX_COLUMN = re.compile(r"Unnamed: \d+(\.\d+)?|index|level_0|X(\.\d+)?|\.\.\.1")
_LABEL_COLUMN = re.compile(r"(rx|receiver|user|id|name|label)s?", re.IGNORECASE)
_LEAST_KEYWORDS = 4  # lines that start with the same word, for it to be nobody's name


def split_labels(
    header: list[str], rows: list[CellRow], file: InputFile
) -> tuple[list[str], list[str], list[CellRow]]:
    """Return the header, the labels in the first columns if there are any, and the rest."""
    labels: list[str] = []
    while _has_labels(rows, header, again=bool(labels)):
        if labels and len(header) > len(rows[0].cells):
            header = header[1:]
        labels = [row.cells[0] for row in rows]
        rows = [CellRow(line, cells[1:]) for line, cells in rows]
    if labels and len(rows[0].cells) in (2, EDGE_COLUMNS) and _are_keywords(labels, rows):
        file.note(f"skipped the keyword {labels[0]} at the start of each line")
        return header, [], rows
    if labels:
        file.note("took the first column as row labels")
    return header, labels, rows


def _has_labels(rows: list[CellRow], header: list[str], again: bool) -> bool:
    """A second column of labels is taken only if its header calls it an index."""
    if min(len(row.cells) for row in rows) < 2:
        return False
    column = [row.cells[0] for row in rows]
    width = len(rows[0].cells)
    if len(header) >= width and _INDEX_COLUMN.fullmatch(header[-width]) and counts_up(column):
        return width > 2
    leaves_square = width == len(rows) + 1
    if all(cell and not is_number(cell) for cell in column):
        return not again or leaves_square
    if again or width < 3:
        return False
    if header[1:] == column:
        return True
    has_empty_corner = len(header) == width - 1 or (len(header) == width and not header[0])
    is_one_too_wide = leaves_square and number(column[-1]).real > 1
    return counts_up(column) and (has_empty_corner or is_one_too_wide)


def _are_keywords(labels: list[str], rows: list[CellRow]) -> bool:
    """A word that starts most lines, as in `link 1 2`, is nobody's name."""
    word, count = Counter(labels).most_common(1)[0]
    if count < _LEAST_KEYWORDS or 2 * count <= len(labels):
        return False
    for row, label in zip(rows, labels, strict=True):
        if label != word:
            raise InputError(
                f"most lines start with the keyword {shown(word)}, but line {row.line} does not; "
                "start it with # if it is no edge"
            )
    return True


def with_labels_first(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """Move a last column of names, or of numbers headed `receiver` or so, to the front."""
    width = len(rows[-1].cells)
    body = list(takewhile(lambda row: len(row.cells) == width, reversed(rows)))[::-1]
    names = [row.cells[-1] for row in body]
    if width < 3 or len(set(names)) < max(2, len(names)):
        return rows
    if len(names) >= width and margins.is_named(names[0]):  # the heading of remarks
        return rows
    is_headed = _LABEL_COLUMN.fullmatch(names[0]) and counts_up(names[1:])
    are_names = not any(map(is_number, names)) and not all(map(GAP.fullmatch, names))
    is_data = all(is_number(cell) or GAP.fullmatch(cell) for cell in rows[-1].cells[:-1])
    if not (is_data and (is_headed or are_names)):
        return rows
    file.note("its row labels stand in the last column")
    return rows[: -len(body)] + [CellRow(line, [cells[-1], *cells[:-1]]) for line, cells in body]


def without_old_index(rows: list[CellRow]) -> list[CellRow]:
    """Drop the index columns that pandas and R add each time that a table is saved."""
    while len(rows[0].cells) > 2 and _INDEX_COLUMN.fullmatch(rows[0].cells[1]):
        rows = [CellRow(line, cells[1:] or cells) for line, cells in rows]
    return rows


def is_numbered_header(rows: list[CellRow]) -> bool:
    """Return whether the top row calls the columns 1, 2, 3 or 0, 1, 2, perhaps after a corner."""
    if len(rows) < 2:
        return False
    top = rows[0].cells
    below = [row.cells[0] for row in rows[1:]]
    repeats_labels = len(top) > 2 and top[0] in ("", "0") and top[1:] == below
    if repeats_labels and not set(below) <= {"0", "1"}:
        return True
    if not is_number(top[0]):
        return counts_up(top[1:]) and (not top[0] or counts_up(below) or len(top) > 3)
    if len(top) + 1 == len(rows[1].cells):
        return counts_up(top)
    if len(top) <= 2 or not counts_up(top):
        return False
    are_bits = all(number(cell) in (0, 1) for _, cells in rows[1:] for cell in cells[1:])
    return are_bits or len(rows) == len(top) + 1
