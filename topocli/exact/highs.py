"""Linear and integer programs, by HiGHS. Floating point only suggests; what counts is checked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context

NOISE = 1e-7


class Entries(NamedTuple):
    """A sparse matrix. Entries in one place add up."""

    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, dense: NDArray[Any]) -> "Entries":
        """Those that are not zero."""
        row, column = np.nonzero(dense)
        return cls(row, column, dense[row, column])


class Program:
    """Minimise cost · x for A x ≥ floor and x ≥ 0. Added columns start from the last solution."""

    x: Floats
    duals: Floats  # of the rows
    value: float

    def __init__(self, floor: Floats, context: Context, **options: Any) -> None:
        import highspy  # most solves never come here

        def stop_if_asked(event: Any) -> None:
            if context.stopped():
                event.interrupt()

        self._highs: Any = highspy.Highs()
        self._rows = len(floor)
        for name, value in ({"output_flag": False, "threads": 1} | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.cbIpmInterrupt += stop_if_asked
        self._highs.cbMipInterrupt += stop_if_asked
        self._highs.addRows(len(floor), floor, np.full(len(floor), np.inf), 0, [], [], [])

    def add(self, A: Entries, cost: NDArray[Any], most: Floats | None = None) -> None:
        """More columns. With `most`, they are whole numbers up to that."""
        places, which = np.unique(A.column * self._rows + A.row, return_inverse=True)
        values, (columns, rows) = np.bincount(which, A.value), np.divmod(places, self._rows)
        n, first = len(cost), self._highs.getNumCol()
        starts, top = np.searchsorted(columns, np.arange(n)), np.inf if most is None else most
        self._highs.addCols(
            n, cost, np.zeros(n), top + np.zeros(n), len(rows), starts, rows, values
        )
        if most is not None:
            self._highs.changeColsIntegrality(n, first + np.arange(n), np.ones(n, np.uint8))

    def solve(self) -> bool:
        """Whether a solution was found. One that a limit cut short need not be the best."""
        self._highs.run()
        solution, info = self._highs.getSolution(), self._highs.getInfo()
        self.x, self.duals = np.array(solution.col_value), np.maximum(solution.row_dual, 0)
        self.value = info.objective_function_value
        return bool(info.primal_solution_status == 2)  # feasible


def symmetry_classes(A: Entries, floor: Floats, cost: Floats) -> tuple[Ints, Ints]:
    """Classes of rows and of columns that the program cannot tell apart (colour refinement).

    It has a best solution that is constant on them, so a symmetric network's program shrinks.
    """
    rng = np.random.default_rng(0)

    def refined(classes: Ints, own: Ints, others: Ints) -> Ints:
        marks = rng.integers(2**30, size=others.max() + 1)[others] * A.value
        sums = np.bincount(own, marks, len(classes))
        sums += rng.integers(2**40, size=classes.max() + 1)[classes]
        return np.unique(sums, return_inverse=True)[1]

    rows, columns = (np.unique(each, return_inverse=True)[1] for each in (floor, cost))
    while True:
        before = rows.max(), columns.max()
        rows = refined(rows, A.row, columns[A.column])
        columns = refined(columns, A.column, rows[A.row])
        if rows.max() <= before[0] and columns.max() <= before[1]:
            return rows, columns
