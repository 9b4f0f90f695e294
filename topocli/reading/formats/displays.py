"""Matrices as programs print them: the consoles of MATLAB, Octave, R and pandas, and LaTeX."""

import re
from itertools import pairwise

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, shown
from topocli.reading.formats.cells import CellRow, TextLine, number, numbers, split, trimmed
from topocli.reading.formats.content import Content, NumberTable, sparse_table
from topocli.reading.formats.source import InputFile, Stack
from topocli.reading.formats.tables import parse_rows

_NAME = re.compile(r"([\w.]+) =")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?")
_SCALE = re.compile(r"([0-9.]+e[+-]?\d+) +\*")
_ENTRY = re.compile(r"\( *(\d{1,9}), *(\d{1,9})\)(?: *->)?[ \t]+([^\s(,]\S*|\(\S+j\))")
_SIZE = re.compile(r"(\d{1,9})(?: ?[×x] ?|, cols = |, )(\d{1,9})")
_PROMPT = re.compile(r">+( .*)?|octave:\d+>.*|\[\d+ rows x \d+ columns\]")
_R_HEADER = re.compile(r"(?:\[,\d+\]\s*)+")
_LITERAL = re.compile(r"[\[{](?!\d+,\]|\d+ rows|[\d.]+%) *(?:[-+.\d\[{]|true|false|$)", re.M | re.I)
_ENVIRONMENT = re.compile(
    r"\\begin\{(\w?matrix|smallmatrix|array|tabular)\*?\}(?:\[\w+\])?(?:\{[^\n&]{0,300}?\}(?=[\s\\]|\d))?"
)
_DECORATION = re.compile(r"\\(?:cline|cmidrule)\S*|\\(?![lcvd]?dots)[a-zA-Z]+|\\[,;! ]|[{}$_~]")


def is_console(source: InputFile) -> bool:
    """Whether the text is a matrix as a session printed it, and not code that would build one."""
    marks = (_NAME, _COLUMNS, _SCALE, _ENTRY, _R_HEADER)
    ends = (*source.lines[:50], source.lines[-1])
    if any(mark.fullmatch(line.text.strip()) for line in ends for mark in marks):
        printed = (line.text for line in source.lines if not _PROMPT.fullmatch(line.text))
        return not any(map(_LITERAL.search, printed))
    return any(_PROMPT.fullmatch(line.text) for line in ends) and not _LITERAL.search(source.code)


def read_console(source: InputFile) -> Content:
    """The chosen matrix, dense or sparse, among those that a pasted session shows."""
    shown_as: dict[str, list[TextLine]] = {}
    name = ""
    for line in (TextLine(each.number, each.text.strip(" ")) for each in source.lines):
        if found := _NAME.fullmatch(line.text):
            name = found[1]
            if name in shown_as:
                raise InputError(f"line {line.number} shows {name} again; keep one of the two")
        elif not _PROMPT.fullmatch(line.text):
            shown_as.setdefault(name, []).append(line)
    if len(shown_as) > 1:
        shown_as.pop("", None)  # whatever stands above the first name
    lines = shown_as[source.choose({n: (len(body), len(body)) for n, body in shown_as.items()})]
    return _sparse(lines) if _ENTRY.fullmatch(lines[-1].text.strip()) else _dense(lines, source)


def read_latex(source: InputFile) -> Stack:
    """One matrix for each LaTeX matrix or table environment; each is parsed only when taken."""
    openings = list(_ENVIRONMENT.finditer(source.code))
    return Stack(len(openings), "LaTeX matrices", lambda n, source: _latex(openings[n], source))


def _latex(opening: re.Match[str], source: InputFile) -> Content:
    body, closed, _ = source.code[opening.end() :].partition(rf"\end{{{opening[1]}")
    line, rows = source.code.count("\n", 0, opening.end()), list[CellRow]()
    if not closed:
        raise InputError(f"the {opening[1]} on line {source.lines[line].number} never ends")
    limits.TEXT_LINES.check(body.count("\\\\"), "rows")
    for row in re.split(r"\\\\(?:\[[^]\n]*\])?|\\cr\b", body):
        plain = re.sub(r"\\[lcvd]?dots", "...", _DECORATION.sub("", row))
        if cells := trimmed([cell.strip() for cell in plain.split("&")]):
            rows.append(CellRow(source.lines[line + row.rstrip().count("\n")].number, cells))
        line += row.count("\n")
    return parse_rows(rows, source) if rows else numbers(rows)


def has_latex(source: InputFile) -> bool:
    """Whether a LaTeX matrix or table environment begins outside the comments."""
    return "\\begin" in source.text and bool(_ENVIRONMENT.search(source.code))


def _dense(lines: list[TextLine], source: InputFile) -> Content:
    """A wide matrix comes in blocks of columns, and a common factor stands above them."""
    factors = [number(found[1]) for line in lines if (found := _SCALE.fullmatch(line.text))]
    lines = [line for line in lines if not _SCALE.fullmatch(line.text)]
    starts = [
        i
        for i, line in enumerate(lines)
        if _COLUMNS.fullmatch(line.text) or _R_HEADER.fullmatch(line.text)
    ]
    if len(factors) > 1 or not lines:
        raise InputError("has a scale factor without one matrix under it; paste one matrix, whole")
    if not starts:
        content = parse_rows(split(lines), source)
    else:
        content = parse_rows(_side_by_side(lines, starts), source)
    if not factors:
        return content
    if not isinstance(content, NumberTable):
        raise InputError("has a scale factor above a list; export it with writematrix")
    source.notes.append(Note(f"multiplied the entries by its scale factor {factors[0].real:g}"))
    # Through text, so that 0.2 × 1e-3 is the same number as a threshold of 0.0002.
    scaled = [complex(f"{entry * factors[0]:.12g}") for entry in content.values.ravel().tolist()]
    values = np.real_if_close(np.reshape(scaled, content.values.shape), tol=1e-300)
    return content._replace(values=values, is_matrix=True)


def _side_by_side(lines: list[TextLine], starts: list[int]) -> list[CellRow]:
    rows = [CellRow(line.number, []) for line in lines[starts[0] + 1 : [*starts, len(lines)][1]]]
    for start, stop in pairwise([*starts, len(lines)]):
        heading, block = lines[start], lines[start + 1 : stop]
        columns = [int(each) for each in re.findall(r"\d{1,9}", heading.text)]
        if len(block) != len(rows) or not rows or columns[0] != len(rows[0].cells) + 1:
            raise InputError(
                f"the block under line {heading.number}, {shown(heading.text)}, does not continue "
                "the one above it; paste the whole matrix"
            )
        for row, line in zip(rows, block, strict=True):
            cells = line.text.split()
            row.cells.extend(cells[1:] if heading.text.startswith("[") else cells)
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
    values, above = numbers(rows).values, " ".join(line.text for line in lines[:first])
    places = values[:, :2].real
    places = places - (places.min() > 0 and "Coords" not in above)  # SciPy counts from 0
    size = _SIZE.search(above)
    shape = [int(side) for side in size.groups()] if size else [int(places.max()) + 1] * 2
    return sparse_table(shape, places[:, 0], places[:, 1], values[:, 2])
