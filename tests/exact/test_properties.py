"""What must hold on any network, for the whole search and for each of its parts alone."""

import gc
from itertools import combinations, product

import numpy as np
import psutil
import pytest
from families import networks, planted, random_network, ring, seeds, triangular
from hypothesis import given
from hypothesis import strategies as st
from topocli.exact.budget import Budget
from topocli.exact.design import Design, Goal

from topocli import Network, solve, verify
from topocli.exact import portfolio, search
from topocli.exact.problem import Problem
from topocli.exact.transceivers import _assign, checked_scheme, tightened
from topocli.proof.check import check_proof

QUICK = {"conflicts": 4000, "iterations": 0}
SCHEMES = {each.name: each for each in portfolio.SCHEMES}
BOUNDS = {each.name: each for each in portfolio.BOUNDS}


def alone(search, network, rank, most=np.inf):
    """What one search returns, or "unfinished"."""
    goal = Goal(Problem(network), rank, [], None, np.random.default_rng(0), True, np.inf)
    attempt = search.attempt(goal)
    try:
        while most > 0:
            most -= sum(next(attempt))
    except StopIteration as end:
        return end.value
    return "unfinished"


@given(networks(most_users=12, most_streams=3, densities=(0, 0.1, 0.3, 0.5, 0.8, 1)))
def test_any_network_gets_a_working_scheme_and_a_proof_of_its_bound(network):
    solution = solve(network, options=QUICK | {"iterations": 500}, prove=True)
    verdict = verify(network, solution.scheme)
    assert (verdict.verified, verdict.certified, verdict.faults) == (True, True, ())
    assert 1 <= verdict.lower_bound == solution.lower_bound <= solution.rank


@pytest.mark.parametrize("colours", [[0] * 7, [0, 1] * 3 + [0]], ids=["one slot", "two slots"])
@pytest.mark.parametrize("blur", [0, 1e-3], ids=["schedule", "other design"])
def test_a_design_that_does_not_work_never_replaces_one_that_does(monkeypatch, colours, blur):
    def liar(goal):
        yield from ()
        design = Design.from_colours(colours)
        return design._replace(decoders=design.decoders + blur)

    liars = [SCHEMES["schedule"]._replace(attempt=liar)]
    monkeypatch.setattr(search, "Race", lambda job: portfolio.Race(job, liars))
    network = Network(ring(7, [0, 1, 2]))
    solution = solve(network, options=QUICK)
    assert (solution.rank, solution.certified) == (
        search.greedy_schedule(Problem(network)).rank,
        True,
    )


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
    for each in portfolio.BOUNDS:
        if portfolio._suits(each, Problem(network), rank):
            assert alone(each, network, rank, 3000) in (None, "unfinished")


@given(seeds, st.integers(1, 3))
def test_the_chain_proof_equals_trying_every_choice(seed, rank):
    network = random_network(seed, 5, 0.5, 0.6)
    able = [np.flatnonzero(row) for row in network.links & network.sharing.T]

    def longest(senders, left):
        after = ([t for t in left if t != s and network.links[t, senders[s]]] for s in left)
        return max((1 + longest(senders, rest) for rest in after), default=0)

    impossible = all(longest(senders, range(5)) > rank for senders in product(*able))
    assert bool(alone(BOUNDS["chains"], network, rank)) == impossible
    assert impossible or not alone(BOUNDS["replies"], network, rank)
    if impossible:
        assert alone(BOUNDS["matroids"], network, rank).rank == rank + 1


@given(networks())
def test_a_witness_is_a_chain_at_every_transmitter(network):
    solution = solve(network, options={"conflicts": 0, "iterations": 0})
    assert (solution.proof, len(set(solution.witness))) == ("chain", solution.lower_bound)
    for s, t in combinations(network.owner[list(solution.witness)], 2):
        assert network.links[t, network.links[s] & network.sharing[:, s]].all()


def test_matroids_prove_more_than_chains_and_find_a_hard_part_in_a_large_network():
    five = ~ring(5, [1, -1])
    assert alone(BOUNDS["chains"], Network(five), 2) is None
    assert alone(BOUNDS["matroids"], Network(five), 3) is None
    links = ring(70, [0, 1])
    links[:5, :5] = five
    bound = alone(BOUNDS["matroids"], Network(links), 2)
    assert (bound.rank, bound.kind, sorted(bound.users)) == (3, "matroid", [0, 1, 2, 3, 4])


@pytest.mark.parametrize("search", portfolio.BOUNDS, ids=lambda search: search.name)
def test_each_bound_alone_gives_proofs_that_pass(search):
    found = 0
    for seed in range(6):
        streams = {"one": 1, "several": 2, "any": 1 + seed % 2}[search.users_streams]
        network = random_network(seed, 6, 0.6, 0.7, streams, transmitters=5 + seed % 3)
        rank = solve(network, options=QUICK).rank
        if bound := alone(search, network, rank - 1):
            text = "\n".join([f"rank {bound.rank}", *bound.argument()])
            assert check_proof(network, text).rank == rank
            found += 1
    assert found >= 2


@pytest.mark.parametrize("name", SCHEMES)
def test_each_search_alone_gives_schemes_that_pass(name):
    found = 0
    for seed in range(4):
        network = (
            planted(seed, 7, 3, 1) if seed % 2 else random_network(seed, 4, 0.2, 1, [1, 2, 1, 1])
        )
        design = alone(SCHEMES[name], network, 3, 10_000 if name == "numerical" else 1000)
        if design not in (None, "unfinished"):
            assert checked_scheme(network, design).verdict.certified
            assert design.rank <= 3
            found += 1
    assert found


def test_a_large_dense_network_gets_a_bound_and_a_local_search():
    network = random_network(0, 110, 0.5, 1)
    greedy, found = (solve(network, options={"conflicts": n, "iterations": 0}) for n in (0, 20_000))
    assert greedy.lower_bound < found.lower_bound == 4
    assert found.rank <= 15 < greedy.rank


def test_many_streams_get_the_bound_and_the_timetable_of_the_fractional_problem():
    solution = solve(Network(~ring(7, [1, -1]), streams=30))
    assert (solution.rank, solution.optimal) == (105, True)


@given(networks(most_users=8))
def test_the_bottleneck_needs_the_rank_and_none_of_it_can_be_spared(network):
    def rank_of(users):
        part = Network(network.links[users], network.sharing[:, users], network.streams[users])
        return solve(part, options=QUICK)

    solution = solve(network, options={"conflicts": 40_000}, prove=True)
    users = list(solution.bottleneck)
    assert rank_of(users).rank >= solution.lower_bound
    for spared in users if solution.bottleneck_minimal and len(users) > 1 else []:
        assert rank_of([k for k in users if k != spared]).lower_bound < solution.lower_bound


def test_a_bottleneck_that_the_budget_left_large_is_not_called_minimal():
    network = random_network(1, 16, 0.35, 1)
    hasty, patient = (solve(network, options={"conflicts": n}, prove=True) for n in (8000, 10**6))
    assert hasty.lower_bound == patient.lower_bound
    assert (hasty.bottleneck_minimal, patient.bottleneck_minimal) == (False, True)
    assert len(patient.bottleneck) < len(hasty.bottleneck)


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


def test_asking_for_the_proof_changes_no_answer_and_leaves_no_file_open():
    before = len(psutil.Process().open_files())
    for seed in range(4):
        network = random_network(seed, 12, 0.45, 1)
        plain, proved = solve(network), solve(network, prove=True)
        assert plain.lower_bound == proved.lower_bound == verify(network, proved.scheme).lower_bound
        assert np.array_equal(plain.scheme.precoders, proved.scheme.precoders)
    gc.collect()
    assert len(psutil.Process().open_files()) <= before


@pytest.mark.parametrize(
    ("users", "q", "streams", "more"),
    [
        (20, 1, 1, (0, 200_000)),
        (20, 1, 2, (100_000, 0)),
        (100, 0, 1, (0, 200_000)),
        (100, 1, 1, (0, 0)),
        (101, 0, 1, (0, 0)),
        (40, 0, 2, (0, 0)),
    ],
)
def test_the_default_for_the_least_rank_adds_what_the_manual_says(users, q, streams, more):
    network = random_network(0, users, 0.1, q, streams)
    usual = Budget.of(network, None, 0, None)
    larger = usual.for_least_rank(network)
    added = [
        getattr(larger, s).conflicts - getattr(usual, s).conflicts for s in ("schemes", "bounds")
    ]
    assert added == pytest.approx(more, abs=1e-6)
