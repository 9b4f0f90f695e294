"""Text → lines without comments → rows of cells → numbers."""

import cmath
import csv
import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.content import NumberTable

_UNSIGNED = r"(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]++)?"
_UNIT = r"(?:(?i:dB[mWi]?)|[munpµμ]?W)"
_REAL = re.compile(rf"([+-]?{_UNSIGNED}) ?{_UNIT}?")
_COMPLEX = re.compile(rf"\(?((?:[+-]?{_UNSIGNED}(?=[+-]))?\+?[+-]?{_UNSIGNED})[ij]\)?")
_UNITS_USED = re.compile(rf"(?<=[0-9.]) ?({_UNIT})")
GAP = re.compile(r"|-+|[–—*xX\\/.]|(?i:nan|n/?a|null|none)|#N/A")
_DOTS = {"...", "..", "…", "⋮"}
_WORDS = {"true": 1.0, "false": 0.0, "-inf": -math.inf, "inf": math.inf}

# Blanks inside one entry: `-60 dBm`, MATLAB's `1 + 2i` and NumPy's `1.  +2.j`.
_INNER_BLANKS = re.compile(
    rf"(?<=[0-9.])(?: (?={_UNIT}(?!\w))| ++([+-]) ++(?={_UNSIGNED}i)| ++(?=[+-]{_UNSIGNED}j))"
)

# A spreadsheet's #N/A or #DIV/0! is a broken entry: as a comment it would take its row with it.
_COMMENT = re.compile(r"(?:^|(?<=[\s;\]]))(?:%|#(?!N/A|[A-Z/0]+[!?]|\d))|^\s*//")
# MATLAB needs no blank before a comment, as in `1 0 1% first`; but `50% load,1,0` is a label.
_CLOSE_COMMENT = re.compile(r"[^%]*+(?<=\d)(?=% *[a-zA-Z])")
_NUMBERS_ALONE = re.compile(r"[-+.\deE]++(?: ++[-+.\deE]++)++")
_PYTHON_TEXT = re.compile(r"(?<=[(\[{ ])'[^']*+'(?=[,:)\]}])")
_BLOCK_COMMENT = re.compile(
    r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE | re.DOTALL
)
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')  # a whole cell
_WORD = re.compile(rf"{_QUOTED.pattern}|\S+")
_SAMPLE_LINES = 200
_RULE = re.compile(r"[|+: ]*+[-=]{3}[-=|+: ]*")  # under a header, as in Markdown


class TextLine(NamedTuple):
    """A line of text with its number in the file, from 1."""

    number: int
    text: str


class CellRow(NamedTuple):
    """The cells of one row, with the number of the line that they came from."""

    line: int
    cells: list[str]


Row = CellRow  # OLD


def content_lines(
    text: str, remedy: str = "give a matrix of 0 and 1, or an edge list"
) -> list[TextLine]:
    """The lines that hold more than blanks, separators, rules and comments."""
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    if any(letter in text for letter in "ijBW"):
        text = _INNER_BLANKS.sub(r"\1", text)
    # A line that starts with `#1,` or `%x,` is data if that name stands in another row as well.
    names = {*re.findall(r",([#%][^,\n]+)", re.sub(r"(?m)^[ \t]*[#%].*", "", text))}
    is_script = "[" in text
    bare = (
        _without_comment(line, is_script)
        if ("%" in line or "#" in line or "//" in line) and line.partition(",")[0] not in names
        else line
        for line in text.split("\n")
    )
    lines = [
        TextLine(n, line.strip(" "))
        for n, line in enumerate(bare, 1)
        if line.strip(' \t,;"') and not _RULE.fullmatch(line)
    ]
    if not lines:
        raise InputError(f"holds no data; {remedy}")
    return lines


def _without_comment(line: str, is_script: bool) -> str:
    bare = _PYTHON_TEXT.sub(lambda text: "q" * len(text[0]), _unquoted(line))
    comment = _COMMENT.search(bare)
    end = comment.start() if comment else len(line)
    close = _CLOSE_COMMENT.match(bare, 0, end)
    if close and (is_script or _NUMBERS_ALONE.fullmatch(close[0].strip())):
        end = close.end()
    return line[:end]


def _unquoted(line: str) -> str:
    """With letters in place of each quoted cell, which may hold any mark."""
    return _QUOTED.sub(lambda cell: "q" * len(cell[0]), line) if '"' in line else line


def split(lines: list[TextLine]) -> list[CellRow]:
    """Cells, by the separator of the last line, which is data whatever stands above it."""
    last = lines[-1].text.strip().rstrip(";")
    if len(lines) == 1 and ";" in last:  # MATLAB's rows, without the brackets
        limits.TEXT_LINES.check(last.count(";"), "rows")
        return split([TextLine(lines[0].number, row) for row in last.split(";")])
    mark, rows = separator(lines), []
    for number, text in lines:
        text = text.rstrip("; \t")
        try:
            cells = next(csv.reader([text], delimiter=mark)) if mark else _words(text)
        except csv.Error as error:
            raise InputError(f"line {number} is not a table row: {error}") from None
        if cells := trimmed([cell.strip(" \t\"'") for cell in cells]):
            rows.append(CellRow(number, cells))
    return rows or [CellRow(lines[-1].number, [last])]


def _words(text: str) -> list[str]:
    return _WORD.findall(text) if '"' in text and not _QUOTED.fullmatch(text) else text.split()


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row, in place."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def separator(lines: list[TextLine]) -> str | None:
    """None stands for any run of blanks.

    Of the marks in the last line, one that parts off no number and that other lines lack belongs
    to a name.
    """
    texts = [line.text.strip().rstrip(";") for line in lines[-_SAMPLE_LINES:]]
    texts = [text if _QUOTED.fullmatch(text) else _unquoted(text) for text in texts]
    line = texts[-1]
    uses = {mark: sum(mark in text for text in texts) for mark in "|;\t," if mark in line}
    marks = (
        mark
        for mark, count in uses.items()
        if count == max(uses.values()) or any(is_number(c.strip()) for c in line.split(mark))
    )
    mark = next(marks, None)
    if mark and 2 * uses[mark] <= len(texts) > 2 and all(map(is_number, line.split()[1:] or [""])):
        return mark if any(is_number(cell.strip()) for cell in line.split(mark)) else None
    if mark == "\t" and re.search(r"\d +\d|,\t", line):
        return "," if "," in line else None
    return mark


def numbers(rows: list[CellRow]) -> NumberTable:
    """The rows as a matrix. A row that is one run of 0s and 1s has an entry for each digit."""
    if not rows:
        raise InputError("has no row of numbers; give a matrix of 0 and 1, or an edge list")
    if all(len(cells) == 1 and re.fullmatch("[01]+", cells[0]) for _, cells in rows):
        limits.USERS.check(max(len(cells[0]) for _, cells in rows), "digits in a row")
        rows = [CellRow(line, list(cells[0])) for line, cells in rows]
    width = len(rows[0].cells)
    limits.USERS.check(max(width, len(rows) if width > 3 else 0), "the side of the table")
    for at, (line, cells) in enumerate(rows, 1):
        if _DOTS.intersection(cells):
            raise InputError(f"line {line} was cut short for display; save the matrix as a file")
        if len(cells) != width:
            this, first = f"line {line}", f"line {rows[0].line}"
            this, first = (f"row {at}", "row 1") if this == first else (this, first)
            raise InputError(
                f"{this} has {len(cells)} entries, but {first} has {width}; "
                "fill every row to the same length with 0, and start any remark with #"
            )
    values = np.array([[number(cell) for cell in cells] for _, cells in rows])
    if np.isnan(values).any():
        # A blank diagonal is in order by itself, so any other gap is the cause.
        i, j = min(np.argwhere(np.isnan(values))[: width + 1], key=lambda at: at[0] == at[1])
        cell = rows[i].cells[j]
        raise InputError(
            f"line {rows[i].line}, entry {j + 1} is {shown(cell) if cell else 'empty'}; "
            "write a number, 0 for no link (-inf in dB), or set ",
            Option("no_link"),
            " to nan if gaps mean that nothing was heard",
        )
    return NumberTable(values, [row.line for row in rows], unit=unit_of(rows))


@lru_cache(maxsize=1024)
def number(cell: str) -> complex:
    """NaN for anything that is no number."""
    if real := _REAL.fullmatch(cell):
        return float(real[1].replace(",", "."))
    if both := _COMPLEX.fullmatch(cell.replace(" ", "")):
        return complex(re.sub(r"\+(?=[+-])", "", both[1]).replace(",", ".") + "j")
    return _WORDS.get(cell.lower(), math.nan)


def is_number(cell: str) -> bool:
    """Whether a cell has a real or complex value, in digits or as a word. NaN has none."""
    return not cmath.isnan(number(cell))


def whole(cell: str) -> int | None:
    """The cell as a count or a user's number, if it can be one."""
    found = re.fullmatch(r"\+?([0-9]{1,18})(?:[.,]0*)?", cell)
    if found:
        return int(found[1])
    value = number(cell) if "e" in cell.lower() and cell[0].isdigit() else math.nan
    return int(value) if isinstance(value, float) and value.is_integer() else None


def unit_of(rows: list[CellRow]) -> str | None:
    """db or power, if the entries carry a unit."""
    texts = (" ".join(cells) for _, cells in rows)
    found = {u for text in texts if {*"BbW"} & {*text} for u in _UNITS_USED.findall(text)}
    units = {unit.lower() for unit in found}
    if len(units) > 1:
        raise InputError(f"mixes the units {' and '.join(sorted(found))}; convert them to one")
    return ("db" if units.pop().startswith("db") else "power") if units else None
