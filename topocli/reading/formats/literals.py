"""Matrices in MATLAB, Python or Mathematica text. It is read as text; nothing in it is run."""

import re
from typing import NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, shown
from topocli.reading.formats import scripts
from topocli.reading.formats.cells import CellRow, TextLine, number, numbers
from topocli.reading.formats.content import NumberTable, lists_table
from topocli.reading.formats.source import InputFile
from topocli.reading.formats.tables import with_gaps
from topocli.reading.options import ReadOptions

_OPENING = re.compile(
    r"(?:^|(?<=;))[ \t]*+(?:>+[ \t]*)?(?:(?P<name>[\w.]++|Out\[\d+\])[ \t]*[=:]\s*+)?"
    r"(?(name)(?P<operator>[~!-][ \t]*+|[\w.]++[ \t]*+[-+*/^&|][ \t]*+)?)"
    r"(?:(?:logical|double|sparse|(?:\w+\.)?(?:array|asarray|matrix|tensor))\(\s*+)?"
    r"[\[{](?=[\s\[{(\],]*+(?:[-+.0-9]|true|false|inf|nan))",
    re.MULTILINE | re.IGNORECASE,
)
_ENDING = re.compile(
    r"(?P<inner>\.?')?(?:,\s*dtype=[\w.'\"]+)?[ \t]*+(?:\s*\))?(?P<outer>'|\.T)?[ \t]*+(?:;|$)",
    re.MULTILINE,
)
_BRACKET = re.compile(r"[\[\]{}]")
_SQUARE = str.maketrans("{}", "[]")
_UNNAMED = "ans"


class _Literal(NamedTuple):
    name: str
    body: str  # between the outer brackets
    lines: list[TextLine]
    is_cell_array: bool
    ending: re.Match[str] | None  # None if an expression goes on outside the brackets

    @property
    def is_vector(self) -> bool:
        return not self.is_cell_array and not re.search(r"[;\n\[{]", self.body.strip("; \n"))


def has_literal(source: InputFile) -> bool:
    """Whether a statement in the text opens a matrix in square or curly brackets."""
    return ("[" in source.code or "{" in source.code) and bool(_OPENING.search(source.code))


def read_literal(source: InputFile) -> NumberTable:
    """The chosen bracketed matrix of a script, which is refused if other lines would change it."""
    literals, code = _scan(source.lines)
    if len(literals) > 1 and all(each.name == _UNNAMED and each.is_vector for each in literals):
        scripts.refuse_changes(_UNNAMED, code)  # one row to a pair of brackets, as Sage prints
        return numbers([row for each in literals for row in _rows(each.body, each.lines)])
    name = source.choose({each.name: (2,) if each.is_vector else (2, 2) for each in literals})
    literal, *again = [each for each in literals if each.name == name]
    if again:
        raise InputError(f"line {again[0].lines[0].number} sets {name} again; keep one of the two")
    table = _table(literal, source)

    scripts.refuse_changes(name, code)
    if source.options.variable is None:
        scripts.refuse_rivals(name, literal.is_vector, code)
    return table


def written_out(text: str) -> NumberTable | None:
    """The matrix in one pair of brackets."""
    literals, _ = _scan([TextLine(1, text)])
    return _table(literals[0], InputFile(b"", "", ReadOptions())) if literals else None


def _scan(lines: list[TextLine]) -> tuple[list[_Literal], list[TextLine]]:
    """The bracketed matrices, and all that stands between them."""
    text, position, line = "\n".join(line.text for line in lines), 0, 0
    literals, code = list[_Literal](), list[TextLine]()
    while True:
        opening = _OPENING.search(text, position)
        between = text[position : opening.start() if opening else None].split("\n")
        code += [TextLine(lines[line + i].number, part) for i, part in enumerate(between) if part]
        if not opening:
            return literals, code
        first = line + text.count("\n", position, opening.end())
        close = _closing_bracket(text, opening.end(), lines[first].number)
        body, ending = text[opening.end() : close], _ENDING.match(text, close + 1)
        position = ending.end() if ending else close + 1
        line = first + text.count("\n", opening.end(), position)
        is_cell_array = opening[0].endswith("{") and not body.lstrip().startswith("{")
        name, ending = opening["name"] or _UNNAMED, None if opening["operator"] else ending
        literals.append(_Literal(name, body, lines[first : line + 1], is_cell_array, ending))
        limits.MATRICES.check(len(literals), "matrices in one file")


def _table(literal: _Literal, source: InputFile) -> NumberTable:
    if not literal.ending:
        line = literal.lines[-1]
        raise InputError(
            f"line {line.number}: {shown(line.text)} is an expression, and files are never "
            "run; write out the matrix itself"
        )
    if literal.is_cell_array:
        source.notes.append(
            Note("took list i of the cell array as row i (see ", Option("side_information"), ")")
        )
        return lists_table(_lists(literal))
    body = literal.body.translate(_SQUARE).replace("*^", "e")
    if body.lstrip().startswith("(") and not re.search(r"\d[ij]", body):
        body = body.replace("(", "[").replace(")", "]")
    table = numbers(with_gaps(_rows(body, literal.lines), source))
    transposed = bool(literal.ending["inner"]) != bool(literal.ending["outer"])
    return NumberTable(table.values.T, unit=table.unit) if transposed else table


def _lists(literal: _Literal) -> list[list[float]]:
    """`{[2,3], 1, []}`."""
    items = re.findall(r"\[[^\]]*+\]|[^\s,;]+", literal.body.replace("...", " "))
    lists = [re.findall(r"[^\s,;\[\]]+", item) for item in items]
    for cell in (cell for each in lists for cell in each):
        if not cell.isdecimal():
            raise InputError(
                f"line {literal.lines[0].number}: the cell array holds {shown(cell)}; "
                "write out the users' numbers"
            )
    return [[number(cell).real for cell in each] for each in lists]


def _closing_bracket(text: str, start: int, line: int) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] in "[{" else -1
        if depth == 0:
            return bracket.start()
        if depth > 2 and text[start - 1 : start + 1] in ("[[", "{{"):
            raise InputError(f"line {line} starts a stack of matrices; write out one slice alone")
    raise InputError(f"the {text[start - 1]} on line {line} is never closed; close the matrix")


def _rows(body: str, lines: list[TextLine]) -> list[CellRow]:
    """MATLAB ends a row with ; or a new line, unless ... continues it. Python ends it with ]."""
    nested, rows, cells = "[" in body, list[CellRow](), list[str]()
    if nested and ";" in body and re.search(r"\][\s,]*\[", body):
        raise InputError(f"line {lines[0].number} joins blocks; write out the matrix itself")
    for line, text in zip(lines, body.split("\n"), strict=False):
        text, continued, _ = (text, "", "") if nested else text.partition("...")
        limits.TEXT_LINES.check(text.count("]" if nested else ";"), "rows")
        pieces = text.split("]") if nested else (text if continued else text + ";").split(";")
        for position, piece in enumerate(pieces, 1):
            bare = piece.replace("[", " ").strip(" \t,;")
            cells += re.split(r"\s*,\s*|\s+", bare) if bare else []
            if cells and position < len(pieces):
                rows.append(CellRow(line.number, cells))
                cells = []
    rows += [CellRow(lines[0].number, cells)] if cells else []
    return rows
