"""Riemannian conjugate gradients (Section IV-C1), with Manopt's adaptive line search."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes
from topocli.core.jit import compiled
from topocli.lowrank.cost import Point, cost, set_gradient
from topocli.lowrank.geometry import combine, diagonalise, inner, project, rotate
from topocli.lowrank.operator import Operator
from topocli.lowrank.solver import Progress, Status

_ARMIJO = 0.5
_MOST_EVALUATIONS = 10
_SHORTEST_STEP = 1e-10


class _Vectors(NamedTuple):
    """Arrays in the shape of Y. Only the direction lasts from one step to the next."""

    direction: Complexes
    candidate: Complexes  # the point that the line search tries
    change: Complexes  # of the gradient


@dataclass(frozen=True)
class ConjugateGradients:
    """The solver rcg: descent at a fixed rank, by line searches along conjugate directions."""

    max_iterations: int
    gradient_tolerance: float

    def iterate(self, A: Operator, point: Point, target: float, stride: int) -> Iterator[Progress]:
        """Improve `point.Y`, and report as `Solver.iterate` describes."""
        f = cost(A, point, point.Y)
        trial_step = 0.0  # none yet
        iterations = 0
        set_gradient(A, point)
        vectors = _Vectors(
            direction=-point.gradient,
            candidate=np.zeros_like(point.Y),
            change=np.zeros_like(point.Y),
        )
        status = Status.CONVERGED if f < target else Status.RUNNING
        while True:
            if status == Status.RUNNING and iterations == self.max_iterations:
                status = Status.MAX_ITERATIONS
            yield Progress(status, f, iterations)
            count = min(stride, self.max_iterations - iterations)
            code, steps, f, trial_step = _steps(
                A, point, vectors, f, trial_step, target, self.gradient_tolerance, count
            )
            status = Status(code)
            iterations += steps


@compiled
def _steps(
    A: Operator,
    point: Point,
    vectors: _Vectors,
    f: float,
    trial_step: float,
    target: float,
    gradient_tolerance: float,
    count: int,
) -> tuple[int, int, float, float]:
    """Take up to `count` steps. Return the status, the steps taken, f and the next trial step."""
    Y = point.Y
    gradient = point.gradient
    direction, candidate, change = vectors
    for step in range(count):
        if np.sqrt(inner(gradient, gradient)) <= gradient_tolerance:
            return Status.SMALL_GRADIENT.value, step, f, trial_step
        if inner(gradient, direction) >= 0:
            combine(direction, 0.0, direction, -1.0, gradient)
        length = np.sqrt(inner(direction, direction))
        alpha = trial_step if trial_step > 0 else 1 / length
        alpha, new_f, trial_step = _line_search(A, point, direction, candidate, f, alpha)
        if not new_f <= f:
            return Status.STALLED.value, step + 1, f, trial_step
        combine(Y, 0.0, Y, 1.0, candidate)
        f = new_f
        if f < target:
            return Status.CONVERGED.value, step + 1, f, trial_step
        if alpha * length < _SHORTEST_STEP:
            return Status.STALLED.value, step + 1, f, trial_step
        if not diagonalise(point.frame, Y):
            return Status.RANK_DEFICIENT.value, step + 1, f, trial_step

        # The old gradient needs no projection: it only meets horizontal vectors.
        combine(change, 0.0, change, -1.0, gradient)
        rotate(point.frame, change)
        rotate(point.frame, direction)
        set_gradient(A, point)
        combine(change, 1.0, change, 1.0, gradient)
        project(point.frame, Y, direction)
        beta = inner(gradient, change) / inner(direction, change)  # Hestenes–Stiefel
        if not 0 < beta < np.inf:
            beta = 0.0
        combine(direction, beta, direction, -1.0, gradient)
    return Status.RUNNING.value, count, f, trial_step


@compiled
def _line_search(
    A: Operator, point: Point, direction: Complexes, candidate: Complexes, f: float, alpha: float
) -> tuple[float, float, float]:
    """Backtrack by Armijo's rule into `candidate`. Return the step, its cost and the next trial."""
    slope = inner(point.gradient, direction)
    for evaluations in range(1, _MOST_EVALUATIONS + 1):
        combine(candidate, 1.0, point.Y, alpha, direction)
        new_f = cost(A, point, candidate)
        if new_f <= f + _ARMIJO * alpha * slope or evaluations == _MOST_EVALUATIONS:
            break
        alpha /= 2
    # Manopt keeps a step that was halved exactly once, and doubles any other.
    trial_step = alpha if evaluations == 2 else 2 * alpha
    return alpha, new_f, trial_step
