"""The solver varpro at a fixed rank, and its search over ranks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from topocli.core.array_types import Complexes
from topocli.core.stopwatch import cpu_seconds
from topocli.lowrank.cost import cost, new_point
from topocli.lowrank.growth import Fit, Observer, target_cost
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.solver import Status
from topocli.lowrank.varpro.run import RankRun, work_per_step
from topocli.network.model import Network

_GLANCE = 100  # steps; a rank with room to spare needs fewer
_GROWTH = 1.25  # of the rank, from one glance to the next
_NEAR = 1e-2  # a residual at which a given start is worth a polish as it stands

# The default budget. A search is longer with more choices and more dimensions for each decoder.
_PATIENCE = 50  # steps for each choice and squared dimension
_MOST_WORK = 400_000_000  # multiply-adds in each lane; this stops the growth on large networks
_ALWAYS_AFFORDABLE = 1000  # steps


@dataclass(frozen=True)
class VariableProjection:
    """The settings of varpro.

    Attributes:
        max_iterations: the gradients for each start at each rank, or None for the default rule.
        starts: how often the search over ranks tries a rank before it gives up.
    """

    max_iterations: int | None = None
    starts: int = 1

    def budget(self, A: Operator, rank: int) -> int:
        """Return the most gradients for one start at this rank."""
        if self.max_iterations is not None:
            return self.max_iterations
        choices = len(A.stream) / A.m  # of a transmitter, for the mean stream
        wanted = _GLANCE + int(_PATIENCE * choices * (rank - 1) ** 2)
        affordable = max(_ALWAYS_AFFORDABLE, _MOST_WORK // work_per_step(A, rank))
        return min(wanted, affordable)


def fit_varpro(
    solver: VariableProjection,
    network: Network,
    rank: int,
    start: Complexes | None,
    rng: np.random.Generator,
    observe: Observer | None = None,
) -> Fit:
    """Make one start at a fixed rank. An observer sees the start and then every iteration.

    Only the decoders of `start` count, and the other lanes begin at random.
    """
    compile_varpro()
    began = cpu_seconds()
    A = build_operator(network)
    run = RankRun(network, A, rank, rng)
    Y = run.factors() if start is None else run.begin_at(start[: A.m])
    if start is not None and _cost(A, Y) < target_cost(A, _NEAR):
        run.accept_near(Y)
    budget = solver.budget(A, rank)
    if observe is None:
        run.verifies(budget)
        return _fit_of(A, run, run.steps, began)

    while True:
        paused = cpu_seconds()
        if run.steps or run.scheme is not None:
            Y = run.factors()
        observe(Y, _cost(A, Y), paused - began)
        began += cpu_seconds() - paused
        if run.scheme is not None or run.steps == budget:
            return _fit_of(A, run, run.steps, began)
        run.verifies(run.steps + 1)


def search_varpro(
    solver: VariableProjection,
    network: Network,
    rng: np.random.Generator,
    announce: Callable[[str], None],
) -> Fit:
    """Return the fit at the least rank that is verified, with the counts of the whole search.

    Rank m always has a solution, so the search ends there; the status says if it was not found.
    """
    compile_varpro()
    began = cpu_seconds()
    search = _RankSearch(solver, network, rng, announce)
    run = search.verified(search.lowest(search.easy()))
    return _fit_of(search.A, run, search.steps, began)


class _RankSearch:
    """Glance upwards for a rank that is easy, and go down from it until one fails.

    So only one rank uses up its budget, and only the last scheme is polished.
    """

    def __init__(
        self,
        solver: VariableProjection,
        network: Network,
        rng: np.random.Generator,
        announce: Callable[[str], None],
    ) -> None:
        self.A = build_operator(network)
        self.steps = 0
        self._solver = solver
        self._network = network
        self._rng = rng
        self._announce = announce
        self._least_rank = int(network.streams.max())
        self._unfinished: RankRun | None = None  # the last run that a glance left

    def easy(self) -> RankRun:
        """Return the first run that arrives at a glance, or else the one at rank m."""
        run = self._begin(self._least_rank)
        while run.rank < self.A.m and not self._advance(run, run.arrives, _GLANCE):
            self._unfinished = run
            run = self._begin(min(self.A.m, math.ceil(_GROWTH * run.rank)))
        return run

    def lowest(self, run: RankRun) -> RankRun:
        """Go down from a run's rank for as long as some start arrives."""
        while run.rank > self._least_rank:
            lower = self._first_to_arrive(run.rank - 1)
            if lower is None:
                break
            run = lower
        return run

    def verified(self, run: RankRun) -> RankRun:
        """Polish a run's scheme. In the rare case that no start verifies, go up again."""
        starts = 1
        while not self._advance(run, run.verifies):
            if starts < self._solver.starts:
                run = self._begin(run.rank)
                starts += 1
            elif run.rank < self.A.m:
                run = self._begin(run.rank + 1)
                starts = 1
            else:
                break
        return run

    def _first_to_arrive(self, rank: int) -> RankRun | None:
        for _ in range(self._solver.starts):
            run = self._begin(rank)
            if self._advance(run, run.arrives):
                return run
        return None

    def _begin(self, rank: int) -> RankRun:
        """Return a new run at this rank, or the one that a glance has begun there."""
        self._announce(f"trying rank {rank}")
        run = self._unfinished
        if run is None or run.rank != rank:
            return RankRun(self._network, self.A, rank, self._rng)
        self._unfinished = None
        return run

    def _advance(self, run: RankRun, until: Callable[[int], bool], most: float = math.inf) -> bool:
        """Let a run go on within its budget, count its steps, and say whether it got there."""
        before = run.steps
        reached = until(int(min(most, self._solver.budget(self.A, run.rank))))
        self.steps += run.steps - before
        return reached


@cache
def compile_varpro() -> None:
    """Solve a tiny problem, so that compiling and importing are over before any clock starts."""
    network = Network(["110", "011", "101"])
    A = build_operator(network)
    run = RankRun(network, A, 2, np.random.default_rng(0))
    run.verifies(_GLANCE)
    _cost(A, run.factors())


def _cost(A: Operator, Y: Complexes) -> float:
    point = new_point(A, Y)
    return cost(A, point, point.Y)


def _fit_of(A: Operator, run: RankRun, steps: int, began: float) -> Fit:
    Y = run.factors()
    return Fit(
        Y=Y,
        status=Status.MAX_ITERATIONS if run.scheme is None else Status.CONVERGED,
        residual=math.sqrt(2 * _cost(A, Y) / A.m),
        iterations=steps,
        hessian_products=0,
        seconds=cpu_seconds() - began,
        scheme=run.scheme,
    )
