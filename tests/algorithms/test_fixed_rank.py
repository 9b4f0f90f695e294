"""The public fixed-rank problem, and a user's generator on equal terms with the built-in ones."""

import numpy as np
import pytest
from commands import ROOT
from dense import Dense, complex_normal, horizontal

import topocli
from topocli import FixedRank, InputError, Network, RunError, fit, fixed_rank_solver

RING = Network(["110", "011", "101"])
UNEVEN = Network(["1101", "0110", "1011"], ["101", "011", "110", "111"], streams=[2, 1, 2])
TRIANGLE = Network(["10", "11"])


@fixed_rank_solver
def descend(problem, start, rng, step: float = 0.1, steps: int = 1500):
    Y = start
    for _ in range(steps):
        Y = Y - step * problem.gradient(Y)
        yield Y


@fixed_rank_solver
def trust_regions(problem, start, rng):
    rng.random(3)
    yield from problem.iterates("rtr", start)


@pytest.mark.parametrize("rank", [1, 3, 9])
def test_the_derivatives_are_those_of_the_dense_formulas(rank):
    rng, problem, dense = np.random.default_rng(rank), FixedRank(UNEVEN, rank), Dense(UNEVEN)
    kept = dense.kept_rows(problem.operator)
    assert (problem.shape, problem.streams) == ((len(kept), rank), 5)
    for _ in range(2):
        Y, other = complex_normal(rng, 2, *problem.shape)
        eta = horizontal(Y, complex_normal(rng, *problem.shape))
        full, full_eta = (dense.padded(problem.operator, each) for each in (Y, eta))
        assert problem.cost(Y) == pytest.approx(dense.cost(full))
        gradient = problem.gradient(Y)
        for _ in range(2):
            np.testing.assert_allclose(problem.hessian(Y, eta), dense.hessian(full, full_eta)[kept])
            problem.gradient(other)
        np.testing.assert_allclose(gradient, dense.gradient(full)[kept])


def test_the_hessian_follows_a_point_that_is_changed_in_place_or_lacks_full_rank():
    rng, problem = np.random.default_rng(0), FixedRank(UNEVEN, 3)
    Y, eta = complex_normal(rng, 2, *problem.shape)
    problem.hessian(Y, eta)
    Y[:, -1] = 0
    np.testing.assert_array_equal(problem.hessian(Y, eta), FixedRank(UNEVEN, 3).hessian(Y, eta))
    assert np.isfinite(problem.hessian(Y, eta)).all()


@pytest.mark.parametrize("algorithm", ["rtr", "rcg", "altmin", "varpro", descend])
def test_a_fit_reports_its_own_point_and_trace(algorithm):
    problem = FixedRank(RING, 2)
    start = problem.random_start(np.random.default_rng(5))
    given = start.copy()
    found = fit(RING, 2, algorithm, start=given, trace=True)
    assert (found.success, found.status) == (True, "converged")
    assert found.residual == pytest.approx(np.sqrt(2 * problem.cost(found.Y) / 3))
    assert found.residual < 1e-3
    assert len(found.trace_cost) == found.iterations + 1
    if algorithm == "varpro":  # it starts with the best precoders for these decoders
        assert found.trace_cost[0] < problem.cost(start)
    else:
        assert found.trace_cost[0] == pytest.approx(problem.cost(start))
    assert np.array_equal(given, start)
    assert fit(RING, 2, algorithm, start=given).trace_cost is None


def test_a_generator_meets_the_same_starts_whatever_it_draws():
    network = topocli.random_network(8, 0.4, 0.5, seed=3)
    ours, theirs = (topocli.solve(network, each, seed=2) for each in ("rtr", trust_regions))
    assert ours.rank > 1
    assert ours.effort.iterations == theirs.effort.iterations
    assert ours.effort.residual == pytest.approx(theirs.effort.residual, rel=1e-9)


def test_a_generator_is_told_where_the_rank_below_ended():
    seen = []

    @fixed_rank_solver
    def watching(problem, start, rng):
        seen.append((problem.previous, 2 * start))
        yield 2 * start

    solution = topocli.solve(RING, watching)
    assert [previous is None for previous, _ in seen] == [True, False, False]
    assert np.array_equal(seen[2][0], seen[1][1])
    assert (solution.effort.status, solution.effort.accepted) == ("ended", False)


def test_a_generator_has_starts_and_an_end_unless_it_has_its_own():
    @fixed_rank_solver
    def endless(problem, start, rng):
        while True:
            yield start

    @fixed_rank_solver
    def counted(problem, start, rng, starts=2, max_iterations=1):
        yield from [start] * (starts + 5 * max_iterations)

    found = fit(RING, 1, endless, options={"max_iterations": 7, "starts": 3})
    assert (found.status, found.iterations) == ("max_iterations", 21)
    assert fit(RING, 1, counted).iterations == 7


def test_steps_that_are_too_long_fail_the_fit_and_not_the_run():
    found = fit(RING, 2, descend, options={"step": 50})
    assert (found.success, found.status) == (False, "diverged")
    assert np.isfinite(found.Y).all()


@pytest.mark.parametrize("algorithm", ["rtr", trust_regions])
def test_only_the_papers_test_accepts_a_rank_that_has_no_scheme(algorithm):
    assert fit(TRIANGLE, 1, algorithm, tolerance=1e-2).success
    found = fit(TRIANGLE, 1, algorithm, tolerance=1e-2, accept="verified")
    assert (found.success, found.status) == (False, "unverified")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit(RING, 0), "rank: must be a whole number from 1"),
        (lambda: fit(RING.links, 2), "must be a topocli.Network"),
        (lambda: fit(RING, 2, "exact", trace=True), "exact has no iterates"),
        (lambda: fit(RING, 2, accept="verifed"), "did you mean verified"),
        (lambda: fit(RING, 2, start=np.ones((6, 3))), r"start must have the shape \(6, 2\)"),
        (lambda: fit(RING, 2, start=np.full((6, 2), np.nan)), "start must be finite"),
        (lambda: fit(RING, 2, descend, options={"stpe": 1}), "did you mean step"),
        (lambda: fit(RING, 10**9), "max_solve_bytes"),
        (lambda: FixedRank(RING, 2).cost("Y"), "Y must be an array of numbers"),
        (lambda: FixedRank(Network(RING.links, streams=[1, 0, 1]), 2), "a stream for every user"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_an_algorithm_that_seeks_the_least_rank_succeeds_from_that_rank_on():
    def turns(network, rng):
        return topocli.Scheme(np.eye(3), np.eye(3), range(3), range(3))

    assert [fit(RING, rank, "exact").success for rank in (1, 2, 3)] == [False, True, True]
    assert [fit(RING, rank, turns).success for rank in (1, 2, 3)] == [False, False, True]


@pytest.mark.parametrize("algorithm", ["rtr", "rcg", "altmin", "varpro"])
@pytest.mark.parametrize("rank", [4, 12])
def test_a_rank_above_the_number_of_streams(algorithm, rank):
    network = Network(RING.links, "full")
    found = fit(network, rank, algorithm, accept="verified")
    assert found.scheme.rank == rank
    assert topocli.verify(network, found.scheme).verified == found.success
    assert found.success or found.status == "rank_deficient"


@pytest.mark.parametrize("cached", [False, True])
def test_compiling_varpro_is_announced(cached, monkeypatch):
    monkeypatch.setattr("topocli.algorithms.iterative.is_cached", lambda function: cached)
    stages = []
    topocli.solve(RING, "varpro", progress=stages.append)
    assert ("compiling varpro" in stages[0]) != cached


def test_a_solver_that_returns_its_iterate_is_told_to_yield_it():
    with pytest.raises(RunError, match="it returned ndarray; yield each iterate"):
        fit(RING, 2, fixed_rank_solver(lambda problem, start, rng: start))


def test_an_iterate_of_the_wrong_shape_is_the_generators_fault():
    @fixed_rank_solver
    def transposed(problem, start, rng):
        yield start.T

    with pytest.raises(RunError, match=r"transposed failed.*shape \(6, 2\).*got \(2, 6\)"):
        fit(RING, 2, transposed)


@pytest.mark.parametrize("name", ["pursuit.py:pursuit", "with_pymanopt.py:conjugate_gradients"])
def test_the_examples_find_a_verified_scheme(name):
    algorithm = str(ROOT / "examples" / "solvers" / name)
    assert topocli.solve(RING, algorithm).rank == 2
    found = fit(UNEVEN, 5, algorithm, accept="verified", trace=True)
    assert topocli.verify(UNEVEN, found.scheme).verified
    assert len(found.trace_cost) > 3
