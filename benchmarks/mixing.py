"""The interior-point method of `rates` beside Clarabel, on programs that `rates` really meets.

Both have one core and the same tolerances. Clarabel gets the quicker of its two factorisations.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import clarabel
import numpy as np
from common import show
from layouts import D2D_SNR_DB, device_pairs
from scipy import sparse
from threadpoolctl import threadpool_limits

from topocli import compare_rates
from topocli.core.array_types import Floats
from topocli.core.context import Context
from topocli.scheduling import planning
from topocli.scheduling.goal import RateGoal, score
from topocli.scheduling.mixing import TimeShares, mix

CASES = [(12, "fair"), (50, "fair"), (150, "fair"), (12, "worst"), (50, "worst"), (150, "worst")]
SEED = 100
EVERY = 6  # of the programs met, so that a run takes about a minute
FINE = 1e-6  # a tolerance below this is that of a final mix


class Met(NamedTuple):
    """The arguments of one call of `mix`."""

    rates: Floats
    goal: RateGoal
    tolerance: float


def programs_met(links: int, objective: str) -> list[Met]:
    with patch.object(planning, "mix", wraps=mix) as spy:
        compare_rates(device_pairs(links, SEED), D2D_SNR_DB, objective=objective, threshold=1)
    met = [Met(*call.args[:3]) for call in spy.call_args_list]
    return [each for each in met if each.goal == RateGoal(objective)][::-EVERY]


def by_clarabel(rates: Floats, goal: RateGoal, tolerance: float, method: str) -> TimeShares:
    """The variables are the times, and then each user's logarithm or else the worst rate."""
    count, users = rates.shape
    unit = rates.mean(axis=0)
    supply = sparse.csr_array((rates / unit).T)
    if goal.objective == "fair":  # (logarithm, 1, rate) is in the exponential cone
        extra = users
        blocks = [[None, -sparse.eye_array(users)], [supply * 0, None], [-supply, None]]
        by_user = np.arange(3 * users).reshape(3, users).T.ravel()
        rows = sparse.block_array(blocks, format="csr")[by_user]
        right = np.tile([0.0, 1.0, 0.0], users)
        cones = [clarabel.ExponentialConeT()] * users
    else:
        extra = 1
        rows = sparse.hstack([-supply, (unit.min() / unit)[:, None]])
        right = np.zeros(users)
        cones = [clarabel.NonnegativeConeT(users)]
    size = count + extra
    total = np.append(np.ones(count), np.zeros(extra))
    A = sparse.vstack([total[None], -sparse.eye_array(count, size), rows], format="csc")
    A.eliminate_zeros()
    b = np.concatenate([[1], np.zeros(count), right])
    cost = (total - 1) / extra
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(count), *cones]

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = method
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    no_squares = sparse.csc_array((size, size))
    found = clarabel.DefaultSolver(no_squares, cost, A, b, cones, settings).solve()
    times = np.clip(found.x[:count], 0, None)
    duals = np.array(found.z[1 + count :])
    weights = users * duals[2::3] if goal.objective == "fair" else duals
    return TimeShares(times / times.sum(), weights / unit)


def measured(solver: Callable[..., TimeShares], programs: list[Met]) -> tuple[float, float]:
    """Return the mean milliseconds, and the largest duality gap of a final mix."""
    began = time.process_time()
    solutions = [solver(*each) for each in programs]
    milliseconds = 1000 * (time.process_time() - began) / len(programs)
    gaps = []
    for (rates, goal, tolerance), (times, weights) in zip(programs, solutions, strict=True):
        if tolerance < FINE:
            bound = goal.upper_bound(weights, (rates @ weights).max())
            gaps.append(bound / score(goal.objective, times @ rates) - 1)
    return milliseconds, max(gaps)


def main() -> None:
    rows = []
    for links, objective in CASES:
        programs = programs_met(links, objective)
        ours = measured(partial(mix, context=Context()), programs)
        theirs = min(measured(partial(by_clarabel, method=m), programs) for m in ("qdldl", "faer"))
        rows.append([links, objective, len(programs), *ours, *theirs, theirs[0] / ours[0]])
    header = ["links", "objective", "programs", "ms", "gap", "Clarabel: ms", "gap", "time ratio"]
    show("Sharing time", header, rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
