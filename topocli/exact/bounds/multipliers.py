"""From the floating-point dual solution of a linear program to multipliers in whole numbers."""

import math
from fractions import Fraction

import numpy as np

from topocli.core.array_types import Floats
from topocli.core.highs import Program, SparseMatrix

NEGLIGIBLE = 1e-9  # a dual value up to this is rounding error
_WHOLE = 1e-8  # the distance from a whole number that is put down to rounding error
_LARGEST_FACTORS = (1000, 10**6)  # of a common denominator: the small ones are tried first
_LARGEST_SCALE = 10**9  # a common denominator, and the one that is used if none is found

# With whole costs up to this, floating point is precise enough to tell the exact dual solution.
PLAIN_COST = 1000
_MARGIN = 1e-5  # of the largest cost: a hundred times the tolerance of HiGHS


def whole_numbers(weights: Floats) -> list[int]:
    """Return them in the same proportions: exactly so, if their denominators are modest."""
    scale = _common_denominator(weights)
    return [round(weight * scale) for weight in weights]


def exact_duals(program: Program, A: SparseMatrix, cost: list[int]) -> list[int] | None:
    """Return whole numbers in the proportions of the best dual solution, for costs of any size.

    The matrix A of the program is whole. Floating point finds only the leading digits of the dual
    solution. So each round keeps those that are safe, subtracts what they pay for from the costs
    exactly, and solves for the rest on a finer scale. That also decides between solutions whose
    values differ only in the last digit. The result is None if the program was stopped.
    """
    kept: dict[int, int] = {}
    left = list(cost)
    scale = math.inf
    while True:
        unpaid = -min(left)
        is_last = unpaid <= PLAIN_COST or unpaid >= scale
        scale = 1 if is_last else unpaid
        most = PLAIN_COST * max(unpaid, 1)  # a larger cost cannot matter in this round
        program.change_cost(np.array([min(each, most) / scale for each in left]))
        if not program.solve():
            return None
        if is_last:
            break
        safe = {
            row: int(Fraction(program.duals[row] - _MARGIN) * scale)
            for row in np.flatnonzero(program.duals > _MARGIN).tolist()
        }
        for i in np.flatnonzero(program.duals[A.row] > _MARGIN):
            left[A.column[i]] -= int(A.value[i]) * safe[A.row[i]]
        for row, amount in safe.items():
            kept[row] = kept.get(row, 0) + amount
    rest = program.duals
    denominator = _common_denominator(rest[rest > NEGLIGIBLE])
    return [kept.get(row, 0) * denominator + round(y * denominator) for row, y in enumerate(rest)]


def _common_denominator(weights: Floats) -> int:
    for largest in _LARGEST_FACTORS:
        scale = 1
        for weight in np.sort(weights)[::-1]:
            scale *= Fraction(weight * scale).limit_denominator(largest).denominator
            if scale > _LARGEST_SCALE:
                break
        else:
            scaled = weights * scale
            error = abs(scaled - np.round(scaled)).max(initial=0)
            if error < _WHOLE * min(scale, largest):
                return scale
    return _LARGEST_SCALE
