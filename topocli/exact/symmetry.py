"""Symmetries of a linear program, by colour refinement."""

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.core.highs import SparseMatrix

# Random marks of these sizes add up without rounding, and two different sums hardly ever agree.
_NEIGHBOUR_MARKS = 2**30
_OWN_MARKS = 2**40


def symmetry_classes(
    A: SparseMatrix, floor: Floats, cost: Floats, context: Context
) -> tuple[Ints, Ints]:
    """Return the classes of rows and of columns that the program cannot tell apart.

    It has a best solution that is constant on them, so a symmetric network's program shrinks.
    At a stop the classes are unfinished, and of no use.
    """
    rng = np.random.default_rng(0)

    def refined(classes: Ints, member_of_entry: Ints, class_of_neighbour: Ints) -> Ints:
        marks = rng.integers(_NEIGHBOUR_MARKS, size=class_of_neighbour.max() + 1)
        sums = np.bincount(member_of_entry, marks[class_of_neighbour] * A.value, len(classes))
        sums += rng.integers(_OWN_MARKS, size=classes.max() + 1)[classes]
        return _classes_of(sums)

    rows = _classes_of(floor)
    columns = _classes_of(cost)
    while True:
        finer_rows = refined(rows, A.row, columns[A.column])
        finer_columns = refined(columns, A.column, finer_rows[A.row])
        is_stable = finer_rows.max() <= rows.max() and finer_columns.max() <= columns.max()
        if is_stable or context.stopped():
            return finer_rows, finer_columns
        rows = finer_rows
        columns = finer_columns


def _classes_of(values: Floats | Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1]
