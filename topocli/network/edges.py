"""Edge lists and DIMACS files. Both count from 1, and `a b` puts a 1 in row b, column a."""

import re

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools
from topocli.core.errors import InputError, shown
from topocli.network.tables import Line, Row, Table, numbers

_PROBLEM_LINE = re.compile(r"p\s+[a-z]+\s+([0-9]{1,15})\s+([0-9]{1,15})", re.IGNORECASE)


def parse_dimacs(lines: list[Line], notes: list[str]) -> tuple[Table, int] | None:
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
    if announced != len(rows):
        notes.append(
            f"line {start.number} announces {announced} edges; took the {len(rows)} listed"
        )
    return numbers(rows) if rows else Table(np.zeros((0, 2))), users


def looks_like_edges(table: Table, has_threshold: bool) -> bool:
    """Whether only an edge list fits the numbers, or only a table. If both do, ask."""
    ends, width = table.values[:, :2], table.values.shape[1]
    if width not in (2, 3) or (ends.round() != ends).any() or ends.min() < 0:
        return False
    if width == 2:
        if has_threshold or (ends.min() == 0 and ends.max() <= 1):
            return False
        if ends.max() > 1 and (len(ends) != 2 or table.header):
            return True
    elif ends.min() == 0 or (ends[:, 0] == ends[:, 1]).all() or (len(ends) == 3 and ends.max() > 6):
        return False  # three edges name at most six users
    raise InputError(
        f"has {width} columns and could be a table or an edge list"
        f"{' with weights' if width == 3 else ''}; "
        "say which with the option format (table or edges)"
    )


def edge_matrix(table: Table, shape: tuple[int, int] | None, threshold: float | None) -> Bools:
    """Without a shape, the matrix is square and ends at the highest number in the list."""
    ends, weights = table.values[:, :2], table.values[:, 2:]
    if table.values.shape[1] not in (2, 3):
        raise InputError(f"{table.place(0)} is no edge: give two users, and at most a weight")
    if threshold is None and (weights != 1).any():
        raise InputError("has weights; set the option threshold, and edges above it become links")
    rows, columns = shape or (int(np.clip(np.nan_to_num(ends).max(), 1, 1e18)),) * 2
    limits.USERS.check(max(rows, columns), "users")
    wrong = (ends.round() != ends) | (ends < 1) | (ends > [columns, rows])
    if wrong.any():
        i, j = np.argwhere(wrong)[0]
        raise InputError(
            f"{table.place(i)} names user {ends[i, j]:g}; number the users from 1 to "
            f"{(columns, rows)[j] + (shape is None and ends.min() == 0)}"
        )
    senders, receivers = ends[(weights > (threshold or 0)).all(axis=1)].astype(int).T - 1
    matrix = np.zeros((rows, columns), dtype=np.bool_)
    matrix[receivers, senders] = True
    return matrix
