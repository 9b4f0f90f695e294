"""What must hold on any network, for the whole search and for each of its parts alone."""

from itertools import combinations, product

import numpy as np
import pytest
from families import random_network, ring, triangular
from hypothesis import given
from hypothesis import strategies as st

from topocli import Network, solve, verify
from topocli.exact import alignment, chains, matroids, numerical, palette, schedule
from topocli.exact.choices import choices_of
from topocli.exact.design import Bound, Hint
from topocli.exact.transceivers import _assign, build_scheme, tightened

seeds = st.integers(0, 2**32)
QUICK = {"conflicts": 4000, "iterations": 0}


@st.composite
def networks(draw):
    K = draw(st.integers(2, 7))
    streams = draw(st.just(1) | st.lists(st.integers(1, 2), min_size=K, max_size=K))
    p, q = draw(st.sampled_from([0.3, 0.5, 0.7])), draw(st.sampled_from([0, 0.4, 1]))
    return random_network(draw(seeds), K, p, q, streams, draw(st.integers(K - 1, K + 1)))


def planted(seed, K, rank, streams):
    """Random small decoders, and then as many links as their scheme can bear."""
    rng = np.random.default_rng(seed)
    U = rng.integers(-1, 2, (rank, K, streams))
    for k in range(K):
        while np.linalg.matrix_rank(U[:, k]) < streams:
            U[:, k] = rng.integers(-1, 2, (rank, streams))
    links = np.eye(K, dtype=bool)
    for j in range(K):
        for k in rng.permutation(K):
            heard = links[:, j] | (np.arange(K) == k)
            others = U[:, heard & (np.arange(K) != j)].reshape(rank, -1)
            lost = np.linalg.matrix_rank(others) if others.size else 0
            if np.linalg.matrix_rank(U[:, heard].reshape(rank, -1)) == lost + streams:
                links[k, j] = True
    order = rng.permutation(K)
    sharing = np.eye(K, dtype=bool) | (rng.random((K, K)) < rng.choice([0, 0.3, 1]))
    return Network(links[:, order], sharing[order], streams)


def finish(attempt, most=np.inf):
    """What an attempt returns, or "unfinished"."""
    try:
        while most > 0:
            most -= sum(next(attempt))
    except StopIteration as end:
        return end.value
    return "unfinished"


@given(networks(), seeds)
def test_relabelling_changes_no_proved_rank(network, seed):
    rng = np.random.default_rng(seed)
    users, senders = rng.permutation(network.users), rng.permutation(network.transmitters)
    other = Network(
        network.links[users][:, senders], network.sharing[senders][:, users], network.streams[users]
    )
    a, b = solve(network, options=QUICK), solve(other, options=QUICK)
    assert all(each.verified and each.certified for each in (a, b))
    assert 1 <= max(a.lower_bound, b.lower_bound) <= min(a.rank, b.rank)


@given(networks(), seeds)
def test_more_sharing_or_fewer_interfering_links_never_raise_the_rank(network, seed):
    # With sharing, a link can carry a message too, so only links that carry none may go.
    rng, rank = np.random.default_rng(seed), solve(network, options=QUICK).rank
    more = network.sharing | (rng.random(network.sharing.shape) < 0.3)
    fewer = network.links & (network.sharing.T | (rng.random(network.links.shape) < 0.6))
    for easier in ((network.links, more), (fewer, network.sharing)):
        assert solve(Network(*easier, network.streams), options=QUICK).lower_bound <= rank


@given(seeds, st.sampled_from([(9, 2, 1), (10, 3, 1), (9, 4, 1), (5, 3, 2), (5, 4, 2), (4, 5, 3)]))
def test_a_planted_rank_is_never_refuted(seed, shape):
    network, rank = planted(seed, *shape), shape[1]
    assert solve(network, options=QUICK).lower_bound <= rank
    choices = choices_of(network)
    assert len(chains.forced_chain(choices, len(choices))) <= rank
    assert finish(chains.refute_by_chains(choices, rank)) is None
    assert not isinstance(finish(matroids.refute_by_matroids(choices, rank)), Bound)


@given(seeds, st.integers(1, 3))
def test_the_chain_proof_equals_trying_every_choice(seed, rank):
    network = random_network(seed, 5, 0.5, 0.6)
    able = [np.flatnonzero(row) for row in network.links & network.sharing.T]

    def longest(senders, left):
        after = ([t for t in left if t != s and network.links[t, senders[s]]] for s in left)
        return max((1 + longest(senders, rest) for rest in after), default=0)

    impossible = all(longest(senders, range(5)) > rank for senders in product(*able))
    assert bool(finish(chains.refute_by_chains(choices_of(network), rank))) == impossible
    if impossible:
        assert finish(matroids.refute_by_matroids(choices_of(network), rank)).rank == rank + 1


@given(networks())
def test_a_witness_is_a_chain_at_every_transmitter(network):
    solution = solve(network, options={"conflicts": 0, "iterations": 0})
    assert (solution.proof, len(set(solution.witness))) == ("chain", solution.lower_bound)
    for s, t in combinations(network.owner[list(solution.witness)], 2):
        assert network.links[t, network.links[s] & network.sharing[:, s]].all()


def test_matroids_prove_more_than_chains_and_find_a_hard_part_in_a_large_network():
    five = ~ring(5, [1, -1])
    assert finish(chains.refute_by_chains(choices_of(Network(five)), 2)) is None
    assert isinstance(finish(matroids.refute_by_matroids(choices_of(Network(five)), 3)), Hint)
    links = ring(70, [0, 1])
    links[:5, :5] = five
    assert finish(matroids.refute_by_matroids(choices_of(Network(links)), 2)) == Bound(3, "matroid")


SEARCHES = {
    "schedule": lambda choices, rank, rng: schedule.schedule(choices, rank, []),
    "few colours": lambda choices, rank, rng: alignment.align_few(choices, rank, [], rng),
    "any colours": alignment.align_any,
    "palette": lambda choices, rank, rng: palette.from_palette(choices, rank, []),
    "numerical": numerical.search_numerically,
}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_alone_gives_schemes_that_pass(name):
    found = 0
    for seed in range(4):
        network = (
            planted(seed, 7, 3, 1) if seed % 2 else random_network(seed, 4, 0.2, 1, [1, 2, 1, 1])
        )
        design = finish(SEARCHES[name](choices_of(network), 3, np.random.default_rng(0)), 10_000)
        if design not in (None, "unfinished"):
            verdict, found = verify(network, build_scheme(network, design)), found + 1
            assert (verdict.verified, verdict.certified) == (True, True)
            assert design.rank <= 3
    assert found


@pytest.mark.parametrize("conflicts", [0, 1, 30, 300, 3000])
def test_a_tiny_budget_claims_nothing_false(conflicts):
    network = planted(5, 16, 4, 1)
    solution = solve(network, options={"conflicts": conflicts, "iterations": 0})
    assert solution.certified
    assert solution.lower_bound <= 4
    assert solution.optimal == (solution.rank == solution.lower_bound)


def test_each_part_of_the_budget_has_an_effect():
    network = Network(ring(7, [0, 1, 2]))
    assert solve(network).rank == 3
    assert solve(network, options={"conflicts": 0, "iterations": 0}).rank > 3
    assert solve(network, options={"conflicts": 0}).rank == 3
    assert not solve(network, options={"time_limit": 1e-9}).optimal


def test_the_same_seed_gives_the_same_scheme():
    network = random_network(3, 12, 0.3, 0.3)
    assert np.array_equal(solve(network).scheme.precoders, solve(network).scheme.precoders)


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

    assert worth(_assign(offers, 4).tolist()) == pytest.approx(max(map(worth, product(*offers))))


def test_spreading_decoders_keeps_a_dependency_that_leaves_a_direction_unused():
    U = np.array([[1, 0, 1, 1, 1, 0], [0, 1, 1, -1, 0, 1], [0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1]])
    assert np.linalg.matrix_rank(tightened(U.astype(complex)), tol=1e-12) == 3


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
