"""One polymatroid program: from a list of inequalities to the best bound that they give.

Its variables are h(S) for each set that is named, and an element's streams in each of its options.
Floating point only suggests how much weight each inequality gets. What their sum shows is worked
out in whole numbers, so a rounding error can weaken a bound but not fake one.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import chain, count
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
_GROWTH = 1.4  # the power of the entries by which the interior-point method was seen to grow

_ROWS_PER_SLICE = 200
_LARGEST_WEIGHT = 10**80  # a number in a proof has under 100 digits


class ProgramSolution(NamedTuple):
    """The bound of a program, and the point at which the program meets it."""

    bound: OuterBound
    sent: dict[Split, float]  # each user's streams in each of its options


def solve_program(
    elements: Elements, constraints: Iterable[Constraint], objective: Objective, context: Context
) -> Slices[ProgramSolution | None]:
    """Return the lowest ceiling on the objective that these give, or None if asked to stop."""
    has_many_digits = multipliers.PLAIN_COST < max(objective.amounts) < _LARGEST_WEIGHT
    is_fine_sum = has_many_digits and not objective.is_demand
    if is_fine_sum:  # a program that leaves out many sets might otherwise have no largest sum
        everyone = (1 << len(elements)) - 1
        within_the_rank = (("drop", everyone, 1 << e) for e in range(len(elements)))
        constraints = chain(constraints, within_the_rank)
    matrix = _ConstraintMatrix(elements)
    yield from matrix.fill(constraints)
    solve = _largest_sum if is_fine_sum else _least_rank
    solved = yield from solve(matrix, objective, context)
    if solved is None:
        return None
    weights, x = solved
    summands = []
    for row, weight in weights.items():
        kind, a, b = matrix.constraints[row]
        if weight:
            summands.append(Summand(kind, weight, a, b))
    bound = elements.added_up(summands)
    if is_fine_sum:
        streams = np.zeros(len(objective.amounts))
        np.add.at(streams, elements.users, x[matrix.singles])
        bound = bound._replace(corner=tuple(multipliers.whole_numbers(streams)))
    sent = {}
    for e, owns in enumerate(elements.owns):
        for option in members(owns):
            sent[elements.origin[e], option] = float(x[matrix.column[e, option]])
    return ProgramSolution(bound, sent)


class _ConstraintMatrix:
    """The rows A x ≥ 0 of a program. Column S is h(S), and column (e, o) is e's streams in o."""

    def __init__(self, elements: Elements) -> None:
        self.elements = elements
        self.constraints: list[Constraint] = []  # those of the first rows
        self.rows = 0
        self.column: dict[Hashable, int] = defaultdict(count().__next__)
        self.rank = self.column[(1 << len(elements)) - 1]
        self._cells: list[int] = []  # the row, column and value of one entry after another

    def fill(self, constraints: Iterable[Constraint]) -> Slices[None]:
        """Write a row for each constraint. Then each stream of an element must take an option."""
        for constraint in constraints:
            self.constraints.append(constraint)
            self._add_row(self._terms(*constraint))
            if self.rows % _ROWS_PER_SLICE == 0:
                yield 0  # it has been paid for, but the search may have to stop
        for e, owns in enumerate(self.elements.owns):
            self._add_row([(1 << e, -1), *(((e, option), 1) for option in members(owns))])

    @property
    def singles(self) -> Ints:
        """Return the column of each element alone, which is its number of streams."""
        return np.array([self.column[1 << e] for e in range(len(self.elements))])

    def with_rows(self, more: Floats, columns: Ints) -> SparseMatrix:
        """Return the matrix with further rows, which have their entries in these columns."""
        row, column, value = np.array(self._cells, np.int64).reshape(-1, 3).T
        i, j = np.nonzero(more)
        return SparseMatrix(
            np.concatenate([row, self.rows + i]),
            np.concatenate([column, columns[j]]),
            np.concatenate([value, more[i, j]]),
        )

    def _terms(self, kind: str, a: int, b: int) -> list[tuple[Hashable, int]]:
        terms: list[tuple[Hashable, int]] = [(a, 1), (a & b, -1)]
        if kind == "union":
            return [*terms, (b, 1), (a | b, -1)]
        around = self.elements.options_around(a)
        if not around:  # no option holds the whole set, as with most large ones
            return terms
        for e in members(a & ~b):
            terms += [((e, option), -1) for option in members(around & self.elements.owns[e])]
        return terms

    def _add_row(self, terms: list[tuple[Hashable, int]]) -> None:
        for name, value in terms:
            self._cells += self.rows, self.column[name], value
        self.rows += 1


class _Merged:
    """A program with one row or column for each class of those that it cannot tell apart."""

    def __init__(self, A: SparseMatrix, floor: Floats, kinds: Floats, context: Context) -> None:
        """Columns of different `kinds` are never merged."""
        self.row_class, self.column_class = symmetry_classes(A, floor, kinds, context)
        self._context = context
        _, first, self.sizes = np.unique(self.row_class, return_index=True, return_counts=True)
        kept = first[self.row_class[A.row]] == A.row
        rows = self.row_class[A.row[kept]]
        self.A = SparseMatrix(rows, self.column_class[A.column[kept]], A.value[kept])
        self._floor = floor[first]
        merging = len(A.value) / _ENTRIES_PER_CONFLICT
        self.price = float(merging + kept.sum() ** _GROWTH / _STEPS_PER_CONFLICT)

    def solved(self, cost: Floats) -> Program | None:
        program = Program(self._floor, self._context, solver="ipm")
        program.add(self.A, np.bincount(self.column_class, cost))
        return program if program.solve() else None


_Solved = tuple[dict[int, int], Floats]  # the weights of the constraints, and all the variables


def _least_rank(
    matrix: _ConstraintMatrix, objective: Objective, context: Context
) -> Slices[_Solved | None]:
    """Minimise h(all elements), for streams that meet the objective's needs."""
    needs, amounts = objective.needs(matrix.elements.users)
    cost = np.zeros(len(matrix.column))
    cost[matrix.rank] = 1
    floor = np.pad(amounts, (matrix.rows, 0))
    merged = _Merged(matrix.with_rows(needs, matrix.singles), floor, cost, context)
    yield merged.price
    program = merged.solved(cost)
    if program is None:
        return None
    duals = (program.duals / merged.sizes)[merged.row_class[: len(matrix.constraints)]]
    used = np.flatnonzero(duals > multipliers.NEGLIGIBLE)
    weights = dict(zip(used.tolist(), multipliers.whole_numbers(duals[used]), strict=True))
    return weights, program.x[merged.column_class]


def _largest_sum(
    matrix: _ConstraintMatrix, objective: Objective, context: Context
) -> Slices[_Solved | None]:
    """Maximise a weighted sum for h(all elements) ≤ 1. Its weights are then only in the costs.

    So they can be kept exact, however many digits they have.
    """
    amounts = [objective.amounts[k] for k in matrix.elements.users]
    kinds = np.zeros(len(matrix.column))
    kinds[matrix.singles] = 1 + np.unique(np.array(amounts, object), return_inverse=True)[1]
    floor = np.pad([-1.0], (matrix.rows, 0))
    A = matrix.with_rows(-np.ones((1, 1)), np.array([matrix.rank]))
    merged = _Merged(A, floor, kinds, context)
    yield merged.price
    cost = np.zeros(len(matrix.column))
    cost[matrix.singles] = -objective.shares[matrix.elements.users]
    program = merged.solved(cost)
    if program is None:
        return None
    exact_cost = [0] * (merged.column_class.max() + 1)
    for column, amount in zip(matrix.singles, amounts, strict=True):
        exact_cost[merged.column_class[column]] -= amount
    duals = multipliers.exact_duals(program, merged.A, exact_cost)
    if duals is None:
        return None
    sizes = merged.sizes.tolist()
    scale = math.lcm(*(size for size, dual in zip(sizes, duals, strict=True) if dual))
    classes = merged.row_class[: len(matrix.constraints)].tolist()
    weights = {i: duals[row] * scale // sizes[row] for i, row in enumerate(classes)}
    return weights, program.x[merged.column_class]
