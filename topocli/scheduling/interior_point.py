"""An interior-point method for sharing time: Mehrotra's predictor and corrector.

It minimises costᵀx, less Σ log(floors + s) if asked, with Bᵀx = (floors + s, 1) and x, s ≥ 0.
Write z = (x, s), and A z = b for the equations. The multipliers are y for the equations and w for
z ≥ 0. The gradient v of the logarithms is a variable too, held to v u = 1, where u = floors + s.

B is dense and has few columns, so a step is one small Cholesky factorisation. General conic
solvers factorise a sparse system instead; `benchmarks/mixing.py` measures what that costs.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from topocli.core.array_types import Floats
from topocli.core.context import Context

_MOST_STEPS = 80
_FIRST_GAP = 10  # times the scale of the objective
_TO_BOUNDARY = 0.99  # of the way, at most, that a step goes
_LEAST_CENTRING = 0.01  # of the present gap, at which a step aims
_NEAR = 1e-7  # a duality gap below which the normal equations lose too many digits
_EXHAUSTED = 1e-16  # a duality gap at which doubles have no more to give
_PRODUCTS_AT_ONCE = 20_000_000_000  # between two looks at the context: about half a second


class Optimum(NamedTuple):
    """The best iterate that was met."""

    x: Floats
    duals: Floats  # of the equations that have a floor


class _Variables(NamedTuple):
    """An iterate, or a direction in which to move one."""

    z: Floats
    y: Floats
    w: Floats
    v: Floats


class _Residuals(NamedTuple):
    primal: Floats
    dual: Floats
    gap: float  # relative to the scale of the objective
    error: float  # the largest of all


def minimise(
    B: Floats, cost: Floats, floors: Floats, logarithms: bool, tolerance: float, context: Context
) -> Optimum | None:
    """Solve the program of this module. Return None if the context stops it first."""
    system = _Equations(B, cost, floors, logarithms)
    point = system.start()
    best = point
    least_error = np.inf
    for _ in range(_MOST_STEPS):
        residuals = system.residuals(point)
        if residuals.error < least_error:
            best = point
            least_error = residuals.error
        if least_error < tolerance or not residuals.gap > _EXHAUSTED:
            break
        if context.stopped():
            return None
        advanced = system.advanced(point, residuals, context)
        if advanced is None:
            return None
        point = advanced
    return Optimum(best.z[: len(B)], (best.w + best.v)[len(B) :])


class _Equations:
    """The conditions for an optimum, and Newton's steps towards them."""

    def __init__(self, B: Floats, cost: Floats, floors: Floats, logarithms: bool) -> None:
        self._B = B
        self._n = len(B)
        self._K = len(floors)
        self._b = np.append(floors, 1)
        self._c = np.append(cost, np.zeros(self._K))
        self._offset = np.append(np.zeros(self._n), floors)  # u − z
        self._logged = np.append(np.zeros(self._n), np.full(self._K, float(logarithms)))
        self._scale = self._K if logarithms else 1  # of the objective's changes

    def start(self) -> _Variables:
        """Return equal shares of time, with multipliers on the central path."""
        z = np.append(np.full(self._n, 1 / self._n), np.ones(self._K))
        w = self._scale / len(z) / z * _FIRST_GAP
        return _Variables(z, np.zeros(self._K + 1), w, self._logged.copy())

    def residuals(self, point: _Variables) -> _Residuals:
        """Return how far an iterate is from meeting the conditions."""
        z, y, w, v = point
        primal = self._b - self._times_A(z)
        dual = self._c - self._times_A_transposed(y) - w - v
        gap = float(z @ w / self._scale)
        of_gradient = self._logged - (self._offset + z) * v
        error = max(gap, abs(primal).max(), abs(dual) @ z / self._scale, abs(of_gradient).max())
        return _Residuals(primal, dual, gap, float(error))

    def advanced(
        self, point: _Variables, residuals: _Residuals, context: Context
    ) -> _Variables | None:
        """Return the next iterate, or None at a stop.

        The predictor shows how much of the gap a step can close.
        """
        z, y, w, v = point
        D = 1 / (w / z + v / (self._offset + z))
        factor = self._normal_factor(D, context, carefully=residuals.gap < _NEAR)
        if factor is None:
            return None

        predictor = self._direction(point, residuals, D, factor, np.zeros(len(z)))
        length = self._step_length(point, predictor)
        gap = z @ w
        share_left = float((z + length * predictor.z) @ (w + length * predictor.w) / gap)
        aim = max(share_left**3, _LEAST_CENTRING) * gap / len(z)
        centring = aim - length * predictor.z * predictor.w

        step = self._direction(point, residuals, D, factor, centring)
        length = self._step_length(point, step)
        return _Variables(
            z + length * step.z, y + length * step.y, w + length * step.w, v + length * step.v
        )

    def _direction(
        self, point: _Variables, residuals: _Residuals, D: Floats, factor: Floats, centring: Floats
    ) -> _Variables:
        """Return Newton's direction towards z w = centring."""
        z, _, w, v = point
        u = self._offset + z
        for_w = centring - z * w
        for_v = self._logged - u * v
        dz = D * (for_w / z + for_v / u - residuals.dual)
        dy = np.zeros(self._K + 1)
        for _solve_or_refinement in range(2):
            missing = residuals.primal - self._times_A(dz)
            more = cho_solve((factor, True), missing, check_finite=False)
            dy = dy + more
            dz = dz + D * self._times_A_transposed(more)
        return _Variables(dz, dy, (for_w - w * dz) / z, (for_v - v * dz) / u)

    def _step_length(self, point: _Variables, direction: _Variables) -> float:
        """Return the length, up to 1, at which z, w and v stay positive."""
        v_or_one = point.v + 1 - self._logged  # v is 0 where there is no logarithm
        changes = [direction.z / point.z, direction.w / point.w, direction.v / v_or_one]
        fastest_fall = -float(np.min(changes))
        return _TO_BOUNDARY / max(_TO_BOUNDARY, fastest_fall)

    def _normal_factor(self, D: Floats, context: Context, carefully: bool) -> Floats | None:
        """Return the lower Cholesky factor of A D Aᵀ, or None at a stop.

        Near the optimum, a tight floor makes that product all but singular. A QR factorisation
        does without it, at five times the cost.
        """
        scaled = self._B * np.sqrt(D[: self._n, None])
        slack = np.diag(np.append(D[self._n :], 0))
        if not carefully:
            normal = slack.copy()
            rows = max(1, _PRODUCTS_AT_ONCE // slack.size)
            for first in range(0, len(scaled), rows):
                if first and context.stopped():
                    return None
                block = scaled[first : first + rows]
                normal += block.T @ block
            with suppress(np.linalg.LinAlgError):
                factor, _ = cho_factor(normal.T, lower=True, overwrite_a=True, check_finite=False)
                return np.asarray(factor)
        return np.transpose(np.linalg.qr(np.vstack([scaled, np.sqrt(slack)]), "r"))

    def _times_A(self, z: Floats) -> Floats:
        return np.asarray(z[: self._n] @ self._B - np.append(z[self._n :], 0))

    def _times_A_transposed(self, y: Floats) -> Floats:
        return np.append(self._B @ y, -y[: self._K])
