"""What every form is read into: a table of numbers, or a list of edges."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.network.direct import ABSENT

Numbers = NDArray[Any]  # real or complex


class NumberTable(NamedTuple):
    """A matrix as a file has it, with whatever the file says about its meaning."""

    values: Numbers
    lines: Sequence[int] = ()  # where each row stands, if it came from text
    header: Sequence[str] = ()
    labels: Sequence[str] = ()
    unit: str | None = None  # power or db, if the file says
    is_matrix: bool = False  # known not to be a list of edges
    is_side_information: bool = False
    titles: Sequence[str] = ()  # what the file calls its entries, the most specific first

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + 1}"


class EdgeList(NamedTuple):
    """An edge list as a file has it, before its nodes are numbered as users."""

    ends: Sequence[tuple[str, str]]  # the names or numbers of source and target
    weights: Numbers | None = None
    lines: Sequence[int] = ()
    header: Sequence[str] = ()
    unit: str | None = None
    nodes: Sequence[str] = ()  # all of them, if the file lists them
    users: int | None = None  # if the file counts them
    states_direction: bool = False  # if so, an undirected edge is here in both directions
    titles: Sequence[str] = ()

    def place(self, edge: int) -> str:
        return f"line {self.lines[edge]}" if self.lines else f"edge {edge + 1}"


Content = NumberTable | EdgeList


def sparse_table(
    shape: Sequence[int], rows: Numbers, columns: Numbers, entries: Numbers
) -> NumberTable:
    """A matrix from its listed entries, whose positions count from 0."""
    limits.USERS.check(max(shape), "the side of the matrix")
    places = np.column_stack([rows, columns])
    if min(shape) < 1 or ((places < 0) | (places >= shape) | (places.round() != places)).any():
        raise InputError(f"lists an entry outside its {shape[0]} x {shape[1]} matrix; correct it")
    values = np.full(shape, ABSENT, dtype=np.result_type(entries, float))
    values[tuple(places.astype(int).T)] = entries
    return NumberTable(values, is_matrix=True)


def lists_table(lists: Sequence[Sequence[float]]) -> NumberTable:
    """List i names the columns that are set in row i, as in a MATLAB cell array."""
    size, entries = len(lists), np.array([entry for each in lists for entry in each], dtype=float)
    limits.USERS.check(size, "lists")
    if {len(each) for each in lists} == {size} and (entries.min() < 1 or entries.max() == 1):
        return NumberTable(entries.reshape(size, size), is_matrix=True)  # the rows themselves
    rows = np.repeat(np.arange(size), [len(each) for each in lists])
    first = 0 if 0 in entries else 1
    if (wrong := ~np.isin(entries, np.arange(size) + first)).any():
        raise InputError(
            f"list {rows[wrong.argmax()] + 1} names user {entries[wrong.argmax()]:g}, but there "
            f"are {size} lists; give one for each user, [] if it is empty"
        )
    return sparse_table((size, size), rows, entries - first, np.ones(len(rows)))
