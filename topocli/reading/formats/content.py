"""What every form is read into: a table of numbers, or a list of edges."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.network.direct import ABSENT

Numbers = NDArray[Any]  # real or complex

PLAIN_FORMS = "give a matrix of 0 and 1, or an edge list"  # the remedy for what is not recognised


class NumberTable(NamedTuple):
    """A matrix as a file has it, with whatever the file says about its meaning."""

    values: Numbers
    lines: Sequence[int] = ()  # where each row stands, if it came from text
    header: Sequence[str] = ()
    labels: Sequence[str] = ()
    unit: str | None = None  # power or db, if the file says
    is_matrix: bool = False  # known not to be a list of edges
    is_from_lists: bool = False  # the file named the entries of each row, and gave them no values
    is_side_information: bool = False
    titles: Sequence[str] = ()  # what the file calls its entries, the most specific first

    def place(self, row: int) -> str:
        """Say where in the file a row stands, which counts from 0."""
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
    is_by_user: bool = False  # the file had a plain list for each source, and drew no edges
    titles: Sequence[str] = ()

    def place(self, edge: int) -> str:
        """Say where in the file an edge stands, which counts from 0."""
        return f"line {self.lines[edge]}" if self.lines else f"edge {edge + 1}"


Content = NumberTable | EdgeList


def sparse_table(
    shape: Sequence[int], rows: Numbers, columns: Numbers, entries: Numbers
) -> NumberTable:
    """Return a matrix from its listed entries, whose positions count from 0."""
    limits.USERS.check(max(shape), "the side of the matrix")
    places = np.column_stack([rows, columns])
    if min(shape) < 1 or ((places < 0) | (places >= shape) | (places.round() != places)).any():
        raise InputError(f"lists an entry outside its {shape[0]} x {shape[1]} matrix; correct it")
    values = np.full(shape, ABSENT, dtype=np.result_type(entries, float))
    values[tuple(places.astype(int).T)] = entries
    return NumberTable(values, is_matrix=True)


def lists_table(lists: Sequence[Sequence[float]], from_zero: bool = False) -> NumberTable:
    """Return the matrix in whose row i list i names the columns that are set.

    The users count from 1, unless a list names user 0 or `from_zero` says so.
    """
    size = len(lists)
    limits.USERS.check(size, "lists")
    lengths = [len(each) for each in lists]
    entries = np.array([entry for each in lists for entry in each], dtype=float)
    if set(lengths) == {size} and (entries.min() < 1 or entries.max() == 1):
        return NumberTable(entries.reshape(size, size), is_matrix=True)  # the rows themselves
    rows = np.repeat(np.arange(size), lengths)
    columns = entries if from_zero or 0 in entries else entries - 1
    wrong = ~((columns >= 0) & (columns < size) & (columns.round() == columns))
    if wrong.any():
        raise InputError(
            f"list {rows[wrong.argmax()] + 1} names user {entries[wrong.argmax()]:g}, but there "
            f"are {size} lists; give one for each user, [] if it is empty"
        )
    table = sparse_table((size, size), rows, columns, np.ones(len(rows)))
    return table._replace(is_from_lists=True)


def could_be_lists(lists: Sequence[Sequence[float]], first: int) -> bool:
    """Return whether list i could name other users than i, each once, counting from `first`."""
    users = set(range(first, first + len(lists)))
    return all(
        len(set(each)) == len(each) and users.issuperset(each) and user not in each
        for user, each in enumerate(lists, first)
    )


def are_mutual(lists: Sequence[Sequence[float]], first: int) -> bool:
    """Return whether list j names user i whenever list i names user j."""
    pairs = {(user, other) for user, each in enumerate(lists, first) for other in each}
    return all((other, user) in pairs for user, other in pairs)


def is_binary(values: Numbers) -> bool:
    """Return whether every entry that is there is 0 or 1."""
    given = values[np.isfinite(values)]
    return bool(((given == 0) | (given == 1)).all())
