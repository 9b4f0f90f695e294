"""A matrix pasted from MATLAB or Python. It is read as text; nothing in it is run."""

import re

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.network.tables import Line, Row, Table, numbers

_OPENING = re.compile(
    r"(?:^|(?<=;))[ \t]*(?:>+[ \t]*)?(?:(?P<name>[\w.]+)[ \t]*=\s*)?"
    r"(?:(?:logical|double|sparse|(?:np\.|numpy\.)?array)\([ \t]*)?"
    r"\[(?=[\s\[]*(?:[-+.0-9]|true|false))",
    re.MULTILINE | re.IGNORECASE,
)
_ENDING = re.compile(
    r"(?P<inner>\.?')?(?:,\s*dtype=[\w.]+)?[ \t]*\)?(?P<outer>'|\.T)?[ \t]*(?:;|$)", re.MULTILINE
)
# Beside the matrices, a number or a size may be given a name. Any other assignment is code.
_HARMLESS = re.compile(
    r"([\w.]+) *= *(?:-?[\d.]+(?:e-?\d+)?(?![\d.]| *[-+*/:^])|(?:size|length|numel|len)\()"
)
_CODE = re.compile(r"=|(?:^|;)[ \t]*[-+.0-9][-+.0-9 \t,;\]]*$")


def parse_literals(lines: list[Line]) -> dict[str, Table]:
    """Each bracketed matrix by its variable's name; empty if the text has none."""
    text, tables, position = "\n".join(line.text for line in lines), dict[str, Table](), 0
    while "[" in text and (opening := _OPENING.search(text, position)):
        first = text.count("\n", 0, opening.end())
        _refuse_code(text, position, opening.start(), lines, tables)
        close = _closing_bracket(text, opening.end(), lines[first].number)
        table = _rows(text[opening.end() : close], lines[first:])
        ending = _ENDING.match(text, close + 1)
        if not ending:
            line = lines[text.count("\n", 0, close)]
            raise InputError(
                f"line {line.number}: {shown(line.text)} is an expression, and files are never "
                "run; write out the matrix itself"
            )
        name = opening["name"] or "ans"
        if name in tables:
            raise InputError(f"line {lines[first].number} sets {name} again; keep one of the two")
        limits.MATRICES.check(len(tables) + 1, "matrices in one file")
        transposed = bool(ending["inner"]) != bool(ending["outer"])
        tables[name], position = Table(table.values.T) if transposed else table, ending.end()
    if tables:
        _refuse_code(text, position, len(text), lines, tables)
    return tables


def _refuse_code(
    text: str, start: int, stop: int, lines: list[Line], tables: dict[str, Table]
) -> None:
    """Between matrices may stand titles, but no data and nothing that computes."""
    first = text.count("\n", 0, start)
    for line, part in zip(lines[first:], text[start:stop].split("\n"), strict=False):
        if _CODE.search(_HARMLESS.sub(lambda found: "=" if found[1] in tables else "_", part)):
            raise InputError(
                f"line {line.number}: {shown(line.text)} could change the matrix, and files are "
                "never run; write out the final matrix alone, in one pair of brackets"
            )


def _closing_bracket(text: str, start: int, line: int) -> int:
    depth = 1
    for bracket in re.compile(r"[\[\]]").finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.start()
    raise InputError(f"the [ on line {line} is never closed; end the matrix with ]")


def _rows(body: str, lines: list[Line]) -> Table:
    """MATLAB ends a row with ; or a new line, unless ... continues it. Python ends it with ]."""
    nested, rows, cells = "[" in body, list[Row](), list[str]()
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
                rows.append(Row(line.number, cells))
                cells = []
    rows += [Row(lines[0].number, cells)] if cells else []
    return numbers(rows)
