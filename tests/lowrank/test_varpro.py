"""varpro against plain least squares, finite differences, known ranks and a simulated channel."""

import numpy as np
import pytest
import scipy.linalg
from channel import decoding_error
from dense import Dense, complex_normal
from families import MIXED, planted, random_network, ring, triangular
from numpy.testing import assert_allclose, assert_array_equal

from topocli import Network, verify
from topocli.core.errors import InputError
from topocli.lowrank.growth import random_start, transceivers
from topocli.lowrank.operator import build_operator
from topocli.lowrank.solver import Status
from topocli.lowrank.varpro import run as runs
from topocli.lowrank.varpro.descent import descend, new_walkers
from topocli.lowrank.varpro.factors import with_best_precoders
from topocli.lowrank.varpro.lanes import LANES
from topocli.lowrank.varpro.projection import new_projection, reach_of
from topocli.lowrank.varpro.search import VariableProjection, fit_varpro, search_varpro

DEFAULT = VariableProjection()
PENTAGON = Network(ring(5, [0, 1, -1]))  # its least rank is 3


@pytest.fixture(params=MIXED)
def network(request):
    return MIXED[request.param]


def rng(seed=0):
    return np.random.default_rng(seed)


def search(network, solver=DEFAULT):
    return search_varpro(solver, network, rng(), lambda stage: None)


def dense_errors(network, U, noise):
    """For each stream, the least lost signal + leakage + noise · power over all its precoders."""
    errors = []
    for s, k in enumerate(network.owner):
        senders = np.flatnonzero(network.links[k] & network.sharing[:, k])
        others = np.arange(len(U)) != s
        leakage = scipy.linalg.block_diag(
            *[U[network.links[network.owner, j] & others] for j in senders]
        )
        signal = np.tile(U[s], len(senders))
        system = np.vstack([signal, leakage, np.sqrt(noise) * np.eye(len(signal))])
        wanted = np.eye(len(system))[0]
        precoders = np.linalg.lstsq(system, wanted)[0]
        errors.append(np.sum((system @ precoders - wanted) ** 2))
    return np.array(errors)


def unit_rows(U):
    return U / np.linalg.norm(U, axis=1, keepdims=True)


@pytest.mark.parametrize("rank", [1, 2, 3, 4, 5, 6, 7, 9])
def test_each_lane_has_the_dense_errors_and_their_slope(network, rank):
    A = build_operator(network)
    reach = reach_of(A)
    walkers = new_walkers(A.m, rank, rng())
    projection = new_projection(reach, A.m, rank)
    U = walkers.U.by_lane.copy()
    noise = np.geomspace(1e-4, 1, LANES)
    weights = rng(1).uniform(0.5, 2, (LANES, A.m))
    walkers.noise.by_lane[:, 0] = noise
    walkers.weights.by_lane[:] = weights
    descend(reach, walkers, projection, 1)

    step = 1e-6
    for lane in (rank % LANES, LANES - 1 - rank % LANES):
        errors = dense_errors(network, U[lane], noise[lane])
        assert_allclose(projection.error.by_lane[lane], errors, rtol=1e-8)
        direction = rng(2).standard_normal((A.m, rank))
        ahead = dense_errors(network, unit_rows(U[lane] + step * direction), noise[lane])
        behind = dense_errors(network, unit_rows(U[lane] - step * direction), noise[lane])
        slope = weights[lane] @ (ahead - behind) / (2 * step)
        gradient = projection.gradient.by_lane[lane]
        assert np.vdot(gradient, direction) == pytest.approx(slope, rel=1e-5, abs=1e-8)


def test_no_precoders_have_a_lower_cost_than_the_best(network):
    A = build_operator(network)
    dense = Dense(network)
    L = unit_rows(complex_normal(rng(), A.m, 3))
    system = np.einsum("csn,sa->cna", dense.A, L).reshape(len(dense.b), -1)
    least = 0.5 * np.linalg.norm(system @ np.linalg.lstsq(system, dense.b)[0] - dense.b) ** 2
    Y = with_best_precoders(network, A, L)
    assert dense.cost(dense.padded(A, Y)) == pytest.approx(least, rel=1e-6, abs=1e-10)


def test_a_search_ends_with_a_scheme_that_decodes_and_its_factors(network):
    A = build_operator(network)
    dense = Dense(network)
    found = search(network)
    assert found.accepted
    assert verify(network, found.scheme).verified
    assert decoding_error(network, found.scheme, rng()) < 1e-9
    assert dense.cost(dense.padded(A, found.Y)) < 1e-24
    assert verify(network, transceivers(A, found.Y)).verified


@pytest.mark.parametrize(("users", "rank", "streams"), [(14, 3, 1), (16, 4, 1), (8, 5, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_a_planted_rank(seed, users, rank, streams):
    assert search(planted(seed, users, rank, streams)).scheme.rank <= rank


@pytest.mark.parametrize(
    ("network", "rank"),
    [
        (Network([[1]]), 1),
        (Network(np.eye(4), streams=[1, 3, 2, 1]), 3),
        (Network(triangular(11)), 11),
        (PENTAGON, 3),
        (Network(PENTAGON.links, streams=2), 5),
    ],
)
def test_it_finds_a_known_rank_and_no_lower(network, rank):
    assert search(network).scheme.rank == rank


def test_a_rank_that_only_unbounded_factors_approach_fails():
    found = fit_varpro(VariableProjection(2000), Network(triangular(3), "none"), 2, None, rng())
    assert (found.status, found.iterations, found.scheme) == (Status.MAX_ITERATIONS, 2000, None)
    assert np.isfinite(found.Y).all()


@pytest.mark.parametrize("rank", [2, 3])
def test_a_trace_has_the_papers_cost_and_changes_nothing(rank):
    network = planted(0, 10, 3, 1)
    A = build_operator(network)
    dense = Dense(network)
    start = random_start(A, rank, rng(1))
    seen = []

    def observe(Y, f, seconds):
        seen.append((Y, f, seconds))

    solver = VariableProjection(150)
    traced = fit_varpro(solver, network, rank, start, rng(), observe)
    plain = fit_varpro(solver, network, rank, start, rng())
    iterates, costs, seconds = zip(*seen, strict=True)
    assert_array_equal(traced.Y, plain.Y)
    assert traced.accepted == plain.accepted == (rank == 3)
    assert len(seen) - 1 == traced.iterations == plain.iterations
    assert_allclose(iterates[0][: A.m], unit_rows(start[: A.m]))
    assert_array_equal(iterates[-1], plain.Y)
    assert_allclose(costs, [dense.cost(dense.padded(A, Y)) for Y in iterates], atol=1e-12)
    assert list(seconds) == sorted(seconds)


def test_a_complex_solution_as_the_start_needs_no_step():
    network = random_network(0, 12)
    solved = search(network)
    rank = solved.scheme.rank
    rotation = np.linalg.qr(complex_normal(rng(), rank, rank)).Q
    found = fit_varpro(DEFAULT, network, rank, 1e200 * solved.Y @ rotation, rng(1))
    assert (found.accepted, found.iterations) == (True, 0)


def test_a_rank_above_the_number_of_streams_is_kept():
    start = random_start(build_operator(PENTAGON), 7, rng())
    assert fit_varpro(DEFAULT, PENTAGON, 7, start, rng()).scheme.rank == 7


def test_a_start_of_zeros_is_drawn_afresh():
    assert fit_varpro(DEFAULT, PENTAGON, 3, np.zeros((10, 3), complex), rng()).accepted


def test_each_start_gets_the_budget_at_the_rank_that_fails():
    once = search(PENTAGON, VariableProjection(500))
    thrice = search(PENTAGON, VariableProjection(500, starts=3))
    assert thrice.iterations - once.iterations == 2 * 500


def test_too_small_a_budget_ends_unaccepted_at_full_rank():
    found = search(PENTAGON, VariableProjection(1, starts=2))
    assert (found.status, found.scheme, found.Y.shape[1]) == (Status.MAX_ITERATIONS, None, 5)


def test_a_rank_whose_polish_fails_is_not_accepted(monkeypatch):
    nulled = runs.nulled

    def useless_at_rank_three(network, rough):
        return rough if rough.rank == 3 else nulled(network, rough)

    monkeypatch.setattr(runs, "nulled", useless_at_rank_three)
    found = search(PENTAGON)
    assert found.scheme.rank == 4
    assert verify(PENTAGON, found.scheme).verified


def test_compiled_code_returns_to_python_between_short_calls(monkeypatch):
    counts = []

    def counted(reach, walkers, projection, count):
        counts.append(count)
        return descend(reach, walkers, projection, count)

    monkeypatch.setattr(runs, "descend", counted)
    fit_varpro(VariableProjection(200), Network(np.ones((60, 60)), "full"), 6, None, rng())
    assert max(counts[-3:]) < 50


def test_the_default_budget_grows_with_the_choices_but_not_without_bound():
    def budget(users, q, rank):
        return DEFAULT.budget(build_operator(random_network(0, users, q=q)), rank)

    assert budget(20, 0, 3) < budget(20, 1, 3) < budget(20, 1, 5)
    assert budget(100, 1, 30) < budget(20, 1, 5)


def test_a_rank_that_would_not_fit_in_memory_is_refused():
    with pytest.raises(InputError, match="max_solve_bytes"):
        fit_varpro(DEFAULT, PENTAGON, 5000, None, rng())
