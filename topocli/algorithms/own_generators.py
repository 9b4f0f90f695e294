"""A user's generator of iterates, run as the built-in fixed-rank solvers are."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from topocli.algorithms.fixed_rank import FixedRank
from topocli.algorithms.own_code.function import OwnFunction
from topocli.algorithms.own_schemes import own_options
from topocli.algorithms.paper import PAPER_SOLVERS, paper_solver
from topocli.algorithms.registry import Method, method_of
from topocli.core.array_types import Complexes
from topocli.core.errors import InputError
from topocli.lowrank.cost import Point, new_point
from topocli.lowrank.growth import Fit, Observer, compile_solver, follow, target_cost
from topocli.lowrank.solver import Progress, Status
from topocli.network.model import Network

_MOST_ITERATES = 100_000  # so that a generator without an end of its own has one


def fit_by_generator(
    code: OwnFunction,
    method: Method,
    problem: FixedRank,
    start: Complexes,
    rng: np.random.Generator,
    observe: Observer | None,
) -> Fit:
    """Follow the user's iterates from `start` until one is under the tolerance, or none is left."""
    assert method.tolerance is not None
    compile_problem()
    function = code.load()
    options = own_options(code, method)
    most = math.inf if "max_iterations" in options else method.options["max_iterations"]
    target = target_cost(problem.operator, method.tolerance)
    point = new_point(problem.operator, start)

    def iterates() -> Iterator[Complexes]:
        # A stream of its own, so that what it draws does not change the later starts.
        returned = function(problem, start.copy(), rng.spawn(1)[0], **options)
        if returned is None or isinstance(returned, np.ndarray):
            raise InputError(f"it returned {type(returned).__name__}; yield each iterate Y instead")
        for Y in returned:
            yield problem.checked(Y, "what it yields")

    # A step that is too long overflows, which the status reports once and not for every rank.
    with code.running(), np.errstate(over="ignore", invalid="ignore"):
        reports = _reports(iterates(), problem, point, target, most or _MOST_ITERATES)
        return follow(reports, problem.operator, point, observe)


def _reports(
    iterates: Iterator[Complexes], problem: FixedRank, point: Point, target: float, most: float
) -> Iterator[Progress]:
    """Keep the latest finite iterate in `point`, and report as a built-in solver does."""
    f = problem.cost(point.Y)
    count = 0
    while f >= target and count < most:
        yield Progress(Status.RUNNING, f, count)
        Y = next(iterates, None)
        if Y is None:
            yield Progress(Status.ENDED, f, count)
            return
        new_f = problem.cost(Y)
        if not math.isfinite(new_f):
            yield Progress(Status.DIVERGED, f, count)
            return
        point.Y[:] = Y
        f = new_f
        count += 1
    yield Progress(Status.CONVERGED if f < target else Status.MAX_ITERATIONS, f, count)


@cache
def compile_problem() -> None:
    """Compile all that a generator can call, so that no compiling counts as its time."""
    problem = FixedRank(Network(np.ones((2, 2))), 1)
    Y = problem.random_start(np.random.default_rng(0))
    problem.hessian(Y, problem.gradient(Y))
    for name in PAPER_SOLVERS:
        compile_solver(paper_solver(method_of(name, None)))
