"""Alternating minimisation (Section III-B2): gradient descent on R, then on L, and again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from topocli.core.array_types import Complexes
from topocli.core.jit import compiled
from topocli.lowrank.cost import Point, cost, factor_hessian, set_curvature, set_gradient
from topocli.lowrank.geometry import combine, inner
from topocli.lowrank.operator import Operator
from topocli.lowrank.solver import Progress, Status

_FIRST_STEP = 10.0  # of each Armijo search
_BACKTRACK = 0.8
_SMALL_CHANGE = 1e-6  # relative, in f


@dataclass(frozen=True)
class Alternation:
    """The solver altmin. In each round, each factor gets up to `max_steps` gradient steps."""

    max_rounds: int
    max_steps: int

    def iterate(self, A: Operator, point: Point, target: float, stride: int) -> Iterator[Progress]:
        """Improve `point.Y`, and report as `Solver.iterate` describes."""
        f = cost(A, point, point.Y)
        iterations = 0
        scratch = np.zeros_like(point.Y)
        for _ in range(self.max_rounds):
            before = f
            for left in (False, True):
                set_gradient(A, point)
                set_curvature(A, point)
                remaining = self.max_steps
                settled = False
                while remaining and not settled:
                    yield Progress(Status.RUNNING, f, iterations)
                    count = min(stride, remaining)
                    settled, steps, f = _descend(A, point, left, scratch, f, target, count)
                    remaining -= steps
                    iterations += steps
                f = cost(A, point, point.Y)  # afresh, so that rounding cannot build up
                if f < target:
                    yield Progress(Status.CONVERGED, f, iterations)
            if before - f < _SMALL_CHANGE * before:
                yield Progress(Status.STALLED, f, iterations)
        yield Progress(Status.MAX_ITERATIONS, f, iterations)


@compiled
def _descend(
    A: Operator, point: Point, left: bool, scratch: Complexes, f: float, target: float, count: int
) -> tuple[bool, int, float]:
    """Take up to `count` gradient steps on one factor. Return whether it settled, the steps and f.

    f is quadratic in one factor, so one product with its Hessian H gives the outcome of the whole
    Armijo search, the new cost and the new gradient. With the constant ½, a step t passes exactly
    when t ⟨g, Hg⟩ ≤ ⟨g, g⟩.
    """
    start = 0 if left else A.m
    stop = A.m if left else len(point.Y)
    factor = point.Y[start:stop]
    g = point.gradient[start:stop]
    Hg = scratch[start:stop]
    for step in range(1, count + 1):
        factor_hessian(A, point, left, point.gradient, scratch)
        slope = inner(g, g)
        curvature = inner(g, Hg)
        t = _FIRST_STEP
        while t * curvature > slope:
            t *= _BACKTRACK
        combine(factor, 1.0, factor, -t, g)
        combine(g, 1.0, g, -t, Hg)
        before = f
        f = max(0.0, f - t * slope + 0.5 * t * t * curvature)
        if f < target or before - f < _SMALL_CHANGE * before:
            return True, step, f
    return False, count, f
