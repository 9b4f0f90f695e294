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

_KAPPA = 0.1
_SOLVED, _BOUNDARY, _UNFINISHED = range(3)


class TrialStep(NamedTuple):
    """A step η that the model proposes, and whether the trust region cut it short."""

    eta: Complexes
    on_boundary: bool


class _Path(NamedTuple):
    eta: Complexes
    residual: Complexes
    delta: Complexes
    H_delta: Complexes
    products: Floats  # ⟨r, r⟩, ⟨η, η⟩, ⟨η, δ⟩, ⟨δ, δ⟩, kept by recurrence


class TruncatedCG:
    """The quadratic model of f at `point`, wherever that has moved to."""

    def __init__(self, A: Operator, point: Point) -> None:
        self.A, self.point, self.hessian_products = A, point, 0
        N, r = point.Y.shape
        eta, residual, delta, H_delta = (aligned_zeros(N, r) for _ in range(4))
        self._path = _Path(eta, residual, delta, H_delta, np.zeros(4))
        self._most_steps = 2 * r * (A.m + A.full_n) - r * r  # the dimension of the manifold
        self._chunk = steps_per_call(A, point)

    def steps(self, *radii: float) -> list[TrialStep]:
        """The step for each of the increasing radii. They all lie on one path."""
        path, gradient = self._path, self.point.gradient
        squared = inner(gradient, gradient)
        path.eta[:], path.residual[:], path.delta[:] = 0, gradient, -gradient
        path.products[:] = squared, 0, 0, squared
        enough = squared * min(squared, _KAPPA**2)  # θ = 1
        found, left, ending = [], self._most_steps, _UNFINISHED
        for radius in radii:
            while ending == _UNFINISHED and left:
                count = min(self._chunk, left)
                ending, taken = _follow(self.A, self.point, path, radius, enough, count)
                left -= taken
                self.hessian_products += taken + 1 if ending == _BOUNDARY else taken
            if ending == _BOUNDARY:
                found.append(TrialStep(path.eta + _to_boundary(path, radius) * path.delta, True))
                ending = _UNFINISHED
            else:
                found.append(TrialStep(path.eta.copy(), False))
        return found

    def decrease(self, eta: Complexes) -> float:
        """m(0) − m(η)."""
        hessian(self.A, self.point, eta, self._path.H_delta)
        self.hessian_products += 1
        return -inner(self.point.gradient, eta) - 0.5 * inner(eta, self._path.H_delta)


def _to_boundary(path: _Path, radius: float) -> float:
    """The τ ≥ 0 with ‖η + τ δ‖ = radius."""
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
        products[0], products[1] = new_res_res, reach
        products[2] = beta * (eta_delta + alpha * delta_delta)
        products[3] = new_res_res + beta * beta * delta_delta
    return _UNFINISHED, count
