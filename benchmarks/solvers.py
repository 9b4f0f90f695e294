"""RTR beside pymanopt's trust regions, the share of the floating-point peak, and growth with K.

Both get the same problems and starts, on one thread. Their runs alternate, so that a change in the
machine's speed hits both.
"""

import time
import timeit
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numba
import numpy as np
import pymanopt
from common import paper_network, show
from llvmlite import ir
from numba.extending import intrinsic
from pymanopt.manifolds import PSDFixedRankComplex
from pymanopt.optimizers import TrustRegions as TheirTrustRegions
from threadpoolctl import threadpool_limits

from topocli.lowrank.growth import fit, random_start
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.rtr import TrustRegions
from topocli.lowrank.simd import Emitter
from topocli.lowrank.solver import Status
from topocli.lowrank.tcg import TruncatedCG

CASES = [(0.2, 0, 3), (0.2, 1, 3), (0.6, 1, 5)]
SOLVABLE = [(0.2, 0, 5), (0.2, 1, 4), (0.6, 1, 7)]
NETWORKS = 5
OUTER_STEPS = 80


class Reached(Exception):
    pass


class Baseline:
    """Single-stream derivatives in dense, vectorised NumPy, with the residual cached."""

    def __init__(self, A: Operator, tolerance: float) -> None:
        self.m = A.m
        signals = len(A.constraint)
        self.signal, self.interference = np.zeros((2, A.m, len(A.stream)), complex)
        self.signal[A.rows[:signals], A.columns[:signals] - A.m] = 1
        self.interference[A.rows[signals:], A.columns[signals:] - A.m] = 1
        self.target = 0.5 * A.m * tolerance**2
        self.products = 0
        self.cached_for: np.ndarray | None = None

    def normal(self, X: np.ndarray, b: float) -> tuple[np.ndarray, np.ndarray]:
        sums = (X * self.signal).sum(axis=1) - b
        return X * self.interference + self.signal * sums[:, None], sums

    def cost(self, Y: np.ndarray) -> float:
        if Y is not self.cached_for:
            self.cached_for = Y
            self.R_adjoint = Y[self.m :].conj().T
            self.G, sums = self.normal(Y[: self.m] @ self.R_adjoint, 1)
            self.G_adjoint = self.G.conj().T
            leaks = self.G * self.interference
            self.f = 0.5 * (np.vdot(leaks, leaks) + np.vdot(sums, sums)).real
        if self.f < self.target:
            raise Reached
        return self.f

    def gradient(self, Y: np.ndarray) -> np.ndarray:
        self.cost(Y)
        return np.concatenate([self.G @ Y[self.m :], self.G_adjoint @ Y[: self.m]])

    def hessian(self, Y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        self.cost(Y)
        self.products += 1
        L = Y[: self.m]
        R = Y[self.m :]
        dL = eta[: self.m]
        dR = eta[self.m :]
        E, _ = self.normal(dL @ self.R_adjoint + L @ dR.conj().T, 0)
        return np.concatenate([self.G @ dR + E @ R, self.G_adjoint @ dL + E.conj().T @ L])


def theirs(A: Operator, start: np.ndarray, steps: int, tolerance: float) -> tuple[float, int, bool]:
    """Return the seconds, the Hessian products, and whether the tolerance was reached."""
    baseline = Baseline(A, tolerance)
    manifold = PSDFixedRankComplex(*start.shape)
    wrap = pymanopt.function.numpy(manifold)
    r = start.shape[1]
    # A Riemannian Hessian: for a Euclidean one, pymanopt recomputes the gradient each time.
    problem = pymanopt.Problem(
        manifold,
        wrap(lambda Y: baseline.cost(Y)),
        riemannian_gradient=wrap(lambda Y: baseline.gradient(Y)),
        riemannian_hessian=wrap(lambda Y, eta: manifold.projection(Y, baseline.hessian(Y, eta))),
    )
    optimizer = TheirTrustRegions(max_iterations=steps, min_gradient_norm=1e-6, verbosity=0)
    most = 2 * r * (A.m + A.full_n) - r * r
    reached = False
    began = time.thread_time()
    try:
        optimizer.run(problem, initial_point=start, Delta_bar=10 * r, mininner=0, maxinner=most)
    except Reached:
        reached = True
    return time.thread_time() - began, baseline.products, reached


def ours(A: Operator, start: np.ndarray, steps: int, tolerance: float) -> tuple[float, int, bool]:
    found = fit(TrustRegions(steps, 1e-6), A, start, tolerance)
    return found.seconds, found.hessian_products, found.status == Status.CONVERGED


def problems(K: int, p: float, q: float, r: int) -> list[tuple[Operator, np.ndarray]]:
    operators = [build_operator(paper_network(K, p, q, trial)) for trial in range(NETWORKS)]
    return [(A, random_start(A, r, np.random.default_rng(i))) for i, A in enumerate(operators)]


def flops(A: Operator, r: int) -> int:
    """Count the real operations in one step of truncated CG, as this package arranges it."""
    N = A.m + len(A.stream)
    return 8 * r * (5 * N * r + 6 * len(A.constraint)) + 2 * r * r * len(A.neighbours) + 20 * N * r


@intrinsic
def _multiply_adds(typing_context, count):
    """Twelve independent chains of vector multiply-adds: 96 operations a pass."""

    def generate(context, builder, signature, arguments):
        e = Emitter(builder, None)
        x = e.spread(builder.sitofp(arguments[0], ir.DoubleType()), 2)
        sums = []
        for chain in range(12):
            sums.append(e.variable(2))
            builder.store(x.type([float(chain)] * 4), sums[-1])
        with e.loop(0, arguments[0]):
            for variable in sums:
                e.add_product(variable, x, x)
        for variable in sums:
            x = builder.fadd(x, builder.load(variable))
        pair = e.folded(x)
        return builder.fadd(e.lane(pair, 0), e.lane(pair, 1))

    return numba.float64(numba.int64), generate


def peak_flops() -> float:
    burn = numba.njit(lambda count: _multiply_adds(count))
    passes = 20_000_000
    return 96 * passes / min(timeit.repeat(lambda: burn(passes), number=1, repeat=6))


@contextmanager
def stopwatch(owner: type, method: str) -> Iterator[list[float]]:
    """Collects the seconds of each call to a method."""
    seconds = []
    original = getattr(owner, method)

    def timed(*arguments, **options):
        began = time.thread_time()
        try:
            return original(*arguments, **options)
        finally:
            seconds.append(time.thread_time() - began)

    with patch.object(owner, method, timed):
        yield seconds


def per_product() -> None:
    """Time inside truncated CG: products, projections and vector updates."""
    rows = []
    peak = peak_flops()
    ours(*problems(20, *CASES[0])[0], 1, 1e-3)  # compile
    for p, q, r in CASES:
        totals = np.zeros((2, 3))
        work = 0
        with (
            stopwatch(TruncatedCG, "steps") as path,
            stopwatch(TruncatedCG, "decrease") as model,
            stopwatch(TheirTrustRegions, "_truncated_conjugate_gradient") as their_path,
        ):
            for A, start in problems(20, p, q, r):
                runs = [solver(A, start, OUTER_STEPS, 1e-3) for solver in (ours, theirs)]
                totals += runs
                work += flops(A, r) * runs[0][1]
        inside = np.array([sum(path) + sum(model), sum(their_path)])
        mine, other = 1e6 * inside / totals[:, 1]
        whole = totals[:, 0] / totals[:, 1]
        rows.append(
            [
                p,
                q,
                r,
                mine,
                other,
                other / mine,
                whole[1] / whole[0],
                f"{work / inside[0] / peak:.0%}",
            ]
        )
    header = ["p", "q", "r", "topocli µs", "pymanopt µs", "ratio", "with outer loop", "of peak"]
    show(f"Time per Hessian product; peak {peak / 1e9:.0f} GFLOP/s", header, rows)


def to_residual() -> None:
    rows = []
    for p, q, r in SOLVABLE:
        runs = np.array(
            [[s(*each, 500, 1e-3) for s in (ours, theirs)] for each in problems(20, p, q, r)]
        )
        both = runs[runs[:, :, 2].all(axis=1)]
        mine, other = 1e3 * both[:, :, 0].mean(axis=0)
        rows.append([p, q, r, f"{len(both)} of {len(runs)}", mine, other, other / mine])
    header = ["p", "q", "r", "both reach it", "topocli ms", "pymanopt ms", "ratio"]
    show("Time to residual 1e-3", header, rows)


def growth() -> None:
    rows = []
    for K in (20, 50, 100, 200):
        cases = problems(K, 3.8 / (K - 1), 1, 3)
        seconds, products, _ = np.sum([ours(*each, OUTER_STEPS, 1e-3) for each in cases], axis=0)
        network = paper_network(K, 3.8 / (K - 1), 1, 0)
        tracemalloc.start()
        ours(build_operator(network), cases[0][1], 5, 1e-3)
        rows.append([K, 1e6 * seconds / products, tracemalloc.get_traced_memory()[1] / 2**20])
        tracemalloc.stop()
    rows = [[*row, row[1] / rows[0][1], row[2] / rows[0][2]] for row in rows]
    header = ["K", "µs per product", "peak MiB", "time ratio", "memory ratio"]
    show("Growth at 3.8 interferers per receiver, q = 1, r = 3", header, rows)


def failing_ranks() -> None:
    rows = []
    for p, q in ((0.2, 0), (0.2, 1), (0.4, 1)):
        failing = accepted = 0.0
        with stopwatch(TruncatedCG, "steps") as inside:
            for trial in range(3):
                A = build_operator(paper_network(20, p, q, trial))
                rng = np.random.default_rng(trial)
                for r in range(1, A.m + 1):
                    seconds, _, reached = ours(A, random_start(A, r, rng), 500, 1e-3)
                    if reached:
                        accepted += seconds
                        break
                    failing += seconds
        total = failing + accepted
        rows.append([p, q, f"{failing / total:.0%}", f"{sum(inside) / total:.0%}"])
    show("Share of an RTR search's time", ["p", "q", "in ranks that fail", "in truncated CG"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        per_product()
        to_residual()
        growth()
        failing_ranks()
