"""Truncated conjugate gradients for the trust-region subproblem (Algorithm 2)."""

import math
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Floats
from topocli.core.jit import compiled
from topocli.lowrank.cost import Point, hessian
from topocli.lowrank.geometry import combine, inner
from topocli.lowrank.operator import Operator
from topocli.lowrank.simd import aligned_zeros
from topocli.lowrank.solver import steps_per_call

_KAPPA = 0.1  # the residual must fall to this share, or further near convergence

# How a stretch of the path ends.
_SOLVED = 0
_BOUNDARY = 1
_UNFINISHED = 2


class TrialStep(NamedTuple):
    """A step η that the model proposes, and whether the trust region cut it short."""

    eta: Complexes
    on_boundary: bool


class _Path(NamedTuple):
    """Where conjugate gradients stand: at the step η, and about to go along δ."""

    eta: Complexes
    residual: Complexes
    delta: Complexes
    H_delta: Complexes
    products: Floats  # ⟨r, r⟩, ⟨η, η⟩, ⟨η, δ⟩, ⟨δ, δ⟩, kept by recurrence


class TruncatedCG:
    """The quadratic model of f at `point`, wherever that has moved to."""

    def __init__(self, A: Operator, point: Point) -> None:
        self.A = A
        self.point = point
        self.hessian_products = 0
        N, r = point.Y.shape
        self._path = _Path(
            eta=aligned_zeros(N, r),
            residual=aligned_zeros(N, r),
            delta=aligned_zeros(N, r),
            H_delta=aligned_zeros(N, r),
            products=np.zeros(4),
        )
        self._most_steps = 2 * r * (A.m + A.full_n) - r * r  # the dimension of the manifold
        self._chunk = steps_per_call(A, point)

    def steps(self, *radii: float) -> list[TrialStep]:
        """Return the step for each of the increasing radii. They all lie on one path."""
        path = self._path
        gradient = self.point.gradient
        squared = inner(gradient, gradient)
        path.eta[:] = 0
        path.residual[:] = gradient
        path.delta[:] = -gradient
        path.products[:] = [squared, 0, 0, squared]
        enough = squared * min(squared, _KAPPA**2)  # θ = 1
        found = []
        left = self._most_steps
        ending = _UNFINISHED
        for radius in radii:
            while ending == _UNFINISHED and left:
                count = min(self._chunk, left)
                ending, taken = _follow(self.A, self.point, path, radius, enough, count)
                left -= taken
                self.hessian_products += taken
            if ending == _BOUNDARY:
                self.hessian_products += 1  # for the step that was not taken
                eta = path.eta + _to_boundary(path, radius) * path.delta
                found.append(TrialStep(eta, on_boundary=True))
                ending = _UNFINISHED
            else:
                found.append(TrialStep(path.eta.copy(), on_boundary=False))
        return found

    def decrease(self, eta: Complexes) -> float:
        """Return the decrease m(0) − m(η) that the model predicts."""
        hessian(self.A, self.point, eta, self._path.H_delta)
        self.hessian_products += 1
        return -inner(self.point.gradient, eta) - 0.5 * inner(eta, self._path.H_delta)


def _to_boundary(path: _Path, radius: float) -> float:
    """Return the τ ≥ 0 with ‖η + τ δ‖ = radius."""
    _, eta_eta, eta_delta, delta_delta = map(float, path.products)
    root = math.sqrt(eta_delta * eta_delta + delta_delta * (radius * radius - eta_eta))
    return (root - eta_delta) / delta_delta if delta_delta > 0 else 0.0


@compiled
def _follow(
    A: Operator, point: Point, path: _Path, radius: float, enough: float, count: int
) -> tuple[int, int]:
    """Take up to `count` steps, stopping short of one that would leave the radius."""
    eta, residual, delta, H_delta, products = path
    for step in range(count):
        res_res, eta_eta, eta_delta, delta_delta = products
        hessian(A, point, delta, H_delta)
        curvature = inner(delta, H_delta)
        alpha = res_res / curvature
        reach = eta_eta + 2 * alpha * eta_delta + alpha * alpha * delta_delta
        if not (curvature > 0 and reach < radius * radius):
            return _BOUNDARY, step
        combine(eta, 1.0, eta, alpha, delta)
        combine(residual, 1.0, residual, alpha, H_delta)
        new_res_res = inner(residual, residual)
        if new_res_res <= enough:
            return _SOLVED, step + 1
        beta = new_res_res / res_res
        combine(delta, beta, delta, -1.0, residual)
        products[0] = new_res_res
        products[1] = reach
        products[2] = beta * (eta_delta + alpha * delta_delta)
        products[3] = new_res_res + beta * beta * delta_delta
    return _UNFINISHED, count
