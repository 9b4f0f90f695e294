"""Ranks that are known without this package."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from commands import ROOT
from families import ring, triangular

from topocli import Network, solve
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.network_source import network_of


def proved_rank(*arguments, **options):
    solution = solve(Network(*arguments, **options))
    assert solution.optimal
    assert solution.verified
    assert solution.certified
    return solution.rank


def largest_acyclic_set(free):
    """Users whose free entries form no cycle have a triangular block in X: a lower bound."""
    users = range(len(free))
    subsets = (list(s) for size in users for s in combinations(users, len(users) - size))
    return next(
        len(s) for s in subsets if not np.linalg.matrix_power(free[np.ix_(s, s)], len(s)).any()
    )


@pytest.mark.parametrize("K", [1, 2, 3, 4])
def test_every_small_network_against_brute_force(K):
    """The least rank of any X with entries 0 and ±1 meets the bound, so it is the least of all."""
    off_diagonal = ~np.eye(K, dtype=bool)
    entries = np.array(list(product((0, 1, -1), repeat=K * K - K)))
    X = np.ones((len(entries), K, K))
    X[:, off_diagonal] = entries
    ranks, used = np.linalg.matrix_rank(X), abs(entries) @ 2 ** np.arange(K * K - K)
    least = np.full(2 ** (K * K - K), K)
    np.minimum.at(least, used.astype(int), ranks)
    for pattern in range(len(least)):
        cross_links = np.zeros((K, K))
        cross_links[off_diagonal] = pattern >> np.arange(K * K - K) & 1
        achieved = least[np.arange(len(least)) & pattern == 0].min()
        assert achieved == largest_acyclic_set(1 - cross_links - np.eye(K))
        assert proved_rank(cross_links + np.eye(K)) == achieved


@pytest.mark.parametrize("sharing", ["none", "full"])
@pytest.mark.parametrize(("K", "streams"), [(2, 1), (5, 2), (20, 1), (60, 1)])
def test_triangular_and_fully_connected(K, streams, sharing):
    assert proved_rank(np.ones((K, K)), sharing, streams) == K * streams
    assert proved_rank(triangular(K), "none", streams) == K * streams


def test_unequal_streams_add_up_in_a_clique():
    solution = solve(Network(np.ones((3, 3)), streams=[1, 3, 2]))
    assert (solution.rank, solution.dof, solution.optimal) == (6, Fraction(1, 3), True)


@pytest.mark.parametrize(("K", "neighbours"), [(5, 1), (7, 3), (10, 2), (12, 6)])
def test_a_ring_needs_one_more_than_its_neighbours(K, neighbours):
    assert proved_rank(ring(K, range(neighbours + 1))) == neighbours + 1


@pytest.mark.parametrize("K", [3, 5])
def test_two_streams_on_a_cooperating_ring_need_less_than_twice_the_rank(K):
    assert [proved_rank(ring(K, [0, 1]), "full", d) for d in (1, 2)] == [2, 3]


@pytest.mark.parametrize("K", [5, 7, 9])
def test_odd_cycles_of_side_information(K):
    assert proved_rank(~ring(K, [1, -1])) == (K + 1) // 2


def test_a_part_must_keep_every_transmitter():
    assert proved_rank(["1011", "1110", "1010", "0001"], "full") == 2
    assert proved_rank(["101", "111", "101"], "full") == 3


def test_the_hardest_component_decides():
    links = np.zeros((9, 9))
    links[:5, :5], links[5:7, 5:7], links[7:, 7:] = ~ring(5, [1, -1]), 1, np.eye(2)
    assert proved_rank(links) == 3


def test_the_examples_of_the_paper():
    tasks = load_plan(ROOT / "configs" / "examples.yaml").tasks()
    given = {t.key.network: network_of(t.key.values(), t.seed, t.base) for t in tasks}
    dof = {name: solve(network) for name, network in given.items()}
    assert all(solution.optimal for solution in dof.values())
    assert {name: str(solution.dof) for name, solution in dof.items()} == {
        "Fig. 2": "1/2",
        "Example 1 alone": "1/3",
        "Example 1 cooperating": "2/5",
        "Example 4 alone": "2/5",
        "Example 4 cooperating": "1/2",
        "Example 6 alone": "1/2",
        "Example 6 cooperating": "1/2",
        "Example 7 alone": "1/3",
        "Example 7 cooperating": "2/5",
    }
