"""Variables that differ only in a number, such as the cells `nets{1}` and `nets{2}`, as a stack."""

import re
from collections.abc import Callable

from topocli.reading.formats.content import Content
from topocli.reading.formats.input_file import (
    SOME_MATRIX,
    InputFile,
    Shapes,
    Stack,
    is_matrix_shape,
)

INDEX = r"(?:\{(?:1, *)?(\d{1,9})(?:, *1)?\}|\((?::, *:, *)?(\d{1,9})\))"  # {2}, (2) or (:,:,2)

_INDEXED = re.compile(rf"([^{{(]+){INDEX}(.*)")
_NUMBERED = re.compile(r"(.*?)[ _]?(\d{1,9})")


def read_chosen(
    file: InputFile,
    shapes: Shapes,
    read: Callable[[str, InputFile], Content | Stack],
    kind: str = "variable",
    outer: bool = False,
) -> Content | Stack:
    """Choose as `InputFile.choose` does, but with each series as one choice, and read it."""
    series = _series(file, shapes)
    members = {member for each in series.values() for member in each} - {file.wanted}
    choices = {name: shape for name, shape in shapes.items() if name not in members}
    name = file.choose(choices | dict.fromkeys(series, SOME_MATRIX), kind, outer)
    if name not in series:
        return read(name, file)
    names = series[name]
    what = f"networks, {names[0]} to {names[-1]}"
    return Stack(len(names), what, lambda position, file: read(names[position], file))


def _series(file: InputFile, shapes: Shapes) -> dict[str, list[str]]:
    """Names such as A1 and A2 may be different things, so they count only if a slice is asked."""
    takes_numbered = file.options.slice is not None or file.expected.stack_size > 1
    groups: dict[str, list[tuple[int, str]]] = {}
    for name, shape in shapes.items():
        indexed = _INDEXED.fullmatch(name)
        numbered = _NUMBERED.fullmatch(name)
        if indexed:
            before, in_braces, in_brackets, after = indexed.groups()
            stem = f"{before}{{:}}{after}" if after.startswith(("{", "(")) else before + after
            groups.setdefault(stem, []).append((int(in_braces or in_brackets), name))
        elif numbered and takes_numbered and len(shape) == 2:
            groups.setdefault(numbered[1] or "the series", []).append((int(numbered[2]), name))
    return {
        stem: [name for _, name in sorted(group)]
        for stem, group in groups.items()
        if stem not in shapes and _is_series(group, shapes)
    }


def _is_series(group: list[tuple[int, str]], shapes: Shapes) -> bool:
    numbers = sorted(number for number, _ in group)
    counts_up = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(group)))
    return counts_up and sum(is_matrix_shape(shapes[name]) for _, name in group) > 1
