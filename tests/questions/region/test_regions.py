"""Regions, sums and demands, against known answers and against each other."""

from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from channel import decoding_error
from families import networks, random_network, ring, seeds
from hypothesis import given, settings

from topocli import InputError, Network, best_dof, dof_region, run, verify
from topocli.proof.check import check_proof

RING, STAR, HALF = ["110", "011", "101"], ["111", "110", "101"], Fraction(1, 2)
few = settings(max_examples=15)


def faces(region):
    return {(*each["weights"], each["bound"]) for each in region.inequalities}


def holds(inequalities, point):
    return all(np.dot(each["weights"], point) <= each["bound"] for each in inequalities)


def wyner(K, sharing):
    return Network(np.eye(K) + np.eye(K, k=-1), sharing)


@pytest.mark.parametrize(
    ("links", "sharing", "expected", "total"),
    [
        (RING, "none", {(1, 1, 0, 1), (1, 0, 1, 1), (0, 1, 1, 1)}, 3 * HALF),
        (RING, "full", {(1, 1, 1, 2), (1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)}, 2),
        (STAR, "none", {(1, 1, 0, 1), (1, 0, 1, 1)}, 2),
        (STAR, "full", {(1, 1, 0, 1), (1, 0, 1, 1)}, 2),
        (["1"], "none", {(1, 1)}, 1),
    ],
)
def test_known_regions(links, sharing, expected, total):
    region = dof_region(network := Network(links, sharing))
    assert (faces(region), region.exact, region.reached_share) == (expected, True, 1)
    best = best_dof(network, weights=[1] * network.users)
    assert max(map(sum, region.corners)) == best.value == best.value_ceiling == total


def test_all_corners_are_listed_in_fractions():
    assert dof_region(Network(RING)).corners == [
        (0, 0, 0),
        (0, 0, 1),
        (0, 1, 0),
        (HALF, HALF, HALF),
        (1, 0, 0),
    ]


@pytest.mark.parametrize(
    ("K", "sharing", "total"), [(9, "none", 5), (9, "full", 6), (30, "full", 20)]
)
def test_the_sum_of_wyners_chain(K, sharing, total):
    best = best_dof(wyner(K, sharing), weights=[1] * K)
    assert (best.value, sum(best.user_dof), best.optimal, best.proof_checked) == (
        total,
        total,
        True,
        True,
    )


@pytest.mark.parametrize("seed", range(20))
def test_five_users_without_sharing_are_always_exact(seed):
    assert dof_region(random_network(seed, 5, 0.5, 0)).exact


@few
@given(networks(most_users=5, most_streams=1))
def test_each_corner_decodes_and_each_proof_shows_its_inequality(network):
    region, rng = dof_region(network), np.random.default_rng(0)
    for corner in region.corners[1:]:
        served, scheme = region.scheme_for(corner)
        assert tuple(Fraction(int(d), scheme.rank) for d in served.streams) == corner
        assert np.array_equal(served.sharing, network.sharing)
        assert decoding_error(served, scheme, rng) < 1e-9
        assert holds(region.inequalities, corner)
    for each, proof in zip(region.inequalities, region.proofs, strict=True):
        assert check_proof(network, proof).region == ((tuple(each["weights"]), each["bound"]),)


@few
@given(networks(most_users=5, most_streams=1), seeds)
def test_the_diagonal_a_demand_and_a_sum_agree_with_the_region(network, seed):
    region, rng = dof_region(network), np.random.default_rng(seed)
    amounts = rng.integers(0, 3, network.users)
    amounts[0] += 1

    def farthest(demand):
        loads = (
            Fraction(int(demand @ each["weights"]), each["bound"]) for each in region.inequalities
        )
        return 1 / max(loads)

    assert region.exact
    assert best_dof(network).dof == farthest(np.ones_like(amounts))
    demanded, summed = best_dof(network, demand=amounts), best_dof(network, weights=amounts)
    assert demanded.value == demanded.value_ceiling == farthest(amounts)
    assert all(
        d >= demanded.value * int(a) for d, a in zip(demanded.user_dof, amounts, strict=True)
    )
    most = max(np.dot(corner, amounts.tolist()) for corner in region.corners)
    assert summed.value == summed.value_ceiling == np.dot(summed.user_dof, amounts.tolist()) == most
    for each in (demanded, summed):
        assert decoding_error(each.network, each.scheme, rng) < 1e-9
        assert verify(each.network, each.scheme).faults == ()


@few
@given(seeds)
def test_relabelled_users_and_chosen_axes(seed):
    network, order = random_network(seed, 5), np.random.default_rng(seed).permutation(5)
    relabelled = Network(network.links[order], network.sharing[:, order])
    whole = dof_region(network)
    assert set(dof_region(relabelled).corners) == {tuple(np.array(c)[order]) for c in whole.corners}
    within = (np.array(c)[order] for c in whole.corners)
    assert set(dof_region(network, order[:3]).corners) == {
        tuple(c[:3]) for c in within if not c[3:].any()
    }


def test_the_region_only_grows_with_sharing():
    grown = 0
    for seed in range(5):
        regions = [dof_region(random_network(seed, 5, 0.4, q)) for q in (0, 0.5, 1)]
        for less, more in pairwise(regions):
            assert all(holds(more.inner_inequalities, corner) for corner in less.corners)
            grown += less.corners != more.corners
    assert grown >= 3


def test_any_budget_gives_valid_sides_that_only_close_in():
    network = Network(~ring(5, [1, -1]), "none")
    truth = dof_region(network)
    regions = [dof_region(network, options={"conflicts": n}) for n in (0, 300, 600)]
    for region, later in zip(regions, [*regions[1:], truth], strict=True):
        assert not region.exact
        assert all(holds(later.inner_inequalities, corner) for corner in region.corners)
        assert all(holds(region.inequalities, each) for each in later.corners + later.unreached)
        for corner in region.unreached:
            assert not holds(region.inner_inequalities, corner)
            assert holds(region.inner_inequalities, region.reached_share * np.array(corner))
        just_more = region.reached_share * Fraction(1001, 1000)
        assert not holds(region.inner_inequalities, just_more * np.array(region.unreached[0]))
    assert truth.exact
    assert (1, 1, 1, 1, 1, 2) in faces(truth)


def test_three_users_of_a_large_network():
    assert faces(dof_region(wyner(300, "full"), [200, 201, 202])) >= {(1, 1, 1, 2)}


def test_the_best_sum_is_at_least_the_best_schedule():
    network, weights = random_network(2, 12, 0.25, 1), np.arange(1, 13)
    active = np.array(list(product((0, 1), repeat=12)))
    # A transmitter that is on serves the heaviest of the receivers that hear it alone.
    alone = (active @ network.links.T == 1) * weights
    best = ((alone[:, :, None] * network.links).max(axis=1) * active).sum(axis=1).max()
    assert (
        best
        <= (found := best_dof(network, weights=weights)).value
        <= found.value_ceiling
        < 1.2 * best
    )


def test_a_demand_is_scaled_as_it_was_given():
    found = best_dof(Network(RING, "full"), demand=[0.1, 1 / 3, 0])
    assert (found.value, found.user_dof) == (3, (found.user_dof[0], 1, 0))
    assert found.user_dof[0] >= Fraction(3, 10)


def test_a_sweep_of_the_sum_stores_it_per_user():
    networks = [{"name": "ring", "links": RING, "sharing": "full"}, {"name": "star", "links": STAR}]
    keys = {"networks": networks, "algorithm": "exact", "d_k": "any"}
    assert (3 * run(keys, objective="sum", jobs=1)["dof"]).tolist() == [2, 2]
    with pytest.raises(InputError, match="sum only with d_k: any"):
        run(keys, objective="sum", d_k=1)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({}, "max_region_users = 10; choose a few with axes"),
        ({"axes": range(11)}, "choose fewer"),
        ({"axes": [1, 1]}, "each only once"),
        ({"axes": []}, "at least one"),
        ({"axes": [0, 12]}, "no user 12; they count from 0 to 11"),
        ({"axes": [-1, 2]}, "axes"),
        ({"axes": [0.5, 2]}, "axes"),
        ({"axes": 3}, "a list of users"),
        ({"axes": [0, 1], "options": {"check": False}}, "always checked"),
    ],
)
def test_a_bad_question(arguments, said):
    with pytest.raises(InputError, match=said):
        dof_region(wyner(12, "none"), **arguments)
