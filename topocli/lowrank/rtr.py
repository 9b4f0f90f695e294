"""Riemannian trust regions (Section IV-C2).

The constants are those of the authors' experiments: Manopt's defaults, with a largest radius 10 r.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from topocli.core.jit import compiled
from topocli.lowrank.cost import Point, cost, set_curvature, set_gradient
from topocli.lowrank.geometry import diagonalise, inner
from topocli.lowrank.operator import Operator
from topocli.lowrank.solver import Progress, Status
from topocli.lowrank.tcg import Step, TruncatedCG


@dataclass(frozen=True)
class TrustRegions:
    max_iterations: int
    gradient_tolerance: float

    def iterate(self, A: Operator, point: Point, target: float, stride: int) -> Iterator[Progress]:
        Y, largest_radius = point.Y, 10.0 * point.Y.shape[1]
        radius, f, moved = largest_radius / 8, cost(A, point, Y), True
        model, steps = TruncatedCG(A, point), list[Step]()
        for iteration in range(self.max_iterations + 1):
            status = Status.CONVERGED if f < target else Status.RUNNING
            if status == Status.RUNNING and moved:
                status = Status(_build_model(A, point, self.gradient_tolerance))
            if status == Status.RUNNING and iteration == self.max_iterations:
                status = Status.MAX_ITERATIONS
            yield Progress(status, f, iteration, model.hessian_products)

            # A rejected step is tried again at a quarter of the radius, on the same path.
            if moved or not steps:
                steps = model.steps(radius / 4, radius)
            eta, on_boundary = steps.pop()
            candidate = Y + eta
            new_f = cost(A, point, candidate)
            # Near convergence both decreases are rounding noise; the shift then brings ρ to 1.
            shift = 1e3 * sys.float_info.epsilon * max(1.0, f)
            predicted = model.decrease(eta) + shift
            rho = (f - new_f + shift) / predicted if predicted > 0 else -math.inf
            if not rho >= 0.25:
                radius /= 4
            elif rho > 0.75 and on_boundary:
                radius = min(2 * radius, largest_radius)
            moved = rho > 0.1
            if moved:
                Y[:], f = candidate, new_f


@compiled
def _build_model(A: Operator, point: Point, gradient_tolerance: float) -> int:
    """All that the quadratic model needs at a new point; returns the status."""
    if not diagonalise(point.frame, point.Y):
        return Status.RANK_DEFICIENT.value
    set_gradient(A, point)
    if math.sqrt(inner(point.gradient, point.gradient)) <= gradient_tolerance:
        return Status.SMALL_GRADIENT.value
    set_curvature(A, point)
    return Status.RUNNING.value
