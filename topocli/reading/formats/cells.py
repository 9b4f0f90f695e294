"""Lines → rows of cells → numbers."""

import cmath
import csv
import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.content import PLAIN_FORMS, Numbers, NumberTable
from topocli.reading.formats.text_lines import QUOTED, UNIT, UNSIGNED, TextLine, unquoted

GAP = re.compile(r"|-+|[–—*xX\\/.]|(?i:nan|n/?a|null|none)|#N/A")
EDGE_COLUMNS = 3  # the most that a plain edge list has: two users and a weight

_REAL = re.compile(rf"([+-]?{UNSIGNED}) ?{UNIT}?")
_COMPLEX = re.compile(rf"\(?((?:[+-]?{UNSIGNED}(?=[+-]))?\+?[+-]?{UNSIGNED})[ij]\)?")
_UNITS_USED = re.compile(rf"(?<=[0-9.]) ?({UNIT})")
_DOTS = {"...", "..", "…", "⋮"}
_WORDS = {"true": 1.0, "false": 0.0, "-inf": -math.inf, "inf": math.inf}
_WORD = re.compile(rf"{QUOTED.pattern}|\S+")
_SAMPLE_LINES = 200


class CellRow(NamedTuple):
    """The cells of one row, with the number of the line that they came from."""

    line: int
    cells: list[str]


def split(lines: list[TextLine]) -> list[CellRow]:
    """Return the cells, by the separator of the last line, which is data whatever is above it."""
    last = lines[-1].text.strip().rstrip(";")
    if len(lines) == 1 and ";" in last:  # MATLAB's rows, without the brackets
        limits.TEXT_LINES.check(last.count(";"), "rows")
        return split([TextLine(lines[0].number, row) for row in last.split(";")])
    mark = separator(lines)
    rows = []
    for number, text in lines:
        text = text.rstrip("; \t")
        try:
            cells = next(csv.reader([text], delimiter=mark)) if mark else _words(text)
        except csv.Error as error:
            raise InputError(f"line {number} is not a table row: {error}") from None
        cells = trimmed([cell.strip(" \t\"'") for cell in cells])
        if cells:
            rows.append(CellRow(number, cells))
    return rows or [CellRow(lines[-1].number, [last])]


def _words(text: str) -> list[str]:
    return _WORD.findall(text) if '"' in text and not QUOTED.fullmatch(text) else text.split()


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row, in place."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def separator(lines: list[TextLine]) -> str | None:
    """Return the mark between the cells, or None for any run of blanks.

    Of the marks in the last line, one that parts off no number and that other lines lack belongs
    to a name.
    """
    texts = [line.text.strip().rstrip(";") for line in lines[-_SAMPLE_LINES:]]
    texts = [text if QUOTED.fullmatch(text) else unquoted(text) for text in texts]
    last = texts[-1]
    uses = {mark: sum(mark in text for text in texts) for mark in "|;\t," if mark in last}
    likely = [m for m in uses if uses[m] == max(uses.values()) or _parts_off_number(last, m)]
    if not likely:
        return None
    mark = likely[0]
    is_rare = len(texts) > 2 and 2 * uses[mark] <= len(texts)
    after_first_word = last.split()[1:]
    if is_rare and after_first_word and all(map(is_number, after_first_word)):
        return mark if _parts_off_number(last, mark) else None
    if mark == "\t" and re.search(r"\d +\d|,\t", last):
        return "," if "," in last else None
    return mark


def _parts_off_number(line: str, mark: str) -> bool:
    return any(is_number(cell.strip()) for cell in line.split(mark))


def numbers(rows: list[CellRow]) -> NumberTable:
    """Return the rows as a matrix. A row that is one run of 0s and 1s has an entry a digit."""
    if not rows:
        raise InputError(f"has no row of numbers; {PLAIN_FORMS}")
    if all(len(cells) == 1 and re.fullmatch("[01]+", cells[0]) for _, cells in rows):
        limits.USERS.check(max(len(cells[0]) for _, cells in rows), "digits in a row")
        rows = [CellRow(line, list(cells[0])) for line, cells in rows]
    width = len(rows[0].cells)
    side = max(width, len(rows)) if width > EDGE_COLUMNS else width
    limits.USERS.check(side, "the side of the table")
    _check_lengths(rows)
    values = np.array([[number(cell) for cell in cells] for _, cells in rows])
    _check_gaps(rows, values)
    return NumberTable(values, [row.line for row in rows], unit=unit_of(rows))


def _check_lengths(rows: list[CellRow]) -> None:
    top = rows[0]
    for at, (line, cells) in enumerate(rows, 1):
        if _DOTS.intersection(cells):
            raise InputError(f"line {line} was cut short for display; save the matrix as a file")
        if len(cells) == len(top.cells):
            continue
        this = f"row {at}" if line == top.line else f"line {line}"
        first = "row 1" if line == top.line else f"line {top.line}"
        problem = (
            f"{this} has {len(cells)} entries, but {first} has {len(top.cells)}; "
            "fill every row to the same length with 0, and start any remark with #"
        )
        if all(cell.isdecimal() for cell in cells + top.cells) and not _are_bits(cells + top.cells):
            lists = " to lists or adjacency if each line lists users"
            raise InputError(problem, ", or set ", Option("format"), lists)
        raise InputError(problem)


def _are_bits(cells: list[str]) -> bool:
    return set(cells) <= {"0", "1"}


def _check_gaps(rows: list[CellRow], values: Numbers) -> None:
    gaps = np.argwhere(np.isnan(values))[: values.shape[1] + 1]
    if not len(gaps):
        return
    # A blank diagonal is in order by itself, so any other gap is the cause.
    i, j = min(gaps, key=lambda at: at[0] == at[1])
    cell = rows[i].cells[j]
    raise InputError(
        f"line {rows[i].line}, entry {j + 1} is {shown(cell) if cell else 'empty'}; "
        "write a number, 0 for no link (-inf in dB), or set ",
        Option("no_link"),
        " to nan if gaps mean that nothing was heard",
    )


@lru_cache(maxsize=1024)
def number(cell: str) -> complex:
    """Return the value of a cell, or NaN for anything that is no number."""
    if real := _REAL.fullmatch(cell):
        return float(real[1].replace(",", "."))
    if both := _COMPLEX.fullmatch(cell.replace(" ", "")):
        return complex(re.sub(r"\+(?=[+-])", "", both[1]).replace(",", ".") + "j")
    return _WORDS.get(cell.lower(), math.nan)


def is_number(cell: str) -> bool:
    """Return whether a cell has a real or complex value, in digits or as a word. NaN has none."""
    return not cmath.isnan(number(cell))


def whole(cell: str) -> int | None:
    """Return the cell as a count or a user's number, if it can be one."""
    found = re.fullmatch(r"\+?([0-9]{1,18})(?:[.,]0*)?", cell)
    if found:
        return int(found[1])
    value = number(cell) if "e" in cell.lower() and cell[0].isdigit() else math.nan
    return int(value) if isinstance(value, float) and value.is_integer() else None


def counts_up(cells: list[str]) -> bool:
    """Return whether the cells are 0, 1, 2 and so on, or 1, 2, 3."""
    values = [number(cell) for cell in cells]
    return len(cells) > 1 and any(values == list(range(i, i + len(cells))) for i in (0, 1))


def unit_of(rows: list[CellRow]) -> str | None:
    """Return db or power, if the entries carry a unit."""
    found: set[str] = set()
    for _, cells in rows:
        text = " ".join(cells)
        if any(letter in text for letter in "BbW"):
            found.update(_UNITS_USED.findall(text))
    units = {unit.lower() for unit in found}
    if len(units) > 1:
        raise InputError(f"mixes the units {' and '.join(sorted(found))}; convert them to one")
    if not units:
        return None
    return "db" if units.pop().startswith("db") else "power"
