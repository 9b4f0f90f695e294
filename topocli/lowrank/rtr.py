"""Riemannian trust regions (Section IV-C2).

ρ is the decrease that a step gave, over the one that the quadratic model predicted. The constants
are those of the authors' experiments: Manopt's defaults, but for the largest radius.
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
from topocli.lowrank.tcg import TrialStep, TruncatedCG

_LARGEST_RADIUS = 10.0  # times the rank
_FIRST_RADIUS = 1 / 8  # of the largest
_SHRINK = 1 / 4  # a factor on the radius
_GROW = 2
_ACCEPTED = 0.1  # a step is taken above this ρ
_POOR = 0.25  # the radius shrinks below this one
_GOOD = 0.75  # and may grow above this one
_NOISE = 1e3 * sys.float_info.epsilon  # of the cost


@dataclass(frozen=True)
class TrustRegions:
    """The solver rtr: at a fixed rank, each step minimises a quadratic model within a radius."""

    max_iterations: int
    gradient_tolerance: float

    def iterate(self, A: Operator, point: Point, target: float, stride: int) -> Iterator[Progress]:
        """Improve `point.Y`, and report as `Solver.iterate` describes, but after every step."""
        Y = point.Y
        largest_radius = _LARGEST_RADIUS * Y.shape[1]
        radius = _FIRST_RADIUS * largest_radius
        f = cost(A, point, Y)
        moved = True
        model = TruncatedCG(A, point)
        steps: list[TrialStep] = []
        for iteration in range(self.max_iterations + 1):
            status = Status.CONVERGED if f < target else Status.RUNNING
            if status == Status.RUNNING and moved:
                status = Status(_build_model(A, point, self.gradient_tolerance))
            if status == Status.RUNNING and iteration == self.max_iterations:
                status = Status.MAX_ITERATIONS
            yield Progress(status, f, iteration, model.hessian_products)

            # A rejected step is tried again at the shrunken radius, on the same path.
            if moved or not steps:
                steps = model.steps(_SHRINK * radius, radius)
            eta, on_boundary = steps.pop()
            candidate = Y + eta
            new_f = cost(A, point, candidate)
            rho = _agreement(f, new_f, model.decrease(eta))
            radius = min(_next_radius(radius, rho, on_boundary), largest_radius)
            moved = rho > _ACCEPTED
            if moved:
                Y[:] = candidate
                f = new_f


def _agreement(f: float, new_f: float, predicted: float) -> float:
    """Return ρ. Near convergence both decreases are rounding noise; the shift then makes it 1."""
    shift = _NOISE * max(1.0, f)
    if predicted + shift > 0:
        return (f - new_f + shift) / (predicted + shift)
    return -math.inf


def _next_radius(radius: float, rho: float, on_boundary: bool) -> float:
    if not rho >= _POOR:  # NaN too
        return _SHRINK * radius
    return _GROW * radius if rho > _GOOD and on_boundary else radius


@compiled
def _build_model(A: Operator, point: Point, gradient_tolerance: float) -> int:
    """Set up all that the quadratic model needs at a new point, and return the status."""
    if not diagonalise(point.frame, point.Y):
        return Status.RANK_DEFICIENT.value
    set_gradient(A, point)
    if math.sqrt(inner(point.gradient, point.gradient)) <= gradient_tolerance:
        return Status.SMALL_GRADIENT.value
    set_curvature(A, point)
    return Status.RUNNING.value
