"""What must hold for the least rank on any network."""

import errno
import gc
import os
from contextlib import contextmanager
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from families import cells, networks, planted, random_network, ring, seeds, triangular
from hypothesis import given
from hypothesis import strategies as st

from topocli import Network, solve, verify
from topocli.core.context import Context
from topocli.exact import trace
from topocli.exact.assignment import assign_senders
from topocli.exact.transceivers import tightened

QUICK = {"conflicts": 4000, "iterations": 0}


def proved_rank(*arguments):
    solution = solve(Network(*arguments))
    assert (solution.optimal, solution.proof_checked) == (True, True)
    return solution.rank


@given(networks(most_users=12, most_streams=3, densities=(0, 0.1, 0.3, 0.5, 0.8, 1)))
def test_any_network_gets_a_working_scheme_and_a_proof_of_its_bound(network):
    solution = solve(network, options=QUICK | {"iterations": 500})
    verdict = verify(network, solution.scheme)
    assert (verdict.verified, verdict.certified, verdict.faults) == (True, True, ())
    # Two users need their streams together if one hears every transmitter that can serve the other.
    able, d = network.links & network.sharing.T, network.streams
    pairs = product(range(network.users), repeat=2)
    clash = (d[s] + d[t] * (s != t) for s, t in pairs if network.links[t, able[s]].all())
    assert max(clash) <= verdict.lower_bound == solution.lower_bound <= solution.rank


@given(networks(most_users=6), seeds)
def test_relabelling_changes_no_least_rank(network, seed):
    rng = np.random.default_rng(seed)
    users, senders = rng.permutation(network.users), rng.permutation(network.transmitters)
    other = network.links[users][:, senders], network.sharing[senders][:, users]
    assert proved_rank(*other, network.streams[users]) == proved_rank(
        network.links, network.sharing, network.streams
    )


@given(networks(most_users=6), seeds)
def test_more_sharing_or_fewer_interfering_links_never_raise_the_rank(network, seed):
    # With sharing, a link can carry a message too, so only links that carry none may go.
    rng = np.random.default_rng(seed)
    rank = proved_rank(network.links, network.sharing, network.streams)
    more = network.sharing | (rng.random(network.sharing.shape) < 0.3)
    fewer = network.links & (network.sharing.T | (rng.random(network.links.shape) < 0.6))
    for easier in ((network.links, more), (fewer, network.sharing)):
        assert proved_rank(*easier, network.streams) <= rank


@given(seeds, st.sampled_from([(9, 2, 1), (10, 3, 1), (9, 4, 1), (5, 3, 2), (5, 4, 2)]))
def test_a_planted_rank_is_reached(seed, shape):
    assert solve(planted(seed, *shape)).rank <= shape[1]


def test_users_without_a_stream_constrain_nothing():
    assert [proved_rank(np.ones((3, 3)), "none", d) for d in ([1, 0, 2], [0, 1, 0])] == [3, 1]
    assert proved_rank(ring(3, [0, 1]), "full", [2, 0, 2]) == 2


def test_a_deployment_is_closed_by_a_bound_on_a_few_of_its_users():
    solution = solve(cells(3, 120, heard=6), prove=True)
    assert (solution.optimal, solution.proof_checked) == (True, True)
    assert solution.rank >= 4
    assert len(solution.bottleneck) < 30


@given(networks())
def test_a_witness_is_a_chain_at_every_transmitter(network):
    solution = solve(network, options={"conflicts": 0, "iterations": 0})
    assert (solution.proof, len(set(solution.witness))) == ("chain", solution.lower_bound)
    for s, t in combinations(network.owner[list(solution.witness)], 2):
        assert network.links[t, network.links[s] & network.sharing[:, s]].all()


def test_a_large_dense_network_gets_a_bound_and_a_local_search():
    network = random_network(0, 110, 0.5, 1)
    greedy, found = (solve(network, options={"conflicts": n, "iterations": 0}) for n in (0, 20_000))
    assert greedy.lower_bound < found.lower_bound == 4
    assert found.rank <= 15 < greedy.rank


def test_many_streams_get_the_bound_and_the_timetable_of_the_fractional_problem():
    solution = solve(Network(~ring(7, [1, -1]), streams=30))
    assert (solution.rank, solution.optimal) == (105, True)


def test_the_bottleneck_needs_the_rank_and_none_of_it_can_be_spared():
    kinds = set()
    for seed in range(12):
        network = random_network(seed, 8, 0.45, seed % 3 / 2)
        solution, links, sharing = solve(network, prove=True), network.links, network.sharing
        users = list(solution.bottleneck)
        assert solution.bottleneck_minimal
        assert proved_rank(links[users], sharing[:, users]) == solution.lower_bound
        for rest in map(list, combinations(users, len(users) - 1)):
            assert proved_rank(links[rest], sharing[:, rest]) < solution.lower_bound
        kinds.add(solution.proof)
    assert len(kinds) >= 2


def test_a_bottleneck_that_the_budget_left_large_is_not_called_minimal():
    network = random_network(1, 16, 0.35, 1)
    hasty, patient = solve(network), solve(network, prove=True)
    assert hasty.lower_bound == patient.lower_bound
    assert (hasty.bottleneck_minimal, patient.bottleneck_minimal) == (False, True)
    assert len(patient.bottleneck) < len(hasty.bottleneck)


def test_the_seed_decides_the_scheme():
    network, options = random_network(0, 30, 0.3, 1), {"conflicts": 20_000}
    a, b, c = (solve(network, seed=seed, options=options).scheme.precoders for seed in (0, 0, 1))
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)


def test_the_load_is_spread_and_every_sender_is_at_full_power():
    scheme = solve(Network(np.ones((6, 3)), "full")).scheme
    assert np.bincount(scheme.precoder_transmitter).tolist() == [2, 2, 2]
    power = np.bincount(scheme.precoder_transmitter, (abs(scheme.precoders) ** 2).sum(axis=0))
    assert power == pytest.approx(1)


@given(seeds)
def test_senders_are_chosen_as_well_as_by_trying_all(seed):
    rng = np.random.default_rng(seed)
    offers = [{int(j): rng.uniform(0.3, 1) for j in rng.choice(4, 2)} for _ in range(6)]

    def worth(senders):
        return sum(
            np.log(offer[j] ** 2 / senders.count(j))
            for offer, j in zip(offers, senders, strict=True)
        )

    senders = assign_senders(offers, 4, Context()).tolist()
    assert worth(senders) == pytest.approx(max(map(worth, product(*offers))))


def test_spreading_decoders_keeps_a_dependency_that_leaves_a_direction_unused():
    U = np.array([[1, 0, 1, 1, 1, 0], [0, 1, 1, -1, 0, 1], [0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1]])
    assert np.linalg.matrix_rank(tightened(np.ones(6, int), U).decoders, tol=1e-12) == 3


def test_the_greedy_start_uses_the_freedom_of_full_sharing():
    """A channel use can serve about log2(K) streams here; with fixed senders it serves two."""
    solution = solve(random_network(0, 100, 0.5, 1), options={"conflicts": 0, "iterations": 0})
    assert solution.rank <= 25


def test_aligned_decoders_are_well_conditioned():
    network = Network(ring(7, [0, 1, 2]))
    assert verify(network, solve(network).scheme).weakest_signal > 0.2


def test_rtr_accepts_a_rank_that_has_no_scheme_and_is_not_called_verified():
    network = Network(triangular(6))
    paper, truth = solve(network, "rtr"), solve(network)
    assert paper.rank < truth.lower_bound == 6
    assert (paper.verified, paper.certified, paper.optimal, paper.lower_bound) == (False,) * 4


def test_a_paper_solver_is_verified_when_it_earns_it():
    options = {"gradient_tolerance": 0}
    solution = solve(Network(np.ones((3, 3))), "rtr", tolerance=1e-14, options=options)
    assert (solution.rank, solution.verified, solution.optimal) == (3, True, False)


def test_the_check_changes_no_answer_and_leaves_no_file_open():
    before = len(psutil.Process().open_files())
    for seed in range(4):
        network = random_network(seed, 12, 0.45, 1)
        hasty, checked = solve(network, prove=False), solve(network)
        assert hasty.lower_bound == verify(network, checked.scheme).lower_bound
        assert np.array_equal(hasty.scheme.precoders, checked.scheme.precoders)
        assert (hasty.proof_checked, checked.proof_checked) == (False, True)
        assert "proved" not in hasty.status
        assert "NOT checked: checking was turned off" in hasty.status
    gc.collect()
    assert len(psutil.Process().open_files()) <= before


@contextmanager
def read_only():
    error = OSError(errno.EROFS, os.strerror(errno.EROFS))
    with patch.object(trace.tempfile, "TemporaryFile", side_effect=error):
        yield


@contextmanager
def nearly_full():
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    ("folder", "cause"), [(read_only, "Read-only"), (nearly_full, "too large")]
)
def test_a_trace_that_cannot_be_written_costs_only_the_proof(folder, cause):
    network = random_network(1, 16, 0.35, 1)
    usual = solve(network)
    with folder():
        solution = solve(network)
    assert (solution.rank, solution.certified) == (usual.rank, True)
    assert (usual.proof, solution.proof_checked, solution.scheme.proof) == ("matroid", False, None)
    assert cause in solution.unchecked_because
    assert "TMPDIR" in solution.status
