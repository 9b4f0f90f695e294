"""One polymatroid program: from a list of inequalities to the best bound that they give.

Its variables are h(S) for each set that is named, and an element's streams in each of its options.
Floating point only suggests how much weight each inequality gets. What their sum shows is worked
out in whole numbers, so a rounding error can weaken a bound but not fake one.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from itertools import count
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.core.highs import Program, SparseMatrix
from topocli.exact.bounds import multipliers
from topocli.exact.bounds.elements import Elements, Split
from topocli.exact.findings import OuterBound, Slices, Summand
from topocli.exact.objective import Objective
from topocli.exact.sets import members
from topocli.exact.symmetry import symmetry_classes

Constraint = tuple[str, int, int]  # an inequality without its weight: its kind, and its two sets

# The work on a program, in conflicts
SETTING_UP = 100
UNIONS_PER_CONFLICT = 4
_ENTRIES_PER_CONFLICT = 20
_STEPS_PER_CONFLICT = 170
_GROWTH = (
    1.4  # the steps of the interior-point method were seen to grow by this power of the entries
)
_LARGEST_WEIGHT = 10**80  # a number in a proof has under 100 digits


class Optimum(NamedTuple):
    """The bound of a program, and the point at which the program meets it."""

    bound: OuterBound
    sent: dict[Split, float]  # each user's streams in each of its options


def solve_program(
    elements: Elements, constraints: list[Constraint], objective: Objective, context: Context
) -> Slices[Optimum | None]:
    """Return the lowest ceiling on the objective that these give, or None if asked to stop."""
    matrix = _Matrix(elements, constraints)
    has_many_digits = multipliers.PLAIN_COST < max(objective.amounts) < _LARGEST_WEIGHT
    is_fine_sum = has_many_digits and not objective.is_demand
    solved = yield from (_largest_sum if is_fine_sum else _least_rank)(matrix, objective, context)
    if solved is None:
        return None
    weights, x = solved
    summands = [Summand(constraints[i][0], w, *constraints[i][1:]) for i, w in weights.items() if w]
    bound = elements.added_up(summands)
    if is_fine_sum:
        streams = np.zeros(len(objective.amounts))
        np.add.at(streams, elements.users, x[matrix.singles])
        bound = bound._replace(corner=tuple(multipliers.whole_numbers(streams)))
    sent = {
        (elements.origin[e], option): float(x[matrix.column[e, option]])
        for e, owns in enumerate(elements.owns)
        for option in members(owns)
    }
    return Optimum(bound, sent)


class _Matrix:
    """The rows A x ≥ 0 of a program. Column S is h(S), and column (e, o) is e's streams in o."""

    def __init__(self, elements: Elements, constraints: list[Constraint]) -> None:
        self.elements = elements
        self.constraints = len(constraints)
        self.rows = len(constraints) + len(elements)
        self.column: dict[Hashable, int] = defaultdict(count().__next__)
        column = self.column
        self.rank = column[(1 << len(elements)) - 1]
        cells: list[int] = []  # row, column and value of one entry after another
        for i, (kind, a, b) in enumerate(constraints):
            cells += i, column[a], 1
            cells += i, column[a & b], -1
            if kind == "union":
                cells += i, column[b], 1
                cells += i, column[a | b], -1
            elif around := elements.options_around(a):
                for e in members(a & ~b):
                    for option in members(around & elements.owns[e]):
                        cells += i, column[e, option], -1
        for e, owns in enumerate(elements.owns):  # each of its streams takes an option
            cells += self.constraints + e, column[1 << e], -1
            for option in members(owns):
                cells += self.constraints + e, column[e, option], 1
        self.singles = np.array([column[1 << e] for e in range(len(elements))])
        self._cells = np.array(cells, np.int64).reshape(-1, 3).T

    def with_rows(self, more: Floats, columns: Ints) -> SparseMatrix:
        """Return the matrix with further rows, which have their entries in these columns."""
        row, column, value = self._cells
        i, j = np.nonzero(more)
        return SparseMatrix(
            np.concatenate([row, self.rows + i]),
            np.concatenate([column, columns[j]]),
            np.concatenate([value, more[i, j]]),
        )


class _Merged:
    """A program with one row or column for each class of those that it cannot tell apart."""

    def __init__(self, A: SparseMatrix, floor: Floats, column_kinds: Floats) -> None:
        self.row_class, self.column_class = symmetry_classes(A, floor, column_kinds)
        _, first, self.sizes = np.unique(self.row_class, return_index=True, return_counts=True)
        kept = first[self.row_class[A.row]] == A.row
        rows = self.row_class[A.row[kept]]
        self.A = SparseMatrix(rows, self.column_class[A.column[kept]], A.value[kept])
        self._floor = floor[first]
        merging = len(A.value) / _ENTRIES_PER_CONFLICT
        self.price = float(merging + kept.sum() ** _GROWTH / _STEPS_PER_CONFLICT)

    def solved(self, cost: Floats, context: Context) -> Program | None:
        program = Program(self._floor, context, solver="ipm")
        program.add(self.A, np.bincount(self.column_class, cost))
        return program if program.solve() else None


_Solved = tuple[dict[int, int], Floats]  # the weights of the constraints, and all the variables


def _least_rank(matrix: _Matrix, objective: Objective, context: Context) -> Slices[_Solved | None]:
    """Minimise h(all elements), for streams that meet the objective's needs."""
    needs, amounts = objective.needs(matrix.elements.users)
    cost = np.zeros(len(matrix.column))
    cost[matrix.rank] = 1
    floor = np.pad(amounts, (matrix.rows, 0))
    merged = _Merged(matrix.with_rows(needs, matrix.singles), floor, cost)
    yield merged.price
    program = merged.solved(cost, context)
    if program is None:
        return None
    duals = (program.duals / merged.sizes)[merged.row_class[: matrix.constraints]]
    used = np.flatnonzero(duals > multipliers.NEGLIGIBLE)
    weights = dict(zip(used.tolist(), multipliers.whole_numbers(duals[used]), strict=True))
    return weights, program.x[merged.column_class]


def _largest_sum(matrix: _Matrix, objective: Objective, context: Context) -> Slices[_Solved | None]:
    """Maximise a weighted sum for h(all elements) ≤ 1. Its weights are then only in the costs.

    So they can be kept exact, however many digits they have.
    """
    amounts = [objective.amounts[k] for k in matrix.elements.users]
    kinds = np.zeros(len(matrix.column))
    kinds[matrix.singles] = [1 + sorted(amounts).index(amount) for amount in amounts]
    floor = np.pad([-1.0], (matrix.rows, 0))
    merged = _Merged(matrix.with_rows(-np.ones((1, 1)), np.array([matrix.rank])), floor, kinds)
    yield merged.price
    cost = np.zeros(len(matrix.column))
    cost[matrix.singles] = -objective.shares[matrix.elements.users]
    program = merged.solved(cost, context)
    exact_cost = [0] * (merged.column_class.max() + 1)
    for column, amount in zip(matrix.singles, amounts, strict=True):
        exact_cost[merged.column_class[column]] -= amount
    duals = program and multipliers.exact_duals(program, merged.A, exact_cost)
    if not program or not duals:
        return None
    sizes = merged.sizes.tolist()
    scale = math.lcm(*(size for size, dual in zip(sizes, duals, strict=True) if dual))
    classes = merged.row_class[: matrix.constraints].tolist()
    weights = {i: duals[row] * scale // sizes[row] for i, row in enumerate(classes)}
    return weights, program.x[merged.column_class]
