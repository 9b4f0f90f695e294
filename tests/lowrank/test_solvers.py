"""Every solver on every kind of network, and each against a plain version of the protocol."""

import numpy as np
import pytest
from dense import Dense, complex_normal, horizontal
from families import MIXED, random_network
from numpy.testing import assert_allclose

import topocli
from topocli.lowrank.altmin import Alternation
from topocli.lowrank.cost import cost, new_point, set_curvature, set_gradient
from topocli.lowrank.geometry import diagonalise
from topocli.lowrank.growth import fit, grow_rank, random_start
from topocli.lowrank.nuclear import nuclear_norm_solution
from topocli.lowrank.operator import build_operator
from topocli.lowrank.rcg import ConjugateGradients
from topocli.lowrank.rtr import TrustRegions
from topocli.lowrank.solver import Status
from topocli.lowrank.tcg import TruncatedCG

SOLVERS = {
    "rtr": TrustRegions(500, 1e-6),
    "rcg": ConjugateGradients(2000, 1e-6),
    "altmin": Alternation(50, 500),
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return SOLVERS[request.param]


def rng(seed=0):
    return np.random.default_rng(seed)


def dot(a, b):
    return np.vdot(a, b).real


def grown(solver, A, tolerance):
    generator = rng()

    def fit_at(rank, previous):
        return fit(solver, A, random_start(A, rank, generator), tolerance)

    return grow_rank(fit_at, A.m)


def costs(solver, A, start):
    seen = []
    found = fit(solver, A, start, 1e-12, lambda Y, f, seconds: seen.append(f))
    assert len(seen) == found.iterations + 1
    return seen


@pytest.mark.parametrize("name", MIXED)
def test_rank_growth_ends_with_a_small_true_residual(solver, name):
    A, dense = build_operator(MIXED[name]), Dense(MIXED[name])
    found = grown(solver, A, 1e-3)
    true = np.linalg.norm(dense.residuals(dense.padded(A, found.Y))) / np.sqrt(A.m)
    assert found.status == Status.CONVERGED
    assert found.residual == pytest.approx(true, abs=1e-12)
    assert true < 1e-3
    assert (found.hessian_products > 0) == isinstance(solver, TrustRegions)


def test_watching_a_solve_does_not_change_it(solver):
    A = build_operator(MIXED["plain"])
    start, trace = random_start(A, 4, rng()), []
    watched = fit(solver, A, start, 1e-4, lambda Y, f, seconds: trace.append((f, seconds)))
    assert np.array_equal(watched.Y, fit(solver, A, start, 1e-4).Y)
    assert (np.diff(trace, axis=0) * [-1, 1] >= -1e-12).all()


@pytest.mark.parametrize("start", ["zero", "repeated column", "huge", "ordinary"])
def test_a_hopeless_solve_ends_with_a_status_and_finite_numbers(solver, start):
    A = build_operator(topocli.Network(np.ones((4, 4))))
    Y = random_start(A, 2, rng())
    Y = {"zero": 0 * Y, "repeated column": Y[:, [0, 0]], "huge": 1e30 * Y, "ordinary": Y}[start]
    found = fit(solver, A, Y, 1e-3)
    assert found.status not in (Status.CONVERGED, Status.RUNNING)
    assert np.isfinite(found.Y).all()
    assert 0.5 < found.residual < np.inf


def test_a_tolerance_out_of_reach_stops_at_full_rank(solver):
    A = build_operator(MIXED["plain"])
    found = grown(solver, A, 1e-150)
    assert found.Y.shape[1] == A.m
    assert found.status != Status.CONVERGED
    assert np.isfinite(found.Y).all()


def test_a_stalled_line_search_is_named():
    A = build_operator(topocli.Network(np.ones((4, 4))))
    found = fit(ConjugateGradients(10**6, 0.0), A, random_start(A, 2, rng()), 1e-3)
    assert found.status == Status.STALLED


def test_the_start_has_the_variances_of_the_protocol():
    A = build_operator(random_network(0, 20, p=0.2, q=1))
    Y = abs(random_start(A, 200, rng())) ** 2
    assert A.full_n == 400 > len(A.stream)
    assert [Y[:20].mean(), Y[20:].mean()] == pytest.approx([1 / 20, 1 / 400], rel=0.05)


@pytest.mark.parametrize("name", MIXED)
def test_the_nuclear_norm_solution_is_feasible_least_and_of_full_rank(name):
    A, dense = build_operator(MIXED[name]), Dense(MIXED[name])
    Y = dense.padded(A, nuclear_norm_solution(A))
    X = Y[: A.m] @ Y[A.m :].conj().T
    assert dense.cost(Y) < 1e-28
    assert np.linalg.matrix_rank(X) == A.m
    constraints, noise = np.reshape(dense.A, (len(dense.b), -1)), complex_normal(rng(), X.size)
    free = (noise - np.linalg.pinv(constraints) @ (constraints @ noise)).reshape(X.shape)
    for t in (1e-4, -1e-4):
        assert np.linalg.norm(X + t * free, "nuc") > np.linalg.norm(X, "nuc")


def test_steps_on_a_shared_path_equal_steps_found_alone():
    A = build_operator(MIXED["full sharing"])
    point = new_point(A, fit(TrustRegions(8, 0), A, random_start(A, 3, rng()), 1e-9).Y)
    diagonalise(point.frame, point.Y)
    cost(A, point, point.Y)
    set_gradient(A, point)
    set_curvature(A, point)
    model, radii = TruncatedCG(A, point), (1e-3, 0.05, 0.3, 50.0)
    for radius, step in zip(radii, model.steps(*radii), strict=True):
        assert np.array_equal(step.eta, model.steps(radius)[0].eta)
        assert step.on_boundary == (np.linalg.norm(step.eta) == pytest.approx(radius))


class TestAgainstThePlainProtocol:
    """The first iterations, with no shortcut: dense formulas and every evaluation made."""

    network = MIXED["full sharing"]

    def setup_method(self):
        self.A, self.dense = build_operator(self.network), Dense(self.network)
        self.start = random_start(self.A, 2, rng(3))
        self.Y = self.dense.padded(self.A, self.start)

    def test_rtr(self):
        dense, Y, radius, expected, rejected = self.dense, self.Y, 20 / 8, [], 0
        for _ in range(12):
            expected.append(dense.cost(Y))
            g = dense.gradient(Y)
            eta, r, delta, boundary = 0 * g, g, -g, False
            while dot(r, r) ** 0.5 > dot(g, g) ** 0.5 * min(dot(g, g) ** 0.5, 0.1):
                H = dense.hessian(Y, delta)
                alpha = dot(r, r) / dot(delta, H)
                if alpha < 0 or np.linalg.norm(eta + alpha * delta) >= radius:
                    quadratic = [dot(delta, delta), 2 * dot(eta, delta), dot(eta, eta) - radius**2]
                    eta, boundary = eta + np.roots(quadratic).max() * delta, True
                    break
                eta, old, r = eta + alpha * delta, r, r + alpha * H
                delta = -r + dot(r, r) / dot(old, old) * delta
            predicted = -dot(g, eta) - dot(eta, dense.hessian(Y, eta)) / 2
            rho = (expected[-1] - dense.cost(Y + eta)) / predicted
            radius *= 0.25 if rho < 0.25 else 2 if rho > 0.75 and boundary else 1
            Y, rejected = (Y + eta, rejected) if rho > 0.1 else (Y, rejected + 1)
        assert rejected
        assert_allclose(costs(TrustRegions(11, 0), self.A, self.start), expected, rtol=1e-4)

    def test_rcg(self):
        dense, Y, expected = self.dense, self.Y, []
        g = dense.gradient(Y)
        d, alpha = -g, 1 / np.linalg.norm(g)
        for _ in range(30):
            expected.append(dense.cost(Y))
            d, evaluations = d if dot(g, d) < 0 else -g, 1
            while dense.cost(Y + alpha * d) > expected[-1] + 0.5 * alpha * dot(g, d):
                alpha, evaluations = alpha / 2, evaluations + 1
            Y = Y + alpha * d
            alpha *= 1 if evaluations == 2 else 2
            old, g, d = horizontal(Y, g), dense.gradient(Y), horizontal(Y, d)
            d = -g + max(0, dot(g, g - old) / dot(d, g - old)) * d
        assert_allclose(costs(ConjugateGradients(29, 0), self.A, self.start), expected, rtol=1e-7)

    def test_altmin(self):
        dense, Y, m = self.dense, self.Y, self.A.m
        expected = [dense.cost(Y)]
        for frozen in [slice(m), slice(m, None)] * 2:
            for _ in range(5):
                g, t = dense.gradient(Y), 10
                g[frozen] = 0
                while dense.cost(Y - t * g) > expected[-1] - 0.5 * t * dot(g, g):
                    t *= 0.8
                Y = Y - t * g
                expected.append(dense.cost(Y))
        assert_allclose(costs(Alternation(2, 5), self.A, self.start), expected, rtol=1e-9)
