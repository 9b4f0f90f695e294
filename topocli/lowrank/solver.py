"""What the fixed-rank solvers have in common: why they stop, and what they report."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, Protocol

from topocli.lowrank.cost import Point
from topocli.lowrank.operator import Operator

# Compiled loops hand control back to Python, and so to Ctrl-C, after about this many multiply-adds.
_WORK_PER_CALL = 10_000_000


class Status(IntEnum):
    """Why a solver has stopped, or that it has not."""

    RUNNING = 0
    CONVERGED = 1  # the residual is under the tolerance
    SMALL_GRADIENT = 2
    STALLED = 3  # the line search or the cost has stopped moving
    MAX_ITERATIONS = 4
    RANK_DEFICIENT = 5
    UNVERIFIED = 6  # the residual passed, but no verified scheme was found near the fit
    ENDED = 7  # a user's generator has no more iterates
    DIVERGED = 8  # or has yielded one that is not finite


class Progress(NamedTuple):
    """What a solver yields between its steps. The counts are totals since it began."""

    status: Status
    cost: float
    iterations: int
    hessian_products: int = 0


class Solver(Protocol):
    """A solver's settings, with its loop."""

    def __hash__(self) -> int: ...

    def iterate(self, A: Operator, point: Point, target: float, stride: int) -> Iterator[Progress]:
        """Improve `point.Y` until f < target, reporting at the start and every `stride` steps.

        The caller stops at the first report whose status is not RUNNING.
        """


def steps_per_call(A: Operator, point: Point) -> int:
    """Return how many steps compiled code may take at this size before it returns to Python."""
    r = point.Y.shape[1]
    return max(1, _WORK_PER_CALL // (len(A.rows) * r + point.Y.size * r))
