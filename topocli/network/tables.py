"""Text → a table of numbers: CSV, whitespace, rows of digits, with titles, headers and labels."""

import csv
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats
from topocli.core.errors import InputError, shown

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")

# A spreadsheet's #N/A or #DIV/0! is a broken entry: as a comment it would take its row with it.
_COMMENT = re.compile(
    r"(?:^|(?<=[\s;\]]))(?:%|#(?!N/A|[A-Z/0]+[!?]|\d))|(?<=\d)%(?= *[a-zA-Z])|^\s*//"
)

_BLOCK_COMMENT = re.compile(
    r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE | re.DOTALL
)


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    values: Floats
    lines: Sequence[int] = ()  # where each row stands, if it came from text
    header: Sequence[str] = ()
    labels: Sequence[str] = ()

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + 1}"


def content_lines(text: str) -> list[Line]:
    """The lines that hold more than blanks, separators and comments."""
    limits.TEXT_LINES.check(text.count("\n"), "lines in the file")
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    bare = (_COMMENT.split(line, maxsplit=1)[0] for line in text.split("\n"))
    lines = [Line(n, line.strip(" ")) for n, line in enumerate(bare, 1) if line.strip(' \t,;"')]
    if not lines:
        raise InputError("holds no data; give a matrix of 0 and 1, or an edge list")
    return lines


def parse_table(lines: list[Line], notes: list[str]) -> Table:
    rows = _split(lines)
    width = len(rows[-1].cells)
    first = next((i for i, row in enumerate(rows) if not _is_heading(row.cells, width)), None)
    if first is None:
        raise InputError(
            f"has no row of numbers (line {lines[-1].number} is {shown(lines[-1].text)}); "
            "give a matrix of 0 and 1, or an edge list"
        )
    headings, rows = rows[:first], _without_empty_columns(rows[first:])
    if _is_numbered_header(rows):
        headings, rows = [*headings, rows[0]], rows[1:]
    for line, cells in headings:
        if cells[-1].endswith("*"):
            raise InputError(f"line {line} is a scale factor; export the matrix with writematrix")
    if headings:
        notes.append(f"took line {', '.join(str(row.line) for row in headings[:9])} as a heading")
    header = headings[-1].cells if headings else []
    if len(header) > width > 1 and lines[-1].text[-1] == _separator(lines[-1].text):
        raise InputError(f"the column {shown(header[-1])} has no entries; fill it in, or delete it")
    labels = [row.cells[0] for row in rows] if _has_labels(rows, header) else []
    if labels:
        notes.append("took the first column as row labels")
        rows = [Row(line, cells[1:]) for line, cells in rows]
    return numbers(rows)._replace(header=header, labels=labels)


def numbers(rows: list[Row]) -> Table:
    """The rows as a matrix. A row that is one run of 0s and 1s has an entry for each digit."""
    if all(len(cells) == 1 and re.fullmatch("[01]+", cells[0]) for _, cells in rows):
        limits.USERS.check(max(len(cells[0]) for _, cells in rows), "digits in a row")
        rows = [Row(line, list(cells[0])) for line, cells in rows]
    width = len(rows[0].cells)
    limits.USERS.check(max(width, len(rows) if width > 2 else 0), "the side of the table")
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {line} has {len(cells)} entries, but line {rows[0].line} has {width}; "
                "fill every row to the same length with 0, and start any remark with #"
            )
    values = np.array([[_number(cell) for cell in cells] for _, cells in rows])
    if np.isnan(values).any():
        i, j = np.argwhere(np.isnan(values))[0]
        cell = rows[i].cells[j]
        raise InputError(
            f"line {rows[i].line}, entry {j + 1} is {shown(cell) if cell else 'empty'}; "
            "write a number, 0 for no link"
        )
    return Table(values, [row.line for row in rows])


@lru_cache(maxsize=1024)
def _number(cell: str) -> float:
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return {"true": 1.0, "false": 0.0, "-inf": -math.inf}.get(cell.lower(), math.nan)


def _is_number(cell: str) -> bool:
    return not math.isnan(_number(cell))


def _split(lines: list[Line]) -> list[Row]:
    """Cells, by the separator of the last line, which is data whatever stands above it."""
    last = lines[-1].text.strip().rstrip(";")
    if len(lines) == 1 and ";" in last:  # MATLAB's rows, without the brackets
        limits.TEXT_LINES.check(last.count(";"), "rows")
        return _split([Line(lines[0].number, row) for row in last.split(";")])
    separator = _separator(last)
    rows = []
    for number, text in lines:
        text = text.rstrip("; \t").removesuffix("{}")  # networkx ends each edge with {}
        try:
            cells = next(csv.reader([text], delimiter=separator)) if separator else text.split()
        except csv.Error as error:
            raise InputError(f"line {number} is not a table row: {error}") from None
        cells = [cell.strip(" \t\"'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        rows += [Row(number, cells)] if cells else []
    return rows or [Row(lines[-1].number, [last])]


def _separator(line: str) -> str | None:
    """None stands for any run of blanks."""
    line = line.strip().rstrip(";")
    separator = next((mark for mark in ";\t," if mark in line), None)
    if separator == "\t" and re.search(r"\d +\d|,\t", line):
        return "," if "," in line else None
    return separator


def _is_heading(cells: list[str], width: int) -> bool:
    """A title or a row of names, but never a row of data with a slip in it."""
    if len(cells) == 1:
        return not _is_number(cells[0]) and 2 * sum(map(str.isdigit, cells[0])) < len(cells[0])
    numeric = sum(map(_is_number, cells))
    if len(cells) != width:
        return 2 * numeric <= len(cells)
    return 2 * numeric < len(cells) and not any(map(_is_number, (cells[0], cells[-1])))


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    margin = min(next((i for i, cell in enumerate(cells) if cell), 0) for _, cells in rows)
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _counts_up(cells: list[str]) -> bool:
    values = [_number(cell) for cell in cells]
    return len(cells) > 1 and any(values == list(range(i, i + len(cells))) for i in (0, 1))


def _is_numbered_header(rows: list[Row]) -> bool:
    """Columns called 1, 2, 3 or, as pandas has them, 0, 1, 2, with or without a corner cell."""
    if len(rows) < 2:
        return False
    top, below = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if len(top) > 2 and top[0] in ("", "0") and top[1:] == below and not {*below} <= {"0", "1"}:
        return True
    if not _is_number(top[0]):
        return _counts_up(top[1:]) and (not top[0] or _counts_up(below) or len(top) > 3)
    if len(top) + 1 == len(rows[1].cells):
        return _counts_up(top)
    binary = all(_number(cell) in (0, 1) for _, cells in rows[1:] for cell in cells[1:])
    return len(top) > 2 and _counts_up(top) and (binary or len(rows) == len(top) + 1)


def _has_labels(rows: list[Row], header: list[str]) -> bool:
    column, width = [row.cells[0] for row in rows], len(rows[0].cells)
    if width > 1 and all(cell and not _is_number(cell) for cell in column):
        return True
    if width > 2 and list(header[1:]) == column:
        return True
    corner = len(header) == width - 1 or (len(header) == width and not header[0])
    square = width == len(rows) + 1 and _number(column[-1]) > 1
    return width > 2 and _counts_up(column) and (corner or square)
