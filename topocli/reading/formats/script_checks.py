"""Whether the statements around a matrix in a script leave it as it is written."""

import re
from collections.abc import Iterator

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.text_lines import TextLine

_ASSIGNMENT = re.compile(r"(?<![=<>~!])=(?!=)")
_STRAY_DATA = re.compile(r"[ \t]*[-+.0-9][-+.0-9 \t,\]]*")
_HIDDEN_CHANGE = re.compile(r"\s*(?:load|eval|evalin|assignin|exec|run)\b")
_IN_PLACE = r"(?:fill_diagonal|shuffle|put|copyto|place)\( *{0}\b|{0}(?:\[.*\])?\.(?:{1})\("
_METHODS = "append|extend|insert|pop|remove|reverse|sort|fill|resize|setdiag"
# What these return is no network, and neither are the several results of a solver.
_MEASURE = re.compile(r"\b(?:size|length|numel|len|rank|nnz|sum|det|trace)\([^()]*\)|\w+\.shape")
_MATRIX = re.compile(r"\[[-0-9. \t,]+[;\n]|\[\[")
_EMPTY_HOLDER = re.compile(r"\s*[\w.]+ *= *(?:(?:cell|zeros|false|nan|NaN)\([^()]*\)|\{\}|\[\])\s*")


def refuse_changes(name: str, code: list[TextLine]) -> None:
    """Refuse any other statement that assigns to the matrix, to a part of it, or to its holder."""
    variable = _variable(name)
    holders = [variable[: dot.start()] for dot in re.finditer(r"\.", variable)]
    target = "|".join([_word(variable), *(rf"{_word(holder)}(?!\.\w)" for holder in holders)])
    in_place = re.compile(_IN_PLACE.format(_word(variable), _METHODS))
    for line, statement in _statements(code):
        if name != variable and _EMPTY_HOLDER.fullmatch(statement):
            continue  # it makes room for the cells or pages
        *targets, _ = _ASSIGNMENT.split(_outside_brackets(statement))
        if (
            any(re.search(target, each) for each in targets)
            or in_place.search(statement)
            or (_HIDDEN_CHANGE.match(statement) and name != "ans")
            or _STRAY_DATA.fullmatch(statement)
        ):
            raise InputError(
                f"line {line.number}: {shown(line.text)} could change the matrix, and files are "
                "never run; write out the final matrix alone, in one pair of brackets"
            )


def refuse_rivals(name: str, is_vector: bool, code: list[TextLine]) -> None:
    """Refuse to take, without being told, a matrix from which the real one may be computed."""
    variable = _variable(name)
    for line, statement in _statements(code):
        target, *values = _ASSIGNMENT.split(statement, maxsplit=1)
        value = _MEASURE.sub("", "".join(values))
        is_derived = re.search(_word(variable), value) and "," not in target
        if is_derived or _MATRIX.search(value + "\n") or (is_vector and "(" in value):
            raise InputError(
                f"line {line.number}: {shown(line.text)} could change the matrix into another, and "
                f"files are never run; if {variable} itself is meant, say so with ",
                Option("variable"),
            )


def _variable(name: str) -> str:
    """Return the name without the index of a cell or a page."""
    return re.split(r"[({]", name)[0]


def _word(name: str) -> str:
    return rf"(?<![\w.]){re.escape(name)}(?!\w)"


def _statements(code: list[TextLine]) -> Iterator[tuple[TextLine, str]]:
    return ((line, part) for line in code for part in line.text.split(";") if part.strip())


def _outside_brackets(statement: str) -> str:
    """Drop indices and arguments, so that `x(A > 0) = 1` and `f(A, k=2)` do not assign to A."""
    return re.sub(r"\([^()]*\)|(?<=\w)\[[^][]*\]", "()", statement)
