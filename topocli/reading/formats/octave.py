"""Octave's text format, which its `save` writes unless told otherwise."""

import math
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.reading.formats.array_stacks import array_content
from topocli.reading.formats.cells import number
from topocli.reading.formats.content import Content, Numbers, NumberTable, lists_table, sparse_table
from topocli.reading.formats.input_file import SOME_MATRIX, InputFile, Stack, is_matrix_shape
from topocli.reading.formats.variable_stacks import read_chosen

_ELEMENT = "<cell-element>"
_NUMERIC = re.compile(r"matrix|(?<!\w)(scalar|bool|cell)$")


class _OctaveVariable:
    def __init__(self, text: str) -> None:
        name, _, rest = text.partition("\n")
        self.name = name.strip()
        self.fields = dict(re.findall(r"(?m)^# (\w+): (.*)", rest))
        self.kind = self.fields.get("type", "").removeprefix("global ").strip()
        self.elements: list[_OctaveVariable] = []  # of a cell array
        self._cells = re.sub(r"(?m)^#.*", "", rest).split()

    def values(self) -> Numbers:
        """Return the entries in the order of the file, without the size above them."""
        cells = self._cells[int(self.fields.get("ndims", 0)) :]
        return np.array([number(re.sub(r"\((.*),(.*)\)", r"\1+\2i", cell)) for cell in cells])

    def size(self) -> tuple[int, ...]:
        if "ndims" in self.fields:
            return tuple(int(cell) for cell in self._cells[: int(self.fields["ndims"])])
        if "rows" not in self.fields and "matrix" not in self.kind:
            return (1, 1)
        return (int(self.fields["rows"]), int(self.fields.get("columns", -1)))

    def is_list(self) -> bool:
        return not self.elements and (0 in self.size() or not is_matrix_shape(self.size()))


def read_octave(file: InputFile) -> Content | Stack:
    """Read the chosen variable of a file in the text format that Octave's `save` writes."""
    blocks = deque(map(_OctaveVariable, re.split(r"(?m)^# name: ", file.text)[1:]))
    variables: dict[str, _OctaveVariable] = {}
    names = set()
    with _as_octave():
        while blocks:
            variable = _with_elements(blocks)
            if variable.name in names:
                raise InputError(
                    f"is an Octave file that holds {variable.name} twice; save it with -v7"
                )
            if _NUMERIC.search(variable.kind):
                names.add(variable.name)
                variables.update(_networks(variable.name, variable))
        shapes = {n: SOME_MATRIX if v.elements else v.size() for n, v in variables.items()}
    return read_chosen(file, shapes, lambda name, file: _table(variables[name], file))


@contextmanager
def _as_octave() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, OverflowError, KeyError):
        raise InputError(
            "is an Octave text file whose entries do not fit their sizes; save it again with -v7"
        ) from None


def _with_elements(blocks: deque[_OctaveVariable], depth: int = 0) -> _OctaveVariable:
    """Take the next variable and, if it is a cell array, the elements that follow it."""
    limits.FILE_DEPTH.check(depth, "nesting")
    variable = blocks.popleft()
    count = math.prod(variable.size()) if variable.kind == "cell" else 0
    while blocks and blocks[0].name == _ELEMENT and len(variable.elements) < count:
        variable.elements.append(_with_elements(blocks, depth + 1))
    return variable


def _networks(name: str, variable: _OctaveVariable) -> Iterator[tuple[str, _OctaveVariable]]:
    """Yield the variable itself, unless it is a cell array of matrices or of cell arrays."""
    if all(element.is_list() for element in variable.elements):
        yield name, variable
        return
    for i, element in enumerate(variable.elements, 1):
        yield from _networks(f"{name}{{{i}}}", element)


def _table(variable: _OctaveVariable, file: InputFile) -> NumberTable | Stack:
    with _as_octave():
        if variable.elements:
            return lists_table([each.values().real.tolist() for each in variable.elements])
        values = variable.values()
        size = variable.size()
        if "sparse" in variable.kind:
            rows, columns, entries = values.reshape(int(variable.fields.get("nnz", -1)), 3).T
            return sparse_table(size, rows.real - 1, columns.real - 1, entries)
        if "diagonal" in variable.kind:
            places = np.arange(len(values))
            return sparse_table(size, places, places, values)
        if "ndims" in variable.fields:
            return array_content(values.reshape(size, order="F"), file)
        return array_content(values.reshape(size), file)
