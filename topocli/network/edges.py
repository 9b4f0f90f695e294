"""Edge lists and DIMACS files. Both count from 1, and `a b` puts a 1 in row b, column a."""

import re

import numpy as np

from topocli import limits
from topocli.arrays import Bools
from topocli.errors import InputError, shown
from topocli.network.tables import Line, Row, Table, numbers

_PROBLEM_LINE = re.compile(r"p\s+[a-z]+\s+([0-9]{1,15})\s+([0-9]{1,15})", re.IGNORECASE)
_RECEIVING_END = re.compile(r"rx|receiver|target|to|dst|destination", re.IGNORECASE)


def parse_dimacs(lines: list[Line]) -> tuple[Table, int] | None:
    """The edges and the number of users; None if the text has no `p edge` line."""
    start = next((line for line in lines if _PROBLEM_LINE.fullmatch(line.text.strip())), None)
    if start is None:
        return None
    users, announced = map(int, start.text.split()[2:])
    rows = []
    for line in lines:
        kind, *ends = line.text.lower().split() or ["c"]
        if kind in ("e", "a") and len(ends) == 2:
            rows.append(Row(line.number, ends))
        elif not kind.startswith("c") and line is not start:
            raise InputError(f"line {line.number} is {shown(line.text)}; write edges as `e 2 13`")
    # Undirected files count each edge once or twice, whichever way they list it.
    if announced not in (len(rows), 2 * len(rows), len(rows) / 2):
        raise InputError(
            f"line {start.number} announces {announced} edges, but {len(rows)} follow; "
            "if none is lost, correct that line"
        )
    return numbers(rows) if rows else Table(np.zeros((0, 2))), users


def looks_like_edges(table: Table) -> bool:
    """For two columns: whether only an edge list fits, or only a table. Otherwise, ask."""
    values = table.values
    if (values.round() != values).any() or values.min() < 0:
        return False
    if values.min() == 0 and values.max() <= 1:
        return False
    if values.max() > 1 and (len(values) != 2 or table.header):
        return True
    raise InputError(
        "has two columns, so it could be a table or an edge list; "
        "say which with the option format (table or edges)"
    )


def edge_matrix(table: Table, shape: tuple[int, int] | None) -> Bools:
    """Without a shape, the matrix is square and ends at the highest number in the list."""
    ends = table.values
    if ends.shape[1] != 2:
        raise InputError(f"{table.place(0)} has {ends.shape[1]} entries; an edge has two")
    if len(table.header) == 2 and _RECEIVING_END.fullmatch(table.header[0]):
        raise InputError(
            f"its first column is headed {table.header[0]}, but an edge names the sender first; "
            "swap the columns"
        )
    rows, columns = shape or (int(np.clip(ends.max(), 1, 1e18)),) * 2
    limits.USERS.check(max(rows, columns), "users")
    wrong = (ends.round() != ends) | (ends < 1) | (ends > [columns, rows])
    if wrong.any():
        i, j = np.argwhere(wrong)[0]
        raise InputError(
            f"{table.place(i)} names user {ends[i, j]:g}; number the users from 1 to "
            f"{(columns, rows)[j] + (shape is None and ends.min() == 0)}"
        )
    matrix = np.zeros((rows, columns), dtype=np.bool_)
    matrix[ends[:, 1].astype(int) - 1, ends[:, 0].astype(int) - 1] = True
    return matrix
