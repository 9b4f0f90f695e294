"""The fewest shared messages, against trying every set of them."""

from itertools import combinations

import numpy as np
import pytest
from families import random_network, ring

from topocli import InputError, Network, least_sharing, solve, verify
from topocli.proof.check import check_proof


def by_brute_force(network, enough):
    """The least rank for each number of shared messages, until it is down to `enough`."""
    own = network.sharing & np.eye(*network.sharing.shape, dtype=bool)
    useful, ranks = np.argwhere(network.sharing & network.links.T & ~own), {}
    for count in range(len(useful) + 1):
        for pairs in combinations(useful, count):
            sharing = own.copy()
            sharing[tuple(np.reshape(pairs, (-1, 2)).T.astype(int))] = True
            if (network.links & sharing.T).any(axis=1).all():
                solution = solve(Network(network.links, sharing, network.streams))
                assert solution.optimal
                ranks[count] = min(solution.rank, ranks.get(count, solution.rank))
                if solution.rank == enough:
                    return ranks
    raise AssertionError("even all the messages do not reach that rank")


NETWORKS = [
    Network(ring(3, [0, 1]), "full", 2),
    *(random_network(seed, 6, 0.4, 1) for seed in range(8)),
    *(random_network(seed, 5, 0.5, 0.6, [2, 1, 1, 2, 1]) for seed in range(4)),
    *(random_network(seed, 5, 0.4, 1, transmitters=4 + 2 * (seed % 2)) for seed in range(4)),
]


@pytest.mark.parametrize("network", NETWORKS)
def test_every_step_of_the_trade_off_equals_brute_force(network):
    solution = least_sharing(network, prove=True)
    ranks = by_brute_force(network, solve(network).rank)
    steps = [(n, r, True) for n, r in ranks.items() if r < ranks.get(n - 1, np.inf)]
    assert list(solution.steps) == steps
    assert (len(solution.shared), solution.rank, solution.sharing_optimal) == steps[-1]
    for most, rank in ranks.items():
        within = least_sharing(network, max_shared=most, prove=True)
        assert (within.rank, within.optimal, within.sharing_optimal) == (rank, True, True)
        assert len(within.shared) <= most
        assert verify(within.network, within.scheme).optimal


def test_the_networks_above_do_gain_from_sharing():
    assert sum(len(least_sharing(network).steps) > 1 for network in NETWORKS) >= 6


def test_the_network_returned_holds_just_the_messages_named():
    solution = least_sharing(random_network(2, 14, 0.25, 1), prove=True)
    expected = np.eye(14, dtype=bool)
    expected[tuple(np.transpose(solution.shared))] = True
    assert np.array_equal(solution.network.sharing, expected)
    shown = check_proof(solution.network, solution.scheme.proof)
    assert shown.sharing == ((solution.rank, len(solution.shared), 14 * 13),)


def test_a_small_budget_does_not_rule_fewer_out():
    solution = least_sharing(
        random_network(0, 20, 0.2, 1), options={"conflicts": 500, "iterations": 0}
    )
    assert solution.certified
    assert solution.shared
    assert not solution.sharing_optimal


def test_too_few_messages_for_any_scheme_are_refused():
    with pytest.raises(InputError, match="2 users, such as user 2, cannot be served by their own"):
        least_sharing(Network(np.ones((3, 1)), "full"), max_shared=1)
    with pytest.raises(InputError, match="max_shared"):
        least_sharing(Network([[1]]), max_shared=-1)
