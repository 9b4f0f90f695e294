"""The best shares of time among known transmissions: a linear or concave program.

With a row of rates R for each transmission, shares x ≥ 0 that add up to 1 give the users Rᵀx. The
dual variables are weights on the users, and only a transmission with a larger weighted sum rate
can improve the plan. An interior-point method gives weights that move smoothly from round to round,
and it takes the logarithms of `fair`. The simplex method then leaves a plan with few parts.
"""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats
from topocli.core.context import Context
from topocli.core.highs import HighsFailure, Program, SparseMatrix
from topocli.scheduling.goal import RateGoal
from topocli.scheduling.interior_point import minimise

_MOST_SURPLUS = 1e7  # of a rate over what its user needs; the simplex method fails on far more
_SIMPLEX_TOLERANCE = 1e-9


class TimeShares(NamedTuple):
    """The best mix, and the dual solution that goes with it."""

    times: Floats  # of each transmission
    weights: Floats  # of each user


def mix(rates: Floats, goal: RateGoal, tolerance: float, context: Context) -> TimeShares | None:
    """Return the best mix of the rows, or None if the context stops the search for it.

    Some mix must meet the floor, and give every user a rate.
    """
    count, users = rates.shape
    if not goal.needs_mixing:
        times = np.zeros(count)
        times[rates.sum(axis=1).argmax()] = 1
        return TimeShares(times, np.ones(users))
    unit = rates.mean(axis=0)
    columns = np.column_stack([rates / unit, np.ones(count)])
    cost = np.zeros(count)
    floors = goal.floor / unit
    if goal.objective == "sum":
        cost = -rates.sum(axis=1) / unit.sum()
    elif goal.objective == "worst":  # one more variable, which is the worst rate
        columns = np.vstack([columns, np.append(-unit.min() / unit, 0)])
        cost = np.append(cost, -1)
        floors = np.zeros(users)
    optimum = minimise(columns, cost, floors, goal.objective == "fair", tolerance, context)
    if optimum is None:
        return None
    times = optimum.x[:count] / optimum.x[:count].sum()
    if goal.objective == "sum":
        return TimeShares(times, 1 + unit.sum() * optimum.duals / unit)
    return TimeShares(times, optimum.duals / unit)


def with_few_parts(rates: Floats, goal: RateGoal, times: Floats, context: Context) -> Floats:
    """Return shares that do as well as the optimal `times`, at a vertex: K + 1 parts at most.

    Where the simplex method fails or is stopped, they are `times` itself. That plan is as good,
    and only longer.
    """
    if not goal.needs_mixing or context.stopped():
        return times
    reached = times @ rates
    try:
        program = _meeting_needs(rates, goal, reached, context)
        if not program.solve():
            return times
    except HighsFailure:
        return times
    fewer = program.x.clip(min=0)
    fewer /= fewer.sum()
    return times if goal.beats(reached, fewer @ rates) else np.asarray(fewer)


def _meeting_needs(rates: Floats, goal: RateGoal, reached: Floats, context: Context) -> Program:
    """Seek the largest sum above the floor, or else the least time that gives what was reached."""
    count, users = rates.shape
    needs = {"sum": goal.floor, "fair": reached, "worst": reached.min()}[goal.objective]
    rows = np.minimum(rates / needs, _MOST_SURPLUS).T
    floor = np.ones(users)
    cost = np.ones(count)
    if goal.objective == "sum":  # and one more row, for a total time of at most 1
        rows = np.vstack([rows, -np.ones(count)])
        floor = np.append(floor, -1)
        cost = -rates.sum(axis=1) / reached.sum()
    program = Program(
        floor,
        context,
        solver="simplex",
        primal_feasibility_tolerance=_SIMPLEX_TOLERANCE,
        dual_feasibility_tolerance=_SIMPLEX_TOLERANCE,
    )
    program.add(SparseMatrix.of(rows), cost)
    return program
