"""Weights and demands as a program prints them."""

from fractions import Fraction

import numpy as np
import pytest
from families import random_network, ring

from topocli import Network, best_dof, dof_region, verify
from topocli.core.context import Context
from topocli.exact.bounds.inequalities import outer_bound
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem

NETWORKS = [random_network(seed, 3 + seed % 3, 0.45, seed % 4 / 3) for seed in range(12)]
DRAWS = {
    "random": lambda rng, K: rng.random(K),
    "thirds to eight digits": lambda rng, K: np.round(rng.integers(1, 4, K) / 3, 8),
    "equal but for the last digits": lambda rng, K: 1 + 1e-13 * rng.random(K),
    "of any size": lambda rng, K: 10 ** rng.uniform(-11, 11, K),
}


@pytest.fixture(scope="module")
def corners():
    regions = [dof_region(network) for network in NETWORKS]
    assert all(region.exact for region in regions)
    return [region.corners for region in regions]


def test_the_ring_is_proved_with_printed_weights():
    weights = ["0.5488135039273248", "0.7151893663724195", "0.6027633760716439"]
    solution = best_dof(Network(ring(3, [0, 1])), weights=weights)
    assert solution.value == solution.value_ceiling == sum(map(Fraction, weights)) / 2
    assert (solution.optimal, solution.proof_checked) == (True, True)
    assert verify(solution.network, solution.scheme).faults == ()


@pytest.mark.parametrize("draw", DRAWS)
def test_a_sum_is_exactly_that_of_the_regions_best_corner(draw, corners):
    rng = np.random.default_rng(0)
    for network, points in zip(NETWORKS, corners, strict=True):
        weights = [Fraction(repr(each)) for each in DRAWS[draw](rng, network.users).tolist()]
        solution = best_dof(network, weights=weights)
        assert solution.value == max(np.dot(weights, point) for point in points)
        assert (solution.optimal, solution.proof_checked) == (True, True)


def test_weights_with_more_digits_than_a_proof_may_hold_still_get_a_true_answer():
    weights = [Fraction(10**40 + k, 10**40 + 2 * k + 1) for k in (1, 2, 5)]
    solution = best_dof(Network(ring(3, [0, 1])), weights=weights, options={"conflicts": 3000})
    assert solution.value == sum(weights) / 2 <= solution.value_ceiling


def test_a_demand_has_its_exact_ceiling_and_no_advice_to_search_on():
    """No whole stream counts have these proportions, so the gap that is left is a true one."""
    demand = ["0.5488135039273248", "0.7151893663724195", "0.6027633760716439"]
    solution = best_dof(Network(ring(3, [0, 1])), demand=demand)
    ceiling = 1 / (Fraction(demand[1]) + Fraction(demand[2]))
    assert ceiling * Fraction(995, 1000) < solution.value < ceiling
    assert ceiling <= solution.value_ceiling < ceiling + Fraction(1, 10_000)
    assert not solution.effort.larger_budget


def test_a_program_that_leaves_out_most_sets_still_bounds_the_sum():
    network = random_network(0, 16, 0.4, 1)
    total = Objective.of(range(1001, 1017), is_demand=False)
    *_, outer = outer_bound(Problem(network, network.streams), total, 10, Context())
    assert total.ceiling(outer) <= sum(total.amounts)


def test_a_demand_with_tiny_shares_gets_enough_streams_to_be_met():
    solution = best_dof(Network(ring(4, [0, 1]), "full"), demand=[0.87, 0.02, 0.7, 0.001])
    assert solution.value > 1
