"""Matrices in MATLAB, Python or Mathematica text. It is read as text; nothing in it is run."""

import re
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats import script_checks
from topocli.reading.formats.array_stacks import array_content
from topocli.reading.formats.cells import CellRow, number, numbers
from topocli.reading.formats.content import Content, NumberTable, lists_table
from topocli.reading.formats.gaps import with_gaps
from topocli.reading.formats.index_coding import is_surely_lists
from topocli.reading.formats.input_file import SOME_MATRIX, InputFile, Stack
from topocli.reading.formats.text_lines import TextLine
from topocli.reading.formats.text_stacks import bracketed_stack
from topocli.reading.formats.variable_stacks import INDEX, read_chosen
from topocli.reading.options import ReadOptions

# Of indexed names, only a cell or a page is a whole matrix: `A(2) = [1]` changes an entry.
_OPENING = re.compile(
    r"(?:^|(?<=;))[ \t]*+(?:>+[ \t]*)?"
    rf"(?:(?P<name>Out\[\d+\]|[\w.]++(?:(?=\{{|\(:){INDEX})?)[ \t]*[=:]\s*+)?"
    r"(?(name)(?P<operator>[~!-][ \t]*+|[\w.]++[ \t]*+[-+*/^&|][ \t]*+)?)"
    r"(?:(?:logical|double|sparse|(?:\w+\.)?(?:array|asarray|matrix|tensor))\(\s*+)?"
    r"[\[{](?=[\s\[{(\],;]*+(?:[-+.0-9]|true|false|inf|nan))",
    re.MULTILINE | re.IGNORECASE,
)
_ENDING = re.compile(
    r"(?P<inner>\.?')?(?:,\s*dtype=[\w.'\"]+)?[ \t]*+(?:\s*\))?(?P<outer>'|\.T)?[ \t]*+(?:;|$)",
    re.MULTILINE,
)
_BRACKET = re.compile(r"[\[\]{}]")
_SQUARE = str.maketrans("{}", "[]")
_UNNAMED = "ans"
_SOME_VECTOR = (2,)


class _Literal(NamedTuple):
    name: str
    opening: str  # its outer bracket
    body: str  # between the outer brackets
    lines: list[TextLine]
    ending: re.Match[str] | None  # None if an expression goes on outside the brackets

    @property
    def is_cell_array(self) -> bool:
        return self.opening == "{" and not self.body.lstrip().startswith("{")

    @property
    def is_vector(self) -> bool:
        return not self.is_cell_array and not re.search(r"[;\n\[{]", self.body.strip("; \n"))

    @property
    def is_transposed(self) -> bool:
        return self.ending is not None and bool(self.ending["inner"]) != bool(self.ending["outer"])


def has_literal(file: InputFile) -> bool:
    """Return whether a statement in the text opens a matrix in square or curly brackets."""
    return ("[" in file.code or "{" in file.code) and bool(_OPENING.search(file.code))


def read_literal(file: InputFile) -> Content | Stack:
    """Read the chosen bracketed matrix of a script, unless other lines would change it."""
    literals, code = _scan(file.lines)
    if len(literals) > 1 and all(each.name == _UNNAMED for each in literals):
        script_checks.refuse_changes(_UNNAMED, code)
        if all(each.is_vector for each in literals):  # one row in each, as Sage prints
            return numbers([row for each in literals for row in _rows(each.body, each.lines)])
        if not any(each.is_vector for each in literals):
            return Stack(len(literals), "matrices", lambda n, file: _content(literals[n], file))
    by_name: dict[str, list[_Literal]] = {}
    for each in literals:
        by_name.setdefault(each.name, []).append(each)

    def read(name: str, file: InputFile) -> Content | Stack:
        literal, *again = by_name[name]
        if again:
            line = again[0].lines[0].number
            raise InputError(f"line {line} sets {name} again; keep one of the two")
        content = _content(literal, file)
        script_checks.refuse_changes(name, code)
        if file.options.variable is None:
            script_checks.refuse_rivals(name, literal.is_vector, code)
        return content

    shapes = {each.name: _SOME_VECTOR if each.is_vector else SOME_MATRIX for each in literals}
    return read_chosen(file, shapes, read)


def written_out(text: str) -> NumberTable | None:
    """Return the matrix in one pair of brackets, if the text has one."""
    literals, _ = _scan([TextLine(1, text)])
    if not literals:
        return None
    _refuse_expression(literals[0])
    return _table(literals[0], InputFile(b"", "", ReadOptions()))


def _scan(lines: list[TextLine]) -> tuple[list[_Literal], list[TextLine]]:
    """Return the bracketed matrices, and all that stands between them."""
    text = "\n".join(line.text for line in lines)
    literals: list[_Literal] = []
    code: list[TextLine] = []
    position = 0
    line = 0
    while True:
        opening = _OPENING.search(text, position)
        between = text[position : opening.start() if opening else None].split("\n")
        code += [TextLine(lines[line + i].number, part) for i, part in enumerate(between) if part]
        if not opening:
            return literals, code
        first = line + text.count("\n", position, opening.end())
        close = _closing_bracket(text, opening.end(), lines[first].number)
        ending = _ENDING.match(text, close + 1)
        position = ending.end() if ending else close + 1
        line = first + text.count("\n", opening.end(), position)
        literals.append(
            _Literal(
                name=(opening["name"] or _UNNAMED).replace(" ", ""),
                opening=opening[0][-1],
                body=text[opening.end() : close],
                lines=lines[first : line + 1],
                ending=None if opening["operator"] else ending,
            )
        )
        limits.MATRICES.check(len(literals), "matrices in one file")


def _closing_bracket(text: str, start: int, line: int) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] in "[{" else -1
        if depth == 0:
            return bracket.start()
    raise InputError(f"the {text[start - 1]} on line {line} is never closed; close the matrix")


def _refuse_expression(literal: _Literal) -> None:
    if not literal.ending:
        line = literal.lines[-1]
        raise InputError(
            f"line {line.number}: {shown(line.text)} is an expression, and files are never "
            "run; write out the matrix itself"
        )


def _content(literal: _Literal, file: InputFile) -> NumberTable | Stack:
    _refuse_expression(literal)
    networks = _networks_in(literal)
    if not networks:
        return _table(literal, file)
    if literal.is_transposed and literal.opening == "[":
        line = literal.lines[0].number
        raise InputError(f"line {line} transposes a stack; write it out as it is meant")
    if literal.opening == "[" and not any(is_surely_lists(text) for _, text in networks):
        rows = [_rows(text[1:-1], [TextLine(line, "")] * len(text)) for line, text in networks]
        if len({(len(each), len(row.cells)) for each in rows for row in each}) == 1:
            slices = [numbers(with_gaps(each, file)).values for each in rows]
            return array_content(np.array(slices), file)
    return bracketed_stack(networks, "networks in brackets")


def _networks_in(literal: _Literal) -> list[TextLine]:
    """Return the text of each item with its line, if the items are whole networks."""
    items = []
    between = ""
    position = 0
    line = 0
    while opening := _BRACKET.search(literal.body, position):
        between += literal.body[position : opening.start()]
        line += literal.body.count("\n", position, opening.start())
        number = literal.lines[line].number
        position = _closing_bracket(literal.body, opening.end(), number) + 1
        items.append(TextLine(number, literal.body[opening.start() : position]))
        line += items[-1].text.count("\n")
    between += literal.body[position:]
    inner = r"[\[{]|[;\n]\s*[-+.\w]" if literal.opening == "{" else r"[\[{]"
    has_network = any(_is_network(text[1:-1], inner) for _, text in items)
    return items if has_network and not between.strip(" \t\n,;.") else []


def _is_network(body: str, inner: str) -> bool:
    """In a cell array, `[2; 3]` is a list, and `[1 0; 1 1]` a matrix."""
    if not re.search(inner, body.strip()):
        return False
    return bool(_BRACKET.search(body) or re.search(r"\w[ \t,]+[-+.\w]", body))


def _table(literal: _Literal, file: InputFile) -> NumberTable:
    if literal.is_cell_array:
        return lists_table(_lists(literal), file.counts_from_zero)
    body = literal.body.translate(_SQUARE).replace("*^", "e")
    if body.lstrip().startswith("(") and not re.search(r"\d[ij]", body):
        body = body.replace("(", "[").replace(")", "]")
    table = numbers(with_gaps(_rows(body, literal.lines), file))
    return NumberTable(table.values.T, unit=table.unit) if literal.is_transposed else table


def _lists(literal: _Literal) -> list[list[float]]:
    """Return the lists of a cell array such as `{[2,3], 1, []}`."""
    items = re.findall(r"\[[^\]]*+\]|[^\s,;]+", literal.body.replace("...", " "))
    lists = [re.findall(r"[^\s,;\[\]]+", item) for item in items]
    for cell in (cell for each in lists for cell in each):
        if not cell.isdecimal():
            raise InputError(
                f"line {literal.lines[0].number}: the cell array holds {shown(cell)}; "
                "write out the users' numbers"
            )
    return [[number(cell).real for cell in each] for each in lists]


def _rows(body: str, lines: list[TextLine]) -> list[CellRow]:
    """MATLAB ends a row with ; or a new line, unless ... continues it. Python ends it with ]."""
    is_nested = "[" in body
    if is_nested and ";" in body and re.search(r"\][\s,]*\[", body):
        raise InputError(f"line {lines[0].number} joins blocks; write out the matrix itself")
    row_end = "]" if is_nested else ";"
    rows: list[CellRow] = []
    cells: list[str] = []
    for line, text in zip(lines, body.split("\n"), strict=False):
        limits.TEXT_LINES.check(text.count(row_end), "rows")
        if not is_nested:
            text = text.partition("...")[0] if "..." in text else f"{text};"
        pieces = text.split(row_end)
        for position, piece in enumerate(pieces, 1):
            bare = piece.replace("[", " ").strip(" \t,;")
            if bare:
                cells += re.split(r"\s*,\s*|\s+", bare)
            if cells and position < len(pieces):
                rows.append(CellRow(line.number, cells))
                cells = []
    if cells:
        rows.append(CellRow(lines[0].number, cells))
    return rows
