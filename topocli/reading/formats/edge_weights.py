"""Which column or attribute of the edges is their weight: one rule for every form."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats import words
from topocli.reading.formats.cells import CellRow, is_number, number, unit_of
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.input_file import SOME_MATRIX, InputFile
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

_Columns = Mapping[str, list[str]]

_NO_WEIGHTS = ("id", "key", "source", "target", "networkx_key")


def with_attributes(
    edges: EdgeList, attributes: Sequence[Mapping[str, Any]], file: InputFile
) -> EdgeList:
    """Give the edges their weights. Where none is needed, an edge without one is a link."""
    usual = "" if file.expects_weights else 1
    numeric = {key for data in attributes for key, value in data.items() if is_number(str(value))}
    columns = {
        str(key): [str(data.get(key, usual)) for data in attributes]
        for key in sorted(numeric.difference(_NO_WEIGHTS), key=str)
    }
    return with_columns(edges, columns, file, "attribute")


def with_columns(
    edges: EdgeList, columns: _Columns, file: InputFile, kind: str, alone: bool = False
) -> EdgeList:
    """Take the column that is asked for, or else the only one that is named like a weight.

    `alone` says that the file has just one, which is the weight whatever its name.
    """
    named = [name for name in columns if words.is_weight(name)]
    if not file.expects_weights:  # a loss beside the links does not say which ones count
        named = [name for name in named if words.quantity(name) != "loss"]
    if file.wanted or alone or (file.expects_weights and not _suit(named, columns, file)):
        named = list(columns)
    if not named:
        return edges
    name = file.choose(dict.fromkeys(named, SOME_MATRIX), kind)
    cells = file.without_gaps(columns[name])
    for i, cell in enumerate(cells):
        if cell == UNSAVED:
            raise InputError(f"{edges.place(i)} has {UNSAVED}; {SAVE_AGAIN}")
        if not is_number(cell):
            source, target = edges.ends[i]
            raise InputError(
                f"{edges.place(i)}, from {source} to {target}, has the {name} {shown(cell)}; "
                "give it a number, or set ",
                Option("no_link"),
                " to nan if gaps mean that nothing was heard",
            )
    unit = unit_of([CellRow(0, cells)]) or ("db" if words.in_decibels(name) else None)
    return edges._replace(weights=np.array([number(cell) for cell in cells]), unit=unit)


def _suit(named: list[str], columns: _Columns, file: InputFile) -> bool:
    """The named columns do not suit if the threshold misses them, and cuts through another."""
    threshold = file.options.threshold
    if not named or threshold is None or len(named) == len(columns):
        return bool(named)
    cut = {
        name
        for name, cells in columns.items()
        if len({number(cell).real > threshold for cell in cells if is_number(cell)}) > 1
    }
    return not cut or not cut.isdisjoint(named)
