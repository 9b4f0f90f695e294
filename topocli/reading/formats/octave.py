"""Octave's text format, which its `save` writes unless told otherwise."""

import re

import numpy as np

from topocli.core.errors import InputError
from topocli.reading.formats.arrays import array_content
from topocli.reading.formats.cells import number
from topocli.reading.formats.content import Numbers, NumberTable, lists_table, sparse_table
from topocli.reading.formats.source import InputFile, Stack

_ELEMENT = "<cell-element>"


class _Variable:
    def __init__(self, text: str) -> None:
        self.name, _, rest = text.partition("\n")
        self.fields = dict(re.findall(r"(?m)^# (\w+): (.*)", rest))
        self.kind = self.fields.get("type", "").removeprefix("global ").strip()
        self._cells = re.sub(r"(?m)^#.*", "", rest).split()
        self.elements: list[_Variable] = []

    def values(self) -> Numbers:
        pairs = (re.sub(r"\((.*),(.*)\)", r"\1+\2i", cell) for cell in self._cells)
        return np.array([number(cell) for cell in pairs])

    def size(self) -> list[int]:
        if "ndims" in self.fields:
            return [int(cell) for cell in self._cells[: int(self.fields["ndims"])]]
        if "rows" not in self.fields and "matrix" not in self.kind:
            return [1, 1]
        return [int(self.fields["rows"]), int(self.fields.get("columns", -1))]


def read_octave(source: InputFile) -> NumberTable | Stack:
    """The chosen variable of a file in the text format that Octave's `save` writes by default."""
    variables: dict[str, _Variable] = {}
    for part in re.split(r"(?m)^# name: ", source.text)[1:]:
        variable = _Variable(part)
        if variable.name == _ELEMENT and variables:
            variables[next(reversed(variables))].elements.append(variable)
        elif variable.name in variables:
            raise InputError(
                f"is an Octave file that holds {variable.name} twice; save it with -v7"
            )
        elif re.search(r"matrix|(?<!\w)(scalar|bool|cell)$", variable.kind):
            variables[variable.name.strip()] = variable
    try:
        shapes = {n: (2, 2) if v.elements else tuple(v.size()) for n, v in variables.items()}
        return _table(variables[source.choose(shapes)], source)
    except InputError:
        raise
    except (ValueError, OverflowError, KeyError):
        raise InputError(
            "is an Octave text file whose entries do not fit their sizes; save it again with -v7"
        ) from None


def _table(variable: _Variable, source: InputFile) -> NumberTable | Stack:
    values, size = variable.values(), variable.size()
    if variable.elements:
        skip = [int(each.fields.get("ndims", 0)) for each in variable.elements]
        lists = [each.values()[n:].real for each, n in zip(variable.elements, skip, strict=True)]
        return lists_table([each.tolist() for each in lists])
    if "sparse" in variable.kind:
        rows, columns, entries = values.reshape(int(variable.fields.get("nnz", -1)), 3).T
        return sparse_table(size, rows.real - 1, columns.real - 1, entries)
    if "diagonal" in variable.kind:
        places = np.arange(len(values))
        return sparse_table(size, places, places, values)
    if "ndims" in variable.fields:
        return array_content(values[len(size) :].reshape(size, order="F"), source)
    return array_content(values.reshape(size), source)
