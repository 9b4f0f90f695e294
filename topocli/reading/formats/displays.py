"""Matrices as programs print them: the consoles of MATLAB, Octave, R and pandas, and LaTeX."""

import re
from itertools import pairwise

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats.cells import CellRow, number, numbers, split, trimmed
from topocli.reading.formats.content import Content, NumberTable, sparse_table
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.reading.formats.tables import parse_rows
from topocli.reading.formats.text_lines import TextLine
from topocli.reading.formats.variable_stacks import INDEX, read_chosen

_NAME = re.compile(rf"([\w.]+{INDEX}?) =")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?")
_SCALE = re.compile(r"([0-9.]+e[+-]?\d+) +\*")
_ENTRY = re.compile(r"\( *(\d{1,9}), *(\d{1,9})\)(?: *->)?[ \t]+([^\s(,]\S*|\(\S+j\))")
_SIZE = re.compile(r"(\d{1,9})(?: ?[×x] ?|, cols = |, )(\d{1,9})")
_PROMPT = re.compile(r">+( .*)?|octave:\d+>.*|\[\d+ rows x \d+ columns\]")
_R_HEADER = re.compile(r"(?:\[,\d+\]\s*)+")
_LITERAL = re.compile(
    r"(?:\[|(?<!\w)\{)(?!\d+,\]|\d+ rows|[\d.]+%) *(?:[-+.\d\[{]|true|false|$)",
    re.MULTILINE | re.IGNORECASE,
)
_ENVIRONMENT = re.compile(
    r"\\begin\{(\w?matrix|smallmatrix|array|tabular)\*?\}(?:\[\w+\])?"
    r"(?:\{[^\n&]{0,300}?\}(?=[\s\\]|\d))?"
)
_DECORATION = re.compile(r"\\(?:cline|cmidrule)\S*|\\(?![lcvd]?dots)[a-zA-Z]+|\\[,;! ]|[{}$_~]")
_TOP_LINES = 50  # in which a display must show itself


def is_console(file: InputFile) -> bool:
    """Return whether the text is a matrix as a session printed it, and not code for one."""
    marks = (_NAME, _COLUMNS, _SCALE, _ENTRY, _R_HEADER)
    ends = (*file.lines[:_TOP_LINES], file.lines[-1])
    if any(mark.fullmatch(line.text.strip()) for line in ends for mark in marks):
        printed = (line.text for line in file.lines if not _PROMPT.fullmatch(line.text))
        return not any(map(_LITERAL.search, printed))
    return any(_PROMPT.fullmatch(line.text) for line in ends) and not _LITERAL.search(file.code)


def read_console(file: InputFile) -> Content | Stack:
    """Read the chosen matrix, dense or sparse, among those that a pasted session shows."""
    shown_as: dict[str, list[TextLine]] = {}
    name = ""
    for line in file.lines:
        if found := _NAME.fullmatch(line.text):
            name = found[1]
            if name in shown_as:
                raise InputError(f"line {line.number} shows {name} again; keep one of the two")
        elif not _PROMPT.fullmatch(line.text):
            shown_as.setdefault(name, []).append(line)
    if len(shown_as) > 1:
        shown_as.pop("", None)  # whatever stands above the first name

    def read(name: str, file: InputFile) -> Content | Stack:
        lines = shown_as[name]
        return _sparse(lines) if _ENTRY.fullmatch(lines[-1].text.strip()) else _dense(lines, file)

    shapes = {name: (len(lines), len(lines)) for name, lines in shown_as.items()}
    return read_chosen(file, shapes, read)


def has_latex(file: InputFile) -> bool:
    """Return whether a LaTeX matrix or table environment begins outside the comments."""
    return "\\begin" in file.text and bool(_ENVIRONMENT.search(file.code))


def read_latex(file: InputFile) -> Stack:
    """Return one matrix for each LaTeX matrix or table environment."""
    openings = list(_ENVIRONMENT.finditer(file.code))
    return Stack(len(openings), "LaTeX matrices", lambda n, file: _latex(openings[n], file))


def _latex(opening: re.Match[str], file: InputFile) -> Content | Stack:
    body, closed, _ = file.code[opening.end() :].partition(rf"\end{{{opening[1]}")
    line = file.code.count("\n", 0, opening.end())
    if not closed:
        raise InputError(f"the {opening[1]} on line {file.lines[line].number} never ends")
    limits.TEXT_LINES.check(body.count("\\\\"), "rows")
    rows = []
    for row in re.split(r"\\\\(?:\[[^]\n]*\])?|\\cr\b", body):
        plain = re.sub(r"\\[lcvd]?dots", "...", _DECORATION.sub("", row))
        cells = trimmed([cell.strip() for cell in plain.split("&")])
        if cells:
            rows.append(CellRow(file.lines[line + row.rstrip().count("\n")].number, cells))
        line += row.count("\n")
    return parse_rows(rows, file) if rows else numbers(rows)


def _dense(lines: list[TextLine], file: InputFile) -> Content | Stack:
    """A wide matrix comes in blocks of columns, and a common factor stands above them."""
    scales = filter(None, (_SCALE.fullmatch(line.text) for line in lines))
    factors = [number(scale[1]) for scale in scales]
    lines = [line for line in lines if not _SCALE.fullmatch(line.text)]
    if len(factors) > 1 or not lines:
        raise InputError("has a scale factor without one matrix under it; paste one matrix, whole")
    starts = [
        i
        for i, line in enumerate(lines)
        if _COLUMNS.fullmatch(line.text) or _R_HEADER.fullmatch(line.text)
    ]
    content = parse_rows(_side_by_side(lines, starts) if starts else split(lines), file)
    if not factors:
        return content
    if not isinstance(content, NumberTable):
        raise InputError("has a scale factor above a list; export it with writematrix")
    file.note(f"multiplied the entries by its scale factor {factors[0].real:g}", topic="scale")
    # Through text, so that 0.2 × 1e-3 is the same number as a threshold of 0.0002.
    scaled = [complex(f"{entry * factors[0]:.12g}") for entry in content.values.ravel().tolist()]
    values = np.reshape(scaled, content.values.shape)
    return content._replace(values=values if values.imag.any() else values.real, is_matrix=True)


def _side_by_side(lines: list[TextLine], starts: list[int]) -> list[CellRow]:
    blocks = [lines[start:stop] for start, stop in pairwise([*starts, len(lines)])]
    rows = [CellRow(line.number, []) for line in blocks[0][1:]]
    for heading, *block in blocks:
        first_column = int(re.findall(r"\d{1,9}", heading.text)[0])
        if len(block) != len(rows) or not rows or first_column != len(rows[0].cells) + 1:
            raise InputError(
                f"the block under line {heading.number}, {shown(heading.text)}, does not continue "
                "the one above it; paste the whole matrix"
            )
        has_row_numbers = heading.text.startswith("[")  # as R prints
        for row, line in zip(rows, block, strict=True):
            cells = line.text.split()
            row.cells.extend(cells[1:] if has_row_numbers else cells)
    return rows


def _sparse(lines: list[TextLine]) -> NumberTable:
    entries = [_ENTRY.fullmatch(line.text.strip()) for line in lines]
    first = next(i for i, entry in enumerate(entries) if entry)
    rows = []
    for line, entry in zip(lines[first:], entries[first:], strict=True):
        if not entry:
            raise InputError(
                f"line {line.number} is {shown(line.text)}, and no entry of a sparse matrix; "
                "if the display was cut short, save the matrix as a file instead"
            )
        rows.append(CellRow(line.number, list(entry.groups())))
    values = numbers(rows).values
    above = " ".join(line.text for line in lines[:first])
    places = values[:, :2].real
    is_from_scipy = places.min() == 0 or "Coords" in above
    if not is_from_scipy:
        places = places - 1
    size = _SIZE.search(above)
    shape = [int(side) for side in size.groups()] if size else [int(places.max()) + 1] * 2
    return sparse_table(shape, places[:, 0], places[:, 1], values[:, 2])
