"""Which column or attribute of the edges is their weight: one rule for every form."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats import words
from topocli.reading.formats.cells import CellRow, is_number, number, unit_of
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.source import InputFile
from topocli.storage.spreadsheets import SAVE_AGAIN, UNSAVED

_NO_WEIGHTS = ("id", "key", "source", "target", "networkx_key")


def with_attributes(
    edges: EdgeList, attributes: Sequence[Mapping[str, Any]], source: InputFile
) -> EdgeList:
    """Where weights are not needed, an edge without one is a link."""
    usual = "" if source.expects_weights else 1
    numeric = {k for data in attributes for k, v in data.items() if is_number(str(v))}
    columns = {
        str(key): [str(data.get(key, usual)) for data in attributes]
        for key in sorted(numeric.difference(_NO_WEIGHTS), key=str)
    }
    return with_columns(edges, columns, source, "attribute")


def with_columns(
    edges: EdgeList,
    columns: Mapping[str, list[str]],
    source: InputFile,
    kind: str,
    alone: bool = False,
) -> EdgeList:
    """Take the column that is asked for, or else the only one that is named like a weight.

    `alone` says that the file has just one, which is the weight whatever its name.
    """
    named = [name for name in columns if words.is_weight(name)]
    if not source.expects_weights:  # a loss beside the links does not say which ones count
        named = [name for name in named if words.quantity(name) != "loss"]
    if source.wanted or alone or (source.expects_weights and not _suit(named, columns, source)):
        named = [*columns]
    if not named:
        return edges
    name = source.choose(dict.fromkeys(named, (2, 2)), kind)
    cells = source.without_gaps(columns[name])
    for i, cell in enumerate(cells):
        if cell == UNSAVED:
            raise InputError(f"{edges.place(i)} has {UNSAVED}; {SAVE_AGAIN}")
        if not is_number(cell):
            raise InputError(
                f"{edges.place(i)}, from {edges.ends[i][0]} to {edges.ends[i][1]}, has the {name} "
                f"{shown(cell)}; give it a number, or set ",
                Option("no_link"),
                " to nan if gaps mean that nothing was heard",
            )
    unit = unit_of([CellRow(0, cells)]) or ("db" if words.in_decibels(name) else None)
    return edges._replace(weights=np.array([number(cell) for cell in cells]), unit=unit)


def _suit(named: list[str], columns: Mapping[str, list[str]], source: InputFile) -> bool:
    """Not if the threshold misses these columns altogether, and cuts through another."""
    threshold = source.options.threshold
    if not named or threshold is None or len(named) == len(columns):
        return bool(named)
    cut = {
        name
        for name, cells in columns.items()
        if len({number(cell).real > threshold for cell in cells if is_number(cell)}) > 1
    }
    return not cut or not cut.isdisjoint(named)
