"""The best shares of time among known transmissions: a linear or concave program.

With a row of rates R for each transmission, shares x ≥ 0 that add up to 1 give the users Rᵀx. The
dual variables are weights on the users, and only a transmission with a larger weighted sum rate
can improve the plan. An interior-point method gives weights that move smoothly from round to round,
and it takes the logarithms of `fair`. The simplex method then leaves a plan with few parts.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import linprog

from topocli.core.array_types import Floats
from topocli.scheduling.objectives import Goal

_MOST_STEPS = 80
_TO_BOUNDARY = 0.99
_NEAR = 1e-7  # a duality gap below which the normal equations lose too many digits
_EXHAUSTED = 1e-16  # a duality gap at which doubles have no more to give
_MOST_SURPLUS = 1e7  # of a rate over what its user needs; the simplex method fails on far more


class Mix(NamedTuple):
    times: Floats  # of each transmission
    weights: Floats  # of each user


def mix(rates: Floats, goal: Goal, tolerance: float) -> Mix:
    """Some mix of the rows must meet the floor, and give every user a rate."""
    count, users = rates.shape
    if not goal.needs_mixing:
        return Mix(1.0 * (np.arange(count) == rates.sum(axis=1).argmax()), np.ones(users))
    unit = rates.mean(axis=0)
    columns, cost = np.column_stack([rates / unit, np.ones(count)]), np.zeros(count)
    floors = goal.floor / unit
    if goal.objective == "sum":
        cost = -rates.sum(axis=1) / unit.sum()
    elif goal.objective == "worst":  # one more variable, which is the worst rate
        columns = np.vstack([columns, np.append(-unit.min() / unit, 0)])
        cost, floors = np.append(cost, -1), np.zeros(users)
    x, duals = _interior_point(columns, cost, floors, goal.objective == "fair", tolerance)
    weights = 1 + unit.sum() * duals / unit if goal.objective == "sum" else duals / unit
    return Mix(x[:count] / x[:count].sum(), weights)


def with_few_parts(rates: Floats, goal: Goal, times: Floats) -> Floats:
    """Shares that do as well as the optimal `times`, at a vertex: K + 1 parts at most."""
    if not goal.needs_mixing:
        return times
    count, users = rates.shape
    reached = times @ rates
    needs = {"sum": goal.floor, "fair": reached, "worst": reached.min()}[goal.objective]
    supply = np.minimum(rates / needs, _MOST_SURPLUS).T
    if goal.objective == "sum":
        cost, total = -rates.sum(axis=1) / reached.sum(), {"A_eq": np.ones((1, count)), "b_eq": [1]}
    else:  # the least time that gives each user its need
        cost, total = np.ones(count), {}
    tight = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    found = linprog(cost, -supply, -np.ones(users), **total, method="highs-ds", options=tight)
    if not found.success:
        return times
    fewer = found.x.clip(min=0) / found.x.clip(min=0).sum()
    return times if goal.beats(reached, fewer @ rates) else np.asarray(fewer)


def _interior_point(
    B: Floats, cost: Floats, floors: Floats, logarithms: bool, tolerance: float
) -> tuple[Floats, Floats]:
    """Minimise costᵀx, less Σ log(floors + s) if asked, with Bᵀx = (floors + s, 1) and x, s ≥ 0.

    Mehrotra's predictor and corrector on z = (x, s), with multipliers y for the equations and w
    for z ≥ 0. The gradient v of the logarithms is a variable too, held to v (floors + s) = 1.
    Returns x, and the multipliers of the users' equations.
    """
    n, K = len(B), len(floors)
    b, c, offset = (
        np.append(floors, 1),
        np.append(cost, np.zeros(K)),
        np.append(np.zeros(n), floors),
    )
    logged = np.append(np.zeros(n), np.full(K, float(logarithms)))
    z, y, v = np.append(np.full(n, 1 / n), np.ones(K)), np.zeros(K + 1), logged.copy()
    size = K if logarithms else 1  # of the objective's changes
    w = size / (n + K) / z * 10

    def times_A(z: Floats) -> Floats:
        return np.asarray(z[:n] @ B - np.append(z[n:], 0))

    def times_A_transposed(y: Floats) -> Floats:
        return np.append(B @ y, -y[:K])

    least_error, best = np.inf, (z[:n], w[n:])
    for _ in range(_MOST_STEPS):
        u, primal, dual = offset + z, b - times_A(z), c - times_A_transposed(y) - w - v
        errors = z @ w / size, abs(primal).max(), abs(dual) @ z / size, abs(logged - u * v).max()
        if max(errors) < least_error:
            least_error, best = float(max(errors)), (z[:n], (w + v)[n:])
        if least_error < tolerance or not errors[0] > _EXHAUSTED:
            break
        D = 1 / (w / z + v / u)
        factor = _normal_factor(B, D, carefully=bool(errors[0] < _NEAR))
        centring = np.zeros(n + K)
        for corrects in (False, True):
            for_w, for_v = centring - z * w, logged - u * v
            pull = for_w / z + for_v / u - dual
            dy, dz = np.zeros(K + 1), D * pull
            for _ in range(2):  # a solve, and one refinement
                more = cho_solve(factor, primal - times_A(dz), check_finite=False)
                dy, dz = dy + more, dz + D * times_A_transposed(more)
            dw, dv = (for_w - w * dz) / z, (for_v - v * dz) / u
            shrinking = float(np.min([dz / z, dw / w, dv / (v + 1 - logged)]))
            step = _TO_BOUNDARY / max(_TO_BOUNDARY, -shrinking)
            if not corrects:
                left = float((z + step * dz) @ (w + step * dw) / (z @ w))
                centring = max(left**3, 0.01) * (z @ w) / (n + K) - step * dz * dw
        z, y, w, v = z + step * dz, y + step * dy, w + step * dw, v + step * dv
    return best


def _normal_factor(B: Floats, D: Floats, carefully: bool) -> tuple[Floats, bool]:
    """The Cholesky factor of A D Aᵀ, for `cho_solve`.

    Near the optimum, a tight floor makes that product all but singular. A QR factorisation does
    without it, at five times the cost.
    """
    scaled, slack = B * np.sqrt(D[: len(B), None]), np.diag(np.append(D[len(B) :], 0))
    if not carefully:
        with suppress(np.linalg.LinAlgError):
            normal = (scaled.T @ scaled + slack).T
            return cho_factor(normal, lower=True, overwrite_a=True, check_finite=False)[0], True
    return np.transpose(np.linalg.qr(np.vstack([scaled, np.sqrt(slack)]), "r")), True
